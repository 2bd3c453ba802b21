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

/// The rows of a factor that are summed side by side, and how many such need no allocation.
const ROWS: usize = 4;
const KEPT: usize = 2 * USUAL_DIM * USUAL_DIM.div_ceil(ROWS);
type Rows<T> = [T; ROWS];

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
    let (mut room, len) = (SmallVec::<[Rows<T>; KEPT]>::new(), k * k.div_ceil(ROWS));
    if room.try_reserve_exact(2 * len).is_err() {
        return Err(Error::new(Status::OutOfMemory, "cannot allocate memory for a factor of H"));
    }
    room.resize(2 * len, [T::ZERO; ROWS]);
    let (part, factor) = room.split_at_mut(len);
    for (j, column) in h.columns().enumerate() {
        for (i, &entry) in (j + 2 - column.len()..k).zip(column) {
            let (row, column) = (i.max(j), i.min(j));
            let entry = if i < j { entry.conjugate() } else { entry };
            part[row / ROWS * k + column][row % ROWS] +=
                entry.times(if i == j { -1.0 } else { -0.5 });
        }
    }
    Ok(bisect(limits, least, allowed, |edge| is_positive_definite(k, edge, part, factor)))
}

/// Whether edge + `part` is, by its factors L D⁻¹ L*. They are made a column at a time, so a low edge
/// fails cheaply. `part` is the lower triangle of a Hermitian matrix, in strips of rows, as L will be.
fn is_positive_definite<T: Scalar>(
    k: usize,
    edge: f64,
    part: &[Rows<T>],
    factor: &mut [Rows<T>],
) -> bool {
    let (mut inverses, mut row) = (PerVector::from_elem(0.0, k), PerVector::from_elem(T::ZERO, k));
    let (inverses, row) = (&mut inverses[..], &mut row[..]);
    (0..k).all(|j| {
        let (first, place) = (j / ROWS * k, j % ROWS);
        for ((entry, rows), inverse) in row[..j].iter_mut().zip(&factor[first..]).zip(&*inverses) {
            *entry = rows[place].conjugate().times(*inverse);
        }
        for strip in (first..part.len()).step_by(k) {
            let mut sum = part[strip + j];
            for (rows, &entry) in factor[strip..].iter().zip(&row[..j]) {
                sum.iter_mut().zip(rows).for_each(|(sum, &a)| *sum -= a * entry);
            }
            factor[strip + j] = sum;
        }
        let pivot = edge + factor[first + j][place].re();
        inverses[j] = 1.0 / pivot;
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

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DMatrix;
    use num_complex::Complex64;

    #[test]
    fn it_is_the_largest_eigenvalue_of_the_hermitian_part_rounded_up() {
        let wild = |i: usize, j: usize| Complex64::cis((i * i + 7 * j * j + i * j) as f64);
        for (k, shift) in [(1, 2.0), (4, 0.0), (7, -9.0), (13, -1.0), (40, -30.0), (40, 3.0)] {
            let entry = |i, j| wild(i, j) * f64::from(i <= j + 1) + shift * f64::from(i == j);
            let mut h = Hessenberg::default();
            for j in 0..k {
                h.push(&Vec::from_iter((0..=j).map(|i| entry(i, j))), entry(j + 1, j)).unwrap();
            }
            let part = DMatrix::from_fn(k, k, |i, j| 0.5 * (entry(i, j) + entry(j, i).conj()));
            let exact = part.symmetric_eigenvalues().max();
            let excess = abscissa(&h, 50.0, f64::NEG_INFINITY).unwrap() - exact;
            assert!((0.0..if exact > 0.0 { 0.3 } else { 1.1 }).contains(&excess), "{k}: {excess}");
        }
    }
}
