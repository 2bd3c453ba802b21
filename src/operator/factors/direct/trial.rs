//! What a trial solve shows of factors of B, in measures that no scaling of the rows changes.

use super::analysis::Analysis;
use super::graph::Graph;
use super::memory::{bytes, collected, filled};
use super::ordering::Ordering;
use crate::error::Result;
use crate::scalar::Scalar;

/// The largest residual, relative to |B||x| + |b| in each row, that counts as rounding. Stable
/// eliminations leave a few ε, and more on long rows.
const STABLE: f64 = 256.0 * f64::EPSILON;
/// From this condition on, the rounding of B's entries can change x by a quarter.
const SINGULAR: f64 = 0.25 / f64::EPSILON;
/// A first estimate above this gets a second one, since it may be too low by a factor of n.
const SUSPECT: f64 = 1e8;
/// A singular matrix leaves Cholesky's method a pivot of some n ε of its diagonal entry. Below this
/// share of it, a trial is worth its cost.
const CANCELLED: f64 = 1e-6;

pub(super) struct Outcome {
    pub is_stable: bool,
    pub is_singular: bool,
}

pub(super) fn peak_bytes<T>(n: usize) -> u64 {
    bytes::<T>(2 * n)
}

/// Whether Cholesky's factor needs a trial.
pub(super) fn has_cancelled<T: Scalar>(
    graph: &Graph,
    ordering: &Ordering,
    analysis: &Analysis,
    value: &[T],
    lower: &[T],
) -> bool {
    analysis.panels().flat_map(|panel| panel.diagonal()).any(|(j, place)| {
        let entry = value[graph.diagonal(ordering.unknown[j] as usize)];
        lower[place].squared_modulus() < CANCELLED * entry.re()
    })
}

/// The condition is the spectral radius of |B⁻¹||B|, from below by one or two steps of the power
/// method. The first alone would take unknowns in very different units for a singularity.
pub(super) fn judge<T: Scalar>(
    graph: &Graph,
    value: &[T],
    mut solve: impl FnMut(&[T], &mut [T]),
) -> Result<Outcome> {
    let n = graph.order();
    let row_sum = |i: usize| graph.places(i).map(|k| value[k].modulus()).sum::<f64>();
    let mut b = collected(n, (0..n).map(|i| T::from(row_sum(i) * irregular(i))))?;
    let mut x = filled(T::ZERO, n)?;
    solve(&b, &mut x);
    let first = largest(&x);
    let mut is_stable = first.is_finite();
    for (i, b) in b.iter_mut().enumerate() {
        let terms = graph.row(i).map(|(j, k)| value[k] * x[j]);
        let (sum, size) =
            terms.fold((T::ZERO, 0.0), |(sum, size), term| (sum + term, size + term.modulus()));
        is_stable &= (*b - sum).modulus() <= STABLE * (size + b.modulus());
        let phase = if x[i] == T::ZERO { T::ONE } else { x[i].over(x[i].modulus()) };
        *b = phase.times(size / first);
    }
    let mut condition = first;
    if first > SUSPECT {
        solve(&b, &mut x);
        condition = largest(&x);
    }
    Ok(Outcome { is_stable, is_singular: condition >= SINGULAR })
}

/// Infinite if an entry is not finite.
fn largest<T: Scalar>(x: &[T]) -> f64 {
    x.iter().map(|x| if x.finite() { x.modulus() } else { f64::INFINITY }).fold(0.0, f64::max)
}

/// A number from 0 to 1 with no pattern in i, so that smooth and rough modes both get a share.
fn irregular(i: usize) -> f64 {
    /// 2⁶⁴ over the golden ratio.
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    let hash = (i as u64 + 1).wrapping_mul(SPREAD);
    (hash ^ hash >> 32).wrapping_mul(SPREAD) as f64 / u64::MAX as f64
}
