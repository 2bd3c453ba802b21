//! The one choice of the method, for the first pass and for each after it.
//!
//! The dense way, or solves, come first where they are sure to be the quickest. Otherwise they wait
//! as rivals of the products, and take over if those get on too slowly or end with a warning. So a
//! mild problem pays nothing for them, and a hard one little more than they cost.

use super::verdict::Verdict;
use crate::dense;
use crate::error::{Error, Result};
use crate::operator::{Prospect, Solves};
use crate::scalar::{ROUNDOFF, Scalar};
use crate::solver::methods::{Candidate, Effort, Obstacle, Plan, prospect_of_solves};
use crate::solver::probe::{self, Probe, Spectrum};
use crate::solver::task::{Method, Operators, Outlook, Problem, Rival, Scratch, Work};

/// The limits of the dense way, which the manual states: the largest n at once and after the Krylov
/// method, the most for n³ times the exponentials at once, and the most terms.
const MOST_AT_ONCE: u64 = 512;
const MOST_AFTER_KRYLOV: u64 = 400;
const MOST_WORK_AT_ONCE: u64 = 1 << 31;
const MOST_TERMS: usize = 100;
/// An exponential takes as long as n³ over the first number of steps, and as n² over the second at
/// most, since steps become dearer too. Measured on decay chains.
const DENSE_SPEED: [f64; 2] = [2500.0, 12.0];

const PRODUCTS: Option<Plan> = Some(Plan::Polynomial(Effort::FIRST));

/// What the choice may look into.
pub(super) struct Situation<'s, 'r, 'p, 'a, 'w, T: Scalar> {
    pub problem: &'s Problem<'r, T>,
    pub operators: &'s mut Operators<'p, 'a, T>,
    pub known: &'s mut Spectrum,
    pub work: &'s mut Work<'w>,
    pub scratch: &'s mut Scratch<T>,
}

/// The pass before.
pub(super) struct Last<'l> {
    pub plan: Plan,
    pub candidate: &'l Candidate,
    pub verdict: &'l Verdict,
}

/// What the choice remembers from pass to pass.
pub(super) struct Choice {
    /// Each until it has been tried.
    dense: Option<DenseWay>,
    solves: Option<Rival>,
    /// Whether products have come to an end of their own.
    has_tried_products: bool,
    /// Whether one basis would all but span the space.
    is_small: bool,
}

#[derive(Clone, Copy)]
struct DenseWay {
    is_first: bool,
    /// If the limit on products leaves it room to wait.
    rival: Option<Rival>,
}

impl Choice {
    pub(super) fn new<T: Scalar>(
        problem: &Problem<T>,
        operators: &mut Operators<T>,
    ) -> Result<Self> {
        if problem.settings.method == Method::ShiftInvert && operators.solves.is_none() {
            return Err(Error::argument(
                "shift-and-invert has no way to solve with M - gamma A: set a shifted solve \
                 (set_shifted_solve), or store both A and any mass matrix",
            ));
        }
        let has_entries = !operators.has_mass()
            && operators.arrays().is_some_and(|a| !a.arrays.ranks.is_spread());
        let dense = dense_way(problem).filter(|_| has_entries);
        let is_small = dense.is_some_and(|it| it.is_first);
        let may_solve = operators.solves.is_some() && !is_small;
        let direction = problem.time.re();
        if may_solve && direction != 0.0 && problem.settings.shift * direction.signum() < 0.0 {
            let is_asked_for = problem.settings.method == Method::ShiftInvert;
            if matches!(operators.solves.take(), Some(Solves::Callers)) || is_asked_for {
                return Err(Error::argument("the shift gamma must have the sign of t"));
            }
        }
        Ok(Self { dense, solves: None, has_tried_products: false, is_small })
    }

    /// The next plan, if there is one that could do better than the `last`.
    pub(super) fn choose<T: Scalar>(
        &mut self,
        last: Option<Last>,
        now: &mut Situation<T>,
    ) -> Result<Option<Plan>> {
        let (settings, spent) = (&now.problem.settings, now.operators.a().products());
        self.dense.take_if(|_| spent + now.problem.n + 2 > settings.max_products);
        let Some(Last { plan, candidate, verdict }) = last else { return self.first(now) };
        // Another pass would take as long as those before it.
        let again = Outlook { spent: spent as f64, to_go: spent as f64 };
        let is_due = |rival: Option<Rival>, outlook| rival.is_some_and(|it| it.is_due(outlook));
        let (rivals, outlook) = (now.work.rivals, now.work.outlook);
        if matches!(plan, Plan::Polynomial(_)) {
            self.has_tried_products |=
                candidate.stop.is_none() || !rivals.iter().any(|&rival| is_due(rival, outlook));
        }
        Ok(match (plan, verdict) {
            (_, Verdict::Accept | Verdict::Probe(_) | Verdict::Recheck) => None,
            (_, Verdict::Tolerate) if !settings.tolerance.insists => None,
            _ if now.work.is_cancelled() => None,
            (_, &Verdict::Retry(effort)) if !is_due(self.dense_rival(), again) => {
                Some(Plan::Polynomial(effort))
            }
            (Plan::Polynomial(_), Verdict::Stopped) if settings.method == Method::Rt => None,
            (Plan::Polynomial(_), Verdict::Stopped) if is_due(self.solves, outlook) => {
                self.try_solves(outlook.to_go, now)?.or_else(|| self.fall_back())
            }
            (Plan::Polynomial(_), _) if self.dense.is_some() => self.go_dense(),
            // Solves round less, and are worth as much again as a result that is of no use.
            (Plan::Polynomial(_), Verdict::Stopped | Verdict::Warn(Obstacle::Rounding)) => {
                self.try_solves(again.to_go, now)?
            }
            (Plan::Polynomial(_), _) => None,
            (Plan::ShiftInvert { .. }, _) if settings.method == Method::ShiftInvert => None,
            // Products cope with more, but with a mass matrix they are too slow to try for digits.
            (
                Plan::ShiftInvert { .. },
                Verdict::Warn(Obstacle::Rounding | Obstacle::InexactSolves),
            ) if now.operators.has_mass() || !leaves_digits(candidate, now.known) => {
                self.go_dense()
            }
            (Plan::ShiftInvert { .. }, Verdict::Warn(_)) => self.fall_back(),
            // Memory for factors or for a dense matrix was lacking.
            (_, Verdict::Stopped) if candidate.is_void() => self.fall_back(),
            (_, Verdict::Warn(Obstacle::NoDigit)) if !self.is_small => self.fall_back(),
            _ => None,
        })
    }

    fn first<T: Scalar>(&mut self, now: &mut Situation<T>) -> Result<Option<Plan>> {
        let method = now.problem.settings.method;
        match method {
            _ if now.problem.is_trivial() => return Ok(PRODUCTS),
            Method::ShiftInvert => return Ok(Some(Plan::ShiftInvert { patience: f64::INFINITY })),
            Method::Rt => return Ok(PRODUCTS),
            Method::Auto if self.is_dense_quicker(now)? => return Ok(self.go_dense()),
            Method::Auto => (),
        }
        let Situation { problem, operators, known, work, .. } = now;
        let most = self.dense_rival().map_or(f64::INFINITY, |dense| dense.worth);
        let prospect = prospect_of_solves(None, problem, operators, known, work)?;
        let Some(prospect) = prospect.filter(|it| it.worth < most) else { return Ok(PRODUCTS) };
        let rival = Rival { worth: prospect.worth, may_fail: prospect.is_doubtful };
        self.solves = Some(rival).filter(|_| !prospect.is_due);
        Ok(solves_if_due(prospect).or(PRODUCTS))
    }

    /// Products take 2√‖Â‖ steps, unless a few times n are enough for the gaps in the spectrum.
    fn is_dense_quicker<T: Scalar>(&self, now: &mut Situation<T>) -> Result<bool> {
        let Situation { problem, operators, known, work, scratch } = now;
        match self.dense {
            Some(DenseWay { is_first: false, rival: Some(Rival { worth, .. }) })
                if worth <= 3.0 * problem.n as f64 =>
            {
                probe::measure_noise(&mut Probe {
                    problem,
                    a: operators.a(),
                    known,
                    work,
                    scratch,
                })?;
                Ok(2.0 * known.extent(known.size()).sqrt() >= worth)
            }
            dense => Ok(dense.is_some() && self.is_small),
        }
    }

    /// If their factors fit, and are worth less than the products that are `to_go`.
    fn try_solves<T: Scalar>(
        &mut self,
        to_go: f64,
        now: &mut Situation<T>,
    ) -> Result<Option<Plan>> {
        let Situation { problem, operators, known, work, .. } = now;
        if self.solves.take().is_none() {
            return Ok(None);
        }
        Ok(prospect_of_solves(Some(to_go), problem, operators, known, work)?
            .and_then(solves_if_due))
    }

    fn go_dense(&mut self) -> Option<Plan> {
        self.dense.take().map(|_| Plan::Dense)
    }

    /// After another method has failed.
    fn fall_back(&mut self) -> Option<Plan> {
        if self.has_tried_products { self.go_dense() } else { PRODUCTS }
    }

    /// Those that may take over from a pass.
    pub(super) fn rivals(&self, plan: Plan) -> [Option<Rival>; 2] {
        match plan {
            Plan::Polynomial(Effort { round: 0, .. }) => [self.solves, self.dense_rival()],
            _ => [None; 2],
        }
    }

    /// Whether another polynomial pass would leave the dense way one of those that are left.
    pub(super) fn leaves_room(&self, passes_left: usize) -> bool {
        passes_left > usize::from(self.dense.is_some())
    }

    fn dense_rival(&self) -> Option<Rival> {
        self.dense?.rival
    }
}

fn solves_if_due(prospect: Prospect) -> Option<Plan> {
    prospect.is_due.then(|| Plan::ShiftInvert { patience: prospect.patience() })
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
    let exponentials = dense::exponentials(problem.times, n);
    let is_small = n <= (settings.krylov_dim as u64).saturating_add(1)
        && n.pow(3).saturating_mul(exponentials) <= MOST_WORK_AT_ONCE;
    let order = n as f64;
    let each = order * order * (order / DENSE_SPEED[0]).min(1.0 / DENSE_SPEED[1]);
    let rival = Rival { worth: order + each * exponentials as f64, may_fail: false };
    // It may have to wait for the end of a block.
    let needed = rival.patience() + (settings.slots(n) as u64 + n + 2) as f64;
    let rival = Some(rival).filter(|_| needed <= settings.max_products as f64);
    match settings.method {
        Method::Auto if is_small || n <= MOST_AFTER_KRYLOV => {
            Some(DenseWay { is_first: is_small, rival })
        }
        Method::Rt if is_small => Some(DenseWay { is_first: false, rival: None }),
        _ => None,
    }
}
