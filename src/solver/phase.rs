//! exp(sA) v = exp(sσ) exp(s(A − σI)) v: gives back the phase that a stored matrix took out.

use super::{Report, Tolerance};
use crate::error::{Error, Result, Status};
use crate::scalar::{ROUNDOFF, Scalar};

/// The relative error of a rotation: √2 roundings for each of two phases, and √5 for each of two
/// complex products.
const ROTATION: f64 = 7.5 * ROUNDOFF;

/// Multiplies each column of `w` by exp(σ · direction · time), for the time at which it holds after
/// a solve with A − σI that had this `outcome`. σ · direction is imaginary.
pub(super) fn restore_phase<T: Scalar>(
    sigma: T,
    (direction, times, w): (T, &[f64], &mut [T]),
    tolerance: Tolerance,
    outcome: Result<()>,
    report: &mut Report,
) -> Result<()> {
    let is_usable = outcome.as_ref().err().is_none_or(|error| error.status().is_usable());
    if sigma == T::ZERO || !is_usable || report.time_reached == 0.0 {
        return outcome;
    }
    // One part of each factor is 0.
    let (frequency, excess) =
        exact_product(sigma.re() + sigma.im(), direction.re() + direction.im());
    let cis = |angle: f64| T::from_parts(libm::cos(angle), libm::sin(angle));
    let mut error = ROTATION;
    for (j, column) in w.chunks_mut(w.len() / times.len()).enumerate() {
        let time = if j < report.outputs { times[j] } else { report.time_reached };
        let (angle, rest) = exact_product(frequency, time);
        let small = excess * time;
        let phase = cis(angle) * cis(rest + small);
        column.iter_mut().for_each(|x| *x *= phase);
        // The small angle has two roundings, which count beyond 1e16 radians.
        error = ROTATION + ROUNDOFF * (small.abs() + (rest + small).abs());
    }
    report.error_bound += error * report.norm;
    let (limit, error) = (tolerance.limit(report.norm), report.error_bound);
    if outcome.is_ok() && error > limit {
        let message = format!(
            "the tolerance {limit:.1e} is below what rounding errors allow: the error may be {error:.1e}"
        );
        return Err(Error::new(Status::RoundingFloor, message));
    }
    outcome
}

/// a · b as a rounded product and what that leaves. libm's fma has the same bits on every processor.
fn exact_product(a: f64, b: f64) -> (f64, f64) {
    (a * b, libm::fma(a, b, -(a * b)))
}
