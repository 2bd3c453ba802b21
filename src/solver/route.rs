//! Chooses between the Krylov method and the dense exponential.
//!
//! A system that one basis would all but span goes the dense way at once. A somewhat larger one
//! first gives the Krylov method as many products as the dense way is worth, and goes there if that
//! ends with a warning. So a mild problem pays nothing, and a hard one at most about double.
//! [`Method::Rt`] goes there only after a warning, and only where it has nothing to restart.

use super::dense::{self, Held};
use super::settings::Settings;
use super::solve::Job;
use super::watch::Watch;
use super::{Method, Progress, Report};
use crate::dense::distinct_gaps;
use crate::error::{Result, Status};
use crate::kernels::weighted_norm;
use crate::operator::OnArrays;
use crate::scalar::Scalar;
use crate::vectors::Id;
use std::cell::Cell;
use std::ops::ControlFlow;

/// The largest order that goes the dense way at once, and after the Krylov method.
const MOST_AT_ONCE: u64 = 512;
const MOST_AFTER_KRYLOV: u64 = 400;
/// Unevenly spaced times take an exponential each. This is the most for their number times n³.
const MOST_WORK_AT_ONCE: u64 = 1 << 31;
/// Each term of the forcing adds a row to the dense matrix.
const MOST_TERMS: usize = 100;
/// Fewer products than this take too little time to be worth saving.
const LEAST_BUDGET: u64 = 2000;

/// `inputs` are v, and then the columns of u.
pub(super) fn solve<T: Scalar>(
    job: Job<T>,
    direction: T,
    a: &mut OnArrays<T>,
    inputs: &[Id],
) -> Result<()> {
    let (n, limit) = (a.arrays.order, job.settings.max_products);
    let exponentials = distinct_gaps(job.times);
    let is_small = is_small(&job, n);
    let is_auto = job.settings.method == Method::Auto;
    let is_allowed = (is_auto || is_small) && !a.arrays.ranks.is_spread();
    let fits = (is_small || n <= MOST_AFTER_KRYLOV)
        && inputs.len() <= MOST_TERMS + 1
        && n.saturating_add(2 + a.products) <= limit;
    if !is_allowed || !fits || is_small && needs_no_product(job.time, a, inputs) {
        return job.solve(a, inputs);
    }

    // The monitor sees one solve, whichever ways it takes.
    let (mut fraction_done, is_cancelled) = (job.watch.fraction_done, Cell::new(false));
    let Job { watch: Watch { mut monitor, .. }, .. } = job;
    let mut relay = |progress: &Progress| {
        fraction_done = fraction_done.max(progress.fraction_done);
        let Some(monitor) = &mut monitor else { return ControlFlow::Continue(()) };
        let answer = monitor(&Progress { fraction_done, ..*progress });
        is_cancelled.set(is_cancelled.get() || answer.is_break());
        answer
    };
    let mut job = Job { watch: Watch { monitor: Some(&mut relay), ..job.watch }, ..job };

    let (held, is_cut_short) = if is_small && is_auto {
        (Held::Nothing, true)
    } else {
        // Some fifty dense products of 2n³ operations, against steps of some 200n at a lower speed.
        let worth = (n * n / 4).saturating_mul(exponentials).max(LEAST_BUDGET);
        let budget = if is_auto && worth.saturating_add(n + 2) <= limit { worth } else { limit };
        match krylov(&mut job, a, inputs, budget) {
            Err(warning) if warning.status().is_usable() => {
                if is_cancelled.get()
                    || !is_auto && warning.status() == Status::WorkLimit
                    || a.products + n + 2 > limit
                    || needs_no_product(job.time, a, inputs)
                {
                    return Err(warning);
                }
                let is_cut_short = budget < limit && warning.status() == Status::WorkLimit;
                (Held::Warned(warning), is_cut_short)
            }
            outcome => return outcome,
        }
    };
    let warning = if let Held::Warned(warning) = &held { Some(warning.clone()) } else { None };
    match dense::solve(&mut job, direction, a, inputs, held) {
        // The dense way gave nothing, so the Krylov method gets all the products that are left.
        Err(error) if matches!(error.status(), Status::OutOfMemory | Status::WorkLimit) => {
            match warning.filter(|_| !is_cut_short) {
                Some(warning) => Err(warning),
                None => krylov(&mut job, a, inputs, limit),
            }
        }
        outcome => outcome,
    }
}

/// Whether [`Method::Auto`] takes no Krylov step, as a rule.
pub(super) fn is_dense_at_once<T: Scalar>(job: &Job<T>, a: &OnArrays<T>) -> bool {
    is_small(job, a.arrays.order) && !a.arrays.ranks.is_spread()
}

fn is_small<T: Scalar>(job: &Job<T>, n: u64) -> bool {
    n <= MOST_AT_ONCE.min((job.settings.krylov_dim as u64).saturating_add(1))
        && n.pow(3).saturating_mul(distinct_gaps(job.times)) <= MOST_WORK_AT_ONCE
}

/// A Krylov solve that leaves the job for another.
fn krylov<T: Scalar>(
    job: &mut Job<T>,
    a: &mut OnArrays<T>,
    inputs: &[Id],
    max_products: u64,
) -> Result<()> {
    let outputs = job.copy_of_outputs()?;
    *job.report = Report::with_work_of(job.report);
    let monitor = job.watch.monitor.as_mut().map(|monitor| &mut **monitor as _);
    let (settings, watch) =
        (Settings { max_products, ..job.settings }, Watch { monitor, ..job.watch });
    Job { settings, outputs, watch, report: job.report, ..*job }.solve(a, inputs)
}

/// Whether the answer is v, or an error in the inputs. The Krylov method gives either at once.
fn needs_no_product<T: Scalar>(time: T, a: &OnArrays<T>, inputs: &[Id]) -> bool {
    let table = &a.arrays.table;
    let norms = || inputs.iter().map(|&id| weighted_norm(table.get(id), table.weights()));
    let is_finite = time.modulus().is_finite() && norms().all(f64::is_finite);
    time == T::ZERO || !is_finite || !norms().any(f64::is_normal)
}
