//! The factor R of a Gram matrix W*W = R*R, a column at a time. W R⁻¹ is orthonormal.

use super::Hessenberg;
use super::hessenberg::USUAL_ENTRIES;
use crate::error::Result;
use crate::kernels::PerVector;
use crate::scalar::{Scalar, dot};

/// The upper triangle, by columns.
#[derive(Clone)]
pub(crate) struct Cholesky<T> {
    entries: Vec<T>,
    order: usize,
}

/// Without columns or memory.
impl<T> Default for Cholesky<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), order: 0 }
    }
}

impl<T: Scalar> Cholesky<T> {
    pub(crate) fn identity(order: usize) -> Self {
        let mut factor = Self { entries: Vec::with_capacity(USUAL_ENTRIES), order: 0 };
        (0..order).for_each(|_| factor.push_orthogonal(1.0));
        factor
    }

    /// Makes it a copy of `other`, in the memory that it has.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.entries.clone_from(&other.entries);
        self.order = other.order;
    }

    pub(crate) fn order(&self) -> usize {
        self.order
    }

    pub(crate) fn column(&self, j: usize) -> &[T] {
        &self.entries[j * (j + 1) / 2..][..=j]
    }

    /// Keeps at most the first `order` columns.
    pub(crate) fn truncate(&mut self, order: usize) {
        self.order = self.order.min(order);
        self.entries.truncate(self.order * (self.order + 1) / 2);
    }

    /// Adds a vector of norm near 1, given its inner products with those before it and itself. One
    /// that depends on the others gets a pivot at the level of rounding errors.
    pub(crate) fn push(&mut self, products: impl IntoIterator<Item = T>) {
        let start = self.entries.len();
        self.entries.extend(products);
        let (known, column) = self.entries.split_at_mut(start);
        let (above, pivot) = column.split_at_mut(self.order);
        solve_adjoint(known, above);
        let left = pivot[0].re() - dot(above, above).re();
        pivot[0] = T::from(left.max(f64::EPSILON).sqrt());
        self.order += 1;
    }

    /// Adds a vector with this squared norm that is orthogonal to those before it.
    pub(crate) fn push_orthogonal(&mut self, square: f64) {
        self.entries.resize(self.entries.len() + self.order, T::ZERO);
        self.entries.push(T::from(square.sqrt()));
        self.order += 1;
    }

    /// x ← R⁻* x, for the leading part of R that has x's length.
    pub(crate) fn solve_adjoint(&self, x: &mut [T]) {
        solve_adjoint(&self.entries, x);
    }

    /// x ← R⁻¹ x, likewise.
    pub(crate) fn solve(&self, x: &mut [T]) {
        for j in (0..x.len()).rev() {
            let (column, (above, rest)) = (self.column(j), x.split_at_mut(j));
            let entry = rest[0].times(1.0 / column[j].re());
            rest[0] = entry;
            above.iter_mut().zip(column).for_each(|(x, &r)| *x -= r * entry);
        }
    }

    /// Sets `result` to R H R⁻¹: the matrix of the same relation for W R⁻¹. R has one column more
    /// than H.
    pub(crate) fn transform(&self, h: &Hessenberg<T>, result: &mut Hessenberg<T>) -> Result<()> {
        result.truncate(0);
        let mut room = PerVector::from_elem(T::ZERO, h.order() + 1);
        for j in 0..h.order() {
            let sum = &mut room[..j + 2];
            sum.fill(T::ZERO);
            for (i, &a) in (0..j + 2).rev().zip(h.column(j).iter().rev()) {
                sum.iter_mut().zip(self.column(i)).for_each(|(sum, &r)| *sum += r * a);
            }
            for (i, &r) in self.column(j)[..j].iter().enumerate() {
                sum.iter_mut().zip(result.column(i)).for_each(|(sum, &a)| *sum -= r * a);
            }
            let inverse = 1.0 / self.column(j)[j].re();
            sum.iter_mut().for_each(|sum| *sum = sum.times(inverse));
            result.push(&sum[..=j], sum[j + 1])?;
        }
        Ok(())
    }
}

#[inline]
fn solve_adjoint<T: Scalar>(mut entries: &[T], x: &mut [T]) {
    for j in 0..x.len() {
        let column;
        (column, entries) = entries.split_at(j + 1);
        let (known, own) = (column[..j].iter().zip(&x[..j]), x[j]);
        x[j] = known.fold(own, |sum, (r, &x)| sum - r.conjugate() * x).times(1.0 / column[j].re());
    }
}
