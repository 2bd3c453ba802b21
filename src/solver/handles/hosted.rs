//! A solve on the caller's own vectors: meets the other ranks, has the vectors made, and solves.
//!
//! The sums of a solve are the caller's, and carry no word of a failure. So the ranks compare their
//! arguments at the start, and after that an operation must fail on all of them or on none.

use super::session::{Experience, Needs, Session, finish};
use crate::error::{Result, try_with_capacity};
use crate::kernels::{Ranks, mix};
use crate::operator::{MassChecks, OnHost, Operator, Solves};
use crate::scalar::Scalar;
use crate::solver::task::{Errand, SMALLEST_DIM, aliased, check_times, hash_times};
use crate::solver::task::{Input, Layout, Method, Monitor, Report, Scratch, Settings, Work};
use crate::vectors::{Counts, Host, Hosted, Id, Offers, Vectors};

/// Vectors shorter than m get a slot for each entry, and so many for what a request may need
/// beside.
const BESIDE_BASIS: u64 = 16;

/// A solver and a request. The host's list has an output for each time, and then the given inputs.
pub(super) struct HostedSession<'a, T: Scalar> {
    pub host: &'a mut dyn Host<T>,
    pub offers: Offers,
    pub ranks: Ranks<'a>,
    pub monitor: Option<&'a mut Monitor<'a>>,
    pub settings: Settings,
    pub experience: &'a mut Experience,
    pub scratch: &'a mut Scratch<T>,
    pub checks: &'a mut MassChecks,
    pub direction: T,
    pub times: &'a [f64],
    /// v, and then the columns of u, with their places in the list.
    pub inputs: &'a [Input<usize>],
}

impl<T: Scalar> HostedSession<'_, T> {
    #[inline(never)] // for the reason given at `Solver::run`
    pub(super) fn run(mut self, report: &mut Report, errand: Option<&mut Errand<T>>) -> Result<()> {
        let (direction, times) = (self.direction, self.times);
        let hash = self.hash();
        let opened = check_times(direction, times)
            .and_then(|()| self.ranks.open(0, self.monitor.is_some(), || hash));
        let census = opened.or_else(|error| self.ranks.close(Err(error)))?;
        // Only the sums that the caller makes are counted.
        self.ranks.count *= u64::from(self.ranks.is_spread());
        let needs = Needs {
            mass: self.offers.mass,
            solves: self.offers.shifted && self.settings.method != Method::Rt,
        };
        let aliased = aliased(self.inputs.iter().copied());
        let (settings, counts) = self.lay_out(needs, aliased.len());
        self.host.reserve(counts.slots)?;
        let mut vectors = Hosted::new(self.host, self.offers, self.ranks, counts)?;

        let mut inputs = try_with_capacity(self.inputs.len(), "the terms")?;
        let first_copy = vectors.slot(counts.slots - aliased.len().max(1))?.0;
        for (copy, &column) in (first_copy..).zip(&aliased) {
            vectors.assign(Id(copy), &[(Id(column), T::ONE)])?;
        }
        inputs.extend(self.inputs.iter().map(|input| match *input {
            Input::Zero => Id::ZERO,
            Input::Given(place) => Id(place),
            Input::Output(column) => Id(first_copy + aliased.partition_point(|&j| j < column)),
        }));
        vectors.inputs.clone_from(&inputs);

        let spare = aliased.is_empty().then_some(Id(first_copy));
        let layout =
            Layout { inputs: &inputs, first_output: Id(0), spare, scales: None, centre: T::ZERO };
        let (checks, solves) =
            (needs.mass.then_some(self.checks), needs.solves.then_some(Solves::Callers));
        let (experience, scratch) = (*self.experience, self.scratch);
        let session =
            Session { settings, direction, times, layout, checks, solves, experience, scratch };
        let mut work = Work::new(&settings, self.monitor, census.any_monitor, direction, times);
        let mut a = OnHost::new(vectors);
        let answer = session.solve(&mut a, &mut work, errand);
        let (own, outcome) = finish(answer, &work, self.experience);
        *report = Report { products: a.products(), reductions: a.vectors.ranks.count, ..own };
        outcome
    }

    /// All that steers the calls of the operations, and so must be the same on all ranks.
    fn hash(&self) -> u64 {
        let kinds = self.inputs.iter().map(|input| match *input {
            Input::Zero => u64::MAX,
            Input::Given(place) | Input::Output(place) => place as u64,
        });
        let options = self.offers.words().chain(kinds).fold(self.settings.hash(), mix);
        hash_times(options, self.direction, self.times)
    }

    /// The workspace is m + 3 vectors whatever the request, so that only the first solve makes any.
    /// The basis leaves room for all else, and for the `copies` of outputs that are inputs.
    fn lay_out(&self, needs: Needs, copies: usize) -> (Settings, Counts) {
        let (order, terms, m) =
            (self.offers.order(), self.inputs.len() - 1, self.settings.krylov_dim);
        let with_dim = |krylov_dim| Settings { krylov_dim, ..self.settings };
        let wanted = |dim| needs.slots(&with_dim(dim), order, terms).saturating_add(copies.max(1));
        let promised = m.min(order.saturating_add(BESIDE_BASIS) as usize).saturating_add(3);
        let least = SMALLEST_DIM.max(m / 2).min(m);
        let dim = m.saturating_sub(wanted(m).saturating_sub(m.saturating_add(3))).max(least);
        let is_given = |input: &&Input<usize>| matches!(input, Input::Given(_));
        let counts = Counts {
            outputs: self.times.len(),
            inputs: self.inputs.iter().filter(is_given).count(),
            slots: promised.max(wanted(dim)),
            cycle: with_dim(dim).slots(order),
        };
        (with_dim(dim), counts)
    }
}
