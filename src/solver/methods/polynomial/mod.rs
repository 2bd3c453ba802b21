//! The polynomial Krylov method: the terms of a request, each taken through time by a [`march`].
//!
//! Polynomial forcing is best taken as a few more rows of A, on one basis. Otherwise each term has
//! its own: tʲ⁺¹ φⱼ₊₁(tA) uⱼ is the j-fold integral of the solution of y' = A y + uⱼ, y(0) = 0.
//! That takes more products, but nothing cancels however much the terms differ in size.

mod cost;
mod fold;
mod long;
mod march;
mod outputs;
mod pace;
mod schedule;
mod strategy;
mod thick;

use super::candidate::{Candidate, Evidence, Model, Stop};
use super::output::{self, Output};
use super::plan::Effort;
use crate::accuracy::{Budget, Control, Growth};
use crate::error::Result;
use crate::kernels::Few;
use crate::krylov::{Recurrence, STATE, normalise};
use crate::operator::{Augmented, Forcing, Operator, Varied};
use crate::scalar::{Scalar, taylor_term};
use crate::solver::probe::{self, Hidden, Probe, Spectrum};
use crate::solver::task::{FirstBlock, Method, Part, Problem, SMALLEST_DIM, Source, Work};
use crate::vectors::Id;
use march::March;
use outputs::Outputs;
use strategy::Strategy;
use thick::ThickPolicy;

/// Any small number will do: each round scales its vectors by this much more, which changes all its
/// rounding errors.
const PERTURBATION: f64 = 1.234e-12;
/// That is lost on a noisy callback, whose argument is scaled by this factor more.
const VARIATION: f64 = -0.93;

/// What the outputs get is the `integrals`-fold integral of y.
#[derive(Clone, Copy)]
struct Term<T> {
    start: Source,
    forcing: Option<Forcing<T>>,
    integrals: usize,
    /// The number and the weight of the rows that stand for all forcing.
    extra_rows: (usize, f64),
}

/// What the terms hand on to each other.
struct Pass<'s, 'p, 'w, T> {
    problem: &'s Problem<'p, T>,
    work: &'s mut Work<'w>,
    entries: u64,
    block: &'s mut FirstBlock<T>,
    strategy: Strategy,
    outputs: Few<Output>,
    model: Model,
}

pub(super) fn run<T: Scalar>(effort: Effort, mut probe: Probe<T>) -> Result<Candidate> {
    let forcing = probe.problem.forcing()?;
    probe::measure_noise(&mut probe)?;
    let Probe { problem, a, known, work, scratch } = probe;
    let mut varied = Varied { inner: a, factor: libm::pow(VARIATION, effort.round.into()) };
    let a = if known.noise > 0.0 && effort.round > 0 { &mut varied } else { varied.inner };

    let (is_auto, may_cancel) =
        (problem.settings.method != Method::Rt, !effort.avoids_cancellation);
    let basis = &mut scratch.block.basis;
    problem.reset(basis, known.noise);
    basis.stretch += PERTURBATION * f64::from(effort.round);
    if !may_cancel {
        basis.set_general(Recurrence::Arnoldi);
    }
    scratch.block.restart_time.flow.avoids_series = effort.round > 0;
    let thick = ThickPolicy::new(is_auto && may_cancel);
    let (products, cycles) = (a.products(), work.cycles);
    let mut pass = Pass {
        problem,
        work,
        entries: known.entries,
        block: &mut scratch.block,
        strategy: Strategy::new(is_auto, thick),
        outputs: output::cleared(problem, a.vectors())?,
        model: first_model(effort, problem, &forcing, known),
    };

    let terms = terms(problem.v, &forcing, effort.splits);
    let has_room = forcing.last().is_some_and(|last| problem.slots > last.0 + SMALLEST_DIM + 2);
    let joins =
        is_auto && may_cancel && terms.len() > 1 && has_room && pass.block.basis.tries_lanczos;
    let mut join = || {
        Augmented::new(a, problem.time, &forcing, &mut scratch.tails)
            .map(|mut it| pass.all_at_once(&mut it))
    };
    let stop = match if joins { join() } else { None } {
        Some(stop) => stop?,
        None => pass.one_by_one(a, &terms)?,
    };
    let Pass { mut outputs, mut model, block, work, strategy, .. } = pass;
    let first = output::at_start(&outputs);
    output::measure(&mut outputs[first..], a.vectors())?;
    (model.products, model.cycles) = (a.products() - products, work.cycles - cycles);
    (model.scale, model.noise) = (block.basis.small.scale, known.noise);
    model.may_have_cancelled |= strategy.thick.was_used;
    model.has_waves = strategy.thick.has_waves == Some(true);
    model.is_whole &= !a.vectors().lacks().length;
    Ok(Candidate { outputs, stop, evidence: Evidence::Modelled(model) })
}

/// What is known before the first step.
fn first_model<T: Scalar>(
    effort: Effort,
    problem: &Problem<T>,
    forcing: &[(usize, Forcing<T>)],
    known: &Spectrum,
) -> Model {
    let fresh = || {
        let growth = Growth::new(problem.slots - 2).within(known.envelope());
        known.rates.map_or(growth, |rates| growth.allowing(rates.euclidean))
    };
    let mut growth = effort.growth.unwrap_or_else(fresh);
    let mode = if let Some(Hidden::Mode(found)) = known.hidden() { Some(found) } else { None };
    mode.inspect(|found| growth.adopt(found));
    let norm = problem.v.norm;
    Model {
        has_hidden_mode: mode.is_some(),
        may_split: !effort.splits && norm > 0.0 && forcing.first().is_some_and(|it| it.0 == 0),
        ..Model::new(effort, growth, norm, forcing.iter().fold(norm, |sum, (_, f)| sum + f.size))
    }
}

/// The terms that are not zero. v goes with u₀, unless `splits`.
fn terms<T: Scalar>(v: Source, forcing: &[(usize, Forcing<T>)], splits: bool) -> Few<Term<T>> {
    let unforced = Term { start: v, forcing: None, integrals: 0, extra_rows: (0, 0.0) };
    let mut terms = Few::from_iter((v.norm > 0.0).then_some(unforced));
    for &(integrals, forcing) in forcing {
        let (start, forcing) = (Source { id: Id::ZERO, norm: 0.0 }, Some(forcing));
        match terms.first_mut() {
            Some(first) if integrals == 0 && !splits => first.forcing = forcing,
            _ => terms.push(Term { start, forcing, integrals, ..unforced }),
        }
    }
    terms
}

impl<T: Scalar> Pass<'_, '_, '_, T> {
    fn all_at_once(&mut self, joined: &mut Augmented<T>) -> Result<Option<Stop>> {
        self.model.growth.coupling = Augmented::<T>::COUPLING;
        self.model.may_have_cancelled = true;
        let (id, v) = (joined.vectors().slot(STATE)?, self.problem.v);
        let start = Source { id, norm: joined.start(id, v.id, v.norm)? };
        let extra_rows = (joined.terms, joined.weight);
        self.march(joined, Term { start, forcing: None, integrals: 0, extra_rows })
    }

    fn one_by_one(&mut self, a: &mut dyn Operator<T>, terms: &[Term<T>]) -> Result<Option<Stop>> {
        for (index, &term) in terms.iter().enumerate() {
            if index > 0 {
                output::measure(&mut self.outputs, a.vectors())?;
            }
            self.work.part = Part { index, count: terms.len() };
            let Source { id, norm } = term.start;
            let norm = normalise(a.vectors(), id, norm * self.block.basis.stretch, 1.0)?;
            if let Some(stop) = self.march(a, Term { start: Source { id, norm }, ..term })? {
                return Ok(Some(stop));
            }
        }
        Ok(None)
    }

    /// The term's share of the tolerance.
    fn budget(&self, term: &Term<T>) -> Budget {
        let (tolerance, effort) = (self.problem.working_tolerance(), self.model.effort);
        let share = effort.strictness / self.work.part.count as f64;
        // A term may also be measured against those before it.
        let allowed =
            |o: &Output| tolerance.aim(0.5 * o.norm) / taylor_term(o.time, term.integrals);
        let moved = &self.outputs[output::at_start(&self.outputs)..];
        Budget {
            // The integrals of a y that rises linearly are this much smaller than those of its
            // error.
            rtol: share * tolerance.rtol / (term.integrals + 1) as f64,
            cap: share * tolerance.cap,
            atol: share * moved.iter().map(allowed).fold(f64::MAX, f64::min),
            size: term.start.norm.max(term.forcing.map_or(0.0, |f| f.size)),
            noise_share: effort.noise_share,
            extra_rows: term.extra_rows,
        }
    }

    /// Adds one term to the outputs. [`STATE`] holds its start, divided by the norm.
    fn march(&mut self, a: &mut dyn Operator<T>, term: Term<T>) -> Result<Option<Stop>> {
        let (Part { index, count }, integrals) = (self.work.part, term.integrals);
        let (first, is_alone) = (output::at_start(&self.outputs), count == 1 && integrals == 0);
        let control =
            Control::new(self.budget(&term), self.model.growth, term.start.norm, self.entries);
        let columns = &mut self.outputs;
        let mut march = March {
            a,
            forcing: term.forcing,
            block: self.block,
            control,
            outputs: Outputs { columns, pending: first, integrals, is_alone, latest: None },
            work: self.work,
            fills_first_basis: self.problem.settings.fills_first_basis,
            largest_norm: self.model.largest_norm,
            is_whole: self.model.is_whole,
        };
        self.strategy.restarts = None;
        let cause = march.run(&mut self.strategy)?;
        let (March { a, control, mut outputs, largest_norm, is_whole, .. }, model) =
            (march, &mut self.model);
        (model.growth, model.largest_norm, model.is_whole) =
            (control.growth, largest_norm, is_whole);
        let Some(cause) = cause else {
            if let Some(last) = outputs.latest {
                model.gain = model.gain.max(control.gain(&last));
                model.relief = model.relief.min(last.relief);
            }
            return Ok(None);
        };

        let done = if index + 1 == count { outputs.pending } else { first };
        let time = if is_alone && control.estimate.time >= outputs.reached() {
            outputs.fill_with_state(a.vectors(), &control)?;
            control.estimate.time * self.problem.last_time()
        } else {
            output::fall_back(outputs.columns, done, self.problem, a.vectors())?
        };
        Ok(Some(Stop { cause, outputs: done, time }))
    }
}
