//! The library's own factors of M − γA, and the prediction of whether they pay.

#[cfg(not(feature = "faer"))]
mod absent;
#[cfg(feature = "faer")]
mod direct;
mod stored;

#[cfg(not(feature = "faer"))]
pub(crate) use absent::{Factors, prospect};
#[cfg(feature = "faer")]
pub(crate) use direct::{Factors, decision::prospect};
pub(crate) use stored::{Factored, Job, Prospect, Stored};
