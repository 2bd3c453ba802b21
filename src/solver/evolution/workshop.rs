//! The work on a stage, under one limit on products and one monitor, and alike on all ranks.

use super::stage::{Call, Solve, Stage};
use crate::error::{Error, Result, Status};
use crate::kernels::Few;
use crate::operator::Operator;
use crate::scalar::Scalar;
use crate::solver::task::{Checks, Leg, Operators, Report, Tolerance};
use crate::vectors::{Id, Measure};
use std::ops::Range;

/// The places that all kinds of step have: w, the tracer, a second result to compare with, and the
/// new w. A step may use those after it.
pub(super) const STATE: usize = 0;
pub(super) const TRACER: usize = 1;
pub(super) const OTHER: usize = 2;
pub(super) const NEXT: usize = 3;

pub(super) struct Workshop<'s, T> {
    stage: &'s mut dyn Stage<T>,
    pub direction: T,
    limit: u64,
    /// The counts so far.
    pub report: Report,
    /// Where the monitor is told that the next solves are.
    pub leg: Leg,
    has_cancelled: bool,
}

/// The end of a solve that has left a usable w.
pub(super) struct Solved {
    pub report: Report,
    /// If w is not accurate enough, and if it is short of the last time.
    pub warning: Option<Error>,
    pub stop: Option<Error>,
}

/// The pool, during an errand.
pub(super) struct Pool<'o, 'p, 'a, T: Scalar> {
    operators: &'o mut Operators<'p, 'a, T>,
    first: Id,
}

impl<'s, T: Scalar> Workshop<'s, T> {
    /// `digest` stands for all that the ranks must agree on.
    pub(super) fn new(stage: &'s mut dyn Stage<T>, direction: T, digest: u64) -> Self {
        let (settings, leg) = (stage.settings(), Leg { digest, ..Leg::default() });
        // A changes little from one solve to the next, and the tracer shows what a check would miss.
        (settings.checks, settings.leg) = (Checks::Occasional, Some(leg));
        let limit = settings.max_products;
        Self { stage, direction, limit, report: Report::default(), leg, has_cancelled: false }
    }

    /// Fails with a usable status if no more work may be done.
    pub(super) fn check_leave(&self) -> Result<()> {
        if self.has_cancelled {
            Err(Error::new(Status::Cancelled, "the monitor cancelled"))
        } else if self.work_left() == 0 {
            Err(self.out_of_work("was reached"))
        } else {
            Ok(())
        }
    }

    fn work_left(&self) -> u64 {
        self.limit.saturating_sub(self.report.products.max(self.report.solves))
    }

    fn out_of_work(&self, cause: &str) -> Error {
        let message = format!("the limit of {} products or solves {cause}", self.limit);
        Error::new(Status::WorkLimit, message).with_advice("raise it (set_max_products)")
    }

    /// From v, over these times since the start of the solve.
    pub(super) fn solve(
        &mut self,
        (v, u): (usize, Range<usize>),
        times: &[f64],
        first_output: usize,
        tolerance: Tolerance,
    ) -> Result<Solved> {
        self.check_leave()?;
        let Report { products, cycles, .. } = self.report;
        let (left, settings) = (self.work_left(), self.stage.settings());
        (settings.tolerance, settings.max_products) = (tolerance, left);
        settings.leg = Some(Leg { products, cycles, ..self.leg });
        let solve = Solve { direction: self.direction, times, v, u, first_output };
        let (report, outcome) = self.stage.solve(&solve);
        self.count(&report);
        self.leg.fractions[0] = self.leg.fractions[1];
        self.has_cancelled = report.was_cancelled;
        let mut solved = Solved { report, warning: None, stop: None };
        match outcome.map_err(|error| (error.status(), error)) {
            Ok(()) => (),
            Err((Status::WorkLimit, _)) => solved.stop = Some(self.out_of_work("is too low")),
            Err((Status::Cancelled, error)) => solved.stop = Some(error),
            Err((status, error)) if status.is_usable() => solved.warning = Some(error),
            Err((_, error)) => return Err(error),
        }
        Ok(solved)
    }

    fn count(&mut self, report: &Report) {
        let sums = &mut self.report;
        sums.products += report.products;
        sums.check_products += report.check_products;
        sums.cycles += report.cycles;
        sums.reductions += report.reductions;
        sums.solves += report.solves;
        sums.factorisations += report.factorisations;
    }

    pub(super) fn compute<R>(&mut self, task: impl FnOnce(&mut Pool<T>) -> Result<R>) -> Result<R> {
        let (mut task, mut result) = (Some(task), None);
        let (report, outcome) = self.stage.compute(&mut |operators, first| {
            let task = task.take().expect("an errand runs once");
            task(&mut Pool { operators, first }).map(|own| result = Some(own))
        });
        self.count(&report);
        outcome.map(|()| result.expect("the errand has run"))
    }

    /// A failure on any rank is one on all.
    pub(super) fn call(&mut self, call: Call) -> Result<()> {
        let outcome = self.stage.call(call);
        let mut ranks = self.stage.ranks();
        let outcome = ranks.close(outcome);
        self.report.reductions += ranks.count;
        outcome
    }

    /// Puts g at this time in a place, and returns about the norm of M⁻¹g.
    pub(super) fn sample(&mut self, time: f64, place: usize) -> Result<f64> {
        self.call(Call::Sample(time, place))?;
        match self.compute(|pool| pool.norm_of_load(place))? {
            norm if norm.is_finite() => Ok(norm),
            _ => Err(Error::new(
                Status::NotFinite,
                format!("the source gave NaN or infinity at s = {time}"),
            )),
        }
    }

    /// Fails with a usable status if the observer of any rank asks to stop.
    pub(super) fn observe(&mut self, index: usize, time: f64, place: usize) -> Result<()> {
        let stops = self.stage.observe(index, time, place).is_break();
        let mut ranks = self.stage.ranks();
        let stops = ranks.any(stops)?;
        self.report.reductions += ranks.count;
        if stops { Err(Error::new(Status::Cancelled, "the observer cancelled")) } else { Ok(()) }
    }
}

impl Solved {
    /// For a solve that is of use only if it is complete.
    pub(super) fn complete(self) -> Result<Report> {
        self.stop.map_or(Ok(self.report), Err)
    }
}

impl<T: Scalar> Pool<'_, '_, '_, T> {
    fn id(&self, place: usize) -> Id {
        Id(self.first.0 + place)
    }

    fn a(&mut self) -> &mut dyn Operator<T> {
        self.operators.a()
    }

    /// target = Σ factor · source. The target may be among the sources.
    pub(super) fn assign<F: Into<T> + Copy>(
        &mut self,
        target: usize,
        terms: &[(usize, F)],
    ) -> Result<()> {
        let terms: Few<_> =
            terms.iter().map(|&(place, factor)| (self.id(place), factor.into())).collect();
        let target = self.id(target);
        self.a().vectors().assign(target, &terms)
    }

    /// Takes a vector from the first norm to the second, even if their ratio is out of range. One that
    /// has no digits becomes 0.
    pub(super) fn resize(&mut self, place: usize, from: f64, to: f64) -> Result<()> {
        let inverse = if from.is_normal() { 1.0 / from } else { 0.0 };
        [inverse, to].into_iter().try_for_each(|factor| self.assign(place, &[(place, factor)]))
    }

    /// Adds a random vector of this norm.
    pub(super) fn add_noise(&mut self, place: usize, norm: f64) -> Result<()> {
        let (target, vectors) = (self.id(place), self.operators.a().vectors());
        let noise = vectors.slot(0)?;
        vectors.randomise(noise)?;
        match vectors.norm(noise)? {
            own if own.is_normal() => {
                vectors.assign(target, &[(target, T::ONE), (noise, (norm / own).into())])
            }
            _ => Ok(()),
        }
    }

    pub(super) fn norm(&mut self, place: usize) -> Result<f64> {
        let id = self.id(place);
        self.a().vectors().norm(id)
    }

    /// About the norm of M⁻¹x.
    pub(super) fn norm_of_load(&mut self, place: usize) -> Result<f64> {
        let id = self.id(place);
        self.operators.pencil.norm_of_load(id)
    }

    /// x*y
    pub(super) fn dot(&mut self, x: usize, y: usize) -> Result<T> {
        let (window, y, mut sums) = (&[self.id(x)], self.id(y), Vec::new());
        self.a().vectors().inner_products(Measure { x: y, scale: 1.0, q: y, window }, &mut sums)?;
        Ok(sums[1])
    }

    /// y = M⁻¹A x. Returns its norm.
    pub(super) fn apply(&mut self, x: usize, y: usize) -> Result<f64> {
        let (q, x) = (self.id(x), self.id(y));
        self.a().apply(q, x)?;
        let norm = self.norm(y)?;
        if norm.is_finite() { Ok(norm) } else { Err(self.a().not_finite()) }
    }
}
