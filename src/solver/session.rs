//! A solve on arrays: meets the other ranks, lays out the vectors, solves, and parts from the ranks.

use super::pencil::{self, Needs};
use super::request::{aliased, hash_times};
use super::settings::Settings;
use super::shifted::Kept;
use super::solve::Job;
use super::systems::Borrowed;
use super::watch::Monitor;
use super::{Input, Report, Request};
use crate::error::{Result, try_with_capacity};
use crate::kernels::{Id, Memory, Ranks, Table, Team, Weights, digest, mix};
use crate::operator::{OnArrays, Product};
use crate::scalar::Scalar;
use crate::vectors::Arrays;

/// A solver, as one solve borrows it.
pub(super) struct Session<'a, 'm, T: Scalar> {
    pub n: usize,
    pub product: Product<'a, T>,
    pub systems: Borrowed<'a, T>,
    pub kept: &'a mut Kept,
    /// This rank's alone: they are no part of the settings, and change no sum's place or length.
    pub weights: Option<&'a Weights>,
    pub memory: &'a mut Memory<'m, T>,
    pub team: &'a mut Team,
    pub ranks: Ranks<'a>,
    pub monitor: Option<&'a mut Monitor<'a>>,
    pub settings: Settings,
}

impl<'a, T: Scalar> Session<'a, '_, T> {
    /// After an error the ranks have been told, and an input that was also the output is put back.
    pub(super) fn run(self, request: Request<'a, T>, report: &mut Report) -> Result<()> {
        let Self {
            n,
            product,
            systems: Borrowed { mass, checks, solve, solves },
            kept,
            weights,
            memory,
            team,
            mut ranks,
            monitor,
            settings,
        } = self;
        let needs = Needs { mass: mass.is_some(), solves: solves.is_some() };
        let laid_out = (|| {
            let (memory, team) = (memory, team);
            request.check(n)?;
            let options =
                [needs.mass, needs.solves].map(u64::from).into_iter().fold(settings.hash(), mix);
            let census = ranks.open(
                n,
                monitor.is_some(),
                hash_times(options, request.direction, request.times),
            )?;
            let terms = ranks.largest(request.u.len())?;
            let slots = needs.slots(&settings, census.order, terms);
            ranks.widen(slots.saturating_mul(2 * T::PARTS))?;
            let aliased = aliased(request.u.iter().copied().chain([request.v]));
            let others = request.times.len() + request.u.len() + 1;
            let table = Table::new(n, memory, slots + aliased.len(), others, team)?;
            let outputs = try_with_capacity(request.times.len(), "the output times")?;
            let inputs = try_with_capacity(terms + 1, "the terms")?;
            Ok((census, slots, terms, aliased, table, outputs, inputs))
        })();
        let (census, slots, terms, aliased, mut table, outputs, mut inputs) = match laid_out {
            Ok(laid_out) => laid_out,
            Err(error) => return ranks.close(Err(error)),
        };

        table.set_weights(weights);
        let Request { direction, times, u, v, mut w } = request;
        let ids = times.iter().map(|_| table.output(w.split_off_mut(..n).unwrap_or_default()));
        let watcher = (monitor, census.any_monitor);
        let job = Job::new(settings, (direction, times), (outputs, ids), watcher, report);
        let spare = |(slot, &column): (usize, &usize)| (job.outputs[column].id, table.slot(slot));
        let copies: Vec<(Id, Id)> = (slots..).zip(&aliased).map(spare).collect();
        copies.iter().for_each(|&(column, copy)| table.copy(copy, column));
        inputs.extend([&v].into_iter().chain(u).map(|input| match *input {
            Input::Zero => Id::ZERO,
            Input::Given(vector) => table.input(vector),
            Input::Output(column) => copies[aliased.partition_point(|&j| j < column)].1,
        }));
        inputs.resize(terms + 1, Id::ZERO);

        // Equal slices would leave a random vector periodic. Ranks know each other only by their data.
        let own = inputs.iter().filter(|_| census.order > n as u64);
        let seed = own.fold(0, |seed, &id| digest(seed, table.get(id)));
        let arrays = Arrays { table, ranks, order: census.order, seed };
        let (checks, mut shift) = (needs.mass.then_some(checks), *kept);
        let mut a = OnArrays { arrays, product, mass, solve, products: 0 };
        let outcome =
            pencil::solve(job, direction, (&mut a, checks), (solves, &mut shift), &inputs);

        let OnArrays { arrays: Arrays { mut table, mut ranks, .. }, products, .. } = a;
        let outcome = ranks.close(outcome);
        if outcome.as_ref().is_err_and(|error| !error.status().is_usable()) {
            copies.iter().for_each(|&(column, copy)| table.copy(column, copy));
            *report = Report::with_work_of(report);
        } else {
            // Only now is it sure that all ranks have come to the same γ.
            *kept = shift;
        }
        (report.products, report.reductions) = (products, ranks.count);
        outcome
    }
}
