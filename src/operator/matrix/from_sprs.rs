//! Conversions from the matrices of [`sprs`].

use super::Matrix;
use super::formats::{Index, check_size, lines};
use super::pattern::Pattern;
use crate::error::{Error, Result};
use crate::scalar::Scalar;
use sprs::{CsMatBase, SpIndex, TriMatBase};
use std::ops::Deref;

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
        // Those of a view need not begin at 0.
        let raw = a.indptr().into_raw_storage();
        let starts = raw.iter().map(|start| start.index() - raw[0].index());
        let inner = a.indices().iter().map(|inner| inner.index());
        let pattern = match a.is_csr() {
            true => Pattern::from_rows(starts, inner, 0),
            false => Pattern::new(n, inner.zip(lines(starts)), 0),
        };
        Self::new(pattern?, a.data())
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
