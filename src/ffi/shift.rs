//! The options of shift-and-invert.

use super::callbacks::{self, Shifted, phirt_dshifted, phirt_zshifted};
use super::handle::{Handle, Kind, either, enter};
use crate::Error;
use std::ffi::{c_int, c_void};

unsafe fn set_solve<T: Kind>(solver: *mut Handle, solve: Shifted<T>, ctx: *mut c_void) -> c_int {
    unsafe {
        enter(solver, |any| {
            let solver = T::select(any)?;
            match callbacks::shifted(solve, ctx) {
                Some(solve) => solver.set_shifted_solve(solve),
                None => solver.clear_shifted_solve(),
            }
            Ok(())
        })
    }
}

/// Gives PHIRT_METHOD_AUTO and PHIRT_METHOD_SHIFT_INVERT a solve with M - gamma A, which they use
/// in place of factors of their own. It may be inexact: its error is measured and enters the
/// report's error_bound, and PHIRT_ROUNDING_FLOOR says that it is in the way. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dset_shifted_solve(
    solver: *mut Handle,
    solve: phirt_dshifted,
    ctx: *mut c_void,
) -> c_int {
    unsafe { set_solve(solver, solve, ctx) }
}

/// The complex twin of phirt_dset_shifted_solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zset_shifted_solve(
    solver: *mut Handle,
    solve: phirt_zshifted,
    ctx: *mut c_void,
) -> c_int {
    unsafe { set_solve(solver, solve, ctx) }
}

/// Fixes gamma, which is finite and has the sign of the times solved for. With 0, the default, the
/// library takes about t / 10, and keeps that while t stays within a factor of about 3.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_shift(solver: *mut Handle, gamma: f64) -> c_int {
    unsafe { enter(solver, |any| either!(any, solver => solver.set_shift(gamma))) }
}

/// Sets the memory for factors of M - gamma A, where A and any M are stored. PHIRT_METHOD_AUTO
/// makes them if they fit and pay, and goes on with products where the memory cannot be had. By
/// default it may take as much again as the handle holds, and 0 means never.
/// PHIRT_METHOD_SHIFT_INVERT has no limit by default or with 0, and gives PHIRT_ERROR_MEMORY beyond
/// any other. Factors are kept between solves.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_factor_memory(solver: *mut Handle, bytes: i64) -> c_int {
    let bytes = u64::try_from(bytes)
        .map_err(|_| Error::argument(format!("bytes = {bytes} must not be negative")));
    unsafe {
        enter(solver, |any| {
            bytes.map(|it| either!(any, solver => solver.set_factor_memory(it), vectors _ => ()))
        })
    }
}
