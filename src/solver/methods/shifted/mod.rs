//! Shift-and-invert: Arnoldi's method with B = (M − γA)⁻¹ M in place of A.
//!
//! Van den Eshof and Hochbruck, SIAM J. Sci. Comput. 27, 2006. The steps do not depend on ‖A‖. The
//! outputs go in groups that one γ serves ([`shift`]). For each, [`cycle`] goes from time 0, until
//! the error function is small on an [`enclosure`] of the spectrum, and [`sums`] adds its blocks to
//! the outputs. Unless the spectrum is known to be real, further steps look for [`ringing`].

mod cycle;
mod enclosure;
mod panels;
mod ringing;
mod shift;
mod sums;

use super::candidate::{Candidate, Evidence, Obstacle, Stop};
use super::output::{self, Output};
use crate::accuracy::HARMLESS;
use crate::error::{Error, Result, Status};
use crate::kernels::Few;
use crate::krylov::Prelude;
use crate::operator::{self, Factored, Inverse, Job, Operator, Prospect, Solves};
use crate::projected::Region;
use crate::scalar::Scalar;
use crate::solver::probe::{self, Shape, Spectrum};
use crate::solver::task::{Operators, Part, Problem, Settings, Shift, Work};
use cycle::End;
use enclosure::{Enclosure, Span, discs};
use num_complex::Complex64;
use shift::{Group, groups};

/// The state, q and three vectors: the fewest slots for a basis that converges.
const SMALLEST_BASIS: usize = 5;
/// The limit on the starts of a group: with another γ, or with more of the spectrum known.
const MOST_STARTS: usize = 6;
/// Any factor will do for a γ at which M − γA is singular. One at which it is indefinite has to
/// shrink.
const BESIDE_SINGULAR: f64 = 0.7;
const BELOW_INDEFINITE: f64 = 0.25;
/// It does so twice at most.
const LEAST_SHIFT: f64 = BELOW_INDEFINITE * BELOW_INDEFINITE;
/// Products are cheaper than the caller's solves below this ‖Â‖, and where the spectrum has this
/// height at a quarter of that depth. Checked on the application problems.
const MILD: f64 = 100.0;
const WAVY: f64 = 40.0;
/// An output takes about as long as this many solves with our factors. Measured on `history`.
const OUTPUT: f64 = 0.15;

/// The slots for vectors of length `n`, with so many columns of u.
pub(crate) fn slots(settings: &Settings, n: u64, terms: usize) -> usize {
    let others = terms.saturating_add(Inverse::<f64>::SCRATCH);
    settings.slots(n.saturating_add(others as u64)).max(others.saturating_add(SMALLEST_BASIS))
}

/// Those of a basis and of the inverse. The prelude has the rest.
fn own_slots<T>(problem: &Problem<T>) -> usize {
    slots(&problem.settings, problem.n, problem.u.len()) - problem.u.len()
}

/// None if there is no way to solve, or products are sure to be faster. They may have shown how many
/// are `to_go`.
pub(crate) fn prospect_of_solves<T: Scalar>(
    to_go: Option<f64>,
    problem: &Problem<T>,
    operators: &mut Operators<T>,
    known: &mut Spectrum,
    work: &mut Work,
) -> Result<Option<Prospect>> {
    const AT_ONCE: Prospect =
        Prospect { worth: 0.0, products: 0.0, is_doubtful: false, is_due: true };
    let Operators { pencil, solves, shift } = operators;
    let Some(solves) = solves else { return Ok(None) };
    let groups = groups(problem, Prelude::length(&problem.forcing()?));
    let gamma = shift::choose(*shift, solves, problem, &groups[groups.len() - 1]).gamma;
    match solves {
        Solves::Factors(factors, stored, limit) => {
            let solves = usual_solves(problem, &groups) + OUTPUT * problem.times.len() as f64;
            let job = Job { time: problem.time, gamma, solves, products: to_go };
            Ok(operator::prospect(factors, *stored, job, *limit))
        }
        Solves::Callers if pencil.mass.is_some() => Ok(Some(AT_ONCE)),
        Solves::Callers => {
            let (time, bound) = (problem.time, discs(pencil, problem.time));
            let outline = probe::outline(pencil, time, own_slots(problem), bound, known, work)?;
            let height = Region::around(&outline.points, 0.0).height(0.25 * WAVY);
            let pays = outline.scale > MILD && outline.shape != Shape::Steep && height < WAVY;
            Ok(pays.then_some(AT_ONCE))
        }
    }
}

/// About one for each factor of e in the tolerance, and those that measure their errors.
fn usual_solves<T>(problem: &Problem<T>, groups: &[Group]) -> f64 {
    (shift::digits(&problem.settings) + 3.0) * groups.iter().map(Group::effort).sum::<f64>()
}

pub(super) fn run<T: Scalar>(
    patience: f64,
    problem: &Problem<T>,
    operators: &mut Operators<T>,
    known: &mut Spectrum,
    work: &mut Work,
) -> Result<Candidate> {
    let solves = operators.solves.take().expect("the choice has found a way to solve");
    let mut b = Inverse::new(operators.pencil.reborrow(), solves);
    // Only now, since taking a slot pays for the pages of all before it.
    let end = own_slots(problem) + problem.u.len();
    for (i, slot) in (end - b.scratch.len()..end).enumerate() {
        b.scratch[i] = b.vectors().slot(slot)?;
    }
    let outputs = output::cleared(problem, b.vectors())?;
    let mut pass = Pass { problem, b: &mut b, shift: &mut operators.shift, known, work, outputs };
    let ending = pass.serve_groups(patience);
    let outputs = pass.outputs;
    (work.solves, work.factorisations) = (b.solves, b.factorisations);
    ending.map(|(stop, evidence)| Candidate { outputs, stop, evidence })
}

struct Pass<'s, 'r, 'w, 'p, 'a, T: Scalar> {
    problem: &'s Problem<'r, T>,
    b: &'s mut Inverse<'p, 'a, T>,
    shift: &'s mut Shift,
    known: &'s mut Spectrum,
    work: &'s mut Work<'w>,
    outputs: Few<Output>,
}

impl<T: Scalar> Pass<'_, '_, '_, '_, '_, T> {
    fn serve_groups(&mut self, patience: f64) -> Result<(Option<Stop>, Evidence)> {
        let groups = groups(self.problem, Prelude::length(&self.problem.forcing()?));
        self.b.most_solves = (patience * usual_solves(self.problem, &groups)) as u64;
        let (mut is_proven, mut is_estimate) = (true, false);
        let mut obstacle =
            if self.b.has_factors() { Obstacle::Rounding } else { Obstacle::InexactSolves };
        let mut stop = None;
        for (index, group) in groups.iter().enumerate() {
            self.work.part = Part { index, count: groups.len() };
            let cause = match self.serve(group)? {
                End::Done(own) => {
                    is_proven &= own.is_proven;
                    is_estimate |= own.is_estimate;
                    obstacle =
                        if own.growth > HARMLESS { Obstacle::Amplification } else { obstacle };
                    continue;
                }
                End::Stopped(cause) => Some(cause),
                End::Unsuitable | End::Outgrown(_) => None,
            };
            let (outputs, done) = (&mut self.outputs, group.outputs.start);
            let time = output::fall_back(outputs, done, self.problem, self.b.vectors())?;
            stop = cause.map(|cause| Stop { cause, outputs: done, time });
            if stop.is_none() {
                outputs[done..].iter_mut().for_each(|output| output.truncation = f64::INFINITY);
                (is_proven, is_estimate, obstacle) = (false, true, Obstacle::Spectrum);
            }
            break;
        }
        is_estimate |= !is_proven && (self.known.is_partial || self.known.is_cut_short);
        Ok((stop, Evidence::Final { is_proven, is_estimate, obstacle }))
    }

    /// Solves for one group, with a γ that works and a region that holds the Ritz values.
    fn serve(&mut self, group: &Group) -> Result<End> {
        if let Some(cause) = self.work.cancellation() {
            return Ok(End::Stopped(cause));
        }
        let (is_free, mut found) = (self.problem.settings.shift == 0.0, Vec::new());
        let mut shift = shift::choose(*self.shift, &self.b.by, self.problem, group);
        let mut has_moved = !is_free || shift.gamma != shift.best;
        for left in (0..MOST_STARTS).rev() {
            let factored = match self.b.shift(shift.gamma) {
                Err(cause) if cause.status() == Status::OutOfMemory => {
                    return Ok(End::Stopped(cause));
                }
                factored => factored?,
            };
            let is_indefinite =
                factored == Factored::Indefinite && shift.gamma / shift.best > LEAST_SHIFT;
            if factored == Factored::Singular && !is_free {
                let message = format!("M - gamma A is singular for gamma = {:e}", shift.gamma);
                return Err(Error::argument(message));
            } else if factored == Factored::Singular || is_indefinite && is_free {
                shift.gamma *= if is_indefinite { BELOW_INDEFINITE } else { BESIDE_SINGULAR };
                continue;
            }
            let outcome = self.start(group, factored, &found);
            // The caller's solve shows a singular matrix only by what it gives.
            let seems_singular = match &outcome {
                Err(error) => *error == self.b.not_finite(),
                Ok(_) => self.b.is_near_singular(),
            };
            match outcome {
                _ if seems_singular && left > 0 && !std::mem::replace(&mut has_moved, true) => {
                    shift.gamma *= BESIDE_SINGULAR;
                }
                // B can overflow where the solution does not.
                Err(error) if error.status() == Status::Overflow => break,
                Err(_) if seems_singular && self.b.has_factors() => break,
                Ok(End::Outgrown(points)) if left > 0 => found.extend(points),
                outcome => {
                    *self.shift = shift;
                    return outcome;
                }
            }
            self.work.steps.rejected += 1;
        }
        Ok(End::Unsuitable)
    }

    /// Takes a group from time 0, in a region that also holds the points `found` so far.
    fn start(&mut self, group: &Group, factored: Factored, found: &[Complex64]) -> Result<End> {
        let Self { problem, b, known, work, outputs, .. } = self;
        let (time, slots) = (problem.time, own_slots(problem) - b.scratch.len());
        let span = Span { time, fraction: group.last, factored };
        let mut enclosure = Enclosure::new(b, span, slots, known, work)?;
        enclosure.points.extend(found);
        cycle::run(problem, b, work, &enclosure, group, outputs, slots)
    }
}
