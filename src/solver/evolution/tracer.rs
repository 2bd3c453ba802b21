//! The tracer e solves the equation of the errors, e' = A e, and gets each step's own error added.
//!
//! So it grows, turns and decays as they do, whatever A is. That is the classical estimate of a
//! global error. It needs only a digit or two, and so costs much less than w.

use super::budget::{Budget, ROUNDING};
use super::step::{Start, Step};
use super::workshop::{OTHER, STATE, TRACER, Workshop};
use crate::error::Result;
use crate::scalar::Scalar;
use crate::solver::task::Tolerance;
use std::ops::Range;

/// Its relative error in a step may be that step's share of the run, within these limits.
const ACCURACY: [f64; 2] = [1e-4, 0.05];
/// A second solve shows the error of the first if its own is so many times smaller.
const FINER: f64 = 30.0;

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

/// Takes it over a step, whose error is in the place `OTHER`. Returns its norms at the end, before and
/// after it gets that.
pub(super) fn carry<T: Scalar>(
    length: f64,
    budget: &Budget,
    shop: &mut Workshop<T>,
) -> Result<[f64; 2]> {
    let rtol = (length.abs() / budget.whole).clamp(ACCURACY[0], ACCURACY[1]);
    let tolerance = Tolerance { enough_rtol: 1.0, ..Tolerance::new(rtol, 0.0) };
    let inherited = shop.solve((TRACER, 0..0), &[length], TRACER, tolerance)?.complete()?.norm;
    shop.compute(|pool| {
        pool.assign(TRACER, &[(TRACER, 1.0), (OTHER, 1.0)])?;
        Ok([inherited, pool.norm(TRACER)?])
    })
}

/// Puts the error of a step that was one solve, with this bound on it, in the place `OTHER`.
pub(super) fn measure_solve<T: Scalar>(
    (start, step): (&Start, &Step),
    bound: f64,
    u: Range<usize>,
    shop: &mut Workshop<T>,
) -> Result<()> {
    // Other last bits give other rounding errors.
    shop.compute(|pool| pool.assign(OTHER, &[(STATE, 1.0 + 1.5 * ROUNDING)]))?;
    let enough = start.budget.for_solve(1.0, start.norm);
    let tolerance = Tolerance { rtol: ROUNDING, atol: (bound / FINER).min(enough.atol), ..enough };
    shop.solve((OTHER, u), &[step.span.length()], OTHER, tolerance)?.complete()?;
    shop.compute(|pool| pool.assign(OTHER, &[(step.place, 1.0), (OTHER, -1.0)]))
}
