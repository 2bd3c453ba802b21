//! The residual-time restarted Krylov method, for one term y' = Â y + f over the times 0 to 1.
//!
//! Botchev, Knizhnerman and Tyrtyshnikov, arXiv:2010.08494. A cycle builds a relation
//! Â V = V H + h q eₖᵀ on the current y, and approximates y(s) through the small problem's c(s).
//! The residual has the norm h |cₖ(s)|, and its integral bounds the error. The cycle ends when that
//! is within the budget up to the last time. If the memory fills first, it compresses V and goes
//! on. Where that does not pay, or fails, it advances as far as its first block is within the
//! budget: that restart in time converges for every A and m.
//!
//! A march stops early at the limit on products, when that limit is clearly out of reach, or when
//! the monitor cancels.

use super::long::{Continuation, Test};
use super::outputs::{Outputs, solution};
use super::pace::Pace;
use super::plan::Plan;
use super::schedule::Schedule;
use super::thick_policy::suits_short_blocks;
use super::watch::Watch;
use super::{Progress, Report};
use crate::accuracy::{Account, Control, Reach};
use crate::error::{Error, Result, Status};
use crate::krylov::{Basis, Compression, Projection, STATE, Target, span};
use crate::operator::{Forcing, Operator};
use crate::scalar::{Scalar, taylor_term};
use crate::vectors::{Combination, Id};

/// The part of the tolerance that an ill-conditioned basis may cost.
const CONDITION_SHARE: f64 = 0.03;

/// The slot [`STATE`] holds y/‖y‖ for the time of the control's account.
pub(super) struct March<'r, 'w, T: Scalar> {
    pub a: &'r mut dyn Operator<T>,
    pub forcing: Option<Forcing<T>>,
    pub basis: &'r mut Basis<T>,
    pub control: Control,
    pub outputs: Outputs<'r>,
    pub watch: &'r mut Watch<'w>,
    pub report: &'r mut Report,
    pub max_products: u64,
    pub fills_first_basis: bool,
}

impl<T: Scalar> March<'_, '_, T> {
    /// Returns the cause if it had to stop on the way.
    pub(super) fn run(&mut self, plan: &mut Plan) -> Result<Option<Error>> {
        let (mut pace, limit) = (Pace::default(), self.max_products);
        let stop = |status, message: String| Ok(Some(Error::new(status, message)));
        while !self.outputs.is_done() {
            if self.control.account.norm == 0.0 && self.forcing.is_none() {
                let due = self.outputs.dues(&self.control).next().unwrap_or(0.0);
                self.outputs.deliver(&self.control, &self.control.vanished(&self.basis.small, due));
                continue;
            }
            if self.watch.is_cancelled {
                return stop(Status::Cancelled, "the monitor cancelled".into());
            } else if self.products_left() < 2 {
                return stop(
                    Status::WorkLimit,
                    format!("the limit of {limit} products was reached"),
                );
            }
            self.cycle(plan)?;
            let (frame, time) = (&self.basis.small.frame, self.control.account.time);
            let needed = pace.note(time, self.a.products(), frame.beta * frame.unit, limit);
            if self.outputs.is_done() {
                break;
            } else if let Some(needed) = needed.filter(|_| !self.watch.is_cancelled) {
                let advice = "raise m, the tolerance or the limit, or shorten t";
                let cause = format!("about {needed:.1e} products would be needed");
                return stop(
                    Status::WorkLimit,
                    format!("{cause}, but the limit is {limit}: {advice}"),
                );
            }
        }
        Ok(None)
    }

    /// A first block, and then a long cycle or a restart in time.
    fn cycle(&mut self, plan: &mut Plan) -> Result<()> {
        let (projection, mut reach) = self.first_block(plan)?;
        let is_integral = self.outputs.integrals > 0;
        if !is_integral {
            self.outputs.serve(self.a.vectors(), &self.control, (&projection, &mut reach))?;
        }
        // The restart in time. It must be formed before V is compressed, or along with that.
        let mut restart = None;
        if reach.span() < self.control.rest() {
            let (vectors, at) = (self.a.vectors(), (reach.span(), &[1.0][..]));
            let terms = solution(vectors, &projection, &mut reach, at, 1.0)?;
            restart = Some(Combination { target: vectors.slot(STATE)?, terms });
            let (demand, left) = (self.outputs.demand(&self.control), self.products_left());
            let first = (&projection, &reach, &demand);
            if let Some(mut way) =
                plan.continuation(self.a, self.basis, &self.control, first, left)?
            {
                // The integrals over the first block are lost with V, so it is no fallback for them.
                if self.go_on(&mut *way, restart.take().filter(|_| !is_integral), &reach)?
                    || is_integral
                {
                    return Ok(());
                }
            }
        }
        if is_integral {
            self.outputs.serve(self.a.vectors(), &self.control, (&projection, &mut reach))?;
        }
        if let Some(Combination { target, terms }) = restart {
            self.a.vectors().assign(target, &terms)?;
        }
        let (state, (account, forming)) = (self.a.vectors().slot(STATE)?, reach.end());
        self.close(state, account, forming)
    }

    /// Extends the basis until its residual is small enough up to the last time, or it must end.
    fn first_block(&mut self, plan: &mut Plan) -> Result<(Projection<T>, Reach<T>)> {
        let (norm, rest, order) =
            (self.control.account.norm, self.control.rest(), self.a.vectors().order());
        let pin = plan.prepare(self.basis, &self.control, &self.outputs);
        self.basis.start(self.a, norm, self.forcing, pin)?;
        self.limit_condition();
        let mut schedule = Schedule::new(order, plan.stride, rest, self.forcing.is_some());
        let fills = self.fills_first_basis && self.control.account.time == 0.0;
        loop {
            if self.can_extend() {
                self.basis.extend(self.a)?;
            }
            if fills && self.can_extend() {
                continue;
            }
            let is_early = plan.thick.may_end_early(self.basis, order, &self.control);
            if self.can_extend() && !schedule.is_due(self.basis, &self.control) && !is_early {
                continue;
            }
            let projection = self.basis.project(self.a.vectors())?;
            let ends = [!self.can_extend(), !self.basis.can_extend()];
            let reach =
                Reach::find(&mut self.control, &projection.small, self.outputs.integrals, ends)?;
            self.limit_condition();
            self.report.steps.exponentials += 1;
            self.report.steps.squarings += reach.flow.squarings();
            if reach.span() == rest
                || !self.can_extend()
                || is_early && suits_short_blocks(&projection.small.h, reach.span(), rest)
            {
                return Ok((projection, reach));
            }
            schedule.missed(self.basis.order(), reach.span() / rest);
        }
    }

    /// A long cycle: compress, test, extend. Returns whether it has closed the cycle.
    fn go_on(
        &mut self,
        way: &mut dyn Continuation<T>,
        restart: Option<Combination<T>>,
        reach: &Reach<T>,
    ) -> Result<bool> {
        let (now, safe) =
            (self.control.account.time, if restart.is_some() { reach.span() } else { 0.0 });
        let (mut restart, mut sums) = (restart, Vec::new());
        while let Some(block) = way.compress(self.a.vectors(), self.basis, &mut self.control)? {
            self.add(block, way.targets(), &mut sums, restart.take())?;
            let (span, is_last) = (span(way.targets()), !self.can_extend());
            match way.test(self.a.vectors(), self.basis, &mut self.control, &sums, is_last)? {
                Test::Failed => break,
                Test::Passed(arrival) => {
                    return self.arrive(&sums, &arrival.accounts, way.advances());
                }
                Test::NotYet { residual, done } => {
                    self.tell(now + safe, residual, now + done * span)?
                }
            }
            if self.watch.is_cancelled || is_last {
                break;
            }
            while self.can_extend() && self.basis.order() < way.block_end() {
                self.basis.extend(self.a)?;
            }
        }
        self.report.steps.rejected += 1;
        let mut spoiled = sums.iter().filter(|(target, _)| target.is_output);
        spoiled.try_for_each(|&(_, sum)| self.a.vectors().assign(sum, &[])).map(|()| false)
    }

    /// Hands the sums of a long cycle to the outputs. If it `advances`, closes it at its end.
    fn arrive(
        &mut self,
        sums: &[(Target, Id)],
        accounts: &[Account],
        advances: bool,
    ) -> Result<bool> {
        let (vectors, last) = (self.a.vectors(), sums.len() - 1);
        let (state, unit) = (vectors.slot(STATE)?, self.basis.small.frame.unit);
        if advances {
            vectors.assign(state, &[(sums[last].1, T::ONE)])?;
        }
        self.outputs.collect(vectors, &self.control, (sums, unit), accounts)?;
        if advances {
            self.close(state, accounts[last], 0.0)?;
        }
        Ok(advances)
    }

    /// Makes a compression in one pass, with `extra`. The first finds a place for each sum.
    fn add(
        &mut self,
        Compression { additions, remains }: Compression<T>,
        targets: &[Target],
        sums: &mut Vec<(Target, Id)>,
        extra: Option<Combination<T>>,
    ) -> Result<()> {
        let (vectors, mut combinations) = (self.a.vectors(), Vec::new());
        for (i, (&target, mut terms)) in targets.iter().zip(additions).enumerate() {
            if i < sums.len() {
                terms.push((sums[i].1, T::ONE));
            } else {
                let column = || Ok(self.outputs.columns[self.outputs.pending + i].id);
                sums.push((
                    target,
                    if target.is_output { column() } else { self.basis.slots.take(vectors) }?,
                ));
                if let Some(base) = self.basis.small.frame.base.filter(|&base| base > 0.0) {
                    let factor = base * taylor_term(target.time, target.integrals);
                    terms.push((vectors.slot(STATE)?, T::from(factor)));
                }
            }
            combinations.push(Combination { target: sums[i].1, terms });
        }
        combinations.extend(remains.into_iter().chain(extra));
        vectors.combine(&combinations)
    }

    /// Closes a cycle that has brought y, in its unit, into `state`, if y is still needed.
    fn close(&mut self, state: Id, mut account: Account, forming: f64) -> Result<()> {
        if !self.outputs.is_done() {
            let length = self.a.vectors().norm(state)? * self.basis.stretch;
            account.norm = normalise(self.a, state, length, self.basis.small.frame.unit)?;
        }
        let (start, length) = (self.control.account.time, self.watch.last_time.abs());
        let (span, norm) =
            (account.time - start, self.control.budget.norm_of_w(account.norm, account.time));
        let breakdown = self.basis.history.breakdown.map(|k| (k, start * length));
        self.control.close_cycle(account, forming);
        self.report.cycles += 1;
        self.report.steps.note(span * length, self.control.account.local_error(), norm, breakdown);
        self.tell(
            account.time,
            account.local_truncation / span.max(f64::MIN_POSITIVE),
            account.time,
        )
    }

    fn tell(&mut self, time: f64, residual: f64, fraction_done: f64) -> Result<()> {
        let (products, cycles) = (self.a.products(), self.report.cycles);
        let time_reached = time.max(self.outputs.reached());
        let progress = Progress { time_reached, products, cycles, residual, fraction_done };
        if !self.watch.is_cancelled {
            self.watch.tell(self.a.vectors(), progress)?;
        }
        Ok(())
    }

    /// Tells the basis how ill-conditioned it may become, by what is now known of growth.
    fn limit_condition(&mut self) {
        let precision = self.control.precision(self.basis.small.frame.unit);
        self.basis.precision = CONDITION_SHARE * precision / self.control.margin();
    }

    fn products_left(&self) -> u64 {
        self.max_products.saturating_sub(self.a.products())
    }

    fn can_extend(&self) -> bool {
        self.basis.can_extend() && self.products_left() > 0
    }
}

/// Sets [`STATE`] to source/length, and returns the norm of y = unit · source: 0 if it underflows.
pub(super) fn normalise<T: Scalar>(
    a: &mut dyn Operator<T>,
    source: Id,
    length: f64,
    unit: f64,
) -> Result<f64> {
    let (state, norm) = (a.vectors().slot(STATE)?, length * unit);
    if !norm.is_finite() {
        return Err(Error::overflow());
    }
    let is_normal = norm.is_normal() && length.is_normal();
    a.vectors().assign(state, &[(source, T::from(1.0 / length))][..usize::from(is_normal)])?;
    Ok(if is_normal { norm } else { 0.0 })
}
