//! Other people's solvers.

mod dgphiv;
#[cfg(feature = "slepc")]
pub mod petsc;
#[cfg(feature = "slepc")]
mod slepc;
#[cfg(feature = "sundials")]
mod sundials;

use crate::Result;
use crate::arguments::Arguments;
use crate::clock::Callback;
use crate::pencil::Timed;
use phirt_problems::{Csr, Problem};
use std::ffi::c_void;
use std::slice;

/// The library's default, which `solve` leaves as it is.
const KRYLOV_DIM: i32 = 30;

pub fn measure(arguments: &Arguments, problem: &Problem<f64>) -> Result<()> {
    match arguments.get::<String>("solver")?.as_str() {
        "dgphiv" => dgphiv::measure(arguments, problem),
        #[cfg(feature = "slepc")]
        "matmult" => slepc::matmult(arguments, &problem.a),
        #[cfg(feature = "slepc")]
        name @ ("krylov" | "expokit") => slepc::measure(arguments, problem, name == "expokit"),
        other => Err(format!("this build has no peer {other}").into()),
    }
}

#[cfg_attr(not(feature = "sundials"), allow(unused_variables))]
pub fn measure_with_mass(
    arguments: &Arguments,
    problem: &Problem<f64>,
    mass: &Csr<f64>,
    w: &mut [f64],
) -> Result<Timed> {
    match arguments.get::<String>("solver")?.as_str() {
        #[cfg(feature = "sundials")]
        name @ ("ida" | "arkode") => sundials::measure(arguments, problem, mass, w, name == "ida"),
        other => Err(format!("this build has no peer {other}").into()),
    }
}

pub fn check(code: i32) -> Result<()> {
    if code == 0 { Ok(()) } else { Err(format!("the peer ended with code {code}").into()) }
}

/// u, or null if it is zero.
#[cfg(feature = "slepc")]
fn source(problem: &Problem<f64>) -> *const f64 {
    if problem.u.iter().any(|&u| u != 0.0) { problem.u.as_ptr() } else { std::ptr::null() }
}

/// The largest sum of moduli in a row of [A, u · factor].
fn row_norm(problem: &Problem<f64>, factor: f64) -> f64 {
    let mut sums: Vec<f64> = problem.u.iter().map(|u| (u * factor).abs()).collect();
    problem.a.triplets().for_each(|(i, _, a)| sums[i] += a.abs());
    sums.into_iter().fold(0.0, f64::max)
}

unsafe extern "C" fn matvec(context: *const c_void, n: i64, x: *const f64, y: *mut f64) -> i32 {
    // SAFETY: the peer passes its `Callback`, and two vectors of length n that do not overlap.
    unsafe {
        let (callback, n) = (&*context.cast::<Callback<f64>>(), n as usize);
        callback.apply(slice::from_raw_parts(x, n), slice::from_raw_parts_mut(y, n));
    }
    0
}
