//! What the parts of a cycle cost, and whether a long cycle beats the restarts in time that it
//! replaces.
//!
//! The unit is a multiply-add of the dense product, and A counts as sparse. A forecast depends only
//! on what all ranks know, and never on a clock. All are measured on the steps of a time loop, at n
//! from 100 to 4,096 and t‖A‖ from 10 to 10,000.

use crate::scalar::Scalar;

/// A long cycle takes this many times the steps that its forecast has at best.
const LONG_EXCESS: f64 = 1.5;
/// Restarts in time lengthen as a solution smooths. So only this share of the forecast saving is
/// counted on, and the second as a reason not to wait for their trend.
const SURE_SHARE: f64 = 0.8;
const URGENT_SHARE: f64 = 0.1;

/// A step on vectors of length n.
pub(super) fn step_cost<T: Scalar>(n: u64) -> f64 {
    30.0 * (T::PARTS as f64 * n as f64) + 2e3
}

/// A test at step k: some 6k products of H with a vector, and the curve.
pub(super) fn test_cost<T: Scalar>(k: usize) -> f64 {
    6.0 * T::PARTS as f64 * (k as f64 + 8.0) * (k as f64).powi(2) + 5e3
}

/// A first block that has fallen short, and the restarts in time that would follow it.
#[derive(Clone, Copy)]
pub(super) struct Restarts {
    /// How far it has reached, and how much further than the restart in time just before it.
    pub stride: f64,
    pub lengthening: Option<f64>,
    pub dimension: usize,
    pub n: u64,
    /// The products of the solve so far.
    pub products: u64,
}

impl Restarts {
    /// Whether thick restarts that serve so many `outputs` are the quicker way through a `span`.
    /// `pace` gives the steps for each unit of time that waves need in any case.
    pub(super) fn lose_to_thick<T: Scalar>(&self, span: f64, outputs: usize, pace: f64) -> bool {
        let (k, parts) = (self.dimension as f64, T::PARTS as f64);
        let restart = parts * 24.0 * (k + 16.0).powi(3);
        let sums = parts * (outputs - 1) as f64 * (2e4 + k * (15.0 * k + self.n as f64));
        let fills = (span / self.stride).sqrt().max(pace * span / k);
        // Without waves, a third of the memory is kept from block to block.
        let blocks = if pace > 0.0 { fills + 1.0 } else { 1.5 * LONG_EXCESS * fills };
        let share = if pace > 0.0 { 1.0 } else { SURE_SHARE };
        let saving = self.saving::<T>(span, fills);
        self.is_due::<T>(2.0 * restart, saving) && share * saving > blocks * (restart + sums)
    }

    /// The same for a fold, whose tests take time in proportion to its steps.
    pub(super) fn lose_to_fold<T: Scalar>(&self, span: f64) -> bool {
        let fills = (span / self.stride).sqrt();
        let tests =
            |fills: f64| T::PARTS as f64 * 3e4 * LONG_EXCESS * fills * self.dimension as f64;
        let saving = self.saving::<T>(span, fills);
        self.is_due::<T>(tests(2.0), saving) && SURE_SHARE * saving > tests(fills)
    }

    /// Restarts in time often end far sooner than their first strides promise. So they go on until
    /// they have cost as much as the `least` that a long cycle would, less a share of its
    /// forecast `saving`.
    fn is_due<T: Scalar>(&self, least: f64, saving: f64) -> bool {
        let cycles = (self.products as f64 / self.dimension as f64).max(1.0);
        cycles * self.cycle::<T>() + URGENT_SHARE * saving >= least
    }

    /// The cost of the cycles in a `span`, less that of filling the memory so many times.
    fn saving<T: Scalar>(&self, span: f64, fills: f64) -> f64 {
        // Each later stride is taken to be longer by as much again.
        let gain = self.lengthening.map_or(0.0, |factor| (factor - 1.0).max(0.0));
        let (strides, next) = (span / self.stride - 1.0, 1.0 + 0.5 * gain);
        let later = 2.0 * strides / (next + (next * next + 2.0 * gain * strides).max(0.0).sqrt());
        (1.0 + later - fills) * self.cycle::<T>()
    }

    /// With the search for the restart time.
    fn cycle<T: Scalar>(&self) -> f64 {
        self.dimension as f64 * step_cost::<T>(self.n) + test_cost::<T>(self.dimension) + 4e4
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIRST: Restarts =
        Restarts { stride: 0.01, lengthening: None, dimension: 30, n: 100_000, products: 30 };

    #[test]
    fn long_vectors_take_any_long_cycle_that_saves_products() {
        assert!(FIRST.lose_to_thick::<f64>(0.015, 1, 0.0) && FIRST.lose_to_fold::<f64>(0.02));
        assert!(FIRST.lose_to_thick::<f64>(1.0, 1, 2400.0));
        assert!(!FIRST.lose_to_thick::<f64>(1.0, 1, 3000.0));
    }

    #[test]
    fn short_vectors_wait_for_the_strides_to_settle_unless_there_are_very_many() {
        let first = Restarts { n: 400, stride: 0.04, ..FIRST };
        let later = Restarts { products: 300, ..first };
        assert!(!first.lose_to_fold::<f64>(1.0) && later.lose_to_fold::<f64>(1.0));
        assert!(!Restarts { lengthening: Some(1.5), ..later }.lose_to_fold::<f64>(1.0));
        let stiff = Restarts { stride: 1e-3, ..first };
        assert!(stiff.lose_to_thick::<f64>(1.0, 1, 0.0) && stiff.lose_to_fold::<f64>(1.0));
        assert!(!stiff.lose_to_thick::<f64>(1.0, 1000, 0.0));
    }
}
