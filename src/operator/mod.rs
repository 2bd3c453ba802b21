//! y = A x: a callback or a stored matrix, and either with polynomial forcing made part of it. With
//! a mass matrix M, also M⁻¹A and the shifted inverse.

mod augmented;
mod factors;
mod interface;
mod inverse;
mod mass;
mod matrix;
mod noise;
mod pencil;
mod source;
mod varied;

pub(crate) use augmented::Augmented;
pub(crate) use factors::{Factored, Factors, Stored};
pub(crate) use interface::{Forcing, Operator};
pub(crate) use inverse::{Inverse, ShiftedSolve, Solves};
pub(crate) use mass::{Mass, MassMatrix};
pub use matrix::{Index, Matrix};
pub(crate) use noise::noise;
pub(crate) use pencil::{Lumped, Pencil};
pub(crate) use source::{OnArrays, Product, Source};
pub(crate) use varied::Varied;
