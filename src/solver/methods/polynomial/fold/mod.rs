//! Long cycles that replace φ by a rational function, and keep one vector for each pole.

mod cycle;
mod policy;

pub(super) use cycle::Folding;
pub(super) use policy::FoldPolicy;
