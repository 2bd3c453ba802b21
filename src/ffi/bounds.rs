//! The a priori bounds.

use super::boundary::boundary;
use super::pointers::{count, store, store_sized};
use super::types::phirt_plan;
use crate::bounds;
use crate::error::Result;
use std::ffi::c_int;

/// Infinity is stored first, so that `*bound` is a true bound after an error too.
unsafe fn give_bound(bound: *mut f64, k: i64, formula: impl FnOnce(usize) -> Result<f64>) -> c_int {
    boundary(|| unsafe {
        store(bound, f64::INFINITY, "bound")?;
        store(bound, formula(count(k, "k")?)?, "bound")
    })
}

/// Bounds the norm of the residual on [0, t] after k >= 2 Krylov steps, for
/// beta = ||A v + u|| = 1, by the series of Bessel functions
///
/// 4 exp(-ct) sum_{j >= k} (j - k + 2) (j - k + 1) rho^j I_j(ct).
///
/// The numerical range of -A must lie in the ellipse with foci 0 and 2c whose semi-axes add up to
/// rho * c, rho >= 1. rho = 1 is a Hermitian -A with its spectrum in [0, 2c].
///
/// After an error *bound is infinity. PHIRT_ERROR_OVERFLOW means that the sum itself is beyond the
/// range of double.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_residual_bound(
    k: i64,
    c: f64,
    rho: f64,
    t: f64,
    bound: *mut f64,
) -> c_int {
    unsafe { give_bound(bound, k, |k| bounds::residual_bound(k, c, rho, t)) }
}

/// The closed form 16 (ct)^k / (2k - 1)!!, which lies above phirt_residual_bound for rho = 1. It
/// needs k >= 2 and k >= 5ct.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_residual_bound_closed(
    k: i64,
    c: f64,
    t: f64,
    bound: *mut f64,
) -> c_int {
    unsafe { give_bound(bound, k, |k| bounds::residual_bound_closed(k, c, t)) }
}

/// Bounds the work of residual-time restarting with Krylov dimension m >= 1 on [0, t]. c and rho
/// are those of phirt_residual_bound. `tolerance` limits the residual's norm over beta, so an error
/// of atol corresponds to atol / (t * beta). Set plan->size first.
///
/// PHIRT_ERROR_OVERFLOW means that a count is beyond the range of int64_t.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_plan_restarts(
    m: i64,
    c: f64,
    rho: f64,
    t: f64,
    tolerance: f64,
    plan: *mut phirt_plan,
) -> c_int {
    boundary(|| {
        let made = bounds::plan_restarts(count(m, "m")?, c, rho, t, tolerance)?;
        unsafe { store_sized(plan, made.into(), "plan") }
    })
}
