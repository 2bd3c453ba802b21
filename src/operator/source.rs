//! A matrix on arrays: the caller's callback, or its entries.

use super::Matrix;
use crate::error::Result;
use crate::kernels;
use crate::scalar::Scalar;
use crate::vectors::{Arrays, Id, Measure};

/// The caller's product. `Err` carries the caller's own code.
pub(super) type Matvec<'a, T> = dyn FnMut(&[T], &mut [T]) -> std::result::Result<(), i32> + 'a;

/// A or M, as a solver keeps it.
pub(crate) enum Source<'a, T: Scalar> {
    Callback(Box<Matvec<'a, T>>),
    Stored(Box<Matrix<T>>),
}

/// A or M, as one solve borrows it.
pub(crate) enum Product<'a, T: Scalar> {
    Callback(&'a mut Matvec<'a, T>),
    Stored(&'a Matrix<T>),
}

impl<T: Scalar> Source<'_, T> {
    pub(crate) fn stored_mut(&mut self) -> Option<&mut Matrix<T>> {
        if let Self::Stored(matrix) = self { Some(matrix) } else { None }
    }

    pub(crate) fn product(&mut self) -> Product<'_, T> {
        match self {
            Self::Callback(matvec) => Product::Callback(&mut **matvec),
            Self::Stored(matrix) => Product::Stored(matrix),
        }
    }
}

impl<'a, T: Scalar> Product<'a, T> {
    pub(crate) fn stored(&self) -> Option<&'a Matrix<T>> {
        if let Self::Stored(matrix) = *self { Some(matrix) } else { None }
    }

    /// Sets x to the product with q. `failure` makes the message for a callback's code.
    pub(super) fn apply(
        &mut self,
        arrays: &mut Arrays<T>,
        [q, x]: [Id; 2],
        failure: impl FnOnce(i32) -> String,
    ) -> Result<()> {
        match self {
            Self::Callback(matvec) => arrays.call([q, x], &mut **matvec, failure),
            Self::Stored(matrix) => {
                let fill = |isa, first, q: &[T], x: &mut [T]| matrix.apply_rows(isa, first, q, x);
                let what = Measure { x, scale: 1.0, q, window: &[] };
                kernels::measure(&mut arrays.table, what, Some(&fill), &mut [T::ZERO]);
                Ok(())
            }
        }
    }
}
