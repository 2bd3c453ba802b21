//! A handle's options and its report.

use super::callbacks::{self, phirt_monitor, phirt_release, phirt_sum};
use super::handle::{Handle, either, enter, on_arrays};
use super::pointers::{count, store_sized};
use super::types::{PHIRT_CHECKS_ALWAYS, PHIRT_CHECKS_OCCASIONAL};
use super::types::{PHIRT_METHOD_AUTO, PHIRT_METHOD_RT, PHIRT_METHOD_SHIFT_INVERT, phirt_report};
use crate::{Checks, Error, Method};
use std::ffi::{c_int, c_void};

/// Asks for an error of at most max(atol, rtol * ||w||). The defaults are rtol = 1e-8 and atol = 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_tolerances(solver: *mut Handle, rtol: f64, atol: f64) -> c_int {
    unsafe { enter(solver, |any| either!(any, solver => solver.set_tolerances(rtol, atol))) }
}

/// Chooses PHIRT_METHOD_AUTO (the default), PHIRT_METHOD_RT or PHIRT_METHOD_SHIFT_INVERT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_method(solver: *mut Handle, method: c_int) -> c_int {
    let method = match method {
        PHIRT_METHOD_AUTO => Ok(Method::Auto),
        PHIRT_METHOD_RT => Ok(Method::Rt),
        PHIRT_METHOD_SHIFT_INVERT => Ok(Method::ShiftInvert),
        _ => Err(Error::argument(format!("method = {method} is not a PHIRT_METHOD_ constant"))),
    };
    unsafe { enter(solver, |any| method.map(|it| either!(any, solver => solver.set_method(it)))) }
}

/// Chooses how often products are spent on checking A for noise and for hidden growth.
///
/// Under PHIRT_CHECKS_ALWAYS, the default, each solve is checked. With a stated growth bound, a
/// matvec that has once proved free of noise is not checked again. Under PHIRT_CHECKS_OCCASIONAL the
/// first solve is checked, and later ones now and then, or at once if they contradict what the
/// handle knows. A solve that skipped its check has is_estimate set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_checks(solver: *mut Handle, checks: c_int) -> c_int {
    let checks = match checks {
        PHIRT_CHECKS_ALWAYS => Ok(Checks::Always),
        PHIRT_CHECKS_OCCASIONAL => Ok(Checks::Occasional),
        _ => Err(Error::argument(format!("checks = {checks} is not a PHIRT_CHECKS_ constant"))),
    };
    unsafe { enter(solver, |any| checks.map(|it| either!(any, solver => solver.set_checks(it)))) }
}

/// Sets the Krylov dimension m >= 1. The handle keeps at most m + 3 vectors of length n, and what
/// weights, balancing, a mass matrix and factors add. A solve that is repeated allocates a copy of w.
/// The default is 30. If that does not fit in memory, a handle can still be made, so that m can be
/// lowered before the first solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_krylov_dim(solver: *mut Handle, m: i64) -> c_int {
    unsafe { enter(solver, |any| either!(any, solver => solver.set_krylov_dim(count(m, "m")?))) }
}

/// Sets the number of threads for the vector kernels and a stored matrix's product. The default is
/// the environment variable PHIRT_NUM_THREADS, or else 1. If that is not a number from 1 to 4096,
/// making a handle on arrays gives PHIRT_ERROR_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_threads(solver: *mut Handle, threads: c_int) -> c_int {
    let threads = count(threads, "threads");
    unsafe {
        enter(
            solver,
            |any| either!(any, solver => solver.set_threads(threads?), vectors _ => threads.map(drop)),
        )
    }
}

/// Limits the products with A, and the shifted solves, in each solve; see PHIRT_WORK_LIMIT. The
/// limit is at least 1, and 10,000,000 by default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_max_products(solver: *mut Handle, limit: i64) -> c_int {
    let limit = u64::try_from(limit)
        .map_err(|_| Error::argument(format!("limit = {limit} must not be negative")));
    unsafe { enter(solver, |any| either!(any, solver => solver.set_max_products(limit?))) }
}

/// States that ||exp(sA)|| <= factor * exp(rate * |s|) for all s between 0 and the times solved
/// for; with a mass matrix, read M^-1 A for A. Errors are then carried along by this bound, and no
/// products are spent on a search for growth. A dissipative A has factor = 1 and rate = 0. INFINITY
/// as the factor withdraws the statement.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_growth_bound(
    solver: *mut Handle,
    factor: f64,
    rate: f64,
) -> c_int {
    unsafe { enter(solver, |any| either!(any, solver => solver.set_growth_bound(factor, rate))) }
}

/// Has `monitor` called after each cycle, and every few dozen products inside a long one. NULL
/// removes the monitor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_monitor(
    solver: *mut Handle,
    monitor: phirt_monitor,
    ctx: *mut c_void,
) -> c_int {
    unsafe {
        enter(solver, |any| {
            match callbacks::monitor(monitor, ctx) {
                Some(monitor) => either!(any, solver => solver.set_monitor(monitor)),
                None => either!(any, solver => solver.clear_monitor()),
            }
            Ok(())
        })
    }
}

/// Makes the handle one of several that each hold a slice of the vectors, and that `sum` joins.
/// All of them must then make the same solves with the same options. NULL removes the reduction.
/// A handle with a stored A or M takes none. phirt_mpi.h does this for an MPI communicator.
///
/// `release` may be NULL. Otherwise it is called once with ctx: when the reduction is replaced or
/// the handle is freed, or before this call returns if it fails or `sum` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_reduction(
    solver: *mut Handle,
    sum: phirt_sum,
    ctx: *mut c_void,
    release: phirt_release,
) -> c_int {
    unsafe {
        let sum = callbacks::sum(sum, ctx, release);
        enter(solver, |any| match sum {
            Some(sum) => on_arrays!(any, solver => solver.set_reduction(sum)),
            None => on_arrays!(any, solver => {
                solver.clear_reduction();
                Ok(())
            }),
        })
    }
}

/// Gives the account of the handle's latest solve. Set report->size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_get_report(
    solver: *const Handle,
    report: *mut phirt_report,
) -> c_int {
    unsafe {
        enter(solver, |any| {
            store_sized(report, either!(any, solver => solver.report()).into(), "report")
        })
    }
}
