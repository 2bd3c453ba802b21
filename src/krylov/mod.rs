//! The Krylov basis and its H.

mod basis;
mod pin;
mod space;

pub(crate) use basis::{Basis, Forcing, Recurrence, STATE};
pub(crate) use space::Space;
