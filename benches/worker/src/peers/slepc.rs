//! SLEPc's solvers and PETSc's product, through benches/slepc.c.

use super::{KRYLOV_DIM, check, matvec, row_norm, source};
use crate::arguments::Arguments;
use crate::clock::Callback;
use crate::product::{Vectors, csr_bytes};
use crate::{Result, solve};
use phirt_problems::{Csr, Problem};
use std::ffi::c_void;

type Matvec = unsafe extern "C" fn(*const c_void, i64, *const f64, *mut f64) -> i32;

#[rustfmt::skip]
unsafe extern "C" {
    fn peer_create(
        n: i32, m: i32, t: f64, tolerance: f64, norm: f64, is_expokit: i32,
        u: *const f64, v: *const f64, matvec: Matvec, context: *const c_void,
    ) -> i32;
    fn peer_solve(w: *mut f64) -> i32;
    fn peer_store(
        n: i32, row_start: *mut i32, column: *mut i32, value: *mut f64, x: *const f64, y: *mut f64,
    ) -> i32;
    fn peer_multiply() -> i32;
}

pub fn measure(arguments: &Arguments, problem: &Problem<f64>, is_expokit: bool) -> Result<()> {
    let Problem { a, v, t, .. } = problem;
    let (n, callback, tolerance) = (a.order(), Callback::new(a), arguments.get("tolerance")?);
    let (norm, kind) = (row_norm(problem, 1.0), is_expokit.into());
    let (u, v, context) = (source(problem), v.as_ptr(), (&raw const callback).cast());
    // SAFETY: what slepc.c keeps pointers to outlives its use.
    unsafe {
        check(peer_create(n as i32, KRYLOV_DIM, *t, tolerance, norm, kind, u, v, matvec, context))?;
        solve::time(arguments, &callback, &mut vec![0.0; n], |w| check(peer_solve(w.as_mut_ptr())))
    }
}

pub fn matmult(arguments: &Arguments, a: &Csr<f64>) -> Result<()> {
    let mut vectors = Vectors::new(a.order());
    let (x, y) = vectors.split();
    let Csr { mut row_start, mut column, mut value } = a.clone();
    let (n, starts, columns) = (a.order() as i32, row_start.as_mut_ptr(), column.as_mut_ptr());
    // SAFETY: as in `measure`.
    unsafe {
        check(peer_store(n, starts, columns, value.as_mut_ptr(), x.as_ptr(), y.as_mut_ptr()))?;
        vectors.time(arguments, a, csr_bytes(a), |_, _| assert_eq!(peer_multiply(), 0))
    }
}
