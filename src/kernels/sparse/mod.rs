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
//! Slices whose diagonal terms are then the same are twins, and share their loads of the blocks.

pub(super) mod layout;
#[cfg(feature = "faer")]
pub(super) mod panels;
pub(super) mod product;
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
    /// How many slices further on the next twin is, or `u32::MAX`.
    twin: u32,
}

impl Slice {
    fn diagonal_terms(&self) -> Range<usize> {
        self.diagonals as usize..self.gathered as usize
    }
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
        let mut recent = Recent::new();
        self.blocks.truncate(1);
        for (term, source) in self.terms.iter_mut().zip(&self.sources) {
            let block = source.map(|k| value.get(k as usize).copied().unwrap_or(T::ZERO));
            let known = recent.entry(bytemuck::cast_slice(&block).iter().map(|&x| f64::to_bits(x)));
            if self.blocks[*known as usize].0 != block {
                *known = self.blocks.len() as u32;
                self.blocks.push(Block(block));
            }
            term.block = *known;
        }
        self.link_twins();
    }

    /// The reverse of [`Self::fill`].
    pub(crate) fn copy_values(&self, value: &mut [T]) {
        for (term, source) in self.terms.iter().zip(&self.sources) {
            let entries = source.iter().zip(self.blocks[term.block as usize].0);
            entries.filter(|&(&k, _)| k != GAP).for_each(|(&k, entry)| value[k as usize] = entry);
        }
    }

    /// The value at this place of the compressed rows, which is in this row.
    #[cfg(feature = "faer")]
    pub(crate) fn value_at(&self, row: usize, place: usize) -> T {
        let first = self.slices[row / HEIGHT].diagonals as usize;
        let found =
            self.terms[first..].iter().zip(&self.sources[first..]).find_map(|(term, source)| {
                let lane = source.iter().position(|&k| k as usize == place)?;
                Some(self.blocks[term.block as usize].0[lane])
            });
        found.expect("each place is in a term")
    }

    fn link_twins(&mut self) {
        let mut recent = Recent::new();
        for index in (0..self.slices.len()).rev() {
            let stencil = |index: usize| {
                self.terms[self.slices[index].diagonal_terms()]
                    .iter()
                    .map(move |term| (i64::from(term.at) - (index * HEIGHT) as i64, term.block))
            };
            let key =
                stencil(index).map(|(offset, block)| (offset << 32) as u64 | u64::from(block));
            let next = std::mem::replace(recent.entry(key), index as u32) as usize;
            let is_twin = next > index && stencil(next).eq(stencil(index));
            self.slices[index].twin = if is_twin { (next - index) as u32 } else { u32::MAX };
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

/// A guess at where a key was last seen: a cache of (hash, index), in sets ordered by last use.
/// It is small, because sharing pays only while what is shared stays in the processor's cache.
/// With one entry to a set, two of a stencil's few dozen blocks would often evict each other.
struct Recent([[(u32, u32); 4]; 256]);

impl Recent {
    fn new() -> Self {
        Self([[(0, 0); _]; _])
    }

    /// The index stored for this key, or one that was stored for another, or 0.
    fn entry(&mut self, key: impl Iterator<Item = u64>) -> &mut u32 {
        /// 2⁶⁴ over the golden ratio. The high bits of a product with it are well mixed.
        const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
        let mix = |hash: u64, word: u64| (hash.rotate_left(23) ^ word).wrapping_mul(SPREAD);
        let hash = (mix(key.fold(0, mix), 0) >> 32) as u32;
        let set = &mut self.0[(hash >> 24) as usize];
        let found = set.iter().position(|entry| entry.0 == hash).unwrap_or(set.len() - 1);
        (0..found).rev().for_each(|k| set.swap(k, k + 1));
        set[0].0 = hash;
        &mut set[0].1
    }
}
