//! The Krylov basis and its H.

mod basis;
mod space;

pub(crate) use basis::{Basis, Forcing, STATE};
pub(crate) use space::Space;
