//! The largest rate of growth that H allows: the right edge of its numerical range.

use super::{Dense, Hessenberg};
use crate::error::Result;
use crate::scalar::Scalar;

/// The largest eigenvalue of the Hermitian part of H from column `first` on, rounded up, or
/// `known` if that is larger. `scale` is about ‖H‖. Growth by a thousandth, or within the rounding
/// errors of H, counts as none.
///
/// A tridiagonal H is balanced first: a short recurrence leaves V only nearly orthogonal, and the
/// imbalance that results says nothing about A.
pub(crate) fn abscissa<T: Scalar>(
    h: &Hessenberg<T>,
    first: usize,
    scale: f64,
    known: f64,
) -> Result<f64> {
    let k = h.order() - first;
    let limits = [known, 1e-3 + 1e-13 * scale, 3.0 * scale * (k as f64).sqrt()];
    if k > 3 && h.is_tridiagonal(first) {
        let parts = (first..h.order()).map(|j| h.balanced(j));
        let parts: Vec<_> = parts.map(|(diagonal, side)| (diagonal.re(), side.re)).collect();
        return Ok(bisect(limits, |edge| is_left_of(edge, parts.iter().copied())));
    }
    let entry = |i, j| h.get(first + i, first + j);
    let part = Dense::from_fn(k, |i, j| (entry(i, j) + entry(j, i).conjugate()).times(-0.5))?;
    let mut work = Dense::zeros(k)?;
    Ok(bisect(limits, |edge| {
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

fn bisect([known, neutral, largest]: [f64; 3], mut is_beyond: impl FnMut(f64) -> bool) -> f64 {
    if known.is_finite() && is_beyond(if known == 0.0 { neutral } else { known }) {
        return known;
    }
    let decays = known < 0.0 && is_beyond(neutral);
    // The magnitude lies in low..high. Its error changes exp(rate) by a few per cent at most.
    let (mut low, mut high) = match decays {
        true => (0.0, largest.min(-known)),
        false => (known.max(0.0), largest.max(neutral)),
    };
    while high - low > 0.05 + 1e-3 * low {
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
