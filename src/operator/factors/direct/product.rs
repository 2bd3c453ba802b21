//! The dense products between panels, by faer.

use crate::scalar::Scalar;
use bytemuck::{cast_slice, cast_slice_mut};
use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;

/// A product of fewer multiplications is done before faer has chosen a kernel for it.
const SMALL: usize = 256;
/// The most multiplications for which faer allocates nothing. For more, it takes a buffer outside
/// any limit, aborts if it cannot, and runs kernels that our build leaves unoptimised.
const TILE: usize = 4096;
const TILE_DEPTH: usize = 32;
const TILE_COLUMNS: usize = 8;
/// A tile's rows fill registers of this many entries.
const REGISTER: usize = 8;

/// Of two panels of one `height`, the first `depth` columns: all rows of the left one from `from`
/// on, and the first `columns` of these of the right one.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub height: usize,
    pub from: usize,
    pub columns: usize,
    pub depth: usize,
}

/// product = left · right*, by columns.
#[inline]
pub(super) fn multiply<T: Scalar>(shape: Shape, left: &[T], right: &[T], product: &mut [T]) {
    let Shape { height, from, columns, depth } = shape;
    let product = &mut product[..(height - from) * columns];
    if product.len() * depth >= SMALL {
        let (left, right) = (cast_slice(left), cast_slice(right));
        return multiply_by_faer(T::IS_COMPLEX, shape, left, right, cast_slice_mut(product));
    }
    product.fill(T::ZERO);
    for k in 0..depth {
        let [left, right] = [left, right].map(|panel| &panel[k * height + from..(k + 1) * height]);
        for (column, factor) in product.chunks_exact_mut(left.len()).zip(right) {
            column.iter_mut().zip(left).for_each(|(sum, &term)| *sum += term * factor.conjugate());
        }
    }
}

#[inline(never)]
fn multiply_by_faer(is_complex: bool, shape: Shape, left: &[f64], right: &[f64], out: &mut [f64]) {
    fn typed<F: ComplexField + Scalar>(shape: Shape, left: &[F], right: &[F], out: &mut [F]) {
        let Shape { height, from, columns, depth } = shape;
        let [left, right] = [left, right].map(|panel| {
            MatRef::from_column_major_slice(&panel[..height * depth], height, depth).get(from.., ..)
        });
        let mut out = MatMut::from_column_major_slice_mut(out, height - from, columns);
        let pieces =
            |len: usize, step: usize| (0..len).step_by(step).map(move |i| i..len.min(i + step));
        for k in pieces(depth, TILE_DEPTH) {
            let sum = if k.start == 0 { Accum::Replace } else { Accum::Add };
            let rows = TILE / (k.len() * TILE_COLUMNS) / REGISTER * REGISTER;
            for i in pieces(height - from, rows) {
                for j in pieces(columns, TILE_COLUMNS) {
                    let (left, right) =
                        (left.get(i.clone(), k.clone()), right.get(j.clone(), k.clone()));
                    let out = out.as_mut().get_mut(i.clone(), j);
                    matmul(out, sum, left, right.adjoint(), F::ONE, Par::Seq);
                }
            }
        }
    }
    match is_complex {
        true => typed::<Complex64>(shape, cast_slice(left), cast_slice(right), cast_slice_mut(out)),
        false => typed(shape, left, right, out),
    }
}
