//! The weights of the inner product Σ wᵢ conj(xᵢ) yᵢ.

use crate::error::{Error, Result, try_with_capacity};
use crate::scalar::{Scalar, norm, safe_scale};

const PURPOSE: &str = "the weights";

/// One positive and finite number for each entry of this rank's vectors.
pub(crate) struct Weights {
    given: Vec<f64>,
    /// For complex vectors, each of them twice. Empty for real ones.
    paired: Vec<f64>,
}

impl Weights {
    /// A checked copy, for vectors of `n` entries of type `T`.
    pub(crate) fn new<T: Scalar>(n: usize, weights: &[f64]) -> Result<Self> {
        if weights.len() != n {
            let message = format!("there are {} weights for {n} unknowns", weights.len());
            return Err(Error::argument(message));
        }
        if let Some(i) = weights.iter().position(|&weight| !(weight > 0.0 && weight.is_finite())) {
            return Err(Error::argument(format!(
                "weights must be positive and finite, but entry {i} (counted from 0) is {:e}",
                weights[i]
            )));
        }
        let (mut given, mut paired) = (try_with_capacity(n, PURPOSE)?, Vec::new());
        given.extend_from_slice(weights);
        if T::IS_COMPLEX {
            paired = try_with_capacity(2 * n, PURPOSE)?;
            paired.extend(weights.iter().flat_map(|&weight| [weight; 2]));
        }
        Ok(Self { given, paired })
    }

    pub(crate) fn given(&self) -> &[f64] {
        &self.given
    }

    /// A weight for each `f64` of a vector.
    pub(super) fn lanes(&self) -> &[f64] {
        if self.paired.is_empty() { &self.given } else { &self.paired }
    }
}

/// The norm of a whole vector or an empty one, without overflow or underflow on the way.
pub(crate) fn weighted_norm<T: Scalar>(vector: &[T], weights: Option<&Weights>) -> f64 {
    let Some(weights) = weights else { return norm(vector) };
    let square = |scale: f64| {
        let parts = bytemuck::cast_slice::<T, f64>(vector).iter().map(|part| part * scale);
        parts.zip(weights.lanes()).fold(0.0, |sum, (part, weight)| sum + part * (part * weight))
    };
    let unscaled = square(1.0);
    match safe_scale(unscaled) {
        1.0 => unscaled.sqrt(),
        scale => square(scale).sqrt() / scale,
    }
}
