//! What a cycle does when its memory is full, by what the cycles before it have shown.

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
    /// How far the latest full first block reached.
    pub stride: f64,
    fold: FoldPolicy,
    pub thick: ThickPolicy,
}

impl Strategy {
    pub(super) fn new(may_fold: bool, thick: ThickPolicy) -> Self {
        Self { stride: 1.0, fold: FoldPolicy::new(may_fold), thick }
    }

    /// Before a cycle: the pin for its recurrence, if it is to have one.
    pub(super) fn prepare<T: Scalar>(
        &mut self,
        basis: &mut Basis<T>,
        control: &Control,
        outputs: &Outputs,
    ) -> Option<Pin<T>> {
        basis.tries_lanczos &= self.fold.found.tries_lanczos && !basis.is_spoiled();
        self.fold.pin(basis, control, || outputs.demand(control), self.stride)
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
        if !small.is_oblique {
            self.stride = stride;
        }
        if let Some(design) = self.fold.design(basis, control, demand, self.stride) {
            return Ok(Some(Box::new(Folding::new::<T>(design, &mut self.fold.found))));
        }
        if self.fold.will_pin(basis, small, control, demand, self.stride) || small.is_oblique {
            return Ok(None);
        }
        let thick = self.thick.start(a, first, control, demand, products_left)?;
        Ok(thick.map(|thick| Box::new(thick) as _))
    }
}
