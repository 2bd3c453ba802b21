//! What a term adds to the columns of w.

use super::long::Demand;
use crate::accuracy::{Control, ErrorEstimate};
use crate::error::Result;
use crate::kernels::Few;
use crate::krylov::{STATE, Target};
use crate::scalar::{Scalar, taylor_term};
use crate::solver::methods::output::{IN_A_PASS, Output};
use crate::solver::task::FirstBlock;
use crate::vectors::{Id, Vectors};

/// The outputs that one long cycle may serve, which bounds the memory of its small problem.
const IN_A_CYCLE: usize = 1000;

/// The outputs, as a term sees them. It adds to them the `integrals`-fold integral of its y.
pub(super) struct Outputs<'a> {
    pub columns: &'a mut [Output],
    /// The first that has not been reached.
    pub pending: usize,
    pub integrals: usize,
    /// Whether they are to be y and nothing else. Those not yet reached are then free to hold sums.
    pub is_alone: bool,
    /// The error of the latest that has been reached.
    pub latest: Option<ErrorEstimate>,
}

impl Outputs<'_> {
    pub(super) fn is_done(&self) -> bool {
        self.pending == self.columns.len()
    }

    /// The time of the latest that has been reached, or 0.
    pub(super) fn reached(&self) -> f64 {
        self.columns[..self.pending].last().map_or(0.0, |output| output.time)
    }

    /// The time from the start of the cycle to each pending output.
    pub(super) fn dues(&self, control: &Control) -> impl Iterator<Item = f64> {
        self.columns[self.pending..]
            .iter()
            .map(|output| (output.time - control.estimate.time).max(0.0))
    }

    pub(super) fn demand(&self, control: &Control) -> Demand {
        let dues = self.dues(control).take(if self.is_alone { IN_A_CYCLE } else { 1 }).collect();
        Demand { dues, rest: control.rest(), integrals: self.integrals, is_alone: self.is_alone }
    }

    /// Books the errors of the first pending output, which has been reached with this estimate.
    pub(super) fn deliver(&mut self, control: &Control, estimate: &ErrorEstimate) {
        let (output, [truncation, rounding]) =
            (&mut self.columns[self.pending], control.errors(estimate));
        let weight = taylor_term(output.time, self.integrals);
        output.truncation += weight * truncation;
        output.rounding += weight * rounding;
        self.latest = Some(*estimate);
        self.pending += 1;
    }

    /// After an early stop, gives the pending outputs y as it stands.
    pub(super) fn fill_with_state<T: Scalar>(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        control: &Control,
    ) -> Result<()> {
        let y = (vectors.slot(STATE)?, T::from(control.estimate.norm));
        while !self.is_done() {
            vectors.assign(self.columns[self.pending].id, &[y])?;
            self.deliver(control, &control.estimate);
        }
        Ok(())
    }

    /// What the i-fold integral of y over a cycle gives to an output that is due `gap` after it.
    fn weights(&self, gap: f64) -> Few<f64> {
        let p = self.integrals;
        (0..=p).map(|i| if i > 0 || p == 0 { taylor_term(gap, p - i) } else { 0.0 }).collect()
    }

    /// Adds what a first block gives up to its restart time. Integrals also go to the outputs
    /// beyond it.
    pub(super) fn serve<T: Scalar>(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        control: &Control,
        block: &mut FirstBlock<T>,
    ) -> Result<()> {
        let (span, unit, mut count) =
            (block.restart_time.span(), block.projection.small.frame.unit, 0);
        for i in self.pending..self.columns.len() {
            let Output { id, time, .. } = self.columns[i];
            let due = (time - control.estimate.time).max(0.0);
            if due <= span {
                self.deliver(
                    control,
                    &block.restart_time.estimate_at(&block.projection.small.frame, due)?,
                );
            } else if self.integrals == 0 {
                break;
            }
            let at = (due.min(span), &self.weights((due - span).max(0.0))[..]);
            let sum = block.set_sum(vectors, (count, id), at, unit)?;
            sum.terms.extend((!self.is_alone).then_some((id, T::ONE)));
            count = (count + 1) % IN_A_PASS;
            if count == 0 {
                vectors.combine(&block.sums)?;
            }
        }
        if count == 0 { Ok(()) } else { vectors.combine(&block.sums[..count]) }
    }

    /// Takes the `sums` of a long cycle, which are in its `unit`, with their estimates.
    pub(super) fn collect<T: Scalar>(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        control: &Control,
        sums: &[(Target, Id)],
        unit: f64,
        estimates: &[ErrorEstimate],
    ) -> Result<()> {
        if self.is_alone {
            for ((_, sum), estimate) in
                sums.iter().zip(estimates).filter(|(sum, _)| sum.0.is_output)
            {
                vectors.assign(*sum, &[(*sum, T::from(unit))])?;
                self.deliver(control, estimate);
            }
            return Ok(());
        }
        for i in self.pending..self.columns.len() {
            let Output { id, time, .. } = self.columns[i];
            let gap = time - control.estimate.time - sums[0].0.time;
            if gap <= 0.0 {
                self.deliver(control, &estimates[estimates.len() - 1]);
            } else if self.integrals == 0 {
                break;
            }
            let weights = self.weights(gap.max(0.0));
            let terms =
                sums.iter().map(|(target, sum)| (*sum, T::from(unit * weights[target.integrals])));
            vectors.assign(id, &terms.chain([(id, T::ONE)]).collect::<Vec<_>>())?;
        }
        Ok(())
    }
}
