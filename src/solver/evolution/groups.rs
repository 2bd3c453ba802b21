//! A step for a constant A and no source: one solve, for as many times as the pool holds.

use super::length::Span;
use super::step::{Start, Step, Stepper};
use super::workshop::{NEXT, OTHER, STATE, Solved, TRACER, Workshop};
use crate::error::Result;
use crate::kernels::Few;
use crate::scalar::Scalar;

pub(super) struct Groups {
    /// In the pool.
    pub places: usize,
}

impl<T: Scalar> Stepper<T> for Groups {
    fn advance(&mut self, start: &Start, shop: &mut Workshop<T>) -> Result<Step> {
        // After the first step a tracer may yet be begun.
        let first = match (start.budget.steps, start.budget.is_traced) {
            (0, _) => NEXT,
            (_, true) => OTHER,
            (_, false) => TRACER,
        };
        let times = &start.times[..start.times.len().min(self.places - first)];
        let since: Few<_> = times.iter().map(|time| time - start.time).collect();
        let (span, budget) =
            (Span { start: start.time, end: times[times.len() - 1] }, start.budget);
        // A whole run in one step is a plain solve.
        let is_all = budget.steps == 0 && times.len() == start.times.len();
        let share = if is_all { 1.0 } else { budget.share(span.length()) };
        shop.leg.cover(span.start, span.end, true);
        let solved = shop.solve((STATE, 0..0), &since, first, budget.strictly(share))?;
        Ok(Step { share, ..of_solve(solved, span, first, times.len()) })
    }
}

/// The step that a solve over the span has made, whose `count` outputs start at the place `first`.
pub(super) fn of_solve(solved: Solved, span: Span, first: usize, count: usize) -> Step {
    let Solved { report, warning, stop } = solved;
    let is_complete = report.outputs == count;
    Step {
        span: if is_complete {
            span
        } else {
            Span { end: span.start + report.time_reached, ..span }
        },
        place: first + report.outputs.min(count - 1),
        norm: report.norm,
        served: report.outputs.min(count - 1),
        error: report.error_bound,
        truncation: 0.0,
        share: 0.0,
        passing_error: 0.0,
        is_floored: warning.is_some(),
        needs_tracer: report.may_grow,
        is_stable: report.is_stable,
        warning,
        stop,
    }
}
