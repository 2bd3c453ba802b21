//! From residual curves and what is known of exp(sA): the error, and whether it is small enough.

mod account;
mod budget;
mod control;
mod envelope;
mod growth;
mod reach;

pub(crate) use account::Account;
pub(crate) use budget::Budget;
pub(crate) use control::{Arrival, Control, Sample};
pub(crate) use envelope::{Envelope, Rates};
pub(crate) use growth::Growth;
pub(crate) use reach::Reach;
