//! Every loop over n entries, and the one place where sums cross threads and ranks.

mod simd;
mod sparse;

pub(crate) use simd::Isa;
pub(crate) use sparse::Sliced;
