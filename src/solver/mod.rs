//! The loop: extend the basis, solve the small problem, judge, and then stop, compress or restart.
//!
//! From the top: [`handle`] takes a request, [`session`] lays out its vectors (for the caller's
//! own, [`vector_solver`] and [`hosted`] do), [`terms`] splits it up,
//! and [`march`] takes one term through time. When the memory is full, [`plan`] chooses between
//! a restart in time, a [`fold`] and [`thick`] restarts. [`solve`] has the result [`audit`]ed for
//! hidden growth. [`route`] sends small systems the [`dense`] way instead, and [`pencil`] stiff
//! ones to the [`shifted`] inverse, where there is a way to solve with it.

mod assembly;
mod attempts;
mod audit;
mod balanced;
mod confirm;
mod dense;
mod fold;
mod fold_policy;
mod glimpse;
mod handle;
mod hosted;
mod long;
mod march;
mod options;
mod outputs;
mod pace;
mod pencil;
mod phase;
mod plan;
mod report;
mod request;
mod review;
mod route;
mod schedule;
mod scout;
mod search;
mod session;
mod settings;
mod shifted;
mod sketches;
mod solve;
mod systems;
mod terms;
mod thick;
mod thick_policy;
mod tolerance;
mod vector_solver;
mod watch;

pub use handle::Solver;
pub use report::{Progress, Report};
pub(crate) use request::{Input, Request};
pub use settings::Method;
pub(crate) use settings::Settings;
pub(crate) use tolerance::Tolerance;
pub use vector_solver::VectorSolver;
