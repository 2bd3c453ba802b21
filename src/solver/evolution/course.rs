//! The loop over steps and passes, which keeps the error at each time within the tolerance.
//!
//! While A is dissipative, the sum of the steps' errors bounds the global one. If A is not, or if that
//! sum outgrows the tolerance of a w that decays, the run starts again with a [tracer](super::tracer).
//! If that shows a miss, the pass goes on unobserved to learn by how much, and the next is stricter.
//! The observer sees each time once, in the first pass that is accurate enough there.

use super::budget::Budget;
use super::drive::{Drive, Journey};
use super::groups::Groups;
use super::length::{Span, Stride, collapse};
use super::magnus::{self, Magnus};
use super::onset::Onsets;
use super::pieces::Pieces;
use super::stage::{Call, Stage};
use super::step::{Start, Step, Stepper};
use super::tracer::{self, History};
use super::workshop::{NEXT, STATE, TRACER, Workshop};
use crate::error::{Error, Result, Status};
use crate::kernels::mix;
use crate::scalar::Scalar;
use crate::solver::task::{Report, Tolerance};

/// The vectors beside the solver's own, as the manual says. Up to a quarter of the basis is lent too,
/// and for a source no more than gives a polynomial of degree 7.
const PLACES: usize = magnus::PLACES;
const MOST_FOR_SOURCE: usize = 5;
/// A(s) and g(s) are sampled at least so many times in a run, as the manual says.
const SAMPLES: f64 = 125.0;
/// Each pass with a tracer but the last may be followed by one that is stricter than its miss by such a
/// factor. They rise, since a pass gains nothing where its steps had not used their allowance.
const STRICTER: [f64; 3] = [4.0, 100.0, 1e4];
/// So many steps in a row, each below this share of their time, are held up by the rounding of that.
const CRAWL: (u32, f64) = (100, 1e-9);

/// How a run is made.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    has_average: bool,
    has_source: bool,
    max_step: Option<f64>,
    /// The vectors of the pool, and the m that is left beside them.
    pub places: usize,
    pub krylov_dim: usize,
}

impl Plan {
    pub(crate) fn new<T: Scalar, V: ?Sized>(
        drive: &Drive<V>,
        has_terms: bool,
        m: usize,
        journey: &Journey<T>,
    ) -> Result<Self> {
        journey.check()?;
        let (has_average, has_source) =
            (has_terms || drive.average.is_some(), drive.source.is_some());
        let places = match (has_average, has_source) {
            (true, _) => PLACES,
            (false, true) => PLACES + (m / 3).min(MOST_FOR_SOURCE),
            (false, false) => (PLACES + m / 4).min(NEXT + journey.times.len()),
        };
        let krylov_dim = m - places.saturating_sub(PLACES);
        Ok(Self { has_average, has_source, max_step: drive.max_step, places, krylov_dim })
    }

    fn is_constant(&self) -> bool {
        !self.has_average && !self.has_source
    }

    /// The widest gap between two samples.
    fn spacing(&self, whole: f64) -> f64 {
        self.max_step.map_or(whole / SAMPLES, |step| magnus::WIDEST_GAP * step)
    }

    fn stepper<T: Scalar>(&self, whole: f64) -> Box<dyn Stepper<T>> {
        let (spacing, has_source) = (self.spacing(whole), self.has_source);
        if self.has_average {
            let stride = Stride::new(whole, spacing / magnus::WIDEST_GAP);
            Box::new(Magnus::new(stride, has_source))
        } else if has_source {
            let stride = Stride::new(whole, self.max_step.unwrap_or(whole));
            Box::new(Pieces::new(self.places, stride, spacing))
        } else {
            Box::new(Groups { places: self.places })
        }
    }
}

/// The stage has the pool of the plan. After an error that is not usable, w is as it was.
pub(crate) fn evolve<T: Scalar>(
    stage: &mut dyn Stage<T>,
    plan: Plan,
    journey: Journey<T>,
) -> (Report, Result<()>) {
    let (tolerance, options) = (stage.settings().tolerance, stage.settings().hash());
    let words =
        [plan.has_average.into(), plan.has_source.into(), plan.max_step.map_or(0, f64::to_bits)];
    let shop =
        Workshop::new(stage, journey.direction, journey.hash(words.into_iter().fold(options, mix)));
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

/// A w, and its error.
#[derive(Clone, Copy, Default)]
struct Position {
    time: f64,
    place: usize,
    norm: f64,
    error: f64,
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

#[derive(Default)]
struct Pass {
    is_traced: bool,
    is_last: bool,
    has_looked: bool,
    /// Whether a tracer gets noise. Until then, the sum of the errors whose direction is not known.
    has_noise: bool,
    unknown: f64,
    strictness: f64,
    /// The index of the next time, and the most by which those that were withheld have missed.
    next: usize,
    miss: f64,
    /// The error that later steps inherit, the tracer, and the share that has just decayed.
    carried: f64,
    tracer: History,
    decayed: f64,
    /// The steps, those that rounding errors have held back, and the latest that have crawled.
    steps: u64,
    floored: u64,
    crawled: u32,
    /// The sum of the steps' errors, each as a share of the tolerance at its own time.
    spent: f64,
    /// The warning of the latest solve that had one.
    warning: Option<Error>,
    onsets: Option<Onsets>,
}

impl<T: Scalar> Course<'_, T> {
    fn run(&mut self) -> Result<()> {
        // The ranks compare their arguments before any of them calls back.
        self.shop.compute(|_| Ok(()))?;
        let mut pass = Pass { strictness: 1.0, ..Pass::default() };
        let mut stricter = STRICTER.iter();
        loop {
            self.go(&mut pass)?;
            if self.observed == self.journey.times.len() {
                return Ok(());
            }
            self.shop.report.rejected_steps += std::mem::take(&mut self.shop.report.accepted_steps);
            let factor = (pass.miss > 0.0 && pass.is_traced).then(|| stricter.next()).flatten();
            let strictness = pass.strictness / factor.map_or(1.0, |factor| factor * pass.miss);
            pass = Pass {
                is_traced: true,
                has_noise: true,
                is_last: stricter.len() == 0,
                strictness,
                ..Pass::default()
            };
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
        let limits = [start.norm, step.norm].map(|norm| start.budget.limit(norm));
        let length = step.span.length().abs();
        let is_crawling = length < CRAWL.1 * start.time.abs().min(start.budget.whole);
        pass.crawled =
            if is_crawling && step.span.end != start.times[0] { pass.crawled + 1 } else { 0 };
        if pass.crawled > CRAWL.0 {
            return Err(collapse(start.time));
        }
        pass.steps += 1;
        pass.has_noise |= pass.is_traced && !step.is_stable;
        pass.unknown += if pass.has_noise { 0.0 } else { step.error - step.truncation };
        pass.floored += u64::from(step.is_floored);
        pass.spent += pass.strictness * step.error / limits[1];
        pass.warning = step.warning.clone().or(pass.warning.take());

        if pass.is_traced && step.stop.is_none() && step.error.is_finite() {
            self.shop.leg.cover(step.span.end, step.span.end, false);
            let frozen = stepper.freeze(step.span, &mut self.shop);
            let norms =
                frozen.and_then(|()| tracer::carry(start, step, pass.has_noise, &mut self.shop));
            if let Some(norms) = step.unless_stopped(norms)? {
                let (growth, errors) = pass.tracer.note(norms);
                pass.decayed = (1.0 - growth / (limits[1] / limits[0]).min(1.0)).max(0.0);
                return Ok(errors);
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
        let is_hopeless = pass.is_traced && 2 * pass.floored > pass.steps || !w.error.is_finite();
        if index > self.observed || !(is_met || pass.is_last || is_hopeless) {
            pass.miss = pass.miss.max(w.error / limit);
            return Ok(());
        }
        if !is_met && self.warning.is_none() {
            self.warning = Some(missed(w, limit, pass));
        }
        self.observed += 1;
        self.shop.observe(index, w.time, w.place)
    }
}

/// The status for a missed tolerance.
fn missed(w: Position, limit: f64, pass: &Pass) -> Error {
    let (status, cause) = match &pass.warning {
        Some(warning) if pass.steps == 1 => return warning.clone(),
        _ if pass.floored > 0 && pass.spent > 0.5 && w.error.is_finite() => {
            (Status::RoundingFloor, "is below what the rounding errors of the steps allow")
        }
        _ => (Status::Inaccurate, "could not be met, since errors outgrow w"),
    };
    let Position { time, error, norm, .. } = w;
    let message = format!(
        "at s = {time} the absolute tolerance {limit:.1e} {cause}: the error may be {error:.1e}, or \
         {:.1e} relative to the norm of w",
        error / norm
    );
    Error::new(status, message)
}
