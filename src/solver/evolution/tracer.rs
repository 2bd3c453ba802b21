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

/// The relative error of the tracer over a whole run, and the least that a step asks for.
const ACCURACY: [f64; 2] = [1.0, 1e-4];
/// A second solve shows the error of the first if its own is so many times smaller.
const FINER: f64 = 30.0;

/// Takes it over a step of this length, with any forcing `u`. Returns its norm.
pub(super) fn carry<T: Scalar>(
    length: f64,
    u: Range<usize>,
    budget: &Budget,
    shop: &mut Workshop<T>,
) -> Result<f64> {
    let rtol = (ACCURACY[0] * length.abs() / budget.whole).max(ACCURACY[1]);
    let tolerance = Tolerance { enough_rtol: 1.0, ..Tolerance::new(rtol, 0.0) };
    Ok(shop.solve((TRACER, u), &[length], TRACER, tolerance)?.complete()?.norm)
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
