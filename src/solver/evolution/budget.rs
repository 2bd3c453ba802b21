//! The error that a step may make.
//!
//! What is left of the tolerance is spent in proportion to the time.

use crate::scalar::ROUNDOFF;
use crate::solver::task::Tolerance;

/// The run is planned as if it went on for this share of its length, so that no step spends all.
const RESERVE: f64 = 0.05;
/// Errors beyond the tolerance may yet decay before the next output. Until then so much counts as left.
const LEAST_LEFT: f64 = 0.1;
/// However short it is, the first step may spend this share, and later ones less, as the square of
/// their number in these units. That adds up to a tenth, and lets a step cross a kink.
const LEAST_SHARE: f64 = 1e-3;
const MANY_STEPS: f64 = 100.0;
/// A step may spend this much of the share of the errors that has decayed in the one before.
const DECAYED_SHARE: f64 = 0.15;
/// A tracer with noise takes the errors of solves in their worst directions, so they get this much of
/// their share. That costs each a product or two. Measured on `induced`.
const TRACED_SHARE: f64 = 0.1;
/// No sum of a few vectors is more accurate.
pub(super) const ROUNDING: f64 = 8.0 * ROUNDOFF;

#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// The caller's, times the strictness of the pass.
    pub tolerance: Tolerance,
    /// The share of it that the errors so far have taken, and the share of those that has just decayed.
    pub spent: f64,
    pub decayed: f64,
    /// The time that is left, and the whole.
    pub rest: f64,
    pub whole: f64,
    pub steps: u64,
    pub is_traced: bool,
    pub has_noise: bool,
    /// Where a source sets in, w counts as no smaller than this.
    pub least_norm: f64,
}

impl Budget {
    /// The share of the tolerance for a step of this length.
    pub(super) fn share(&self, length: f64) -> f64 {
        let least = LEAST_SHARE / (1.0 + self.steps as f64 / MANY_STEPS).powi(2);
        let by_time = length.abs() / (self.rest + RESERVE * self.whole);
        self.left() * by_time.max(least)
    }

    /// The same for an error that decays as those before it have.
    pub(super) fn share_with_decay(&self, length: f64) -> f64 {
        self.share(length) + self.left() * DECAYED_SHARE * self.decayed
    }

    fn left(&self) -> f64 {
        (1.0 - self.spent).max(LEAST_LEFT)
    }

    /// The whole tolerance, for a w of this norm.
    pub(super) fn limit(&self, norm: f64) -> f64 {
        self.tolerance.aim(norm.max(self.least_norm))
    }

    /// The error that no step need get below.
    pub(super) fn floor(&self, norm: f64) -> f64 {
        ROUNDING * norm.max(self.least_norm)
    }

    /// For a solve that may spend this share.
    pub(super) fn strictly(&self, share: f64) -> Tolerance {
        let share = if self.has_noise { TRACED_SHARE * share } else { share };
        Tolerance::new((share * self.tolerance.rtol).max(ROUNDING), share * self.tolerance.atol)
    }

    /// The same, from a w of this norm, for one whose error is counted as it is reported. It need
    /// not be repeated for the sake of its share.
    pub(super) fn for_solve(&self, share: f64, norm: f64) -> Tolerance {
        let (enough_rtol, enough_atol) = (self.tolerance.rtol, self.limit(norm));
        Tolerance { enough_rtol, enough_atol, ..self.strictly(share) }
    }
}
