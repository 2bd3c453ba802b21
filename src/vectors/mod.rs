//! The one way to vectors of length n: inner products and linear combinations, many at a time.

mod arrays;
mod host;
mod hosted;
mod interface;
mod space;

pub(crate) use crate::kernels::{Combination, Id, Measure};
pub(crate) use arrays::Arrays;
pub(crate) use host::{Change, Host, Map, Offers, Outcome, failure};
pub(crate) use hosted::{Counts, Hosted};
pub(crate) use interface::{Lacks, SKETCH_LEN, Vectors};
pub use space::VectorSpace;
pub(crate) use space::{Operations, Place, Places};
