//! At which steps the first block of a cycle tests its residual.
//!
//! A test costs more than a step when n is small, so a forecast says when one will pass.

use super::cost::{step_cost, test_cost};
use crate::accuracy::Control;
use crate::scalar::Scalar;
use crate::solver::task::FirstBlock;

/// Fewer steps show too little of A to judge rounding and growth by, or even its symmetry.
const FEWEST_STEPS: usize = 3;
/// From this dimension on, beyond the default, tests are at most a quarter of it apart.
const LONG_BLOCK: usize = 40;
/// A test that costs one step is due when the forecast is within this factor of the goal, and the
/// cheapest within the second. Checked on the steps of a time loop.
const DOUBT: f64 = 1.3;
const MOST_DOUBT: f64 = 10.0;

pub(super) struct Schedule {
    next: usize,
    latest: usize,
    n: u64,
    /// About the integral of the residual that a test would let pass, for β = 1.
    goal: f64,
}

impl Schedule {
    /// A first block that is far from the end, by the `stride` of the one before, has no tests.
    pub(super) fn new<T: Scalar>(
        n: u64,
        stride: f64,
        block: &FirstBlock<T>,
        control: &Control,
    ) -> Self {
        let next = if 2.0 * stride < control.rest() { usize::MAX } else { FEWEST_STEPS };
        Self { next, latest: 0, n, goal: goal(block, control) }
    }

    /// The cost of a test at step k, in steps.
    fn cost<T: Scalar>(&self, k: usize) -> f64 {
        test_cost::<T>(k) / step_cost::<T>(self.n)
    }

    /// To be asked after every step.
    pub(super) fn is_due<T: Scalar>(
        &self,
        FirstBlock { basis, laplace, .. }: &mut FirstBlock<T>,
    ) -> bool {
        let k = basis.dimension();
        // After a near-breakdown one more step looks at what rounding errors would excite.
        if let Some(at) = basis.history.cancelled_at.filter(|&at| k <= at + 1) {
            return k > at && k >= FEWEST_STEPS;
        }
        // A basis that spans the whole space is exact, and may cost less than a test.
        let to_whole = self.n.saturating_sub(k as u64) as f64;
        if k < self.next || to_whole <= basis.slots.free() as f64 && to_whole <= self.cost::<T>(k) {
            return false;
        }
        let miss = laplace.forecast(&basis.small.h) / self.goal;
        miss <= MOST_DOUBT && miss <= (DOUBT / self.cost::<T>(k).sqrt()).max(0.7)
            || k >= LONG_BLOCK && 4 * k >= 5 * self.latest
    }

    /// Notes a test that has not passed for all the time that is left.
    pub(super) fn missed<T: Scalar>(&mut self, block: &FirstBlock<T>, control: &Control) {
        let (k, fraction) = (block.basis.dimension(), block.restart_time.reach / control.rest());
        // The restart time grows like k² on a stiff problem, and faster only while k is small.
        let needed = k as f64 * (1.0 / fraction.sqrt().sqrt() - 1.0).min(0.5);
        let gap = needed.max(self.cost::<T>(k).sqrt().min(0.5 * k as f64));
        (self.latest, self.next, self.goal) = (k, k + (gap as usize).max(1), goal(block, control));
    }
}

fn goal<T: Scalar>(block: &FirstBlock<T>, control: &Control) -> f64 {
    let frame = &block.basis.small.frame;
    let norm = control.estimate.norm.max(frame.unit * control.rest());
    control.budget.at(norm, control.estimate.time) / frame.unit / control.margin() / frame.beta
}
