//! Units for the unknowns of a dense system, in which the weights are all about the same.

use crate::error::{Result, try_filled};
use crate::kernels::Weights;
use crate::projected::Dense;
use crate::scalar::{Scalar, power_of_two_below};

const PURPOSE: &str = "a dense solve";
/// Keeps the ratio of any two factors in range.
const WIDEST: f64 = 1e150;
/// Scaling hides the sums that A conserves, so it must lower ‖A‖ by this factor.
const WORTH: f64 = 16.0;

/// Powers of two about 1, in proportion to the roots of the weights. Ones if there are none.
pub(crate) fn factors(n: usize, weights: Option<&Weights>) -> Result<Vec<f64>> {
    let mut factors = try_filled(1.0, n, PURPOSE)?;
    let roots = || weights.map_or(&[][..], Weights::given).iter().map(|weight| weight.sqrt());
    let middle = roots().fold(f64::MAX, f64::min).sqrt() * roots().fold(0.0, f64::max).sqrt();
    for (factor, root) in factors.iter_mut().zip(roots()) {
        // Roots near the middle all round to 1.
        *factor = power_of_two_below((1.5 * root / middle).clamp(1.0 / WIDEST, WIDEST));
    }
    Ok(factors)
}

/// P a P⁻¹ and the diagonal of P. That holds the `factors` of the `leaders` if it is worth it, and
/// otherwise ones. The squarings of a matrix with a huge norm would make its small entries underflow.
pub(super) fn scaled<T: Scalar>(
    a: Dense<T>,
    factors: &[f64],
    leaders: &[usize],
) -> Result<(Dense<T>, Vec<f64>)> {
    let mut scales = try_filled(1.0, leaders.len(), PURPOSE)?;
    if factors.iter().any(|&factor| factor != 1.0) {
        let ratio = |i: usize, j: usize| factors[leaders[i]] / factors[leaders[j]];
        let scaled = Dense::from_fn(a.order(), |i, j| a[(i, j)].times(ratio(i, j)))?;
        if WORTH * scaled.norm() < a.norm() {
            scales.iter_mut().zip(leaders).for_each(|(scale, &i)| *scale = factors[i]);
            return Ok((scaled, scales));
        }
    }
    Ok((a, scales))
}
