//! A small Hessenberg matrix as its product with a vector wants it: rows in lines of eight numbers,
//! each with only the columns that reach it.
//!
//! The loops are plain ones, for [`Isa::run`](crate::kernels::Isa::run). They sum in index order, and
//! so have the same bits on every processor.

use super::Hessenberg;
use crate::error::{Result, try_reserve};
use crate::kernels::USUAL_DIM;
use crate::scalar::Scalar;
use bytemuck::{cast_slice, cast_slice_mut};

/// Eight real entries, or four complex ones.
pub(super) type Line = [f64; 8];

/// The lines of a vector of this length.
pub(super) fn lines<T: Scalar>(len: usize) -> usize {
    (len * T::PARTS).div_ceil(8)
}

/// sum += factor · line
#[inline(always)]
pub(super) fn add(sum: &mut Line, factor: f64, line: &Line) {
    *sum = std::array::from_fn(|i| sum[i] + factor * line[i]);
}

/// The sum of the squares.
#[inline(always)]
pub(super) fn square(x: &[Line]) -> f64 {
    let mut sums = [0.0; 4];
    for a in x {
        sums = std::array::from_fn(|i| sums[i] + (a[i] * a[i] + a[i + 4] * a[i + 4]));
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

pub(super) struct Band {
    /// For each line of rows, `width` columns from the one before its diagonal on.
    blocks: Vec<Line>,
    width: usize,
    order: usize,
}

impl Default for Band {
    fn default() -> Self {
        Self { blocks: Vec::with_capacity(USUAL_DIM * USUAL_DIM / 4), width: 0, order: 0 }
    }
}

impl Band {
    /// Makes it `factor` times H, or times H with a first row and column that `feed` its e₁.
    pub(super) fn set<T: Scalar>(
        &mut self,
        h: &Hessenberg<T>,
        feed: Option<f64>,
        factor: f64,
    ) -> Result<()> {
        let (border, height) = (usize::from(feed.is_some()), 8 / T::PARTS);
        self.order = border + h.order();
        self.width = if h.is_tridiagonal() { self.order.min(height + 2) } else { self.order };
        let (order, width, len) = (self.order, self.width, lines::<T>(self.order) * self.width);
        self.blocks.clear();
        try_reserve(&mut self.blocks, len, "the small problem")?;
        self.blocks.resize(len, [0.0; 8]);
        let entries: &mut [T] = cast_slice_mut(&mut self.blocks);
        let mut put = |i: usize, j: usize, entry: T| {
            let (line, first) = (i / height, (i - i % height).saturating_sub(1));
            entries[(line * width + j - first) * height + i % height] = entry.times(factor);
        };
        feed.into_iter().for_each(|feed| put(1, 0, feed.into()));
        for (j, column) in (border..).zip(h.columns()) {
            (j + 2 - column.len()..order).zip(column).for_each(|(i, &entry)| put(i, j, entry));
        }
        Ok(())
    }

    /// y = self · x
    #[inline(always)]
    pub(super) fn apply<T: Scalar>(&self, x: &[Line], y: &mut [Line]) {
        let x = &cast_slice::<_, T>(x)[..self.order];
        for (line, y) in y.iter_mut().enumerate() {
            let blocks = &self.blocks[line * self.width..][..self.width];
            let (mut by_re, mut by_im) = ([0.0; 8], [0.0; 8]);
            for (block, x) in blocks.iter().zip(&x[(line * 8 / T::PARTS).saturating_sub(1)..]) {
                add(&mut by_re, x.re(), block);
                if T::IS_COMPLEX {
                    add(&mut by_im, x.im(), block);
                }
            }
            let turned = |i: usize| {
                if i.is_multiple_of(2) { by_re[i] - by_im[i + 1] } else { by_re[i] + by_im[i - 1] }
            };
            *y = if T::IS_COMPLEX { std::array::from_fn(turned) } else { by_re };
        }
    }
}
