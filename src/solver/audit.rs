//! Whether A holds growth, or a slow mode, that the inputs hid from the solve.
//!
//! The errors were carried along by what the solve's own bases showed of A. A random vector has a
//! share of every mode, so a [search](super::search) from one shows the rest. If that is much, a
//! scout from each input tells whether the solution comes to it at all: a block or a symmetry sector
//! that nothing enters does no harm. Neither leaves a trace in w.

use super::scout::{Outcome, Quarry, Restart, SHORTEST_BLOCK, Scout};
use crate::accuracy::Growth;
use crate::error::Result;
use crate::krylov::Basis;
use crate::operator::Operator;
use crate::projected::SmallProblem;
use crate::scalar::Scalar;
use crate::vectors::Id;

/// The residual comes late in a cycle, so that growth by e to this power is within the margins.
pub(super) const HARMLESS: f64 = 3.0;
/// Diffusion and transport keep the abscissa below this share of ‖Â‖.
pub(super) const STEEP: f64 = 0.1;
/// A suspicion is followed up with so many times the solve's products, and so many more.
const PURSUIT: [u64; 2] = [4, 300];
/// An exponent that is short of the abscissa may be too low by this share.
const DOUBT: f64 = 0.5;
/// A stricter solve reveals what grows by up to e to this power more than was seen.
const REVEALED: f64 = 7.0;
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
    pub has_growth: bool,
    /// Whether A is neither Hermitian nor skew.
    pub is_general: bool,
    /// Whether the edge is a good part of ‖Â‖, and errors were taken to grow more slowly.
    pub is_steep: bool,
    /// Whether one basis has spanned the whole space, and served the whole time.
    pub is_whole: bool,
    /// Whether rows for polynomial forcing were in the basis, which can hide the edge.
    pub is_masked: bool,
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
    /// About ‖Â‖, also beyond the solve's bases.
    pub extent: f64,
    /// See [`crate::accuracy::Rates::local`].
    pub local_rate: Option<f64>,
    /// The products of the solve itself, those before it, and the limit on all.
    pub products: u64,
    pub checks: u64,
    pub max_products: u64,
    /// The entries that the first steps started from, where they could not start from all.
    pub glimpsed: u64,
    /// The exponent of the growth that the errors' margins cover: at most [`HARMLESS`].
    pub margin: f64,
    /// The logarithm of the most that the search's own vector has grown.
    pub witnessed: f64,
    /// Whether the search has shown that A is not dissipative, however little that matters.
    pub has_found_growth: bool,
}

impl<T: Scalar> Audit<'_, T> {
    /// Whether a bound on the rate of growth leaves nothing to look for.
    pub(super) fn is_settled_by(&self, rate: f64) -> bool {
        rate <= match self.needed_decay {
            Some(needed) => needed.max(self.seen.decay + HARMLESS),
            None if self.seen.is_steep => HARMLESS,
            None => self.seen.rate + self.margin,
        }
    }

    /// Growth that the solve did not allow for, and that may matter. `glimpse` holds the first
    /// steps from the random vector, if they have been taken.
    pub(super) fn run(
        &mut self,
        a: &mut dyn Operator<T>,
        glimpse: Option<&SmallProblem<T>>,
    ) -> Result<Option<Hidden>> {
        if !self.seen.is_whole
            && let Some(found) = self.search(a, glimpse)?
        {
            return self.trace(a, found, self.seen.rate + self.margin, false);
        }
        if let Some(needed) = self.needed_decay.filter(|_| self.seen.has_growth)
            && let Some(found) = self.linger(a, needed)?
        {
            // A basis that spans the whole space has come to every mode.
            return match self.seen.is_whole {
                true => Ok(Some(Hidden::Mode(found))),
                false => self.trace(a, found, self.seen.decay + HARMLESS, true),
            };
        }
        Ok(None)
    }

    /// Whether the inputs come to the growth that was `found`, in a mode beyond the rate `limit`.
    /// A mode that `decays` shows only as a Ritz value.
    fn trace(
        &mut self,
        a: &mut dyn Operator<T>,
        found: Growth,
        limit: f64,
        decays: bool,
    ) -> Result<Option<Hidden>> {
        let rate = found.lasting_rate();
        if rate <= limit {
            return Ok(Some(Hidden::Transient));
        }
        let exponent = found.abscissa.min(found.exponent() + DOUBT * found.exponent().abs());
        let shows = |scout: &Scout<T>| match decays {
            true => scout.rightmost > 0.5 * (limit + rate),
            false => scout.growth().lasting_rate() > limit,
        };
        let mut is_clear = true;
        for &(id, norm, size) in self.inputs {
            let excess = |&(time, tolerance): &(f64, f64)| {
                exponent - rate * (1.0 - time) + libm::log(size) - libm::log(NEGLIGIBLE * tolerance)
            };
            let gain = self.tolerances.iter().map(excess).fold(f64::MIN, f64::max);
            if gain <= 0.0 {
                continue;
            }
            let way = (Restart::FromLatest, if decays { limit } else { f64::INFINITY });
            let mut scout = Scout::new(a, (self.basis)(), (id, norm), way)?;
            let outcome =
                self.follow(a, &mut scout, Quarry { rate, gain }, self.pursuit(), shows)?;
            // Short of a mode, only amplification that is not normal keeps the gain from rising,
            let may_be_transient =
                scout.growth().is_general && self.witnessed < self.seen.exponent + REVEALED;
            if shows(&scout) || outcome != Outcome::Clear && !may_be_transient {
                return Ok(Some(Hidden::Mode(found)));
            }
            // and the gain at one rate does not rule that out.
            is_clear &= outcome == Outcome::Clear && !scout.growth().is_seen();
        }
        Ok((!is_clear).then_some(Hidden::Transient))
    }

    pub(super) fn pursuit(&self) -> u64 {
        PURSUIT[0] * self.products + PURSUIT[1]
    }

    /// Lets a scout take up to `steps` steps, until it has an outcome or `is_enough`.
    pub(super) fn follow(
        &mut self,
        a: &mut dyn Operator<T>,
        scout: &mut Scout<T>,
        quarry: Quarry,
        steps: u64,
        is_enough: impl Fn(&Scout<T>) -> bool,
    ) -> Result<Outcome> {
        let end = a.products().saturating_add(steps).min(self.max_products);
        while !is_enough(scout) {
            let left = end.saturating_sub(a.products());
            if left < SHORTEST_BLOCK {
                return Ok(if end == self.max_products { Outcome::Ended } else { Outcome::Open });
            }
            let outcome = scout.block(a, left, quarry)?;
            if (self.pause)(a)? {
                self.max_products = 0;
                return Ok(Outcome::Ended);
            } else if outcome != Outcome::Open {
                return Ok(outcome);
            }
        }
        Ok(Outcome::Open)
    }
}
