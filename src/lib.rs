//! Solves w' = A w + u, w(0) = v, that is w = exp(tA) v + t φ(tA) u with φ(z) = (eᶻ − 1)/z, for a
//! large matrix A that is stored or given by its product with a vector.
//!
//! ```
//! # fn main() -> Result<(), phirt::Error> {
//! let decay = |x: &[f64], y: &mut [f64]| {
//!     y[0] = -x[0];
//!     y[1] = -2.0 * x[1];
//!     Ok(())
//! };
//! let mut solver = phirt::Solver::new(2, decay)?;
//! solver.set_tolerances(1e-10, 0.0)?;
//! let mut w = [0.0; 2];
//! solver.solve(1.0, None, Some(&[1.0, 1.0]), &mut w)?;
//! assert!((w[1] - (-2.0f64).exp()).abs() < 1e-10);
//! # Ok(())
//! # }
//! ```

// Much is used only by the C interface, which the unit tests leave out.
#![cfg_attr(test, allow(dead_code, unused_imports))]

mod accuracy;
pub mod bounds;
mod dense;
mod error;
mod fault;
#[allow(unsafe_code)]
#[cfg(not(test))]
mod ffi;
/// The exported functions would make the unit tests compile the whole solver, which they do not use.
#[allow(unsafe_code)]
#[cfg(test)]
mod ffi {
    mod boundary;
    mod environment;
}
#[allow(unsafe_code)]
mod kernels;
mod krylov;
mod legacy;
mod operator;
mod projected;
mod scalar;
mod solver;
mod vectors;

pub use error::{Error, Status};
pub use num_complex::Complex64;
pub use operator::{Index, Matrix};
pub use scalar::Scalar;
pub use solver::{Checks, Method, Progress, Report, Solver, VectorSolver};
pub use vectors::VectorSpace;

/// The version of this library, as "major.minor.patch".
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
