//! Small systems, solved by the exponential of the whole matrix.
//!
//! [`Sectors`] takes out what symmetry makes redundant, [`System`] makes the forcing part of the
//! matrix and takes it through time, and [`solve`] repeats that with other rounding errors to
//! measure them.

mod comparison;
mod conservation;
mod exponential;
mod gaps;
mod random;
mod sectors;
mod sum;
mod system;
mod units;

pub(crate) use comparison::{FLOOR_MARGIN, solve};
pub(crate) use exponential::exponential;
pub(crate) use gaps::exponentials;
pub(crate) use random::Random;
pub(crate) use sectors::Sectors;
pub(crate) use system::{System, Uncertainty};
pub(crate) use units::factors;
