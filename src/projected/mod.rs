//! The small problem c' = H c + ψ(s) e, and the residual as a function of time.
//!
//! [`Flow`] solves it for a constant ψ, and [`Response`] for the ψ that a thick restart leaves.
//! [`Chain`] solves it for a long tridiagonal H, and [`Fold`] does so without the basis.
//! [`Inverted`] solves it for a basis of the shifted inverse.

mod abscissa;
mod amplification;
mod band;
mod chain;
mod cholesky;
mod contour;
mod dense;
mod eigenvalues;
mod exponential;
mod flow;
mod fold;
mod frame;
mod hessenberg;
mod inverted;
mod ladder;
mod laplace;
mod legendre;
mod poles;
mod rational;
mod region;
mod resolvent;
mod response;
mod schur;
mod series;
mod signal;
mod sweep;
#[cfg(test)]
mod tests;
mod weights;

pub(crate) use abscissa::{abscissa, abscissa_or};
pub(crate) use amplification::Amplification;
pub(crate) use chain::Chain;
pub(crate) use cholesky::Cholesky;
pub(crate) use dense::Dense;
pub(crate) use eigenvalues::eigenvalues;
pub(crate) use exponential::{TAYLOR, polynomial};
pub(crate) use flow::{Extent, Flow};
pub(crate) use fold::{Fold, Row};
pub(crate) use frame::{Frame, Piece, RANGE, SmallProblem};
pub(crate) use hessenberg::Hessenberg;
pub(crate) use inverted::{Inverted, Roots, Solved};
pub(crate) use laplace::Laplace;
pub(crate) use rational::Rational;
pub(crate) use region::Region;
pub(crate) use response::Response;
pub(crate) use schur::{Schur, Subspace};
pub(crate) use signal::Signal;
pub(crate) use weights::Phi;
