//! The small problem c' = H c + β e₁ and its residual curve.

mod dense;
mod exponential;

pub(crate) use dense::Dense;
pub(crate) use exponential::exponential;
