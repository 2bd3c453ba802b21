//! The error control of one term: what it has spent, against its budget.

use super::budget::{Allowance, Budget};
use super::estimate::{ErrorEstimate, Propagation};
use super::growth::Growth;
use super::margins::{BIAS, SAFETY, SHARE};
use crate::projected::{Piece, SmallProblem};
use crate::scalar::{ROUNDOFF, Scalar};

/// An approximation within this many times the error of forming y counts as rounding. No table of
/// poles does better.
const EXACT_ENOUGH: f64 = 50.0;

pub(crate) struct Control {
    pub budget: Budget,
    pub growth: Growth,
    /// At the start of the current cycle.
    pub estimate: ErrorEstimate,
    /// The length of the vectors.
    n: u64,
    cycles: f64,
}

/// A sum that a long cycle keeps, in the cycle's time and unit.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub time: f64,
    /// ‖y‖ there.
    pub norm: f64,
    /// The sum's error beyond what the residual curve gives.
    pub defect: f64,
}

/// The end of a long cycle whose residual is within the budget.
pub(crate) struct Arrival {
    /// One for each sample.
    pub estimates: Vec<ErrorEstimate>,
    /// Whether the rounding errors and the defects are within the budget too.
    pub is_precise: bool,
}

impl Control {
    pub(crate) fn new(budget: Budget, growth: Growth, norm: f64, n: u64) -> Self {
        Self { budget, growth, estimate: ErrorEstimate::new(norm), n, cycles: 0.0 }
    }

    /// Goes on as from an exact y of norm 1.
    pub(crate) fn forget_errors(&mut self) {
        let time = self.estimate.time;
        self.estimate = ErrorEstimate::new(1.0);
        self.estimate.time = time;
    }

    /// The time that is left.
    pub(crate) fn rest(&self) -> f64 {
        1.0 - self.estimate.time
    }

    /// With `is_exhausted`, more steps are not to be had, and a tiny residual counts as noise.
    pub(super) fn propagation<T>(
        &self,
        small: &SmallProblem<T>,
        is_exhausted: bool,
    ) -> Propagation {
        let noise_share = if is_exhausted { self.budget.noise_share } else { 0.0 };
        Propagation::new(self.estimate, self.growth, small, noise_share)
    }

    /// The truncation and the rounding error in an estimate, with their margins.
    pub(crate) fn errors(&self, estimate: &ErrorEstimate) -> [f64; 2] {
        let (margins, further) = (self.growth.margins(), self.growth.margin_of_rounding(self.n));
        [estimate.truncation.value(margins), further * estimate.rounding.value(margins)]
    }

    /// The factor by which an error at time 0 has grown in an estimate, with its margin.
    pub(crate) fn gain(&self, estimate: &ErrorEstimate) -> f64 {
        estimate.gain.value(self.growth.margins())
    }

    /// The margin on an error of any age.
    pub(crate) fn margin(&self) -> f64 {
        let ([first, second], [abscissa, rate]) = (self.growth.margins(), self.growth.rates());
        (first * libm::exp((abscissa - rate) * self.rest())).min(second)
    }

    /// The tolerance over the error of one rounding of y, with no margins: the digits to spare.
    pub(crate) fn precision(&self, norm: f64) -> f64 {
        self.budget.relative_to(norm, 1.0)
    }

    /// About the integral of the residual that may end a cycle after `span`, where ‖y‖ is `norm`.
    /// All are in the cycle's unit.
    pub(crate) fn goal<T: Scalar>(&self, small: &SmallProblem<T>, span: f64, norm: f64) -> f64 {
        let (frame, time) = (&small.frame, self.estimate.time + span);
        let noise = small.product_error() * span * (frame.origin().norm + norm);
        (self.budget.at(frame.unit * norm, time) / frame.unit).max(self.budget.noise_share * noise)
    }

    /// Starts the next cycle from this estimate, plus the error of forming y. Those errors are
    /// nearly independent from cycle to cycle, and add in squares but for their [`BIAS`].
    pub(crate) fn close_cycle(&mut self, estimate: ErrorEstimate, forming: f64) {
        (self.estimate, self.cycles) = (estimate, self.cycles + 1.0);
        self.estimate.round(forming * (self.cycles.sqrt() - (self.cycles - 1.0).sqrt() + BIAS));
    }

    /// The estimate at `time` of a y that has underflowed, and stays zero.
    pub(crate) fn vanished<T>(&self, small: &SmallProblem<T>, time: f64) -> ErrorEstimate {
        let origin = Piece::default();
        self.propagation(small, true).advance(self.estimate, &origin, &Piece { time, ..origin })
    }

    /// The largest [`Piece::size`] whose rounding errors a cycle of this span can afford.
    pub(crate) fn affordable_size<T>(&self, small: &SmallProblem<T>, span: f64) -> f64 {
        let noise = small.product_error().max(ROUNDOFF / span);
        self.precision(small.frame.unit) / (noise * self.margin())
    }

    /// The residual test of a long cycle, for the `curve` after its origin. The last of the
    /// `samples` is at the curve's end.
    pub(crate) fn judge<T: Scalar>(
        &self,
        small: &SmallProblem<T>,
        curve: &[Piece],
        samples: &[Sample],
    ) -> Option<Arrival> {
        let (origin, end) = (small.frame.origin(), samples[samples.len() - 1]);
        if !end.norm.is_finite() {
            return None;
        }
        // Only the sums tell the norm. Between them it is taken to grow at a constant rate.
        let ratio = if origin.norm > 0.0 { (origin.norm / end.norm).min(1.0) } else { 1.0 };
        let norm = |time: f64| end.norm * libm::pow(ratio, 1.0 - time / end.time);
        let pieces = curve.iter().map(|&piece| Piece { norm: norm(piece.time), ..piece });
        let curve: Vec<_> = std::iter::once(origin).chain(pieces).collect();
        let mut propagation = self.propagation(small, true);
        // The hump explains that much of the rise, but only once: in a cycle that spans all the
        // time.
        if end.time == 1.0 {
            propagation.start.record *= self.growth.hump;
        }
        let (mut estimates, start, unit) = (Vec::new(), propagation.start, propagation.unit);
        propagation.along(&curve, &mut estimates);

        let last = estimates[estimates.len() - 1];
        let allowance = self.budget.allowance(&self.growth, [&start, &last], usize::MAX);
        let mut arrival = Arrival { estimates: Vec::new(), is_precise: true };
        for sample in samples {
            let i =
                curve.partition_point(|piece| piece.time < sample.time).clamp(1, curve.len() - 1);
            let (time, norm) = (start.time + sample.time, unit * sample.norm);
            let mut estimate = ErrorEstimate {
                time,
                norm,
                record: self.estimate.record.max(norm),
                ..estimates[i]
            };
            // Rounding errors that decay were larger at the sample's time than at its piece's end.
            let left = (curve[i].time - sample.time) / (curve[i].time - curve[i - 1].time);
            let decay = (estimates[i - 1].local_rounding / estimate.local_rounding).max(1.0);
            estimate.round(estimate.local_rounding * (libm::pow(decay.min(f64::MAX), left) - 1.0));
            let own = Allowance { tolerance: self.budget.at(norm, time), ..allowance };
            let (allowance, spent) = match sample.time < end.time {
                true => (&own, ErrorEstimate { time: last.time, ..estimate }),
                false => (&allowance, estimates[i]),
            };
            if allowance.excess(&start, &spent) > 1.0 {
                return None;
            }
            let (forming, defect) = (propagation.forming(&curve[i]), unit * sample.defect);
            let plain =
                unit * propagation.noise * (end.time * origin.norm.max(end.norm)).min(f64::MAX);
            let spare = SHARE * allowance.tolerance * end.time;
            let as_noise =
                propagation.noise_share * estimate.local_rounding + EXACT_ENOUGH * forming;
            let unspent = SHARE * allowance.tolerance - start.truncation.value(allowance.margins);
            // A long cycle may always lose a few times what restarts in time would. And it is too
            // dear to give up for a defect that the cycles before it have left room for.
            arrival.is_precise &= estimate.local_rounding <= spare.max(SAFETY * plain)
                && defect <= spare.max(unspent).max(as_noise);
            estimate.truncation.add(if defect > as_noise { defect } else { 0.0 });
            estimate.round(forming + if defect > as_noise { 0.0 } else { defect });
            arrival.estimates.push(estimate);
        }
        Some(arrival)
    }
}
