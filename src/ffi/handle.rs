//! The life of a handle: creation, exclusive use, and release.

use super::boundary::{boundary, catch_panic};
use super::callbacks::{self, Matvec, phirt_dmatvec, phirt_zmatvec};
use super::pointers::{checked, count, store};
use crate::error::{Error, Result};
use crate::{Complex64, Scalar, Solver};
use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, TryLockError};

/// A solver for one real or complex operator. It keeps its workspace and options from call to call.
pub struct Handle {
    /// Never waited for: it turns a call from a callback, or from a second thread, into an error.
    solver: Mutex<AnySolver>,
    /// Whether to free the handle when the running call ends.
    freed: AtomicBool,
}

pub(super) enum AnySolver {
    Real(Solver<'static, f64>),
    Complex(Solver<'static, Complex64>),
}

/// Evaluates `$body` with `$solver` as the real or the complex solver in `$any`.
macro_rules! either {
    ($any:expr, $solver:ident => $body:expr) => {
        match $any {
            $crate::ffi::handle::AnySolver::Real($solver) => $body,
            $crate::ffi::handle::AnySolver::Complex($solver) => $body,
        }
    };
}
pub(super) use either;

/// What tells the d functions from their z twins.
pub(super) trait Kind: Scalar {
    fn wrap(solver: Solver<'static, Self>) -> AnySolver;
    fn select(any: &mut AnySolver) -> Result<&mut Solver<'static, Self>>;
}

impl Kind for f64 {
    fn wrap(solver: Solver<'static, Self>) -> AnySolver {
        AnySolver::Real(solver)
    }

    fn select(any: &mut AnySolver) -> Result<&mut Solver<'static, Self>> {
        let AnySolver::Real(solver) = any else {
            return Err(Error::argument("solver is complex: call the z twin of this function"));
        };
        Ok(solver)
    }
}

impl Kind for Complex64 {
    fn wrap(solver: Solver<'static, Self>) -> AnySolver {
        AnySolver::Complex(solver)
    }

    fn select(any: &mut AnySolver) -> Result<&mut Solver<'static, Self>> {
        let AnySolver::Complex(solver) = any else {
            return Err(Error::argument("solver is real, and this function needs a complex one"));
        };
        Ok(solver)
    }
}

/// The body of a function that makes a handle.
pub(super) unsafe fn create<T: Kind>(
    place: *mut *mut Handle,
    make: impl FnOnce() -> Result<Solver<'static, T>>,
) -> c_int {
    boundary(|| unsafe {
        store(place, ptr::null_mut(), "solver")?;
        let handle = Handle { solver: Mutex::new(T::wrap(make()?)), freed: AtomicBool::new(false) };
        store(place, Box::into_raw(Box::new(handle)), "solver")
    })
}

/// The body of a function that takes a handle.
pub(super) unsafe fn enter<R>(
    handle: *const Handle,
    body: impl FnOnce(&mut AnySolver) -> Result<R>,
) -> c_int {
    boundary(|| unsafe { exclusively(handle, body) })
}

unsafe fn exclusively<R>(
    handle: *const Handle,
    body: impl FnOnce(&mut AnySolver) -> Result<R>,
) -> Result<R> {
    let handle = checked(handle, 1, "solver")?;
    let Handle { solver, freed } = unsafe { handle.as_ref() };
    let mut guard = match solver.try_lock() {
        Ok(guard) => guard,
        Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
        Err(TryLockError::WouldBlock) => {
            let message = "solver is busy: it was called from its own callback or a second thread";
            return Err(Error::argument(message));
        }
    };
    let result = catch_panic(|| body(&mut guard));
    if freed.load(Relaxed) {
        // This runs the caller's `release`, so the handle must still exist and be busy.
        either!(&mut *guard, solver => solver.clear_reduction());
        drop(guard);
        drop(unsafe { Box::from_raw(handle.as_ptr()) });
    }
    result
}

pub(super) unsafe fn from_matvec<T: Kind>(
    n: i64,
    matvec: Matvec<T>,
    ctx: *mut c_void,
) -> Result<Solver<'static, T>> {
    Solver::new(count(n, "n")?, unsafe { callbacks::matvec(matvec, ctx) }?)
}

/// Makes a handle for the n x n operator that `matvec` applies. With a reduction, n is the length
/// of this rank's slice, and may be 0. Like every create function, it sets *solver to NULL if it
/// fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dcreate(
    n: i64,
    matvec: phirt_dmatvec,
    ctx: *mut c_void,
    solver: *mut *mut Handle,
) -> c_int {
    unsafe { create(solver, || from_matvec(n, matvec, ctx)) }
}

/// The complex twin of phirt_dcreate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zcreate(
    n: i64,
    matvec: phirt_zmatvec,
    ctx: *mut c_void,
    solver: *mut *mut Handle,
) -> c_int {
    unsafe { create(solver, || from_matvec(n, matvec, ctx)) }
}

/// Frees a handle; NULL is ignored. From one of the handle's own callbacks, it takes effect when
/// the running call returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_free(solver: *mut Handle) {
    // An error means NULL, or a running call that will do the rest.
    let _ = catch_panic(|| unsafe {
        checked(solver, 1, "solver")?.as_ref().freed.store(true, Relaxed);
        exclusively(solver, |_| Ok(()))
    });
}
