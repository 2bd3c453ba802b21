//! Whether factors pay. The tests go from the cheapest to the dearest, and each is reached only if
//! the polynomial method would cost many times as much as it does.
//!
//! The entries cannot always tell how long products would take, nor whether solves would converge.
//! Such factors remain a prospect, which is weighed again by how the products get on.

use super::cost::{Model, Size, steps};
use super::levels::Levels;
use super::memory::{Budget, bytes, filled};
use super::numeric::Numeric;
use super::pencil::Pencil;
use super::survey::{Survey, WALL, sampled_phase, slowest_row};
use super::{Factored, Factors, Stored, made, once};
use crate::error::Result;
use crate::kernels::Isa;
use crate::operator::{Job, Matrix, Prospect};
use crate::scalar::Scalar;

/// The predicted gain that is asked for, since the model is good only to a factor near this.
const MARGIN: f64 = 1.5;
/// The growth exp(3) still leaves the poles of shift-and-invert well away from the spectrum.
const MILD_GROWTH: f64 = 3.0;
/// Each radian of `Survey::phase` takes about this many more solves,
const SOLVES_FOR_A_RADIAN: f64 = 1.0;
/// and beyond this angle they may outgrow a basis, so that the method stalls.
const WIDEST_PHASE: f64 = 12.0;
/// Up to this spread, A counts as Hermitian in the norm, and gets the short recurrence.
const NO_SPREAD: f64 = 1.0 + 1e-8;
/// So may an A with no more phase than this.
const NEARLY_HERMITIAN: f64 = 2.0;
/// Beyond this spread, a real spectrum says little: A is convection, and is judged as such.
const MILD_SPREAD: f64 = 1e4;
/// The polynomial method takes no more steps once the solution is steady. That is after this share
/// of the time in which diffusion passes through all levels of the graph.
const STEADY: f64 = 0.25;
/// A region is drained through its walls in the time for this many levels to each cell from them.
const DRAINING: f64 = 8.0;
/// After a decay by exp(−12) little is left to resolve.
const DECAYED: f64 = 12.0;
/// The ordering, the analysis and a solve take about as much memory as so many vectors.
const WORKING_VECTORS: usize = 10;

struct Question<'a, T: Scalar> {
    stored: Stored<'a, T>,
    job: Job<T>,
    limit: u64,
    model: Model,
}

impl<T: Scalar> Question<'_, T> {
    /// The phase that the solves must resolve. None if modes may grow or turn too fast for them.
    fn phase(&self, survey: &Survey<T>, spread: Option<f64>) -> Option<f64> {
        // Of a Hermitian A, Cholesky's method will tell.
        let may_grow = spread.is_none()
            && self.stored.mass.is_none()
            && self.stored.a.rates(self.job.time).least > MILD_GROWTH;
        let phase = if spread.is_some_and(|own| own <= MILD_SPREAD) { 0.0 } else { survey.phase };
        (!may_grow && phase <= WIDEST_PHASE).then_some(phase)
    }
}

/// None if the factors for a job would not fit in `limit` bytes, or are sure to lose.
pub(crate) fn prospect<T: Scalar>(
    factors: &mut Factors<T>,
    stored: Stored<T>,
    job: Job<T>,
    limit: u64,
) -> Option<Prospect> {
    // An error means that something does not fit.
    weigh(factors, Question { stored, job, limit, model: Model::new(stored) }).unwrap_or(None)
}

fn weigh<T: Scalar>(
    factors: &mut Factors<T>,
    mut question: Question<T>,
) -> Result<Option<Prospect>> {
    let Question { stored, job: Job { time, gamma, products, .. }, limit, .. } = question;
    let outcome = factors.outcome_for(gamma);
    if matches!(outcome, Some(Factored::Singular | Factored::Indefinite)) {
        return Ok(None);
    }
    let Some(levels) = screen(factors, &question)? else { return Ok(None) };

    let survey = survey(factors, stored, time, limit)?;
    let spread = made(&factors.symmetry).spread();
    let real_spread = spread.filter(|_| time.im() == 0.0);
    // The diagonal already shows that Cholesky's method must fail.
    if real_spread.is_some() && survey.growth * (gamma / time.re()).abs() >= 1.0 {
        return Ok(None);
    }
    let phase = question.phase(&survey, real_spread);
    question.job.solves += SOLVES_FOR_A_RADIAN * phase.unwrap_or(WIDEST_PHASE);
    let is_short = spread.is_some_and(|own| own <= NO_SPREAD) || survey.phase <= NEARLY_HERMITIAN;
    let (is_doubtful, is_cholesky) = (phase.is_none(), spread.is_some());
    let forecast = steps(survey.stiffness * unsteady_share(&survey, &levels), is_short);
    let judge = |factors: &Factors<T>, size: Size| {
        let worth = cost(factors, &question, size, is_cholesky) / question.model.step(is_short);
        let margin = if is_doubtful { 1.0 / Prospect::STAKE } else { MARGIN };
        let is_due = products.map_or(forecast > margin * worth, |it| it >= worth);
        Prospect { worth, products: products.unwrap_or(forecast), is_doubtful, is_due }
    };
    if factors.ordering.is_none() {
        let size = question.model.at_least(levels.size);
        let (prospect, fill) = (judge(factors, size), size.fill as usize);
        if !prospect.is_due {
            // Products must not be broken off for factors that then do not fit.
            let numbers = if is_cholesky { fill } else { 2 * fill } + made(&factors.graph).len();
            factors
                .budget(limit)
                .check(bytes::<T>(numbers + WORKING_VECTORS * stored.a.order()))?;
            return Ok(Some(prospect));
        }
        // The forecast may be twice too high.
        factors.budget(limit).check(bytes::<T>(fill / 2))?;
    }

    let size = factors.ordering(stored, limit)?.size;
    let prospect = judge(factors, size);
    if outcome.is_none() {
        check_room(factors, stored, is_cholesky, limit)?;
    }
    Ok(Some(prospect))
}

/// The tests that need no survey, and assume the best for factors. None if one of them fails.
fn screen<T: Scalar>(factors: &mut Factors<T>, question: &Question<T>) -> Result<Option<Levels>> {
    let Question { stored, job: Job { time, .. }, limit, ref model } = *question;
    // False if a cost is not a number.
    let could_gain = |factors: &Factors<T>, stiffness: f64, size: Size| {
        steps(stiffness, false) * model.step(false) > MARGIN * cost(factors, question, size, true)
    };
    factors.budget(limit).check(0)?;
    let mut stiffness = stiffness_bound(stored, time);
    if !could_gain(factors, stiffness, model.least_size()) {
        return Ok(None);
    }
    if stored.mass.is_none()
        && stored.weights.is_none()
        && sampled_phase(stored.a, time) > WIDEST_PHASE
    {
        return Ok(None);
    }
    if stored.mass.is_none() && factors.survey.is_none() {
        stiffness = stiffness.min(drained(stored.a, time, stiffness, factors.budget(limit))?);
        if !could_gain(factors, stiffness, model.least_size()) {
            return Ok(None);
        }
    }
    factors.graph(stored, limit)?;
    let budget = factors.budget(limit);
    let levels = *once(&mut factors.levels, || Levels::new(made(&factors.graph), budget))?;
    let size = factors.ordering.as_ref().map_or(levels.size, |ordering| ordering.size);
    Ok(could_gain(factors, stiffness, size).then_some(levels))
}

/// Only what is still to be done counts.
fn cost<T: Scalar>(
    factors: &Factors<T>,
    question: &Question<T>,
    size: Size,
    is_cholesky: bool,
) -> f64 {
    let Question { model, job, .. } = question;
    let stages = [
        (factors.ordering.is_none(), model.ordering()),
        (factors.analysis.is_none(), model.analysis(size)),
        (factors.outcome_for(job.gamma).is_none(), model.factoring(size, is_cholesky)),
        (true, job.solves * model.solve(size)),
    ];
    stages.into_iter().filter(|stage| stage.0).map(|stage| stage.1).sum()
}

fn survey<T: Scalar>(
    factors: &mut Factors<T>,
    stored: Stored<T>,
    time: T,
    limit: u64,
) -> Result<Survey<T>> {
    if let Some(survey) = factors.survey.and_then(|survey| survey.at(time)) {
        return Ok(survey);
    }
    let pencil = factors.pencil(stored, limit)?;
    Ok(*factors.survey.insert(Survey::new(stored, made(&factors.graph), &pencil, time)?))
}

/// For `prepare`, which first drops the factors of another γ.
fn check_room<T: Scalar>(
    factors: &mut Factors<T>,
    stored: Stored<T>,
    is_cholesky: bool,
    limit: u64,
) -> Result<()> {
    let limit = limit.saturating_add(factors.numeric.as_ref().map_or(0, Numeric::bytes));
    let fill = made(&factors.ordering).size.fill as usize;
    factors.budget(limit).check(bytes::<T>(if is_cholesky { fill } else { 2 * fill }))?;
    factors.analysis(stored, limit)?;
    let graph = made(&factors.graph);
    let factoring = Numeric::<T>::peak_bytes(made(&factors.analysis), is_cholesky);
    let peak = Pencil::peak_bytes(stored, graph).max(bytes::<T>(graph.len()) + factoring);
    factors.budget(limit).check(peak)
}

/// How fast a mode can decay, from the discs alone.
fn stiffness_bound<T: Scalar>(stored: Stored<T>, time: T) -> f64 {
    let least_mass = stored.mass.map_or(1.0, |mass| (-mass.rates(-T::ONE).least).max(0.0));
    stored.a.rates(-time).least / least_mass
}

/// The stiffness that counts if the walls are spread evenly, from one product. Where many rows are
/// walls the polynomial method ends so soon that a survey would be a large part of its time.
fn drained<T: Scalar>(a: &Matrix<T>, time: T, stiffness: f64, budget: Budget) -> Result<f64> {
    let n = a.order();
    budget.check(bytes::<T>(2 * n))?;
    let (constant, mut sums) = (filled(time, n)?, filled(T::ZERO, n)?);
    a.apply_rows(Isa::widest(), 0, &constant, &mut sums);
    // A row's couplings are half of its disc's reach, and its mean distance half of the largest.
    let walls = sums.iter().filter(|sum| -sum.re() > WALL * 0.5 * stiffness).count();
    let depth = DRAINING * 2.0 * n as f64 / walls as f64;
    Ok(STEADY * depth * depth * stiffness / slowest_row(a, time))
}

/// The share of the time before the solution is steady, by diffusion or by a decay of all modes.
fn unsteady_share<T>(survey: &Survey<T>, levels: &Levels) -> f64 {
    let crossing = levels.depth.min(DRAINING * survey.inland) * survey.slowness;
    (STEADY * crossing * crossing).min(DECAYED / survey.decay.max(DECAYED))
}
