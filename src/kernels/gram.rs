//! The inner products of many vectors with each other, in one pass over them.

use super::simd::{Dot, has_many_registers, load, prefetch, weigh};
use super::table::Start;
use super::{Id, Table, Weights};
use crate::scalar::Scalar;
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// `f64` of each vector in one tile. The columns of a block stay in the first-level cache, and
/// two tiles of thirty vectors in the second.
const TILE: usize = 256;

/// Sets `sums` to this rank's share of ids[i]* ids[j], for each j from `first` on and, within
/// that, each i ≤ j. Nothing is scaled, so the norms must be of moderate size.
pub(crate) fn gram<T: Scalar>(table: &mut Table<T>, ids: &[Id], first: usize, sums: &mut Vec<T>) {
    let count = triangle(ids.len()).saturating_sub(triangle(first));
    sums.clear();
    sums.resize(count, T::ZERO);
    if count == 0 {
        return;
    }
    table.list_sources(ids);
    let (vectors, isa) = (&table.lists.starts[..], table.team.isa);
    let weights = table.weights().map(Weights::lanes);
    table.team.add_up(table.n, sums, |rows, sums| {
        let end = rows.end * T::PARTS;
        for start in (rows.start * T::PARTS..end).step_by(TILE) {
            let lanes = start..end.min(start + TILE);
            let ahead = TILE.min(end - lanes.end);
            if let Some(weights) = weights {
                isa.dispatch(Tile::<T, true>::new(vectors, weights, first, lanes, ahead, sums));
            } else {
                isa.dispatch(Tile::<T, false>::new(vectors, &[], first, lanes, ahead, sums));
            }
        }
    });
}

/// The number of sums in the columns before j.
fn triangle(j: usize) -> usize {
    j * (j + 1) / 2
}

/// `lanes`, and `ahead` more, lie within all of the vectors, and if `WEIGHTED` within the weights.
struct Tile<'a, T, const WEIGHTED: bool> {
    vectors: &'a [Start],
    weights: &'a [f64],
    first: usize,
    lanes: Range<usize>,
    ahead: usize,
    /// The vectors whose next tile is yet to be prefetched, and how many each block takes on.
    unasked: &'a [Start],
    share: usize,
    sums: &'a mut [T],
}

impl<T: Scalar, const WEIGHTED: bool> WithSimd for Tile<'_, T, WEIGHTED> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // The largest blocks whose sums and operands fit the registers.
        if const { has_many_registers::<S>() && !T::IS_COMPLEX } {
            self.sweep::<S, 5, 5>(simd)
        } else if const { has_many_registers::<S>() || !T::IS_COMPLEX } {
            self.sweep::<S, 4, 3>(simd)
        } else {
            self.sweep::<S, 2, 2>(simd)
        }
    }
}

impl<'a, T: Scalar, const WEIGHTED: bool> Tile<'a, T, WEIGHTED> {
    fn new(
        vectors: &'a [Start],
        weights: &'a [f64],
        first: usize,
        lanes: Range<usize>,
        ahead: usize,
        sums: &'a mut [T],
    ) -> Self {
        Self { vectors, weights, first, lanes, ahead, unasked: vectors, share: 0, sums }
    }

    /// All the sums, in blocks of up to `I` rows and `J` columns.
    #[inline(always)]
    fn sweep<S: Simd, const I: usize, const J: usize>(mut self, simd: S) {
        let (len, mut j) = (self.vectors.len(), self.first);
        if self.ahead > 0 {
            self.share = len.div_ceil(self.sums.len().div_ceil(I * J));
        }
        while j < len {
            // The shortest columns take the remainder.
            let width = (len - j - 1) % J + 1;
            match width {
                1 => self.columns::<S, I, 1>(simd, j),
                2 if const { J > 2 } => self.columns::<S, I, 2>(simd, j),
                3 if const { J > 3 } => self.columns::<S, I, 3>(simd, j),
                4 if const { J > 4 } => self.columns::<S, I, 4>(simd, j),
                _ => self.columns::<S, I, J>(simd, j),
            }
            j += width;
        }
    }

    #[inline(always)]
    fn columns<S: Simd, const I: usize, const J: usize>(&mut self, simd: S, j: usize) {
        self.block::<S, J, J, true>(simd, j, j);
        let mut i = 0;
        while i + I <= j {
            self.block::<S, I, J, false>(simd, i, j);
            i += I;
        }
        while const { I > 2 } && i + 2 <= j {
            self.block::<S, 2, J, false>(simd, i, j);
            i += 2;
        }
        if i < j {
            self.block::<S, 1, J, false>(simd, i, j);
        }
    }

    #[inline(always)]
    fn block<S: Simd, const I: usize, const J: usize, const DIAGONAL: bool>(
        &mut self,
        simd: S,
        row: usize,
        column: usize,
    ) {
        let rows: [Start; I] = std::array::from_fn(|i| self.vectors[row + i]);
        let columns: [Start; J] = std::array::from_fn(|j| self.vectors[column + j]);
        let asked;
        (asked, self.unasked) = self.unasked.split_at(self.share.min(self.unasked.len()));
        let mut dots = [[Dot::new(simd); I]; J];
        let (mut lane, end) = (self.lanes.start, self.lanes.end);
        if !asked.is_empty() {
            while lane + S::F64_LANES <= self.lanes.start + self.ahead {
                for vector in asked {
                    prefetch(vector.0.wrapping_add(lane + TILE));
                }
                self.register::<S, I, J, DIAGONAL, false>(
                    simd,
                    lane..end,
                    &rows,
                    &columns,
                    &mut dots,
                );
                lane += S::F64_LANES;
            }
        }
        while lane + S::F64_LANES <= end {
            self.register::<S, I, J, DIAGONAL, false>(simd, lane..end, &rows, &columns, &mut dots);
            lane += S::F64_LANES;
        }
        if lane < end {
            self.register::<S, I, J, DIAGONAL, true>(simd, lane..end, &rows, &columns, &mut dots);
        }
        let mut totals = [[T::ZERO; I]; J];
        for j in 0..J {
            for i in 0..I {
                totals[j][i] = dots[j][i].total(simd);
            }
        }
        for (j, totals) in totals.iter().enumerate() {
            let sums = &mut self.sums[triangle(column + j) - triangle(self.first) + row..];
            let sums = &mut sums[..if DIAGONAL { j + 1 } else { I }];
            sums.iter_mut().zip(totals).for_each(|(sum, &total)| *sum += total);
        }
    }

    /// Adds the products in the first register of `lanes`.
    #[inline(always)]
    fn register<
        S: Simd,
        const I: usize,
        const J: usize,
        const DIAGONAL: bool,
        const PARTIAL: bool,
    >(
        &self,
        simd: S,
        lanes: Range<usize>,
        rows: &[Start; I],
        columns: &[Start; J],
        dots: &mut [[Dot<S>; I]; J],
    ) {
        let mut x = [simd.splat_f64s(0.0); J];
        // SAFETY: `block` stays within the tile.
        unsafe {
            for j in 0..J {
                x[j] = load::<S, PARTIAL>(simd, columns[j].0.add(lanes.start), lanes.len());
            }
            let plain = x;
            for x in &mut x {
                *x =
                    weigh::<S, WEIGHTED, PARTIAL>(simd, *x, self.weights, lanes.start, lanes.len());
            }
            for i in 0..I {
                let q = if DIAGONAL {
                    plain[i]
                } else {
                    load::<S, PARTIAL>(simd, rows[i].0.add(lanes.start), lanes.len())
                };
                for j in 0..J {
                    if !DIAGONAL || i <= j {
                        dots[j][i].add::<T>(simd, q, x[j]);
                    }
                }
            }
        }
    }
}
