//! Cycles that go on after their basis has filled the memory.
//!
//! Such a cycle names its horizons, the times at which it may end, and keeps a sum V c for each.
//! Whenever the memory is full, a block of V goes into those sums and is dropped, while H is kept
//! whole. So the relation Â V = V H + h q eₖᵀ, the residual test and the budget stay those of any
//! cycle. There are two ways to retire a block: [`super::fold`] and [`super::carry`].
//!
//! The first block's restart is kept too. If no horizon is reached, the cycle ends there, and the
//! plan for later cycles becomes more modest, down to plain restarts.

use super::Method;
use super::account::Account;
use super::march::{March, Reach};
use crate::error::Result;
use crate::kernels::{Combination, Id};
use crate::krylov::STATE;
use crate::projected::Piece;
use crate::scalar::{Scalar, taylor_term};

/// What the cycles so far suggest for the next.
#[derive(Debug)]
pub(super) struct Plan {
    /// Whether Lanczos may be tried.
    pub probes: bool,
    /// The defect that Arnoldi found, if the next folds are to be pinned.
    pub pins: Option<f64>,
    pub folds: bool,
    /// The longest span of a carried cycle; 0 rules them out.
    pub carry_span: f64,
    /// Whether a cycle has been long enough to find the slowest decay of A.
    pub knows_decay: bool,
}

impl Plan {
    pub(super) fn new(method: Method) -> Self {
        let folds = method == Method::Auto;
        Self { probes: true, pins: None, folds, carry_span: f64::from(folds), knows_decay: false }
    }
}

/// A time at which a long cycle may end.
pub(super) struct Horizon {
    pub span: f64,
    /// For each repeated integral of y that is needed there, its order and its sum so far.
    pub sums: Vec<(usize, Id)>,
}

/// The end of a cycle at one of its horizons.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub horizon: usize,
    pub account: Account,
    forming: f64,
}

pub(super) enum Test {
    Passed(Arrival),
    NotYet,
    /// Further steps would not help.
    Failed,
}

/// A way to retire blocks.
pub(super) trait Extension<T: Scalar> {
    /// Whether the recurrence goes on across blocks.
    const LINKED: bool;

    /// The spans of the horizons, rising.
    fn spans(&self) -> Vec<f64>;

    /// The combinations that take the latest block, `columns`, into the sums. They leave out the
    /// sums' own old values.
    fn retire(
        &mut self,
        march: &mut March<T>,
        horizons: &[Horizon],
        columns: &[Id],
    ) -> Result<Vec<Combination<T>>>;

    /// After each block: `Some` ends the cycle, at a horizon or not.
    fn test(
        &mut self,
        march: &mut March<T>,
        horizons: &[Horizon],
    ) -> Result<Option<Option<Arrival>>>;

    /// The order of H at which the next block ends, if the memory lasts.
    fn block_end(&self) -> usize;

    /// The best horizon that has been reached, and the mean residual up to the furthest.
    fn standing(&self) -> (Option<Arrival>, f64);
}

impl<T: Scalar> March<'_, '_, T> {
    /// Runs the cycle on beyond its first block, if that promises to pay.
    pub(super) fn prolong(&mut self, reach: &mut Reach<T>) -> Result<bool> {
        let (basis, stride, due) = (&self.run.basis, reach.end().0.time, self.due(self.pending));
        let (is_full, is_sound) = (basis.room() == 0, !basis.is_invariant && !basis.is_spoiled());
        let can_go_on = is_sound && self.run.has_products_left(basis.slots() as u64);
        // Only a first block serves outputs on its way, so those close ahead are left to it.
        if !can_go_on || due < stride * if is_full { 2.0 } else { 3.0 } {
            return Ok(false);
        }
        if let Some(fold) = self.plan_fold(due) {
            self.extend(fold, reach)?;
        } else if is_full && self.plans_pin(due) {
            return Ok(false);
        } else if let Some(carry) = self.plan_carry(stride, due) {
            self.extend(carry, reach)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// The orders of the integrals of y that a horizon needs; 0 is y itself.
    pub(super) fn integrals_for(&self, span: f64) -> Vec<usize> {
        let p = self.term.integrals;
        if span == self.rest() { vec![p] } else { (0..=p).collect() }
    }

    fn extend<E: Extension<T>>(&mut self, mut way: E, reach: &mut Reach<T>) -> Result<()> {
        // What a term with integrals gives the outputs could not be taken back, so it has none.
        let mut restart = (self.term.integrals == 0).then(|| self.next_state(reach)).transpose()?;
        let (end, restarted) = reach.end();
        let safe_time = if restart.is_some() { restarted.time } else { self.account.time };
        let (mut horizons, mut first) = (Vec::new(), 0);
        let arrival = loop {
            let columns = self.run.basis.columns(first);
            self.run.basis.retire(E::LINKED);
            if first == 0 {
                horizons = way.spans().into_iter().map(|span| self.horizon(span)).collect();
            }
            let mut combinations = way.retire(self, &horizons, &columns)?;
            for Combination { target, terms } in &mut combinations {
                for Horizon { span, sums } in &horizons {
                    match sums.iter().find(|sum| sum.1 == *target) {
                        Some(&(i, _)) if first == 0 => {
                            terms.extend(self.base_term(*span, &only(i), 1.0))
                        }
                        Some(_) => terms.push((*target, T::ONE)),
                        None => (),
                    }
                }
            }
            combinations.extend(restart.take());
            self.run.space.vectors.combine(&combinations);
            first = self.run.basis.h.order();

            if let Some(arrival) = way.test(self, &horizons)? {
                break arrival;
            }
            let (best, residual) = way.standing();
            let time = best.map_or(safe_time, |arrival| arrival.account.time);
            self.is_cancelled = self.run.is_cancelled(time, residual)?;
            if self.is_cancelled || !self.can_grow() {
                break best;
            }
            while self.can_grow() && self.run.basis.h.order() < way.block_end() {
                self.run.basis.extend(&mut self.run.space)?;
            }
        };
        if let Some(arrival) = arrival {
            return self.arrive(&horizons[arrival.horizon], arrival);
        }
        self.run.report.steps.rejected += 1;
        if self.term.integrals > 0 {
            self.run.plan.probes &= !self.run.basis.is_spoiled();
            return Ok(());
        }
        let state = self.run.space.vectors.slot(STATE);
        self.restart(Some(state), restarted, reach.ledger.forming(&end))
    }

    fn horizon(&mut self, span: f64) -> Horizon {
        let orders = self.integrals_for(span).into_iter();
        let sums = orders.map(|i| (i, self.run.basis.take_slot(&mut self.run.space).0));
        Horizon { span, sums: sums.collect() }
    }

    /// ‖y‖ at a horizon in the cycle's unit, or a mean of it if only an integral is kept.
    pub(super) fn norm_at(&mut self, horizon: &Horizon) -> Result<f64> {
        let (integrals, sum) = horizon.sums[0];
        Ok(self.run.space.norm(sum)? / taylor_term(horizon.span, integrals))
    }

    /// The residual test for the curve up to a horizon, where y has the given norm. `defect` is the
    /// error that the sums have beyond that.
    pub(super) fn test_horizon(
        &self,
        horizon: usize,
        curve: &[Piece],
        norm: f64,
        defect: f64,
    ) -> Test {
        // V is not orthogonal, so only the sum tells the norm.
        let mut curve: Vec<_> =
            curve.iter().map(|&piece| Piece { norm: curve[0].norm, ..piece }).collect();
        let last = curve.len() - 1;
        curve[last].norm = norm;
        let mut ledger = self.ledger(true);
        let mut account = ledger.post_all(&curve)[last];
        let allowance = self.budget.allowance(&ledger, [&ledger.start, &account], usize::MAX);
        if !allowance.admits(&ledger.start, &account) || !norm.is_finite() {
            return Test::NotYet;
        }
        // A c much larger than V c has cancelled, and lost more digits than plain restarts would.
        let largest = curve[0].norm.max(norm);
        let forming = ledger.forming(&curve[last]);
        let plain = ledger.unit * 4.0 * ledger.noise * (curve[last].time * largest).min(f64::MAX);
        let spare = 0.3 * allowance.tolerance * curve[last].time;
        let (defect, unheard) =
            (ledger.unit * defect, ledger.hush * account.local_rounding + 50.0 * forming);
        if account.local_rounding > spare.max(plain) || defect > spare.max(unheard) {
            return Test::Failed;
        }
        if defect > unheard {
            account.truncation.add(defect)
        } else {
            account.round(defect)
        }
        Test::Passed(Arrival { horizon, account, forming })
    }

    /// Ends the cycle at a horizon, and serves the outputs from its sums.
    fn arrive(&mut self, horizon: &Horizon, arrival: Arrival) -> Result<()> {
        let unit = self.run.basis.frame.unit;
        for i in self.pending..self.run.outputs.len() {
            let (id, gap) = (self.run.outputs[i].id, self.due(i) - horizon.span);
            if gap <= 0.0 {
                let mut account = arrival.account;
                account.round(arrival.forming);
                self.deliver(&account);
            } else if self.term.integrals == 0 {
                break;
            }
            let weights = self.weights(gap);
            let terms = horizon.sums.iter().map(|&(i, sum)| (sum, T::from(unit * weights[i])));
            self.run.space.vectors.assign(id, &terms.chain([(id, T::ONE)]).collect::<Vec<_>>());
        }
        let state = (!self.is_done()).then_some(horizon.sums[0].1);
        self.restart(state, arrival.account, arrival.forming)
    }
}

/// The weights that pick the i-fold integral.
pub(super) fn only(i: usize) -> Vec<f64> {
    (0..=i).map(|j| f64::from(j == i)).collect()
}
