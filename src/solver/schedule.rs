//! At which steps the first block of a cycle tests its residual.
//!
//! A test costs a dense exponential, which is more than many steps when n is small. The schedule
//! depends only on what all ranks know, and never on a clock.

use crate::krylov::Basis;
use crate::scalar::Scalar;

/// Fewer steps show too little of A to judge rounding and growth by.
const FEWEST_STEPS: usize = 3;

pub(super) struct Schedule {
    next: usize,
    latest: usize,
    /// The cost of a step, in multiply-adds of the dense product.
    step_cost: f64,
    /// The logarithm of the product of H's subdiagonal, and its trace.
    log_product: f64,
    trace: f64,
}

impl Schedule {
    /// With `is_far`, the cycles before have shown that this one will fill its memory.
    pub(super) fn new(order: u64, is_far: bool) -> Self {
        let next = if is_far { usize::MAX } else { FEWEST_STEPS };
        // A product and the passes over the window take about as long as 30 for each entry.
        Self { next, latest: 0, step_cost: 30.0 * order as f64 + 2e3, log_product: 0.0, trace: 0.0 }
    }

    /// How many steps cost as much as a test at step k: a dozen products, and the curve.
    fn test_cost<T: Scalar>(&self, k: usize) -> f64 {
        let k = k as f64;
        (12.0 * (k + 8.0) * k * k * T::PARTS as f64 + 5e4) / self.step_cost
    }

    /// To be asked after every step. `goal` is the tolerance in units of β, over the time `rest`.
    pub(super) fn is_due<T: Scalar>(&mut self, basis: &Basis<T>, rest: f64, goal: f64) -> bool {
        let k = basis.h.order();
        let power = k + basis.frame.phi_index(0);
        self.log_product += libm::log(basis.h.below() * rest / power as f64);
        self.trace += basis.h.get(k - 1, k - 1).re();
        // After a near-breakdown one more step looks at what rounding errors would excite.
        if basis.cancelled_at > 0 && k <= basis.cancelled_at + 1 {
            return k > basis.cancelled_at && k >= FEWEST_STEPS;
        }
        // The first term of the residual's Taylor series, damped by the mean of the Ritz values.
        // For a Hermitian H that is a lower bound, and for others it is seldom far too large.
        let lead = if basis.frame.base.is_some() { libm::log(rest) } else { 0.0 };
        let estimate = self.log_product + lead + self.trace * rest / (power + 1) as f64;
        let slack = (30.0 / self.test_cost::<T>(k)).clamp(0.3, 1e4);
        let is_overdue = k >= 30 && 4 * k >= 5 * self.latest;
        k >= self.next && (is_overdue || estimate <= libm::log(goal * slack))
    }

    /// Notes that the test at step k passed for only `fraction` of the time that is left.
    pub(super) fn missed<T: Scalar>(&mut self, k: usize, fraction: f64) {
        // The reach grows like k² on a stiff problem, and faster only while k is small.
        let needed = k as f64 * (1.0 / fraction.sqrt().sqrt() - 1.0).min(0.5);
        let gap = needed.max(self.test_cost::<T>(k).sqrt().min(0.5 * k as f64));
        (self.latest, self.next) = (k, k + (gap as usize).max(1));
    }
}
