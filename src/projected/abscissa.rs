//! The largest rate of growth that H allows: the right edge of its numerical range.

use super::{Dense, Hessenberg};
use crate::error::Result;
use crate::scalar::Scalar;

/// Growth by a thousandth, or within the rounding errors of H, counts as none.
const NO_GROWTH: [f64; 2] = [1e-3, 1e-13];
/// How well a growth and a decay are found. The latter only lowers the model of rounding errors.
const PRECISION: [f64; 2] = [0.05, 1.0];

/// The largest eigenvalue of the Hermitian part of H, rounded up, or
/// `known` if that is larger. `scale` is about ‖H‖.
///
/// A tridiagonal H is balanced first: a short recurrence leaves V only nearly orthogonal, and the
/// imbalance that results says nothing about A.
pub(crate) fn abscissa<T: Scalar>(h: &Hessenberg<T>, scale: f64, known: f64) -> Result<f64> {
    let k = h.order();
    let limits = [known, NO_GROWTH[0] + NO_GROWTH[1] * scale, 3.0 * scale * (k as f64).sqrt()];
    // No entry of the diagonal is beyond the abscissa.
    let least = (0..k).map(|j| h.get(j, j).re()).fold(f64::NEG_INFINITY, f64::max);
    if k > 3 && h.is_tridiagonal() {
        let parts = (0..k).map(|j| h.balanced(j));
        let parts: Vec<_> = parts.map(|(diagonal, side)| (diagonal.re(), side.re)).collect();
        return Ok(bisect(limits, least, |edge| is_left_of(edge, parts.iter().copied())));
    }
    let dense = h.to_dense(0, -0.5)?;
    let part = Dense::from_fn(k, |i, j| dense[(i, j)] + dense[(j, i)].conjugate())?;
    let mut work = Dense::zeros(k)?;
    Ok(bisect(limits, least, |edge| {
        work.copy_from(&part);
        work.add_to_diagonal(T::from(edge));
        work.eliminate_positive_definite()
    }))
}

/// Whether all eigenvalues of a real symmetric tridiagonal are below `edge`. It is given as pairs
/// of a diagonal entry and the entry above it.
pub(super) fn is_left_of(edge: f64, mut columns: impl Iterator<Item = (f64, f64)>) -> bool {
    let mut pivot = f64::INFINITY;
    columns.all(|(diagonal, side)| {
        pivot = edge - diagonal - side / pivot * side;
        pivot > 0.0
    })
}

fn bisect(
    [known, neutral, largest]: [f64; 3],
    least: f64,
    mut is_beyond: impl FnMut(f64) -> bool,
) -> f64 {
    if known.is_finite() && is_beyond(if known == 0.0 { neutral } else { known }) {
        return known;
    }
    let decays = known < 0.0 && is_beyond(neutral);
    // The magnitude lies in low..high.
    let (mut low, mut high) = match decays {
        true => (0.0, largest.min(-known).min(-least).max(0.0)),
        false => (known.max(0.0), largest.max(neutral)),
    };
    while high - low > PRECISION[usize::from(decays)] + 1e-3 * low {
        let middle = if high > 4.0 * (low + 0.1) {
            high.sqrt() * (low + 0.1).sqrt()
        } else {
            0.5 * (low + high)
        };
        let is_larger = if decays { is_beyond(-middle) } else { !is_beyond(middle) };
        *if is_larger { &mut low } else { &mut high } = middle;
    }
    if decays { 0.0 - low } else { high }
}
