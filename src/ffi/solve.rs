//! The solves: in one call, and on a handle.

use super::boundary::boundary;
use super::callbacks::{Matvec, phirt_dmatvec, phirt_zmatvec};
use super::handle::{Handle, Kind, enter_solve, from_matvec};
use super::pointers::{Output, count};
use crate::error::Result;
use crate::solver::Request;
use crate::{Complex64, Report, Solver};
use std::ffi::{c_int, c_void};

/// The arguments of the most general solve, unchecked.
struct Arguments<T> {
    direction: T,
    n_times: i64,
    times: *const f64,
    terms: i64,
    u: *const T,
    v: *const T,
    w: *mut T,
}

impl<T: Kind> Arguments<T> {
    /// One time, and constant forcing.
    fn plain(t: &f64, u: *const T, v: *const T, w: *mut T) -> Self {
        Self { direction: T::ONE, n_times: 1, times: t, terms: 1, u, v, w }
    }

    /// The outer error is a refusal before the solver ran.
    unsafe fn check_and_run(&self, solver: &mut Solver<T>) -> Result<Result<Report>> {
        let n_times = count(self.n_times, "n_times")?;
        let output = Output::new(self.w, solver.order(), n_times)?;
        unsafe {
            let times = output.apart(self.times, n_times, "times")?;
            let u = &output.inputs(self.u, count(self.terms, "terms")?, "u")?;
            let v = output.input(self.v, "v")?;
            let w = output.into_slice()?;
            Ok(solver.run(Request { direction: self.direction, times, u, v, w }))
        }
    }

    unsafe fn solve_on(&self, handle: *mut Handle) -> c_int {
        unsafe { enter_solve(handle, |any| self.check_and_run(T::select(any)?)) }
    }

    unsafe fn solve_once(&self, n: i64, rtol: f64, matvec: Matvec<T>, ctx: *mut c_void) -> c_int {
        boundary(|| unsafe {
            let mut solver = from_matvec(n, matvec, ctx)?;
            solver.set_tolerances(rtol, 0.0)?;
            self.check_and_run(&mut solver)?
        })
    }
}

/// Sets w = exp(tA) v + t phi(tA) u, with an error of at most rtol * ||w||, for the n x n operator
/// that `matvec` applies. t may be negative or zero. The other options are a new handle's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dphiv(
    n: i64,
    t: f64,
    u: *const f64,
    v: *const f64,
    w: *mut f64,
    rtol: f64,
    matvec: phirt_dmatvec,
    ctx: *mut c_void,
) -> c_int {
    unsafe { Arguments::plain(&t, u, v, w).solve_once(n, rtol, matvec, ctx) }
}

/// The complex twin of phirt_dphiv.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zphiv(
    n: i64,
    t: f64,
    u: *const Complex64,
    v: *const Complex64,
    w: *mut Complex64,
    rtol: f64,
    matvec: phirt_zmatvec,
    ctx: *mut c_void,
) -> c_int {
    unsafe { Arguments::plain(&t, u, v, w).solve_once(n, rtol, matvec, ctx) }
}

/// Sets w = exp(tA) v + t phi(tA) u for the handle's operator. t may be negative or zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dsolve(
    solver: *mut Handle,
    t: f64,
    u: *const f64,
    v: *const f64,
    w: *mut f64,
) -> c_int {
    unsafe { Arguments::plain(&t, u, v, w).solve_on(solver) }
}

/// The complex twin of phirt_dsolve. t is real.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zsolve(
    solver: *mut Handle,
    t: f64,
    u: *const Complex64,
    v: *const Complex64,
    w: *mut Complex64,
) -> c_int {
    unsafe { Arguments::plain(&t, u, v, w).solve_on(solver) }
}

/// phirt_zsolve at the complex time t = t_re + i t_im; t_re = 0 and t_im = -s give exp(-isA) v.
/// Times in the report and the monitor are then fractions of t, from 0 to 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zsolve_ct(
    solver: *mut Handle,
    t_re: f64,
    t_im: f64,
    u: *const Complex64,
    v: *const Complex64,
    w: *mut Complex64,
) -> c_int {
    unsafe { phirt_zsolve_poly_ct(solver, t_re, t_im, 1, &1.0, 1, u, v, w) }
}

/// Solves w' = A w + sum_j u_j s^j / j!, w(0) = v, so that
/// w(t) = exp(tA) v + t phi_1(tA) u_0 + t^2 phi_2(tA) u_1 + ...
///
/// u is n x terms and w is n x n_times, both by columns. Column i of w is the solution at times[i].
/// The times have one sign, and are in order away from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dsolve_poly(
    solver: *mut Handle,
    n_times: i64,
    times: *const f64,
    terms: i64,
    u: *const f64,
    v: *const f64,
    w: *mut f64,
) -> c_int {
    unsafe { Arguments { direction: 1.0, n_times, times, terms, u, v, w }.solve_on(solver) }
}

/// The complex twin of phirt_dsolve_poly. The times are real.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zsolve_poly(
    solver: *mut Handle,
    n_times: i64,
    times: *const f64,
    terms: i64,
    u: *const Complex64,
    v: *const Complex64,
    w: *mut Complex64,
) -> c_int {
    unsafe { phirt_zsolve_poly_ct(solver, 1.0, 0.0, n_times, times, terms, u, v, w) }
}

/// phirt_zsolve_poly at the complex times (direction_re + i direction_im) * times[i]. Times in the
/// report and the monitor are on the scale of `times`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zsolve_poly_ct(
    solver: *mut Handle,
    direction_re: f64,
    direction_im: f64,
    n_times: i64,
    times: *const f64,
    terms: i64,
    u: *const Complex64,
    v: *const Complex64,
    w: *mut Complex64,
) -> c_int {
    let direction = Complex64::new(direction_re, direction_im);
    unsafe { Arguments { direction, n_times, times, terms, u, v, w }.solve_on(solver) }
}
