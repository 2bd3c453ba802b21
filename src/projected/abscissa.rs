//! The largest rate of growth that H allows: the right edge of its numerical range.

use super::Hessenberg;
use crate::error::{Error, Result, Status};
use crate::kernels::{PerVector, USUAL_DIM};
use crate::scalar::Scalar;
use smallvec::SmallVec;

/// Growth by a thousandth, or within the rounding errors of H, counts as none.
const NO_GROWTH: [f64; 2] = [1e-3, 1e-13];
/// How well a growth is found: to a sixth, but within these limits, and to a thousandth beyond them.
const PRECISION: [f64; 2] = [0.05, 0.25];
/// That of a decay, which only lowers the model of rounding errors.
const PRECISION_OF_DECAY: f64 = 1.0;

/// The largest eigenvalue of the Hermitian part of H, rounded up, or
/// `known` if that is larger. `scale` is about ‖H‖.
///
/// A tridiagonal H is balanced first: a short recurrence leaves V only nearly orthogonal, and the
/// imbalance that results says nothing about A.
pub(crate) fn abscissa<T: Scalar>(h: &Hessenberg<T>, scale: f64, known: f64) -> Result<f64> {
    abscissa_or(h, scale, known, 0.0)
}

/// The same, where any growth up to the rate `allowed` may be rounded up to that.
pub(crate) fn abscissa_or<T: Scalar>(
    h: &Hessenberg<T>,
    scale: f64,
    known: f64,
    allowed: f64,
) -> Result<f64> {
    let k = h.order();
    let limits = [known, NO_GROWTH[0] + NO_GROWTH[1] * scale, 3.0 * scale * (k as f64).sqrt()];
    // No entry of the diagonal is beyond the abscissa.
    let least =
        h.columns().map(|column| column[column.len() - 2].re()).fold(f64::NEG_INFINITY, f64::max);
    if k > 3 && h.is_tridiagonal() {
        let parts = (0..k).map(|j| h.balanced(j));
        let parts: PerVector<_> = parts.map(|(diagonal, side)| (diagonal.re(), side.re)).collect();
        return Ok(bisect(limits, least, allowed, |edge| is_left_of(edge, parts.iter().copied())));
    }
    let (mut factor, len) =
        (SmallVec::<[T; USUAL_DIM * (2 * USUAL_DIM + 1)]>::new(), k * (k + 1) / 2);
    if factor.try_reserve_exact(len).is_err() {
        return Err(Error::new(Status::OutOfMemory, "cannot allocate memory for a factor of H"));
    }
    factor.resize(len, T::ZERO);
    Ok(bisect(limits, least, allowed, |edge| is_positive_definite(h, edge, &mut factor)))
}

/// Whether edge − (H + H*)/2 is, by its factors U* D U. They are made a column at a time, so a low
/// edge fails cheaply. `factor` gets the columns of U, each with 1/d in the place of its 1.
fn is_positive_definite<T: Scalar>(h: &Hessenberg<T>, edge: f64, factor: &mut [T]) -> bool {
    let mut mirror = T::ZERO;
    h.columns().enumerate().all(|(j, own)| {
        let (mut done, rest) = factor.split_at_mut(j * (j + 1) / 2);
        let ([above @ .., diagonal, below], column) = (own, &mut rest[..=j]) else { return false };
        column.fill(T::ZERO);
        for (entry, &a) in column[..j].iter_mut().rev().zip(above.iter().rev()) {
            *entry = (a + std::mem::replace(&mut mirror, T::ZERO)).times(-0.5);
        }
        let (mut pivot, mut solved) = (edge - diagonal.re(), PerVector::new());
        for entry in &mut column[..j] {
            let earlier;
            (earlier, done) = done.split_at_mut(solved.len() + 1);
            let sum = solved
                .iter()
                .zip(&*earlier)
                .fold(*entry, |sum, (&y, &u): (&T, &T)| sum - u.conjugate() * y);
            *entry = sum.times(earlier[earlier.len() - 1].re());
            pivot -= (entry.conjugate() * sum).re();
            solved.push(sum);
        }
        (column[j], mirror) = (T::from(1.0 / pivot), below.conjugate());
        pivot > 0.0
    })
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
    allowed: f64,
    mut is_beyond: impl FnMut(f64) -> bool,
) -> f64 {
    if known.is_finite() && is_beyond(if known == 0.0 { neutral } else { known }) {
        return known;
    }
    let decays = known < 0.0 && is_beyond(neutral);
    if !decays && allowed > neutral && is_beyond(allowed) {
        return allowed;
    }
    // The magnitude lies in low..high.
    let (mut low, mut high) = match decays {
        true => (0.0, largest.min(-known).min(-least).max(0.0)),
        false => (known.max(least).max(0.0), largest.max(neutral)),
    };
    let precision = |low: f64| {
        if decays { PRECISION_OF_DECAY } else { (low / 6.0).clamp(PRECISION[0], PRECISION[1]) }
    };
    while high - low > precision(low) + 1e-3 * low {
        let middle = if high > 4.0 * (low + 0.1) {
            high.sqrt() * (low + 0.1).sqrt()
        } else {
            0.5 * (low + high)
        };
        // A trial below the abscissa is the cheaper, so growth is approached from there.
        let middle = if decays { middle } else { middle.min(3.0 * low + 0.999 * PRECISION[0]) };
        let is_larger = if decays { is_beyond(-middle) } else { !is_beyond(middle) };
        *if is_larger { &mut low } else { &mut high } = middle;
    }
    if decays { 0.0 - low } else { high }
}
