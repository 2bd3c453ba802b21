//! The small problem c' = H c + β e₁, or c' = H c from c(0) = β e₁, and its residual curve.
//!
//! [`Flow`] solves it for any H of up to a few hundred columns. [`Chain`] solves it for a long
//! tridiagonal H, and [`Fold`] does so without the basis.

mod abscissa;
mod chain;
mod dense;
mod exponential;
mod flow;
mod fold;
mod frame;
mod hessenberg;
mod poles;
mod rational;
mod resolvent;
mod sweep;
#[cfg(test)]
mod tests;
mod weights;

pub(crate) use abscissa::abscissa;
pub(crate) use chain::Chain;
pub(crate) use dense::Dense;
pub(crate) use exponential::exponential;
pub(crate) use flow::Flow;
pub(crate) use fold::{Fold, Row};
pub(crate) use frame::{Frame, Piece};
pub(crate) use hessenberg::Hessenberg;
pub(crate) use rational::{Phi, Rational};
