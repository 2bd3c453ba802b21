//! From residual curves and what is known of exp(sA): the error, and whether it is small enough.

mod bracket;
mod budget;
mod control;
mod envelope;
mod estimate;
mod growth;
mod margins;
mod restart_time;

pub(crate) use budget::{Budget, gain_of_shorter_steps};
pub(crate) use control::{Arrival, Control, Sample};
pub(crate) use envelope::Envelope;
pub(crate) use estimate::ErrorEstimate;
pub(crate) use growth::Growth;
pub(crate) use margins::*;
pub(crate) use restart_time::{Fill, RestartTime};
