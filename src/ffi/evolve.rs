//! Evolutions: an A(s), a source, and an observer.

use super::callbacks::{Outcome, call, flow};
use super::handle::{Handle, Kind, either, enter, enter_solve};
use super::matrix::from_csr;
use super::pointers::{Output, count, null, slice};
use super::space::Vector;
use crate::error::Result;
use crate::{Complex64, Solver};
use std::ffi::{c_int, c_void};

/// From now on matvec, and any shifted solve, is to apply sum_j weights[j] A(times[j]). The weights
/// add up to 1, and some are negative. For A(s) = B + f(s) C, only f needs averaging. A non-zero
/// result ends the run with PHIRT_ERROR_CALLBACK.
pub type phirt_average = Option<
    unsafe extern "C" fn(
        ctx: *mut c_void,
        count: i64,
        times: *const f64,
        weights: *const f64,
    ) -> c_int,
>;

/// Sets *c to the coefficient of a term at this time. A non-zero result ends the run with
/// PHIRT_ERROR_CALLBACK.
pub type phirt_dcoefficient =
    Option<unsafe extern "C" fn(ctx: *mut c_void, time: f64, c: *mut f64) -> c_int>;

/// The complex twin of phirt_dcoefficient.
pub type phirt_zcoefficient =
    Option<unsafe extern "C" fn(ctx: *mut c_void, time: f64, c: *mut Complex64) -> c_int>;

/// Sets g, which is zero on entry, to the source at this time. A non-zero result ends the run with
/// PHIRT_ERROR_CALLBACK.
pub type phirt_dsource =
    Option<unsafe extern "C" fn(ctx: *mut c_void, n: i64, time: f64, g: *mut f64) -> c_int>;

/// The complex twin of phirt_dsource.
pub type phirt_zsource =
    Option<unsafe extern "C" fn(ctx: *mut c_void, n: i64, time: f64, g: *mut Complex64) -> c_int>;

/// phirt_dsource on one of the caller's vectors, real or complex.
pub type phirt_source_vectors =
    Option<unsafe extern "C" fn(ctx: *mut c_void, time: f64, g: *mut c_void) -> c_int>;

/// Sees the solution at times[index], in an array that lasts only for this call. A non-zero result
/// ends the run with PHIRT_CANCELLED.
pub type phirt_dobserver = Option<
    unsafe extern "C" fn(ctx: *mut c_void, n: i64, index: i64, time: f64, w: *const f64) -> c_int,
>;

/// The complex twin of phirt_dobserver.
pub type phirt_zobserver = Option<
    unsafe extern "C" fn(
        ctx: *mut c_void,
        n: i64,
        index: i64,
        time: f64,
        w: *const Complex64,
    ) -> c_int,
>;

/// phirt_dobserver on one of the caller's vectors, real or complex, which it must not change.
pub type phirt_observer_vectors =
    Option<unsafe extern "C" fn(ctx: *mut c_void, index: i64, time: f64, w: *mut c_void) -> c_int>;

type Raw = *mut c_void;
type Coefficient<T> = Option<unsafe extern "C" fn(Raw, f64, *mut T) -> c_int>;
type Source<T> = Option<unsafe extern "C" fn(Raw, i64, f64, *mut T) -> c_int>;
type Observer<T> = Option<unsafe extern "C" fn(Raw, i64, i64, f64, *const T) -> c_int>;

/// The times of a run, unchecked.
struct Times<T> {
    direction: T,
    start: f64,
    n_times: i64,
    times: *const f64,
}

impl<T: Kind> Times<T> {
    unsafe fn evolve(
        self,
        handle: *mut Handle,
        w: *mut T,
        observer: Observer<T>,
        ctx: Raw,
    ) -> c_int {
        let observe = |index: usize, time, w: &[T]| {
            let n = w.len() as i64;
            flow(observer.map(|it| move || unsafe { it(ctx, n, index as i64, time, w.as_ptr()) }))
        };
        unsafe {
            enter_solve(handle, |any| {
                let solver = T::select(any)?;
                let output = Output::new(w, solver.order(), 1)?;
                let times = output.apart(self.times, count(self.n_times, "n_times")?, "times")?;
                Ok(solver.evolve_along(
                    self.direction,
                    self.start,
                    times,
                    output.into_slice()?,
                    observe,
                ))
            })
        }
    }

    unsafe fn evolve_vectors(
        self,
        handle: *mut Handle,
        w: Raw,
        observer: phirt_observer_vectors,
        ctx: Raw,
    ) -> c_int {
        let observe = |index: usize, time, w: &Vector| {
            flow(observer.map(|it| move || unsafe { it(ctx, index as i64, time, w.raw) }))
        };
        unsafe {
            enter_solve(handle, |any| {
                let solver = T::select_vectors(any)?;
                let times = slice(self.times, count(self.n_times, "n_times")?, "times")?;
                let w = &mut Vector::lent(if w.is_null() { return Err(null("w")) } else { w });
                Ok(solver.evolve_along(self.direction, self.start, times, w, observe))
            })
        }
    }
}

unsafe fn add_term<T: Kind>(
    solver: *mut Handle,
    rows: (*const i32, *const i32, *const T),
    index_base: c_int,
    coefficient: Coefficient<T>,
    ctx: Raw,
) -> c_int {
    unsafe {
        enter(solver, |any| {
            let solver = T::select(any)?;
            let coefficient = coefficient.ok_or_else(|| null("coefficient"))?;
            add_rows(solver, rows, index_base, move |time, c| call(|| coefficient(ctx, time, c)))
        })
    }
}

/// Adds a term in compressed rows, whose coefficient a callback sets.
pub(super) unsafe fn add_rows<T: Kind>(
    solver: &mut Solver<'static, T>,
    (row_start, column, value): (*const i32, *const i32, *const T),
    index_base: c_int,
    mut coefficient: impl FnMut(f64, *mut T) -> Outcome + 'static,
) -> Result<()> {
    let matrix = unsafe { from_csr(solver.order() as i64, row_start, column, value, index_base) };
    let matrix = matrix.map_err(|error| error.with_advice("a term has the order of A"))?;
    solver.add_term(matrix, move |time| {
        let mut c = T::ZERO;
        coefficient(time, &mut c).map(|()| c)
    })
}

unsafe fn set_source<T: Kind>(solver: *mut Handle, source: Source<T>, ctx: Raw) -> c_int {
    unsafe {
        enter(solver, |any| {
            let solver = T::select(any)?;
            match source {
                Some(source) => solver.set_source(move |time, g| {
                    call(|| source(ctx, g.len() as i64, time, g.as_mut_ptr()))
                }),
                None => solver.clear_source(),
            }
            Ok(())
        })
    }
}

unsafe fn set_source_vectors<T: Kind>(
    solver: *mut Handle,
    source: phirt_source_vectors,
    ctx: Raw,
) -> c_int {
    unsafe {
        enter(solver, |any| {
            let solver = T::select_vectors(any)?;
            match source {
                Some(source) => solver.set_source(move |time, g| call(|| source(ctx, time, g.raw))),
                None => solver.clear_source(),
            }
            Ok(())
        })
    }
}

/// Makes A depend on the time, on a handle with a matvec or on the caller's vectors. Only the evolve
/// functions then take the handle. NULL makes A constant again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_average(
    solver: *mut Handle,
    average: phirt_average,
    ctx: *mut c_void,
) -> c_int {
    let average = average.map(|average| {
        move |times: &[f64], weights: &[f64]| {
            call(|| unsafe { average(ctx, times.len() as i64, times.as_ptr(), weights.as_ptr()) })
        }
    });
    unsafe {
        enter(solver, |any| match average {
            Some(average) => either!(any, solver => solver.set_average(average)),
            None => {
                either!(any, solver => solver.clear_average());
                Ok(())
            }
        })
    }
}

/// Adds c(s) B to a stored A, for a matrix B of the same order, given as to phirt_dcreate_csr, which
/// it copies. Only the evolve functions then take the handle. phirt_dset_values still sets the
/// constant part. After an error the handle is unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dadd_term_csr(
    solver: *mut Handle,
    row_start: *const i32,
    column: *const i32,
    value: *const f64,
    index_base: c_int,
    coefficient: phirt_dcoefficient,
    ctx: *mut c_void,
) -> c_int {
    unsafe { add_term(solver, (row_start, column, value), index_base, coefficient, ctx) }
}

/// The complex twin of phirt_dadd_term_csr.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zadd_term_csr(
    solver: *mut Handle,
    row_start: *const i32,
    column: *const i32,
    value: *const Complex64,
    index_base: c_int,
    coefficient: phirt_zcoefficient,
    ctx: *mut c_void,
) -> c_int {
    unsafe { add_term(solver, (row_start, column, value), index_base, coefficient, ctx) }
}

/// Sets the source g(s). Only the evolve functions then take the handle. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dset_source(
    solver: *mut Handle,
    source: phirt_dsource,
    ctx: *mut c_void,
) -> c_int {
    unsafe { set_source(solver, source, ctx) }
}

/// The complex twin of phirt_dset_source.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zset_source(
    solver: *mut Handle,
    source: phirt_zsource,
    ctx: *mut c_void,
) -> c_int {
    unsafe { set_source(solver, source, ctx) }
}

/// phirt_dset_source on a handle from phirt_dcreate_vectors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dset_source_vectors(
    solver: *mut Handle,
    source: phirt_source_vectors,
    ctx: *mut c_void,
) -> c_int {
    unsafe { set_source_vectors::<f64>(solver, source, ctx) }
}

/// The complex twin of phirt_dset_source_vectors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zset_source_vectors(
    solver: *mut Handle,
    source: phirt_source_vectors,
    ctx: *mut c_void,
) -> c_int {
    unsafe { set_source_vectors::<Complex64>(solver, source, ctx) }
}

/// Limits the steps under an A(s) or a source, so that no pulse which lasts a fifth of `step` is
/// stepped over. With 0, the default, that holds for a pulse of a hundredth of the run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_max_step(solver: *mut Handle, step: f64) -> c_int {
    unsafe { enter(solver, |any| either!(any, solver => solver.set_max_step(step))) }
}

/// Takes w from `start` through the times, by M w' = A(s) w + g(s). The times are in order away from
/// `start`, forwards or backwards. The observer, which may be NULL, sees the solution at each.
///
/// Status 0 means that the error at each time is estimated to be at most max(atol, rtol * ||w||). The
/// other callbacks are called at times in any order, and A(s) and g(s) must depend on s alone. The
/// limit on products and the monitor are those of the whole run. After a positive status w holds at
/// the report's time, and the report's `outputs` counts the times that were observed. After a
/// negative one w is unchanged. The run takes up to 7 vectors more than a solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_devolve(
    solver: *mut Handle,
    start: f64,
    n_times: i64,
    times: *const f64,
    w: *mut f64,
    observer: phirt_dobserver,
    ctx: *mut c_void,
) -> c_int {
    unsafe { Times { direction: 1.0, start, n_times, times }.evolve(solver, w, observer, ctx) }
}

/// The complex twin of phirt_devolve. The times are real.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zevolve(
    solver: *mut Handle,
    start: f64,
    n_times: i64,
    times: *const f64,
    w: *mut Complex64,
    observer: phirt_zobserver,
    ctx: *mut c_void,
) -> c_int {
    unsafe { phirt_zevolve_ct(solver, 1.0, 0.0, start, n_times, times, w, observer, ctx) }
}

/// phirt_zevolve for M w' = d (A(s) w + g(s)), with d = direction_re + i direction_im. s stays real:
/// d = -i gives Schroedinger's equation for a Hermitian A(s).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zevolve_ct(
    solver: *mut Handle,
    direction_re: f64,
    direction_im: f64,
    start: f64,
    n_times: i64,
    times: *const f64,
    w: *mut Complex64,
    observer: phirt_zobserver,
    ctx: *mut c_void,
) -> c_int {
    let direction = Complex64::new(direction_re, direction_im);
    unsafe { Times { direction, start, n_times, times }.evolve(solver, w, observer, ctx) }
}

/// phirt_devolve on a handle from phirt_dcreate_vectors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_devolve_vectors(
    solver: *mut Handle,
    start: f64,
    n_times: i64,
    times: *const f64,
    w: *mut c_void,
    observer: phirt_observer_vectors,
    ctx: *mut c_void,
) -> c_int {
    let times = Times { direction: 1.0, start, n_times, times };
    unsafe { times.evolve_vectors(solver, w, observer, ctx) }
}

/// The complex twin of phirt_devolve_vectors. The times are real.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zevolve_vectors(
    solver: *mut Handle,
    start: f64,
    n_times: i64,
    times: *const f64,
    w: *mut c_void,
    observer: phirt_observer_vectors,
    ctx: *mut c_void,
) -> c_int {
    unsafe { phirt_zevolve_ct_vectors(solver, 1.0, 0.0, start, n_times, times, w, observer, ctx) }
}

/// phirt_zevolve_ct on the caller's vectors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zevolve_ct_vectors(
    solver: *mut Handle,
    direction_re: f64,
    direction_im: f64,
    start: f64,
    n_times: i64,
    times: *const f64,
    w: *mut c_void,
    observer: phirt_observer_vectors,
    ctx: *mut c_void,
) -> c_int {
    let times =
        Times { direction: Complex64::new(direction_re, direction_im), start, n_times, times };
    unsafe { times.evolve_vectors(solver, w, observer, ctx) }
}
