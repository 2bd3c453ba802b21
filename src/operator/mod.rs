//! y = A x: a callback or a stored matrix.

mod matrix;

pub use matrix::{Index, Matrix};

use crate::scalar::Scalar;

/// The caller's product. `Err` carries the caller's own code.
pub(crate) type Matvec<'a, T> = dyn FnMut(&[T], &mut [T]) -> Result<(), i32> + 'a;

/// A, as a solver keeps it.
pub(crate) enum Source<'a, T: Scalar> {
    Callback(Box<Matvec<'a, T>>),
    Stored(Box<Matrix<T>>),
}

/// A, as one solve borrows it.
pub(crate) enum Operator<'a, T: Scalar> {
    Callback(&'a mut Matvec<'a, T>),
    Stored(&'a Matrix<T>),
}

impl<T: Scalar> Source<'_, T> {
    pub(crate) fn operator(&mut self) -> Operator<'_, T> {
        match self {
            Self::Callback(matvec) => Operator::Callback(&mut **matvec),
            Self::Stored(matrix) => Operator::Stored(matrix),
        }
    }
}
