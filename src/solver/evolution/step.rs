//! What the kinds of step have in common.

use super::budget::Budget;
use super::length::Span;
use super::workshop::Workshop;
use crate::error::{Error, Result};
use crate::scalar::Scalar;

/// Where a step starts. w is in its place.
#[derive(Clone, Copy)]
pub(super) struct Start<'s> {
    pub time: f64,
    pub norm: f64,
    /// The times that lie ahead.
    pub times: &'s [f64],
    pub budget: Budget,
}

impl Start<'_> {
    /// Up to the next time.
    pub(super) fn gap(&self) -> Span {
        Span { start: self.time, end: self.times[0] }
    }
}

/// One that has been accepted.
pub(super) struct Step {
    pub span: Span,
    /// The place of the new w, and its norm.
    pub place: usize,
    pub norm: f64,
    /// The times before its end that it has served. They have the places before that.
    pub served: usize,
    /// The error that it has made, and the part of that which lies along the vector in the place `OTHER`.
    pub error: f64,
    pub truncation: f64,
    /// The share of the tolerance that it has spent at the times that it has served.
    pub share: f64,
    /// What the error at its end may be instead, if the next steps would wipe out the excess.
    pub passing_error: f64,
    /// Whether rounding errors have kept it from its allowance.
    pub is_floored: bool,
    /// Whether errors may have grown in it, or are better not taken to last.
    pub needs_tracer: bool,
    /// Whether it is known that no mode of its A grows.
    pub is_stable: bool,
    /// Those of a solve. After a stop, the span is shorter than planned.
    pub warning: Option<Error>,
    pub stop: Option<Error>,
}

impl Step {
    /// For work that follows it. A stop in that leaves the step standing.
    pub(super) fn unless_stopped<R>(&mut self, outcome: Result<R>) -> Result<Option<R>> {
        match outcome {
            Err(stop) if stop.status().is_usable() => self.stop = Some(stop),
            outcome => return outcome.map(Some),
        }
        Ok(None)
    }
}

pub(super) trait Stepper<T: Scalar> {
    /// Leaves w alone. An error with a usable status means that there was no step.
    fn advance(&mut self, start: &Start, shop: &mut Workshop<T>) -> Result<Step>;

    /// Leaves A as it is on average over a span.
    fn freeze(&mut self, _: Span, _: &mut Workshop<T>) -> Result<()> {
        Ok(())
    }
}
