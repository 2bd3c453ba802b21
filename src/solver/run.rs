//! What all the cycles of one solve share: the vectors, the outputs, and what is known of A.

use super::growth::Growth;
use super::long::Plan;
use super::settings::Settings;
use super::{Input, Progress, Report, Request};
use crate::error::{Error, Result, Status, try_with_capacity};
use crate::kernels::{Id, Memory, Ranks, Team, Vectors};
use crate::krylov::{Basis, Space};
use crate::operator::Operator;
use crate::scalar::Scalar;
use std::ops::ControlFlow;

pub(super) type Monitor<'a> = dyn FnMut(&Progress) -> ControlFlow<()> + 'a;

/// A solver, as one solve borrows it.
pub(super) struct Parts<'a, 'm, T: Scalar> {
    pub n: usize,
    pub operator: Operator<'a, T>,
    pub memory: &'a mut Memory<'m, T>,
    pub team: &'a mut Team,
    pub ranks: Ranks<'a>,
    pub monitor: Option<&'a mut Monitor<'a>>,
    pub settings: Settings,
}

/// A column of w, and its errors.
#[derive(Clone, Copy)]
pub(super) struct Output {
    /// As a fraction of the last time. All times below the handle are.
    pub time: f64,
    pub id: Id,
    pub norm: f64,
    pub truncation: f64,
    pub rounding: f64,
}

/// An input, and its norm. A norm below the normal range counts as zero.
#[derive(Clone, Copy)]
pub(super) struct Given {
    pub id: Id,
    pub norm: f64,
}

pub(super) struct Run<'a, T: Scalar> {
    pub space: Space<'a, T>,
    pub basis: Basis<T>,
    pub settings: Settings,
    pub growth: Growth,
    pub plan: Plan,
    pub outputs: Vec<Output>,
    pub report: Report,
    /// The last time asked for, and that times the direction.
    pub last_time: f64,
    pub time: T,
    monitor: Option<&'a mut Monitor<'a>>,
    any_monitor: bool,
    /// v, and then each column of u. `None` is zero on this rank.
    inputs: Vec<Option<Id>>,
    /// The columns of w that are inputs, each with the slot that keeps it.
    kept: Vec<(Id, Id)>,
}

impl<'a, T: Scalar> Run<'a, T> {
    /// Meets the other ranks and lays out the vectors. After an error the ranks have been told.
    pub(super) fn open(parts: Parts<'a, '_, T>, request: Request<'a, T>) -> Result<Self> {
        let Parts { n, operator, memory, team, mut ranks, monitor, settings } = parts;
        let laid_out = (|| {
            let (memory, team) = (memory, team);
            request.check(n)?;
            let census = ranks.open(n, monitor.is_some(), request.hash(settings.hash()))?;
            let (slots, terms) = (settings.slots(census.order), ranks.largest(request.u.len())?);
            ranks.widen(slots.saturating_mul(2 * T::PARTS))?;
            let aliased = request.aliased();
            let others = request.times.len() + request.u.len() + 1;
            let vectors = Vectors::new(n, memory, slots + aliased.len(), others, team)?;
            let outputs = try_with_capacity(request.times.len(), "the output times")?;
            let inputs = try_with_capacity(terms + 1, "the terms")?;
            Ok((census, slots, terms, aliased, vectors, outputs, inputs))
        })();
        let (census, slots, terms, aliased, mut vectors, mut outputs, mut inputs) = match laid_out {
            Ok(laid_out) => laid_out,
            Err(error) => return ranks.close(Err(error)),
        };

        let Request { direction, times, u, v, mut w } = request;
        let last_time = times[times.len() - 1];
        let time = direction.times(last_time);
        outputs.extend(times.iter().map(|&t| Output {
            time: if time == T::ZERO { 0.0 } else { t / last_time },
            id: vectors.output(w.split_off_mut(..n).unwrap_or_default()),
            norm: 0.0,
            truncation: 0.0,
            rounding: 0.0,
        }));
        let mut kept = Vec::new();
        for (spare, &column) in (slots..).zip(&aliased) {
            let (column, copy) = (outputs[column].id, vectors.slot(spare));
            vectors.copy(copy, column);
            kept.push((column, copy));
        }
        inputs.extend([&v].into_iter().chain(u).map(|input| match *input {
            Input::Zero => None,
            Input::Given(vector) => Some(vectors.input(vector)),
            Input::Output(column) => Some(kept[aliased.partition_point(|&j| j < column)].1),
        }));
        inputs.resize(terms + 1, None);
        Ok(Self {
            space: Space::new(vectors, ranks, operator, census.order),
            basis: Basis::new(time, slots),
            growth: Growth::default(),
            plan: Plan::new(settings.method),
            report: Report::default(),
            any_monitor: census.any_monitor,
            settings,
            outputs,
            last_time,
            time,
            monitor,
            inputs,
            kept,
        })
    }

    /// v and the columns of u, checked to be finite.
    pub(super) fn inputs(&mut self) -> Result<Vec<Given>> {
        let mut inputs = try_with_capacity(self.inputs.len(), "the terms")?;
        for (i, &id) in self.inputs.iter().enumerate() {
            let id = id.unwrap_or(Id::ZERO);
            let norm = self.space.norm(id)?;
            if !norm.is_finite() {
                let name = match i {
                    0 => "v".into(),
                    _ if self.inputs.len() == 2 => "u".into(),
                    _ => format!("column {} of u", i - 1),
                };
                return Err(match norm.is_nan() {
                    true => Error::new(Status::NotFinite, format!("{name} holds NaN or infinity")),
                    false => Error::new(Status::Overflow, format!("the norm of {name} overflows")),
                });
            }
            inputs.push(Given { id, norm: if norm.is_normal() { norm } else { 0.0 } });
        }
        Ok(inputs)
    }

    /// The norm of a part of the solution.
    pub(super) fn norm(&mut self, id: Id) -> Result<f64> {
        let norm = self.space.norm(id)?;
        if norm.is_finite() { Ok(norm) } else { Err(overflow()) }
    }

    pub(super) fn has_products_left(&self, count: u64) -> bool {
        self.space.products.saturating_add(count) <= self.settings.max_products
    }

    /// Tells the monitor, and returns whether any rank's has cancelled.
    pub(super) fn is_cancelled(&mut self, time: f64, residual: f64) -> Result<bool> {
        if !self.any_monitor {
            return Ok(false);
        }
        let progress = Progress {
            time_reached: time * self.last_time,
            products: self.space.products,
            cycles: self.report.cycles,
            residual: residual / self.time.modulus(),
            fraction_done: time,
        };
        let cancels = self.monitor.as_mut().is_some_and(|monitor| monitor(&progress).is_break());
        self.space.ranks.any(cancels)
    }

    /// Parts from the other ranks. After an error, an input that was also the output is put back.
    pub(super) fn close(mut self, outcome: Result<()>, report: &mut Report) -> Result<()> {
        let outcome = self.space.ranks.close(outcome);
        if outcome.as_ref().is_err_and(|error| !error.status().is_usable()) {
            self.kept.iter().for_each(|&(column, copy)| self.space.vectors.copy(column, copy));
            self.report = Report { cycles: self.report.cycles, ..Report::default() };
        }
        *report = self.report;
        (report.products, report.reductions) = (self.space.products, self.space.ranks.count);
        outcome
    }
}

pub(super) fn overflow() -> Error {
    Error::new(Status::Overflow, "the solution overflows")
}
