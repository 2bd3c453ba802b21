//! Pseudo-random vectors from rounding errors, where combinations are the only way to make a vector.

use super::{Id, Vectors};
use crate::error::Result;
use crate::kernels::mix;
use crate::scalar::{ROUNDOFF, Scalar};

/// Two multiples that differ by this share round independently, and their difference is exact.
const APART: f64 = 1.0 / (1 << 20) as f64;
/// The vectors whose angles tell the number of entries. Their 28 pairs tell it within a factor of 2.
const SAMPLES: usize = 8;

/// A number from 1/2 to 1 with all its digits, which depends on `draw` alone.
fn factor(draw: u64) -> f64 {
    0.5 + (mix(0, draw) >> 11) as f64 / (1u64 << 54) as f64
}

/// Sets x to errors in rounding the sum of the `sources`, which are given with their norms, and to
/// `bias` roundings of that sum. Each entry is random, and about as large as the sources' are for
/// their norms.
pub(super) fn noise<T: Scalar>(
    vectors: &mut dyn Vectors<T>,
    x: Id,
    sources: &[(Id, f64)],
    (draw, bias): (u64, f64),
) -> Result<()> {
    let mut terms = [Vec::new(), vec![(x, T::ONE)], vec![(x, T::ONE)]];
    for (i, &(id, norm)) in sources.iter().enumerate() {
        let lower = factor(mix(draw, i as u64)) / norm;
        let upper = lower * (1.0 + APART * factor(!draw));
        let factors = [upper, -lower, lower - upper + bias * ROUNDOFF * lower];
        terms.iter_mut().zip(factors).for_each(|(terms, a)| terms.push((id, T::from(a))));
    }
    terms.iter().try_for_each(|terms| vectors.assign(x, terms))?;
    vectors.assign(x, &[(x, T::from(1.0 / ROUNDOFF))])
}

/// About the number of entries over which the rounding errors of x spread, and seldom more. Random
/// vectors in n dimensions have cosines of 1/√n. It overwrites so many `slots`, from the first.
pub(crate) fn entries<T: Scalar>(
    vectors: &mut dyn Vectors<T>,
    x: (Id, f64),
    slots: usize,
) -> Result<u64> {
    if slots < SAMPLES || !x.1.is_normal() {
        return Ok(1);
    }
    let ids = (0..SAMPLES).map(|slot| vectors.slot(slot)).collect::<Result<Vec<_>>>()?;
    for (draw, &id) in (0..).zip(&ids) {
        noise(vectors, id, &[x], (draw, 0.0))?;
    }
    let mut gram = Vec::new();
    vectors.gram(&ids, 0, &mut gram)?;
    let entry = |i: usize, j: usize| gram[j * (j + 1) / 2 + i];
    let pairs = (0..SAMPLES).flat_map(|j| (0..j).map(move |i| (i, j)));
    let square = |(i, j)| entry(i, j).squared_modulus() / (entry(i, i) * entry(j, j)).re();
    let mean = pairs.clone().map(square).sum::<f64>() / pairs.count() as f64;
    Ok(if mean > 0.0 { (0.5 / mean).max(1.0) as u64 } else { 1 })
}
