//! The only Krylov steps from a random vector. They leave no trace in w, and fill in a
//! [`Spectrum`].
//!
//! A solve's own H shows A only where its basis has been, but a random vector has a share of every
//! mode. One [`walk`] from such a vector answers each question:
//!
//! - before products: how [`noise`]-free and linear is a callback?
//! - before shifted solves: what is the [`outline`] of the spectrum?
//! - after products: does a [`search`] find more growth than was assumed, and can it [`trace`] that
//!   to the inputs?
//!
//! A solver keeps a [`Record`] of the answers, which may stand in for them in later solves.

mod noise;
mod outline;
mod question;
mod record;
mod search;
mod spectrum;
mod trace;
mod walk;

pub(super) use noise::{NOISE_PRODUCTS, measure_noise, refuse_constant_term};
pub(super) use outline::{COVERED, OVERFLOWING, inverse_ritz_values, outline};
pub(super) use question::{Assumed, Deadline, Question};
pub(super) use record::Record;
pub(super) use search::search;
#[cfg(test)]
pub(super) use spectrum::Findings;
pub(super) use spectrum::{Hidden, Shape, Spectrum};
pub(super) use walk::Probe;
