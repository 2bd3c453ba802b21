//! What a solve is asked, what it has to work with, and what it tells its caller.

mod leg;
mod operators;
mod problem;
mod report;
mod request;
mod rival;
mod scratch;
mod settings;
mod tolerance;
mod work;

pub(super) use leg::Leg;
pub(super) use operators::{Errand, Operators, Shift};
pub(super) use problem::{Layout, Problem, Source};
pub use report::{Progress, Report};
pub(crate) use request::{Input, Request};
pub(super) use request::{aliased, check_times, hash_times};
pub(super) use rival::{Outlook, Rival};
pub(super) use scratch::{FirstBlock, Scratch};
pub(super) use settings::SMALLEST_DIM;
pub(crate) use settings::Settings;
pub use settings::{Checks, Method};
pub(crate) use tolerance::Tolerance;
pub(super) use work::{Monitor, Part, QUIET_STEPS, Standing, Work};
