//! From a caller's request to a judged answer. Each part uses only those after it.
//!
//! - [`handles`]: the public solvers, which lay out the vectors and meet the other ranks.
//! - [`evolution`]: steps through time under an A(s) or a source, each made of plain solves.
//! - [`driver`]: chooses a method, verifies its result, and retries.
//! - [`methods`]: one pass by the polynomial Krylov method, by shift-and-invert, or the dense way.
//! - [`probe`]: Krylov steps from a random vector, and what they show of A.
//! - [`task`]: the problem, its operators, and the count of the work.

mod driver;
mod evolution;
mod handles;
mod methods;
mod probe;
mod task;

pub use handles::{Solver, VectorSolver};
pub use task::{Checks, Method, Progress, Report};
pub(crate) use task::{Input, Request, Settings, Tolerance};
