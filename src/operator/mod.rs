//! y = A x: a callback or a stored matrix, and either with polynomial forcing made part of it.

mod augmented;
mod interface;
mod matrix;
mod source;

pub(crate) use augmented::Augmented;
pub(crate) use interface::{Forcing, Operator};
pub use matrix::{Index, Matrix};
pub(crate) use source::{OnArrays, Product, Source};
