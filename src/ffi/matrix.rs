//! Handles that store their matrix.
#![allow(unused)]

use super::handle::{Handle, Kind, create, enter};
use super::pointers::{count, slice, untyped_slice};
use super::types::{PHIRT_FORMAT_CSC, PHIRT_FORMAT_CSR, PHIRT_FORMAT_TRIPLETS};
use crate::error::{Error, Result};
use crate::{Complex64, Solver};
use std::ffi::{c_int, c_void};

//BODY
fn unwired<T>() -> Result<T> {
    Err(Error::new(crate::Status::Internal, "stored matrices are not built yet"))
}
//END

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
    unsafe { create::<f64>(solver, unwired) }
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
    unsafe { create::<f64>(solver, unwired) }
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
    unsafe { create::<f64>(solver, unwired) }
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
    unsafe { create::<f64>(solver, unwired) }
}

/// Replaces the values of a stored matrix and keeps its pattern. `value` has the length and order
/// that it had at creation. After an error the matrix is unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dset_values(solver: *mut Handle, value: *const f64) -> c_int {
    unsafe { enter::<()>(solver, |_| unwired()) }
}

/// The complex twin of phirt_dset_values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zset_values(solver: *mut Handle, value: *const Complex64) -> c_int {
    unsafe { enter::<()>(solver, |_| unwired()) }
}
