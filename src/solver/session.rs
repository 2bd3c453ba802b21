//! A solve on arrays: meets the other ranks, lays out the vectors, solves, and parts from the ranks.

use super::outputs::Output;
use super::pencil::{self, Needs};
use super::settings::Settings;
use super::shifted::Kept;
use super::solve::Job;
use super::watch::{Monitor, Watch};
use super::{Input, Report, Request};
use crate::error::{Result, try_with_capacity};
use crate::kernels::{Id, Memory, Ranks, Table, Team, Weights, digest, mix};
use crate::operator::{Mass, OnArrays, Pencil, Product, Solves};
use crate::scalar::Scalar;
use crate::vectors::Arrays;
use num_complex::Complex64;
use std::any::Any;

type Compiled<T> = for<'a, 'm> fn(Session<'a, 'm, T>, Request<'a, T>, &mut Report) -> Result<()>;

static COMPILED: [&(dyn Any + Sync); 2] = [
    &((|session, request, report| session.solve(request, report)) as Compiled<f64>),
    &((|session, request, report| session.solve(request, report)) as Compiled<Complex64>),
];

/// A solver, as one solve borrows it.
pub(super) struct Session<'a, 'm, T: Scalar> {
    pub n: usize,
    pub product: Product<'a, T>,
    pub mass: Option<Mass<'a, T>>,
    pub solves: Option<Solves<'a, T>>,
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
    /// Calls this crate's own copy of the solver, so that a dependent crate need not compile another.
    pub(super) fn run(self, request: Request<'a, T>, report: &mut Report) -> Result<()> {
        let copy =
            COMPILED.iter().find_map(|&copy| (copy as &dyn Any).downcast_ref::<Compiled<T>>());
        copy.expect("there are two scalar types")(self, request, report)
    }

    /// After an error the ranks have been told, and an input that was also the output is put back.
    fn solve(self, request: Request<'a, T>, report: &mut Report) -> Result<()> {
        let Self {
            n,
            product,
            mass,
            solves,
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
            let census = ranks.open(n, monitor.is_some(), request.hash(options))?;
            let terms = ranks.largest(request.u.len())?;
            let slots = needs.slots(&settings, census.order, terms);
            ranks.widen(slots.saturating_mul(2 * T::PARTS))?;
            let aliased = request.aliased();
            let others = request.times.len() + request.u.len() + 1;
            let table = Table::new(n, memory, slots + aliased.len(), others, team)?;
            let outputs = try_with_capacity(request.times.len(), "the output times")?;
            let inputs = try_with_capacity(terms + 1, "the terms")?;
            Ok((census, slots, terms, aliased, table, outputs, inputs))
        })();
        let (census, slots, terms, aliased, mut table, mut outputs, mut inputs) = match laid_out {
            Ok(laid_out) => laid_out,
            Err(error) => return ranks.close(Err(error)),
        };

        table.set_weights(weights);
        let Request { direction, times, u, v, mut w } = request;
        let last_time = times[times.len() - 1];
        let time = direction.times(last_time);
        outputs.extend(times.iter().map(|&t| {
            let id = table.output(w.split_off_mut(..n).unwrap_or_default());
            Output::new(if time == T::ZERO { 0.0 } else { t / last_time }, id)
        }));
        let spare = |(slot, &column): (usize, &usize)| (outputs[column].id, table.slot(slot));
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
        let a = OnArrays { arrays, product, products: 0 };
        let (mut pencil, mut shift) = (Pencil { a, mass, input_error: 0.0 }, *kept);
        let (is_watched, length) = (census.any_monitor, time.modulus());
        let watch =
            Watch { monitor, is_watched, last_time, length, term: (0, 1), fraction_done: 0.0 };
        let job = Job { settings, time, times, outputs, watch, report };
        let outcome = pencil::solve(job, direction, &mut pencil, (solves, &mut shift), &inputs);

        let OnArrays { arrays: Arrays { mut table, mut ranks, .. }, products, .. } = pencil.a;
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
