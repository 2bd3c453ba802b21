//! The one way to vectors of length n: inner products and linear combinations, many at a time.

mod arrays;
mod interface;

pub(crate) use crate::kernels::{Combination, Id, Measure, SKETCH_LEN};
pub(crate) use arrays::Arrays;
pub(crate) use interface::Vectors;
