//! Weights and mass matrices.

use super::callbacks::{self, Matvec, phirt_dmatvec, phirt_zmatvec};
use super::handle::{Handle, Kind, enter, on_arrays};
use super::matrix::from_csr;
use super::pointers::slice;
use crate::Complex64;
use std::ffi::{c_int, c_void};

unsafe fn set_mass<T: Kind>(solver: *mut Handle, matvec: Matvec<T>, ctx: *mut c_void) -> c_int {
    unsafe {
        enter(solver, |any| {
            let solver = T::select(any)?;
            match matvec {
                Some(_) => solver.set_mass(callbacks::matvec(matvec, ctx)?),
                None => solver.clear_mass(),
            }
            Ok(())
        })
    }
}

unsafe fn set_mass_csr<T: Kind>(
    solver: *mut Handle,
    row_start: *const i32,
    column: *const i32,
    value: *const T,
    index_base: c_int,
) -> c_int {
    unsafe {
        enter(solver, |any| {
            let solver = T::select(any)?;
            let n = solver.order() as i64;
            solver.set_mass_matrix(from_csr(n, row_start, column, value, index_base)?)
        })
    }
}

/// Makes inner products sum_i weights[i] conj(x[i]) y[i]. The tolerances, the report and a growth
/// bound then hold in that norm. The n weights are positive and finite, and are copied; with a
/// reduction they are this rank's slice. They are not used while there is a mass matrix. NULL
/// removes them. After an error the weights are unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_set_weights(solver: *mut Handle, weights: *const f64) -> c_int {
    unsafe {
        enter(solver, |any| {
            on_arrays!(any, solver => {
                if weights.is_null() {
                    solver.clear_weights();
                    return Ok(());
                }
                solver.set_weights(slice(weights, solver.order(), "weights")?)
            })
        })
    }
}

/// Makes the equation M w' = A w + u, for the M that `matvec` applies. The tolerances, the report
/// and a growth bound then hold in M's norm. M is Hermitian and positive definite: a solve that
/// finds otherwise gives PHIRT_ERROR_ARGUMENT. The handle keeps five more vectors, and one for each
/// column of u. NULL removes the mass matrix, also a stored one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dset_mass(
    solver: *mut Handle,
    matvec: phirt_dmatvec,
    ctx: *mut c_void,
) -> c_int {
    unsafe { set_mass(solver, matvec, ctx) }
}

/// The complex twin of phirt_dset_mass.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zset_mass(
    solver: *mut Handle,
    matvec: phirt_zmatvec,
    ctx: *mut c_void,
) -> c_int {
    unsafe { set_mass(solver, matvec, ctx) }
}

/// phirt_dset_mass for a matrix given as to phirt_dcreate_csr, with both triangles, which it
/// copies. A may be a callback, but the handle takes no reduction. An M that is not Hermitian, or
/// whose diagonal is not positive, is refused here. After an error the mass matrix is unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_dset_mass_csr(
    solver: *mut Handle,
    row_start: *const i32,
    column: *const i32,
    value: *const f64,
    index_base: c_int,
) -> c_int {
    unsafe { set_mass_csr(solver, row_start, column, value, index_base) }
}

/// The complex twin of phirt_dset_mass_csr.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phirt_zset_mass_csr(
    solver: *mut Handle,
    row_start: *const i32,
    column: *const i32,
    value: *const Complex64,
    index_base: c_int,
) -> c_int {
    unsafe { set_mass_csr(solver, row_start, column, value, index_base) }
}
