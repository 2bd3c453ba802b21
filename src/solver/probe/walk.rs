//! A Krylov process that looks at A, and solves nothing.
//!
//! A step multiplies the share that a mode θ has of the latest vector by a factor that H gives. No
//! share exceeds 1, so once these factors have come to a gain g, the first vector had at most 1/g
//! of that mode. If it had more, the mode shows in H.

use crate::accuracy::{Budget, Control, Fill, Growth, LOOSEST, RestartTime};
use crate::error::Result;
use crate::krylov::{Basis, Recurrence, STATE, normalise};
use crate::operator::Operator;
use crate::projected::{abscissa, eigenvalues};
use crate::scalar::Scalar;
use crate::solver::task::{Source, Standing, Work};
use num_complex::Complex64;

/// Exponential growth has half of its rise in the later half of the time, and a transient less than
/// this. Measured on the ladders among the random traps, and on `membrane`.
const STEADY: f64 = 0.4;
/// Fewer steps cannot tell a mode from a direction that grows only at first.
const SHORTEST_BLOCK: u64 = 3;

/// Sets [`STATE`] to a random unit vector, and returns about the number of its entries.
pub(super) fn draw<T: Scalar>(a: &mut dyn Operator<T>) -> Result<u64> {
    let state = a.vectors().slot(STATE)?;
    let entries = a.vectors().randomise(state)?;
    let norm = a.vectors().norm(state)?;
    normalise(a.vectors(), state, norm, 1.0).map(|_| entries)
}

/// Extends a basis to this `dimension`, or as far as it goes.
pub(super) fn extend<T: Scalar>(
    a: &mut dyn Operator<T>,
    basis: &mut Basis<T>,
    dimension: usize,
) -> Result<()> {
    while basis.can_extend() && basis.dimension() < dimension {
        basis.extend(a)?;
    }
    Ok(())
}

/// An eigenvalue to rule out, and the logarithm of the gain that does so.
#[derive(Clone, Copy)]
pub(super) struct TargetEigenvalue {
    pub rate: f64,
    pub gain: f64,
}

impl TargetEigenvalue {
    pub(super) const NONE: Self = Self { rate: 0.0, gain: f64::INFINITY };
}

/// How a walk goes on when its memory is full, unless Lanczos's recurrence just does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Restart {
    /// From the solution a little later, whose norm is growth beyond doubt.
    InTime,
    /// From the latest vector, which keeps the gain.
    FromLatest,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    /// The target is ruled out.
    Clear,
    /// The last time has been reached, or a block has gained nothing.
    Ended,
    /// The limit on products or the monitor has stopped it.
    CutShort,
    Open,
}

/// A time, and the logarithm of the norm that the walk's first vector has come to by then.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    pub time: f64,
    pub height: f64,
}

pub(super) struct Walk<T> {
    basis: Basis<T>,
    control: Control,
    restart: Restart,
    /// Whether the basis is to be extended, rather than started from [`STATE`].
    is_started: bool,
    /// The logarithm of the gain at the latest restart.
    level: f64,
    trail: Vec<Position>,
    /// The largest real part of the latest Ritz values, if the abscissa is beyond `edge`.
    pub rightmost: f64,
    edge: f64,
}

impl<T: Scalar> Walk<T> {
    /// From the unit vector in [`STATE`]. No Ritz value below `edge` is of interest.
    pub(super) fn new(mut basis: Basis<T>, n: u64, restart: Restart, edge: f64) -> Self {
        basis.precision = LOOSEST.powi(3);
        basis.keep_any_remainder();
        let growth = Growth::new(basis.slots.count - 2);
        let control = Control::new(Budget::relative(LOOSEST), growth, 1.0, n);
        let (trail, rightmost) = (Vec::new(), f64::NEG_INFINITY);
        Self { basis, control, restart, is_started: false, level: 0.0, trail, rightmost, edge }
    }

    /// The same from an input.
    pub(super) fn from_input(
        a: &mut dyn Operator<T>,
        input: Source,
        basis: Basis<T>,
        restart: Restart,
        edge: f64,
    ) -> Result<Self> {
        normalise(a.vectors(), input.id, input.norm, 1.0)?;
        Ok(Self::new(basis, a.vectors().order(), restart, edge))
    }

    /// What H has shown so far.
    pub(super) fn growth(&self) -> Growth {
        self.control.growth
    }

    /// The logarithm of the most that the walk's own vector has grown.
    pub(super) fn peak(&self) -> f64 {
        self.trail.iter().map(|position| position.height).fold(0.0, f64::max)
    }

    /// What H has shown, and the walk's own vector.
    pub(super) fn found(&self) -> Growth {
        let mut found = self.control.growth;
        found.witness(self.peak());
        found
    }

    pub(super) fn position(&self) -> Position {
        self.trail.last().copied().unwrap_or_default()
    }

    /// Whether the norm grows exponentially.
    pub(super) fn is_climbing(&self) -> bool {
        let Position { time, height } = self.position();
        let i = self.trail.partition_point(|position| position.time < 0.5 * time);
        let Some(&after) = self.trail.get(i).filter(|_| height > 0.0) else { return false };
        let before = i.checked_sub(1).map_or(Position::default(), |i| self.trail[i]);
        let slope = (after.height - before.height) / (after.time - before.time);
        height - (before.height + slope * (0.5 * time - before.time)) > STEADY * height
    }

    /// Takes up to `steps` steps, until there is an outcome or the walk `is_enough`.
    pub(super) fn follow(
        &mut self,
        a: &mut dyn Operator<T>,
        work: &mut Work,
        target: TargetEigenvalue,
        steps: u64,
        is_enough: impl Fn(&Self) -> bool,
    ) -> Result<Outcome> {
        let end = a.products().saturating_add(steps);
        while !is_enough(self) {
            let (wanted, left) = (end.saturating_sub(a.products()), work.products_left(a));
            if wanted < SHORTEST_BLOCK {
                break;
            } else if left < SHORTEST_BLOCK {
                return Ok(Outcome::CutShort);
            }
            let before = a.products();
            let outcome = self.block(a, wanted.min(left), target)?;
            work.check_products += a.products() - before;
            work.tell(a, Standing { time: 1.0, residual: 0.0, done: 1.0 })?;
            if outcome != Outcome::Open {
                return Ok(outcome);
            } else if work.is_cancelled() {
                return Ok(Outcome::CutShort);
            }
        }
        Ok(Outcome::Open)
    }

    /// Takes at most `steps` steps, and no more than fill the memory.
    fn block(
        &mut self,
        a: &mut dyn Operator<T>,
        steps: u64,
        target: TargetEigenvalue,
    ) -> Result<Outcome> {
        if !std::mem::replace(&mut self.is_started, true) {
            self.basis.start(a, 1.0, None, None)?;
        }
        let (end, is_first) = (a.products().saturating_add(steps), self.basis.dimension() == 0);
        while self.basis.can_extend() && a.products() < end {
            self.basis.extend(a)?;
            let is_long_enough = is_first && self.basis.dimension() as u64 >= SHORTEST_BLOCK;
            if is_long_enough && self.is_clear(target) {
                break;
            }
        }
        if self.basis.recurrence == Recurrence::Lanczos && !(is_first && self.basis.is_spoiled()) {
            return self.fold(a, target);
        }

        let projection = self.basis.project(a.vectors())?;
        let (small, is_clear) = (&projection.small, self.is_clear(target));
        // The residual of a solution that is not wanted need not be found sharply.
        let is_wanted = self.restart == Restart::InTime && !is_clear;
        self.control.forget_errors();
        let mut restart_time = RestartTime::find(
            &mut self.control,
            small,
            0,
            Fill { is_last: is_wanted, is_exhausted: true },
        )?;
        if self.control.growth.abscissa > self.edge {
            self.rightmost = rightmost(eigenvalues(&small.h), self.control.growth.abscissa);
        }
        if is_clear {
            return Ok(Outcome::Clear);
        } else if self.restart == Restart::FromLatest {
            return self.start_from_latest(a, target);
        }
        let (span, state) = (restart_time.span(), a.vectors().slot(STATE)?);
        let c = restart_time.flow.read(span, &[1.0])?;
        a.vectors().assign(state, &projection.terms(&c, small.frame.beta))?;
        let length = a.vectors().norm(state)?;
        if !length.is_normal() {
            self.trail.push(Position { time: 1.0, height: f64::NEG_INFINITY });
            return Ok(Outcome::Ended);
        }
        normalise(a.vectors(), state, length, 1.0)?;
        let is_last = span >= self.control.rest() || span == 0.0;
        self.control.estimate.time += span;
        // The solution has the mode's share multiplied by exp(rate · span).
        self.level += target.rate * span - libm::log(length);
        let height = self.position().height + libm::log(length);
        if self.trail.is_empty() {
            let halfway = restart_time.estimate_at(&small.frame, 0.5 * span)?.norm;
            self.trail.push(Position { time: 0.5 * span, height: libm::log(halfway) });
        }
        self.trail.push(Position { time: self.control.estimate.time, height });
        self.is_started = false;
        Ok(if is_last { Outcome::Ended } else { Outcome::Open })
    }

    /// Ends a block of Lanczos's recurrence, which needs only its last two vectors.
    fn fold(&mut self, a: &mut dyn Operator<T>, target: TargetEigenvalue) -> Result<Outcome> {
        let (small, growth) = (&self.basis.small, &mut self.control.growth);
        self.rightmost = abscissa(&small.h, small.scale, growth.abscissa.min(0.0))?;
        growth.trust(self.rightmost, Growth::scatter(small));
        if self.is_clear(target) {
            return Ok(Outcome::Clear);
        } else if self.basis.history.is_invariant {
            return Ok(Outcome::Ended);
        } else if !self.basis.is_spoiled() {
            self.basis.fold(self.basis.dimension());
            return Ok(Outcome::Open);
        }
        self.basis.tries_lanczos = false;
        if self.restart == Restart::InTime {
            return Ok(Outcome::Ended);
        }
        self.start_from_latest(a, target)
    }

    fn is_clear(&self, TargetEigenvalue { rate, gain }: TargetEigenvalue) -> bool {
        gain.is_finite() && self.level + self.basis.small.h.log_gain(rate) >= gain
    }

    fn start_from_latest(
        &mut self,
        a: &mut dyn Operator<T>,
        target: TargetEigenvalue,
    ) -> Result<Outcome> {
        let gain = self.basis.small.h.log_gain(target.rate);
        (self.level, self.is_started) = (self.level + gain, false);
        normalise(a.vectors(), self.basis.latest(), 1.0, 1.0)?;
        Ok(if gain > 0.0 && gain.is_finite() { Outcome::Open } else { Outcome::Ended })
    }
}

/// The largest real part of the Ritz values. If they could not be found, the `abscissa` bounds it.
fn rightmost(ritz_values: Option<Vec<Complex64>>, abscissa: f64) -> f64 {
    let Some(values) = ritz_values else { return abscissa };
    values.iter().map(|value| value.re).fold(f64::NEG_INFINITY, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::projected::Hessenberg;

    #[test]
    fn ritz_values_that_were_not_found_do_not_pass_for_decay() {
        assert_eq!(rightmost(None, 40.0), 40.0);
    }

    #[test]
    fn growth_shows_in_a_cyclic_shift_which_stalls_the_plain_qr_algorithm() {
        let mut h = Hessenberg::default();
        for j in 0..8 {
            let column: Vec<_> = (0..=j).map(|i| 50.0 * f64::from(i == 0 && j == 7)).collect();
            h.push(&column, 50.0).unwrap();
        }
        assert!((rightmost(eigenvalues(&h), 60.0) - 50.0).abs() < 1e-10);
    }
}
