//! What exp(sH) shows of how exp(sA) amplifies errors.

use super::exponential::Propagator;
use crate::kernels::PerVector;
use crate::scalar::{Scalar, norm};
use std::ops::Range;

/// Steps of the power method that find the dominant mode, and as many again that measure it.
const POWER_STEPS: usize = 8;
/// The discount for a column's residual is a worst case, and starts only at this integral.
const UNDISCOUNTED: f64 = 10.0;

/// ‖exp(sH)‖ is at most about hump · exp(rate · s).
pub(crate) struct Amplification {
    pub rate: f64,
    pub hump: f64,
}

impl Amplification {
    /// Measures propagators for the steps `finest`, 2 `finest`, 4 `finest`, …, in which H has the
    /// rows and columns of `range`. The rate is that of H's dominant mode, less what the mode's
    /// residual leaves in doubt: Ritz values of a non-normal A can lie far from its spectrum.
    pub(super) fn measure<T: Scalar>(
        rungs: &[Propagator<T>],
        finest: f64,
        range: Range<usize>,
        below: f64,
    ) -> Self {
        let (top, last) = (rungs.len() - 1, range.end - 1);
        let step = |level: usize| libm::scalbn(finest, level as i32);
        let mut x = PerVector::from_elem(T::ZERO, rungs[top].padded_order());
        range.clone().for_each(|i| x[i] = T::from(1.0 / (1 + i - range.start) as f64));
        let mut y = x.clone();
        let (mut rate, mut doubt) = (0.0, 0.0f64);
        for power in 0..2 * POWER_STEPS {
            rungs[top].apply(&x, &mut y);
            let gain = norm(&y);
            if !gain.is_normal() {
                break;
            }
            x.iter_mut().zip(&y).for_each(|(x, y)| *x = y.over(gain));
            if power >= POWER_STEPS {
                rate += libm::log(gain) / (POWER_STEPS as f64 * step(top));
                doubt = doubt.max(below * x[last].modulus());
            }
        }

        // The Frobenius norm on each rung, as far as A must share it. A column shows that
        // ‖exp(sA)‖ is at least its norm over 1 + the integral of its residual. Without that
        // discount a spurious Ritz value would pass for a hump of any height.
        let mut integrals = PerVector::from_elem(0.0, range.len());
        let size = |(level, rung): (usize, &Propagator<T>)| {
            let weight = 0.5 * step(level) * below;
            let squares = range.clone().zip(&mut integrals).map(|(j, integral)| {
                *integral += weight * rung.entry(last, j).modulus();
                let discount = (*integral / UNDISCOUNTED).max(1.0);
                rung.square(j) / discount / discount
            });
            squares.sum::<f64>().sqrt()
        };
        let sizes: PerVector<f64> = rungs.iter().enumerate().map(size).collect();
        let hump = |rate: f64| {
            let excess = |(level, size)| size * libm::exp(-rate * step(level));
            sizes.iter().copied().enumerate().map(excess).fold(1.0, f64::max)
        };
        let rate = (rate - hump(rate.max(0.0)) * doubt).max(0.0);
        Self { rate, hump: hump(rate) }
    }
}
