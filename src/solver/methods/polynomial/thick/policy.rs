//! Whether a cycle goes on by thick restarts, how far, and in what blocks.

use super::cycle::{Record, SHORTEST_BLOCK, Shape, Thick, highest_peak};
use crate::accuracy::Control;
use crate::error::Result;
use crate::krylov::{Basis, Block, Recurrence};
use crate::operator::Operator;
use crate::projected::{Hessenberg, SmallProblem, eigenvalues};
use crate::scalar::Scalar;
use crate::solver::methods::polynomial::cost::Restarts;
use crate::solver::methods::polynomial::long::Demand;
use crate::solver::task::FirstBlock;

/// One in so many vectors is kept. On the application problems, 2 to 6 give about the same
/// products.
const KEEP: usize = 3;
/// The tolerance must be this far above the noise of a callback, whose measure has no margin to spare
/// for a peak. Checked on finite-difference Jacobians.
const HEADROOM: f64 = 100.0;
/// A first block is held back by waves if its restart time spans the first number of radians for
/// each step. Thick restarts then save at least the second factor of the products, and their peak
/// grows by e to the third for each restart in time that they replace. Checked on `packet` and `membrane`.
const WAVE_PHASE: f64 = 0.25;
const WAVE_GAIN: f64 = 1.25;
const WAVE_PEAK: f64 = 0.26;
/// The limits on a cycle: radians, and span · stiffness over the square of the block. They bound
/// the memory of its panels, and the work that a failure loses.
const MAX_PHASE: f64 = 4000.0;
const MAX_STIFFNESS: f64 = 1000.0;
/// Arnoldi's vectors leave the caches from this length on. Waves, and spans of at most so many
/// strides, then lose few products to short blocks, in which a step costs about as much as a sparse
/// product. Measured on `supg`.
const BEYOND_CACHES: u64 = 100_000;
const FEW_STRIDES: f64 = 6.0;
/// A failure divides the span by this. Checked on `enzyme`.
const RETREAT: f64 = 4.0;

/// What the cycles so far suggest.
pub(crate) struct ThickPolicy {
    /// 0 rules thick restarts out.
    longest: f64,
    record: Record,
    /// Once that has been looked into.
    pub has_waves: Option<bool>,
    pub was_used: bool,
}

impl ThickPolicy {
    pub(crate) fn new(is_allowed: bool) -> Self {
        let (longest, record) = (f64::from(is_allowed), Record::default());
        Self { longest, record, has_waves: None, was_used: false }
    }

    /// Short blocks have higher peaks, which an A that allows growth cannot afford.
    fn shortens<T: Scalar>(&self, basis: &Basis<T>, n: u64, control: &Control) -> bool {
        let is_sound =
            self.longest > 0.0 && self.record.lost_steps == 0 && !control.growth.is_seen();
        is_sound && n >= BEYOND_CACHES && basis.recurrence == Recurrence::Arnoldi
    }

    /// Whether a first block could end here, if it [`suits_short_blocks`].
    pub(crate) fn may_end_early<T: Scalar>(
        &self,
        basis: &Basis<T>,
        n: u64,
        control: &Control,
    ) -> bool {
        matches!(basis.dimension(), 12 | 16 | 20)
            && self.shortens(basis, n, control)
            && has_headroom(&basis.small, control)
    }

    /// Goes on from a first block, if that promises to pay.
    pub(crate) fn start<T: Scalar>(
        &mut self,
        a: &mut dyn Operator<T>,
        FirstBlock { basis, projection, restart_time, .. }: &mut FirstBlock<T>,
        control: &Control,
        (demand, restarts): (&Demand, &Restarts),
        products_left: u64,
    ) -> Result<Option<Thick<'_, T>>> {
        if let Some(span) = self.record.failed_span.take() {
            self.longest = span / RETREAT;
        }
        // It doubles again while the failures have lost no more than a twentieth of the products.
        if 20 * self.record.lost_steps as u64 <= a.products() {
            self.longest = (2.0 * self.longest).min(1.0);
        }
        let (small, stride, due) = (&projection.small, restart_time.span(), demand.longest());
        let (k, n, slots) = (small.h.order(), a.vectors().order(), basis.slots.count);
        // A wave needs a step for each radian about the middle of its spectrum, which is twice H's
        // subdiagonal wide on either side.
        let wave_pace = (2.0 * small.h.below()).min(k as f64 / (WAVE_GAIN * stride));
        let pays = |span: f64, has_waves: bool| {
            let outputs = demand.dues.partition_point(|&due| due <= span).max(1);
            let pace = if has_waves { wave_pace } else { 0.0 };
            (span == due || span > 2.0 * stride) && restarts.lose_to_thick::<T>(span, outputs, pace)
        };
        // A cycle that meets the limit on products is lost.
        let blocks = products_left as f64 / k as f64;
        let stiffness = self.record.stiffness.map_or(small.scale, |it| it.min(small.scale));
        let limits = [stride * (0.5 * blocks).powi(2), MAX_STIFFNESS * (k * k) as f64 / stiffness];
        let mut most = limits.into_iter().fold(self.longest, f64::min);
        // The state and q stay too, and a sum for y and each of its integrals.
        let has_room = slots >= SHORTEST_BLOCK + demand.integrals + 3;
        let may_pay =
            |has_waves: bool| self.has_waves != Some(!has_waves) && pays(due.min(most), has_waves);
        if !(has_room && has_headroom(small, control) && (may_pay(false) || may_pay(true))) {
            return Ok(None);
        }

        let frequency = waves(&small.h, stride);
        let has_waves = *self.has_waves.insert(frequency.is_some());
        if let Some(frequency) = frequency {
            let strides = libm::log(highest_peak(small, control, demand.rest)) / WAVE_PEAK;
            most = most.min(stride * strides).min(MAX_PHASE / frequency);
            // Restarts in time soon show that the limit on products is out of reach.
            if demand.rest * wave_pace > products_left as f64 {
                return Ok(None);
            }
        }
        let mut span = due / libm::ceil(due / most);
        if !pays(span, has_waves) {
            return Ok(None);
        }
        let is_short =
            self.shortens(basis, n, control) && (has_waves || due <= FEW_STRIDES * stride);
        // No part of a wave converges long before the rest.
        let keep = if has_waves || is_short { 0 } else { (slots - 2) / KEEP };
        if keep > 0 {
            basis.leave_lanczos(a.vectors())?;
        }
        let block = if is_short { 2 * SHORTEST_BLOCK } else { usize::MAX };
        let norm = (restart_time.end().0.norm / small.frame.unit).max(1.0);
        let shape = Shape { keep, block, norm, plain_pace: k as f64 / stride };
        // Nothing is lost yet if the first block's own peak is too high.
        while pays(span, has_waves) {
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

pub(crate) fn suits_short_blocks<T: Scalar>(h: &Hessenberg<T>, stride: f64, rest: f64) -> bool {
    rest <= FEW_STRIDES * stride || waves(h, stride).is_some()
}

fn has_headroom<T>(small: &SmallProblem<T>, control: &Control) -> bool {
    control.precision(small.frame.unit) > HEADROOM * small.noise
}

/// The highest frequency that outruns its damping, if that holds a first block back to `stride`.
fn waves<T: Scalar>(h: &Hessenberg<T>, stride: f64) -> Option<f64> {
    // The subdiagonal is at most half of the frequency if all modes are waves.
    let least = (WAVE_PHASE * h.order() as f64 / stride).min(1.5 * h.below());
    let values = (h.skewness() > least).then(|| eigenvalues(h))??;
    let frequencies = values.iter().filter(|z| z.im.abs() > -z.re).map(|z| z.im.abs());
    frequencies.reduce(f64::max).filter(|&frequency| frequency > least)
}
