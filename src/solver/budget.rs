//! How much of the tolerance a term may have spent by a given time.
//!
//! The share grows with the time, and what a cycle leaves unspent goes to the next. The tolerance is
//! that at the last time, so it needs a forecast of the norm there, and of the growth of errors on
//! the way. A bad forecast costs products, or another attempt, but never a wrong verdict.

use super::account::{Account, Ledger};

/// No term is solved less accurately than this, relative to its size. A basis that has not resolved
/// its own first vector has not looked whether a part of that vector grows.
const LOOSEST: f64 = 1e-2;

/// The tolerances of one term.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    pub rtol: f64,
    pub atol: f64,
    /// The norm of the term's start, or what its forcing would add if A were zero.
    pub size: f64,
    /// No residual need be smaller than this share of the rounding noise.
    pub hush: f64,
}

/// The tolerance at the last time, brought back to an account's time.
pub(super) struct Allowance {
    pub tolerance: f64,
    /// The factors for [`super::account::Drift::value`].
    factors: [f64; 2],
}

impl Budget {
    /// The tolerance if nothing changed any more.
    pub(super) fn at(&self, norm: f64) -> f64 {
        self.capped(self.atol.max(self.rtol * norm), norm)
    }

    fn capped(&self, tolerance: f64, norm: f64) -> f64 {
        tolerance.min(LOOSEST * norm.max(self.size))
    }

    /// Extrapolates the norm's trend from `before` to `account`. Trends seldom last, so the
    /// forecast asks for no more accuracy than a basis of `steps` gains by a step a third as long.
    pub(super) fn allowance(
        &self,
        ledger: &Ledger,
        [before, account]: [&Account; 2],
        steps: usize,
    ) -> Allowance {
        let mut factors = ledger.growth.margins();
        let rest = 1.0 - account.time;
        if rest <= 0.0 {
            return Allowance { tolerance: self.at(account.norm), factors };
        }
        let trend = |norm: f64, time: f64| libm::log(account.norm / norm) / (account.time - time);
        let (recent, overall) = (trend(before.norm, before.time), trend(account.first_norm, 0.0));
        // A norm that oscillates has no trend.
        let trend = match recent * overall > 0.0 {
            true => recent.abs().min(overall.abs()).min(1e300).copysign(recent),
            false => 0.0,
        };
        let abscissa = ledger.growth.abscissa.max(0.0);
        let rate = ledger.growth.rate.max(trend).min(abscissa);
        factors[0] *= libm::exp((abscissa - rate) * rest);
        // Later cycles may find a higher hump, which then applies to this error too.
        factors[1] *= 3.0;
        let discount = |rate: f64| libm::exp((rate * rest).max(-1.1 * steps.min(30) as f64));
        let relative = self.rtol * account.norm * discount((trend - rate).min(0.0));
        let tolerance = self.capped(relative.max(self.atol * discount(-rate)), account.norm);
        Allowance { tolerance, factors }
    }
}

impl Allowance {
    /// The truncation error that a cycle may add, if it brings the account here from `start`.
    pub(super) fn admits(&self, start: &Account, account: &Account) -> bool {
        let share = self.tolerance * account.time;
        // A tenth is kept for a norm that was misjudged, and for the cycles after such a one.
        let left = (0.9 * share - account.rounding.value(self.factors)).max(0.25 * share);
        account.truncation.value(self.factors) <= left
            || account.local_truncation == 0.0
            || account.local_truncation * self.factors[0].min(self.factors[1])
                <= 0.1 * self.tolerance * (account.time - start.time)
    }
}
