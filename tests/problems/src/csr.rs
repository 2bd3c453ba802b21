//! A matrix in compressed rows, with the product that a typical caller writes.

use num_complex::Complex64;
use std::ops::{AddAssign, Mul, Sub};

/// `f64` or `Complex64`.
pub trait Entry:
    Copy + Default + AddAssign + Sub<Output = Self> + Mul<Output = Self> + Into<Complex64>
{
}

impl Entry for f64 {}
impl Entry for Complex64 {}

/// A square matrix, counted from 0. [`Csr::apply`] trusts the indices: change only `value`.
#[derive(Clone, Debug)]
pub struct Csr<T> {
    pub row_start: Vec<i32>,
    pub column: Vec<i32>,
    pub value: Vec<T>,
}

impl<T: Entry> Csr<T> {
    /// From (row, column, value) in any order. Duplicates add.
    pub fn from_triplets(n: usize, triplets: impl IntoIterator<Item = (usize, usize, T)>) -> Self {
        let mut triplets: Vec<_> = triplets.into_iter().collect();
        assert!(n.max(triplets.len()) <= i32::MAX as usize, "too large for 32-bit indices");
        triplets.sort_by_key(|&(i, j, _)| (i, j));
        let mut a = Self { row_start: vec![0; n + 1], column: Vec::new(), value: Vec::new() };
        for same in triplets.chunk_by(|p, q| (p.0, p.1) == (q.0, q.1)) {
            let (i, j, mut sum) = same[0];
            assert!(i < n && j < n, "entry ({i}, {j}) is outside a matrix of order {n}");
            same[1..].iter().for_each(|other| sum += other.2);
            a.row_start[i + 1] += 1;
            a.column.push(j as i32);
            a.value.push(sum);
        }
        for i in 0..n {
            a.row_start[i + 1] += a.row_start[i];
        }
        a
    }

    pub fn order(&self) -> usize {
        self.row_start.len() - 1
    }

    /// (row, column, value), row by row.
    pub fn triplets(&self) -> impl Iterator<Item = (usize, usize, T)> {
        self.row_start.windows(2).enumerate().flat_map(move |(i, row)| {
            (row[0] as usize..row[1] as usize)
                .map(move |k| (i, self.column[k] as usize, self.value[k]))
        })
    }

    /// The largest sum of moduli in a column.
    pub fn norm_1(&self) -> f64 {
        let mut sums = vec![0.0; self.order()];
        self.triplets().for_each(|(_, j, a)| sums[j] += a.into().norm());
        sums.into_iter().fold(0.0, f64::max)
    }

    /// y = A x by the textbook loop. It has no bounds checks, so that it costs what it does in C.
    #[inline(never)]
    pub fn apply(&self, x: &[T], y: &mut [T]) {
        assert!(x.len() == self.order() && y.len() == self.order());
        for (y, row) in y.iter_mut().zip(self.row_start.windows(2)) {
            let mut sum = T::default();
            for k in row[0] as usize..row[1] as usize {
                // SAFETY: `from_triplets` keeps k below the number of entries and columns below n.
                sum += unsafe {
                    let j = *self.column.get_unchecked(k) as usize;
                    *self.value.get_unchecked(k) * *x.get_unchecked(j)
                };
            }
            *y = sum;
        }
    }

    /// [`Csr::apply`] in the form that a solver takes.
    pub fn callback(&self) -> impl FnMut(&[T], &mut [T]) -> Result<(), i32> {
        |x, y| {
            self.apply(x, y);
            Ok(())
        }
    }
}
