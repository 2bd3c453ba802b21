//! A Krylov process that looks for growth, and solves nothing.
//!
//! A step multiplies the share that a mode θ has of the latest vector by a factor that H gives. No
//! share exceeds 1, so once these factors have come to a gain g, the first vector had at most 1/g
//! of that mode. If it had more, the mode shows in H.

use super::march::normalise;
use super::outputs::solution;
use crate::accuracy::{Budget, Control, Growth, Reach};
use crate::error::Result;
use crate::krylov::{Basis, Recurrence, STATE};
use crate::operator::Operator;
use crate::projected::{Schur, abscissa};
use crate::scalar::Scalar;
use crate::vectors::Id;

/// The relative error up to which the scout follows its vector in time, and that of its basis.
const TOLERANCE: f64 = 1e-2;
const PRECISION: f64 = 1e-6;
/// Exponential growth has half of its rise in the later half of the time. A transient has less.
const STEADY: f64 = 0.4;

/// Fewer steps cannot tell a mode from a direction that grows only at first.
pub(super) const SHORTEST_BLOCK: u64 = 3;

/// A mode, by its rate, and the logarithm of the gain that rules it out.
#[derive(Clone, Copy)]
pub(super) struct Quarry {
    pub rate: f64,
    pub gain: f64,
}

impl Quarry {
    pub(super) const NONE: Self = Self { rate: 0.0, gain: f64::INFINITY };
}

/// How a scout goes on when its memory is full, unless Lanczos's recurrence just does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Restart {
    /// From the solution a little later, whose norm is growth beyond doubt.
    InTime,
    /// From the latest vector, which keeps the gain.
    FromLatest,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    /// The quarry is ruled out.
    Clear,
    /// The last time has been reached, or a block has gained nothing.
    Ended,
    Open,
}

pub(super) struct Scout<T> {
    basis: Basis<T>,
    control: Control,
    restart: Restart,
    /// Whether the basis is to be extended, rather than started from [`STATE`].
    is_started: bool,
    /// The logarithm of the gain at the latest restart.
    level: f64,
    /// Times, with the logarithm of the solution's norm at each.
    trail: Vec<(f64, f64)>,
    /// The largest real part of the latest Ritz values, if the abscissa is beyond `edge`.
    pub rightmost: f64,
    edge: f64,
}

impl<T: Scalar> Scout<T> {
    /// From `start`, of this norm. `basis` is new, and no Ritz value below `edge` is of interest.
    pub(super) fn new(
        a: &mut dyn Operator<T>,
        mut basis: Basis<T>,
        (start, norm): (Id, f64),
        (restart, edge): (Restart, f64),
    ) -> Result<Self> {
        normalise(a, start, norm, 1.0)?;
        basis.precision = PRECISION;
        basis.keep_any_remainder();
        let growth = Growth::new(basis.slots.count - 2, 0.0);
        let control = Control::new(Budget::relative(TOLERANCE), growth, 1.0, a.vectors().order());
        let (trail, rightmost) = (Vec::new(), f64::NEG_INFINITY);
        let (is_started, level) = (false, 0.0);
        Ok(Self { basis, control, restart, is_started, level, trail, rightmost, edge })
    }

    /// What H has shown so far.
    pub(super) fn growth(&self) -> Growth {
        self.control.growth
    }

    /// The same, with the growth that the scout's own vector has had.
    pub(super) fn found(&self) -> Growth {
        let mut found = self.control.growth;
        found.witness(self.trail.iter().map(|point| point.1).fold(0.0, f64::max));
        found
    }

    /// The time that the solution has come to, and the logarithm of its norm there.
    pub(super) fn position(&self) -> (f64, f64) {
        self.trail.last().copied().unwrap_or((0.0, 0.0))
    }

    /// Whether that norm grows exponentially.
    pub(super) fn is_climbing(&self) -> bool {
        let (time, height) = self.position();
        let i = self.trail.partition_point(|point| point.0 < 0.5 * time);
        let Some(&after) = self.trail.get(i).filter(|_| height > 0.0) else { return false };
        let before = i.checked_sub(1).map_or((0.0, 0.0), |i| self.trail[i]);
        let slope = (after.1 - before.1) / (after.0 - before.0);
        height - (before.1 + slope * (0.5 * time - before.0)) > STEADY * height
    }

    /// Takes at most `steps` ≥ [`SHORTEST_BLOCK`] steps, and no more than fill the memory.
    pub(super) fn block(
        &mut self,
        a: &mut dyn Operator<T>,
        steps: u64,
        quarry: Quarry,
    ) -> Result<Outcome> {
        if !std::mem::replace(&mut self.is_started, true) {
            self.basis.start(a, 1.0, None, None)?;
        }
        let (end, is_first) = (a.products().saturating_add(steps), self.basis.order() == 0);
        while self.basis.can_extend() && a.products() < end {
            self.basis.extend(a)?;
            if is_first && self.basis.order() as u64 >= SHORTEST_BLOCK && self.is_clear(quarry) {
                break;
            }
        }
        if self.basis.recurrence == Recurrence::Lanczos && !(is_first && self.basis.is_spoiled()) {
            return self.fold(a, quarry);
        }

        let projection = self.basis.project(a.vectors())?;
        let is_clear = self.is_clear(quarry);
        // The residual of a solution that is not wanted need not be found sharply.
        let is_wanted = self.restart == Restart::InTime && !is_clear;
        self.control.forget_errors();
        let mut reach = Reach::find(&mut self.control, &projection.small, 0, [is_wanted, true])?;
        if self.control.growth.abscissa > self.edge {
            let schur = Schur::new(&projection.small.h);
            let parts = schur.iter().flat_map(Schur::ritz_values).map(|value| value.re);
            self.rightmost = parts.fold(f64::NEG_INFINITY, f64::max);
        }
        if is_clear {
            return Ok(Outcome::Clear);
        } else if self.restart == Restart::FromLatest {
            return self.start_from_latest(a, quarry);
        }
        let (span, state) = (reach.span(), a.vectors().slot(STATE)?);
        let terms = solution(a.vectors(), &projection, &mut reach, (span, &[1.0]), 1.0)?;
        a.vectors().assign(state, &terms)?;
        let length = a.vectors().norm(state)?;
        if !length.is_normal() {
            self.trail.push((1.0, f64::NEG_INFINITY));
            return Ok(Outcome::Ended);
        }
        normalise(a, state, length, 1.0)?;
        let is_last = span >= self.control.rest() || span == 0.0;
        self.control.account.time += span;
        // The solution has the mode's share multiplied by exp(rate · span).
        self.level += quarry.rate * span - libm::log(length);
        let height = self.position().1 + libm::log(length);
        if self.trail.is_empty() {
            let halfway = reach.account_at(&projection.small.frame, 0.5 * span)?.norm;
            self.trail.push((0.5 * span, libm::log(halfway)));
        }
        self.trail.push((self.control.account.time, height));
        self.is_started = false;
        Ok(if is_last { Outcome::Ended } else { Outcome::Open })
    }

    /// Ends a block of Lanczos's recurrence, which needs only its last two vectors.
    fn fold(&mut self, a: &mut dyn Operator<T>, quarry: Quarry) -> Result<Outcome> {
        let (small, growth) = (&self.basis.small, &mut self.control.growth);
        let edge = abscissa(&small.h, small.scale, growth.abscissa.min(0.0))?;
        growth.trust(edge, Growth::scatter(small));
        self.rightmost = edge;
        if self.is_clear(quarry) {
            return Ok(Outcome::Clear);
        } else if self.basis.history.is_invariant {
            return Ok(Outcome::Ended);
        } else if !self.basis.is_spoiled() {
            self.basis.fold(self.basis.order());
            return Ok(Outcome::Open);
        }
        self.basis.probes = false;
        if self.restart == Restart::InTime {
            return Ok(Outcome::Ended);
        }
        self.start_from_latest(a, quarry)
    }

    fn is_clear(&self, Quarry { rate, gain }: Quarry) -> bool {
        gain.is_finite() && self.level + self.basis.small.h.log_gain(rate) >= gain
    }

    fn start_from_latest(&mut self, a: &mut dyn Operator<T>, quarry: Quarry) -> Result<Outcome> {
        let gain = self.basis.small.h.log_gain(quarry.rate);
        (self.level, self.is_started) = (self.level + gain, false);
        normalise(a, self.basis.latest(), 1.0, 1.0)?;
        Ok(if gain > 0.0 && gain.is_finite() { Outcome::Open } else { Outcome::Ended })
    }
}
