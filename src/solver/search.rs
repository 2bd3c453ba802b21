//! The first part of an [`Audit`]: what a random vector shows of A.
//!
//! A few steps are taken after every solve. More follow only on a suspicion.

use super::audit::{Audit, HARMLESS, STEEP, Seen};
use super::scout::{Outcome, Quarry, Restart, Scout};
use crate::accuracy::Growth;
use crate::error::Result;
use crate::krylov::STATE;
use crate::operator::Operator;
use crate::projected::{SmallProblem, abscissa};
use crate::scalar::Scalar;
use crate::vectors::Vectors;

/// The search takes this share of the solve's products, the checks before the solve included,
const SHARE: f64 = 0.08;
/// but at least so many steps.
const FEWEST_STEPS: f64 = 6.0;
/// A solve of fewer than √‖Â‖ products has met few eigenvalues near 0, and the search may take as
/// many. For a general A it must be this much shorter still, and the search gets so many steps.
const SHORTER: (f64, f64) = (2.0, 30.0);
/// Steps on short vectors cost little, and get this greater share, up to so many entries in all.
const SHORT: (f64, f64) = (0.3, 1e5);
/// A short search would miss a reaction whose rate is below this share of ‖Â‖.
const FAINT: f64 = 0.03;
/// The logarithm of the factor by which the random vector's share of a mode may fall short. It
/// falls shorter still for one mode in 200.
const BAD_LUCK: f64 = 5.0;
/// The steps before the solve spare a small call the search if they gain this power of √n,
const GLIMPSE_GAIN: f64 = 1.1;
/// for a mode within so many times ‖Â‖.
const NEARBY: f64 = 1.4;
/// Two counts of the same hundred entries seldom differ by this factor.
const SPREAD: f64 = 1.4;
/// A looser tolerance than e to this power hides milder growth, which takes more steps to find.
const USUAL_ACCURACY: f64 = -13.8;
/// A Ritz value this far beyond all that the solve saw is a suspicion.
const SLIGHT: f64 = 0.5;
/// A numerical range is watched for the time in which its edge would give growth by e to this
/// power: if it is steep, and if it is wider than the solve saw.
const TRIALS: [f64; 2] = [5.0, 12.0];
/// The models of growth are not trusted for a steep A if the vector climbs to e to this power.
const CLIMB: f64 = 2.0;
/// Nor are they if it rises in any way to e to this power.
const TOWERING: f64 = 25.0;
/// An exponent has settled if twice the steps change it by less than 1 and this share of itself.
const SETTLED: f64 = 0.05;
/// Growth by e to this power more than was seen need not be measured any better.
const HOPELESS: f64 = 100.0;

impl<T: Scalar> Audit<'_, T> {
    /// The growth, if it is more than was allowed for, or too steep to trust. `glimpse` holds the
    /// first steps, if they have been taken.
    pub(super) fn search(
        &mut self,
        a: &mut dyn Operator<T>,
        glimpse: Option<&SmallProblem<T>>,
    ) -> Result<Option<Growth>> {
        let Seen { exponent, edge, is_steep, .. } = self.seen;
        let (limit, suspect) = (exponent + self.margin, self.suspect());
        let ((quarry, _), order) = (self.plan(a.vectors()), a.vectors().cautious_order());
        if let Some(small) = glimpse.filter(|_| !is_steep)
            && let nearby = self.seen.rate + (NEARBY * small.scale).max(HARMLESS)
            && small.h.log_gain(quarry.rate.min(nearby)) >= GLIMPSE_GAIN * dilution(order)
            && abscissa(&small.h, small.scale, suspect.min(limit))? <= suspect.min(limit)
            && !self.has_spread(a.vectors())?
        {
            return Ok(None);
        }

        let (mut scout, start) = (self.random_scout(a)?, a.products());
        let (quarry, steps) = self.plan(a.vectors());
        let mut outcome = self.follow(a, &mut scout, quarry, steps, |_| false)?;
        let mut is_settled = false;
        // Twice the steps each time, until the suspicion is gone or the growth is known.
        loop {
            let (found, (time, height)) = (scout.found(), scout.position());
            let (before, spent) = (found.exponent(), a.products() - start);
            self.has_found_growth |= found.is_seen();
            self.witnessed = self.witnessed.max(height);
            let is_unresolved = scout.rightmost > suspect.max(found.lasting_rate() + HARMLESS);
            let excess = found.abscissa - 2.0 * edge.max(0.0);
            let is_moving = !is_settled
                && (before > limit || scout.rightmost > suspect || excess > self.margin);
            let is_wider = excess > self.harmful();
            if is_wider && std::mem::take(&mut self.seen.is_masked) {
                self.unmask(a, limit)?;
                return self.search(a, None);
            }
            let is_untried = is_steep && time * edge < TRIALS[0]
                || is_wider && time * found.abscissa < TRIALS[1];
            let is_climbing = scout.is_climbing() && (is_steep || height > limit * time);
            let has_climbed = is_climbing && height > if is_steep { CLIMB } else { limit };
            let is_open = is_unresolved
                || is_moving
                || !has_climbed && (is_climbing || is_untried && found.is_general);
            let can_go_on = outcome != Outcome::Ended && spent < self.pursuit();
            if !(is_open && can_go_on) || height > limit.max(0.0) + HOPELESS {
                let is_new_hump = is_wider && found.is_general && before > HARMLESS;
                let is_towering = is_steep && self.witnessed > TOWERING;
                let is_doubted =
                    has_climbed || is_new_hump || is_towering || is_unresolved && time < 1.0;
                return Ok((before > limit || is_doubted).then_some(found));
            }
            let steps = spent.max(FEWEST_STEPS as u64);
            outcome = self.follow(a, &mut scout, Quarry::NONE, steps, |_| false)?;
            let is_near = |new: f64, old: f64| (new - old).abs() <= 1.0 + SETTLED * old.abs();
            is_settled = is_near(scout.found().exponent(), before)
                && (excess <= self.margin || is_near(scout.found().abscissa, found.abscissa));
        }
    }

    /// The decay, if it is slower than `needed`. This is for an A whose numerical range shows
    /// none, and takes about as long as a solve.
    pub(super) fn linger(
        &mut self,
        a: &mut dyn Operator<T>,
        needed: f64,
    ) -> Result<Option<Growth>> {
        let mut scout = self.random_scout(a)?;
        self.follow(a, &mut scout, Quarry::NONE, self.pursuit(), |_| false)?;
        let (time, height) = scout.position();
        let rate = match time > 0.0 {
            true => (height + dilution(a.vectors().cautious_order())) / time,
            false => scout.rightmost,
        };
        let mut found = Growth::new(0, 0.0);
        found.trust(rate.min(0.0), 0.0);
        Ok((found.exponent() > needed.max(self.seen.decay + HARMLESS)).then_some(found))
    }

    /// Takes the edge that a solve for the last term alone would have seen at once, unless that
    /// comes with growth beyond `limit`.
    fn unmask(&mut self, a: &mut dyn Operator<T>, limit: f64) -> Result<()> {
        let ((id, norm, _), basis) = (self.inputs[self.inputs.len() - 1], (self.basis)());
        let steps = basis.slots.count as u64 - 2;
        let mut scout = Scout::new(a, basis, (id, norm), (Restart::InTime, f64::INFINITY))?;
        self.follow(a, &mut scout, Quarry::NONE, steps, |_| false)?;
        let found = scout.found();
        if found.exponent() <= limit && found.abscissa <= STEEP * self.extent {
            self.seen.edge = self.seen.edge.max(found.abscissa);
        }
        Ok(())
    }

    /// Whether the solution has come to many entries that the first steps did not see.
    fn has_spread(&self, vectors: &mut dyn Vectors<T>) -> Result<bool> {
        if !vectors.lacks().random {
            return Ok(false);
        }
        let state = vectors.slot(STATE)?;
        vectors.randomise(state)?;
        Ok(vectors.lacks().entries as f64 > SPREAD * self.glimpsed as f64)
    }

    fn random_scout(&self, a: &mut dyn Operator<T>) -> Result<Scout<T>> {
        let state = a.vectors().slot(STATE)?;
        a.vectors().randomise(state)?;
        let norm = a.vectors().norm(state)?;
        Scout::new(a, (self.basis)(), (state, norm), (Restart::InTime, self.suspect()))
    }

    /// A Ritz value beyond this is a suspicion. Those of a steep A stray all over its range.
    fn suspect(&self) -> f64 {
        let Seen { exponent, edge, is_steep, .. } = self.seen;
        SLIGHT + if is_steep { edge } else { edge.min(exponent + self.margin) }
    }

    /// The exponent from which hidden growth can outweigh that the residual comes late in a cycle.
    fn harmful(&self) -> f64 {
        (self.products as f64).min(-self.accuracy).max(HARMLESS)
    }

    /// What is to be ruled out, and the most steps that this may take.
    fn plan(&self, vectors: &dyn Vectors<T>) -> (Quarry, u64) {
        let (products, least) = (self.products as f64, self.seen.rate + HARMLESS);
        let spare = SHARE * products - self.checks as f64;
        let boost = (USUAL_ACCURACY / self.accuracy.min(-1.0)).clamp(1.0, 4.0);
        // Where A is general, a looser tolerance may save too few products to pay for that.
        let share = SHORT.0 * if self.seen.is_general { 1.0 } else { boost };
        let cheap = (share * products).min(SHORT.1 / vectors.order() as f64);
        let (ratio, most) =
            if self.seen.is_general { SHORTER } else { (1.0, products.max(SHORTER.1)) };
        let root = self.extent.sqrt();
        let stiff = if root > ratio * products { most.min(0.5 * root) } else { 0.0 };
        let fewest = stiff.max(boost * FEWEST_STEPS).max(cheap);
        let is_faint = |rate| rate > least && rate < FAINT * self.extent;
        let thorough = self.pursuit() as f64 / 2.0;
        let (rate, steps) = match self.needed_decay {
            Some(rate) if rate < -HARMLESS && self.seen.edge < 0.0 => (rate.max(least), thorough),
            _ if self.local_rate.is_some_and(is_faint) => (least, thorough),
            _ if spare > fewest => (least, spare),
            _ => (self.seen.rate + self.harmful(), fewest),
        };
        (Quarry { rate, gain: dilution(vectors.cautious_order()) + BAD_LUCK }, steps as u64)
    }
}

/// The logarithm of the factor by which a random vector exceeds its share of one mode.
fn dilution(order: u64) -> f64 {
    0.5 * libm::log(order as f64)
}
