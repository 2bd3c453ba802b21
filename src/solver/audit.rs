//! Whether A holds growth, or a slow mode, that the inputs hid from the solve.
//!
//! The errors were carried along by what the solve's own bases showed of A. A random vector has a
//! share of every mode, so a [`Scout`] from one shows the rest. If that is much, a scout from each
//! input tells whether the solution comes to it at all: a block or a symmetry sector that nothing
//! enters does no harm. Neither leaves a trace in w.

use super::scout::{Outcome, Quarry, Restart, Scout};
use crate::accuracy::{Envelope, Growth};
use crate::error::Result;
use crate::krylov::{Basis, STATE};
use crate::operator::Operator;
use crate::projected::{SmallProblem, abscissa};
use crate::scalar::Scalar;
use crate::vectors::Id;

/// The residual comes late in a cycle, so that growth by e to this power is within the margins.
const HARMLESS: f64 = 3.0;
/// Growth by e to twice the logarithm of the accuracy is too, as is e for each step of the solve.
/// Beyond that it is sought with at least so many steps,
const FEWEST_STEPS: u64 = 6;
/// and short of it as far as this share of the solve's products goes, all checks included.
const SHARE: f64 = 0.08;
/// A looser tolerance than e to this power hides milder growth, which takes more steps to find.
const USUAL_ACCURACY: f64 = -13.8;
/// A Ritz value this far beyond all that the solve saw is a suspicion.
const SLIGHT: f64 = 0.5;
/// An exponent that is short of the abscissa may be too low by this share.
const DOUBT: f64 = 0.5;
/// A steep A is watched for the time in which its abscissa would give e to the first power. If the
/// random vector keeps growing, up to e to the second, the models of growth are not trusted.
const TRIAL: f64 = 6.0;
const CLIMB: f64 = 2.0;
/// Steps on short vectors cost little, and get this greater share, up to so many entries in all.
const SHORT: (f64, f64) = (0.3, 2e4);
/// A suspicion is followed up with so many times the solve's products, and so many more.
const PURSUIT: [u64; 2] = [4, 300];
/// An exponent has settled if twice the steps change it by less than 1 and this share of itself.
const SETTLED: f64 = 0.05;
/// Growth by e to this power more than was seen need not be measured any better.
const HOPELESS: f64 = 100.0;
/// The share of the tolerance that a hidden mode may take.
const NEGLIGIBLE: f64 = 0.03;

/// What the solve has allowed for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Seen {
    /// The logarithm of the growth that its errors were given.
    pub exponent: f64,
    /// The rate of the mode that lasts longest, and the right edge of the numerical range.
    pub rate: f64,
    pub edge: f64,
    /// The logarithm of the solution's last norm over its largest.
    pub decay: f64,
    /// Whether that edge is a good part of ‖Â‖, and errors were taken to grow far more slowly.
    pub is_steep: bool,
    /// Whether one basis has spanned the whole space, and served the whole time.
    pub is_whole: bool,
}

pub(super) enum Hidden {
    /// A mode that the inputs have a share of, and that outlasts all that the solve saw.
    Mode(Growth),
    /// Growth of an A that is not normal. Whether it meets the errors is not known.
    Transient,
}

/// A solve that has ended, in the time that runs from 0 to 1.
pub(super) struct Audit<'a, T> {
    /// Makes a new basis.
    pub basis: &'a dyn Fn() -> Basis<T>,
    /// Called after each block. It returns whether to give up.
    pub pause: &'a mut dyn FnMut(&mut dyn Operator<T>) -> Result<bool>,
    /// The inputs that are not zero, with their norms and their sizes in w if A were zero.
    pub inputs: &'a [(Id, f64, f64)],
    /// The time and the tolerance of each output.
    pub tolerances: &'a [(f64, f64)],
    pub seen: Seen,
    /// The logarithm of the tolerance, relative to the largest norm on the way.
    pub accuracy: f64,
    /// Where the tolerance is met only since errors decay: the slowest rate that would do.
    pub needed_decay: Option<f64>,
    /// The products before the solve itself, and the limit on all.
    pub checks: u64,
    pub max_products: u64,
}

impl<T: Scalar> Audit<'_, T> {
    /// Whether a bound on the growth leaves nothing to look for.
    pub(super) fn is_settled_by(&self, envelope: Envelope) -> bool {
        match self.needed_decay {
            Some(needed) => envelope.rate <= needed.max(self.seen.decay + HARMLESS),
            None => envelope.rate <= self.seen.rate + HARMLESS && !self.seen.is_steep || envelope.rate <= HARMLESS,
        }
    }

    /// Growth that the solve did not allow for, and that may matter. `glimpse` holds the first
    /// steps from the random vector, if they have been taken.
    pub(super) fn run(
        &mut self,
        a: &mut dyn Operator<T>,
        glimpse: Option<&SmallProblem<T>>,
    ) -> Result<Option<Hidden>> {
        let products = a.products() - self.checks;
        let pursuit = PURSUIT[0] * products + PURSUIT[1];
        let mut found = if self.seen.is_whole { None } else { self.search(a, glimpse, products, pursuit)? };
        let needed = self.needed_decay.filter(|_| found.is_none() && self.seen.edge >= 0.0);
        if let Some(needed) = needed {
            found = self.linger(a, needed, pursuit)?;
        }
        let Some(found) = found else { return Ok(None) };
        if std::env::var("DBG").is_ok() { eprintln!("found {found:?} seen {:?} K {products} now {}", self.seen, a.products()); }
        let seen = if needed.is_some() { self.seen.decay } else { self.seen.rate };
        let (rate, limit) = (found.lasting_rate(), seen + HARMLESS);
        let exponent = found.abscissa.min(found.exponent() + DOUBT * found.exponent().abs());
        let mut is_clear = rate > limit;
        for &(id, norm, size) in self.inputs.iter().filter(|_| rate > limit) {
            let excess = |&(time, tolerance): &(f64, f64)| {
                exponent - rate * (1.0 - time) + libm::log(size) - libm::log(NEGLIGIBLE * tolerance)
            };
            let gain = self.tolerances.iter().map(excess).fold(f64::MIN, f64::max);
            if gain <= 0.0 {
                continue;
            }
            let way = (Restart::FromLatest, if needed.is_some() { limit } else { f64::INFINITY });
            let mut scout = Scout::new(a, (self.basis)(), (id, norm), way)?;
            let shows = |scout: &Scout<T>| match needed {
                Some(_) => scout.rightmost > 0.5 * (limit + rate),
                None => scout.growth().lasting_rate() > limit,
            };
            let outcome = self.follow(a, &mut scout, Quarry { rate, gain }, pursuit, shows)?;
            if std::env::var("DBG").is_ok() { eprintln!("audit {:?} {outcome:?} gain {} now {}", scout.growth(), gain, a.products()); }
            // Short of a mode, only amplification that is not normal keeps the gain from rising.
            if shows(&scout) || outcome != Outcome::Clear && !scout.growth().is_general {
                return Ok(Some(Hidden::Mode(found)));
            }
            // Nor does the gain at one rate rule that out.
            is_clear &= outcome == Outcome::Clear && !scout.growth().is_seen();
        }
        Ok((!is_clear).then_some(Hidden::Transient))
    }

    /// A scout from the random vector.
    fn scout(&self, a: &mut dyn Operator<T>) -> Result<Scout<T>> {
        let state = a.vectors().slot(STATE)?;
        a.vectors().randomise(state)?;
        let norm = a.vectors().norm(state)?;
        Scout::new(a, (self.basis)(), (state, norm), (Restart::InTime, self.seen.edge + SLIGHT))
    }

    /// The growth from a random vector, if it is more than was allowed for, or too steep to trust.
    fn search(
        &mut self,
        a: &mut dyn Operator<T>,
        glimpse: Option<&SmallProblem<T>>,
        products: u64,
        pursuit: u64,
    ) -> Result<Option<Growth>> {
        let Seen { exponent, edge, is_steep, .. } = self.seen;
        let (limit, suspect) = (exponent + HARMLESS, edge + SLIGHT);
        let (quarry, steps) = self.plan(a.vectors().order(), products);
        if let Some(small) = glimpse.filter(|_| !is_steep)
            && small.h.log_gain(quarry.rate) >= quarry.gain
            && abscissa(&small.h, small.scale, suspect.min(limit))? <= suspect.min(limit)
        {
            return Ok(None);
        }

        let (mut scout, start) = (self.scout(a)?, a.products());
        let mut outcome = self.follow(a, &mut scout, quarry, steps, |_| false)?;
        let mut is_settled = false;
        if std::env::var("DBG").is_ok() { eprintln!("probe {:?} {:?} {} {outcome:?} seen {:?} {:?} K {products} now {}", scout.growth(), scout.position(), scout.rightmost, self.seen, self.needed_decay, a.products()); }
        // Twice the steps each time, until the suspicion is gone or the growth is known.
        loop {
            let (found, (time, height)) = (scout.found(), scout.position());
            let (before, spent) = (found.exponent(), a.products() - start);
            let is_unresolved = scout.rightmost > suspect.max(found.lasting_rate() + HARMLESS);
            let is_wider = found.abscissa > 2.0 * edge.max(0.0) + HARMLESS && spent < products;
            let is_open = is_unresolved || is_wider || !is_settled && (before > limit || scout.rightmost > suspect);
            let is_climbing = scout.is_climbing() && (is_steep || height > limit * time);
            let is_untried = is_steep && time * edge < TRIAL && found.is_general;
            let is_over = outcome == Outcome::Ended || scout.is_exact() || spent >= pursuit;
            let has_climbed = is_climbing && height > if is_steep { CLIMB } else { limit };
            if is_over || height > limit + HOPELESS || !is_open && (has_climbed || !is_climbing && !is_untried) {
                return Ok((before > limit || has_climbed).then_some(found));
            }
            outcome = self.follow(a, &mut scout, Quarry::NONE, spent.max(FEWEST_STEPS), |_| false)?;
            if a.products() == start + spent {
                outcome = Outcome::Ended;
            }
            is_settled = (scout.found().exponent() - before).abs() <= 1.0 + SETTLED * before.abs();
        }
    }

    /// The decay of a random vector, if it is slower than `needed`. This is for an A whose
    /// numerical range shows no decay, and takes a whole solve.
    fn linger(&mut self, a: &mut dyn Operator<T>, needed: f64, steps: u64) -> Result<Option<Growth>> {
        let mut scout = self.scout(a)?;
        self.follow(a, &mut scout, Quarry::NONE, steps, |_| false)?;
        let (time, height) = scout.position();
        let rate = match time > 0.0 {
            true => (height + 0.5 * libm::log(a.vectors().order() as f64)) / time,
            false => scout.rightmost,
        };
        let mut found = Growth::new(0, 0.0);
        found.trust(rate.min(0.0), 0.0);
        Ok((found.exponent() > needed.max(self.seen.decay + HARMLESS)).then_some(found))
    }

    /// What the scout from the random vector is to rule out, and the most steps that it may take.
    fn plan(&self, order: u64, products: u64) -> (Quarry, u64) {
        let boost = (USUAL_ACCURACY / self.accuracy.min(-1.0)).clamp(1.0, 4.0);
        let whole = boost * boost * products as f64;
        let spare = ((SHARE * whole) as u64).saturating_sub(self.checks);
        let cheap = (SHORT.0 * whole).min(SHORT.1 / order as f64) as u64;
        let (fewest, least) = ((boost * FEWEST_STEPS as f64) as u64, self.seen.rate + HARMLESS);
        let (rate, steps) = match self.needed_decay {
            Some(rate) if rate < -HARMLESS && self.seen.edge < 0.0 => (rate.max(least), products.max(PURSUIT[1])),
            _ if spare > fewest.max(cheap) => (least, spare),
            _ => {
                let harmful = (products as f64).min(-self.accuracy);
                (least.max(self.seen.rate + harmful), fewest.max(cheap))
            }
        };
        (Quarry { rate, gain: 0.5 * libm::log(order as f64) }, steps)
    }

    /// Lets a scout take up to `steps` steps, until it has an outcome or `is_enough`.
    fn follow(
        &mut self,
        a: &mut dyn Operator<T>,
        scout: &mut Scout<T>,
        quarry: Quarry,
        steps: u64,
        is_enough: impl Fn(&Scout<T>) -> bool,
    ) -> Result<Outcome> {
        let end = a.products().saturating_add(steps);
        while a.products() < end && !is_enough(scout) {
            if a.products() >= self.max_products {
                return Ok(Outcome::Ended);
            }
            let left = end.min(self.max_products) - a.products();
            let outcome = scout.block(a, left, quarry)?;
            if (self.pause)(a)? {
                self.max_products = 0;
            }
            if outcome != Outcome::Open {
                return Ok(outcome);
            }
        }
        Ok(Outcome::Open)
    }
}
