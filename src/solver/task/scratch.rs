//! The small matrices and lists of a first block, which a solver keeps so that a short solve
//! allocates nothing. No value in them outlasts a solve.

use crate::accuracy::{Control, Fill, RestartTime};
use crate::error::Result;
use crate::kernels::{PerVector, USUAL_DIM};
use crate::krylov::{Basis, Projection, STATE};
use crate::projected::{Hessenberg, Laplace};
use crate::scalar::{Scalar, taylor_term};
use crate::vectors::{Combination, Id, Vectors};

/// A pass and the probes take turns with it, as they do with the vectors.
pub(crate) struct Scratch<T> {
    pub block: FirstBlock<T>,
    /// The H of the first steps from a random vector.
    pub first_steps: Hessenberg<T>,
    /// For the rows of polynomial forcing.
    pub tails: Vec<T>,
}

pub(crate) struct FirstBlock<T> {
    pub basis: Basis<T>,
    pub projection: Projection<T>,
    pub restart_time: RestartTime<T>,
    pub laplace: Laplace,
    /// The combinations that form the outputs.
    pub sums: Vec<Combination<T>>,
}

impl<T: Scalar> Default for Scratch<T> {
    fn default() -> Self {
        let (basis, projection, restart_time, laplace, sums) = Default::default();
        let block = FirstBlock { basis, projection, restart_time, laplace, sums };
        Self { block, first_steps: Hessenberg::default(), tails: Vec::new() }
    }
}

impl<T: Scalar> FirstBlock<T> {
    /// Projects the basis, and finds up to which time its residual is within the budget.
    pub(crate) fn test(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        control: &mut Control,
        integrals: usize,
        fill: impl FnOnce(&Basis<T>) -> Fill,
    ) -> Result<()> {
        self.basis.project_into(vectors, &mut self.projection)?;
        self.restart_time.find(control, &self.projection.small, integrals, fill(&self.basis))
    }

    /// Makes the combination in this `place` of the sums factor · Σ weights[i] · (the i-fold integral
    /// of y up to `time`).
    pub(crate) fn set_sum(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        (place, target): (usize, Id),
        (time, weights): (f64, &[f64]),
        factor: f64,
    ) -> Result<&mut Combination<T>> {
        if place == self.sums.len() {
            self.sums.push(Combination { target, terms: Vec::with_capacity(USUAL_DIM + 1) });
        }
        let (frame, sum) = (&self.projection.small.frame, &mut self.sums[place]);
        let mut c = PerVector::new();
        c.resize(self.projection.small.h.order(), T::ZERO);
        self.restart_time.flow.read(time, weights, frame.beta, &mut c)?;
        sum.target = target;
        sum.terms.clear();
        self.projection.add_terms(&mut c, factor, &mut sum.terms);
        if let Some(base) = frame.base.filter(|&base| base > 0.0) {
            let share: f64 =
                weights.iter().enumerate().map(|(i, w)| w * taylor_term(time, i)).sum();
            sum.terms.push((vectors.slot(STATE)?, T::from(base * share * factor)));
        }
        Ok(sum)
    }
}
