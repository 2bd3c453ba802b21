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
/// A suspicion is followed up with so many times the solve's products, and so many more.
const PURSUIT: [u64; 2] = [4, 300];
/// An exponent has settled if twice the steps change it by less than 1 and this share of itself.
const SETTLED: f64 = 0.05;
/// Growth by e to this power more than was seen need not be measured any better.
const HOPELESS: f64 = 100.0;
/// The share of the tolerance that a hidden mode may take.
const NEGLIGIBLE: f64 = 0.03;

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
    /// The logarithm of the growth that the errors were given, and its rate.
    pub seen: (f64, f64),
    /// That of the tolerance, relative to the largest norm on the way.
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
        envelope.rate <= self.needed_decay.unwrap_or(0.0).max(self.seen.1 + HARMLESS)
    }

    /// Growth that the solve did not see and that matters. `glimpse` holds the first steps from the
    /// random vector, if they have been taken.
    pub(super) fn run(
        &mut self,
        a: &mut dyn Operator<T>,
        glimpse: Option<&SmallProblem<T>>,
    ) -> Result<Option<Growth>> {
        let products = a.products() - self.checks;
        let pursuit = PURSUIT[0] * products + PURSUIT[1];
        let Some((found, rate)) = self.search(a, glimpse, products, pursuit)? else {
            return Ok(None);
        };
        if std::env::var("DBG").is_ok() {
            eprintln!(
                "found {found:?} {rate} seen {:?} K {products} now {}",
                self.seen,
                a.products()
            );
        }
        for &(id, norm, size) in self.inputs {
            let excess = |&(time, tolerance): &(f64, f64)| {
                let growth = found.exponent() - found.lasting_rate() * (1.0 - time);
                growth + libm::log(size) - libm::log(NEGLIGIBLE * tolerance)
            };
            let gain = self.tolerances.iter().map(excess).fold(0.0, f64::max);
            if gain > 0.0 && !self.is_clear(a, (id, norm), Quarry { rate, gain }, pursuit)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// The growth from a random vector, and the rate of its mode, if it is more than was seen.
    fn search(
        &mut self,
        a: &mut dyn Operator<T>,
        glimpse: Option<&SmallProblem<T>>,
        products: u64,
        pursuit: u64,
    ) -> Result<Option<(Growth, f64)>> {
        let (limit, gain) = (self.seen.0 + HARMLESS, 0.5 * libm::log(a.vectors().order() as f64));
        let spare = ((SHARE * products as f64) as u64).saturating_sub(self.checks);
        let (rate, steps) = match self.needed_decay {
            Some(rate) => (rate.max(self.seen.1 + HARMLESS), products.max(PURSUIT[1])),
            None if spare > FEWEST_STEPS => (self.seen.1 + HARMLESS, spare),
            None => {
                let harmful = (products as f64).min(-2.0 * self.accuracy).max(HARMLESS);
                (self.seen.1 + harmful, FEWEST_STEPS)
            }
        };
        if let Some(small) = glimpse
            && small.h.log_gain(rate) >= gain
            && abscissa(&small.h, small.scale, limit)? <= limit
        {
            return Ok(None);
        }

        let state = a.vectors().slot(STATE)?;
        a.vectors().randomise(state)?;
        let norm = a.vectors().norm(state)?;
        let mut scout = Scout::new(a, (self.basis)(), (state, norm), Restart::InTime)?;
        let (start, mut quarry) = (a.products(), Quarry { rate, gain });
        let exponent = |scout: &Scout<T>| scout.growth().exponent().max(height(scout));
        let mut outcome = self.follow(a, &mut scout, quarry, steps, |_| false)?;
        let mut is_settled = false;
        if std::env::var("DBG").is_ok() {
            eprintln!(
                "probe {:?} {:?} {outcome:?} seen {:?} K {products} now {}",
                scout.growth(),
                scout.peak,
                self.seen,
                a.products()
            );
        }
        while exponent(&scout) > limit && !is_settled && outcome != Outcome::Ended {
            let (before, spent) = (exponent(&scout), a.products() - start);
            if spent >= pursuit || height(&scout) > limit + HOPELESS || scout.is_exact() {
                break;
            }
            quarry.gain = f64::INFINITY;
            outcome = self.follow(a, &mut scout, quarry, spent.max(FEWEST_STEPS), |_| false)?;
            is_settled = (exponent(&scout) - before).abs() <= 1.0 + SETTLED * before.abs();
        }
        if exponent(&scout) <= limit {
            return Ok(None);
        }
        let (mut found, (height, time)) = (scout.growth(), scout.peak);
        let rate = if height > 0.0 { height / time } else { f64::NEG_INFINITY };
        let is_rising = !is_settled && outcome != Outcome::Ended;
        found.witness(height, if is_rising { rate } else { 0.0 });
        Ok(Some((found, found.lasting_rate().max(rate))))
    }

    /// Whether `input` has too little of the quarry to matter.
    fn is_clear(
        &mut self,
        a: &mut dyn Operator<T>,
        input: (Id, f64),
        quarry: Quarry,
        steps: u64,
    ) -> Result<bool> {
        let mut scout = Scout::new(a, (self.basis)(), input, Restart::FromLatest)?;
        let limit = self.seen.1 + HARMLESS;
        let shows = |scout: &Scout<T>| scout.growth().lasting_rate() > limit;
        let outcome = self.follow(a, &mut scout, quarry, steps, shows)?;
        if std::env::var("DBG").is_ok() {
            eprintln!(
                "audit {:?} {outcome:?} gain {} now {}",
                scout.growth(),
                quarry.gain,
                a.products()
            );
        }
        Ok(outcome == Outcome::Clear && !shows(&scout))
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

/// The logarithm of the growth that the scout's own vector has had, if any.
fn height<T: Scalar>(scout: &Scout<T>) -> f64 {
    if scout.peak.0 > 0.0 { scout.peak.0 } else { f64::NEG_INFINITY }
}
