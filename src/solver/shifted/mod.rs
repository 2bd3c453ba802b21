//! Shift-and-invert: Arnoldi's method with B = (M − γA)⁻¹ M in place of A.
//!
//! Van den Eshof and Hochbruck, SIAM J. Sci. Comput. 27, 2006. The steps do not depend on ‖A‖. The
//! outputs go in groups that one γ serves ([`shift`]). For each, [`cycle`] goes from time 0, until
//! the error function is small on all that is known of the [`spectrum`], and [`sums`] adds its
//! blocks to the outputs. A spectrum that the method cannot cover ends in [`Status::Inaccurate`].

mod cycle;
mod shift;
mod spectrum;
mod sums;

pub(super) use shift::Kept;

use super::Method;
use super::settings::Settings;
use super::solve::{Job, measure_inputs};
use crate::error::{Error, Result, Status};
use crate::krylov::Prelude;
use crate::operator::{Factored, Forcing, Inverse, Operator, Solves};
use crate::scalar::Scalar;
use crate::vectors::Id;
use cycle::{Cycle, End};
use shift::{Group, groups};
use spectrum::Survey;

/// The fewest slots for the basis.
const SMALLEST_BASIS: usize = 5;
/// The tries at a group: with another γ, or with more of the spectrum known.
const MOST_TRIES: usize = 6;
/// The factors on a γ for which M − γA is singular, and for which it is indefinite.
const OTHER_SHIFT: [f64; 2] = [0.7, 0.25];
/// About the solves of a call: so many for each factor of e in the tolerance, and so many more.
const SOLVES: [f64; 2] = [1.0, 3.0];
/// Errors that grow by more than e to this power are not put down to rounding.
const AMPLIFIED: f64 = 5.0;

/// v with its norm, and the columns of u that are not zero.
struct Inputs<T> {
    v: (Id, f64),
    forcing: Vec<(usize, Forcing<T>)>,
}

/// The slots for vectors of length `order`, with so many columns of u.
pub(super) fn slots(settings: &Settings, order: u64, terms: usize) -> usize {
    let others = terms.saturating_add(Inverse::<f64>::SCRATCH);
    settings.slots(order.saturating_add(others as u64)).max(others.saturating_add(SMALLEST_BASIS))
}

impl<T: Scalar> Job<'_, '_, T> {
    /// `ids` are v, and then the columns of u. `None` if there is nothing to solve, or if
    /// [`Method::Auto`] does better with products.
    pub(super) fn invert(
        &mut self,
        b: &mut Inverse<T>,
        kept: &mut Kept,
        ids: &[Id],
    ) -> Result<Option<Result<()>>> {
        let norms = measure_inputs(b.pencil.a.vectors(), ids)?;
        let v = (ids[0], measure_inputs(b.vectors(), &ids[..1])?[0]);
        let inputs = Inputs { v, forcing: self.forcing(&ids[1..], &norms[1..])? };
        if self.time == T::ZERO || v.1 == 0.0 && inputs.forcing.is_empty() {
            return Ok(None);
        } else if self.settings.shift * self.time.re().signum() < 0.0 && self.time.re() != 0.0 {
            return Err(Error::argument("the shift gamma must have the sign of t"));
        }
        let (terms, all) =
            (ids.len() - 1, slots(&self.settings, b.vectors().order(), ids.len() - 1));
        let mut survey = Survey::new(self.time, &self.settings, all - b.scratch.len() - terms);
        let groups = groups(&self.outputs, Prelude::length(&inputs.forcing));
        if self.settings.method == Method::Auto && !self.gains(b, &mut survey, &groups, *kept)? {
            return Ok(None);
        }

        // Only now, since taking a slot pays for the pages of all before it.
        for (i, slot) in (all - b.scratch.len()..all).enumerate() {
            b.scratch[i] = b.vectors().slot(slot)?;
        }
        self.reset(b.vectors(), v, groups[0].outputs.start)?;
        let (mut is_proven, mut is_estimate, mut amplifies) = (true, false, false);
        for (i, group) in groups.iter().enumerate() {
            self.watch.term = (i, groups.len());
            let end = match self.watch.is_cancelled {
                true => End::Stopped(Error::new(Status::Cancelled, "the monitor cancelled")),
                false => self.serve(b, (&mut survey, kept), &inputs, group)?,
            };
            match end {
                End::Done(own) => {
                    is_proven &= own.is_proven;
                    is_estimate |= own.is_estimate;
                    amplifies |= own.growth > AMPLIFIED;
                }
                End::Stopped(cause) => {
                    self.stop(b.vectors(), v, group.outputs.start, None)?;
                    return Ok(Some(Err(cause)));
                }
                _ => return self.give_up(b, v, group.outputs.start).map(Some),
            }
        }
        self.summarise(self.outputs.len(), self.watch.last_time);
        is_estimate |= !is_proven && b.vectors().lacks().random;
        (self.report.is_proven, self.report.is_estimate) = (is_proven, is_estimate);
        Ok(Some(self.verdict(amplifies, !b.has_factors())))
    }

    /// Whether solves promise to be faster than products.
    fn gains(
        &self,
        b: &mut Inverse<T>,
        survey: &mut Survey<T>,
        groups: &[Group],
        kept: Kept,
    ) -> Result<bool> {
        let Solves::Factors(factors, stored, limit) = &mut b.by else {
            return Ok(b.pencil.mass.is_some() || survey.suits_solves(&mut b.pencil)?);
        };
        let gamma = kept.choose(&self.settings, self.time, &groups[groups.len() - 1]).gamma;
        let steps = SOLVES[0] * shift::digits(&self.settings) + SOLVES[1];
        let solves = steps * groups.iter().map(Group::effort).sum::<f64>();
        Ok(factors.pays(*stored, self.time, gamma, solves, *limit))
    }

    /// Solves for one group, with a γ that works.
    fn serve(
        &mut self,
        b: &mut Inverse<T>,
        (survey, kept): (&mut Survey<T>, &mut Kept),
        inputs: &Inputs<T>,
        group: &Group,
    ) -> Result<End> {
        let (is_free, mut found) = (self.settings.shift == 0.0, Vec::new());
        let mut shift = kept.choose(&self.settings, self.time, group);
        let mut has_moved = !is_free;
        for left in (0..MOST_TRIES).rev() {
            let may_move = is_free && left > MOST_TRIES / 2;
            let factored = b.shift(shift.gamma)?;
            if factored == Factored::Singular && is_free && left == 0 {
                break;
            } else if factored == Factored::Singular && !is_free {
                let message = format!("M - gamma A is singular for gamma = {:e}", shift.gamma);
                return Err(Error::argument(message));
            } else if factored == Factored::Singular || factored == Factored::Indefinite && may_move
            {
                shift.gamma *= OTHER_SHIFT[usize::from(factored == Factored::Indefinite)];
                continue;
            }
            let sigma = self.time.times(group.last).over(shift.gamma);
            let outcome =
                survey.spectrum(b, (factored, sigma), group.last).and_then(|mut spectrum| {
                    spectrum.points.extend(&found);
                    Cycle::run(self, b, (&spectrum, sigma), inputs, (group, survey.slots))
                });
            // The caller's solve shows a singular matrix only by what it gives.
            let seems_singular = match &outcome {
                Err(error) => error.status() == Status::NotFinite && b.solves > 0,
                Ok(_) => b.is_near_singular(),
            };
            match outcome {
                _ if seems_singular && left > 0 && !std::mem::replace(&mut has_moved, true) => {
                    shift.gamma *= OTHER_SHIFT[0];
                }
                // B can overflow where the solution does not.
                Err(error)
                    if error.status() == Status::Overflow || seems_singular && b.has_factors() =>
                {
                    return Ok(End::Unsuitable);
                }
                Ok(End::Outgrown(points)) if left > 0 => found.extend(points),
                outcome => {
                    *kept = shift;
                    return outcome;
                }
            }
            self.report.steps.rejected += 1;
        }
        Ok(End::Unsuitable)
    }

    /// The outputs from `done` on have no digit.
    fn give_up(&mut self, b: &mut Inverse<T>, v: (Id, f64), done: usize) -> Result<Result<()>> {
        self.stop(b.vectors(), v, done, None)?;
        self.outputs[done..].iter_mut().for_each(|output| output.truncation = f64::INFINITY);
        self.summarise(self.outputs.len(), self.watch.last_time);
        self.report.is_estimate = true;
        let message = "shift-and-invert does not converge here: A has waves, fast growth or unknowns \
                       of very different scale, or gamma is far from t/10; use the default method";
        Ok(Err(Error::new(Status::Inaccurate, message)))
    }

    fn verdict(&self, amplifies: bool, is_callers: bool) -> Result<()> {
        let errors = self.outputs.iter().filter(|output| output.time > 0.0);
        let errors = errors.map(|o| (o.truncation + o.rounding, self.settings.tolerance(o.norm)));
        let worst = errors.max_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        let Some((error, tolerance)) = worst.filter(|(error, tolerance)| error > tolerance) else {
            return Ok(());
        };
        let (status, cause) = match (amplifies, is_callers) {
            (true, _) => {
                (Status::Inaccurate, "could not be met, since the problem amplifies errors")
            }
            (_, true) => (Status::RoundingFloor, "is below what the shifted solve's errors allow"),
            _ => (Status::RoundingFloor, "is below what rounding errors allow"),
        };
        let message =
            format!("the tolerance {tolerance:.1e} {cause}: the error may be {error:.1e}");
        Err(Error::new(status, message))
    }
}
