//! Chooses between shifted solves and products, with or without a mass matrix.

use super::settings::Settings;
use super::shifted::{self, Kept};
use super::solve::Job;
use super::{Method, Report, route};
use crate::error::{Error, Result, Status, try_with_capacity};
use crate::krylov::STATE;
use crate::operator::{Inverse, Mass, MassChecks, Pencil, Solves, System};
use crate::scalar::Scalar;
use crate::vectors::{Id, Vectors};

/// What a solve needs beside A.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    pub mass: bool,
    pub solves: bool,
}

impl Needs {
    /// The slots for vectors of length `order`, with so many columns of u. Those for M come last.
    pub(super) fn slots(self, settings: &Settings, order: u64, terms: usize) -> usize {
        let products = settings.slots(order).saturating_add(if self.mass { terms } else { 0 });
        let solves = if self.solves { shifted::slots(settings, order, terms) } else { 0 };
        products.max(solves).saturating_add(if self.mass { Mass::SCRATCH } else { 0 })
    }
}

/// `inputs` are v, and then the columns of u. `checks` are there if a mass matrix is.
pub(super) fn solve<'a, T: Scalar>(
    mut job: Job<T>,
    direction: T,
    (a, checks): (&mut dyn System<'a, T>, Option<&mut MassChecks>),
    (solves, kept): (Option<Solves<'a, T>>, &mut Kept),
    inputs: &[Id],
) -> Result<()> {
    let (order, is_auto) = (a.vectors().order(), job.settings.method == Method::Auto);
    let needs = Needs { mass: checks.is_some(), solves: solves.is_some() };
    if job.settings.method == Method::ShiftInvert && !needs.solves {
        return Err(Error::argument(
            "shift-and-invert has no way to solve with M - gamma A: set a shifted solve, or store \
             both A and any mass matrix",
        ));
    }
    let end = needs.slots(&job.settings, order, inputs.len() - 1);
    let mass = checks.map(|checks| {
        let [first, second, third] = [1, 2, 3].map(|i| a.vectors().slot(end - i));
        Mass::new(a, checks, [first?, second?, third?])
    });
    let mass = mass.transpose()?;
    let may_be_dense = is_auto && !needs.mass;
    let is_dense = may_be_dense && a.on_arrays().is_some_and(|a| route::is_dense_at_once(&job, a));
    let mut pencil = Pencil::new(a, mass);
    if let Some(solves) = solves.filter(|_| !is_dense) {
        let (mut b, blank) = (Inverse::new(pencil, solves), job.copy_of_outputs()?);
        let outcome = job.invert(&mut b, kept, inputs);
        let is_ours = b.has_factors();
        (job.report.solves, job.report.factorisations) = (b.solves, b.factorisations);
        match outcome.and_then(Option::transpose) {
            Ok(None) => (),
            // Products cope with more, but with a mass matrix they are too slow to try for digits.
            Err(error) if is_auto => match error.status() {
                Status::Inaccurate => (),
                Status::RoundingFloor if !needs.mass => (),
                Status::OutOfMemory if is_ours => (),
                _ => return Err(error),
            },
            outcome => return outcome.map(drop),
        }
        (*job.report, pencil) = (Report::with_work_of(job.report), b.pencil);
        (job.settings.method, job.watch.term, job.outputs) = (Method::Auto, (0, 1), blank);
    }
    if !needs.mass {
        return match pencil.a.on_arrays() {
            Some(a) => route::solve(job, direction, a, inputs),
            None => job.solve(pencil.a, inputs),
        };
    }

    let mut divided = try_with_capacity(inputs.len(), "the terms")?;
    divided.push(inputs[0]);
    for (slot, &u) in (job.settings.slots(order)..).zip(&inputs[1..]) {
        let (x, spare) = (pencil.slot(slot)?, pencil.slot(STATE)?);
        pencil.divide(u, x, spare)?;
        divided.push(x);
    }
    job.solve(&mut pencil, &divided)
}
