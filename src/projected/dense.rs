//! Small dense matrices.
//!
//! Each entry of a product is summed in index order without fused multiply-adds, so the result has
//! the same bits for every instruction set. Ranks on different CPUs rely on that.

use crate::error::{Result, try_filled};
use crate::kernels::Isa;
use crate::scalar::Scalar;
use pulp::{Simd, WithSimd};
use std::ops::{Index, IndexMut};

/// Rows that one pass of a product keeps in registers. Columns are padded to a multiple of it.
const LANES: usize = 8;

/// A square matrix, stored by columns.
#[derive(Debug)]
pub(crate) struct Dense<T> {
    order: usize,
    stride: usize,
    entries: Vec<T>,
    isa: Isa,
}

impl<T: Scalar> Dense<T> {
    pub(crate) fn zeros(order: usize) -> Result<Self> {
        let stride = order.next_multiple_of(LANES);
        let entries = try_filled(T::ZERO, stride.saturating_mul(order), "a dense matrix")?;
        Ok(Self { order, stride, entries, isa: Isa::widest() })
    }

    pub(crate) fn from_fn(order: usize, entry: impl Fn(usize, usize) -> T) -> Result<Self> {
        let mut matrix = Self::zeros(order)?;
        for j in 0..order {
            for i in 0..order {
                matrix[(i, j)] = entry(i, j);
            }
        }
        Ok(matrix)
    }

    pub(crate) fn order(&self) -> usize {
        self.order
    }

    pub(crate) fn column(&self, j: usize) -> &[T] {
        &self.entries[j * self.stride..][..self.order]
    }

    /// The largest column sum of |re| + |im|, or NaN if there is one.
    pub(crate) fn norm(&self) -> f64 {
        let sum = |j| self.column(j).iter().map(|a| a.re().abs() + a.im().abs()).sum::<f64>();
        (0..self.order).map(sum).fold(0.0, |a, b| if b > a || b.is_nan() { b } else { a })
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.entries.copy_from_slice(&other.entries);
    }

    /// Gaussian elimination on the lower triangle of a Hermitian matrix, as far as the pivots are
    /// positive. Returns whether they all are.
    pub(super) fn eliminate_positive_definite(&mut self) -> bool {
        (0..self.order).all(|j| {
            let (done, rest) = self.entries.split_at_mut((j + 1) * self.stride);
            let column = &done[j * self.stride..][..self.order];
            for (l, later) in (j + 1..).zip(rest.chunks_exact_mut(self.stride)) {
                let factor = column[l].conjugate().over(column[j].re());
                later[l..].iter_mut().zip(&column[l..]).for_each(|(a, &b)| *a -= b * factor);
            }
            column[j].re() > 0.0
        })
    }

    /// self += factor · other
    pub(crate) fn add_scaled(&mut self, factor: f64, other: &Self) {
        self.entries.iter_mut().zip(&other.entries).for_each(|(a, b)| *a += b.times(factor));
    }

    pub(crate) fn add_to_diagonal(&mut self, shift: T) {
        (0..self.order).for_each(|i| self[(i, i)] += shift);
    }

    /// Drops entries so small that their products would be subnormal, which is very slow.
    pub(crate) fn flush_below(&mut self, size: f64) {
        let parts: &mut [f64] = bytemuck::cast_slice_mut(&mut self.entries);
        parts.iter_mut().for_each(|a| *a = if a.abs() < size { 0.0 } else { *a });
    }

    /// self · other. A large product skips the zeros of block lower triangular factors.
    pub(crate) fn product(&self, other: &Self) -> Result<Self> {
        let mut result = Self::zeros(self.order)?;
        let mut ends = Vec::new();
        if self.order > 4 * LANES {
            ends = try_filled(0, self.stride / LANES, "a dense matrix")?;
            for j in 0..self.order {
                ends[leading_zeros(self.column(j)) / LANES..].fill(j + 1);
            }
        }
        let (b, c) = (&other.entries, &mut result.entries);
        self.isa.dispatch(Product { a: self, ends: &ends, b, c });
        Ok(result)
    }

    /// The length of a vector for [`Self::apply`]: the order, and then zeros.
    pub(crate) fn padded_order(&self) -> usize {
        self.stride
    }

    /// y = self · x, for any number of padded vectors that lie one after the other.
    pub(crate) fn apply(&self, x: &[T], y: &mut [T]) {
        debug_assert!(x.len() == y.len() && x.len().is_multiple_of(self.stride.max(1)));
        self.isa.dispatch(Product { a: self, ends: &[], b: x, c: y });
    }
}

impl<T> Index<(usize, usize)> for Dense<T> {
    type Output = T;

    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.entries[j * self.stride + i]
    }
}

impl<T> IndexMut<(usize, usize)> for Dense<T> {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        &mut self.entries[j * self.stride + i]
    }
}

fn leading_zeros<T: Scalar>(column: &[T]) -> usize {
    column.iter().take_while(|&&a| a == T::ZERO).count()
}

struct Product<'a, T> {
    a: &'a Dense<T>,
    /// For each [`LANES`] rows of a, a column from which they are zero. Empty if not known.
    ends: &'a [usize],
    b: &'a [T],
    c: &'a mut [T],
}

impl<T: Scalar> WithSimd for Product<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { a, ends, b, c } = self;
        if a.order == 0 {
            return;
        }
        let (wide_b, rest_b) = b.split_at(b.len() - b.len() % (4 * a.stride));
        let (wide_c, rest_c) = c.split_at_mut(wide_b.len());
        for (b, c) in wide_b.chunks(4 * a.stride).zip(wide_c.chunks_mut(4 * a.stride)) {
            columns::<S, T, 4>(simd, a, ends, b, c);
        }
        for (b, c) in rest_b.chunks(a.stride).zip(rest_c.chunks_mut(a.stride)) {
            columns::<S, T, 1>(simd, a, ends, b, c);
        }
    }
}

/// c = a · b for `N` columns.
#[inline(always)]
fn columns<S: Simd, T: Scalar, const N: usize>(
    simd: S,
    a: &Dense<T>,
    ends: &[usize],
    b: &[T],
    c: &mut [T],
) {
    let height = a.stride * T::PARTS / S::F64_LANES;
    let (entries, _) = S::as_simd_f64s(bytemuck::cast_slice(&a.entries));
    let (c, _) = S::as_mut_simd_f64s(bytemuck::cast_slice_mut(c));
    let b: [&[T]; N] = std::array::from_fn(|j| &b[j * a.stride..][..a.order]);
    let start =
        if ends.is_empty() { 0 } else { b.map(leading_zeros).into_iter().min().unwrap_or(0) };
    for row in 0..height {
        let end = ends
            .get(row * S::F64_LANES / T::PARTS / LANES)
            .map_or(a.order, |&end| end.min(a.order));
        let mut by_re = [simd.splat_f64s(0.0); N];
        let mut by_im = by_re;
        for (l, column) in (start..end).zip(entries[start * height..].chunks_exact(height)) {
            for j in 0..N {
                let term = simd.mul_f64s(column[row], simd.splat_f64s(b[j][l].re()));
                by_re[j] = simd.add_f64s(by_re[j], term);
                if T::IS_COMPLEX {
                    let term = simd.mul_f64s(column[row], simd.splat_f64s(b[j][l].im()));
                    by_im[j] = simd.add_f64s(by_im[j], term);
                }
            }
        }
        for j in 0..N {
            if T::IS_COMPLEX {
                let times_i = simd.swap_re_im_c64s(simd.conj_c64s(bytemuck::cast(by_im[j])));
                by_re[j] = simd.add_f64s(by_re[j], bytemuck::cast(times_i));
            }
            c[j * height + row] = by_re[j];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check<T: Scalar>(order: usize) {
        // Block lower triangular, as a carried H is.
        let entry = |i: usize, j: usize| match j / 11 > i / 11 {
            true => T::ZERO,
            false => T::from_parts(((i * i + 3 * j) as f64).sin(), ((i + j * j) as f64).cos()),
        };
        let products = Isa::available().map(|isa| {
            let a = Dense { isa, ..Dense::from_fn(order, entry).unwrap() };
            a.product(&a).unwrap()
        });
        let products: Vec<_> = products.collect();
        assert!(products.iter().all(|product| product.entries == products[0].entries));
        for (i, j) in (0..order * order).map(|k| (k / order, k % order)) {
            let plain: T = (0..order).map(|l| entry(i, l) * entry(l, j)).sum();
            assert!((products[0][(i, j)] - plain).modulus() < 1e-13);
        }
    }

    #[test]
    fn a_product_has_the_same_bits_on_every_instruction_set() {
        for order in [1, 3, 8, 13, 33, 50] {
            check::<f64>(order);
            check::<num_complex::Complex64>(order);
        }
    }
}
