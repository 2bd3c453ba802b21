//! exp(sA) v = exp(sσ) exp(s(A − σI)) v: gives back the phase that a stored matrix took out.

use super::candidate::Candidate;
use crate::error::Result;
use crate::scalar::{ROUNDOFF, Scalar};
use crate::solver::task::Problem;
use crate::vectors::Vectors;

/// The relative error of a rotation: √2 roundings for each of two phases, and √5 for each of two
/// complex products.
const ROTATION: f64 = 7.5 * ROUNDOFF;

/// Multiplies each output by exp(σ · direction · time), for the time at which it holds.
pub(super) fn restore<T: Scalar>(
    candidate: &mut Candidate,
    problem: &Problem<T>,
    vectors: &mut dyn Vectors<T>,
) -> Result<()> {
    let (sigma, direction) = (problem.layout.centre, problem.direction);
    // σ · direction is imaginary, and one part of each factor is 0.
    let (frequency, excess) =
        exact_product(sigma.re() + sigma.im(), direction.re() + direction.im());
    let cis = |angle: f64| T::from_parts(libm::cos(angle), libm::sin(angle));
    for (j, output) in candidate.outputs.iter_mut().enumerate() {
        let stop = candidate.stop.as_ref().filter(|stop| j >= stop.outputs);
        let time = stop.map_or(problem.times[j], |stop| stop.time);
        if time == 0.0 {
            continue;
        }
        let ((angle, rest), small) = (exact_product(frequency, time), excess * time);
        vectors.assign(output.id, &[(output.id, cis(angle) * cis(rest + small))])?;
        // The small angle has two roundings, which count beyond 1e16 radians.
        output.rounding +=
            output.norm * (ROTATION + ROUNDOFF * (small.abs() + (rest + small).abs()));
    }
    Ok(())
}

/// a · b as a rounded product and what that leaves. libm's fma has the same bits on every
/// processor.
fn exact_product(a: f64, b: f64) -> (f64, f64) {
    (a * b, libm::fma(a, b, -(a * b)))
}
