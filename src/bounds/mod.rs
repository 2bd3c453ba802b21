//! A priori bounds on the residual, and the work that they guarantee.
//!
//! They follow Botchev, Knizhnerman and Tyrtyshnikov, "A residual concept for Krylov subspace
//! evaluation of the φ matrix function". All are for β = ‖A v + u‖ = 1, and scale with β.
//!
//! The numerical range of −A lies in the ellipse with foci 0 and 2c whose semi-axes add up to ρc.
//! So ρ = 1 is a Hermitian −A with its spectrum in [0, 2c], for which c = ‖A‖₁/2 will do.
//!
//! ```
//! # fn main() -> Result<(), phirt::Error> {
//! let plan = phirt::bounds::plan_restarts(30, 500.0, 1.0, 1.0, 1e-6)?;
//! assert!(phirt::bounds::residual_bound(30, 500.0, 1.0, plan.interval)? <= 1e-6);
//! assert!((plan.restarts + 1) as f64 * plan.interval >= 1.0);
//! # Ok(())
//! # }
//! ```

mod search;
mod series;

use crate::error::{Error, Result, Status};
use search::{last_float, last_integer};
use series::bessel_series;
use std::f64::consts::PI;

/// What the bounds guarantee for residual-time restarting.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// A cycle of m steps can advance at least this far in time. It is at most t.
    pub interval: f64,
    /// At most this many restarts are needed, so one cycle more than this.
    pub restarts: u64,
    /// With this Krylov dimension, or a larger one, no restart is needed.
    pub unrestarted_dim: u64,
}

/// Bounds the norm of the residual on [0, t] after k ≥ 2 Krylov steps, by
/// 4 e^(−ct) Σ_{j ≥ k} (j − k + 2)(j − k + 1) ρʲ Iⱼ(ct).
///
/// # Errors
/// Besides bad arguments, [`Status::Overflow`] if the sum itself is beyond the range of `f64`.
pub fn residual_bound(k: usize, c: f64, rho: f64, t: f64) -> Result<f64> {
    at_least(2.0, k as f64, "k")?;
    check_problem(c, rho, t)?;
    let bound = bessel_series(k as f64, c * t, rho);
    if bound.is_finite() { Ok(bound) } else { Err(overflow("the bound")) }
}

/// The closed form 16 (ct)ᵏ/(2k − 1)!!, which lies above [`residual_bound`] for ρ = 1.
///
/// # Errors
/// It holds only for k ≥ 2 and k ≥ 5ct.
pub fn residual_bound_closed(k: usize, c: f64, t: f64) -> Result<f64> {
    let (k, ct) = (k as f64, c * t);
    at_least(2.0, k, "k")?;
    check_problem(c, 1.0, t)?;
    // The slack admits k = 5ct when c, t and their product were rounded.
    if k * (1.0 + 4.0 * f64::EPSILON) < 5.0 * ct {
        return Err(Error::argument(format!("k = {k} must be at least 5ct = {:e}", 5.0 * ct)));
    }
    // (2k − 1)!! = 2ᵏ Γ(k + ½)/√π.
    Ok(libm::exp(k * libm::log(ct / 2.0) - libm::lgamma(k + 0.5) + libm::log(16.0 * PI.sqrt())))
}

/// Bounds the work of residual-time restarting with Krylov dimension m ≥ 1 on [0, t].
///
/// `tolerance` limits the residual's norm over β, so an error of atol corresponds to atol/(tβ).
/// β is ‖w'‖ at the start of a cycle, which does not grow in time if A is dissipative.
///
/// # Errors
/// Besides bad arguments, [`Status::Overflow`] if a count is beyond the range of `i64`.
pub fn plan_restarts(m: usize, c: f64, rho: f64, t: f64, tolerance: f64) -> Result<Plan> {
    const LIMIT: u64 = i64::MAX as u64;
    at_least(1.0, m as f64, "m")?;
    check_problem(c, rho, t)?;
    at_least(0.0, tolerance, "tolerance")?;
    if tolerance == 0.0 {
        return Err(Error::argument("tolerance must be positive"));
    }
    // Both bounds rise with time. A cycle may stop short of k steps, so the first one counts too.
    let reaches = |k: u64, time: f64| {
        first_step_bound(c * time, rho) <= tolerance
            || (k >= 2 && bessel_series(k as f64, c * time, rho) <= tolerance)
    };
    let interval = last_float(t, |time| reaches(m as u64, time));
    let cycles = if interval == t { 1.0 } else { libm::ceil(t / interval).max(2.0) };
    if cycles >= LIMIT as f64 {
        return Err(overflow("the number of restarts"));
    }
    let too_few = last_integer(LIMIT, |k| !reaches(k, t));
    if too_few == LIMIT {
        return Err(overflow("the unrestarted Krylov dimension"));
    }
    Ok(Plan { interval, restarts: cycles as u64 - 1, unrestarted_dim: too_few + 1 })
}

/// The residual grows no faster than h t φ(−tω), where h = h₂₁ and ω is the least real part in the
/// numerical range of −A. On the ellipse, h ≤ ρc and −ω ≤ c (ρ − 1)²/(2ρ).
fn first_step_bound(ct: f64, rho: f64) -> f64 {
    let growth = ct * (rho - 1.0) * ((rho - 1.0) / rho) / 2.0;
    rho * ct * if growth > 0.0 { libm::expm1(growth) / growth } else { 1.0 }
}

fn check_problem(c: f64, rho: f64, t: f64) -> Result<()> {
    at_least(0.0, c, "c")?;
    at_least(1.0, rho, "rho")?;
    at_least(0.0, t, "t")
}

fn at_least(least: f64, value: f64, name: &str) -> Result<()> {
    if !value.is_finite() {
        Err(Error::new(Status::NotFinite, format!("{name} = {value} is not finite")))
    } else if value < least {
        Err(Error::argument(format!("{name} = {value:?} must be at least {least}")))
    } else {
        Ok(())
    }
}

fn overflow(what: &str) -> Error {
    Error::new(Status::Overflow, format!("{what} is too large to represent"))
}
