//! A noisy callback, made to give other noise.

use super::Operator;
use crate::error::{Error, Result};
use crate::scalar::Scalar;
use crate::vectors::{Id, Vectors};

/// Takes A q as A (factor · q)/factor. A negative factor also turns a finite difference round.
pub(crate) struct Varied<'a, T> {
    pub inner: &'a mut dyn Operator<T>,
    pub factor: f64,
}

impl<T: Scalar> Operator<T> for Varied<'_, T> {
    fn vectors(&mut self) -> &mut dyn Vectors<T> {
        self.inner.vectors()
    }

    fn products(&self) -> u64 {
        self.inner.products()
    }

    fn apply(&mut self, q: Id, x: Id) -> Result<()> {
        self.inner.vectors().assign(q, &[(q, T::from(self.factor))])?;
        self.inner.apply(q, x)?;
        let inverse = T::from(1.0 / self.factor);
        [q, x].into_iter().try_for_each(|id| self.vectors().assign(id, &[(id, inverse)]))
    }

    fn not_finite(&self) -> Error {
        self.inner.not_finite()
    }
}
