//! The matrices of a problem on arrays.

use super::{ArrayMass, Product};
use crate::scalar::Scalar;
use crate::vectors::Arrays;

/// The caller's solve, for γ, b and x. `Err` carries the caller's own code.
pub(crate) type ShiftedSolve<'a, T> =
    dyn FnMut(f64, &[T], &mut [T]) -> std::result::Result<(), i32> + 'a;

pub(crate) struct OnArrays<'a, T: Scalar> {
    pub arrays: Arrays<'a, T>,
    pub product: Product<'a, T>,
    pub mass: Option<ArrayMass<'a, T>>,
    pub solve: Option<&'a mut ShiftedSolve<'a, T>>,
    pub products: u64,
}
