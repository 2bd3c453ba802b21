//! Handles on the caller's own vectors: the struct of operations, and the solver made from it.

use super::callbacks::{self, Owned, call, outcome, phirt_release, phirt_sum};
use super::handle::{Handle, Kind, create_any};
use super::pointers::{count, load_sized, null};
use super::space::{Space, raw};
use crate::error::{Error, Result};
use crate::{Complex64, VectorSolver};
use std::ffi::{c_int, c_void};
use std::mem::offset_of;

/// A flag: matvec and mass set all of y whatever it holds, so it need not be zero on entry.
pub const PHIRT_VECTORS_OVERWRITE: i64 = 1;

/// Operations on vectors that the library never looks into: a vector is any bits in a pointer. A
/// non-zero result ends the solve at once with PHIRT_ERROR_CALLBACK. Over ranks, an operation must
/// fail on all or on none. The members after matvec are optional, and may be 0 or NULL.
#[repr(C)]
pub struct phirt_dvector_ops {
    /// Set this to sizeof(phirt_dvector_ops).
    pub size: usize,
    /// Makes a vector, whose entries may be anything.
    pub create: Option<unsafe extern "C" fn(ctx: *mut c_void, x: *mut *mut c_void) -> c_int>,
    pub destroy: Option<unsafe extern "C" fn(ctx: *mut c_void, x: *mut c_void)>,
    /// out[j] = sum_i conj(x[j][i]) y[i] over all ranks, with the same bits on each. y may be among
    /// the x. Any other inner product will do, and the tolerances then hold in its norm.
    pub dots: Option<
        unsafe extern "C" fn(
            ctx: *mut c_void,
            count: i64,
            x: *const *mut c_void,
            y: *mut c_void,
            out: *mut f64,
        ) -> c_int,
    >,
    /// y = a y + sum_j c[j] x[j]. y is none of the x, and must not be read if a = 0. count may be 0.
    pub combine: Option<
        unsafe extern "C" fn(
            ctx: *mut c_void,
            y: *mut c_void,
            a: f64,
            count: i64,
            c: *const f64,
            x: *const *mut c_void,
        ) -> c_int,
    >,
    /// Sets y, which is zero on entry, to A x.
    pub matvec:
        Option<unsafe extern "C" fn(ctx: *mut c_void, x: *mut c_void, y: *mut c_void) -> c_int>,
    /// The entries of a whole vector, by which costs are weighed and rounding errors modelled.
    pub length: i64,
    /// PHIRT_VECTORS_OVERWRITE, or 0.
    pub flags: i64,
    /// Fills x with independent real numbers, uniform from low to high: the same for the same seed,
    /// and others on each rank. If dots has weights, divide each by the root of its weight. Without
    /// it the search for growth sees only the entries that the solution comes to, and the report has
    /// is_estimate = 1 unless a growth bound is stated. Some calls of combine then underflow on
    /// purpose.
    pub random: Option<
        unsafe extern "C" fn(
            ctx: *mut c_void,
            seed: u64,
            low: f64,
            high: f64,
            x: *mut c_void,
        ) -> c_int,
    >,
    /// With it a solve checks that all ranks have the same options, and any rank's monitor can
    /// cancel. Without it, monitors must cancel on all ranks at once.
    pub sum: phirt_sum,
    /// Sets y, which is zero on entry, to M x; see phirt_dset_mass.
    pub mass:
        Option<unsafe extern "C" fn(ctx: *mut c_void, x: *mut c_void, y: *mut c_void) -> c_int>,
    /// x[i] *= pow(M[i][i], exponent), for an exponent of 0.5, -0.5 or -1. Without it, a graded mesh
    /// makes solves with M slow.
    pub scale:
        Option<unsafe extern "C" fn(ctx: *mut c_void, exponent: f64, x: *mut c_void) -> c_int>,
    /// Solves (M - gamma A) x = b, with x zero on entry; see phirt_dset_shifted_solve.
    pub shifted: Option<
        unsafe extern "C" fn(ctx: *mut c_void, gamma: f64, b: *mut c_void, x: *mut c_void) -> c_int,
    >,
    /// phirt_free calls it, after the last destroy. It is not called if no handle is made.
    pub release: phirt_release,
    /// dots for many y in one pass: out[i + count * j] = <x[i], x[first + j]> for j < count - first.
    /// Only i <= first + j is read.
    pub gram: Option<
        unsafe extern "C" fn(
            ctx: *mut c_void,
            count: i64,
            x: *const *mut c_void,
            first: i64,
            out: *mut f64,
        ) -> c_int,
    >,
    /// combine for many y in one pass: x[j] = sum_i c[i + count * j] x[i] for all j < targets at once,
    /// from the old values. The x are all different, and all hold numbers.
    pub transform: Option<
        unsafe extern "C" fn(
            ctx: *mut c_void,
            count: i64,
            x: *const *mut c_void,
            targets: i64,
            c: *const f64,
        ) -> c_int,
    >,
}

/// The complex twin of phirt_dvector_ops.
#[repr(C)]
pub struct phirt_zvector_ops {
    pub size: usize,
    pub create: Option<unsafe extern "C" fn(ctx: *mut c_void, x: *mut *mut c_void) -> c_int>,
    pub destroy: Option<unsafe extern "C" fn(ctx: *mut c_void, x: *mut c_void)>,
    pub dots: Option<
        unsafe extern "C" fn(
            ctx: *mut c_void,
            count: i64,
            x: *const *mut c_void,
            y: *mut c_void,
            out: *mut Complex64,
        ) -> c_int,
    >,
    pub combine: Option<
        unsafe extern "C" fn(
            ctx: *mut c_void,
            y: *mut c_void,
            a: Complex64,
            count: i64,
            c: *const Complex64,
            x: *const *mut c_void,
        ) -> c_int,
    >,
    pub matvec:
        Option<unsafe extern "C" fn(ctx: *mut c_void, x: *mut c_void, y: *mut c_void) -> c_int>,
    pub length: i64,
    pub flags: i64,
    pub random: Option<
        unsafe extern "C" fn(
            ctx: *mut c_void,
            seed: u64,
            low: f64,
            high: f64,
            x: *mut c_void,
        ) -> c_int,
    >,
    pub sum: phirt_sum,
    pub mass:
        Option<unsafe extern "C" fn(ctx: *mut c_void, x: *mut c_void, y: *mut c_void) -> c_int>,
    pub scale:
        Option<unsafe extern "C" fn(ctx: *mut c_void, exponent: f64, x: *mut c_void) -> c_int>,
    pub shifted: Option<
        unsafe extern "C" fn(ctx: *mut c_void, gamma: f64, b: *mut c_void, x: *mut c_void) -> c_int,
    >,
    pub release: phirt_release,
    pub gram: Option<
        unsafe extern "C" fn(
            ctx: *mut c_void,
            count: i64,
            x: *const *mut c_void,
            first: i64,
            out: *mut Complex64,
        ) -> c_int,
    >,
    pub transform: Option<
        unsafe extern "C" fn(
            ctx: *mut c_void,
            count: i64,
            x: *const *mut c_void,
            targets: i64,
            c: *const Complex64,
        ) -> c_int,
    >,
}

/// The solver for `$ops`, which points to either struct.
macro_rules! solver {
    ($type:ty, $ops:expr, $ctx:expr) => {
        (|| -> Result<_> {
            let (ops, ctx) = (load_sized($ops, offset_of!($type, length), "ops")?, $ctx);
            let create = ops.create.ok_or_else(|| null("ops->create"))?;
            let destroy = ops.destroy.ok_or_else(|| null("ops->destroy"))?;
            let dots = ops.dots.ok_or_else(|| null("ops->dots"))?;
            let combine = ops.combine.ok_or_else(|| null("ops->combine"))?;
            let matvec = ops.matvec.ok_or_else(|| null("ops->matvec"))?;
            let length = count(ops.length, "ops->length")?;
            if ops.flags & !PHIRT_VECTORS_OVERWRITE != 0 {
                return Err(Error::argument(format!("ops->flags = {} is not known", ops.flags)));
            }
            let owned = Owned { ctx, release: ops.release };
            let space = Space { owned, create, destroy, dots, combine };
            let mut solver =
                VectorSolver::new(space, move |x, y| call(|| matvec(ctx, x.raw, y.raw)));
            solver.set_length(length as u64);
            solver.set_overwrites(ops.flags != 0);
            if let Some(random) = ops.random {
                solver.set_random(move |seed, low, high, x| {
                    outcome(random(ctx, seed, low, high, x.raw))
                });
            }
            if let Some(sum) = callbacks::sum(ops.sum, ctx, None) {
                solver.set_reduction(sum);
            }
            if let Some(mass) = ops.mass {
                solver.set_mass(move |x, y| call(|| mass(ctx, x.raw, y.raw)));
            }
            if let Some(scale) = ops.scale {
                solver.set_mass_scale(move |exponent, x| outcome(scale(ctx, exponent, x.raw)));
            }
            if let Some(solve) = ops.shifted {
                solver
                    .set_shifted_solve(move |gamma, b, x| call(|| solve(ctx, gamma, b.raw, x.raw)));
            }
            if let Some(gram) = ops.gram {
                solver.set_gram(move |x, first, out| {
                    let (x, out) = (raw(x), out.as_mut_ptr());
                    outcome(gram(ctx, x.len() as i64, x.as_ptr(), first as i64, out))
                });
            }
            if let Some(transform) = ops.transform {
                solver.set_transform(move |x, targets, c| {
                    let (x, c) = (raw(x), c.as_ptr());
                    outcome(transform(ctx, x.len() as i64, x.as_ptr(), targets as i64, c))
                });
            }
            Ok(Kind::WRAP_VECTORS(solver))
        })
    };
}

/// Makes a handle on the caller's own vectors, for the _vectors solves alone. It copies *ops. The
/// first solve creates m + 3 vectors, which later ones use again and phirt_free destroys. Only an m
/// below about 12, or very many terms, can need more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dcreate_vectors(
    ops: *const phirt_dvector_ops,
    ctx: *mut c_void,
    solver: *mut *mut Handle,
) -> c_int {
    unsafe { create_any(solver, solver!(phirt_dvector_ops, ops, ctx)) }
}

/// The complex twin of phirt_dcreate_vectors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zcreate_vectors(
    ops: *const phirt_zvector_ops,
    ctx: *mut c_void,
    solver: *mut *mut Handle,
) -> c_int {
    unsafe { create_any(solver, solver!(phirt_zvector_ops, ops, ctx)) }
}
