//! A sparse matrix laid out for SIMD, and its product with a vector.
//!
//! Rows go in slices of [`HEIGHT`]. A slice's product is a sum of terms, each a block of `HEIGHT`
//! values times as many entries of x. There are three kinds:
//!
//! | Term | Its values | Its entries of x |
//! |---|---|---|
//! | diagonal | one from each row, on one diagonal | one load, no column indices |
//! | gathered | one from each row | fetched one by one |
//! | tail | all from one row that is longer than its neighbours | fetched one by one |
//!
//! Gaps in a block hold zero and meet a real entry of x, so they add nothing while x is finite.
//! Equal blocks are stored once, which shrinks a stencil with constant coefficients into the cache.

mod layout;
mod product;
#[cfg(test)]
mod tests;

use crate::scalar::Scalar;
use std::ops::Range;

/// One 512-bit register of real entries. Taller slices have more gaps.
const HEIGHT: usize = 8;

/// Stands for a gap where the position of an entry is expected.
const GAP: u32 = u32::MAX;

/// Aligned, so that no load of it crosses a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block<T>([T; HEIGHT]);

#[derive(Clone, Copy)]
struct Term {
    /// For a diagonal, the first of `HEIGHT` columns. Otherwise an index into `Sliced::columns`.
    at: u32,
    /// An index into `Sliced::blocks`.
    block: u32,
}

/// Where each kind starts among the terms. The tails end where the next slice starts.
#[derive(Clone, Copy)]
struct Slice {
    diagonals: u32,
    gathered: u32,
    tails: u32,
}

struct Tail {
    row: u32,
    terms: Range<u32>,
}

/// The product checks no index. It relies on every column being below `order`, and on every other
/// index being within its vector.
pub(crate) struct Sliced<T> {
    order: usize,
    slices: Vec<Slice>,
    /// In the order of their rows.
    tails: Vec<Tail>,
    terms: Vec<Term>,
    columns: Vec<[u32; HEIGHT]>,
    /// Never empty, and with room for one more than there are terms. The first is zero.
    blocks: Vec<Block<T>>,
    /// For each term, the positions of its values in the compressed rows.
    sources: Vec<[u32; HEIGHT]>,
}

impl<T: Scalar> Sliced<T> {
    /// Takes values in the order of the compressed rows that gave the layout. Allocates nothing.
    pub(crate) fn fill(&mut self, value: &[T]) {
        /// Sharing pays only while the block stays in cache, so older ones may be forgotten.
        const REMEMBERED: usize = 1 << 10;
        let mut recent = [0; REMEMBERED];
        self.blocks.truncate(1);
        for (term, source) in self.terms.iter_mut().zip(&self.sources) {
            let block = source.map(|k| value.get(k as usize).copied().unwrap_or(T::ZERO));
            let known = &mut recent[(hash(&block) >> (u64::BITS - REMEMBERED.ilog2())) as usize];
            if self.blocks[*known as usize].0 != block {
                *known = self.blocks.len() as u32;
                self.blocks.push(Block(block));
            }
            term.block = *known;
        }
    }

    /// How many bytes of the matrix one product reads.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.slices)
            + size_of_val(&*self.tails)
            + size_of_val(&*self.terms)
            + size_of_val(&*self.columns)
            + size_of_val(&*self.blocks)
    }
}

/// Multiplicative hashing: the high bits are the good ones.
fn hash<T: Scalar>(block: &[T; HEIGHT]) -> u64 {
    /// 2⁶⁴ over the golden ratio.
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    let parts = bytemuck::cast_slice::<T, f64>(block).iter();
    parts.fold(0, |hash: u64, part| (hash.rotate_left(23) ^ part.to_bits()).wrapping_mul(SPREAD))
}
