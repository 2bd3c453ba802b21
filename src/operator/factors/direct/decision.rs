//! Whether factors pay. The tests go from the cheapest to the dearest, and each is reached only if
//! the polynomial method would cost many times as much as it does.

use super::cost::{Model, Size};
use super::levels::Levels;
use super::memory::bytes;
use super::numeric::Numeric;
use super::pencil::Pencil;
use super::survey::Survey;
use super::symmetry::Symmetry;
use super::{Factored, Factors, Stored, made, once};
use crate::error::Result;
use crate::scalar::Scalar;

/// The predicted gain that is asked for, since the model is good only to a factor near this.
const MARGIN: f64 = 1.5;
/// The growth exp(3) still leaves the poles of shift-and-invert well away from the spectrum.
const MILD_GROWTH: f64 = 3.0;
/// Each radian of `Survey::phase` takes about this many more solves,
const SOLVES_FOR_A_RADIAN: f64 = 1.0;
/// and beyond this angle they outgrow a basis, and the method stalls.
const WIDEST_PHASE: f64 = 12.0;
/// Up to this spread, A counts as Hermitian in the norm, and gets the short recurrence.
const NO_SPREAD: f64 = 1.0 + 1e-8;
/// Beyond this spread, a real spectrum says little: A is convection, and is judged as such.
const MILD_SPREAD: f64 = 1e4;
/// The polynomial method takes no more steps once the solution is steady. That is after this share
/// of the time in which diffusion passes through all levels of the graph.
const STEADY: f64 = 0.25;

impl<T: Scalar> Factors<T> {
    /// Whether the factors for γ and about `solves` solves fit in `limit` bytes, and are predicted
    /// to be clearly faster than the polynomial method to this time.
    pub(crate) fn pays(
        &mut self,
        stored: Stored<T>,
        time: T,
        gamma: f64,
        solves: f64,
        limit: u64,
    ) -> bool {
        self.weigh(stored, time, gamma, solves, limit).unwrap_or(false)
    }

    /// An error means that something does not fit.
    fn weigh(
        &mut self,
        stored: Stored<T>,
        time: T,
        gamma: f64,
        mut solves: f64,
        limit: u64,
    ) -> Result<bool> {
        let outcome = self.outcome_for(gamma);
        if matches!(outcome, Some(Factored::Singular | Factored::Indefinite)) {
            return Ok(false);
        }
        let model = Model::new(stored);
        let least = model.least_size();
        self.budget(limit).check(0)?;
        let cheapest = self.cost(&model, least, true, gamma, solves);
        if !gains(model.polynomial(stiffness_bound(stored, time), false), cheapest) {
            return Ok(false);
        }

        let survey = self.survey(stored, time, limit)?;
        let spread = match made(&self.symmetry) {
            Symmetry::Hermitian { spread, .. } => Some(*spread),
            Symmetry::General => None,
        };
        let may_grow = match spread {
            // Cholesky's method will tell, unless the diagonal already shows that it must fail.
            Some(_) if time.im() == 0.0 => survey.growth * (gamma / time.re()).abs() >= 1.0,
            _ => stored.mass.is_none() && stored.a.rates(time).least > MILD_GROWTH,
        };
        let is_diffusion = time.im() == 0.0 && spread.is_some_and(|spread| spread <= MILD_SPREAD);
        let phase = if is_diffusion { 0.0 } else { survey.phase };
        if may_grow || phase > WIDEST_PHASE {
            return Ok(false);
        }
        solves += SOLVES_FOR_A_RADIAN * phase;

        let budget = self.budget(limit);
        let levels = *once(&mut self.levels, || Levels::new(made(&self.graph), budget))?;
        let stiffness = survey.stiffness * unsteady_share(stored, time, &survey, &levels);
        let polynomial = model.polynomial(stiffness, spread.is_some_and(|own| own <= NO_SPREAD));
        let is_cholesky = spread.is_some();
        if self.ordering.is_none() {
            if !gains(polynomial, self.cost(&model, levels.size, is_cholesky, gamma, solves)) {
                return Ok(false);
            }
            // The forecast may be twice too high.
            budget.check(bytes::<T>(levels.size.fill as usize / 2))?;
        }

        let size = self.ordering(stored, limit)?.size;
        if !gains(polynomial, self.cost(&model, size, is_cholesky, gamma, solves)) {
            return Ok(false);
        }
        if outcome.is_none() {
            self.check_room(stored, is_cholesky, limit)?;
        }
        Ok(true)
    }

    /// Of what is still to be done.
    fn cost(&self, model: &Model, size: Size, is_cholesky: bool, gamma: f64, solves: f64) -> f64 {
        let stages = [
            (self.ordering.is_none(), model.ordering()),
            (self.analysis.is_none(), model.analysis(size)),
            (self.outcome_for(gamma).is_none(), model.factoring(size, is_cholesky)),
            (true, solves * model.solve(size)),
        ];
        stages.into_iter().filter(|stage| stage.0).map(|stage| stage.1).sum()
    }

    fn survey(&mut self, stored: Stored<T>, time: T, limit: u64) -> Result<Survey<T>> {
        if let Some(survey) = self.survey.and_then(|survey| survey.at(time)) {
            return Ok(survey);
        }
        let pencil = self.pencil(stored, limit)?;
        Ok(*self.survey.insert(Survey::new(stored, made(&self.graph), &pencil, time)?))
    }

    /// For `prepare`, which first drops the factors of another γ.
    fn check_room(&mut self, stored: Stored<T>, is_cholesky: bool, limit: u64) -> Result<()> {
        let limit = limit.saturating_add(self.numeric.as_ref().map_or(0, Numeric::bytes));
        let fill = made(&self.ordering).size.fill as usize;
        self.budget(limit).check(bytes::<T>(if is_cholesky { fill } else { 2 * fill }))?;
        self.analysis(stored, limit)?;
        let graph = made(&self.graph);
        let factoring = Numeric::<T>::peak_bytes(graph, made(&self.analysis), is_cholesky);
        let peak = Pencil::peak_bytes(stored, graph).max(bytes::<T>(graph.len()) + factoring);
        self.budget(limit).check(peak)
    }
}

/// False if either is not a number.
fn gains(polynomial: f64, factored: f64) -> bool {
    polynomial > MARGIN * factored
}

/// How fast a mode can decay, from the discs alone.
fn stiffness_bound<T: Scalar>(stored: Stored<T>, time: T) -> f64 {
    let least_mass = stored.mass.map_or(1.0, |mass| (-mass.rates(-T::ONE).least).max(0.0));
    stored.a.rates(-time).least / least_mass
}

/// The share of the time before the solution is steady, by diffusion or by a decay of all modes.
fn unsteady_share<T: Scalar>(
    stored: Stored<T>,
    time: T,
    survey: &Survey<T>,
    levels: &Levels,
) -> f64 {
    /// After exp(−12) little is left to resolve.
    const DECAYED: f64 = 12.0;
    let crossing = levels.depth * survey.slowness;
    let most_mass = stored.mass.map_or(1.0, |mass| mass.rates(T::ONE).least);
    let decay = -stored.a.rates(time).least / most_mass;
    (STEADY * crossing * crossing).min(DECAYED / decay.max(DECAYED))
}
