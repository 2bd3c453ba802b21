//! A sparse matrix that the library stores, and multiplies by itself.

mod formats;
mod pattern;

pub use formats::Index;

use crate::error::Result;
use crate::kernels::{Isa, Sliced};
use crate::scalar::Scalar;
use pattern::Pattern;
use std::fmt;

/// A square sparse matrix, copied into a layout made for SIMD.
///
/// It is made from compressed rows, compressed columns or triplets, or with `try_from` from a
/// reference to an [`sprs`] matrix or view. Entries may come in any order within their row or
/// column, duplicates add, and rows may be empty. The order and the number of entries are each
/// below 2³² − 1. An error names the entry at fault, counted from the index base.
///
/// ```
/// # fn main() -> Result<(), phirt::Error> {
/// let mut a = phirt::Matrix::from_csr(2, &[0, 2, 3], &[0, 1, 1], &[-1.0, 0.5, -2.0], 0)?;
/// a.set_values(&[-3.0, 0.5, -4.0])?;
/// assert_eq!(a.order(), 2);
/// # Ok(())
/// # }
/// ```
pub struct Matrix<T: Scalar> {
    pattern: Pattern,
    sliced: Sliced<T>,
}

impl<T: Scalar> Matrix<T> {
    fn new(pattern: Pattern, value: &[T]) -> Result<Self> {
        let sliced = Sliced::new(&pattern.row_start, &pattern.column)?;
        let mut matrix = Self { pattern, sliced };
        matrix.set_values(value)?;
        Ok(matrix)
    }

    /// Replaces the values, given in the same order as at creation, and keeps the layout.
    /// After an error the matrix is unchanged.
    pub fn set_values(&mut self, value: &[T]) -> Result<()> {
        let merged = self.pattern.merge(value)?;
        self.sliced.fill(&merged);
        Ok(())
    }

    /// The number of rows, and of columns.
    pub fn order(&self) -> usize {
        self.pattern.order()
    }

    /// The length that `set_values` expects.
    pub(crate) fn value_count(&self) -> usize {
        self.pattern.given_count()
    }

    /// Sets y to the rows of A x from `first_row`, a multiple of 64, on. The bits do not depend on
    /// how the rows are divided among calls. An entry of x that is not finite may spoil any row.
    pub(crate) fn apply_rows(&self, isa: Isa, first_row: usize, x: &[T], y: &mut [T]) {
        self.sliced.apply_rows(isa, first_row, x, y);
    }
}

impl<T: Scalar> fmt::Debug for Matrix<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matrix")
            .field("order", &self.order())
            .field("values", &self.value_count())
            .field("bytes_read_by_a_product", &self.sliced.bytes())
            .finish_non_exhaustive()
    }
}
