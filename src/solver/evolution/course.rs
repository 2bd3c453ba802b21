//! The loop over steps and passes, which keeps the error at each time within the tolerance.
//!
//! While A is dissipative, the sum of the steps' errors bounds the global one. If A is not, or if that
//! sum outgrows the tolerance of a w that decays, the run starts again with a [tracer](super::tracer).
//! If that shows a miss, the pass goes on unobserved to learn by how much, and the next is stricter.
//! The observer sees each time once, in the first pass that is accurate enough there.

use super::budget::Budget;
use super::drive::Journey;
use super::length::Span;
use super::onset::Onsets;
use super::pass::{Pass, Position};
use super::plan::Plan;
use super::stage::{Call, Stage};
use super::step::{Start, Step, Stepper};
use super::tracer;
use super::workshop::{STATE, TRACER, Workshop};
use crate::error::{Error, Result, Status};
use crate::scalar::Scalar;
use crate::solver::task::{Report, Tolerance};

/// Each pass with a tracer but the last may be followed by one that is stricter than its miss by such a
/// factor. They rise, since a pass gains nothing where its steps had not used their allowance.
const STRICTER: [f64; 3] = [4.0, 100.0, 1e4];

/// The stage has the pool of the plan. After an error that is not usable, w is as it was.
pub(crate) fn evolve<T: Scalar>(
    stage: &mut dyn Stage<T>,
    plan: Plan,
    journey: Journey<T>,
) -> (Report, Result<()>) {
    let (tolerance, options) = (stage.settings().tolerance, stage.settings().hash());
    let shop = Workshop::new(stage, journey.direction, journey.hash(plan.hash(options)));
    let here = Position { time: journey.start, ..Position::default() };
    let mut course = Course { shop, plan, journey, tolerance, here, observed: 0, warning: None };
    let outcome = match course.run() {
        Err(error) if !error.status().is_usable() => Err(error),
        outcome => course.shop.call(Call::Store(course.here.place)).and(outcome),
    };
    let Course { shop, here, observed, warning, .. } = course;
    let report = Report { outputs: observed, is_estimate: true, ..shop.report };
    match outcome {
        Err(error) if !error.status().is_usable() => {
            let error = error.with_advice(&format!("the run had come to s = {}", here.time));
            (Report { time_reached: journey.start, ..report }, Err(error))
        }
        outcome => (
            Report { time_reached: here.time, norm: here.norm, error_bound: here.error, ..report },
            outcome.and(warning.map_or(Ok(()), Err)),
        ),
    }
}

struct Course<'c, T> {
    shop: Workshop<'c, T>,
    plan: Plan,
    journey: Journey<'c, T>,
    tolerance: Tolerance,
    /// What the caller gets if the run ends now.
    here: Position,
    observed: usize,
    /// That of the first time at which the tolerance was missed.
    warning: Option<Error>,
}

impl<T: Scalar> Course<'_, T> {
    fn run(&mut self) -> Result<()> {
        // The ranks compare their arguments before any of them calls back.
        self.shop.compute(|_| Ok(()))?;
        let mut pass = Pass::first();
        let mut stricter = STRICTER.iter();
        loop {
            self.go(&mut pass)?;
            if self.observed == self.journey.times.len() {
                return Ok(());
            }
            self.shop.report.rejected_steps += std::mem::take(&mut self.shop.report.accepted_steps);
            let factor = (pass.miss > 0.0 && pass.is_traced).then(|| stricter.next()).flatten();
            let strictness = pass.strictness / factor.map_or(1.0, |factor| factor * pass.miss);
            pass = Pass::again(strictness, stricter.len() == 0);
        }
    }

    /// One pass. One without a tracer, or without noise in that, ends as soon as it needs it.
    fn go(&mut self, pass: &mut Pass) -> Result<()> {
        let Journey { start, times, .. } = self.journey;
        let mut stepper = self.plan.stepper(self.journey.length());
        self.shop.call(Call::Load(STATE))?;
        let norm = self.shop.compute(|pool| pool.assign::<T>(TRACER, &[]).and(pool.norm(STATE)))?;
        if !norm.is_finite() {
            return Err(Error::new(
                Status::NotFinite,
                "w holds NaN or infinity, or its norm overflows",
            ));
        }
        self.here = Position { time: start, place: STATE, norm, error: 0.0 };
        (self.shop.leg.start, self.shop.leg.end) = (start, self.journey.end());
        loop {
            while times.get(pass.next).is_some_and(|&time| self.is_now(time)) {
                self.here.time = times[pass.next];
                self.deliver(self.here, pass)?;
            }
            if pass.next == times.len() {
                return Ok(());
            }
            let Position { time, norm, .. } = self.here;
            let budget = self.budget(pass)?;
            let start = Start { time, norm, times: &times[pass.next..], budget };
            let mut step = stepper.advance(&start, &mut self.shop)?;
            self.shop.report.accepted_steps += 1;
            // A run of one solve has that solve's error, and one step has no errors before it to trace.
            let is_all =
                pass.steps == 0 && step.span.end == self.journey.end() && self.plan.is_constant();
            pass.is_last |= is_all;
            let needs_tracer = !is_all && self.needs_tracer(&mut step, pass)?;
            pass.is_traced |= pass.steps == 0 && needs_tracer;
            let errors = self.account(&mut *stepper, &start, &mut step, pass)?;
            let limit = budget.limit(step.norm);
            let is_inadequate = match pass.is_traced {
                true => !pass.has_noise && pass.unknown > limit,
                false => needs_tracer || errors[1] > limit,
            };
            if is_inadequate && !is_all && step.stop.is_none() {
                return Ok(());
            }
            self.take(&start, step, errors, pass)?;
        }
    }

    /// Under a constant A, the first step that has a w looks ahead, unless it knows.
    fn needs_tracer(&mut self, step: &mut Step, pass: &mut Pass) -> Result<bool> {
        let is_open = !pass.is_traced && step.norm > 0.0 && step.stop.is_none();
        let is_first = is_open && !std::mem::replace(&mut pass.has_looked, true);
        if step.needs_tracer || step.is_stable || self.plan.has_average || !is_first {
            return Ok(step.needs_tracer);
        }
        self.shop.leg.cover(step.span.end, step.span.end, false);
        let answer = tracer::is_needed(step, self.journey.end(), &mut self.shop);
        Ok(step.unless_stopped(answer)?.unwrap_or(false))
    }

    /// With a direction of 0, all times are one.
    fn is_now(&self, time: f64) -> bool {
        self.journey.direction.times(time - self.here.time) == T::ZERO
    }

    fn budget(&mut self, pass: &mut Pass) -> Result<Budget> {
        let Position { time, norm, .. } = self.here;
        let gap = Span { start: time, end: self.journey.times[pass.next] };
        if self.plan.has_source && pass.onsets.as_ref().is_none_or(|it| it.gap.end != gap.end) {
            let spacing = self.plan.spacing(self.journey.length());
            pass.onsets = Some(Onsets::new(gap, spacing, pass.onsets.as_ref(), &mut self.shop)?);
        }
        let Tolerance { rtol, atol, .. } = self.tolerance;
        let budget = Budget {
            tolerance: Tolerance::new(pass.strictness * rtol, pass.strictness * atol),
            spent: 0.0,
            decayed: pass.decayed,
            rest: (self.journey.end() - time).abs(),
            whole: self.journey.length(),
            steps: pass.steps,
            is_traced: pass.is_traced,
            has_noise: pass.has_noise,
            least_norm: pass.onsets.as_ref().map_or(0.0, |it| it.least_norm(time)),
        };
        Ok(Budget {
            spent: pass.carried / self.tolerance.aim(norm.max(budget.least_norm)),
            ..budget
        })
    }

    /// The error that a step has inherited and that at its end.
    fn account(
        &mut self,
        stepper: &mut dyn Stepper<T>,
        start: &Start,
        step: &mut Step,
        pass: &mut Pass,
    ) -> Result<[f64; 2]> {
        pass.count(start, step)?;
        let limits = [start.norm, step.norm].map(|norm| start.budget.limit(norm));
        if pass.is_traced && step.stop.is_none() && (pass.carried + step.error).is_finite() {
            self.shop.leg.cover(step.span.end, step.span.end, false);
            let frozen = stepper.freeze(step.span, &mut self.shop);
            let norms =
                frozen.and_then(|()| tracer::carry(start, step, pass.has_noise, &mut self.shop));
            if norms.as_ref().is_err_and(|error| error.status() == Status::Overflow) {
                return Ok([f64::INFINITY; 2]);
            } else if let Some(norms) = step.unless_stopped(norms)? {
                let (growth, [inherited, error]) = pass.tracer.note(norms);
                pass.decayed = (1.0 - growth / (limits[1] / limits[0]).min(1.0)).max(0.0);
                // Without a source these grow as w does. In the tracer, noise may happen to cancel them.
                let least = if self.plan.has_source { 0.0 } else { pass.along_w * step.norm };
                return Ok([inherited, error.max(least)]);
            }
        }
        // A growth that is too slow for any solve to see would show in w.
        let sizes = [start.norm, step.norm].map(|norm| norm.max(start.budget.least_norm));
        let growth = if sizes[0] > 0.0 { (sizes[1] / sizes[0]).max(1.0) } else { 1.0 };
        Ok([0.0, step.error].map(|own| growth * pass.carried + own))
    }

    /// Moves on to the end of a step, past the times that it has served.
    fn take(
        &mut self,
        start: &Start,
        step: Step,
        [inherited, error]: [f64; 2],
        pass: &mut Pass,
    ) -> Result<()> {
        for (place, &time) in (step.place - step.served..step.place).zip(start.times) {
            let norm = self.shop.compute(|pool| pool.norm(place))?;
            let done = (time - start.time) / step.span.length();
            let before = libm::pow(pass.carried, 1.0 - done) * libm::pow(inherited, done);
            let own = step.share * start.budget.limit(norm);
            let own = if step.warning.is_some() { own.max(step.error) } else { own };
            self.here = Position { time, place, norm, error: before + own };
            self.deliver(self.here, pass)?;
        }
        self.shop.compute(|pool| pool.assign(STATE, &[(step.place, 1.0)]))?;
        pass.carried = error;
        let (time, error) = (step.span.end, error.max(step.passing_error));
        self.here = Position { time, place: STATE, norm: step.norm, error };
        match step.stop {
            Some(stop) if time != self.journey.end() => Err(stop),
            _ => Ok(()),
        }
    }

    /// Shows w at the next time to the observer, unless it has seen that or a later pass can do better.
    fn deliver(&mut self, w: Position, pass: &mut Pass) -> Result<()> {
        let (index, limit) = (pass.next, self.tolerance.aim(w.norm));
        pass.next += 1;
        if index < self.observed {
            return Ok(());
        }
        let is_met = w.error <= limit;
        if index > self.observed || !is_met && pass.can_be_bettered() && w.error.is_finite() {
            pass.miss = pass.miss.max(w.error / limit);
            return Ok(());
        }
        if !is_met && self.warning.is_none() {
            self.warning = Some(pass.missed(w, limit));
        }
        self.observed += 1;
        self.shop.observe(index, w.time, w.place)
    }
}
