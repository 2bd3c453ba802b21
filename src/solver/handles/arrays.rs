//! A solve on arrays: meets the other ranks, lays out the vectors, solves, and parts from the
//! ranks.

use super::session::{Experience, Needs, Session, finish};
use super::systems::Borrowed;
use crate::error::Result;
use crate::kernels::{self, Census, Id, Memory, Ranks, Table, Team, Weights, digest, mix};
use crate::kernels::{Few, reserve_few};
use crate::operator::{OnArrays, Product};
use crate::scalar::Scalar;
use crate::solver::task::{Errand, aliased, hash_times};
use crate::solver::task::{Input, Layout, Monitor, Report, Request, Scratch, Settings, Work};
use crate::vectors::Arrays;

/// A solver, as one solve borrows it.
pub(super) struct OnSlices<'a, 'm, T: Scalar> {
    pub n: usize,
    pub product: Product<'a, T>,
    /// See [`Layout`].
    pub scales: Option<&'a [f64]>,
    pub centre: T,
    pub systems: Borrowed<'a, T>,
    pub experience: &'a mut Experience,
    pub scratch: &'a mut Scratch<T>,
    /// This rank's alone: they are no part of the settings, and change no sum's place or length.
    pub weights: Option<&'a Weights>,
    pub memory: &'a mut Memory<'m, T>,
    pub team: &'a mut Team,
    pub ranks: Ranks<'a>,
    pub monitor: Option<&'a mut Monitor<'a>>,
    pub settings: Settings,
}

/// The vectors of a request in their table.
struct Placed<'a, T> {
    table: Table<'a, T>,
    /// v, and then the columns of u, where the solve reads them.
    inputs: Few<Id>,
    first_output: Id,
    /// Each output that is also an input, and the copy of that.
    copies: Few<(Id, Id)>,
}

impl<'a, T: Scalar> OnSlices<'a, '_, T> {
    /// After an error the ranks have been told, and an input that was also the output is put back.
    pub(super) fn run(
        mut self,
        request: Request<'a, T>,
        errand: Option<&mut Errand<T>>,
    ) -> (Report, Result<()>) {
        let (direction, times) = (request.direction, request.times);
        let opened = self.open(&request);
        let Self { n, scales, centre, systems, settings, mut ranks, .. } = self;
        let placed = opened.and_then(|(census, terms, slots)| {
            let copies = if scales.is_some() { terms + 1 } else { 0 };
            let copies = copies + aliased(request.inputs()).len();
            let table =
                Table::new(n, self.memory, slots + copies, times.len() + terms + 1, self.team)?;
            Ok((census, Placed::new(table, slots, request, terms, scales)?))
        });
        let (census, Placed { mut table, inputs, first_output, copies }) = match placed {
            Ok(placed) => placed,
            Err(error) => return (Report::default(), ranks.close(Err(error))),
        };
        table.set_weights(self.weights);

        // Equal slices would leave a random vector periodic. Ranks know each other only by their
        // data.
        let own = inputs.iter().filter(|_| census.order > n as u64);
        let seed = own.fold(0, |seed, &id| digest(seed, table.get(id)));
        let Borrowed { mass, checks, solve, solves } = systems;
        let layout = Layout { inputs: &inputs, first_output, spare: None, scales, centre };
        let (checks, experience, scratch) =
            (mass.is_some().then_some(checks), *self.experience, self.scratch);
        let session =
            Session { settings, direction, times, layout, checks, solves, experience, scratch };
        let arrays = Arrays { table, ranks, order: census.order, seed };
        let mut a = OnArrays { arrays, product: self.product, mass, solve, products: 0 };
        let mut work = Work::new(&settings, self.monitor, census.any_monitor, direction, times);
        let answer = session.solve(&mut a, &mut work, errand);

        let OnArrays { arrays: Arrays { mut table, mut ranks, .. }, products, .. } = a;
        let answer = ranks.close(answer);
        if answer.is_err() {
            copies.iter().for_each(|&(column, copy)| kernels::copy(&mut table, column, copy));
        } else if let Some(scales) = scales {
            for column in (first_output.0..).take(times.len()) {
                table
                    .get_mut(Id(column))
                    .iter_mut()
                    .zip(scales)
                    .for_each(|(x, &d)| *x = x.times(d));
            }
        }
        let (report, outcome) = finish(answer, &work, self.experience);
        (Report { products, reductions: ranks.count, ..report }, outcome)
    }

    /// Checks the request with all ranks. Returns the most columns of u on any, and the slots.
    fn open(&mut self, request: &Request<T>) -> Result<(Census, usize, usize)> {
        request.check(self.n)?;
        let needs =
            Needs { mass: self.systems.mass.is_some(), solves: self.systems.solves.is_some() };
        let options = [needs.mass, needs.solves].map(u64::from).into_iter();
        let hash = || {
            hash_times(options.fold(self.settings.hash(), mix), request.direction, request.times)
        };
        let census = self.ranks.open(self.n, self.monitor.is_some(), hash)?;
        let terms = self.ranks.largest(request.u.len())?;
        let slots = needs.slots(&self.settings, census.order, terms);
        self.ranks.widen(slots.saturating_mul(2 * T::PARTS))?;
        Ok((census, terms, slots))
    }
}

impl<'a, T: Scalar> Placed<'a, T> {
    /// The slots from `free` on get the copies, and then the inputs over the `scales`.
    fn new(
        mut table: Table<'a, T>,
        mut free: usize,
        request: Request<'a, T>,
        terms: usize,
        scales: Option<&[f64]>,
    ) -> Result<Self> {
        let aliased = aliased(request.inputs());
        let Request { times, u, v, mut w, .. } = request;
        let (n, first_output) = (w.len() / times.len(), table.next_id());
        times.iter().for_each(|_| _ = table.output(w.split_off_mut(..n).unwrap_or_default()));
        let mut duplicate = |table: &mut Table<T>, source: Id| {
            let copy = table.slot(free);
            kernels::copy(table, copy, source);
            free += 1;
            copy
        };
        let columns = aliased.iter().map(|column| Id(first_output.0 + column));
        let copies: Few<_> = columns.map(|id| (id, duplicate(&mut table, id))).collect();
        let mut inputs = Few::new();
        reserve_few(&mut inputs, terms + 1, "the terms")?;
        for input in [&v].into_iter().chain(u) {
            let mut id = match *input {
                Input::Zero => Id::ZERO,
                Input::Given(vector) => table.input(vector),
                Input::Output(column) => copies[aliased.partition_point(|&j| j < column)].1,
            };
            if let Some(scales) = scales.filter(|_| id != Id::ZERO) {
                id = duplicate(&mut table, id);
                table.get_mut(id).iter_mut().zip(scales).for_each(|(x, &d)| *x = x.over(d));
            }
            inputs.push(id);
        }
        inputs.resize(terms + 1, Id::ZERO);
        Ok(Self { table, inputs, first_output, copies })
    }
}
