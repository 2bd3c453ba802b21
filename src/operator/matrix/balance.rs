//! A diagonal D for which D⁻¹ A D has rows and columns of like size: Osborne's iteration.
//!
//! Unknowns in very different units make ‖A‖ far larger than its eigenvalues, and with it the
//! rounding errors and the transient growth. D holds powers of two, so the change is exact.

use super::pattern::{PURPOSE, Pattern};
use crate::error::{Result, try_filled};
use crate::scalar::{Scalar, power_of_two_below};

/// Balancing changes the norm in which errors are controlled, so it must lower ‖A‖ by this factor.
const WORTH: f64 = 4.0;
const MAX_SWEEPS: usize = 40;
/// The sweeps end when none would change a scale by this factor.
const SETTLED: f64 = 1.05;
/// The range of D, which leaves the scaled vectors room.
const WIDEST: f64 = 1e100;

/// Whether balancing might be worth it, for some time, for a matrix whose `norm` would be `evened`
/// if each row and its column had the geometric mean of their radii.
pub(super) fn is_lopsided(norm: f64, evened: f64) -> bool {
    norm.is_finite() && norm > WORTH * evened
}

/// D, with 1 as its largest entry, if it is worth it. Entries below `least` are small enough.
pub(super) fn balance<T: Scalar>(
    pattern: &Pattern,
    value: &[T],
    least: f64,
) -> Result<Option<Vec<f64>>> {
    let n = pattern.order();
    let mut scales = try_filled(1.0, n, PURPOSE)?;
    let mut sums = try_filled([0.0; 2], n, PURPOSE)?;
    let measure = |scales: &[f64], sums: &mut [[f64; 2]]| {
        sums.fill([least; 2]);
        for (i, &scale) in scales.iter().enumerate() {
            let mut row = least;
            for (&j, entry) in pattern.column[pattern.row(i)].iter().zip(&value[pattern.row(i)]) {
                let size = entry.modulus() * (scales[j as usize] / scale);
                row += size;
                sums[j as usize][1] += size;
            }
            sums[i][0] = row;
        }
        sums.as_flattened().iter().copied().fold(0.0, f64::max)
    };
    let before = measure(&scales, &mut sums);
    for _ in 0..MAX_SWEEPS {
        // All scales move at once, so each takes half the step that it would alone. Unknowns that
        // are alike then keep one scale, and a symmetry of A is kept.
        let mut change: f64 = 1.0;
        for (scale, [row, column]) in scales.iter_mut().zip(&sums) {
            let step = row.sqrt() / column.sqrt();
            *scale *= step.sqrt();
            change = change.max(step).max(1.0 / step);
        }
        if !measure(&scales, &mut sums).is_finite() || change < SETTLED {
            break;
        }
    }
    let largest = scales.iter().copied().fold(0.0, f64::max);
    // Scales near the largest all round to 1.
    let rounded = |scale: f64| power_of_two_below(1.99 * (scale / largest).max(1.0 / WIDEST));
    scales.iter_mut().for_each(|scale| *scale = rounded(*scale));
    Ok((WORTH * measure(&scales, &mut sums) < before).then_some(scales))
}

/// The values of D⁻¹ A D.
pub(super) fn scaled<T: Scalar>(pattern: &Pattern, value: &[T], scales: &[f64]) -> Result<Vec<T>> {
    pattern.map(value, |i, j, value| value.times(scales[j] / scales[i]))
}
