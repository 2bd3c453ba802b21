//! The tracer e solves the equation of the errors, e' = A e, and gets each step's own error added.
//!
//! So it grows, turns and decays as they do, whatever A is. That is the classical estimate of a
//! global error. It needs only a digit or two, and so costs much less than w.
//!
//! Of a solve's error only the size is known. It is added along w, and along a random vector, which has
//! a share of any mode that w hardly shows.

use super::budget::Budget;
use super::step::Step;
use super::workshop::{OTHER, Pool, TRACER, Workshop};
use crate::error::Result;
use crate::scalar::Scalar;
use crate::solver::task::Tolerance;
use std::f64::consts::FRAC_1_SQRT_2;

/// Its relative error in a step may be that step's share of the run, within these limits.
const ACCURACY: [f64; 2] = [1e-4, 0.05];

/// The error is taken as this many times the tracer.
const MARGIN: f64 = 2.0;

/// What its norm has done.
#[derive(Clone, Copy, Default)]
pub(super) struct History {
    norm: f64,
    peak: f64,
    /// The logarithms of its own growth since that was least, and of the most that this has been.
    rise: f64,
    largest_rise: f64,
}

impl History {
    /// Takes in its norms after a step, before and after it got that step's error. Returns the factor by
    /// which it has grown, and the errors that those norms stand for.
    ///
    /// Where A is not normal, the norm swings. The errors that it stands in for may swing out of phase.
    pub(super) fn note(&mut self, norms: [f64; 2]) -> (f64, [f64; 2]) {
        let growth = if self.norm > 0.0 { norms[0] / self.norm } else { 1.0 };
        self.rise = (self.rise + libm::log(growth)).max(0.0);
        self.largest_rise = self.largest_rise.max(self.rise);
        self.norm = norms[1];
        let errors = norms.map(|norm| {
            self.peak = self.peak.max(norm);
            MARGIN * self.peak.min(norm * libm::exp(self.largest_rise - self.rise))
        });
        (growth, errors)
    }
}

/// Takes it over a step. Returns its norms at the end, before and after it gets the error of that.
pub(super) fn carry<T: Scalar>(
    step: &Step,
    budget: &Budget,
    shop: &mut Workshop<T>,
) -> Result<[f64; 2]> {
    let length = step.span.length();
    let tolerance = loose((length.abs() / budget.whole).clamp(ACCURACY[0], ACCURACY[1]), 0.0);
    let inherited = shop.solve((TRACER, 0..0), &[length], TRACER, tolerance)?.complete()?.norm;
    shop.compute(|pool| {
        if step.truncation > 0.0 {
            let norm = pool.norm(OTHER)?;
            pool.resize(OTHER, norm, step.truncation)?;
            pool.assign(TRACER, &[(TRACER, 1.0), (OTHER, 1.0)])?;
        }
        any_direction(step, pool)?;
        pool.assign(TRACER, &[(TRACER, 1.0), (OTHER, step.error - step.truncation)])?;
        Ok([inherited, pool.norm(TRACER)?])
    })
}

/// Whether a constant A lets errors grow over the rest of the run, as a single step may be too short to
/// show. It takes one loose solve.
pub(super) fn is_needed<T: Scalar>(step: &Step, end: f64, shop: &mut Workshop<T>) -> Result<bool> {
    shop.compute(|pool| any_direction(step, pool))?;
    let tolerance = loose(ACCURACY[1], ACCURACY[1]);
    Ok(shop.solve((OTHER, 0..0), &[end - step.span.start], OTHER, tolerance)?.complete()?.may_grow)
}

fn loose(rtol: f64, atol: f64) -> Tolerance {
    Tolerance { enough_rtol: 1.0, ..Tolerance::new(rtol, atol) }
}

/// Puts a vector with a norm of about 1 in the place `OTHER`.
fn any_direction<T: Scalar>(step: &Step, pool: &mut Pool<T>) -> Result<()> {
    pool.randomise(OTHER)?;
    let norm = pool.norm(OTHER)?;
    pool.resize(OTHER, norm, FRAC_1_SQRT_2)?;
    let along_w = if step.norm.is_normal() { FRAC_1_SQRT_2 / step.norm } else { 0.0 };
    pool.assign(OTHER, &[(OTHER, 1.0), (step.place, along_w)])
}
