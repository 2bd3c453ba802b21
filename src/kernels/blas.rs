//! The inner products with the basis, V* x, through OpenBLAS.
//!
//! V c stays with our kernels. BLAS rounds the last rows of a block unlike the others, which would
//! break the symmetries of v, and so feed modes that the exact solution never enters.

use super::{Id, Table};
use crate::scalar::Scalar;
use bytemuck::{cast_slice, cast_slice_mut};
use cblas::{Layout, Transpose};
use num_complex::Complex64;
use openblas_src as _;

/// Successive slots, as the columns of a matrix.
struct Columns<'a, T> {
    entries: &'a [T],
    rows: i32,
    count: i32,
    stride: i32,
}

impl<T: Scalar> Columns<'_, T> {
    /// Sets every second entry of y, to V* x.
    fn project(&self, x: &[T], y: &mut [T]) {
        let &Self { entries, rows, count, stride } = self;
        assert!(y.len() + 1 >= 2 * count as usize);
        let (layout, adjoint) = (Layout::ColumnMajor, Transpose::Conjugate);
        // SAFETY: `columns` gave `entries` this shape, and the caller passes vectors that fit it.
        unsafe {
            if T::IS_COMPLEX {
                let (a, x, y) = (cast_slice(entries), cast_slice(x), cast_slice_mut(y));
                let (one, zero) = (Complex64::ONE, Complex64::ZERO);
                cblas::zgemv(layout, adjoint, rows, count, one, a, stride, x, 1, zero, y, 2);
            } else {
                let (a, x, y) = (cast_slice(entries), cast_slice(x), cast_slice_mut(y));
                cblas::dgemv(layout, adjoint, rows, count, 1.0, a, stride, x, 1, 0.0, y, 2);
            }
        }
    }
}

/// The leading vectors of `ids` that form a matrix, if BLAS's 32-bit sizes can describe it.
fn columns<'a, T: Scalar>(table: &'a Table<T>, ids: &[Id]) -> Option<Columns<'a, T>> {
    let (count, stride) = table.run_of_slots(ids);
    if count == 0 || table.n == 0 {
        return None;
    }
    let start = table.source(ids[0]).0.cast::<T>();
    // SAFETY: the slots and the padding between them are initialised, in one allocation.
    let entries = unsafe { std::slice::from_raw_parts(start, (count - 1) * stride + table.n) };
    let [rows, count, stride] = [table.n, count, stride].map(|size| i32::try_from(size).ok());
    Some(Columns { entries, rows: rows?, count: count?, stride: stride? })
}

/// Fills the pairs of sums for the leading vectors of the window, and returns their number.
pub(super) fn measure<T: Scalar>(
    table: &Table<T>,
    [x, q]: [Id; 2],
    scale: f64,
    window: &[Id],
    sums: &mut [T],
) -> usize {
    let columns = columns(table, window);
    // BLAS would scale only after the sum has overflowed, and it knows no weights.
    let is_plain = scale == 1.0 && table.weights().is_none();
    let Some(columns) = columns.filter(|_| is_plain) else { return 0 };
    for (offset, id) in [x, q].into_iter().enumerate() {
        columns.project(table.get(id), &mut sums[offset..]);
    }
    columns.count as usize
}
