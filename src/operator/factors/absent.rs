//! The factors of a library that was built without faer: there never are any.

use super::stored::{Factored, Job, Prospect, Stored};
use crate::error::{Error, Result};
use crate::scalar::Scalar;
use std::marker::PhantomData;

pub(crate) struct Factors<T>(PhantomData<T>);

impl<T> Default for Factors<T> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<T: Scalar> Factors<T> {
    pub(crate) fn outdate(&mut self) {}

    pub(crate) fn prepare(&mut self, _: Stored<T>, _: f64, _: u64) -> Result<(Factored, bool)> {
        Err(Error::argument(
            "this library was built without faer, and so cannot factor a stored matrix; \
             give it a shifted solve, or build it with PHIRT_FAER or the cargo feature faer",
        ))
    }

    pub(crate) fn solve(&mut self, _: &[T], x: &mut [T]) {
        x.fill(T::from(f64::NAN));
    }

    pub(crate) fn outcome_for(&self, _: f64) -> Option<Factored> {
        None
    }

    pub(crate) fn bytes(&self) -> u64 {
        0
    }
}

pub(crate) fn prospect<T: Scalar>(
    _: &mut Factors<T>,
    _: Stored<T>,
    _: Job<T>,
    _: u64,
) -> Option<Prospect> {
    None
}

#[cfg(test)]
mod tests {
    use super::{Factors, Job, Stored, prospect};
    use crate::{Matrix, Status};

    #[test]
    fn asking_for_factors_names_the_build_option() {
        let a = Matrix::from_csr(1, &[0, 1], &[0], &[-1e9], 0).unwrap();
        let (stored, mut factors) =
            (Stored { a: &a, mass: None, weights: None }, Factors::default());
        let job = Job { time: 1.0, gamma: 0.1, solves: 16.0, products: None };
        assert!(prospect(&mut factors, stored, job, u64::MAX).is_none());
        let error = factors.prepare(stored, 0.1, u64::MAX).unwrap_err();
        assert_eq!(error.status(), Status::InvalidArgument);
        assert!(error.to_string().contains("without faer"));
    }
}
