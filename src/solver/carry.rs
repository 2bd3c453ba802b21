//! Carried restarts, for any spectrum: Eiermann and Ernst, SIAM J. Numer. Anal. 44 (2006).
//!
//! Each block is orthogonalised only within itself, so H is block lower triangular, and later
//! blocks do not change the earlier ones' part of c. But H is dense for the small problem, which
//! limits its order. Nobody knows beforehand how far that order will reach, so there are several
//! horizons, and the cycle ends at the furthest that it can.

use super::long::{Arrival, Extension, Horizon, Test, only};
use super::march::March;
use crate::error::Result;
use crate::kernels::{Combination, Id};
use crate::projected::Flow;
use crate::scalar::{Scalar, power_of_two_below};

const HORIZONS: usize = 3;
/// From one horizon to the next.
const RATIO: f64 = 4.0;
/// Orthogonalising against this many vectors takes about as long as a sparse product.
const SHORT_BLOCK: usize = 8;
/// A first block of so many may show whether short blocks will do. Ending it there pays from the
/// length at which thirty vectors no longer fit in a cache.
const EARLY_BLOCKS: [usize; 2] = [16, 20];
const LARGE_ORDER: u64 = 100_000;
/// The order of H at which its exponential takes a tenth of a second.
const MAX_ORDER: usize = 500;

pub(super) struct Carrying<T> {
    spans: Vec<f64>,
    block: usize,
    max_order: usize,
    /// The first column of the latest block, and the small problem up to its last.
    first: usize,
    flow: Option<Flow<T>>,
    best: Option<Arrival>,
    residual: f64,
}

impl<T: Scalar> March<'_, '_, T> {
    /// Whether this is a step at which Arnoldi may find that its first block is long enough.
    pub(super) fn may_carry_early(&self) -> bool {
        let basis = &self.run.basis;
        self.run.plan.carry_span > 0.0
            && EARLY_BLOCKS.contains(&basis.h.order())
            && !basis.is_short
            && self.run.space.order >= LARGE_ORDER
    }

    pub(super) fn plan_carry(&self, stride: f64, due: f64) -> Option<Carrying<T>> {
        let (basis, k) = (&self.run.basis, self.run.basis.h.order());
        // Only first blocks watch how A amplifies errors.
        if self.run.growth.rate * due > 1.0 || stride == 0.0 || basis.pin.is_some() {
            return None;
        }
        let sums = self.term.integrals + 1;
        let horizons = if sums == 1 { HORIZONS.min(basis.slots() / 5).max(1) } else { 1 };
        // The state and q stay too.
        let mut block =
            basis.slots().checked_sub(horizons * sums + 2).filter(|&block| block >= 2)?;
        // Where the waves in A limit the reach, it grows only in proportion to the steps. Long
        // blocks then gain little, and Lanczos's restarts lose little.
        let waves = stride * if basis.is_short { basis.h.skewness() } else { basis.defect };
        if waves > 0.25 * k as f64 {
            if basis.is_short {
                return None;
            }
            block = block.min(SHORT_BLOCK);
        } else if basis.room() > 0 {
            return None;
        }
        // Up to this order the exponential after a block costs less than a quarter of the block.
        let affordable =
            libm::cbrt(5.0 * block as f64 * self.run.space.order as f64 / T::PARTS as f64);
        let max_order = (affordable as usize).clamp(48, MAX_ORDER);
        if max_order < 3 * k {
            return None;
        }
        // Plain restarts would get this far in half the steps.
        let nearest = power_of_two_below(0.5 * stride * max_order as f64 / k as f64);
        let limit = due.min(self.run.plan.carry_span);
        let mut spans: Vec<f64> = std::iter::successors(Some(nearest), |span| Some(span * RATIO))
            .map(|span| if span * 1.5 < limit { span } else { limit })
            .take(horizons)
            .collect();
        spans.dedup();
        let (first, flow, best, residual) = (0, None, None, 0.0);
        (spans[0] > stride).then_some(Carrying {
            spans,
            block,
            max_order,
            first,
            flow,
            best,
            residual,
        })
    }
}

impl<T: Scalar> Carrying<T> {
    /// The first horizon that has not been reached.
    fn next(&self) -> usize {
        self.best.map_or(0, |arrival| arrival.horizon + 1)
    }
}

impl<T: Scalar> Extension<T> for Carrying<T> {
    const LINKED: bool = false;

    fn spans(&self) -> Vec<f64> {
        self.spans.clone()
    }

    fn retire(
        &mut self,
        march: &mut March<T>,
        horizons: &[Horizon],
        columns: &[Id],
    ) -> Result<Vec<Combination<T>>> {
        let basis = &march.run.basis;
        let mut flow = Flow::new(&basis.h, &basis.frame, march.term.integrals)?;
        self.first = basis.h.order() - columns.len();
        let mut combinations = Vec::new();
        for Horizon { span, sums } in &horizons[self.next()..] {
            for &(i, target) in sums {
                let terms = march.terms(columns, &flow.read(*span, &only(i))?[self.first..], 1.0);
                combinations.push(Combination { target, terms });
            }
        }
        march.run.report.steps.exponentials += 1;
        march.run.report.steps.squarings += flow.squarings();
        self.flow = Some(flow);
        Ok(combinations)
    }

    fn test(
        &mut self,
        march: &mut March<T>,
        horizons: &[Horizon],
    ) -> Result<Option<Option<Arrival>>> {
        let (Some(mut flow), run) = (self.flow.take(), &mut *march.run) else { return Ok(None) };
        run.growth.observe(&run.basis, self.first)?;
        let k = run.basis.h.order();
        let curve = march.curve(&mut flow, self.spans[self.spans.len() - 1])?;
        let end = curve[curve.len() - 1];
        let integral: f64 = curve.iter().map(|piece| piece.residual).sum();
        self.residual = march.run.basis.frame.unit * integral / end.time;
        let mut has_failed = false;
        let aim = self.next();
        for (i, horizon) in horizons.iter().enumerate().skip(aim) {
            let mut curve: Vec<_> =
                curve.iter().copied().take_while(|p| p.time < horizon.span).collect();
            if end.time < horizon.span {
                break;
            }
            curve.push(flow.piece(
                &march.run.basis.frame,
                curve[curve.len() - 1].time,
                horizon.span,
            )?);
            let norm = march.norm_at(horizon)?;
            match march.test_horizon(i, &curve, norm, 0.0) {
                Test::Passed(arrival) => self.best = Some(arrival),
                Test::NotYet => break,
                Test::Failed => {
                    (has_failed, march.run.plan.carry_span) = (true, horizon.span / RATIO);
                    break;
                }
            }
        }
        let Some(&span) = self.spans.get(self.next()) else { return Ok(Some(self.best)) };
        // The reach grows at least in proportion to the steps, and seldom faster than their square.
        // Steps towards a horizon are lost if it is given up, so that is decided before the first.
        let is_too_far = self.next() > aim
            && k as f64 * libm::pow(span / end.time, 0.75) > self.max_order as f64;
        let is_spent = k >= 2 * self.max_order;
        if is_spent && self.best.is_none() {
            march.run.plan.carry_span = 0.0;
        }
        self.first = k;
        Ok((has_failed || is_too_far || is_spent).then_some(self.best))
    }

    fn block_end(&self) -> usize {
        self.first + self.block
    }

    fn standing(&self) -> (Option<Arrival>, f64) {
        (self.best, self.residual)
    }
}
