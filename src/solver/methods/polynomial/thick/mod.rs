//! Long cycles that keep a few Schur vectors from block to block.

mod cycle;
mod policy;

pub(super) use policy::{ThickPolicy, suits_short_blocks};
