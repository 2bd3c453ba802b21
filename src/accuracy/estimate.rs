//! The errors of one term, carried along its residual curves.
//!
//! The truncation error is the integral of the residual. It is never discounted for decay: a mode
//! that the basis has not found may decay more slowly than all that it has. The rounding error is a
//! model, in which each product adds noise of ε‖A‖ times the vector, and that does decay. Once a
//! basis can grow no more, a residual below a share of that noise counts as noise.

use super::growth::Growth;
use super::margins::FORMING;
use crate::projected::{Piece, SmallProblem};
use crate::scalar::ROUNDOFF;

/// An error, as it has grown by each model of [`Growth`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Propagated([f64; 2]);

impl Propagated {
    /// The error by the model that gives less, with these factors on them.
    pub(super) fn value(self, factors: [f64; 2]) -> f64 {
        let [first, second] = [0, 1].map(|i| times(self.0[i], factors[i]));
        if factors[1].is_finite() { first.min(second) } else { first }
    }

    pub(super) fn add(&mut self, error: f64) {
        self.0 = self.0.map(|old| old + error);
    }

    fn grow(&mut self, factors: [f64; 2]) {
        self.0 = [0, 1].map(|i| times(self.0[i], factors[i]));
    }
}

/// A product in which zero beats infinity.
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

/// The state of a term at one time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ErrorEstimate {
    pub time: f64,
    pub norm: f64,
    /// The norm at time 0, and the largest since.
    pub(super) first_norm: f64,
    pub(super) record: f64,
    pub(super) truncation: Propagated,
    pub(super) rounding: Propagated,
    /// What has become of an error of 1 at time 0.
    pub(super) gain: Propagated,
    /// The logarithm of the decay that rounding errors have been given since then.
    pub relief: f64,
    /// What the current cycle has added to each, without growth.
    pub local_truncation: f64,
    pub(super) local_rounding: f64,
}

impl ErrorEstimate {
    pub(super) fn new(norm: f64) -> Self {
        // The state is kept divided by its norm.
        let rounding = Propagated([2.0 * ROUNDOFF * norm; 2]);
        let gain = Propagated([1.0; 2]);
        Self { norm, first_norm: norm, record: norm, rounding, gain, ..Self::default() }
    }

    /// What the current cycle has added to both errors.
    pub(crate) fn local_error(&self) -> f64 {
        self.local_truncation + self.local_rounding
    }

    /// Adds a rounding error that has had no time to decay.
    pub(super) fn round(&mut self, error: f64) {
        self.rounding.add(error);
        self.local_rounding += error;
    }
}

/// The rules by which one cycle's pieces enter the estimate.
#[derive(Clone, Copy, Default)]
pub(super) struct Propagation {
    pub start: ErrorEstimate,
    pub growth: Growth,
    pub unit: f64,
    /// The noise of a product, for a vector of norm 1.
    pub noise: f64,
    base: f64,
    /// The share of the noise up to which a residual counts as noise.
    pub noise_share: f64,
    /// The factors for the latest length of a piece, which seldom changes.
    step: Step,
}

#[derive(Clone, Copy, Default)]
struct Step {
    length: f64,
    growth: [f64; 2],
    decay: f64,
    /// The integral of the decay over the piece.
    memory: f64,
}

impl Propagation {
    pub(super) fn new<T>(
        estimate: ErrorEstimate,
        growth: Growth,
        small: &SmallProblem<T>,
        noise_share: f64,
    ) -> Self {
        let start = ErrorEstimate { local_truncation: 0.0, local_rounding: 0.0, ..estimate };
        let (unit, base) = (small.frame.unit, small.frame.base.unwrap_or(0.0));
        let step = Step { length: f64::NAN, ..Step::default() };
        Self { start, growth, unit, noise: small.product_error(), base, noise_share, step }
    }

    /// Sets `estimates` to those at the end of each piece of a curve.
    pub(super) fn along(&mut self, curve: &[Piece], estimates: &mut Vec<ErrorEstimate>) {
        estimates.clear();
        estimates.push(self.start);
        for (i, pair) in curve.windows(2).enumerate() {
            estimates.push(self.advance(estimates[i], &pair[0], &pair[1]));
        }
    }

    /// The estimate after `piece`, given that after the piece `before`.
    pub(super) fn advance(
        &mut self,
        mut estimate: ErrorEstimate,
        before: &Piece,
        piece: &Piece,
    ) -> ErrorEstimate {
        let length = piece.time - before.time;
        if length != self.step.length {
            let abscissa = self.growth.abscissa;
            let grown = |rate: f64| if rate > 0.0 { libm::exp(rate * length) } else { 1.0 };
            let loss = libm::expm1(abscissa.min(0.0) * length);
            let memory = if loss < -1e-8 { loss / abscissa } else { length };
            let decay = if loss < -0.5 { libm::exp(abscissa * length) } else { 1.0 + loss };
            self.step = Step { length, growth: self.growth.rates().map(grown), decay, memory };
        }
        let Step { mut growth, decay, memory, .. } = self.step;
        (estimate.time, estimate.norm) = (self.start.time + piece.time, self.unit * piece.norm);
        if estimate.record > 0.0 {
            growth[1] = growth[1].max(estimate.norm / estimate.record);
        }
        estimate.record = estimate.record.max(estimate.norm);

        let [early, late] = [before, piece].map(|p| self.noise * (p.size + self.base));
        let as_noise = times(self.noise_share, length * late.max(early * decay));
        let truncation = self.unit * (piece.residual - piece.residual.min(as_noise));
        // Only the noise of the piece's start has all of it to grow in.
        let noise =
            |growth: f64| self.unit * (memory * late).max(times(length * early * decay, growth));

        // exp is convex, so a residual grows less than its parts would from the two ends.
        estimate.truncation.add((1.0 - piece.lateness) * truncation);
        estimate.truncation.grow(growth);
        estimate.truncation.add(times(piece.lateness, truncation));
        estimate.gain.grow(growth);
        estimate.local_truncation += truncation;
        estimate.rounding.grow([decay; 2]);
        estimate.relief += times(self.growth.abscissa.min(0.0), length);
        estimate.rounding.grow(growth);
        estimate.rounding.0 = [0, 1].map(|i| estimate.rounding.0[i] + noise(growth[i]));
        estimate.local_rounding = estimate.local_rounding * decay + noise(1.0);
        estimate
    }

    /// The error of forming the solution at the end of `piece`.
    pub(super) fn forming(&self, piece: &Piece) -> f64 {
        FORMING * ROUNDOFF * (piece.size + self.base) * self.unit
    }
}
