//! The matrix H of a Krylov relation, with the entry h below its last column.

use super::Dense;
use crate::error::{Error, Result, Status};
use crate::kernels::{PerVector, USUAL_DIM};
use crate::scalar::Scalar;

/// Room to start with, so that a solve does not spend its time on growing lists.
pub(super) const USUAL_ENTRIES: usize = USUAL_DIM * (USUAL_DIM + 3) / 2;

/// Each column is stored from its first entry that may be nonzero down to the subdiagonal.
#[derive(Clone)]
pub(crate) struct Hessenberg<T> {
    entries: Vec<T>,
    ends: Vec<usize>,
}

impl<T> Default for Hessenberg<T> {
    fn default() -> Self {
        Self { entries: Vec::with_capacity(USUAL_ENTRIES), ends: Vec::with_capacity(USUAL_DIM) }
    }
}

impl<T: Scalar> Hessenberg<T> {
    /// Makes it a copy of `other`, in the memory that it has.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.entries.clone_from(&other.entries);
        self.ends.clone_from(&other.ends);
    }

    /// Keeps the first `order` columns.
    pub(crate) fn truncate(&mut self, order: usize) {
        self.ends.truncate(order);
        self.entries.truncate(self.ends.last().copied().unwrap_or(0));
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
    #[inline]
    pub(crate) fn order(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(super) fn column(&self, j: usize) -> &[T] {
        &self.entries[if j == 0 { 0 } else { self.ends[j - 1] }..self.ends[j]]
    }

    /// Row k is the one below H.
    #[inline]
    pub(crate) fn get(&self, i: usize, j: usize) -> T {
        let column = self.column(j);
        (i + column.len()).checked_sub(j + 2).and_then(|i| column.get(i)).map_or(T::ZERO, |&a| a)
    }

    /// Each column, down to the entry below its diagonal.
    #[inline]
    pub(super) fn columns(&self) -> impl Iterator<Item = &[T]> {
        let mut start = 0;
        self.ends.iter().map(move |&end| &self.entries[std::mem::replace(&mut start, end)..end])
    }

    /// H times `factor`, after `border` rows and columns of zeros.
    pub(super) fn to_dense(&self, border: usize, factor: f64) -> Result<Dense<T>> {
        let mut dense = Dense::empty();
        self.write_dense(border, factor, &mut dense).map(|()| dense)
    }

    /// The same, in the memory of `dense`.
    pub(super) fn write_dense(
        &self,
        border: usize,
        factor: f64,
        dense: &mut Dense<T>,
    ) -> Result<()> {
        dense.reshape(border + self.order(), border + self.order())?;
        for j in 0..self.order() {
            let column = self.column(j);
            let places = &mut dense.column_mut(border + j)[border + j + 2 - column.len()..];
            places.iter_mut().zip(column).for_each(|(place, a)| *place = a.times(factor));
        }
        Ok(())
    }

    /// The largest column sum of |re| + |im|, without h.
    pub(super) fn norm(&self) -> f64 {
        let sum = |column: &[T]| column.iter().map(|a| a.re().abs() + a.im().abs()).sum::<f64>();
        let own = |j: usize, column: &[T]| {
            sum(&column[..column.len() - usize::from(j + 1 == self.order())])
        };
        self.columns().enumerate().map(|(j, column)| own(j, column)).fold(0.0, f64::max)
    }

    /// The largest entry in column j that a Hermitian or skew-Hermitian A would not have made.
    pub(crate) fn defect(&self, j: usize) -> f64 {
        let [far @ .., above, _, _] = self.column(j) else { return 0.0 };
        let mismatch = (above.modulus() - self.get(j, j - 1).modulus()).abs();
        far.iter().map(|a| a.modulus()).fold(mismatch, f64::max)
    }

    /// |h|, the factor of the residual.
    #[inline]
    pub(crate) fn below(&self) -> f64 {
        self.entries.last().map_or(0.0, |a| a.modulus())
    }

    /// Whether there is nothing above the three diagonals.
    pub(crate) fn is_tridiagonal(&self) -> bool {
        self.columns().all(|column| column.len() <= 3)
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
        let (mut room, mut mirror) = (PerVector::from_elem(0.0, self.order()), T::ZERO);
        let sums = &mut room[..];
        for (j, column) in self.columns().enumerate() {
            let [above @ .., diagonal, below] = column else { continue };
            let mut own = 2.0 * diagonal.im().abs();
            for (sum, &a) in sums[..j].iter_mut().rev().zip(above.iter().rev()) {
                let part = (a - std::mem::replace(&mut mirror, T::ZERO)).modulus();
                (*sum, own) = (*sum + part, own + part);
            }
            (sums[j], mirror) = (own, below.conjugate());
        }
        0.5 * sums.iter().copied().fold(0.0, f64::max)
    }

    /// The logarithm of the factor by which the steps have raised the share of a mode with this
    /// rate. It is taken to oscillate as the first vector does, which is when it gains least.
    pub(crate) fn log_gain(&self, rate: f64) -> f64 {
        let point = T::from_parts(rate, self.get(0, 0).im());
        let (mut shares, mut gain) = (PerVector::new(), 0.0);
        shares.push(T::ONE);
        for j in 0..self.order() {
            let [column @ .., below] = self.column(j) else { continue };
            let known = column.iter().rev().zip(shares.iter().rev());
            let next = known.fold(point * shares[j], |sum, (&entry, &share)| sum - entry * share);
            let (size, length) = (next.modulus().max(f64::MIN_POSITIVE), below.modulus());
            if length == 0.0 {
                return f64::INFINITY;
            }
            // The shares that a later column can meet are kept relative to the latest.
            shares[j + 1 - column.len()..].iter_mut().for_each(|a| *a = a.times(length / size));
            shares.push(next.over(size) * below.conjugate().over(length));
            gain += libm::log(size) - libm::log(length);
        }
        gain
    }

    /// The largest entry of H − H*.
    pub(crate) fn asymmetry(&self) -> f64 {
        let pairs = (0..self.order()).flat_map(|j| (0..j + 1).map(move |i| (i, j)));
        let entries = pairs.map(|(i, j)| self.get(i, j) - self.get(j, i).conjugate());
        entries.map(T::modulus).fold(0.0, f64::max)
    }

    /// The logarithm of the product of the subdiagonal's moduli, h included.
    pub(super) fn log_subdiagonal(&self) -> f64 {
        let (mut sum, mut product) = (0.0, 1.0);
        for entry in self.ends.iter().map(|&end| self.entries[end - 1].modulus()) {
            (sum, product) = match product * entry {
                next if next.is_normal() => (sum, next),
                _ => (sum + libm::log(product), entry),
            };
        }
        sum + libm::log(product)
    }
}
