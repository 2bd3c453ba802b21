//! The life of a handle: creation, exclusive use, and release.

use super::boundary::{boundary, catch_panic};
use super::callbacks::{self, Matvec, phirt_dmatvec, phirt_zmatvec};
use super::environment::ours;
use super::pointers::{checked, count, store};
use super::space::OnVectors;
use crate::error::{Error, Result};
use crate::{Complex64, Report, Scalar, Solver};
use std::any::Any;
use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, TryLockError};

/// A solver for one real or complex operator. It keeps its workspace and options from call to call.
pub struct Handle {
    /// Never waited for: it turns a call from a callback, or from a second thread, into an error.
    solver: Mutex<Option<AnySolver>>,
    /// Whether to free the handle when the running call ends.
    freed: AtomicBool,
}

pub(super) enum AnySolver {
    Real(Solver<'static, f64>),
    Complex(Solver<'static, Complex64>),
    RealVectors(OnVectors<f64>),
    ComplexVectors(OnVectors<Complex64>),
}

/// Evaluates `$body` with `$solver` as whichever solver is in `$any`.
macro_rules! either {
    ($any:expr, $solver:ident => $body:expr) => {
        $crate::ffi::handle::either!($any, $solver => $body, vectors $solver => $body)
    };
    ($any:expr, $solver:ident => $body:expr, vectors $other:pat => $otherwise:expr) => {
        match $any {
            $crate::ffi::handle::AnySolver::Real($solver) => $body,
            $crate::ffi::handle::AnySolver::Complex($solver) => $body,
            $crate::ffi::handle::AnySolver::RealVectors($other) => $otherwise,
            $crate::ffi::handle::AnySolver::ComplexVectors($other) => $otherwise,
        }
    };
}
pub(super) use either;

/// The same for a call that needs arrays. `$body` is a `Result`.
macro_rules! on_arrays {
    ($any:expr, $solver:ident => $body:expr) => {
        $crate::ffi::handle::either!($any, $solver => $body,
            vectors _ => Err($crate::ffi::handle::not_on_arrays()))
    };
}
pub(super) use on_arrays;

pub(super) fn not_on_arrays() -> Error {
    Error::argument(
        "solver is on the caller's own vectors, and this function is for arrays: call the _vectors \
         solves, and give any weights, mass matrix, shifted solve or sum through its operations",
    )
}

impl AnySolver {
    fn select<S: Any>(&mut self, wants_vectors: bool) -> Result<&mut S> {
        let has_vectors = matches!(self, Self::RealVectors(_) | Self::ComplexVectors(_));
        let is_real = matches!(self, Self::Real(_) | Self::RealVectors(_));
        either!(self, solver => (solver as &mut dyn Any).downcast_mut()).ok_or_else(|| {
            Error::argument(match (has_vectors, wants_vectors) {
                (true, false) => return not_on_arrays(),
                (false, true) => {
                    "solver is on arrays, and this function needs one made for vectors"
                }
                _ if is_real => "solver is real, and this function needs a complex one",
                _ => "solver is complex: call the z twin of this function",
            })
        })
    }
}

/// What tells the d functions from their z twins.
pub(super) trait Kind: Scalar {
    const WRAP: fn(Solver<'static, Self>) -> AnySolver;
    const WRAP_VECTORS: fn(OnVectors<Self>) -> AnySolver;

    fn select(any: &mut AnySolver) -> Result<&mut Solver<'static, Self>> {
        any.select(false)
    }

    fn select_vectors(any: &mut AnySolver) -> Result<&mut OnVectors<Self>> {
        any.select(true)
    }
}

impl Kind for f64 {
    const WRAP: fn(Solver<'static, Self>) -> AnySolver = AnySolver::Real;
    const WRAP_VECTORS: fn(OnVectors<Self>) -> AnySolver = AnySolver::RealVectors;
}

impl Kind for Complex64 {
    const WRAP: fn(Solver<'static, Self>) -> AnySolver = AnySolver::Complex;
    const WRAP_VECTORS: fn(OnVectors<Self>) -> AnySolver = AnySolver::ComplexVectors;
}

/// The body of a function that makes a handle on arrays.
pub(super) unsafe fn create<T: Kind>(
    place: *mut *mut Handle,
    make: impl FnOnce() -> Result<Solver<'static, T>>,
) -> c_int {
    unsafe { create_any(place, || make().map(T::WRAP)) }
}

pub(super) unsafe fn create_any(
    place: *mut *mut Handle,
    make: impl FnOnce() -> Result<AnySolver>,
) -> c_int {
    boundary(|| unsafe {
        store(place, ptr::null_mut(), "solver")?;
        let handle = Handle { solver: Mutex::new(Some(make()?)), freed: AtomicBool::new(false) };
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
    let result = catch_panic(|| body(guard.as_mut().expect("only a freed handle is empty")));
    if freed.load(Relaxed) {
        // This runs the caller's `destroy` and `release`, so the handle must still exist and be busy.
        *guard = None;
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
    let _ = ours(|| {
        catch_panic(|| unsafe {
            checked(solver, 1, "solver")?.as_ref().freed.store(true, Relaxed);
            exclusively(solver, |_| Ok(()))
        })
    });
}

/// [`enter`] for a solve. An outer error from `solve` is a refusal before the solver ran, of which
/// the other ranks are told.
pub(super) unsafe fn enter_solve(
    handle: *mut Handle,
    solve: impl FnOnce(&mut AnySolver) -> Result<Result<Report>>,
) -> c_int {
    unsafe {
        enter(handle, |any| {
            solve(any).unwrap_or_else(|error| Err(either!(any, solver => solver.refuse(error))))
        })
    }
}
