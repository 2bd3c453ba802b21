//! A as a weighted norm sees it: S A S⁻¹ in the 2-norm, where S holds the roots of the weights.

use super::pattern::{PURPOSE, Pattern};
use crate::error::{Result, try_with_capacity};
use crate::kernels::Weights;
use crate::scalar::Scalar;

/// The diagonal of S.
pub(super) struct Roots(Vec<f64>);

impl Roots {
    pub(super) fn new(weights: &Weights) -> Result<Self> {
        let mut roots = try_with_capacity(weights.given().len(), PURPOSE)?;
        roots.extend(weights.given().iter().map(|weight| weight.sqrt()));
        Ok(Self(roots))
    }

    pub(super) fn diagonal(&self) -> &[f64] {
        &self.0
    }

    /// sᵢ/sⱼ. Only a subnormal weight can take it out of range.
    fn ratio(&self, i: usize, j: usize) -> f64 {
        (self.0[i] / self.0[j]).min(f64::MAX)
    }

    /// The logarithm of the largest ratio.
    pub(super) fn spread(&self) -> f64 {
        let least = self.0.iter().copied().fold(f64::MAX, f64::min);
        libm::log(self.0.iter().copied().fold(least, f64::max)) - libm::log(least)
    }

    /// The values of S A S⁻¹. They stay finite, since a NaN in their sums would drop out of a bound.
    pub(super) fn similar<T: Scalar>(&self, pattern: &Pattern, value: &[T]) -> Result<Vec<T>> {
        let finite = |part: f64| part.clamp(f64::MIN, f64::MAX);
        pattern.map(value, |i, j, value| {
            let entry = value.times(self.ratio(i, j));
            T::from_parts(finite(entry.re()), finite(entry.im()))
        })
    }
}
