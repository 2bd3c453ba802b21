//! The dense way: assembles A from its products, and takes its exponential.

mod assembly;

use super::candidate::{Candidate, Evidence, Obstacle, Stop};
use super::output::{self, Output};
use crate::dense::{self, Sectors, System};
use crate::error::{Result, Status};
use crate::operator::{OnArrays, Operator};
use crate::projected::Dense;
use crate::scalar::Scalar;
use crate::solver::probe::{NOISE_PRODUCTS, refuse_constant_term};
use crate::solver::task::{Operators, Problem, Standing, Work};
use crate::vectors::Id;
use assembly::assemble;

/// The problem is on arrays of one rank, has no mass matrix, and is not trivial.
pub(super) fn run<T: Scalar>(
    problem: &Problem<T>,
    operators: &mut Operators<T>,
    work: &mut Work,
) -> Result<Candidate> {
    let a = operators.arrays().expect("the dense way is chosen only on arrays");
    let mut outputs = output::cleared(problem, a.vectors())?;
    let (obstacle, cause) = match solve(problem, a, work, &mut outputs) {
        Ok(obstacle) => (obstacle, None),
        Err(cause) if matches!(cause.status(), Status::Cancelled | Status::OutOfMemory) => {
            (Obstacle::Rounding, Some(cause))
        }
        Err(error) => return Err(error),
    };
    let done = output::at_start(&outputs);
    if cause.is_some() || obstacle == Obstacle::NoDigit {
        output::fall_back(&mut outputs, done, problem, a.vectors())?;
    }
    if obstacle == Obstacle::NoDigit {
        outputs[done..].iter_mut().for_each(|output| output.truncation = f64::INFINITY);
        work.count_cycle([0.0, 1.0], f64::INFINITY, 0.0, None);
    }
    let evidence = Evidence::Final { is_proven: false, is_estimate: cause.is_none(), obstacle };
    let stop = cause.map(|cause| Stop { cause, outputs: done, time: 0.0 });
    Ok(Candidate { outputs, stop, evidence })
}

/// Fills the outputs, and returns what would be to blame for a missed tolerance.
fn solve<T: Scalar>(
    problem: &Problem<T>,
    a: &mut OnArrays<T>,
    work: &mut Work,
    outputs: &mut [Output],
) -> Result<Obstacle> {
    let (ids, table) = (problem.layout.inputs, &a.arrays.table);
    let entry = |i: usize, j: usize| table.get(ids[j]).get(i).copied().unwrap_or(T::ZERO);
    let (inputs, weights) =
        (Dense::shaped_fn(problem.n as usize, ids.len(), entry)?, table.weights());
    let Some((matrix, uncertainty)) = assemble(a, &inputs, work)? else {
        return Err(work.cancellation().expect("only the monitor ends an assembly"));
    };
    let is_noisy = uncertainty.noise.iter().any(|&noise| noise > 0.0);
    if is_noisy && work.products_left(a) >= NOISE_PRODUCTS {
        let before = a.products();
        refuse_constant_term(a, problem.time)?;
        work.check_products += a.products() - before;
    }
    let (sectors, last_time) = (Sectors::new(&matrix, &inputs)?, problem.last_time());
    let system =
        System::new((&matrix, &uncertainty), (&inputs, &sectors), problem.direction, last_time)?;
    let tolerance = problem.working_tolerance();
    let Some(solution) = dense::solve(&system, problem.times, weights, |norm| tolerance.aim(norm))?
    else {
        return Ok(Obstacle::NoDigit);
    };

    for (output, &time) in outputs.iter_mut().zip(problem.times) {
        let (values, norm, error) = solution.at(time);
        sectors.expand(values, a.arrays.table.pair(Id::ZERO, output.id).1);
        (output.norm, output.rounding) = (norm, error);
    }
    let largest = outputs.iter().map(|output| output.norm).fold(problem.v.norm, f64::max);
    // One step over the whole time takes the place of any before it.
    let steps = &mut work.steps;
    (steps.longest, steps.largest_error, steps.largest_norm) = (0.0, 0.0, largest);
    steps.rejected += work.cycles;
    steps.exponentials += solution.work.exponentials;
    steps.squarings += solution.work.squarings;
    let last = outputs[outputs.len() - 1];
    work.count_cycle([0.0, 1.0], last.rounding, last.norm, Some(sectors.leaders.len()));
    work.tell(a, Standing { time: 1.0, residual: 0.0, done: 1.0 })?;

    let is_amplified = |output: &Output| {
        output.rounding > tolerance.limit(output.norm).max(solution.floor * largest)
    };
    Ok(match (outputs.iter().any(is_amplified), is_noisy) {
        (true, _) => Obstacle::Amplification,
        (false, true) => Obstacle::NoisyProducts,
        (false, false) => Obstacle::Rounding,
    })
}
