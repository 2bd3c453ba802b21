//! y = A x: a callback or a stored matrix, and either with polynomial forcing made part of it. With
//! a mass matrix M, also M⁻¹A and the shifted inverse.

mod array_mass;
mod array_system;
mod augmented;
mod factors;
mod interface;
mod inverse;
mod mass;
mod matrix;
mod on_arrays;
mod on_host;
mod pencil;
mod source;
mod system;
mod varied;

pub(crate) use array_mass::{ArrayMass, MassMatrix};
pub(crate) use augmented::Augmented;
pub(crate) use factors::{Factored, Factors, Job, Prospect, Stored, prospect};
pub(crate) use interface::{Forcing, Operator, Rates};
pub(crate) use inverse::{Inverse, Solves};
pub(crate) use mass::{Mass, MassChecks};
pub use matrix::{Index, Matrix};
pub(crate) use matrix::{Limits, Sum, Term};
pub(crate) use on_arrays::{OnArrays, ShiftedSolve};
pub(crate) use on_host::OnHost;
pub(crate) use pencil::{Lumped, Pencil};
pub(crate) use source::{Product, Source};
pub(crate) use system::{Scaling, System};
pub(crate) use varied::Varied;
