//! Small dense matrices.
//!
//! Unless a product is asked to be fused, each entry is summed in index order without fused
//! multiply-adds, and has the same bits for every instruction set. Ranks on different CPUs rely on
//! that.

use crate::error::Result;
use crate::kernels::{Aligned, CACHE_LINE, Isa, Product};
use crate::scalar::Scalar;
use std::ops::{Index, IndexMut};

/// Products from this order on take most of the time of a solve.
const LARGE: usize = 64;

/// A matrix, stored by columns. Zeros pad each to whole cache lines.
#[derive(Debug)]
pub(crate) struct Dense<T> {
    rows: usize,
    columns: usize,
    stride: usize,
    entries: Aligned<T>,
    isa: Isa,
}

impl<T: Scalar> Dense<T> {
    /// A matrix of zeros.
    pub(crate) fn shaped(rows: usize, columns: usize) -> Result<Self> {
        let mut matrix = Self::empty();
        matrix.reshape(rows, columns).map(|()| matrix)
    }

    /// A matrix without entries or memory.
    pub(super) fn empty() -> Self {
        Self { rows: 0, columns: 0, stride: 0, entries: Aligned::empty(), isa: Isa::Portable }
    }

    /// Makes it a matrix of zeros, in the memory that it has.
    pub(super) fn reshape(&mut self, rows: usize, columns: usize) -> Result<()> {
        let stride = rows.next_multiple_of(CACHE_LINE / size_of::<T>());
        self.entries.set_zeros(stride.saturating_mul(columns))?;
        (self.rows, self.columns, self.stride) = (rows, columns, stride);
        self.isa = if rows < LARGE { Isa::gentle() } else { Isa::widest() };
        Ok(())
    }

    pub(crate) fn shaped_fn(
        rows: usize,
        columns: usize,
        entry: impl Fn(usize, usize) -> T,
    ) -> Result<Self> {
        let mut matrix = Self::shaped(rows, columns)?;
        for j in 0..columns {
            matrix.column_mut(j).iter_mut().enumerate().for_each(|(i, a)| *a = entry(i, j));
        }
        Ok(matrix)
    }

    pub(crate) fn zeros(order: usize) -> Result<Self> {
        Self::shaped(order, order)
    }

    pub(crate) fn from_fn(order: usize, entry: impl Fn(usize, usize) -> T) -> Result<Self> {
        Self::shaped_fn(order, order, entry)
    }

    /// A matrix without entries or memory, to receive a product.
    pub(crate) fn blank(&self) -> Self {
        Self { rows: 0, columns: 0, stride: 0, entries: Aligned::empty(), isa: self.isa }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    /// Of a square matrix.
    pub(crate) fn order(&self) -> usize {
        assert_eq!(self.rows(), self.columns());
        self.rows
    }

    pub(crate) fn column(&self, j: usize) -> &[T] {
        &self.entries[j * self.stride..][..self.rows]
    }

    pub(crate) fn column_mut(&mut self, j: usize) -> &mut [T] {
        &mut self.entries[j * self.stride..][..self.rows]
    }

    /// The squared norm of a column.
    pub(super) fn square(&self, j: usize) -> f64 {
        super::band::square(bytemuck::cast_slice(&self.entries[j * self.stride..][..self.stride]))
    }

    /// The largest column sum of |re| + |im|, or NaN if there is one.
    pub(crate) fn norm(&self) -> f64 {
        let sum = |j: usize| {
            let parts: &[f64] =
                bytemuck::cast_slice(&self.entries[j * self.stride..][..self.stride]);
            let mut sums = [0.0; CACHE_LINE / size_of::<f64>()];
            for line in parts.chunks_exact(sums.len()) {
                sums.iter_mut().zip(line).for_each(|(sum, a)| *sum += a.abs());
            }
            sums.iter().sum::<f64>()
        };
        (0..self.columns).map(sum).fold(0.0, |a, b| if b > a || b.is_nan() { b } else { a })
    }

    pub(crate) fn add_to_diagonal(&mut self, shift: T) {
        (0..self.order()).for_each(|i| self[(i, i)] += shift);
    }

    /// Drops entries so small that their products would be subnormal, which is very slow.
    pub(crate) fn flush_below(&mut self, size: f64) {
        let parts: &mut [f64] = bytemuck::cast_slice_mut(&mut self.entries);
        parts.iter_mut().for_each(|a| *a = if a.abs() < size { 0.0 } else { *a });
    }

    /// self · other
    pub(crate) fn product(&self, other: &Self) -> Result<Self> {
        let mut result = self.blank();
        result.set_product::<false, 0>(self, other, [])?;
        Ok(result)
    }

    /// self · other + factor · addend
    pub(super) fn product_plus(&self, other: &Self, addend: (f64, &Self)) -> Result<Self> {
        let mut result = self.blank();
        result.set_product::<false, 1>(self, other, [addend])?;
        Ok(result)
    }

    /// self = a · b + Σ factor · addend, in the memory that it has. The bits of a `FUSED` product
    /// depend on the processor.
    pub(crate) fn set_product<const FUSED: bool, const N: usize>(
        &mut self,
        a: &Self,
        b: &Self,
        addends: [(f64, &Self); N],
    ) -> Result<()> {
        assert_eq!(a.columns, b.rows);
        let addends = &addends.map(|(factor, addend)| (factor, &*addend.entries));
        let product = Product::<T, FUSED> {
            a: &a.entries,
            b: &b.entries,
            addends,
            rows: a.stride,
            depth: a.columns,
            columns: b.columns,
            b_stride: b.stride,
        };
        product.replace(a.isa, &mut self.entries)?;
        (self.rows, self.columns, self.stride, self.isa) = (a.rows, b.columns, a.stride, a.isa);
        Ok(())
    }

    /// self = Σ factor · term, for at least one term, in the memory that it has.
    pub(super) fn set_sum<const N: usize>(&mut self, terms: [(f64, &Self); N]) -> Result<()> {
        let &Self { rows, columns, stride, isa, .. } = terms[0].1;
        let addends = &terms.map(|(factor, term)| (factor, &*term.entries));
        Product::<T, false> {
            a: &[],
            b: &[],
            addends,
            rows: stride,
            depth: 0,
            columns,
            b_stride: 0,
        }
        .replace(isa, &mut self.entries)?;
        (self.rows, self.columns, self.stride, self.isa) = (rows, columns, stride, isa);
        Ok(())
    }

    /// The length of a result of [`Self::apply`]: the rows, and then zeros.
    pub(crate) fn padded_order(&self) -> usize {
        self.stride
    }

    /// y = self · x, where y is padded and x may be.
    #[inline]
    pub(crate) fn apply(&self, x: &[T], y: &mut [T]) {
        let (a, rows, depth) = (&*self.entries, self.stride, self.columns);
        Product::<T, false> { a, b: x, addends: &[], rows, depth, columns: 1, b_stride: depth }
            .write_vector(self.isa, y);
    }
}

impl<T: Scalar> Clone for Dense<T> {
    fn clone(&self) -> Self {
        Self { entries: self.entries.clone(), ..*self }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn entry<T: Scalar>(i: usize, j: usize) -> T {
        T::from_parts(((i * i + 3 * j) as f64).sin(), ((i + j * j) as f64).cos())
    }

    fn check<T: Scalar>(rows: usize, depth: usize, columns: usize) {
        let matrix = |rows, columns| Dense::<T>::shaped_fn(rows, columns, entry).unwrap();
        let (a, b, c) = (matrix(rows, depth), matrix(depth, columns), matrix(rows, columns));
        let plain = Dense::shaped_fn(rows, columns, |i, j| {
            let by = |part: fn(T) -> f64| {
                (0..depth).map(|l| a[(i, l)].times(part(b[(l, j)]))).sum::<T>()
            };
            by(T::re) + T::from_parts(-by(T::im).im(), by(T::im).re())
        })
        .unwrap();
        let shifted = |i, j| plain[(i, j)] + c[(i, j)].times(0.3);
        let shifted = Dense::shaped_fn(rows, columns, shifted).unwrap();
        for isa in Isa::available() {
            let a = Dense { isa, ..a.clone() };
            let mut product = a.product(&b).unwrap();
            assert_eq!((product.rows(), product.columns()), (rows, columns));
            assert_eq!(*product.entries, *plain.entries);
            for j in 0..columns {
                let mut y = vec![T::ONE; a.padded_order()];
                a.apply(b.column(j), &mut y);
                assert_eq!(y, plain.entries[j * y.len()..][..y.len()]);
            }
            product.set_product::<false, 1>(&a, &b, [(0.3, &c)]).unwrap();
            assert_eq!(*product.entries, *shifted.entries);
            product.set_product::<true, 1>(&a, &b, [(0.3, &c)]).unwrap();
            let mut difference = a.blank();
            difference.set_sum([(1.0, &product), (-1.0, &shifted)]).unwrap();
            assert!(difference.norm() < 1e-11);
        }
    }

    #[test]
    fn a_product_has_the_bits_of_a_plain_loop_on_every_instruction_set() {
        for rows in [0, 1, 3, 8, 13, 20, 32, 33, 48, 50, 101] {
            for (depth, columns) in [(0, 2), (3, 0), (1, 1), (rows, rows), (16, 23), (211, 11)] {
                check::<f64>(rows, depth, columns);
                check::<num_complex::Complex64>(rows, depth, columns);
            }
        }
    }
}
