//! Puts values into a layout, and finds the blocks and the slices that are equal.

use super::ahead::Ahead;
use super::indices::fetch;
use super::{Block, HEIGHT, Sliced};
use crate::kernels::simd::Isa;
use crate::scalar::Scalar;
use bytemuck::cast_slice;
use pulp::{Simd, WithSimd};

/// 2⁶⁴ over the golden ratio. The high bits of a product with it are well mixed.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
/// The index of no block and of no slice.
const NONE: u32 = u32::MAX;

// To look for an equal block takes as long as to fetch and store it, so a fill that finds none
// gives up, and only samples.
/// After so many new blocks in a row, `Recent` has forgotten all earlier ones.
const PATIENCE: usize = 1024;
/// Each block that is shared pays for so many more looks.
const REWARD: usize = 64;
/// A sample spans several slices of a stencil, and takes a tenth of the terms.
const SAMPLE: usize = 48;
const SAMPLE_PERIOD: usize = 512;

impl<T: Scalar> Sliced<T> {
    /// Takes values in the order of the compressed rows that gave the layout. Allocates nothing.
    /// What it shares depends on the values before, but the bits of a product do not.
    pub(crate) fn fill(&mut self, value: &[T]) {
        assert_eq!(value.len(), self.entries);
        if Isa::widest().dispatch(Fill { a: self, value }) {
            self.link_twins();
        }
    }

    fn link_twins(&mut self) {
        let mut recent = Recent::new();
        for index in (0..self.slices.len()).rev() {
            let stencil = |index: usize| {
                self.terms[self.slices[index].diagonal_terms()]
                    .iter()
                    .map(move |term| (i64::from(term.at) - (index * HEIGHT) as i64, term.block))
            };
            let key = stencil(index).fold(0u64, |key, (offset, block)| {
                (key.rotate_left(23) ^ (offset << 32) as u64 ^ u64::from(block))
                    .wrapping_mul(SPREAD)
            });
            let next = std::mem::replace(recent.entry(key), index as u32) as usize;
            let is_twin = next != NONE as usize && stencil(next).eq(stencil(index));
            self.slices[index].twin = if is_twin { (next - index) as u32 } else { u32::MAX };
        }
    }
}

struct Fill<'a, T> {
    a: &'a mut Sliced<T>,
    value: &'a [T],
}

impl<T: Scalar> WithSimd for Fill<'_, T> {
    /// Whether any term has another block than before.
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> bool {
        let Self { a: Sliced { terms, sources, blocks, .. }, value } = self;
        let (mut recent, mut has_changed) = (Recent::new(), false);
        let was_shared = terms.len() > blocks.len() + blocks.len() / REWARD;
        let mut patience = if was_shared { PATIENCE } else { 0 };
        let mut ahead = Ahead::new(value, terms.len());
        blocks.truncate(1);
        for (index, (term, source)) in terms.iter_mut().zip(&*sources).enumerate() {
            ahead.step(value);
            let block = fetch(value, source, T::ZERO);
            // What was shared last time mostly still is.
            if !holds(blocks, term.block, &block) {
                let fresh = blocks.len() as u32;
                let mut own = fresh;
                if patience > 0 || index % SAMPLE_PERIOD < SAMPLE {
                    let known = recent.entry(digest(&block));
                    if !holds(blocks, *known, &block) {
                        *known = fresh;
                    }
                    own = *known;
                }
                has_changed |= std::mem::replace(&mut term.block, own) != own;
                if own == fresh {
                    blocks.push(Block(block));
                    patience = patience.saturating_sub(1);
                    continue;
                }
            }
            patience = PATIENCE.min(patience + REWARD);
        }
        has_changed
    }
}

/// Whether there is a block of this index, with these values.
#[inline(always)]
fn holds<T: Scalar>(blocks: &[Block<T>], index: u32, values: &[T; HEIGHT]) -> bool {
    let Some(Block(own)) = blocks.get(index as usize) else { return false };
    let (own, values): (&[f64], &[f64]) = (cast_slice(own), cast_slice(values));
    // With no jump for each lane.
    own.iter().zip(values).fold(true, |is_equal, (a, b)| is_equal & (a == b))
}

/// The hash NH of UMAC (RFC 4418), which has no chain of dependent steps.
#[inline(always)]
fn digest<T: Scalar>(block: &[T; HEIGHT]) -> u64 {
    let (mut sum, mut key) = (0u64, SPREAD);
    for part in cast_slice::<T, f64>(block) {
        key = key.rotate_left(23).wrapping_mul(SPREAD);
        let word = part.to_bits().wrapping_add(key);
        sum = sum.wrapping_add((word >> 32) * (word & 0xffff_ffff));
    }
    sum
}

/// A guess at where a key was last seen: a cache of (hash, index), in sets ordered by last use.
/// It is small, because sharing pays only while what is shared stays in the processor's cache.
/// With one entry to a set, two of a stencil's few dozen blocks would often evict each other.
struct Recent([Set; 256]);

#[derive(Clone, Copy)]
struct Set {
    hashes: [u32; 4],
    indices: [u32; 4],
}

impl Recent {
    #[inline(always)]
    fn new() -> Self {
        Self([Set { hashes: [0; _], indices: [NONE; _] }; _])
    }

    /// The index stored for this key, or rarely one that was stored for another, or `NONE`.
    #[inline(always)]
    fn entry(&mut self, key: u64) -> &mut u32 {
        let hash = (key.wrapping_mul(SPREAD) >> 32) as u32;
        let Set { hashes, indices } = &mut self.0[(hash >> 24) as usize];
        if hashes.iter().fold(false, |is_known, &own| is_known | (own == hash)) {
            let found = hashes.iter().position(|&own| own == hash).unwrap_or(0);
            for k in (0..3).rev().filter(|&k| k < found) {
                hashes.swap(k, k + 1);
                indices.swap(k, k + 1);
            }
        } else {
            *hashes = [hash, hashes[0], hashes[1], hashes[2]];
            *indices = [NONE, indices[0], indices[1], indices[2]];
        }
        &mut indices[0]
    }
}
