//! One solve by the dense exponential: assembles A, solves, and fills the outputs and the report.

use super::assembly::assemble;
use super::glimpse::{self, glimpse};
use super::solve::Job;
use super::{Progress, Report};
use crate::dense::{self, Sectors, System};
use crate::error::{Error, Result, Status};
use crate::kernels::weighted_norm;
use crate::krylov::Basis;
use crate::operator::OnArrays;
use crate::projected::Dense;
use crate::scalar::Scalar;
use crate::vectors::Id;

/// What the outputs hold before a dense solve.
pub(super) enum Held {
    Nothing,
    /// What the report says: the result of a Krylov solve that ended with this warning.
    Warned(Error),
}

/// `ids` are v, and then the columns of u. They are finite, and neither they nor the time are
/// all zero. A result that is held stays if it is the better one, or if the monitor cancels.
pub(super) fn solve<T: Scalar>(
    job: &mut Job<T>,
    direction: T,
    a: &mut OnArrays<T>,
    ids: &[Id],
    held: Held,
) -> Result<()> {
    let (n, last_time) = (a.arrays.order as usize, job.watch.last_time);
    let entry = |i: usize, j: usize| a.arrays.table.get(ids[j]).get(i).copied().unwrap_or(T::ZERO);
    let inputs = Dense::shaped_fn(n, ids.len(), entry)?;
    let weights = a.arrays.table.weights();
    if matches!(held, Held::Nothing) {
        hold_start(job, a, ids[0], weighted_norm(inputs.column(0), weights));
    }
    let Some((matrix, uncertainty)) = assemble(a, &inputs, |products| tell(job, products, 0.0))?
    else {
        return Err(Error::new(Status::Cancelled, "the monitor cancelled"));
    };
    let is_noisy = uncertainty.noise.iter().any(|&noise| noise > 0.0);
    if is_noisy && a.products + glimpse::PRODUCTS <= job.settings.max_products {
        // What looks like noise may be a constant term, which is an error.
        glimpse(a, Basis::new(job.time, 3, false), 1.0)?;
    }
    let sectors = Sectors::new(&matrix, &inputs)?;
    let system = System::new((&matrix, &uncertainty), (&inputs, &sectors), direction, last_time)?;
    let tolerance = |norm| job.settings.tolerance(norm);
    let Some(solution) = dense::solve(&system, job.times, weights, tolerance)? else {
        if let Held::Warned(warning) = held {
            return Err(warning);
        }
        (job.report.error_bound, job.report.is_estimate) = (f64::INFINITY, true);
        (job.report.time_reached, job.report.outputs) = (last_time, job.times.len());
        job.report.steps.note(last_time.abs(), f64::INFINITY, 0.0, None);
        let message = "t times A is so large that rounding errors leave no digit of the solution";
        return Err(Error::new(Status::Inaccurate, message));
    };

    let results = job.times.iter().map(|&time| solution.at(time));
    let largest =
        results.clone().fold(job.report.steps.first_norm, |most, (_, norm, _)| norm.max(most));
    let limit = |norm| job.settings.tolerance.limit(norm);
    let missed =
        results.map(|(_, norm, error)| (error, limit(norm))).filter(|miss| miss.0 > miss.1);
    let worst = missed.max_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    let (_, norm, error_bound) = solution.at(last_time);
    job.report.steps.exponentials += solution.work.exponentials;
    job.report.steps.squarings += solution.work.squarings;
    if let Held::Warned(warning) = held {
        let is_complete = job.report.outputs == job.times.len();
        if worst.is_some() && is_complete && job.report.error_bound <= error_bound {
            return Err(warning);
        }
    }

    for (output, &time) in job.outputs.iter().zip(job.times) {
        sectors.expand(solution.at(time).0, a.arrays.table.pair(Id::ZERO, output.id).1);
    }
    // One step over the whole time takes the place of any before it.
    let Report { cycles, mut steps, .. } = *job.report;
    (steps.longest, steps.largest_error) = (0.0, 0.0);
    (steps.rejected, steps.largest_norm) = (steps.rejected + cycles, largest);
    steps.note(last_time.abs(), error_bound, norm, Some((sectors.leaders.len(), 0.0)));
    *job.report = Report {
        cycles: cycles + 1,
        error_bound,
        is_estimate: true,
        is_proven: false,
        time_reached: last_time,
        outputs: job.times.len(),
        norm,
        steps,
        ..*job.report
    };
    tell(job, a.products, 1.0);
    let Some((error, tolerance)) = worst else { return Ok(()) };
    let (status, cause) = match (error <= solution.floor * largest, is_noisy) {
        (true, false) => (Status::RoundingFloor, "is below what rounding errors allow"),
        (true, true) => {
            (Status::RoundingFloor, "is below what rounding errors and the noise of matvec allow")
        }
        (false, _) => (Status::Inaccurate, "could not be met, since the problem amplifies errors"),
    };
    Err(Error::new(
        status,
        format!("the tolerance {tolerance:.1e} {cause}: the error may be {error:.1e}"),
    ))
}

/// Sets the outputs to v, as the result of a solve that stopped at once.
fn hold_start<T: Scalar>(job: &mut Job<T>, a: &mut OnArrays<T>, v: Id, norm: f64) {
    job.outputs.iter().for_each(|output| a.arrays.table.copy(output.id, v));
    let report = &mut *job.report;
    report.outputs = job.times.partition_point(|&time| time == 0.0);
    (report.norm, report.steps.first_norm, report.steps.largest_norm) = (norm, norm, norm);
}

/// Returns whether the monitor cancels.
fn tell<T>(job: &mut Job<T>, products: u64, fraction_done: f64) -> bool {
    let Report { time_reached, cycles, .. } = *job.report;
    let progress = Progress { time_reached, products, cycles, residual: 0.0, fraction_done };
    job.watch.monitor.as_mut().is_some_and(|monitor| monitor(&progress).is_break())
}
