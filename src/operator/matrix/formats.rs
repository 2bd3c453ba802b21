//! The formats in which a matrix arrives, and the checks of their indices.

use super::Matrix;
use super::pattern::{Pattern, check_size};
use crate::error::{Error, Result};
use crate::scalar::Scalar;
use sprs::{CsMatBase, SpIndex, TriMatBase};
use std::ops::Deref;

/// The type of a matrix's indices: `i32`, `i64`, `isize`, or their unsigned twins.
pub trait Index: Integer {}

/// Users cannot name this trait, so it may change.
#[doc(hidden)]
pub trait Integer: Copy {
    fn widen(self) -> i128;
}

macro_rules! indices {
    ($($integer:ty),*) => {$(
        impl Index for $integer {}
        impl Integer for $integer {
            fn widen(self) -> i128 {
                self as i128
            }
        }
    )*};
}
indices!(i32, i64, isize, u32, u64, usize);

impl<T: Scalar> Matrix<T> {
    /// From compressed rows: row i has the entries from `row_start[i]` up to `row_start[i + 1]`.
    /// `row_start` and `column` count from `index_base`, which is 0 or 1.
    pub fn from_csr<I: Index>(
        n: usize,
        row_start: &[I],
        column: &[I],
        value: &[T],
        index_base: usize,
    ) -> Result<Self> {
        let frame = Frame::new::<T>(n, value.len(), index_base)?;
        let entries = frame.starts("row", row_start)?.zip(frame.indices("column", column)?);
        Self::new(Pattern::new(n, entries, index_base)?, value)
    }

    /// From compressed columns, as [`Matrix::from_csr`] with rows and columns exchanged.
    pub fn from_csc<I: Index>(
        n: usize,
        column_start: &[I],
        row: &[I],
        value: &[T],
        index_base: usize,
    ) -> Result<Self> {
        let frame = Frame::new::<T>(n, value.len(), index_base)?;
        let column = frame.starts("column", column_start)?;
        Self::new(Pattern::new(n, frame.indices("row", row)?.zip(column), index_base)?, value)
    }

    /// From a row, a column and a value for each entry. Indices count from `index_base`, 0 or 1.
    pub fn from_triplets<I: Index>(
        n: usize,
        row: &[I],
        column: &[I],
        value: &[T],
        index_base: usize,
    ) -> Result<Self> {
        let frame = Frame::new::<T>(n, value.len(), index_base)?;
        let entries = frame.indices("row", row)?.zip(frame.indices("column", column)?);
        Self::new(Pattern::new(n, entries, index_base)?, value)
    }
}

/// [`Matrix::set_values`] then takes values in the order of `data()`.
impl<T, I, P, Starts, Indices, Values> TryFrom<&CsMatBase<T, I, Starts, Indices, Values, P>>
    for Matrix<T>
where
    T: Scalar,
    I: SpIndex,
    P: SpIndex,
    Starts: Deref<Target = [P]>,
    Indices: Deref<Target = [I]>,
    Values: Deref<Target = [T]>,
{
    type Error = Error;

    fn try_from(a: &CsMatBase<T, I, Starts, Indices, Values, P>) -> Result<Self> {
        let n = square(a.shape())?;
        check_size::<T>(n, a.nnz())?;
        let (starts, indices, by_rows) = (a.indptr(), a.indices(), a.is_csr());
        let entries = (0..n).flat_map(|outer| {
            let inner = indices[starts.outer_inds_sz(outer)].iter().map(|inner| inner.index());
            inner.map(move |inner| if by_rows { (outer, inner) } else { (inner, outer) })
        });
        Self::new(Pattern::new(n, entries, 0)?, a.data())
    }
}

/// [`Matrix::set_values`] then takes values in the order of `data()`.
impl<T, I, Indices, Values> TryFrom<&TriMatBase<Indices, Values>> for Matrix<T>
where
    T: Scalar,
    I: SpIndex + Index,
    Indices: Deref<Target = [I]>,
    Values: Deref<Target = [T]>,
{
    type Error = Error;

    fn try_from(a: &TriMatBase<Indices, Values>) -> Result<Self> {
        Self::from_triplets(square(a.shape())?, a.row_inds(), a.col_inds(), a.data(), 0)
    }
}

fn square((rows, columns): (usize, usize)) -> Result<usize> {
    if rows != columns {
        return Err(Error::argument(format!("the matrix is {rows} by {columns}, not square")));
    }
    Ok(rows)
}

/// What the arrays of indices must agree with.
#[derive(Clone, Copy)]
struct Frame {
    n: usize,
    count: usize,
    base: usize,
}

impl Frame {
    fn new<T>(n: usize, count: usize, base: usize) -> Result<Self> {
        if base > 1 {
            return Err(Error::argument(format!("index_base is {base}, but must be 0 or 1")));
        }
        check_size::<T>(n, count)?;
        Ok(Self { n, count, base })
    }

    /// Each entry's row or column, counted from 0, out of an array that lists them.
    fn indices<I: Index>(
        self,
        axis: &str,
        indices: &[I],
    ) -> Result<impl Iterator<Item = usize> + Clone> {
        let Self { n, count, base } = self;
        if indices.len() != count {
            let message = format!("there are {} {axis} indices for {count} values", indices.len());
            return Err(Error::argument(message));
        }
        let range = base as i128..(n + base) as i128;
        if let Some(k) = indices.iter().position(|index| !range.contains(&index.widen())) {
            let (entry, index, last) = (k + base, indices[k].widen(), range.end - 1);
            return Err(Error::argument(format!(
                "entry {entry} has {axis} index {index}, outside {base} to {last}"
            )));
        }
        Ok(indices.iter().map(move |index| index.widen() as usize - base))
    }

    /// The same out of an array that tells where each row or column starts.
    fn starts<I: Index>(
        self,
        axis: &str,
        starts: &[I],
    ) -> Result<impl Iterator<Item = usize> + Clone> {
        let Self { n, count, base } = self;
        let refuse = |k: usize, cause: String| {
            let (k, start) = (k + base, starts[k].widen());
            Err(Error::argument(format!("{axis}_start[{k}] is {start}, but {cause}")))
        };
        if starts.len() != n + 1 {
            let message =
                format!("{axis}_start has length {}, but n + 1 is {}", starts.len(), n + 1);
            return Err(Error::argument(message));
        }
        if starts[0].widen() != base as i128 {
            return refuse(0, format!("index_base is {base}"));
        }
        if let Some(k) = starts.windows(2).position(|pair| pair[1].widen() < pair[0].widen()) {
            return refuse(
                k + 1,
                format!("must not fall below the {} before it", starts[k].widen()),
            );
        }
        if starts[n].widen() != (count + base) as i128 {
            return refuse(n, format!("there are {count} values"));
        }
        let lengths = starts.windows(2).map(|pair| (pair[1].widen() - pair[0].widen()) as usize);
        Ok(lengths.enumerate().flat_map(|(line, length)| std::iter::repeat_n(line, length)))
    }
}
