//! The exponentials that lead from one time to the next.
//!
//! As a rule each gap has its own, which serves the next too if that is as long. Very many uneven gaps
//! are made up of the halves, quarters and so on of one step, as a number is of its binary digits.

use super::exponential::Exponential;
use crate::error::Result;
use crate::scalar::Scalar;

/// Euler's rule is exact to rounding over a time whose product with the norm is below this.
pub(super) const EULER_RADIUS: f64 = 1e-8;
/// About so many halves serve all gaps.
const HALVES: u64 = 50;
/// To cross a gap by halves takes as long as this many exponentials, over n. Measured on decay chains.
const CROSSING: u64 = 8;

pub(super) struct Gaps<T, F> {
    /// Gives the exponential for one of the equal `steps` in a span.
    make: F,
    steps: usize,
    /// With its span.
    latest: Option<(f64, Exponential<T>)>,
    /// If they are used: the whole time, and the exponential for each half of the one before.
    halves: Option<(f64, Vec<Option<Exponential<T>>>)>,
}

impl<T: Scalar, F: FnMut(f64) -> Result<Exponential<T>>> Gaps<T, F> {
    pub(super) fn new(times: &[f64], n: u64, steps: usize, make: F) -> Self {
        let is_halved = exponentials(times, n) < distinct(times);
        let halves = is_halved.then(|| (times[times.len() - 1], Vec::new()));
        Self { make, steps, latest: None, halves }
    }

    /// Has those applied in turn that span the gap, up to the `slack`. Returns what is left of it.
    pub(super) fn cross(
        &mut self,
        gap: f64,
        slack: f64,
        mut apply: impl FnMut(&Exponential<T>),
    ) -> Result<f64> {
        let Some((whole, halves)) = &mut self.halves else {
            let (span, step) = match self.latest.take().filter(|it| (gap - it.0).abs() <= slack) {
                Some(latest) => latest,
                None => (gap, (self.make)(gap)?),
            };
            (0..self.steps).for_each(|_| apply(&step));
            self.latest = Some((span, step));
            return Ok(gap - span);
        };
        let (mut rest, mut span, mut level) = (gap, *whole, 0);
        while rest.abs() > slack {
            while (span / self.steps as f64).abs() > rest.abs() {
                (span, level) = (0.5 * span, level + 1);
            }
            halves.resize_with(halves.len().max(level + 1), || None);
            apply(match &mut halves[level] {
                Some(step) => step,
                empty => empty.insert((self.make)(span)?),
            });
            rest -= span / self.steps as f64;
        }
        Ok(rest)
    }
}

fn distinct(times: &[f64]) -> u64 {
    let is_uneven =
        |t: &&[f64]| (t[2] - 2.0 * t[1] + t[0]).abs() > EULER_RADIUS * (t[2] - t[1]).abs();
    1 + times.windows(3).filter(is_uneven).count() as u64
}

/// A pass through these times takes about as long as so many exponentials of order n.
pub(crate) fn exponentials(times: &[f64], n: u64) -> u64 {
    distinct(times).min(HALVES + CROSSING * times.len() as u64 / n.max(1))
}
