//! S (M − γA) S⁻¹ = L L*, by faer.

use super::analysis::{Analysis, Structure};
use super::graph::Graph;
use super::memory::{bytes, collected, filled, workspace};
use super::ordering::{Ordering, Side, Triangle};
use crate::error::Result;
use crate::scalar::Scalar;
use bytemuck::{cast_slice, cast_slice_mut};
use faer::Par;
use faer::dyn_stack::{MemStack, StackReq};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::{simplicial, supernodal};
use faer::traits::ComplexField;
use num_complex::Complex64;

/// A singular matrix leaves a pivot of some n ε of its diagonal entry. Below this share of it, a
/// trial solve is worth its cost.
const CANCELLED: f64 = 1e-6;

pub(super) struct Cholesky<T> {
    pub lower: Vec<T>,
    pub has_cancelled: bool,
}

/// None if a pivot is not positive and finite.
pub(super) fn factor<T: Scalar>(
    graph: &Graph,
    ordering: &Ordering,
    analysis: &Analysis,
    shifted: &[T],
    scales: Option<&[f64]>,
) -> Result<Option<Cholesky<T>>> {
    let side = match analysis.structure {
        Structure::Simplicial(_) => Side::Upper,
        Structure::Supernodal(_) => Side::Lower,
    };
    let scale = |step: usize| scales.map_or(1.0, |scales| scales[ordering.unknown[step] as usize]);
    // The mean of the two triangles cancels the rounding of S.
    let entries = (0..graph.order()).flat_map(|j| {
        ordering.column(graph, side, j).map(move |(i, k)| {
            let ratio = scale(i) / scale(j);
            shifted[graph.mirror(k)].times(0.5 * ratio) + shifted[k].conjugate().times(0.5 / ratio)
        })
    });
    let value = collected(Triangle::len(graph), entries)?;
    let triangle = ordering.triangle(graph, side)?;
    let mut lower = filled(T::ZERO, analysis.len())?;
    let (from, to) = (cast_slice(&value), cast_slice_mut(&mut lower));
    if !eliminate(T::IS_COMPLEX, &analysis.structure, &triangle, from, to)? {
        return Ok(None);
    }
    let mut has_cancelled = false;
    for (j, place) in analysis.panels().flat_map(|panel| panel.diagonal()) {
        let entry = shifted[graph.diagonal(ordering.unknown[j] as usize)].re();
        if !lower[place].finite() {
            return Ok(None);
        }
        has_cancelled |= lower[place].squared_modulus() < CANCELLED * entry;
    }
    Ok(Some(Cholesky { lower, has_cancelled }))
}

/// What `factor` takes beside L.
pub(super) fn working_bytes<T: Scalar>(graph: &Graph, analysis: &Analysis) -> u64 {
    let stack = request(T::IS_COMPLEX, &analysis.structure).size_bytes() as u64;
    Triangle::bytes(graph) + bytes::<T>(Triangle::len(graph)) + stack
}

#[inline(never)]
fn request(is_complex: bool, structure: &Structure) -> StackReq {
    fn typed<F: ComplexField>(structure: &Structure) -> StackReq {
        match structure {
            Structure::Simplicial(own) => {
                simplicial::factorize_simplicial_numeric_llt_scratch::<u32, F>(own.nrows())
            }
            Structure::Supernodal(own) => {
                let (par, params) = (Par::Seq, Default::default());
                supernodal::factorize_supernodal_numeric_llt_scratch::<u32, F>(own, par, params)
            }
        }
    }
    if is_complex { typed::<Complex64>(structure) } else { typed::<f64>(structure) }
}

#[inline(never)]
fn eliminate(
    is_complex: bool,
    structure: &Structure,
    triangle: &Triangle,
    value: &[f64],
    lower: &mut [f64],
) -> Result<bool> {
    fn typed<F: ComplexField>(
        structure: &Structure,
        a: SparseColMatRef<u32, F>,
        lower: &mut [F],
        stack: &mut MemStack,
    ) -> bool {
        let exact = Default::default();
        match structure {
            Structure::Simplicial(own) => {
                simplicial::factorize_simplicial_numeric_llt(lower, a, exact, own, stack).is_ok()
            }
            Structure::Supernodal(own) => {
                let (par, params) = (Par::Seq, Default::default());
                supernodal::factorize_supernodal_numeric_llt(
                    lower, a, exact, own, par, stack, params,
                )
                .is_ok()
            }
        }
    }
    let mut memory = workspace(request(is_complex, structure))?;
    let (pattern, stack) = (triangle.for_faer(), MemStack::new(&mut memory));
    Ok(if is_complex {
        let a = SparseColMatRef::new(pattern, cast_slice(value));
        typed::<Complex64>(structure, a, cast_slice_mut(lower), stack)
    } else {
        typed(structure, SparseColMatRef::new(pattern, value), lower, stack)
    })
}
