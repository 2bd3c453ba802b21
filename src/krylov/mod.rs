//! The relation between A, V and H: extended a product at a time, and compressed when the memory
//! is full.

mod basis;
mod compression;
mod fold;
mod pin;
mod prelude;
mod projection;
mod slots;
mod step;
mod thick;

pub(crate) use basis::{Basis, HERMITIAN, Recurrence};
pub(crate) use compression::{Compression, Target, span};
pub(crate) use fold::Tails;
pub(crate) use pin::Pin;
pub(crate) use prelude::Prelude;
pub(crate) use projection::Projection;
pub(crate) use slots::{STATE, normalise};
pub(crate) use thick::Block;
