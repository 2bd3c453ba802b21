//! What a cycle does when its memory is full, by what the cycles before it have shown.

use super::Method;
use super::fold::Folding;
use super::fold_policy::FoldPolicy;
use super::long::{Continuation, Demand};
use super::outputs::Outputs;
use super::thick_policy::ThickPolicy;
use crate::accuracy::{Control, Reach};
use crate::error::Result;
use crate::krylov::{Basis, Pin, Projection};
use crate::operator::Operator;
use crate::scalar::Scalar;

pub(super) struct Plan {
    /// How far the latest full first block reached.
    pub stride: f64,
    fold: FoldPolicy,
    pub thick: ThickPolicy,
}

impl Plan {
    /// `is_cautious` rules out thick restarts, whose sums can cancel.
    pub(super) fn new(method: Method, is_cautious: bool) -> Self {
        let is_auto = method == Method::Auto;
        Self {
            stride: 1.0,
            fold: FoldPolicy::new(is_auto),
            thick: ThickPolicy::new(is_auto && !is_cautious),
        }
    }

    /// Before a cycle: the pin for its recurrence, if it is to have one.
    pub(super) fn prepare<T: Scalar>(
        &mut self,
        basis: &mut Basis<T>,
        control: &Control,
        outputs: &Outputs,
    ) -> Option<Pin<T>> {
        basis.probes &= self.fold.found.probes && !basis.is_spoiled();
        self.fold.pin(basis, control, || outputs.demand(control), self.stride)
    }

    /// After a first block that fell short: a way to go on, or `None` for a restart in time.
    pub(super) fn continuation<'p, T: Scalar>(
        &'p mut self,
        a: &mut dyn Operator<T>,
        basis: &mut Basis<T>,
        control: &Control,
        (projection, reach, demand): (&Projection<T>, &Reach<T>, &Demand),
        products_left: u64,
    ) -> Result<Option<Box<dyn Continuation<T> + 'p>>> {
        let (small, stride) = (&projection.small, reach.span());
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
        let thick =
            self.thick.start(a, basis, control, (projection, reach, demand), products_left)?;
        Ok(thick.map(|thick| Box::new(thick) as _))
    }
}
