//! The residual-time restarted Krylov method, for one term y' = Â y + f over the times 0 to 1.
//!
//! Botchev, Knizhnerman and Tyrtyshnikov, arXiv:2010.08494. A cycle builds a relation
//! Â V = V H + h q eₖᵀ on the current y, and approximates y(s) through the small problem's c(s).
//! The residual has the norm h |cₖ(s)|, and its integral bounds the error. The cycle ends when that
//! is within the budget up to the last time. If the memory fills first, the cycle advances as far
//! as it is within the budget, unless [`super::long`] finds a way to go on.
//!
//! A march stops early at the limit on products, when that limit is clearly out of reach, or when
//! the monitor cancels.

use super::account::{Account, Ledger};
use super::budget::Budget;
use super::pace::Pace;
use super::run::{Given, Run, overflow};
use super::schedule::Schedule;
use crate::error::{Error, Result, Status};
use crate::kernels::{Combination, Id};
use crate::krylov::{Forcing, STATE};
use crate::projected::{Flow, Piece};
use crate::scalar::{Scalar, taylor_term};

/// The outputs that one pass over the basis forms.
const OUTPUTS_IN_A_PASS: usize = 15;

/// What the outputs get is the `integrals`-fold integral of y.
#[derive(Clone, Copy)]
pub(super) struct Term<T> {
    pub start: Option<Given>,
    pub forcing: Option<Forcing<T>>,
    pub integrals: usize,
}

/// Why and where a march stopped early. For a term without integrals, the outputs that it did not
/// reach have got y at that time.
pub(super) struct Halt {
    pub cause: Error,
    pub time: f64,
    /// How many outputs it reached.
    pub outputs: usize,
}

/// The part of a first block's residual curve that is within the budget.
pub(super) struct Reach<T> {
    pub flow: Flow<T>,
    pub ledger: Ledger,
    /// From the origin on, each piece with the account at its end.
    curve: Vec<(Piece, Account)>,
}

impl<T> Reach<T> {
    pub(super) fn end(&self) -> (Piece, Account) {
        self.curve[self.curve.len() - 1]
    }
}

pub(super) struct March<'r, 'a, T: Scalar> {
    pub run: &'r mut Run<'a, T>,
    pub term: Term<T>,
    pub budget: Budget,
    pub account: Account,
    /// The first output that has not been reached.
    pub pending: usize,
    pub is_cancelled: bool,
    cycles: u64,
    /// How far the latest full first block reached.
    pub stride: f64,
}

impl<'r, 'a, T: Scalar> March<'r, 'a, T> {
    pub(super) fn new(
        run: &'r mut Run<'a, T>,
        term: Term<T>,
        budget: Budget,
        pending: usize,
    ) -> Self {
        let account = Account::new(term.start.map_or(0.0, |v| v.norm));
        Self { run, term, budget, account, pending, is_cancelled: false, cycles: 0, stride: 1.0 }
    }

    pub(super) fn run(mut self) -> Result<Option<Halt>> {
        let Given { id, norm } = self.term.start.unwrap_or(Given { id: Id::ZERO, norm: 0.0 });
        self.set_state(id, norm, 1.0)?;
        let mut pace = Pace::default();
        while !self.is_done() {
            if self.account.norm == 0.0 && self.term.forcing.is_none() {
                self.vanish();
                break;
            }
            let limit = self.run.settings.max_products;
            if !self.run.has_products_left(2) {
                let message = format!("the limit of {limit} products was reached");
                return Ok(Some(self.halt(Status::WorkLimit, message)));
            }
            if !self.expand()? {
                self.cycle()?;
            }
            if self.is_done() {
                break;
            }
            if self.is_cancelled {
                return Ok(Some(self.halt(Status::Cancelled, "the monitor cancelled".into())));
            }
            let frame = &self.run.basis.frame;
            let (products, drive) = (self.run.space.products, frame.beta * frame.unit);
            if let Some(needed) = pace.note(self.account.time, products, drive, limit) {
                let message = format!(
                    "about {needed:.1e} products would be needed, but the limit is {limit}: \
                     raise m, the tolerance or the limit, or shorten t"
                );
                return Ok(Some(self.halt(Status::WorkLimit, message)));
            }
        }
        Ok(None)
    }

    fn cycle(&mut self) -> Result<()> {
        let (rest, recurrence, run) = (self.rest(), self.recurrence(), &mut *self.run);
        run.basis.start(&mut run.space, self.account.norm, self.term.forcing, recurrence)?;
        let mut schedule = Schedule::new(run.space.order, 2.0 * self.stride < rest);
        loop {
            let can_grow = self.can_grow();
            if can_grow {
                self.run.basis.extend(&mut self.run.space)?;
            }
            let (frame, is_last) = (&self.run.basis.frame, !self.can_grow());
            let goal =
                self.budget.at(self.account.norm.max(frame.unit * rest)) / frame.unit / frame.beta;
            let is_early = self.may_carry_early();
            if !is_last && !schedule.is_due(&self.run.basis, rest, goal) && !is_early {
                continue;
            }
            let mut reach = self.reach(is_last)?;
            let span = reach.end().0.time;
            if span == rest {
                return self.advance(&mut reach);
            }
            if is_last {
                if self.run.basis.room() == 0 && self.run.basis.pin.is_none() {
                    self.stride = span;
                }
                return if self.prolong(&mut reach)? { Ok(()) } else { self.advance(&mut reach) };
            }
            if is_early && self.prolong(&mut reach)? {
                return Ok(());
            }
            schedule.missed::<T>(self.run.basis.h.order(), span / rest);
        }
    }

    pub(super) fn can_grow(&self) -> bool {
        let basis = &self.run.basis;
        basis.room() > 0
            && !basis.is_invariant
            && !basis.is_spoiled()
            && self.run.has_products_left(1)
    }

    pub(super) fn ledger(&self, is_exhausted: bool) -> Ledger {
        let basis = &self.run.basis;
        let hush = if is_exhausted { self.budget.hush } else { 0.0 };
        Ledger::new(self.account, self.run.growth, &basis.frame, basis.scale, hush)
    }

    /// The residual curve up to `end`, or to where it is clearly beyond the tolerance.
    pub(super) fn curve(&self, flow: &mut Flow<T>, end: f64) -> Result<Vec<Piece>> {
        let (frame, Ledger { unit, noise, .. }) = (&self.run.basis.frame, self.ledger(false));
        // The norm, and with it the tolerance, seldom grows faster than the time.
        flow.curve(frame, end, |piece, integral| {
            let norm = if frame.along.is_empty() {
                frame.origin().norm.max(piece.size)
            } else {
                piece.norm
            };
            let floor = noise * end * (frame.origin().norm + piece.size);
            // When t‖A‖ is beyond 1/ε, so is the floor, and only the solution's size sets a limit.
            integral * piece.time > end * (self.budget.at(unit * norm) / unit + floor)
                || integral > 1e3 * (frame.origin().norm + piece.size) * (1.0 + noise * piece.time)
        })
    }

    /// Tests the residual of a first block. With `is_last`, finds the reach to within a per cent.
    fn reach(&mut self, is_last: bool) -> Result<Reach<T>> {
        let (basis, rest, budget) = (&self.run.basis, self.rest(), self.budget);
        let (frame, k) = (&basis.frame, basis.h.order());
        let mut flow = Flow::new(&basis.h, frame, self.term.integrals)?;
        let pieces = self.curve(&mut flow, rest)?;
        if basis.pin.is_none() {
            self.run.growth.observe_flow(basis, &mut flow, pieces[pieces.len() - 1].time)?;
        }
        let mut ledger = self.ledger(basis.is_invariant || basis.room() == 0);
        let accounts = ledger.post_all(&pieces);
        let admits = |ledger: &Ledger, before: &Account, account: &Account| {
            budget.allowance(ledger, [before, account], k).admits(&ledger.start, account)
        };
        let last = (1..pieces.len()).rfind(|&i| admits(&ledger, &accounts[i - 1], &accounts[i]));
        let last = last.unwrap_or(0);
        let mut curve: Vec<_> = pieces.iter().copied().zip(accounts).take(last + 1).collect();
        if let Some(mut beyond) = pieces.get(last + 1).filter(|_| is_last).map(|piece| piece.time) {
            loop {
                let (before, account) = curve[curve.len() - 1];
                let middle = 0.5 * (before.time + beyond);
                if beyond < 1.01 * before.time || account.time + 0.5 * middle == account.time {
                    break;
                }
                let piece = flow.piece(frame, before.time, middle)?;
                let next = ledger.post(account, &before, &piece);
                if admits(&ledger, &account, &next) {
                    curve.push((piece, next));
                } else {
                    beyond = middle;
                }
            }
        }
        self.run.report.steps.exponentials += 1;
        self.run.report.steps.squarings += flow.squarings();
        Ok(Reach { flow, ledger, curve })
    }

    /// Ends a cycle at the reach of its first block, and serves the outputs on the way.
    fn advance(&mut self, reach: &mut Reach<T>) -> Result<()> {
        let (end, account) = reach.end();
        let (columns, unit) = (self.run.basis.columns(0), self.run.basis.frame.unit);
        let mut sums = Vec::new();
        for i in self.pending..self.run.outputs.len() {
            let (id, due) = (self.run.outputs[i].id, self.due(i));
            if due <= end.time {
                let (before, account) =
                    reach.curve[reach.curve.partition_point(|p| p.0.time <= due) - 1];
                let piece = match due > before.time {
                    true => reach.flow.piece(&self.run.basis.frame, before.time, due)?,
                    false => Piece { residual: 0.0, ..before },
                };
                let mut account = reach.ledger.post(account, &before, &piece);
                account.round(reach.ledger.forming(&piece));
                self.deliver(&account);
            } else if self.term.integrals == 0 {
                break;
            }
            let span = due.min(end.time);
            let weights = self.weights(due - span);
            let mut terms = self.terms(&columns, &reach.flow.read(span, &weights)?, unit);
            terms.extend(self.base_term(span, &weights, unit));
            terms.push((id, T::ONE));
            sums.push(Combination { target: id, terms });
            if sums.len() == OUTPUTS_IN_A_PASS {
                self.run.space.vectors.combine(&std::mem::take(&mut sums));
            }
        }
        let state = (!self.is_done()).then(|| self.next_state(reach)).transpose()?;
        let target = state.as_ref().map(|state| state.target);
        sums.extend(state);
        self.run.space.vectors.combine(&sums);
        self.restart(target, account, reach.ledger.forming(&end))
    }

    /// y at the reach of the first block, in the cycle's unit and in the place of the state.
    pub(super) fn next_state(&mut self, reach: &mut Reach<T>) -> Result<Combination<T>> {
        let span = reach.end().0.time;
        let mut terms =
            self.terms(&self.run.basis.columns(0), &reach.flow.read(span, &[1.0])?, 1.0);
        terms.extend(self.base_term(span, &[1.0], 1.0));
        Ok(Combination { target: self.run.space.vectors.slot(STATE), terms })
    }

    /// What the i-fold integral of y over a cycle gives to an output that is due `gap` after it.
    pub(super) fn weights(&self, gap: f64) -> Vec<f64> {
        let p = self.term.integrals;
        (0..=p).map(|i| if i > 0 || p == 0 { taylor_term(gap, p - i) } else { 0.0 }).collect()
    }

    /// The terms of factor · β · Σ c · columns.
    pub(super) fn terms(&self, columns: &[Id], c: &[T], factor: f64) -> Vec<(Id, T)> {
        let scaled = c.iter().map(|c| c.times(self.run.basis.frame.beta).times(factor));
        columns.iter().copied().zip(scaled).collect()
    }

    /// What the cycle's base gives to factor · Σ weights[i] · (the i-fold integral of y over `span`).
    pub(super) fn base_term(&mut self, span: f64, weights: &[f64], factor: f64) -> Option<(Id, T)> {
        let base = self.run.basis.frame.base.filter(|&base| base > 0.0)?;
        let sum: f64 = weights.iter().enumerate().map(|(i, w)| w * taylor_term(span, i)).sum();
        Some((self.run.space.vectors.slot(STATE), T::from(base * sum * factor)))
    }

    /// Books the errors of the first pending output, which has been reached with this account.
    pub(super) fn deliver(&mut self, account: &Account) {
        let (output, margins) = (&mut self.run.outputs[self.pending], self.run.growth.margins());
        let weight = taylor_term(output.time, self.term.integrals);
        output.truncation += weight * account.truncation.value(margins);
        let doubt = self.run.growth.doubt_of_rounding(self.run.space.order);
        output.rounding += weight * doubt * account.rounding.value(margins);
        self.pending += 1;
    }

    /// Closes a cycle that has brought y, in its unit, into `state`, if y is still needed.
    pub(super) fn restart(
        &mut self,
        state: Option<Id>,
        mut account: Account,
        forming: f64,
    ) -> Result<()> {
        // The errors of forming y are independent from cycle to cycle, and add in squares.
        self.cycles += 1;
        account.round(forming * ((self.cycles as f64).sqrt() - ((self.cycles - 1) as f64).sqrt()));
        let (start, span) = (self.account.time, account.time - self.account.time);
        self.account = account;
        if let Some(state) = state {
            let length = self.run.norm(state)?;
            self.set_state(state, length, self.run.basis.frame.unit)?;
        }
        let (length, run) = (self.run.last_time.abs(), &mut *self.run);
        run.plan.probes &= !run.basis.is_spoiled();
        run.report.cycles += 1;
        let breakdown = run.basis.breakdown.map(|k| (k, start * length));
        run.report.steps.note(
            span * length,
            account.local_truncation,
            self.account.norm,
            breakdown,
        );
        if !self.is_cancelled {
            let residual = account.local_truncation / span.max(f64::MIN_POSITIVE);
            self.is_cancelled = run.is_cancelled(account.time.min(1.0), residual)?;
        }
        Ok(())
    }

    /// Sets y = unit · source, where `source` has the norm `length`.
    fn set_state(&mut self, source: Id, length: f64, unit: f64) -> Result<()> {
        let (state, length) = (self.run.space.vectors.slot(STATE), length * self.run.basis.stretch);
        let norm = length * unit;
        if !norm.is_finite() {
            return Err(overflow());
        }
        let is_zero = !(norm.is_normal() && length.is_normal());
        let term = [(source, T::from(1.0 / length))];
        self.run.space.vectors.assign(state, if is_zero { &[] } else { &term });
        self.account.norm = if is_zero { 0.0 } else { norm };
        Ok(())
    }

    /// y has underflowed, and stays zero.
    fn vanish(&mut self) {
        let (mut ledger, origin) =
            (self.ledger(true), Piece { time: 0.0, residual: 0.0, size: 0.0, norm: 0.0 });
        while !self.is_done() {
            let time = self.due(self.pending);
            let account = ledger.post(self.account, &origin, &Piece { time, ..origin });
            self.deliver(&account);
        }
    }

    fn halt(mut self, status: Status, message: String) -> Halt {
        let (outputs, account) = (self.pending, self.account);
        let state = self.run.space.vectors.slot(STATE);
        while self.term.integrals == 0 && !self.is_done() {
            let id = self.run.outputs[self.pending].id;
            self.run.space.vectors.assign(id, &[(state, T::from(account.norm))]);
            self.deliver(&account);
        }
        Halt { cause: Error::new(status, message), time: account.time, outputs }
    }

    /// The time from now to an output.
    pub(super) fn due(&self, output: usize) -> f64 {
        (self.run.outputs[output].time - self.account.time).max(0.0)
    }

    pub(super) fn rest(&self) -> f64 {
        1.0 - self.account.time
    }

    pub(super) fn is_done(&self) -> bool {
        self.pending == self.run.outputs.len()
    }
}
