//! The residual-time restarted Krylov method, for one term y' = Â y + f over the times 0 to 1.
//!
//! Botchev, Knizhnerman and Tyrtyshnikov, arXiv:2010.08494. A cycle builds a relation
//! Â V = V H + h q eₖᵀ on the current y, and approximates y(s) through the small problem's c(s).
//! The residual has the norm h |cₖ(s)|, and its integral bounds the error. The cycle ends when that
//! is within the budget up to the last time. If the memory fills first, it compresses V and goes
//! on. Where that does not pay, or fails, it advances as far as its first block is within the
//! budget: that restart in time converges for every A and m.
//!
//! A march stops early at the limit on products, when that limit is clearly out of reach, when
//! another method promises to be quicker, or when the monitor cancels.

use super::long::{Continuation, Test};
use super::outputs::Outputs;
use super::pace::Pace;
use super::schedule::Schedule;
use super::strategy::Strategy;
use super::thick::suits_short_blocks;
use crate::accuracy::{Control, ErrorEstimate, Fill, NEGLIGIBLE_SHARE};
use crate::error::{Error, Result, Status};
use crate::krylov::{Basis, Compression, STATE, Target, normalise, span};
use crate::operator::{Forcing, Operator};
use crate::scalar::{Scalar, taylor_term};
use crate::solver::task::{FirstBlock, Standing, Work};
use crate::vectors::{Combination, Id};

const ADVICE: &str = "raise the limit (set_max_products) or m (set_krylov_dim), or shorten t";

/// The slot [`STATE`] holds y/‖y‖ for the time that the control has reached.
pub(super) struct March<'r, 'w, T: Scalar> {
    pub a: &'r mut dyn Operator<T>,
    pub forcing: Option<Forcing<T>>,
    pub block: &'r mut FirstBlock<T>,
    pub control: Control,
    pub outputs: Outputs<'r>,
    pub work: &'r mut Work<'w>,
    pub fills_first_basis: bool,
    /// The largest ‖w‖ at the end of a cycle, and whether a basis has spanned the whole space.
    pub largest_norm: f64,
    pub is_whole: bool,
}

impl<T: Scalar> March<'_, '_, T> {
    /// Returns the cause if it had to stop on the way.
    pub(super) fn run(&mut self, strategy: &mut Strategy) -> Result<Option<Error>> {
        let (mut pace, limit) = (Pace::default(), self.work.limit);
        let stop =
            |cause: String| Ok(Some(Error::new(Status::WorkLimit, cause).with_advice(ADVICE)));
        while !self.outputs.is_done() {
            if self.control.estimate.norm == 0.0 && self.forcing.is_none() {
                let due = self.outputs.dues(&self.control).next().unwrap_or(0.0);
                self.outputs
                    .deliver(&self.control, &self.control.vanished(&self.block.basis.small, due));
                continue;
            }
            if self.work.is_cancelled() {
                return Ok(self.work.cancellation());
            } else if self.products_left() < 2 {
                return stop(format!("the limit of {limit} products was reached"));
            }
            self.cycle(strategy)?;
            let (frame, time) = (&self.block.basis.small.frame, self.control.estimate.time);
            let needed = pace.note(time, self.a.products(), frame.beta * frame.unit, limit);
            if self.outputs.is_done() {
                break;
            } else if let Some(needed) = needed.filter(|_| !self.work.is_cancelled()) {
                let cause = format!("about {needed:.1e} products would be needed");
                return stop(format!("{cause}, but the limit is {limit}"));
            }
        }
        Ok(None)
    }

    /// A first block, and then a long cycle or a restart in time.
    fn cycle(&mut self, strategy: &mut Strategy) -> Result<()> {
        self.first_block(strategy)?;
        let (is_integral, span) = (self.outputs.integrals > 0, self.block.restart_time.span());
        let state = self.a.vectors().slot(STATE)?;
        if !is_integral {
            self.outputs.serve(self.a.vectors(), &self.control, self.block)?;
        }
        // The restart in time. It must be formed before V is compressed, or along with that.
        let mut restart = None;
        if span < self.control.rest() {
            restart = Some(
                self.block.set_sum(self.a.vectors(), (0, state), (span, &[1.0]), 1.0)?.clone(),
            );
            let (demand, left) = (self.outputs.demand(&self.control), self.products_left());
            if let Some(mut way) =
                strategy.continuation(self.a, self.block, &self.control, &demand, left)?
            {
                // The integrals over the first block are lost with V, so it is no fallback for
                // them.
                if self.go_on(&mut *way, restart.take().filter(|_| !is_integral))? || is_integral {
                    return Ok(());
                }
            }
        }
        if is_integral {
            self.outputs.serve(self.a.vectors(), &self.control, self.block)?;
        }
        if let Some(Combination { target, terms }) = restart {
            self.a.vectors().assign(target, &terms)?;
        }
        let (estimate, forming) = self.block.restart_time.end();
        self.close(state, estimate, forming)
    }

    /// Extends the basis until its residual is small enough up to the last time, or it must end.
    fn first_block(&mut self, strategy: &mut Strategy) -> Result<()> {
        let (norm, rest, n) =
            (self.control.estimate.norm, self.control.rest(), self.a.vectors().order());
        let pin = strategy.prepare(&mut self.block.basis, &self.control, &self.outputs);
        self.block.basis.start(self.a, norm, self.forcing, pin)?;
        self.block.laplace.reset(rest, self.forcing.is_some());
        self.limit_condition();
        let mut schedule = Schedule::new(n, strategy.stride(), self.block, &self.control);
        let fills = self.fills_first_basis && self.control.estimate.time == 0.0;
        loop {
            if self.can_extend() {
                self.block.basis.extend(self.a)?;
            }
            if fills && self.can_extend() {
                continue;
            }
            let is_early = strategy.thick.may_end_early(&self.block.basis, n, &self.control);
            if self.can_extend() && !schedule.is_due(self.block) && !is_early {
                continue;
            }
            let has_products = self.products_left() > 0;
            let fill = |basis: &Basis<T>| Fill {
                is_last: is_early || !(basis.can_extend() && has_products),
                is_exhausted: !basis.can_extend(),
            };
            self.block.test(self.a.vectors(), &mut self.control, self.outputs.integrals, fill)?;
            let span = self.block.restart_time.span();
            self.work.steps.exponentials += 1;
            self.work.steps.squarings += self.block.restart_time.flow.squarings();
            if span == rest {
                return Ok(());
            }
            self.limit_condition();
            if !self.can_extend()
                || is_early && suits_short_blocks(&self.block.projection.small.h, span, rest)
            {
                return Ok(());
            }
            schedule.missed(self.block, &self.control);
        }
    }

    /// A long cycle: compress, test, extend. Returns whether it has closed the cycle.
    fn go_on(
        &mut self,
        way: &mut dyn Continuation<T>,
        restart: Option<Combination<T>>,
    ) -> Result<bool> {
        let (now, safe) = (
            self.control.estimate.time,
            if restart.is_some() { self.block.restart_time.span() } else { 0.0 },
        );
        let (mut restart, mut sums) = (restart, Vec::new());
        while let Some(block) =
            way.compress(self.a.vectors(), &mut self.block.basis, &mut self.control)?
        {
            self.add(block, way.targets(), &mut sums, restart.take())?;
            let (span, is_last) = (span(way.targets()), !self.can_extend());
            match way.test(
                self.a.vectors(),
                &self.block.basis,
                &mut self.control,
                &sums,
                is_last,
            )? {
                Test::Failed => break,
                Test::Passed(arrival) => {
                    return self.arrive(&sums, &arrival.estimates, way.advances());
                }
                Test::NotYet { residual, done, front } => {
                    self.work.make_way(self.a.products(), now + safe.max(front * span));
                    self.tell(now + safe, residual, now + done * span)?
                }
            }
            if self.work.is_cancelled() || is_last || self.products_left() == 0 {
                break;
            }
            while self.can_extend() && self.block.basis.dimension() < way.block_end() {
                self.block.basis.extend(self.a)?;
            }
        }
        self.work.steps.rejected += 1;
        let mut spoiled = sums.iter().filter(|(target, _)| target.is_output);
        spoiled.try_for_each(|&(_, sum)| self.a.vectors().assign(sum, &[])).map(|()| false)
    }

    /// Hands the sums of a long cycle to the outputs. If it `advances`, closes it at its end.
    fn arrive(
        &mut self,
        sums: &[(Target, Id)],
        estimates: &[ErrorEstimate],
        advances: bool,
    ) -> Result<bool> {
        let (vectors, last) = (self.a.vectors(), sums.len() - 1);
        let (state, unit) = (vectors.slot(STATE)?, self.block.basis.small.frame.unit);
        if advances {
            vectors.assign(state, &[(sums[last].1, T::ONE)])?;
        }
        self.outputs.collect(vectors, &self.control, sums, unit, estimates)?;
        if advances {
            self.close(state, estimates[last], 0.0)?;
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
                    if target.is_output { column() } else { self.block.basis.slots.take(vectors) }?,
                ));
                if let Some(base) = self.block.basis.small.frame.base.filter(|&base| base > 0.0) {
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
    fn close(&mut self, state: Id, mut estimate: ErrorEstimate, forming: f64) -> Result<()> {
        if !self.outputs.is_done() {
            let length = self.a.vectors().norm(state)? * self.block.basis.stretch;
            estimate.norm =
                normalise(self.a.vectors(), state, length, self.block.basis.small.frame.unit)?;
        }
        let (start, breakdown) = (self.control.estimate.time, self.block.basis.history.breakdown);
        let norm = self.control.budget.norm_of_w(estimate.norm, estimate.time);
        self.largest_norm = self.largest_norm.max(norm);
        self.is_whole |= start == 0.0 && breakdown == Some(self.a.vectors().order() as usize);
        self.control.close_cycle(estimate, forming);
        let error = self.control.estimate.local_error();
        self.work.count_cycle([start, estimate.time], error, norm, breakdown);
        let residual = estimate.local_truncation / (estimate.time - start).max(f64::MIN_POSITIVE);
        self.work.make_way(self.a.products(), estimate.time);
        self.tell(estimate.time, residual, estimate.time)
    }

    fn tell(&mut self, time: f64, residual: f64, done: f64) -> Result<()> {
        self.work.tell(self.a, Standing { time: time.max(self.outputs.reached()), residual, done })
    }

    /// Tells the basis how ill-conditioned it may become, by what is now known of growth.
    fn limit_condition(&mut self) {
        let precision = self.control.precision(self.block.basis.small.frame.unit);
        self.block.basis.precision = NEGLIGIBLE_SHARE * precision / self.control.margin();
    }

    fn products_left(&self) -> u64 {
        self.work.products_left(self.a)
    }

    fn can_extend(&self) -> bool {
        self.block.basis.can_extend() && self.products_left() > 0
    }
}
