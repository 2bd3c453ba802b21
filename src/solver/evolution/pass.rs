//! What one pass through the times has come to.

use super::length::collapse;
use super::onset::Onsets;
use super::step::{Start, Step};
use super::tracer::History;
use crate::error::{Error, Result, Status};

/// So many steps in a row, each below this share of their time, are held up by the rounding of that.
const CRAWL: (u32, f64) = (100, 1e-9);

/// A w, and its error.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    pub time: f64,
    pub place: usize,
    pub norm: f64,
    pub error: f64,
}

#[derive(Default)]
pub(super) struct Pass {
    pub is_traced: bool,
    pub is_last: bool,
    pub has_looked: bool,
    /// Whether a tracer gets noise. Until then, the sum of the errors whose direction is not known.
    pub has_noise: bool,
    pub unknown: f64,
    /// The sum of all such errors, each relative to w.
    pub along_w: f64,
    pub strictness: f64,
    /// The index of the next time, and the most by which those that were withheld have missed.
    pub next: usize,
    pub miss: f64,
    /// The error that later steps inherit, the tracer, and the share that has just decayed.
    pub carried: f64,
    pub tracer: History,
    pub decayed: f64,
    /// The steps, those that rounding errors have held back, and the latest that have crawled.
    pub steps: u64,
    floored: u64,
    crawled: u32,
    /// The sum of the steps' errors, each as a share of the tolerance at its own time.
    spent: f64,
    /// The warning of the latest solve that had one.
    warning: Option<Error>,
    pub onsets: Option<Onsets>,
}

impl Pass {
    pub(super) fn first() -> Self {
        Self { strictness: 1.0, ..Self::default() }
    }

    pub(super) fn again(strictness: f64, is_last: bool) -> Self {
        Self { is_traced: true, has_noise: true, is_last, strictness, ..Self::default() }
    }

    /// Takes in a step. Fails if the steps have come to a crawl.
    pub(super) fn count(&mut self, start: &Start, step: &Step) -> Result<()> {
        let is_short =
            step.span.length().abs() < CRAWL.1 * start.time.abs().min(start.budget.whole);
        self.crawled =
            if is_short && step.span.end != start.times[0] { self.crawled + 1 } else { 0 };
        if self.crawled > CRAWL.0 {
            return Err(collapse(start.time));
        }
        self.steps += 1;
        self.has_noise |= self.is_traced && !step.is_stable;
        self.unknown += if self.has_noise { 0.0 } else { step.error - step.truncation };
        self.along_w += (step.error - step.truncation) / step.norm.max(f64::MIN_POSITIVE);
        self.floored += u64::from(step.is_floored);
        self.spent += self.strictness * step.error / start.budget.limit(step.norm);
        self.warning = step.warning.clone().or(self.warning.take());
        Ok(())
    }

    /// Whether another may follow, and rounding errors would let it do better.
    pub(super) fn can_be_bettered(&self) -> bool {
        !self.is_last && (!self.is_traced || 2 * self.floored <= self.steps)
    }

    /// The status for a missed tolerance.
    pub(super) fn missed(&self, w: Position, limit: f64) -> Error {
        let (status, cause) = match &self.warning {
            Some(warning) if self.steps == 1 => return warning.clone(),
            _ if self.floored > 0 && self.spent > 0.5 && w.error.is_finite() => {
                (Status::RoundingFloor, "is below what the rounding errors of the steps allow")
            }
            _ => (Status::Inaccurate, "could not be met, since errors outgrow w"),
        };
        let Position { time, error, norm, .. } = w;
        let message = format!(
            "at s = {time} the absolute tolerance {limit:.1e} {cause}: the error may be {error:.1e}, or \
         {:.1e} relative to the norm of w",
            error / norm
        );
        Error::new(status, message)
    }
}
