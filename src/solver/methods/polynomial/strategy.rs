//! What a cycle does when its memory is full, by what the cycles before it have shown.

use super::cost::Restarts;
use super::fold::{FoldPolicy, Folding};
use super::long::{Continuation, Demand};
use super::outputs::Outputs;
use super::thick::ThickPolicy;
use crate::accuracy::Control;
use crate::error::Result;
use crate::krylov::{Basis, Pin};
use crate::operator::Operator;
use crate::scalar::Scalar;
use crate::solver::task::FirstBlock;

pub(super) struct Strategy {
    /// By the latest full first block of the term, and the time at which its restart would end.
    pub restarts: Option<Restarts>,
    next_start: f64,
    fold: FoldPolicy,
    pub thick: ThickPolicy,
}

impl Strategy {
    pub(super) fn new(may_fold: bool, thick: ThickPolicy) -> Self {
        Self { restarts: None, next_start: 0.0, fold: FoldPolicy::new(may_fold), thick }
    }

    pub(super) fn stride(&self) -> f64 {
        self.restarts.map_or(1.0, |restarts| restarts.stride)
    }

    /// Before a cycle: the pin for its recurrence, if it is to have one.
    pub(super) fn prepare<T: Scalar>(
        &mut self,
        basis: &mut Basis<T>,
        control: &Control,
        outputs: &Outputs,
    ) -> Option<Pin<T>> {
        basis.tries_lanczos &= self.fold.found.tries_lanczos && !basis.is_spoiled();
        self.fold.pin(basis, control, || outputs.demand(control), &self.restarts?)
    }

    /// After a first block that fell short: a way to go on, or `None` for a restart in time.
    pub(super) fn continuation<'p, T: Scalar>(
        &'p mut self,
        a: &mut dyn Operator<T>,
        first: &mut FirstBlock<T>,
        control: &Control,
        demand: &Demand,
        products_left: u64,
    ) -> Result<Option<Box<dyn Continuation<T> + 'p>>> {
        let (basis, small, stride) =
            (&first.basis, &first.projection.small, first.restart_time.span());
        if basis.history.is_invariant || products_left < basis.slots.count as u64 {
            return Ok(None);
        }
        let now = control.estimate.time;
        let before = self.restarts.filter(|_| now == self.next_start);
        let own = Restarts {
            stride,
            lengthening: before.map(|before| stride / before.stride),
            dimension: basis.dimension(),
            n: a.vectors().order(),
            products: a.products(),
        };
        let restarts = self.restarts.filter(|_| small.is_oblique).unwrap_or(own);
        (self.restarts, self.next_start) = (Some(restarts), now + stride);
        if let Some(design) = self.fold.design(basis, control, demand, &restarts) {
            return Ok(Some(Box::new(Folding::new::<T>(design, &mut self.fold.found))));
        }
        if self.fold.will_pin(basis, small, control, demand, &restarts) || small.is_oblique {
            return Ok(None);
        }
        let thick = self.thick.start(a, first, control, (demand, &restarts), products_left)?;
        Ok(thick.map(|thick| Box::new(thick) as _))
    }
}
