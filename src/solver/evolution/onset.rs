//! The size that w is about to have, where a source sets in.
//!
//! A relative tolerance would have the steps follow the first traces of a pulse to all their digits,
//! although those are nothing beside w at the next time.

use super::length::Span;
use super::workshop::{OTHER, Workshop};
use crate::error::Result;
use crate::scalar::Scalar;

/// The source is quiet below this share of its peak ahead, and w is expected to come to this share of
/// its integral. A wrong guess costs steps or a pass, but no accuracy.
const SHARE: f64 = 1e-3;
const MOST_SAMPLES: f64 = 1e5;

/// Of the time up to the next output.
pub(super) struct Onsets {
    pub gap: Span,
    /// For each of its equal parts, and 0 unless the source is quiet at the start of that.
    norms: Vec<f64>,
    /// The size of the source at its end.
    last: f64,
}

impl Onsets {
    /// Samples the source at this `spacing`. `before` is for the gap that ends where this starts.
    pub(super) fn new<T: Scalar>(
        gap: Span,
        spacing: f64,
        before: Option<&Self>,
        shop: &mut Workshop<T>,
    ) -> Result<Self> {
        let count = (gap.length().abs() / spacing).clamp(1.0, MOST_SAMPLES).ceil();
        let mut norms = vec![before.map_or(0.0, |before| before.last)];
        for i in 1..=count as usize {
            norms.push(shop.sample(gap.at(i as f64 / count), OTHER)?);
        }
        let (last, width) =
            (norms[norms.len() - 1], shop.direction.times(gap.length() / count).modulus());
        let (mut peak, mut integral) = (0.0f64, 0.0);
        for norm in norms.iter_mut().rev() {
            let expected = if *norm < SHARE * peak { SHARE * integral } else { 0.0 };
            (peak, integral, *norm) = (peak.max(*norm), integral + width * *norm, expected);
        }
        Ok(Self { gap, norms, last })
    }

    /// What w counts as at least, in a step from this time.
    pub(super) fn least_norm(&self, time: f64) -> f64 {
        let parts = self.norms.len() - 1;
        self.norms
            [(((time - self.gap.start) / self.gap.length() * parts as f64) as usize).min(parts - 1)]
    }
}
