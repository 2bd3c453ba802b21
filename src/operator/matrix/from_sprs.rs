//! Conversions from the matrices of [`sprs`].

use super::Matrix;
use super::formats::{Index, check_size};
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
