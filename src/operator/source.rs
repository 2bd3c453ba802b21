//! A on arrays: the caller's callback, or a stored matrix.

use super::{Matrix, Operator};
use crate::accuracy::Rates;
use crate::error::{Error, Result, Status};
use crate::scalar::Scalar;
use crate::vectors::{Arrays, Id, Measure, Vectors};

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
                arrays.table.measure(what, Some(&fill), &mut Vec::new());
                Ok(())
            }
        }
    }
}

pub(crate) struct OnArrays<'a, T: Scalar> {
    pub arrays: Arrays<'a, T>,
    pub product: Product<'a, T>,
    pub products: u64,
}

impl<T: Scalar> Operator<T> for OnArrays<'_, T> {
    fn vectors(&mut self) -> &mut dyn Vectors<T> {
        &mut self.arrays
    }

    fn products(&self) -> u64 {
        self.products
    }

    fn apply(&mut self, q: Id, x: Id) -> Result<()> {
        // All ranks count alike, also if one has failed.
        self.arrays.ranks.settle()?;
        self.products += 1;
        let failure = |code| format!("matvec returned {code} at product {}", self.products);
        self.product.apply(&mut self.arrays, [q, x], failure)
    }

    fn multiply(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<()> {
        let Product::Stored(matrix) = self.product else {
            self.apply(what.q, what.x)?;
            return self.arrays.inner_products(what, sums);
        };
        self.products += 1;
        let fill = |isa, first, q: &[T], x: &mut [T]| matrix.apply_rows(isa, first, q, x);
        self.arrays.table.measure(what, Some(&fill), sums);
        self.arrays.ranks.sum(bytemuck::cast_slice_mut(sums))
    }

    fn rates(&self, time: T) -> Option<Rates> {
        self.product.stored().map(|matrix| matrix.rates(time))
    }

    fn not_finite(&self) -> Error {
        match self.product {
            Product::Callback(_) => {
                let message = format!("matvec gave NaN or infinity at product {}", self.products);
                Error::new(Status::NotFinite, message)
            }
            Product::Stored(_) => Error::new(Status::Overflow, "a product with A overflows"),
        }
    }
}
