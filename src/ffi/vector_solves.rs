//! The solves on the caller's own vectors.

use super::handle::{Handle, Kind, enter_solve};
use super::pointers::{count, null, slice};
use super::space::{OnVectors, Vector};
use crate::error::{Error, Result, try_with_capacity};
use crate::solver::Input;
use crate::{Complex64, Report};
use std::ffi::{c_int, c_void};

/// The arguments of the most general solve, unchecked.
struct Arguments<T> {
    direction: T,
    n_times: i64,
    times: *const f64,
    terms: i64,
    u: *const *mut c_void,
    v: *mut c_void,
    w: *const *mut c_void,
}

fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut list = try_with_capacity(items.len(), "the list of vectors")?;
    list.extend(items);
    Ok(list)
}

impl<T: Kind> Arguments<T> {
    /// The outer error is a refusal before the solver ran.
    unsafe fn check_and_run(&self, solver: &mut OnVectors<T>) -> Result<Result<Report>> {
        let (n_times, terms) = (count(self.n_times, "n_times")?, count(self.terms, "terms")?);
        let (times, w) =
            unsafe { (slice(self.times, n_times, "times")?, slice(self.w, n_times, "w")?) };
        let u = unsafe { slice(self.u, if self.u.is_null() { 0 } else { terms }, "u") }?;
        let mut columns = collect(w.iter().map(|w| w.addr()).zip(0..n_times))?;
        columns.sort_unstable();
        if columns.first().is_some_and(|first| first.0 == 0) {
            return Err(null("w"));
        } else if let Some(pair) = columns.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let message = format!("w[{}] and w[{}] are the same vector", pair[0].1, pair[1].1);
            return Err(Error::argument(message));
        }
        let given = collect(
            (0..u.len() + 1).map(|i| Vector::lent(if i == 0 { self.v } else { u[i - 1] })),
        )?;
        let inputs = collect(given.iter().map(|vector| {
            match columns.binary_search_by_key(&vector.raw.addr(), |column| column.0) {
                Ok(i) => Input::Output(columns[i].1),
                Err(_) if vector.raw.is_null() => Input::Zero,
                Err(_) => Input::Given(vector),
            }
        }))?;
        let mut w = collect(w.iter().copied().map(Vector::lent))?;
        Ok(solver.run(self.direction, times, &inputs, &mut w))
    }

    unsafe fn solve_on(&self, handle: *mut Handle) -> c_int {
        unsafe { enter_solve(handle, |any| self.check_and_run(T::select_vectors(any)?)) }
    }
}

/// phirt_dsolve on a handle from phirt_dcreate_vectors. u and v may be NULL, and either may be w.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dsolve_vectors(
    solver: *mut Handle,
    t: f64,
    u: *mut c_void,
    v: *mut c_void,
    w: *mut c_void,
) -> c_int {
    unsafe { phirt_dsolve_poly_vectors(solver, 1, &t, 1, &u, v, &w) }
}

/// The complex twin of phirt_dsolve_vectors. t is real.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zsolve_vectors(
    solver: *mut Handle,
    t: f64,
    u: *mut c_void,
    v: *mut c_void,
    w: *mut c_void,
) -> c_int {
    unsafe { phirt_zsolve_poly_vectors(solver, 1, &t, 1, &u, v, &w) }
}

/// phirt_zsolve_ct on the caller's vectors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zsolve_ct_vectors(
    solver: *mut Handle,
    t_re: f64,
    t_im: f64,
    u: *mut c_void,
    v: *mut c_void,
    w: *mut c_void,
) -> c_int {
    unsafe { phirt_zsolve_poly_ct_vectors(solver, t_re, t_im, 1, &1.0, 1, &u, v, &w) }
}

/// phirt_dsolve_poly on the caller's vectors. u lists `terms` vectors, and w lists n_times different
/// ones. The list u, or any vector in it, may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dsolve_poly_vectors(
    solver: *mut Handle,
    n_times: i64,
    times: *const f64,
    terms: i64,
    u: *const *mut c_void,
    v: *mut c_void,
    w: *const *mut c_void,
) -> c_int {
    unsafe { Arguments { direction: 1.0, n_times, times, terms, u, v, w }.solve_on(solver) }
}

/// The complex twin of phirt_dsolve_poly_vectors. The times are real.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zsolve_poly_vectors(
    solver: *mut Handle,
    n_times: i64,
    times: *const f64,
    terms: i64,
    u: *const *mut c_void,
    v: *mut c_void,
    w: *const *mut c_void,
) -> c_int {
    unsafe { phirt_zsolve_poly_ct_vectors(solver, 1.0, 0.0, n_times, times, terms, u, v, w) }
}

/// phirt_zsolve_poly_ct on the caller's vectors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zsolve_poly_ct_vectors(
    solver: *mut Handle,
    direction_re: f64,
    direction_im: f64,
    n_times: i64,
    times: *const f64,
    terms: i64,
    u: *const *mut c_void,
    v: *mut c_void,
    w: *const *mut c_void,
) -> c_int {
    let direction = Complex64::new(direction_re, direction_im);
    unsafe { Arguments { direction, n_times, times, terms, u, v, w }.solve_on(solver) }
}
