//! (z − τH)⁻¹ e₁ for many z, a stretch of rows at a time, so that no whole solution is kept.
//!
//! A first pass notes the state of the factorisation before each stretch. Back substitution then
//! takes the stretches from the last to the first, and factorises each again.

use super::Hessenberg;
use super::resolvent::{Block, Resolvent, accumulate};
use crate::scalar::Scalar;
use num_complex::Complex64;

/// The rows of a stretch. For an order of thousands, it takes about as much memory as the states.
const STRETCH: usize = 64;

pub(super) struct Sweep<'a, T> {
    h: &'a Hessenberg<T>,
    /// The state before each stretch that is still to come.
    states: Vec<Resolvent>,
    /// For each point, the current stretch as `Block::substitute` gives it.
    solutions: Vec<Vec<Complex64>>,
}

impl<'a, T: Scalar> Sweep<'a, T> {
    pub(super) fn new(mut resolvent: Resolvent, h: &'a Hessenberg<T>) -> Self {
        let solutions = vec![vec![Complex64::ZERO]; resolvent.latest.len()];
        let states = (0..h.order()).step_by(STRETCH).map(|start| {
            (resolvent.columns..start).for_each(|_| _ = resolvent.advance(h));
            resolvent.clone()
        });
        Self { h, states: states.collect(), solutions }
    }

    /// Moves to the next stretch up, and returns its number of rows.
    pub(super) fn step(&mut self) -> Option<usize> {
        let mut resolvent = self.states.pop()?;
        let rows = STRETCH.min(self.h.order() - resolvent.columns);
        let block = Block::up_to(resolvent.columns + rows, &mut resolvent, self.h);
        for (point, x) in self.solutions.iter_mut().enumerate() {
            *x = block.substitute(point, x[0], true);
        }
        Some(rows)
    }

    /// Adds Σ weight · solution, over the points, to the current stretch of a sum.
    pub(super) fn add(&self, sum: &mut [T], weights: impl Iterator<Item = Complex64>) {
        for (weight, x) in weights.zip(&self.solutions).filter(|term| term.0 != Complex64::ZERO) {
            accumulate(sum, weight, &x[1..]);
        }
    }
}
