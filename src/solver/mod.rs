//! Cycles: stop, go on or restart; the tolerance budget; the report.

mod handle;
mod report;
mod request;

pub use handle::{Method, Solver};
pub use report::{Progress, Report};
pub(crate) use request::{Input, Request};
