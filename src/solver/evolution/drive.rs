//! What the caller gives: how A and g depend on the time, and the times to go through.

use crate::error::{Error, Result, Status};
use crate::kernels::mix;
use crate::scalar::Scalar;
use crate::solver::task::hash_times;
use crate::vectors::{Outcome, failure};
use std::ops::ControlFlow;

type Average<'a> = dyn FnMut(&[f64], &[f64]) -> Outcome + 'a;
type Source<'a, V> = dyn FnMut(f64, &mut V) -> Outcome + 'a;
pub(crate) type Observer<'a, V> = dyn FnMut(usize, f64, &V) -> ControlFlow<()> + 'a;

/// What a solver on vectors of the type V keeps for this.
pub(crate) struct Drive<'a, V: ?Sized> {
    pub average: Option<Box<Average<'a>>>,
    pub source: Option<Box<Source<'a, V>>>,
    pub max_step: Option<f64>,
}

impl<V: ?Sized> Default for Drive<'_, V> {
    fn default() -> Self {
        Self { average: None, source: None, max_step: None }
    }
}

impl<V: ?Sized> Drive<'_, V> {
    /// Whether A or g has a callback. A stored A may have terms.
    pub(crate) fn check_absent(&self, has_terms: bool) -> Result<()> {
        if self.average.is_none() && self.source.is_none() && !has_terms {
            return Ok(());
        }
        Err(Error::argument(
            "the solver has an A(s) or a source, which a plain solve cannot follow: call evolve",
        ))
    }

    pub(crate) fn average(&mut self, times: &[f64], weights: &[f64]) -> Result<()> {
        let outcome = self.average.as_mut().map_or(Ok(()), |average| average(times, weights));
        outcome.map_err(failure("average"))
    }

    pub(crate) fn sample(&mut self, time: f64, g: &mut V) -> Result<()> {
        self.source.as_mut().map_or(Ok(()), |source| source(time, g)).map_err(|code| {
            Error::new(Status::CallbackFailed, format!("the source returned {code} at s = {time}"))
        })
    }
}

/// dw/ds = direction · M⁻¹ (A(s) w + g(s)), from `start` through the `times`.
#[derive(Clone, Copy)]
pub(crate) struct Journey<'j, T> {
    pub direction: T,
    pub start: f64,
    pub times: &'j [f64],
}

impl<T: Scalar> Journey<'_, T> {
    pub(super) fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    pub(super) fn length(&self) -> f64 {
        (self.end() - self.start).abs()
    }

    pub(super) fn check(&self) -> Result<()> {
        let Self { direction, start, times } = *self;
        let not_finite = |message: String| Err(Error::new(Status::NotFinite, message));
        if times.is_empty() {
            return Err(Error::argument("times must hold at least one time"));
        } else if !direction.finite() {
            return not_finite("the direction is NaN or infinite".into());
        } else if !start.is_finite() {
            return not_finite(format!("start is {start}"));
        } else if let Some(i) = times.iter().position(|t| !t.is_finite()) {
            return not_finite(format!("times[{i}] is {}", times[i]));
        } else if !(self.length() * direction.modulus()).is_finite() {
            return Err(Error::new(Status::Overflow, "the span of the times overflows"));
        }
        let before = |i: usize| i.checked_sub(1).map_or(start, |i| times[i]);
        let sign = times.iter().find(|&&t| t != start).map_or(1.0, |t| (t - start).signum());
        match (0..times.len()).find(|&i| sign * times[i] < sign * before(i)) {
            Some(i) => Err(Error::argument(format!(
                "the times must be in order away from start = {start}, but times[{i}] = {} follows {}",
                times[i],
                before(i)
            ))),
            None => Ok(()),
        }
    }

    /// Mixes it into `state`, for the ranks to compare.
    pub(super) fn hash(&self, state: u64) -> u64 {
        hash_times(mix(state, (self.start + 0.0).to_bits()), self.direction, self.times)
    }
}
