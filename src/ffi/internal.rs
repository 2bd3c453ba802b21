//! Entry points for this project's own bindings. They are not in phirt.h. The adapters' headers compile
//! `phirt_internal_fail` into users' programs, so it must stay as it is.

use super::boundary::keep_message;
use super::callbacks::{self, Matvec, Shifted};
use super::handle::{Handle, either, enter, on_arrays};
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
