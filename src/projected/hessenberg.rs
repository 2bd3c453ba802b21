//! The matrix H of a Krylov relation, with the entry h below its last column.

use crate::error::{Error, Result, Status};
use crate::scalar::Scalar;

/// Each column is stored from its first entry that may be nonzero down to the subdiagonal.
pub(crate) struct Hessenberg<T> {
    entries: Vec<T>,
    ends: Vec<usize>,
}

impl<T> Default for Hessenberg<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), ends: Vec::new() }
    }
}

impl<T: Scalar> Hessenberg<T> {
    pub(crate) fn clear(&mut self) {
        self.entries.clear();
        self.ends.clear();
    }

    /// Adds a column, given down to its diagonal, and the entry below that.
    pub(crate) fn push(&mut self, column: &[T], below: T) -> Result<()> {
        if self.entries.try_reserve(column.len() + 1).and(self.ends.try_reserve(1)).is_err() {
            return Err(Error::new(Status::OutOfMemory, "cannot allocate memory for H"));
        }
        self.entries.extend_from_slice(column);
        self.entries.push(below);
        self.ends.push(self.entries.len());
        Ok(())
    }

    /// The number of columns, k.
    pub(crate) fn order(&self) -> usize {
        self.ends.len()
    }

    fn column(&self, j: usize) -> &[T] {
        &self.entries[if j == 0 { 0 } else { self.ends[j - 1] }..self.ends[j]]
    }

    /// Row k is the one below H.
    pub(crate) fn get(&self, i: usize, j: usize) -> T {
        let column = self.column(j);
        (i + column.len()).checked_sub(j + 2).and_then(|i| column.get(i)).map_or(T::ZERO, |&a| a)
    }

    /// |h|, the factor of the residual.
    pub(crate) fn below(&self) -> f64 {
        self.entries.last().map_or(0.0, |a| a.modulus())
    }

    /// Whether the columns from `first` on have nothing above the three diagonals.
    pub(crate) fn is_tridiagonal(&self, first: usize) -> bool {
        (first..self.order()).all(|j| self.column(j).len() <= 3)
    }

    /// The diagonal entry of column j, and the one that couples it to column j − 1 once H is
    /// scaled to be complex symmetric.
    pub(super) fn balanced(&self, j: usize) -> (T, num_complex::Complex64) {
        let (above, below) = match j {
            0 => (T::ZERO, T::ZERO),
            _ => (self.get(j - 1, j), self.get(j, j - 1)),
        };
        let size = above.modulus().max(below.modulus()).max(f64::MIN_POSITIVE);
        let product = above.over(size) * below.over(size);
        // The square root's larger part comes without cancellation, and gives the smaller.
        let larger = (0.5 * (product.modulus() + product.re().abs())).sqrt();
        let smaller = if larger > 0.0 { 0.5 * product.im() / larger } else { 0.0 };
        let (re, im) = if product.re() >= 0.0 { (larger, smaller) } else { (smaller, larger) };
        (self.get(j, j), num_complex::Complex64::new(re * size, im * size))
    }

    /// A bound on the 2-norm of the skew-Hermitian part.
    pub(crate) fn skewness(&self) -> f64 {
        let part = |i, j| (self.get(i, j) - self.get(j, i).conjugate()).modulus();
        let k = self.order();
        let band = if self.is_tridiagonal(0) { 1 } else { k };
        let row = |i: usize| (i.saturating_sub(band)..k.min(i + band + 1)).map(move |j| part(i, j));
        (0..k).map(|i| 0.5 * row(i).sum::<f64>()).fold(0.0, f64::max)
    }
}
