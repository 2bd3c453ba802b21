//! How much of the tolerance a term may have spent by a given time.
//!
//! The share grows with the time, and what a cycle leaves unspent goes to the next. The tolerance
//! is that at the last time, so it needs a forecast of the norm there, and of the growth of errors
//! on the way. A bad forecast costs products, or another attempt, but never a false success.

use super::estimate::ErrorEstimate;
use super::growth::Growth;
use super::margins::LOOSEST;
use crate::scalar::taylor_term;

/// By convention: the part of the tolerance that is kept for a misjudged norm, and the part that is
/// left to the truncation error whatever the rounding errors take.
const RESERVE: f64 = 0.1;
const LEAST_SHARE: f64 = 0.25;
/// A norm that is found by subtracting squares is not resolved below this share of theirs: about
/// √ε.
const SUBTRACTION_FLOOR: f64 = 1e-7;

/// The tolerance of one term: max(atol, min(rtol · ‖y‖, cap)).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub rtol: f64,
    pub atol: f64,
    pub cap: f64,
    /// The norm of the term's start, or what its forcing would add if A were zero.
    pub size: f64,
    /// No residual need be smaller than this share of the rounding noise.
    pub noise_share: f64,
    /// The number and the weight of the rows of polynomial forcing, which are no part of w.
    pub extra_rows: (usize, f64),
}

/// The tolerance at the last time, brought back to the time that has been reached.
pub(super) struct Allowance {
    pub tolerance: f64,
    /// The margins on the two models of growth.
    pub margins: [f64; 2],
    /// How much faster errors grow by the first.
    pub excess_rate: f64,
}

impl Budget {
    /// For a start of norm 1.
    pub(crate) fn relative(rtol: f64) -> Self {
        Self {
            rtol,
            atol: 0.0,
            cap: f64::INFINITY,
            size: 1.0,
            noise_share: 1.0,
            extra_rows: (0, 0.0),
        }
    }

    /// The tolerance if y had this norm at this time, and nothing changed any more.
    pub(crate) fn at(&self, norm: f64, time: f64) -> f64 {
        let norm = self.norm_of_w(norm, time);
        self.capped(self.atol.max(self.cap.min(self.rtol * norm)), norm)
    }

    /// The tolerance as a share of `norm`, for a y that falls to `decay` times that.
    pub(crate) fn relative_to(&self, norm: f64, decay: f64) -> f64 {
        (self.rtol * decay).min(self.cap / norm).max(self.atol / norm)
    }

    pub(crate) fn norm_of_w(&self, norm: f64, time: f64) -> f64 {
        let (rows, weight) = self.extra_rows;
        let shares = (0..rows).map(|j| (weight / norm * taylor_term(time, j)).powi(2));
        norm * (1.0 - shares.sum::<f64>()).sqrt().max(SUBTRACTION_FLOOR)
    }

    fn capped(&self, tolerance: f64, norm: f64) -> f64 {
        tolerance.min(LOOSEST * norm.max(self.size))
    }

    /// Extrapolates the norm's trend from `before` to `estimate`, for a basis of `steps` vectors.
    pub(super) fn allowance(
        &self,
        growth: &Growth,
        [before, estimate]: [&ErrorEstimate; 2],
        steps: usize,
    ) -> Allowance {
        let rest = 1.0 - estimate.time;
        let mut margins = if rest > 0.0 { growth.later_margins() } else { growth.margins() };
        let [abscissa, rate] = growth.rates();
        let excess_rate = abscissa - rate;
        if rest <= 0.0 {
            return Allowance { tolerance: self.at(estimate.norm, 1.0), margins, excess_rate };
        }
        let norm = self.norm_of_w(estimate.norm, estimate.time);
        let trend =
            |old: f64, time| libm::log(norm / self.norm_of_w(old, time)) / (estimate.time - time);
        let (recent, overall) = (trend(before.norm, before.time), trend(estimate.first_norm, 0.0));
        // A norm that oscillates has no trend.
        let trend = match recent * overall > 0.0 {
            true => recent.abs().min(overall.abs()).min(f64::MAX).copysign(recent),
            false => 0.0,
        };
        let rate = rate.max(trend).min(abscissa);
        margins[0] *= libm::exp((abscissa - rate) * rest);
        // Trends seldom last, so a forecast asks for no more than this.
        let most = gain_of_shorter_steps(steps);
        let discount = |rate: f64| libm::exp((rate * rest).max(-most));
        let relative = self.rtol * norm * discount((trend - rate).min(0.0));
        let [atol, cap] = [self.atol, self.cap].map(|absolute| absolute * discount(-rate));
        Allowance {
            tolerance: self.capped(relative.min(cap).max(atol), norm),
            margins,
            excess_rate,
        }
    }
}

impl Allowance {
    /// What a cycle adds to the truncation error from `start` to `estimate`, over what it may add.
    /// Infinite in place of NaN.
    pub(super) fn excess(&self, start: &ErrorEstimate, estimate: &ErrorEstimate) -> f64 {
        if estimate.local_truncation == 0.0 {
            return 0.0;
        }
        let (share, margins) = (self.tolerance * estimate.time, self.margins);
        let left = (1.0 - RESERVE) * share - estimate.rounding.value(margins);
        let [before, after] = [start, estimate].map(|it| it.truncation.value(margins));
        let room = left.max(LEAST_SHARE * share) - before;
        // Whatever the cycles before it have spent, it has its part of the reserve.
        let span = estimate.time - start.time;
        let own = (margins[0] * libm::exp(self.excess_rate * span)).min(margins[1]);
        let of_reserve = estimate.local_truncation * own / (RESERVE * self.tolerance * span);
        of_reserve
            .min(if room > 0.0 { (after - before) / room } else { f64::NAN })
            .min(f64::INFINITY)
    }
}

/// The logarithm of the accuracy that a basis gains by steps a third as long: ln 3 for each of its
/// vectors, until that is beyond all digits.
pub(crate) fn gain_of_shorter_steps(dimension: usize) -> f64 {
    1.1 * dimension.min(30) as f64
}
