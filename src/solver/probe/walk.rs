//! A Krylov process that looks at A, and solves nothing.
//!
//! A step multiplies the share that a mode θ has of the latest vector by a factor that H gives. No
//! share exceeds 1, so once these factors have come to a gain g, the first vector had at most 1/g
//! of that mode. If it had more, the mode shows in H.

use super::spectrum::Spectrum;
use crate::accuracy::{Budget, Control, Fill, Growth, LOOSEST};
use crate::error::Result;
use crate::kernels::PerVector;
use crate::krylov::{Basis, Recurrence, STATE, normalise};
use crate::operator::Operator;
use crate::projected::{abscissa, eigenvalues};
use crate::scalar::Scalar;
use crate::solver::task::{FirstBlock, Problem, Scratch, Source, Standing, Work};
use num_complex::Complex64;

/// Exponential growth has half of its rise in the later half of the time, and a transient less than
/// this. Measured on the ladders among the random traps, and on `membrane`.
const STEADY: f64 = 0.4;
/// Fewer steps cannot tell a mode from a direction that grows only at first.
const SHORTEST_BLOCK: u64 = 3;

/// What a probe works with, and what it fills in.
pub(crate) struct Probe<'s, 'p, 'w, T: Scalar> {
    pub problem: &'s Problem<'p, T>,
    pub a: &'s mut dyn Operator<T>,
    pub known: &'s mut Spectrum,
    pub work: &'s mut Work<'w>,
    pub scratch: &'s mut Scratch<T>,
}

/// The logarithm of the factor by which a random vector exceeds its share of one mode.
pub(super) fn dilution(entries: u64) -> f64 {
    0.5 * libm::log(entries as f64)
}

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

/// Its basis is in the probe's scratch memory, so a new walk ends the one before.
pub(super) struct Walk {
    control: Control,
    restart: Restart,
    /// Whether the basis is to be extended, rather than started from [`STATE`].
    is_started: bool,
    /// The logarithm of the gain at the latest restart.
    level: f64,
    trail: PerVector<Position>,
    /// The largest real part of the latest Ritz values, if the abscissa is beyond `edge`.
    pub rightmost: f64,
    edge: f64,
}

impl Walk {
    /// From the unit vector in [`STATE`]. No Ritz value below `edge` is of interest.
    pub(super) fn new<T: Scalar>(probe: &mut Probe<T>, restart: Restart, edge: f64) -> Self {
        let basis = &mut probe.scratch.block.basis;
        probe.problem.reset(basis, probe.known.noise);
        basis.precision = LOOSEST.powi(3);
        basis.keep_any_remainder();
        let growth = Growth::new(basis.slots.count - 2);
        let control = Control::new(Budget::relative(LOOSEST), growth, 1.0, probe.problem.n);
        let (trail, rightmost) = (PerVector::new(), f64::NEG_INFINITY);
        Self { control, restart, is_started: false, level: 0.0, trail, rightmost, edge }
    }

    /// The same from an input.
    pub(super) fn from_input<T: Scalar>(
        probe: &mut Probe<T>,
        input: Source,
        restart: Restart,
        edge: f64,
    ) -> Result<Self> {
        normalise(probe.a.vectors(), input.id, input.norm, 1.0)?;
        Ok(Self::new(probe, restart, edge))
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
    pub(super) fn follow<T: Scalar>(
        &mut self,
        Probe { a, known, work, scratch, .. }: &mut Probe<T>,
        target: TargetEigenvalue,
        steps: u64,
        is_enough: impl Fn(&Self) -> bool,
    ) -> Result<Outcome> {
        let (end, a) = (a.products().saturating_add(steps), &mut **a);
        while !is_enough(self) {
            let (wanted, left) = (end.saturating_sub(a.products()), work.products_left(a));
            if wanted < SHORTEST_BLOCK {
                break;
            } else if left < SHORTEST_BLOCK {
                known.is_cut_short = true;
                return Ok(Outcome::CutShort);
            }
            let before = a.products();
            let outcome = self.block(a, &mut scratch.block, wanted.min(left), target)?;
            work.check_products += a.products() - before;
            work.tell(a, Standing { time: 1.0, residual: 0.0, done: 1.0 })?;
            if outcome != Outcome::Open {
                return Ok(outcome);
            } else if work.is_cancelled() {
                known.is_cut_short = true;
                return Ok(Outcome::CutShort);
            }
        }
        Ok(Outcome::Open)
    }

    /// Takes at most `steps` steps, and no more than fill the memory.
    fn block<T: Scalar>(
        &mut self,
        a: &mut dyn Operator<T>,
        block: &mut FirstBlock<T>,
        steps: u64,
        target: TargetEigenvalue,
    ) -> Result<Outcome> {
        let basis = &mut block.basis;
        if !std::mem::replace(&mut self.is_started, true) {
            basis.start(a, 1.0, None, None)?;
        }
        let (end, is_first) = (a.products().saturating_add(steps), basis.dimension() == 0);
        while basis.can_extend() && a.products() < end {
            basis.extend(a)?;
            let is_long_enough = is_first && basis.dimension() as u64 >= SHORTEST_BLOCK;
            if is_long_enough && is_clear(basis, self.level, target) {
                break;
            }
        }
        if basis.recurrence == Recurrence::Lanczos && !(is_first && basis.is_spoiled()) {
            return self.fold(a, basis, target);
        }

        // The residual of a solution that is not wanted need not be found sharply.
        let (is_wanted, level) = (self.restart == Restart::InTime, self.level);
        let fill = |basis: &_| Fill {
            is_last: is_wanted && !is_clear(basis, level, target),
            is_exhausted: true,
        };
        self.control.forget_errors();
        block.test(a.vectors(), &mut self.control, 0, fill)?;
        let small = &block.projection.small;
        if self.control.growth.abscissa > self.edge {
            self.rightmost = rightmost(eigenvalues(&small.h), self.control.growth.abscissa);
        }
        if is_clear(&block.basis, level, target) {
            return Ok(Outcome::Clear);
        } else if self.restart == Restart::FromLatest {
            return self.start_from_latest(a, &block.basis, target);
        }
        let (span, state) = (block.restart_time.span(), a.vectors().slot(STATE)?);
        let sum = block.set_sum(a.vectors(), (0, state), (span, &[1.0]), 1.0)?;
        a.vectors().assign(state, &sum.terms)?;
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
            let halfway =
                block.restart_time.estimate_at(&block.projection.small.frame, 0.5 * span)?.norm;
            self.trail.push(Position { time: 0.5 * span, height: libm::log(halfway) });
        }
        self.trail.push(Position { time: self.control.estimate.time, height });
        self.is_started = false;
        Ok(if is_last { Outcome::Ended } else { Outcome::Open })
    }

    /// Ends a block of Lanczos's recurrence, which needs only its last two vectors.
    fn fold<T: Scalar>(
        &mut self,
        a: &mut dyn Operator<T>,
        basis: &mut Basis<T>,
        target: TargetEigenvalue,
    ) -> Result<Outcome> {
        let (small, growth) = (&basis.small, &mut self.control.growth);
        self.rightmost = abscissa(&small.h, small.scale, growth.abscissa.min(0.0))?;
        growth.trust(self.rightmost, Growth::scatter(small));
        if is_clear(basis, self.level, target) {
            return Ok(Outcome::Clear);
        } else if basis.history.is_invariant {
            return Ok(Outcome::Ended);
        } else if !basis.is_spoiled() {
            basis.fold(basis.dimension());
            return Ok(Outcome::Open);
        }
        basis.tries_lanczos = false;
        if self.restart == Restart::InTime {
            return Ok(Outcome::Ended);
        }
        self.start_from_latest(a, basis, target)
    }

    fn start_from_latest<T: Scalar>(
        &mut self,
        a: &mut dyn Operator<T>,
        basis: &Basis<T>,
        target: TargetEigenvalue,
    ) -> Result<Outcome> {
        let gain = basis.small.h.log_gain(target.rate);
        (self.level, self.is_started) = (self.level + gain, false);
        normalise(a.vectors(), basis.latest(), 1.0, 1.0)?;
        Ok(if gain > 0.0 && gain.is_finite() { Outcome::Open } else { Outcome::Ended })
    }
}

/// Whether the basis rules out the target, after a gain of e to the power `level` before it.
fn is_clear<T: Scalar>(basis: &Basis<T>, level: f64, target: TargetEigenvalue) -> bool {
    target.gain.is_finite() && level + basis.small.h.log_gain(target.rate) >= target.gain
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
