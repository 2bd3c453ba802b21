//! Handles that store their matrix.

use super::handle::{Handle, Kind, create, enter};
use super::pointers::{count, slice, untyped_slice};
use super::types::{PHIRT_FORMAT_CSC, PHIRT_FORMAT_CSR, PHIRT_FORMAT_TRIPLETS};
use crate::error::{Error, Result};
use crate::{Complex64, Index, Matrix, Solver};
use std::ffi::{c_int, c_void};

/// The arrays of a matrix, unchecked.
struct Arrays<T> {
    n: i64,
    format: c_int,
    entries: i64,
    first: *const c_void,
    second: *const c_void,
    value: *const T,
    index_base: c_int,
}

impl<T: Kind> Arrays<T> {
    /// `second_name` is the name of `second` in the function that was called.
    unsafe fn copy<I: Index>(&self, second_name: &str) -> Result<Matrix<T>> {
        let (n, entries) = (count(self.n, "n")?, count(self.entries, "entries")?);
        let base = count(self.index_base, "index_base")?;
        let first = |len| unsafe { untyped_slice::<I>(self.first, len, "first") };
        let second = unsafe { untyped_slice(self.second, entries, second_name) }?;
        let value = unsafe { slice(self.value, entries, "value") }?;
        match self.format {
            PHIRT_FORMAT_CSR => Matrix::from_csr(n, first(n + 1)?, second, value, base),
            PHIRT_FORMAT_CSC => Matrix::from_csc(n, first(n + 1)?, second, value, base),
            PHIRT_FORMAT_TRIPLETS => Matrix::from_triplets(n, first(entries)?, second, value, base),
            other => {
                Err(Error::argument(format!("format = {other} is not a PHIRT_FORMAT_ constant")))
            }
        }
    }

    unsafe fn create(&self, index_bytes: c_int, solver: *mut *mut Handle) -> c_int {
        unsafe {
            create(solver, || match index_bytes {
                4 => Solver::from_matrix(self.copy::<i32>("second")?),
                8 => Solver::from_matrix(self.copy::<i64>("second")?),
                _ => Err(Error::argument(format!("index_bytes = {index_bytes} must be 4 or 8"))),
            })
        }
    }
}

pub(super) unsafe fn from_csr<T: Kind>(
    n: i64,
    row_start: *const i32,
    column: *const i32,
    value: *const T,
    index_base: c_int,
) -> Result<Matrix<T>> {
    let rows = count(n, "n")?;
    let starts = unsafe { slice(row_start, rows + 1, "row_start") }?;
    // The arrays are not read if the starts are at fault: `Matrix` then names the start.
    let sound = starts[0] == index_base && starts.is_sorted();
    let entries = if sound { i64::from(starts[rows]) - i64::from(index_base) } else { 0 };
    let (format, first, second) = (PHIRT_FORMAT_CSR, row_start.cast(), column.cast());
    unsafe { Arrays { n, format, entries, first, second, value, index_base }.copy::<i32>("column") }
}

unsafe fn set_values<T: Kind>(solver: *mut Handle, value: *const T) -> c_int {
    unsafe {
        enter(solver, |any| {
            let matrix = T::select(any)?.matrix_mut();
            let matrix = matrix.ok_or_else(|| Error::argument("solver has no stored matrix"))?;
            matrix.set_values(slice(value, matrix.value_count(), "value")?)
        })
    }
}

/// Makes a handle from an n x n matrix in compressed rows, which it copies. Row i has the entries
/// from row_start[i] up to, but without, row_start[i + 1]. Starts and columns count from
/// index_base, 0 or 1. Rows may be unsorted or empty, and duplicates add.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dcreate_csr(
    n: i64,
    row_start: *const i32,
    column: *const i32,
    value: *const f64,
    index_base: c_int,
    solver: *mut *mut Handle,
) -> c_int {
    unsafe {
        create(solver, || Solver::from_matrix(from_csr(n, row_start, column, value, index_base)?))
    }
}

/// The complex twin of phirt_dcreate_csr.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zcreate_csr(
    n: i64,
    row_start: *const i32,
    column: *const i32,
    value: *const Complex64,
    index_base: c_int,
    solver: *mut *mut Handle,
) -> c_int {
    unsafe {
        create(solver, || Solver::from_matrix(from_csr(n, row_start, column, value, index_base)?))
    }
}

/// phirt_dcreate_csr for any format and index width. `format` is a PHIRT_FORMAT_ constant, which
/// says what `first` and `second` hold. They are arrays of int32_t if index_bytes is 4, and of
/// int64_t if it is 8. `entries` is the length of `second` and of `value`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dcreate_sparse(
    n: i64,
    format: c_int,
    entries: i64,
    first: *const c_void,
    second: *const c_void,
    index_bytes: c_int,
    value: *const f64,
    index_base: c_int,
    solver: *mut *mut Handle,
) -> c_int {
    let arrays = Arrays { n, format, entries, first, second, value, index_base };
    unsafe { arrays.create(index_bytes, solver) }
}

/// The complex twin of phirt_dcreate_sparse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zcreate_sparse(
    n: i64,
    format: c_int,
    entries: i64,
    first: *const c_void,
    second: *const c_void,
    index_bytes: c_int,
    value: *const Complex64,
    index_base: c_int,
    solver: *mut *mut Handle,
) -> c_int {
    let arrays = Arrays { n, format, entries, first, second, value, index_base };
    unsafe { arrays.create(index_bytes, solver) }
}

/// Replaces the values of a stored matrix and keeps its pattern. `value` has the length and order
/// that it had at creation. After an error the matrix is unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dset_values(solver: *mut Handle, value: *const f64) -> c_int {
    unsafe { set_values(solver, value) }
}

/// The complex twin of phirt_dset_values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zset_values(solver: *mut Handle, value: *const Complex64) -> c_int {
    unsafe { set_values(solver, value) }
}
