//! Every loop over n entries, and the one place where sums cross threads and ranks.

mod simd;

pub(crate) use simd::Isa;
