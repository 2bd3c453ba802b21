//! The constants and structs of the C ABI.

use super::pointers::Growing;
use crate::bounds::Plan;
use crate::{Progress, Report};
use std::ffi::c_int;
use std::mem::offset_of;

/// The error in w is at most max(atol, rtol * ||w||).
pub const PHIRT_SUCCESS: c_int = 0;
/// The tolerance is below what rounding errors, or the errors of a shifted solve, allow. w is as
/// accurate as the report says.
pub const PHIRT_ROUNDING_FLOOR: c_int = 1;
/// The limit on products was reached, or clearly would be. w holds at the report's time.
pub const PHIRT_WORK_LIMIT: c_int = 2;
/// The monitor asked to stop. w holds at the report's time.
pub const PHIRT_CANCELLED: c_int = 3;
/// The tolerance could not be confirmed: the problem amplifies errors too much, or
/// PHIRT_METHOD_SHIFT_INVERT does not suit it.
pub const PHIRT_INACCURATE: c_int = 4;
/// An argument is out of range.
pub const PHIRT_ERROR_ARGUMENT: c_int = -1;
/// A time, a vector, a matrix or a product holds NaN or infinity.
pub const PHIRT_ERROR_NOT_FINITE: c_int = -2;
/// A callback returned a failure.
pub const PHIRT_ERROR_CALLBACK: c_int = -3;
/// Memory could not be allocated.
pub const PHIRT_ERROR_MEMORY: c_int = -4;
/// The result, or t times A, is beyond the range of its type.
pub const PHIRT_ERROR_OVERFLOW: c_int = -5;
/// A fault in this library.
pub const PHIRT_ERROR_INTERNAL: c_int = -6;

/// The default method: the cheapest kind of cycle that A turns out to allow. That includes
/// shift-and-invert, with factors of a stored matrix or after phirt_dset_shifted_solve.
pub const PHIRT_METHOD_AUTO: c_int = 0;
/// Residual-time restarting alone, with no shifted solves.
pub const PHIRT_METHOD_RT: c_int = 1;
/// Shift-and-invert: with the caller's shifted solve, or else with factors of a stored A and M.
/// With neither, a solve gives PHIRT_ERROR_ARGUMENT.
pub const PHIRT_METHOD_SHIFT_INVERT: c_int = 2;

/// The default checks: A may be anything in the next solve.
pub const PHIRT_CHECKS_ALWAYS: c_int = 0;
/// A changes gradually from solve to solve, as in a time loop.
pub const PHIRT_CHECKS_OCCASIONAL: c_int = 1;

/// Compressed rows: `first` has the n + 1 row starts, and `second` the column of each entry.
pub const PHIRT_FORMAT_CSR: c_int = 0;
/// Compressed columns: `first` has the n + 1 column starts, and `second` the row of each entry.
pub const PHIRT_FORMAT_CSC: c_int = 1;
/// Triplets: `first` has the row of each entry, and `second` its column.
pub const PHIRT_FORMAT_TRIPLETS: c_int = 2;

/// The account of the latest solve.
#[repr(C)]
pub struct phirt_report {
    /// Set this to sizeof(phirt_report). It comes back as the number of bytes filled in.
    pub size: usize,
    /// Products with A.
    pub products: i64,
    /// Cycles: one for each basis that advanced the solution in time.
    pub cycles: i64,
    /// Sums over ranks. They are counted on a single rank too.
    pub reductions: i64,
    /// How many columns of w hold at the times asked for. The others hold at `time_reached`.
    pub outputs: i64,
    /// The norm of the error at `time_reached` is at most this, rounding errors included.
    pub error_bound: f64,
    /// The time at which the last column of w holds.
    pub time_reached: f64,
    /// The norm of the last column of w.
    pub norm: f64,
    /// 1 if `error_bound` is an estimate, because of growth that no bound covers, or because it was
    /// measured by a second solve, or because the search for growth was skipped, was cut short or had no
    /// `random`. 0 if it is proven, or if nothing has shown any growth.
    pub is_estimate: c_int,
    /// 1 if `error_bound` rests on a bound on the growth: that of phirt_set_growth_bound, or one
    /// that the entries of a stored matrix prove. 0 if it rests on what products with A have shown.
    pub is_proven: c_int,
    /// Solves with M - gamma A, by the caller or with the library's factors.
    pub solves: i64,
    /// Numerical factorisations by the library. Factors kept from an earlier solve do not count.
    pub factorisations: i64,
    /// The part of `products` that went to checks of A; see phirt_set_checks.
    pub check_products: i64,
    /// The steps of an evolution that led to w, and those whose work was thrown away. 0 after a solve.
    pub accepted_steps: i64,
    pub rejected_steps: i64,
}

/// What the monitor sees.
#[repr(C)]
pub struct phirt_progress {
    /// The size of this struct in the library that runs.
    pub size: usize,
    /// Products so far.
    pub products: i64,
    /// Completed cycles so far.
    pub cycles: i64,
    /// The time at which w holds if the solve is cancelled now.
    pub time_reached: f64,
    /// The mean norm of the residual over the time span of the current cycle.
    pub residual: f64,
    /// An estimate of the share of the solve's work that is done, from 0 to 1. It never falls, and
    /// moves inside a long cycle too.
    pub fraction_done: f64,
}

/// What the a priori bounds guarantee for residual-time restarting.
#[repr(C)]
pub struct phirt_plan {
    /// Set this to sizeof(phirt_plan). It comes back as the number of bytes filled in.
    pub size: usize,
    /// A cycle of m steps can advance at least this far in time. It is at most t.
    pub interval: f64,
    /// At most this many restarts are needed, so one cycle more than this.
    pub restarts: i64,
    /// With this Krylov dimension, or a larger one, no restart is needed.
    pub unrestarted_dim: i64,
}

impl Growing for phirt_report {
    const EARLIER_SIZES: &[usize] = &[
        offset_of!(Self, solves),
        offset_of!(Self, check_products),
        offset_of!(Self, accepted_steps),
    ];
}

impl Growing for phirt_plan {
    const EARLIER_SIZES: &[usize] = &[];
}

fn signed(count: u64) -> i64 {
    count.try_into().unwrap_or(i64::MAX)
}

impl From<Report> for phirt_report {
    fn from(report: Report) -> Self {
        Self {
            size: size_of::<Self>(),
            products: signed(report.products),
            cycles: signed(report.cycles),
            reductions: signed(report.reductions),
            outputs: signed(report.outputs as u64),
            error_bound: report.error_bound,
            time_reached: report.time_reached,
            norm: report.norm,
            is_estimate: report.is_estimate.into(),
            is_proven: report.is_proven.into(),
            solves: signed(report.solves),
            factorisations: signed(report.factorisations),
            check_products: signed(report.check_products),
            accepted_steps: signed(report.accepted_steps),
            rejected_steps: signed(report.rejected_steps),
        }
    }
}

impl From<&Progress> for phirt_progress {
    fn from(progress: &Progress) -> Self {
        Self {
            size: size_of::<Self>(),
            products: signed(progress.products),
            cycles: signed(progress.cycles),
            time_reached: progress.time_reached,
            residual: progress.residual,
            fraction_done: progress.fraction_done,
        }
    }
}

impl From<Plan> for phirt_plan {
    fn from(plan: Plan) -> Self {
        Self {
            size: size_of::<Self>(),
            interval: plan.interval,
            restarts: signed(plan.restarts),
            unrestarted_dim: signed(plan.unrestarted_dim),
        }
    }
}
