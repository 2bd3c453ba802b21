//! Takes w through time by M w' = A(s) w + g(s), in steps that are made of plain solves.
//!
//! - [`course`], [`pass`]: the loop over steps and passes, which keeps the global error within the tolerance.
//! - [`magnus`], [`pieces`], [`groups`]: a step for an A(s), for a source alone, and for neither.
//!   [`plan`] chooses among them.
//! - [`budget`], [`length`], [`forecast`]: the error that a step may make, the search for its end, and
//!   the error that it is charged.
//! - [`onset`]: the size that w is about to have, where a source sets in.
//! - [`tracer`]: a vector that the errors are added to, and that grows or decays as they do.
//! - [`workshop`]: solves, sums and callbacks on a few vectors, which a handle's [`Stage`] holds.

mod budget;
mod course;
mod drive;
mod forecast;
mod groups;
mod length;
mod magnus;
mod onset;
mod pass;
mod pieces;
mod plan;
mod stage;
mod step;
mod tracer;
mod workshop;

pub(super) use course::evolve;
pub(super) use drive::{Drive, Journey, Observer};
pub(super) use plan::Plan;
pub(super) use stage::{Call, Solve, Stage};
