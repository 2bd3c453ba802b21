//! The thick restart, for any A (Eiermann, Ernst and Güttel, SIAM J. Matrix Anal. Appl. 32, 2011).
//!
//! After a block the residual is q ψ(s), so the error solves e' = Â e + q ψ(s), e(0) = 0: the same
//! problem with another forcing. The next block solves that, on a basis that keeps the Schur vectors
//! of the Ritz values nearest 0, and goes on from q. It leaves the next ψ.

use super::basis::Basis;
use super::compression::{Compression, Target, span};
use super::projection::Projection;
use crate::error::Result;
use crate::projected::{Response, Schur, Signal, Subspace};
use crate::scalar::Scalar;
use crate::vectors::Vectors;

/// A block whose small problem has been solved.
pub(crate) struct Block<T> {
    pub projection: Projection<T>,
    pub response: Response<T>,
    /// The ψ that it leaves.
    pub residual: Signal<T>,
    /// One for each target.
    solutions: Vec<Vec<T>>,
}

impl<T: Scalar> Block<T> {
    /// For the ψ of the block before, if there was one. Targets with integrals come first. `None`
    /// if the solution overflows, or cannot be resolved.
    pub(crate) fn solve(
        projection: Projection<T>,
        before: Option<&Signal<T>>,
        targets: &[Target],
    ) -> Result<Option<Self>> {
        let (small, span) = (&projection.small, span(targets));
        let respond = |grid, integrals| Response::new(&small.h, &projection.input, grid, integrals);
        let response = respond(before.map_or(Signal::<T>::first_grid(span), Signal::grid), 0)?;
        let signal = match before {
            Some(signal) => signal,
            None => &Signal::first(&small.frame, span, response.depth()),
        };
        let mut solutions = Vec::new();
        let (integrals, plain) = targets.split_at(targets.partition_point(|t| t.integrals > 0));
        for target in integrals {
            let response = respond((span, response.depth()), target.integrals)?;
            let Some((_, sum)) = signal.pass(&response, small, &[span]) else { return Ok(None) };
            solutions.extend(sum);
        }
        let times: Vec<_> = plain.iter().map(|target| target.time).collect();
        let Some((residual, sums)) = signal.pass(&response, small, &times) else { return Ok(None) };
        solutions.extend(sums);
        Ok(Some(Self { projection, response, residual, solutions }))
    }

    /// Restarts the basis with at most `keep` Schur vectors.
    pub(crate) fn restart(
        &self,
        vectors: &mut dyn Vectors<T>,
        basis: &mut Basis<T>,
        keep: usize,
    ) -> Result<Compression<T>> {
        let h = &self.projection.small.h;
        let subspace = match (keep > 0).then(|| Schur::new(h)).flatten() {
            Some(schur) => schur.slowest(h, keep.min(h.order() - 1))?,
            None => Subspace::default(),
        };
        let additions = self.solutions.iter().map(|c| self.projection.terms(c)).collect();
        Ok(Compression { additions, remains: basis.restart(vectors, &self.projection, subspace)? })
    }
}
