//! The caller's function pointers as closures.

use super::environment::theirs;
use super::pointers::null;
use super::types::phirt_progress;
use crate::error::Result;
use crate::{Complex64, Progress};
use std::ffi::{c_int, c_void};
use std::ops::ControlFlow;

/// Sets y, which is zero on entry, to A x. x and y never overlap, and x may be any vector, also one
/// that the solution never comes near. A non-zero result ends the solve with PHIRT_ERROR_CALLBACK.
pub type phirt_dmatvec =
    Option<unsafe extern "C" fn(ctx: *mut c_void, n: i64, x: *const f64, y: *mut f64) -> c_int>;

/// The complex twin of phirt_dmatvec.
pub type phirt_zmatvec = Option<
    unsafe extern "C" fn(ctx: *mut c_void, n: i64, x: *const Complex64, y: *mut Complex64) -> c_int,
>;

/// Sets x, which is zero on entry, to the solution of (M - gamma A) x = b, where M = I if there is
/// no mass matrix. gamma changes rarely, so factors are worth keeping. b and x never overlap. A
/// non-zero result ends the solve with PHIRT_ERROR_CALLBACK.
pub type phirt_dshifted = Option<
    unsafe extern "C" fn(ctx: *mut c_void, n: i64, gamma: f64, b: *const f64, x: *mut f64) -> c_int,
>;

/// The complex twin of phirt_dshifted. gamma is real.
pub type phirt_zshifted = Option<
    unsafe extern "C" fn(
        ctx: *mut c_void,
        n: i64,
        gamma: f64,
        b: *const Complex64,
        x: *mut Complex64,
    ) -> c_int,
>;

/// Watches a solve. A non-zero result ends it with PHIRT_CANCELLED.
pub type phirt_monitor =
    Option<unsafe extern "C" fn(ctx: *mut c_void, progress: *const phirt_progress) -> c_int>;

/// Replaces each of the values by its sum over all ranks, with the same bits on every rank. A
/// non-zero result ends the solve with PHIRT_ERROR_CALLBACK. A sum may overflow, so this runs in the
/// default floating-point mode, without your traps.
pub type phirt_sum =
    Option<unsafe extern "C" fn(ctx: *mut c_void, count: i64, values: *mut f64) -> c_int>;

/// Disposes of a ctx.
pub type phirt_release = Option<unsafe extern "C" fn(ctx: *mut c_void)>;

/// Either matvec type.
pub(super) type Matvec<T> =
    Option<unsafe extern "C" fn(*mut c_void, i64, *const T, *mut T) -> c_int>;

/// Either type of shifted solve.
pub(super) type Shifted<T> =
    Option<unsafe extern "C" fn(*mut c_void, i64, f64, *const T, *mut T) -> c_int>;

pub(super) use crate::vectors::Outcome;

/// Runs a callback in the host's floating-point mode.
pub(super) fn call(callback: impl FnOnce() -> c_int) -> Outcome {
    outcome(theirs(callback))
}

/// Runs a monitor or an observer, if there is one. A non-zero result asks to stop.
pub(super) fn flow(observe: Option<impl FnOnce() -> c_int>) -> ControlFlow<()> {
    match observe.map_or(Ok(()), call) {
        Ok(()) => ControlFlow::Continue(()),
        Err(_) => ControlFlow::Break(()),
    }
}

/// For a callback that does the library's own arithmetic, and so is called in the library's mode.
pub(super) fn outcome(code: c_int) -> Outcome {
    if code == 0 { Ok(()) } else { Err(code) }
}

pub(super) unsafe fn matvec<T>(
    function: Matvec<T>,
    ctx: *mut c_void,
) -> Result<impl FnMut(&[T], &mut [T]) -> Outcome> {
    let function = function.ok_or_else(|| null("matvec"))?;
    Ok(move |x: &[T], y: &mut [T]| {
        call(|| unsafe { function(ctx, x.len() as i64, x.as_ptr(), y.as_mut_ptr()) })
    })
}

pub(super) unsafe fn shifted<T>(
    function: Shifted<T>,
    ctx: *mut c_void,
) -> Option<impl FnMut(f64, &[T], &mut [T]) -> Outcome> {
    let function = function?;
    Some(move |gamma: f64, b: &[T], x: &mut [T]| {
        call(|| unsafe { function(ctx, b.len() as i64, gamma, b.as_ptr(), x.as_mut_ptr()) })
    })
}

pub(super) unsafe fn monitor(
    function: phirt_monitor,
    ctx: *mut c_void,
) -> Option<impl FnMut(&Progress) -> ControlFlow<()>> {
    let function = function?;
    Some(move |progress: &Progress| flow(Some(|| unsafe { function(ctx, &progress.into()) })))
}

/// A ctx that is released when this is dropped.
pub(super) struct Owned {
    pub ctx: *mut c_void,
    pub release: phirt_release,
}

impl Drop for Owned {
    fn drop(&mut self) {
        if let Some(release) = self.release {
            theirs(|| unsafe { release(self.ctx) });
        }
    }
}

/// `ctx` is released with the closure, or at once if there is none.
pub(super) unsafe fn sum(
    function: phirt_sum,
    ctx: *mut c_void,
    release: phirt_release,
) -> Option<impl FnMut(&mut [f64]) -> Outcome> {
    let owned = Owned { ctx, release };
    let function = function?;
    Some(move |values: &mut [f64]| {
        // Naming the whole makes the closure own it, and not just a copy of the pointer.
        let owned = &owned;
        outcome(unsafe { function(owned.ctx, values.len() as i64, values.as_mut_ptr()) })
    })
}
