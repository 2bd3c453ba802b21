//! At which steps the first block of a cycle tests its residual.
//!
//! A test costs a dense exponential, which is more than many steps when n is small. The schedule
//! depends only on what all ranks know, and never on a clock.

use crate::accuracy::Control;
use crate::krylov::Basis;
use crate::projected::Laplace;
use crate::scalar::Scalar;

/// Fewer steps show too little of A to judge rounding and growth by, or even its symmetry.
const FEWEST_STEPS: usize = 3;
/// From this dimension on, beyond the default, tests are at most a quarter of it apart.
const LONG_BLOCK: usize = 40;
/// A test that costs one step is due when the forecast is within this factor of the goal. Checked
/// on `tiny` and other short calls.
const DOUBT: f64 = 10.0;

/// The cost of a step on vectors of this length, in multiply-adds of the dense product.
pub(super) fn step_cost<T: Scalar>(n: u64) -> f64 {
    30.0 * (T::PARTS as f64 * n as f64) + 2e3
}

/// That of a test at step k, for each part of a scalar: a dozen products, and the curve.
pub(super) fn test_cost<T: Scalar>(k: usize) -> f64 {
    (12 * (k + 8) * k * k * T::PARTS) as f64 + 5e4
}

pub(super) struct Schedule<T> {
    next: usize,
    latest: usize,
    n: u64,
    laplace: Laplace<T>,
}

impl<T: Scalar> Schedule<T> {
    /// A first block that is far from the end, by the `stride` of the one before, has no tests.
    pub(super) fn new(n: u64, stride: f64, rest: f64, is_forced: bool) -> Self {
        let next = if 2.0 * stride < rest { usize::MAX } else { FEWEST_STEPS };
        Self { next, latest: 0, n, laplace: Laplace::new(rest, is_forced) }
    }

    /// The cost of a test at step k, in steps.
    fn cost(&self, k: usize) -> f64 {
        test_cost::<T>(k) / step_cost::<T>(self.n)
    }

    /// To be asked after every step.
    pub(super) fn is_due(&mut self, basis: &Basis<T>, control: &Control) -> bool {
        let (frame, k) = (&basis.small.frame, basis.dimension());
        // A basis that spans the whole space is exact, and may cost less than a test.
        let to_whole = self.n.saturating_sub(k as u64) as f64;
        let is_nearly_whole = to_whole <= self.cost(k).min(basis.slots.free() as f64);
        let forecast =
            (!is_nearly_whole).then(|| frame.beta * self.laplace.forecast(&basis.small.h));
        // After a near-breakdown one more step looks at what rounding errors would excite.
        if let Some(at) = basis.history.cancelled_at.filter(|&at| k <= at + 1) {
            return k > at && k >= FEWEST_STEPS;
        }
        let Some(forecast) = forecast.filter(|_| k >= self.next) else { return false };
        let norm = control.estimate.norm.max(frame.unit * control.rest());
        let goal = control.budget.at(norm, control.estimate.time) / frame.unit / control.margin();
        let doubt = (DOUBT / self.cost(k)).clamp(0.5, DOUBT);
        forecast <= doubt * goal || k >= LONG_BLOCK && 4 * k >= 5 * self.latest
    }

    /// Notes that the test at step k passed for only `fraction` of the time that is left.
    pub(super) fn missed(&mut self, k: usize, fraction: f64) {
        // The restart time grows like k² on a stiff problem, and faster only while k is small.
        let needed = k as f64 * (1.0 / fraction.sqrt().sqrt() - 1.0).min(0.5);
        let gap = needed.max(self.cost(k).sqrt().min(0.5 * k as f64));
        (self.latest, self.next) = (k, k + (gap as usize).max(1));
    }
}
