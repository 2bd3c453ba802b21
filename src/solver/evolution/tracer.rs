//! The tracer e solves the equation of the errors, e' = A e, and gets each step's own error added.
//!
//! So it grows, turns and decays as they do, whatever A is. That is the classical estimate of a
//! global error. It needs only a digit or two, and so costs much less than w.
//!
//! Of a solve's error only the size is known. It is added along w, both before the step and after
//! it. Where a mode may grow, or w decays far, it is also added as noise, which has a share of any mode
//! that w hardly shows.

use super::step::{Start, Step};
use super::workshop::{OTHER, Pool, STATE, TRACER, Workshop};
use crate::error::{Result, Status};
use crate::scalar::Scalar;
use crate::solver::task::Tolerance;

/// Its relative error in a step may be that step's share of the run, within these limits.
const ACCURACY: [f64; 2] = [1e-4, 0.05];

/// The error is taken as this many times the tracer.
const MARGIN: f64 = 2.0;

/// What its norm has done.
#[derive(Clone, Copy, Default)]
pub(super) struct History {
    peak: f64,
    /// The logarithms of its own growth since that was least, and of the most that this has been.
    rise: f64,
    largest_rise: f64,
}

impl History {
    /// Takes in its norms in a step. Returns the factor by which it has grown, and the errors that the
    /// last two stand for.
    ///
    /// Where A is not normal, the norm swings. The errors that it stands in for may swing out of phase.
    pub(super) fn note(&mut self, [first, inherited, last]: [f64; 3]) -> (f64, [f64; 2]) {
        let growth = if first > 0.0 { inherited / first } else { 1.0 };
        self.rise = (self.rise + libm::log(growth)).max(0.0);
        self.largest_rise = self.largest_rise.max(self.rise);
        let errors = [inherited, last].map(|norm| {
            self.peak = self.peak.max(norm);
            MARGIN * self.peak.min(norm * libm::exp(self.largest_rise - self.rise))
        });
        (growth, errors)
    }
}

/// Takes it over a step. Returns its norms at the start, and at the end before and after it gets the
/// rest of the error.
pub(super) fn carry<T: Scalar>(
    start: &Start,
    step: &Step,
    has_noise: bool,
    shop: &mut Workshop<T>,
) -> Result<[f64; 3]> {
    let (length, unknown) = (step.span.length(), step.error - step.truncation);
    let first =
        shop.compute(|pool| disturb(TRACER, unknown, has_noise, (STATE, start.norm), pool))?;
    let tolerance = loose((length.abs() / start.budget.whole).clamp(ACCURACY[0], ACCURACY[1]), 0.0);
    let inherited = shop.solve((TRACER, 0..0), &[length], TRACER, tolerance)?.complete()?.norm;
    shop.compute(|pool| {
        if step.truncation > 0.0 {
            let norm = pool.norm(OTHER)?;
            pool.resize(OTHER, norm, step.truncation)?;
            pool.assign(TRACER, &[(TRACER, 1.0), (OTHER, 1.0)])?;
        }
        Ok([
            first,
            inherited,
            disturb(TRACER, 0.5 * unknown, has_noise, (step.place, step.norm), pool)?,
        ])
    })
}

/// Whether a constant A lets errors grow over the rest of the run, as a single step may be too short to
/// show. It takes one loose solve.
pub(super) fn is_needed<T: Scalar>(step: &Step, end: f64, shop: &mut Workshop<T>) -> Result<bool> {
    shop.compute(|pool| {
        pool.assign::<T>(OTHER, &[])?;
        disturb(OTHER, 1.0, true, (step.place, step.norm), pool)
    })?;
    let tolerance = loose(ACCURACY[1], ACCURACY[1]);
    match shop.solve((OTHER, 0..0), &[end - step.span.start], OTHER, tolerance) {
        Err(error) if error.status() == Status::Overflow => Ok(true),
        solved => Ok(solved?.complete()?.may_grow),
    }
}

fn loose(rtol: f64, atol: f64) -> Tolerance {
    Tolerance { enough_rtol: 1.0, ..Tolerance::new(rtol, atol) }
}

/// Adds so much of a w, which is given by its place and its norm, and as much of any noise.
/// Returns the new norm.
fn disturb<T: Scalar>(
    place: usize,
    size: f64,
    has_noise: bool,
    w: (usize, f64),
    pool: &mut Pool<T>,
) -> Result<f64> {
    // What is there already must not be cancelled.
    let along = pool.dot(w.0, place)?;
    let phase = if along.modulus().is_normal() { along.over(along.modulus()) } else { T::ONE };
    if (size / w.1).is_finite() {
        pool.assign(place, &[(place, T::ONE), (w.0, phase.times(size / w.1))])?;
    }
    if has_noise {
        pool.add_noise(place, size)?;
    }
    pool.norm(place)
}
