//! Long cycles, which go on after their basis has filled the memory.
//!
//! Such a cycle names its span beforehand, and keeps a sum V c for each time at which y is wanted.
//! Whenever the memory is full, the latest block of V is added to those sums, and V is compressed.

use crate::accuracy::{Arrival, Control, Sample};
use crate::error::Result;
use crate::krylov::{Basis, Compression, Target};
use crate::scalar::{Scalar, taylor_term};
use crate::vectors::{Id, Vectors};

/// What the outputs ask of a long cycle. Times count from its start.
pub(crate) struct Demand {
    /// The outputs that it could serve. It cannot go beyond the last.
    pub dues: Vec<f64>,
    pub rest: f64,
    pub integrals: usize,
    pub is_alone: bool,
}

impl Demand {
    pub(crate) fn longest(&self) -> f64 {
        self.dues[self.dues.len() - 1]
    }

    /// The sums that a cycle must keep. The last is at its end, and is y if the march goes on.
    pub(crate) fn targets(&self, span: f64) -> Vec<Target> {
        let dues = self.dues.iter().take_while(|&&due| self.is_alone && due <= span);
        let mut targets: Vec<_> =
            dues.map(|&time| Target { time, integrals: 0, is_output: true }).collect();
        if targets.last().is_none_or(|last| last.time < span) {
            let orders = (if span == self.rest { self.integrals } else { 0 })..=self.integrals;
            targets.extend(orders.rev().map(|integrals| Target {
                time: span,
                integrals,
                is_output: false,
            }));
        }
        targets
    }
}

/// Measures a sum. An integral's norm stands for a mean of ‖y‖.
pub(crate) fn sample<T: Scalar>(
    vectors: &mut dyn Vectors<T>,
    &(target, sum): &(Target, Id),
) -> Result<Sample> {
    let norm = vectors.norm(sum)? / taylor_term(target.time, target.integrals);
    Ok(Sample { time: target.time, norm, defect: 0.0 })
}

pub(crate) enum Test {
    Passed(Arrival),
    /// With the mean residual, and estimates of the share of the steps that is done and of the share
    /// of the span that they would serve.
    NotYet {
        residual: f64,
        done: f64,
        front: f64,
    },
    /// Further steps would not help.
    Failed,
}

/// A way to go on.
pub(crate) trait Continuation<T: Scalar> {
    fn targets(&self) -> &[Target];

    /// Frees the memory of the latest block. `None` gives up the cycle.
    fn compress(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        basis: &mut Basis<T>,
        control: &mut Control,
    ) -> Result<Option<Compression<T>>>;

    /// After each block. `is_last` says that no more steps are to be had.
    fn test(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        basis: &Basis<T>,
        control: &mut Control,
        sums: &[(Target, Id)],
        is_last: bool,
    ) -> Result<Test>;

    /// The order of H at which the next block ends, if the memory lasts.
    fn block_end(&self) -> usize;

    /// Whether the next cycle is to start from the end of this one, and not from its first block's.
    fn advances(&self) -> bool {
        true
    }
}

/// Forecasts the end of a long cycle from the fall of its residual.
#[derive(Default)]
pub(crate) struct Descent {
    /// The logarithm of the residual over its goal: the highest, and the latest with its step.
    highest: f64,
    latest: Option<(usize, f64)>,
}

impl Descent {
    /// Notes a test. Returns the steps to go at the recent rate, and the share of the fall so far.
    pub(crate) fn note(&mut self, steps: usize, excess: f64) -> (f64, f64) {
        let height = libm::log(excess).max(0.0);
        let (before, old) = self.latest.replace((steps, height)).unwrap_or((0, 0.0));
        let fall = (old - height) / (steps - before) as f64;
        self.highest = self.highest.max(height);
        (
            if fall > 0.0 { height / fall } else { f64::INFINITY },
            (1.0 - height / self.highest).max(0.0),
        )
    }
}
