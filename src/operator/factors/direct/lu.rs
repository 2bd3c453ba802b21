//! M − γA = L R*, with the pivots on the diagonal. L and R both have the panels of Cholesky's
//! factor, and L's diagonal is 1.
//!
//! That is stable for the matrices that suit shift-and-invert, whose diagonal dominates or whose
//! Hermitian part is definite. faer's sparse LU always plans for any choice of pivots, so it has more
//! fill, and its memory is not known in advance. Here faer does only the dense products.

use super::analysis::{Analysis, Panel};
use super::graph::Graph;
use super::memory::{bytes, filled};
use super::ordering::{Ordering, Side};
use crate::error::Result;
use crate::scalar::Scalar;
use bytemuck::{cast_slice, cast_slice_mut};
use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;

/// How many columns one dense product updates.
const BLOCK: usize = 32;
/// A product of fewer multiplications is done before faer has chosen a kernel for it.
const SMALL: usize = 256;

/// L and R. A zero pivot leaves values that are not finite.
pub(super) fn factor<T: Scalar>(
    graph: &Graph,
    ordering: &Ordering,
    analysis: &Analysis,
    shifted: &[T],
) -> Result<[Vec<T>; 2]> {
    let (mut lower, mut upper) =
        (filled(T::ZERO, analysis.len())?, filled(T::ZERO, analysis.len())?);
    for panel in analysis.panels() {
        for (j, start) in panel.columns().zip(panel.values().step_by(panel.height())) {
            for (i, k) in ordering.column(graph, Side::Lower, j) {
                let place = start + panel.find(i, 0);
                (lower[place], upper[place]) = (shifted[graph.mirror(k)], shifted[k].conjugate());
            }
        }
    }
    let mut product = filled(T::ZERO, analysis.tallest * analysis.widest.min(BLOCK))?;
    let mut rows = filled(0, analysis.tallest)?;
    for panel in analysis.panels() {
        let (lower, later_lower) = lower.split_at_mut(panel.values().end);
        let (upper, later_upper) = upper.split_at_mut(panel.values().end);
        let (lower, upper) = (&mut lower[panel.values()], &mut upper[panel.values()]);
        eliminate(panel.height(), lower, upper, &mut product);
        update(
            analysis,
            &panel,
            [lower, upper],
            [later_lower, later_upper],
            &mut rows,
            &mut product,
        );
    }
    Ok([lower, upper])
}

/// What `factor` takes beside L and R.
pub(super) fn working_bytes<T>(analysis: &Analysis) -> u64 {
    bytes::<T>(analysis.tallest * analysis.widest.min(BLOCK)) + bytes::<usize>(analysis.tallest)
}

/// Factors one panel, which all earlier ones have updated.
fn eliminate<T: Scalar>(height: usize, lower: &mut [T], upper: &mut [T], product: &mut [T]) {
    let width = lower.len() / height;
    for first in (0..width).step_by(BLOCK) {
        let end = width.min(first + BLOCK);
        let subtract = |own: &mut [T], other: &[T], product: &mut [T]| {
            let shape = Shape { height, from: first, columns: end - first, depth: first };
            multiply(shape, own, other, product);
            for (j, product) in (first..end).zip(product.chunks_exact(height - first)) {
                let column = &mut own[j * height + first..(j + 1) * height];
                column.iter_mut().zip(product).for_each(|(entry, &term)| *entry -= term);
            }
        };
        if first > 0 {
            subtract(lower, upper, product);
            subtract(upper, lower, product);
        }
        for j in first..end {
            let subtract = |own: &mut [T], other: &[T]| {
                let (earlier, column) = own[..(j + 1) * height].split_at_mut(j * height);
                for k in first..j {
                    let factor = other[k * height + j].conjugate();
                    let terms = &earlier[k * height + j..(k + 1) * height];
                    column[j..].iter_mut().zip(terms).for_each(|(x, &term)| *x -= term * factor);
                }
            };
            subtract(lower, upper);
            subtract(upper, lower);
            let column = &mut lower[j * height + j..(j + 1) * height];
            let inverse = upper[j * height + j].conjugate().reciprocal();
            column.iter_mut().for_each(|entry| *entry *= inverse);
            column[0] = T::ONE;
        }
    }
}

/// Subtracts a panel's part of L R* from the `later` ones, whose values follow its own.
fn update<T: Scalar>(
    analysis: &Analysis,
    panel: &Panel,
    own: [&[T]; 2],
    mut later: [&mut [T]; 2],
    rows: &mut [usize],
    product: &mut [T],
) {
    let mut below = panel.below;
    while let Some(&next) = below.first() {
        let target = analysis.panel_of(next as usize);
        let is_inside = |&&j: &&u32| (j as usize) < target.columns().end;
        let columns = below.iter().take(BLOCK).take_while(is_inside).count();
        let (rows, mut from) = (&mut rows[..below.len()], 0);
        for (row, &i) in rows.iter_mut().zip(below) {
            *row = target.find(i as usize, from);
            from = *row + 1;
        }
        let height = panel.height();
        let shape = Shape { height, from: height - below.len(), columns, depth: panel.width };
        let start = target.values().start - panel.values().end;
        for (side, later) in later.iter_mut().enumerate() {
            multiply(shape, own[side], own[1 - side], product);
            for (&j, product) in rows[..columns].iter().zip(product.chunks_exact(rows.len())) {
                let column = &mut later[start + j * target.height()..];
                rows.iter().zip(product).for_each(|(&i, &term)| column[i] -= term);
            }
        }
        below = &below[columns..];
    }
}

/// Of two panels of one `height`, the first `depth` columns: all rows of the left one from `from`
/// on, and the first `columns` of these of the right one.
#[derive(Clone, Copy)]
struct Shape {
    height: usize,
    from: usize,
    columns: usize,
    depth: usize,
}

/// product = left · right*, by columns.
#[inline]
fn multiply<T: Scalar>(shape: Shape, left: &[T], right: &[T], product: &mut [T]) {
    let Shape { height, from, columns, depth } = shape;
    let product = &mut product[..(height - from) * columns];
    if depth > 1 && product.len() * depth >= SMALL {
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
        let out = MatMut::from_column_major_slice_mut(out, height - from, columns);
        matmul(out, Accum::Replace, left, right.get(..columns, ..).adjoint(), F::ONE, Par::Seq);
    }
    match is_complex {
        true => typed::<Complex64>(shape, cast_slice(left), cast_slice(right), cast_slice_mut(out)),
        false => typed(shape, left, right, out),
    }
}
