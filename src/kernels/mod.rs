//! Every loop over n entries, and the one place where sums cross threads and ranks.

#[cfg(feature = "openblas")]
mod blas;
mod combine;
mod measure;
mod memory;
mod ranks;
mod simd;
mod sketch;
mod sparse;
mod team;
#[cfg(test)]
mod tests;
mod tiles;
mod vectors;

pub(crate) use combine::Combination;
pub(crate) use measure::Measure;
pub(crate) use memory::Memory;
pub(crate) use ranks::{Ranks, Reduction};
pub(crate) use simd::Isa;
pub(crate) use sketch::{SKETCH_LEN, digest, mix, sketch};
pub(crate) use sparse::Sliced;
pub(crate) use team::Team;
pub(crate) use vectors::{Id, Vectors};
