//! Vectors that are arrays, or slices of them on each rank, served by our kernels.

use super::{Lacks, Vectors};
use crate::error::{Error, Result, Status};
use crate::kernels::{self, Combination, Id, Measure, Ranks, Table, randomise_complex};
use crate::scalar::Scalar;
use bytemuck::cast_slice_mut;

pub(crate) struct Arrays<'a, T> {
    pub table: Table<'a, T>,
    pub ranks: Ranks<'a>,
    pub order: u64,
    /// For this rank's slice of a random vector.
    pub seed: u64,
}

impl<T: Scalar> Arrays<'_, T> {
    /// Has a callback set x from q. `failure` makes the message for its code.
    pub(crate) fn call(
        &mut self,
        [q, x]: [Id; 2],
        callback: impl FnOnce(&[T], &mut [T]) -> std::result::Result<(), i32>,
        failure: impl FnOnce(i32) -> String,
    ) -> Result<()> {
        self.ranks.before_callback()?;
        // Callbacks add into x, or leave out its boundary entries.
        kernels::clear(&mut self.table, x);
        let (q, x) = self.table.pair(q, x);
        callback(q, x).map_err(|code| Error::new(Status::CallbackFailed, failure(code)))
    }
}

impl<T: Scalar> Vectors<T> for Arrays<'_, T> {
    fn order(&self) -> u64 {
        self.order
    }

    fn lacks(&self) -> Lacks {
        Lacks::default()
    }

    fn slot(&mut self, index: usize) -> Result<Id> {
        Ok(self.table.slot(index))
    }

    fn inner_products(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<()> {
        sums.resize(what.count(), T::ZERO);
        kernels::measure(&mut self.table, what, None, sums);
        self.ranks.sum(cast_slice_mut(sums))
    }

    fn square(&mut self, x: Id, scale: f64) -> Result<f64> {
        let mut sums = [T::ZERO];
        kernels::measure(&mut self.table, Measure { x, scale, q: x, window: &[] }, None, &mut sums);
        self.ranks.sum(cast_slice_mut(&mut sums)).map(|()| sums[0].re())
    }

    fn gram(&mut self, ids: &[Id], first: usize, sums: &mut Vec<T>) -> Result<()> {
        kernels::gram(&mut self.table, ids, first, sums);
        self.ranks.sum(cast_slice_mut(sums))
    }

    fn assign(&mut self, target: Id, terms: &[(Id, T)]) -> Result<()> {
        kernels::assign(&mut self.table, target, terms);
        Ok(())
    }

    fn combine(&mut self, combinations: &[Combination<T>]) -> Result<()> {
        kernels::combine(&mut self.table, combinations);
        Ok(())
    }

    fn randomise(&mut self, x: Id) -> Result<u64> {
        let weights = self.table.weights();
        randomise_complex(self.table.get_mut(x), weights, self.seed);
        Ok(self.order)
    }

    fn any(&mut self, flag: bool) -> Result<bool> {
        self.ranks.any(flag)
    }
}
