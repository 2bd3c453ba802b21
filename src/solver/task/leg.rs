//! The place of a solve in an evolution, which its monitor is told of.

use super::report::Progress;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Leg {
    /// Of all that the ranks must agree on.
    pub digest: u64,
    /// The counts before the solve.
    pub products: u64,
    pub cycles: u64,
    /// Of the whole run.
    pub start: f64,
    pub end: f64,
    /// Where w holds if the solve is cancelled at once, and whether that advances with the solve.
    pub time: f64,
    pub advances: bool,
    /// The shares of the run that are done before and after it.
    pub fractions: [f64; 2],
}

impl Leg {
    /// For the solves of a step from one time to the other.
    pub(crate) fn cover(&mut self, from: f64, to: f64, advances: bool) {
        (self.time, self.advances) = (from, advances);
        let done = self.fractions[1];
        self.fractions = [done, done.max((to - self.start) / (self.end - self.start))];
    }

    pub(super) fn frame(&self, own: Progress) -> Progress {
        let [before, after] = self.fractions;
        Progress {
            time_reached: self.time + if self.advances { own.time_reached } else { 0.0 },
            products: self.products + own.products,
            cycles: self.cycles + own.cycles,
            residual: own.residual,
            fraction_done: (before + own.fraction_done * (after - before)).min(after),
        }
    }
}
