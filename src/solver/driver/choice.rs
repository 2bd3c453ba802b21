//! The one choice of the method, for the first pass and for each after it.
//!
//! A system that one basis would all but span goes the dense way at once. A somewhat larger one
//! first gives the Krylov method as many products as the dense way is worth, and goes there if that
//! ends with a warning. So a mild problem pays nothing, and a hard one at most about double.

use super::verdict::Verdict;
use crate::dense::distinct_gaps;
use crate::error::{Error, Result};
use crate::scalar::{ROUNDOFF, Scalar};
use crate::solver::methods::{Candidate, Effort, Obstacle, Plan, solves_pay};
use crate::solver::probe::Spectrum;
use crate::solver::task::{Method, Operators, Problem, Work};

/// The limits of the dense way, which the manual states: the largest n at once and after the Krylov
/// method, the most for n³ times the exponentials at once, and the most terms.
const MOST_AT_ONCE: u64 = 512;
const MOST_AFTER_KRYLOV: u64 = 400;
const MOST_WORK_AT_ONCE: u64 = 1 << 31;
const MOST_TERMS: usize = 100;
/// Fewer products than this take a few milliseconds at such an n, which is not worth saving.
const LEAST_BUDGET: u64 = 2000;

/// The pass before.
pub(super) struct Last<'l> {
    pub plan: Plan,
    pub candidate: &'l Candidate,
    pub verdict: &'l Verdict,
}

/// What the choice remembers from pass to pass.
pub(super) struct Choice {
    max_products: u64,
    /// Until it has been tried.
    dense: Option<DenseWay>,
    products: Products,
}

#[derive(Clone, Copy, PartialEq)]
enum Products {
    Untried,
    /// Only to leave room for the dense way.
    Interrupted,
    Tried,
}

#[derive(Clone, Copy)]
struct DenseWay {
    is_first: bool,
    /// The products after which it takes over, if the limit leaves room for it then.
    budget: Option<u64>,
}

impl Choice {
    pub(super) fn new<T: Scalar>(
        problem: &Problem<T>,
        operators: &mut Operators<T>,
    ) -> Result<Self> {
        if problem.settings.method == Method::ShiftInvert && operators.solves.is_none() {
            return Err(Error::argument(
                "shift-and-invert has no way to solve with M - gamma A: set a shifted solve, or \
                 store both A and any mass matrix",
            ));
        }
        let has_entries = !operators.has_mass()
            && operators.arrays().is_some_and(|a| !a.arrays.ranks.is_spread());
        let dense = dense_way(problem).filter(|_| has_entries);
        let may_solve = operators.solves.is_some() && !dense.is_some_and(|it| it.is_first);
        let direction = problem.time.re();
        if may_solve && direction != 0.0 && problem.settings.shift * direction.signum() < 0.0 {
            return Err(Error::argument("the shift gamma must have the sign of t"));
        }
        Ok(Self { max_products: problem.settings.max_products, dense, products: Products::Untried })
    }

    /// The next plan, if there is one that could do better than the `last`.
    pub(super) fn choose<T: Scalar>(
        &mut self,
        last: Option<Last>,
        problem: &Problem<T>,
        operators: &mut Operators<T>,
        known: &mut Spectrum,
        work: &mut Work,
    ) -> Result<Option<Plan>> {
        const PRODUCTS: Option<Plan> = Some(Plan::Polynomial(Effort::FIRST));
        let (method, spent) = (problem.settings.method, operators.a().products());
        let dense = self.dense.filter(|_| spent + problem.n + 2 <= self.max_products);
        let Some(Last { plan, candidate, verdict }) = last else {
            return Ok(match method {
                _ if problem.is_trivial() => PRODUCTS,
                Method::ShiftInvert => Some(Plan::ShiftInvert),
                _ if dense.is_some_and(|it| it.is_first) => self.dense.take().map(|_| Plan::Dense),
                Method::Auto if solves_pay(problem, operators, known, work)? => {
                    Some(Plan::ShiftInvert)
                }
                _ => PRODUCTS,
            });
        };
        if matches!(plan, Plan::Polynomial(_)) && self.products != Products::Tried {
            let is_interrupted = candidate.stop.is_some() && self.budget().is_some();
            self.products = if is_interrupted { Products::Interrupted } else { Products::Tried };
        }
        let is_due = self.budget().is_some_and(|budget| spent >= budget);
        Ok(match (plan, verdict) {
            (_, Verdict::Accept | Verdict::Probe(_) | Verdict::Recheck) => None,
            (_, Verdict::Tolerate) if !problem.settings.tolerance.insists => None,
            _ if work.is_cancelled() => None,
            (_, &Verdict::Retry(effort)) if !is_due => Some(Plan::Polynomial(effort)),
            (Plan::ShiftInvert, _) if method == Method::ShiftInvert => None,
            // Products cope with more, but with a mass matrix they are too slow to try for digits.
            (Plan::ShiftInvert, Verdict::Warn(Obstacle::Rounding | Obstacle::InexactSolves)) => {
                PRODUCTS.filter(|_| !operators.has_mass() && leaves_digits(candidate, known))
            }
            (Plan::ShiftInvert, Verdict::Warn(_)) => PRODUCTS,
            (Plan::Polynomial(_), Verdict::Stopped) if method == Method::Rt => None,
            (Plan::Polynomial(_), _) => dense.and(self.dense.take()).map(|_| Plan::Dense),
            _ if !candidate.is_void() => None,
            // Memory for factors or for a dense matrix was lacking.
            (_, Verdict::Stopped) if self.products == Products::Untried => PRODUCTS,
            _ => PRODUCTS.filter(|_| self.products == Products::Interrupted),
        })
    }

    /// The products at which a pass must stop.
    pub(super) fn limit(&self, plan: Plan) -> u64 {
        let budget = self.budget().filter(|_| matches!(plan, Plan::Polynomial(_)));
        budget.unwrap_or(self.max_products)
    }

    /// Whether another polynomial pass would leave the dense way one of those that are left.
    pub(super) fn leaves_room(&self, passes_left: usize) -> bool {
        passes_left > usize::from(self.dense.is_some())
    }

    fn budget(&self) -> Option<u64> {
        self.dense?.budget
    }
}

/// Whether some output of shift-and-invert errs by more than rounding would make products err.
fn leaves_digits(candidate: &Candidate, known: &Spectrum) -> bool {
    let floor = ROUNDOFF * known.extent(known.outline.as_ref().map_or(0.0, |it| it.scale));
    candidate.outputs.iter().any(|it| it.truncation + it.rounding > floor * it.norm)
}

/// [`Method::Rt`] goes there only after a warning, and only where it has nothing to restart.
fn dense_way<T: Scalar>(problem: &Problem<T>) -> Option<DenseWay> {
    let (n, settings) = (problem.n, &problem.settings);
    if n > MOST_AT_ONCE || problem.u.len() > MOST_TERMS || problem.is_trivial() {
        return None;
    }
    let exponentials = distinct_gaps(problem.times);
    let is_small = n <= (settings.krylov_dim as u64).saturating_add(1)
        && n.pow(3).saturating_mul(exponentials) <= MOST_WORK_AT_ONCE;
    // Some fifty dense products of 2n³ operations, against steps of some 200n at a lower speed.
    let worth = (n * n / 4).saturating_mul(exponentials).max(LEAST_BUDGET);
    let budget = Some(worth).filter(|worth| worth.saturating_add(n + 2) <= settings.max_products);
    match settings.method {
        Method::Auto if is_small || n <= MOST_AFTER_KRYLOV => {
            Some(DenseWay { is_first: is_small, budget })
        }
        Method::Rt if is_small => Some(DenseWay { is_first: false, budget: None }),
        _ => None,
    }
}
