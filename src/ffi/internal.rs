//! Entry points for this project's own bindings. They are not in phirt.h. The adapters' headers compile
//! `phirt_internal_fail` into users' programs, so it must stay as it is.

use super::boundary::keep_message;
use super::callbacks::{self, Matvec, Outcome, Shifted, call};
use super::evolve::add_rows;
use super::handle::{Handle, Kind, either, enter, on_arrays};
use super::pointers::{Copied, null, text};
use crate::error::{Error, Result};
use crate::{Scalar, Solver};
use std::ffi::{c_char, c_int, c_void};
use std::mem::transmute;

/// Leaves a message for `phirt_last_message`, and returns `status`.
#[unsafe(no_mangle)]
unsafe extern "C" fn phirt_internal_fail(status: c_int, message: *const c_char) -> c_int {
    keep_message(unsafe { text(message) }.unwrap_or("no message"));
    status
}

/// Counts an error up to max(atol, rtol * ||w||) as a success. The solves still aim at what
/// `phirt_set_tolerances` has asked for, and its next call withdraws this.
#[unsafe(no_mangle)]
unsafe extern "C" fn phirt_internal_settle_for(solver: *mut Handle, rtol: f64, atol: f64) -> c_int {
    unsafe {
        enter(solver, |any| {
            if ![rtol, atol].iter().all(|value| (0.0..f64::INFINITY).contains(value)) {
                return Err(Error::argument("rtol and atol must be finite and not negative"));
            }
            either!(any, solver => solver.settle_for(rtol, atol));
            Ok(())
        })
    }
}

/// `phirt_dset_mass` or its twin, whichever suits the handle, with a copy of the `bytes` at `ctx`
/// that lives as long as the callback. A Fortran solver has no room for another context.
#[unsafe(no_mangle)]
unsafe extern "C" fn phirt_internal_set_mass(
    solver: *mut Handle,
    matvec: Matvec<c_void>,
    ctx: *const c_void,
    bytes: usize,
) -> c_int {
    unsafe {
        enter(solver, |any| {
            let ctx = Copied::new(ctx, bytes, "ctx")?;
            on_arrays!(any, solver => set_mass(solver, matvec, ctx))
        })
    }
}

/// The same for `phirt_dset_shifted_solve`.
#[unsafe(no_mangle)]
unsafe extern "C" fn phirt_internal_set_shifted_solve(
    solver: *mut Handle,
    solve: Shifted<c_void>,
    ctx: *const c_void,
    bytes: usize,
) -> c_int {
    unsafe {
        enter(solver, |any| {
            let ctx = Copied::new(ctx, bytes, "ctx")?;
            on_arrays!(any, solver => set_shifted_solve(solver, solve, ctx))
        })
    }
}

/// Any callback that tells how the equation depends on the time. `data` has `count` entries: the
/// weights of as many times, or a source or a coefficient to set at one time. On the caller's vectors,
/// a source's `data` is the vector.
type Drive = unsafe extern "C" fn(
    ctx: *mut c_void,
    count: i64,
    times: *const f64,
    data: *mut c_void,
) -> c_int;

/// What a [`Drive`] is for.
const AVERAGE: c_int = 0;
const SOURCE: c_int = 1;
const TERM: c_int = 2;

/// The matrix of a term, as `phirt_dadd_term_csr` takes it.
#[repr(C)]
struct Rows {
    row_start: *const i32,
    column: *const i32,
    value: *const c_void,
    index_base: c_int,
}

/// Sets the average or the source, or adds a term, on any kind of handle. It keeps a copy of `ctx` as
/// `phirt_internal_set_mass` does. Only a term has `rows`.
#[unsafe(no_mangle)]
unsafe extern "C" fn phirt_internal_add_drive(
    solver: *mut Handle,
    role: c_int,
    drive: Option<Drive>,
    ctx: *const c_void,
    bytes: usize,
    rows: Option<&Rows>,
) -> c_int {
    unsafe {
        enter(solver, |any| {
            let drive = drive.ok_or_else(|| null("drive"))?;
            let mut ctx = Copied::new(ctx, bytes, "ctx")?;
            let mut drive = move |count: usize, times: &[f64], data: *mut c_void| {
                call(|| drive(ctx.address(), count as i64, times.as_ptr(), data))
            };
            match (role, rows) {
                (AVERAGE, None) => {
                    either!(any, solver => solver.set_average(move |times, weights| {
                        drive(times.len(), times, weights.as_ptr().cast_mut().cast())
                    }))
                }
                (SOURCE, None) => {
                    either!(any,
                        solver => solver.set_source(move |time, g| {
                            drive(g.len(), &[time], g.as_mut_ptr().cast())
                        }),
                        vectors solver => solver.set_source(move |time, g| drive(1, &[time], g.raw)));
                    Ok(())
                }
                (TERM, Some(rows)) => on_arrays!(any, solver => add_term(solver, rows, drive)),
                _ => {
                    Err(Error::argument(format!("role = {role} is unknown, or does not suit rows")))
                }
            }
        })
    }
}

unsafe fn add_term<T: Kind>(
    solver: &mut Solver<'static, T>,
    rows: &Rows,
    mut drive: impl FnMut(usize, &[f64], *mut c_void) -> Outcome + 'static,
) -> Result<()> {
    let Rows { row_start, column, value, index_base } = *rows;
    let coefficient = move |time, c: *mut T| drive(1, &[time], c.cast());
    unsafe { add_rows(solver, (row_start, column, value.cast()), index_base, coefficient) }
}

unsafe fn set_mass<T: Scalar>(
    solver: &mut Solver<'static, T>,
    matvec: Matvec<c_void>,
    mut ctx: Copied,
) -> Result<()> {
    let matvec = unsafe { transmute::<Matvec<c_void>, Matvec<T>>(matvec) };
    let mut matvec = unsafe { callbacks::matvec(matvec, ctx.address()) }?;
    solver.set_mass(move |x, y| {
        let _owned = &ctx;
        matvec(x, y)
    });
    Ok(())
}

unsafe fn set_shifted_solve<T: Scalar>(
    solver: &mut Solver<'static, T>,
    solve: Shifted<c_void>,
    mut ctx: Copied,
) -> Result<()> {
    let solve = unsafe { transmute::<Shifted<c_void>, Shifted<T>>(solve) };
    let solve = unsafe { callbacks::shifted(solve, ctx.address()) };
    let mut solve = solve.ok_or_else(|| null("solve"))?;
    solver.set_shifted_solve(move |gamma, b, x| {
        let _owned = &ctx;
        solve(gamma, b, x)
    });
    Ok(())
}
