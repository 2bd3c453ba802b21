//! What a solve on arrays and one on the caller's vectors have in common.

use crate::error::{Error, Result};
use crate::operator::{Mass, MassChecks, Solves, System};
use crate::scalar::Scalar;
use crate::solver::probe::Record;
use crate::solver::task::{
    Errand, Layout, Operators, Problem, Report, Scratch, Settings, Shift, Work,
};
use crate::solver::{driver, methods};

/// What a solve needs beside A.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    pub mass: bool,
    pub solves: bool,
}

impl Needs {
    /// The slots for vectors of length `n`, with so many columns of u. Those for M come last.
    pub(super) fn slots(self, settings: &Settings, n: u64, terms: usize) -> usize {
        let products = settings.slots(n).saturating_add(if self.mass { terms } else { 0 });
        let solves = if self.solves { methods::slots_for_solves(settings, n, terms) } else { 0 };
        products.max(solves).saturating_add(if self.mass { Mass::SCRATCH } else { 0 })
    }
}

/// What a solver has learnt from its solves. All ranks have the same.
#[derive(Clone, Copy, Default)]
pub(super) struct Experience {
    pub shift: Shift,
    pub record: Option<Record>,
}

/// A request whose vectors have their places.
pub(super) struct Session<'s, 'a, T: Scalar> {
    pub settings: Settings,
    pub direction: T,
    pub times: &'s [f64],
    pub layout: Layout<'s, T>,
    /// They are there if a mass matrix is.
    pub checks: Option<&'s mut MassChecks>,
    pub solves: Option<Solves<'a, T>>,
    pub experience: Experience,
    pub scratch: &'s mut Scratch<T>,
}

/// The end of a solve that leaves a usable w.
pub(super) struct Answer {
    pub report: Report,
    pub warning: Option<Error>,
    pub experience: Experience,
}

impl<'a, T: Scalar> Session<'_, 'a, T> {
    /// An errand takes the place of the solve.
    pub(super) fn solve(
        self,
        a: &mut dyn System<'a, T>,
        work: &mut Work,
        errand: Option<&mut Errand<T>>,
    ) -> Result<Answer> {
        let Self { settings, direction, times, layout, checks, solves, mut experience, scratch } =
            self;
        let needs = Needs { mass: checks.is_some(), solves: solves.is_some() };
        let slots = needs.slots(&settings, a.vectors().order(), layout.inputs.len() - 1);
        let mut operators = Operators::new(a, checks, slots, solves, experience.shift)?;
        if let Some(errand) = errand {
            errand(&mut operators, layout.first_output)?;
            return Ok(Answer { report: Report::default(), warning: None, experience });
        }
        let mut problem = Problem::new(settings, direction, times, layout, &mut operators)?;
        let (report, warning) =
            driver::solve(&mut problem, &mut operators, work, scratch, &mut experience.record)?;
        experience.shift = operators.shift;
        Ok(Answer { report, warning, experience })
    }
}

/// The report and the outcome. Only after an answer is it sure that all ranks have learnt the same.
pub(super) fn finish(
    answer: Result<Answer>,
    work: &Work,
    kept: &mut Experience,
) -> (Report, Result<()>) {
    match answer {
        Ok(Answer { report, warning, experience }) => {
            *kept = experience;
            (report, warning.map_or(Ok(()), Err))
        }
        Err(error) => (work.report(), Err(error)),
    }
}
