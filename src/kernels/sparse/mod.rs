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
//!
//! | Step | When | Files |
//! |---|---|---|
//! | `layout` | once for a pattern | with `diagonals`, `split` and `mirrors` |
//! | `survey` | for each set of values, before they are accepted | with `sums` and `extremes` |
//! | `fill` | after that | |
//! | `product` | in a solve | |

mod ahead;
mod diagonals;
mod extremes;
mod fill;
mod indices;
mod lanes;
pub(super) mod layout;
mod mirrors;
#[cfg(feature = "faer")]
pub(super) mod panels;
pub(super) mod product;
mod room;
mod split;
mod sums;
mod survey;
#[cfg(test)]
mod tests;

use crate::scalar::Scalar;
use mirrors::Mirrors;
use std::ops::Range;
use survey::Scratch;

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
    /// How many the compressed rows have.
    entries: usize,
    slices: Vec<Slice>,
    /// In the order of their rows.
    tails: Vec<Tail>,
    terms: Vec<Term>,
    columns: Vec<[u32; HEIGHT]>,
    /// Never empty, and with room for one more than there are terms. The first is zero.
    blocks: Vec<Block<T>>,
    /// For each term, the positions of its values in the compressed rows.
    sources: Vec<[u32; HEIGHT]>,
    mirrors: Mirrors,
    scratch: Scratch,
}

impl<T: Scalar> Sliced<T> {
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

    /// How many bytes of the matrix one product reads.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.slices)
            + size_of_val(&*self.tails)
            + size_of_val(&*self.terms)
            + size_of_val(&*self.columns)
            + size_of_val(&*self.blocks)
    }
}

/// Compressed rows whose columns rise strictly.
#[derive(Clone, Copy)]
struct Rows<'a> {
    start: &'a [u32],
    column: &'a [u32],
}

impl Rows<'_> {
    fn order(self) -> usize {
        self.start.len() - 1
    }

    /// Where the rows of a slice start and end. Those beyond the last are empty.
    #[inline(always)]
    fn bounds(self, first_row: usize) -> [u32; HEIGHT + 1] {
        if let Some(&bounds) = self.start[first_row..].first_chunk() {
            return bounds;
        }
        std::array::from_fn(|lane| self.start[self.order().min(first_row + lane)])
    }
}
