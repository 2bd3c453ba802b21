//! One pass over the whole time, with no retry and no judgement.

mod candidate;
mod dense;
mod output;
mod phase;
mod plan;
mod polynomial;
mod shifted;

#[cfg(test)]
pub(super) use candidate::Stop;
pub(super) use candidate::{Candidate, Evidence, Model, Obstacle};
pub(super) use output::Output;
pub(super) use plan::{Effort, Plan};
pub(super) use shifted::{prospect_of_solves, slots as slots_for_solves};

use super::probe::{Probe, Spectrum};
use super::task::{Operators, Part, Problem, Scratch, Work};
use crate::error::Result;
use crate::scalar::Scalar;

/// Leaves the result in the columns of w.
pub(super) fn run<T: Scalar>(
    plan: Plan,
    problem: &mut Problem<T>,
    operators: &mut Operators<T>,
    known: &mut Spectrum,
    work: &mut Work,
    scratch: &mut Scratch<T>,
) -> Result<Candidate> {
    work.part = Part::WHOLE;
    let mut candidate = match plan {
        Plan::Polynomial(effort) => {
            problem.divide_by_mass(operators)?;
            polynomial::run(effort, Probe { problem, a: operators.a(), known, work, scratch })?
        }
        Plan::ShiftInvert { patience } => {
            problem.restore_loads();
            shifted::run(patience, problem, operators, known, work)?
        }
        Plan::Dense => dense::run(problem, operators, work)?,
    };
    if problem.layout.centre != T::ZERO {
        phase::restore(&mut candidate, problem, operators.a().vectors())?;
    }
    for output in &mut candidate.outputs {
        output.unbalanced_norm = problem.unbalanced_norm(operators, output.id, output.norm);
    }
    Ok(candidate)
}
