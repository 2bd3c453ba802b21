//! Whether a cycle goes on by thick restarts, how far, and in what blocks.

use super::long::Demand;
use super::schedule::{step_cost, test_cost};
use super::thick::{Record, SHORTEST_BLOCK, Shape, Thick, highest_peak};
use crate::accuracy::{Control, Reach};
use crate::error::Result;
use crate::krylov::{Basis, Block, Projection, Recurrence};
use crate::operator::Operator;
use crate::projected::{Hessenberg, Schur, SmallProblem};
use crate::scalar::Scalar;

/// One in so many vectors is kept. Between 2 and 6 the products hardly change.
const KEEP: usize = 3;
/// The tolerance must be this far above the rounding errors of restarts in time.
const HEADROOM: f64 = 100.0;
/// Growth amplifies the sums' rounding errors by more than a first block shows.
const TIGHTEST_WITH_GROWTH: f64 = 2e-9;
/// A restart costs as much as this many tests of a first block.
const RESTART_COST: f64 = 6.0;
/// From this length of the vectors on, that is little beside a block, and only the products count.
const CHEAP_RESTARTS: u64 = 1000;
/// A first block is held back by waves if its reach spans this many radians for each step.
const WAVE_PHASE: f64 = 0.25;
/// Waves then take this many times fewer products than restarts in time,
const WAVE_GAIN: f64 = 1.25;
/// and their peak grows by e to about this power for each such restart that they replace.
const WAVE_PEAK: f64 = 0.26;
/// The limits on a cycle: radians, span · stiffness over the square of the block, and the exponent
/// of the growth. They bound the panels, and the work that a failure loses.
const MAX_PHASE: f64 = 4000.0;
const MAX_STIFFNESS: f64 = 1000.0;
const MAX_GROWTH: f64 = 100.0;
/// Where Arnoldi's vectors are this long, they leave the caches. Waves, and spans of at most so many
/// strides, lose few products to short blocks, in which a step costs about as much as a sparse
/// product. The first block may then end at one of the given orders.
const FEW_STRIDES: f64 = 6.0;
const LONG_VECTORS: u64 = 100_000;
const SHORT_BLOCK: usize = 8;
const EARLY_ENDS: [usize; 3] = [12, 16, 20];
/// A failure divides the span by this. It is doubled again while the failures have lost no more than
/// the given share of the products.
const RETREAT: f64 = 4.0;
const TOLERATED_LOSS: f64 = 0.05;

/// What the cycles so far suggest.
pub(super) struct ThickPolicy {
    /// 0 rules thick restarts out.
    longest: f64,
    record: Record,
    has_waves: bool,
    pub was_used: bool,
}

impl ThickPolicy {
    pub(super) fn new(is_allowed: bool) -> Self {
        let (longest, record) = (f64::from(is_allowed), Record::default());
        Self { longest, record, has_waves: false, was_used: false }
    }

    /// Short blocks have higher peaks, which an A that allows growth cannot afford.
    fn shortens<T: Scalar>(&self, basis: &Basis<T>, order: u64, control: &Control) -> bool {
        let is_sound =
            self.longest > 0.0 && self.record.lost_steps == 0 && !control.growth.is_seen();
        is_sound && order >= LONG_VECTORS && basis.recurrence == Recurrence::Arnoldi
    }

    /// Whether a first block could end here, if it [`suits_short_blocks`].
    pub(super) fn may_end_early<T: Scalar>(
        &self,
        basis: &Basis<T>,
        order: u64,
        control: &Control,
    ) -> bool {
        EARLY_ENDS.contains(&basis.order())
            && self.shortens(basis, order, control)
            && has_headroom(&basis.small, control)
    }

    /// Goes on from a first block, if that promises to pay.
    pub(super) fn start<T: Scalar>(
        &mut self,
        a: &mut dyn Operator<T>,
        basis: &mut Basis<T>,
        control: &Control,
        (first, reach, demand): (&Projection<T>, &Reach<T>, &Demand),
        products_left: u64,
    ) -> Result<Option<Thick<'_, T>>> {
        if let Some(span) = self.record.failed_span.take() {
            self.longest = span / RETREAT;
        }
        if self.record.lost_steps as f64 <= TOLERATED_LOSS * a.products() as f64 {
            self.longest = (2.0 * self.longest).min(1.0);
        }
        let (small, stride, due) = (&first.small, reach.span(), demand.longest());
        let (k, order, slots) = (small.h.order(), a.vectors().order(), basis.slots.count);
        // Restarts in time take steps in proportion to the span, and these to its root at best.
        let overhead = RESTART_COST / (1.0 + k as f64 * step_cost::<T>(order) / test_cost::<T>(k));
        let overhead = if order >= CHEAP_RESTARTS { 0.0 } else { overhead };
        let pays = |span: f64, has_waves: bool| {
            let gain = (span / stride).sqrt().min(if has_waves { WAVE_GAIN } else { f64::MAX });
            gain > 1.0 + overhead && (span == due || span > 2.0 * stride)
        };
        // A cycle that meets the limit on products is lost.
        let blocks = products_left as f64 / k as f64;
        let stiffness = self.record.stiffness.map_or(small.scale, |it| it.min(small.scale));
        let limits = [
            stride * (0.5 * blocks).powi(2),
            MAX_STIFFNESS * (k * k) as f64 / stiffness,
            MAX_GROWTH / control.growth.rate,
        ];
        let mut most = limits.into_iter().fold(self.longest, f64::min);
        // The state and q stay too, and a sum for y and each of its integrals.
        let has_room = slots >= SHORTEST_BLOCK + demand.integrals + 3;
        if !(has_room && has_headroom(small, control) && pays(due.min(most), self.has_waves)) {
            return Ok(None);
        }

        let frequency = waves(&small.h, stride);
        self.has_waves = frequency.is_some();
        if let Some(frequency) = frequency {
            let strides = libm::log(highest_peak(small, control, demand.rest)) / WAVE_PEAK;
            most = most.min(stride * strides).min(MAX_PHASE / frequency);
            // Restarts in time soon show that the limit on products is out of reach.
            if demand.rest > stride * blocks {
                return Ok(None);
            }
        }
        let is_short =
            self.shortens(basis, order, control) && (self.has_waves || due <= FEW_STRIDES * stride);
        // No part of a wave converges long before the rest.
        let keep = if self.has_waves || is_short { 0 } else { (slots - 2) / KEEP };
        if keep > 0 {
            basis.leave_lanczos(a.vectors())?;
        }
        let block = if is_short { SHORT_BLOCK } else { usize::MAX };
        let norm = (reach.end().0.norm / small.frame.unit).max(1.0);
        let shape = Shape { keep, block, norm, plain_pace: k as f64 / stride };
        // Nothing is lost yet if the first block's own peak is too high.
        let mut span = due / libm::ceil(due / most);
        while pays(span, self.has_waves) {
            let targets = demand.targets(span);
            let block = Block::solve(basis.project(a.vectors())?, None, &targets)?;
            if let Some(block) = block.filter(|block| shape.affords(block, control, span)) {
                self.was_used = true;
                return Ok(Some(Thick::new(targets, shape, block, &mut self.record)));
            }
            span /= RETREAT;
        }
        Ok(None)
    }
}

pub(super) fn suits_short_blocks<T: Scalar>(h: &Hessenberg<T>, stride: f64, rest: f64) -> bool {
    rest <= FEW_STRIDES * stride || waves(h, stride).is_some()
}

fn has_headroom<T>(small: &SmallProblem<T>, control: &Control) -> bool {
    let least = if control.growth.is_seen() { TIGHTEST_WITH_GROWTH } else { 0.0 };
    control.precision(small.frame.unit) > least.max(HEADROOM * small.product_error())
}

/// The highest frequency that outruns its damping, if that holds a first block back to `stride`.
fn waves<T: Scalar>(h: &Hessenberg<T>, stride: f64) -> Option<f64> {
    let least = WAVE_PHASE * h.order() as f64 / stride;
    let schur = (h.skewness() > least).then(|| Schur::new(h))??;
    let frequencies = schur.ritz_values().filter(|z| z.im.abs() > -z.re).map(|z| z.im.abs());
    frequencies.reduce(f64::max).filter(|&frequency| frequency > least)
}
