//! B = L R*, with the pivots on the diagonal, in the panels of the analysis.
//!
//! With one factor, R is L, and this is Cholesky's method. With two it is LU, and L's diagonal is 1.
//! That is stable for the matrices that suit shift-and-invert, whose diagonal dominates or whose
//! Hermitian part is definite. Each finished panel updates the later ones at once.

use super::analysis::Analysis;
use super::graph::Graph;
use super::memory::{bytes, collected, filled, zeros};
use super::ordering::Ordering;
use super::product::{Shape, multiply};
use crate::error::Result;
use crate::kernels::Panel;
use crate::scalar::Scalar;

/// How many columns of a later panel one dense product updates, and how many of the panel's own.
const BLOCK: usize = 32;
const OWN_BLOCK: usize = 8;

/// L with S B S⁻¹ = L L*. None if a pivot is not positive and finite.
pub(super) fn cholesky<T: Scalar>(
    graph: &Graph,
    ordering: &Ordering,
    analysis: &Analysis,
    b: &[T],
    scales: Option<&[f64]>,
) -> Result<Option<Vec<T>>> {
    let mut lower = zeros(analysis.len())?;
    let scale = |step: usize| scales.map_or(1.0, |scales| scales[ordering.unknown[step] as usize]);
    // The mean of the two triangles cancels the rounding of S.
    for_each_entry(graph, ordering, analysis, |[i, j], k, place| {
        let ratio = scale(i) / scale(j);
        lower[place] = b[graph.mirror(k)].times(0.5 * ratio) + b[k].conjugate().times(0.5 / ratio);
    });
    Ok(eliminate(analysis, [&mut lower])?.then_some(lower))
}

/// L and R. None if a pivot is zero or not finite.
pub(super) fn lu<T: Scalar>(
    graph: &Graph,
    ordering: &Ordering,
    analysis: &Analysis,
    b: &[T],
) -> Result<Option<[Vec<T>; 2]>> {
    let (mut lower, mut upper) = (zeros(analysis.len())?, zeros(analysis.len())?);
    for_each_entry(graph, ordering, analysis, |_, k, place| {
        (lower[place], upper[place]) = (b[graph.mirror(k)], b[k].conjugate());
    });
    Ok(eliminate(analysis, [&mut lower, &mut upper])?.then_some([lower, upper]))
}

/// What either takes beside its factors.
pub(super) fn working_bytes<T>(analysis: &Analysis) -> u64 {
    let product = bytes::<T>(analysis.tallest * analysis.widest.min(BLOCK));
    product + bytes::<usize>(analysis.tallest) + bytes::<u32>(analysis.order())
}

/// Visits the lower triangle: the row and the column, the place of the mirror image in the graph,
/// and the place in a factor.
fn for_each_entry(
    graph: &Graph,
    ordering: &Ordering,
    analysis: &Analysis,
    mut visit: impl FnMut([usize; 2], usize, usize),
) {
    for panel in analysis.panels() {
        for (j, diagonal) in panel.diagonal() {
            let start = diagonal - (j - panel.first);
            let entries = ordering.column(graph, j).filter(|&(i, _)| i >= j);
            entries.for_each(|(i, k)| visit([i, j], k, start + panel.find(i, 0)));
        }
    }
}

struct Workspace<T> {
    /// The panel of each column.
    owners: Vec<u32>,
    /// Where one panel's rows are in another.
    rows: Vec<usize>,
    product: Vec<T>,
}

/// False if a pivot fails.
fn eliminate<T: Scalar, const N: usize>(
    analysis: &Analysis,
    mut factors: [&mut [T]; N],
) -> Result<bool> {
    let owners = (0..).zip(analysis.panels());
    let owners = owners.flat_map(|(index, panel)| panel.columns().map(move |_| index));
    let mut work = Workspace {
        owners: collected(analysis.order(), owners)?,
        rows: filled(0, analysis.tallest)?,
        product: filled(T::ZERO, analysis.tallest * analysis.widest.min(BLOCK))?,
    };
    for panel in analysis.panels() {
        let mut own = factors.each_mut().map(|rest| {
            rest.split_off_mut(..panel.values().len()).expect("the panels fill the factor")
        });
        if !finish(&panel, &mut own, &mut work.product) {
            return Ok(false);
        }
        update(analysis, &panel, own.map(|own| &*own), &mut factors, &mut work);
    }
    Ok(true)
}

/// Factors one panel, which all earlier ones have updated.
#[inline]
fn finish<T: Scalar, const N: usize>(
    panel: &Panel,
    own: &mut [&mut [T]; N],
    product: &mut [T],
) -> bool {
    let height = panel.height();
    for j in 0..panel.width {
        let first = j - j % OWN_BLOCK;
        for side in 0..N {
            if j == first && j > 0 {
                let columns = OWN_BLOCK.min(panel.width - j);
                let shape = Shape { height, from: j, columns, depth: j };
                multiply(shape, own[side], own[N - 1 - side], product);
                for (c, product) in (j..j + columns).zip(product.chunks_exact(height - j)) {
                    let column = &mut own[side][c * height + j..(c + 1) * height];
                    column.iter_mut().zip(product).for_each(|(entry, &term)| *entry -= term);
                }
            }
            for k in first..j {
                let factor = own[N - 1 - side][k * height + j].conjugate();
                let (earlier, column) = own[side][..(j + 1) * height].split_at_mut(j * height);
                let terms = &earlier[k * height + j..(k + 1) * height];
                column[j..].iter_mut().zip(terms).for_each(|(x, &term)| *x -= term * factor);
            }
        }
        let pivot = own[N - 1][j * height + j].conjugate();
        let (inverse, diagonal) = match N {
            1 => (T::from(1.0 / pivot.re().sqrt()), T::from(pivot.re().sqrt())),
            _ => (pivot.reciprocal(), T::ONE),
        };
        if !(pivot.finite() && inverse.finite()) {
            return false;
        }
        let column = &mut own[0][j * height + j..(j + 1) * height];
        column[0] = diagonal;
        column[1..].iter_mut().for_each(|entry| *entry *= inverse);
    }
    true
}

/// Subtracts a panel's part of L R* from the `later` ones, whose values follow its own.
#[inline]
fn update<T: Scalar, const N: usize>(
    analysis: &Analysis,
    panel: &Panel,
    own: [&[T]; N],
    later: &mut [&mut [T]; N],
    work: &mut Workspace<T>,
) {
    let (height, mut below) = (panel.height(), panel.below);
    while let Some(&next) = below.first() {
        let target = analysis.panel(work.owners[next as usize] as usize);
        let (rows, mut from) = (&mut work.rows[..below.len()], 0);
        for (row, &i) in rows.iter_mut().zip(below) {
            *row = target.find(i as usize, from);
            from = *row + 1;
        }
        let inside = rows.iter().take_while(|&&row| row < target.width).count();
        let start = target.offset - panel.values().end;
        for first in (0..inside).step_by(BLOCK) {
            let (rows, columns) = (&rows[first..], BLOCK.min(inside - first));
            let shape = Shape { height, from: height - rows.len(), columns, depth: panel.width };
            for (side, later) in later.iter_mut().enumerate() {
                let (left, right) = (own[side], own[N - 1 - side]);
                if panel.width > 1 {
                    multiply(shape, left, right, &mut work.product);
                }
                for c in 0..columns {
                    let (column, rows) =
                        (&mut later[start + rows[c] * target.height()..], &rows[c..]);
                    if panel.width > 1 {
                        let terms = &work.product[c * (height - shape.from) + c..];
                        rows.iter().zip(terms).for_each(|(&i, &term)| column[i] -= term);
                    } else {
                        let (terms, factor) =
                            (&left[shape.from + c..], right[shape.from + c].conjugate());
                        rows.iter().zip(terms).for_each(|(&i, &term)| column[i] -= term * factor);
                    }
                }
            }
        }
        below = &below[inside..];
    }
}
