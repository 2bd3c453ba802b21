//! y = A x: a callback or a stored matrix, and either with polynomial forcing made part of it.

mod augmented;
mod factors;
mod interface;
mod matrix;
mod noise;
mod source;
mod varied;

pub(crate) use augmented::Augmented;
pub(crate) use factors::{Factored, Factors, Stored};
pub(crate) use interface::{Forcing, Operator};
pub use matrix::{Index, Matrix};
pub(crate) use noise::noise;
pub(crate) use source::{OnArrays, Product, Source};
pub(crate) use varied::Varied;
