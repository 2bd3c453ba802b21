//! Cycles: stop, go on or restart; the tolerance budget; the report.
//!
//! From the top: [`handle`] takes a request, [`solve`] splits it into terms and judges the result,
//! [`march`] takes one term through time in cycles, and [`long`] lets a cycle outlive its memory.
//! [`chebyshev`] stands in for the cycles where a stored matrix allows a cheaper series.

mod account;
mod budget;
mod carry;
mod chebyshev;
mod fold;
mod growth;
mod handle;
mod long;
mod march;
mod pace;
mod report;
mod request;
mod run;
mod schedule;
mod settings;
mod solve;
mod verdict;

pub use handle::Solver;
pub use report::{Progress, Report};
pub(crate) use request::{Input, Request};
pub use settings::Method;
