//! Every loop over n entries, and the one place where sums cross threads and ranks.

mod aligned;
#[cfg(feature = "openblas")]
mod blas;
mod combine;
mod gram;
mod lists;
mod measure;
mod memory;
mod product;
mod random;
mod ranks;
mod simd;
mod sparse;
mod sum;
mod table;
mod team;
#[cfg(test)]
mod tests;
mod tiles;
mod weights;

pub(crate) use aligned::{Aligned, CACHE_LINE};
pub(crate) use combine::{Combination, assign, clear, combine, copy};
pub(crate) use gram::gram;
pub(crate) use lists::{Few, PerVector, USUAL_DIM, reserve_few};
pub(crate) use measure::{Measure, measure};
pub(crate) use memory::Memory;
pub(crate) use product::Product;
pub(crate) use random::{digest, mix, randomise, randomise_complex};
pub(crate) use ranks::{Census, Ranks, Reduction};
pub(crate) use simd::Isa;
pub(crate) use sparse::Sliced;
pub(crate) use sparse::layout::lay_out;
#[cfg(feature = "faer")]
pub(crate) use sparse::panels::{Panel, empty_factor};
pub(crate) use sparse::product::apply_rows;
pub(crate) use table::{Id, Table};
pub(crate) use team::Team;
pub(crate) use weights::{Weights, weighted_norm};
