//! The error of a dense solve, from its distance to passes that round differently.
//!
//! A bound on the norms would be far too high for a stiff or badly scaled matrix, and one on the
//! entries for a matrix that oscillates. The distance is right for all of them, but can be small by
//! chance, so it gets a margin. Further passes are made only while that stands in the way.

use super::System;
use super::system::Work;
use crate::error::{Error, Result, try_filled, try_with_capacity};
use crate::kernels::{Weights, weighted_norm};
use crate::projected::Dense;
use crate::scalar::{ROUNDOFF, Scalar};

const PURPOSE: &str = "the results of a dense solve";
/// Numbers of further passes, with the margin on their root mean square distance. If all errors lie
/// along one mode, which is the worst case, each fails a few times in a million (Student's t).
const MARGINS: [(usize, f64); 4] = [(1, 1e5), (2, 500.0), (4, 24.0), (8, 6.0)];
/// Once rounding errors have grown to the size of a mode, they can wipe it out in every pass. So
/// passes are also compared at earlier times, in this ratio, back to where errors must be small.
const CHECK_RATIO: f64 = 1024.0;
/// A relative distance at such a time beyond this is not taken to decay.
const LASTING: f64 = 1e-10;
/// An error beyond this many rounding floors has been amplified by the problem. Most of it is the
/// margins of an estimate, for a hump of 70. It decides only which warning is given.
pub(crate) const FLOOR_MARGIN: f64 = 2e3;
/// The roundings in forming w, beside those that grow with the norm of A.
const FORMING: f64 = 8.0;

pub(crate) struct Solution<T> {
    /// The values of the leaders, with a column for each of `times`.
    values: Dense<T>,
    /// The times asked for, merged with those of the checks.
    times: Vec<f64>,
    /// Of the whole vectors.
    norms: Vec<f64>,
    errors: Vec<f64>,
    /// The largest relative error that counts as the rounding floor.
    pub floor: f64,
    pub work: Work,
}

impl<T: Scalar> Solution<T> {
    /// The values of the leaders, the norm and the error at one of the times.
    pub(crate) fn at(&self, time: f64) -> (&[T], f64, f64) {
        let k = self.times.partition_point(|t| t.abs() < time.abs());
        (self.values.column(k), self.norms[k], self.errors[k])
    }
}

/// Solves at `times`, and works until it has shown each error to be within `tolerance(norm)`, or
/// cannot. Gives nothing if rounding errors alone have overflowed.
pub(crate) fn solve<T: Scalar>(
    system: &System<T>,
    times: &[f64],
    weights: Option<&Weights>,
    tolerance: impl Fn(f64) -> f64,
) -> Result<Option<Solution<T>>> {
    let (asked, checks) = (times, check_times(system));
    let mut times = try_with_capacity(asked.len() + checks.clone().count(), PURPOSE)?;
    times.extend(asked.iter().copied().chain(checks.clone()));
    times.sort_unstable_by(|a, b| a.abs().total_cmp(&b.abs()));
    let zeros = || try_filled(0.0, times.len(), PURPOSE);
    let (mut norms, mut distances, errors) = (zeros()?, zeros()?, zeros()?);
    let mut whole = try_filled(T::ZERO, system.sectors.classes.len(), PURPOSE)?;
    let mut whole_norm = |x: &[T]| {
        system.sectors.expand(x, &mut whole);
        Some(weighted_norm(&whole, weights))
            .filter(|norm| norm.is_finite())
            .unwrap_or(f64::INFINITY)
    };

    let mut work = Work::default();
    let values = system.pass(0, &times, &mut work)?;
    norms.iter_mut().enumerate().for_each(|(k, norm)| *norm = whole_norm(values.column(k)));
    if norms.contains(&f64::INFINITY) {
        let is_spurious = checks.clone().next().is_some() && system.cannot_grow();
        return if is_spurious { Ok(None) } else { Err(Error::overflow()) };
    }
    let floor = FLOOR_MARGIN * (system.floor() + FORMING * ROUNDOFF);
    let (mut solution, mut passes) = (Solution { values, times, norms, errors, floor, work }, 0);
    for (count, margin) in MARGINS {
        let Solution { values, times, norms, errors, work, .. } = &mut solution;
        while passes < count {
            passes += 1;
            let mut other = system.pass(passes, times, work)?;
            for (k, distance) in distances.iter_mut().enumerate() {
                other.column_mut(k).iter_mut().zip(values.column(k)).for_each(|(a, &b)| *a -= b);
                *distance = libm::hypot(*distance, whole_norm(other.column(k)));
            }
        }
        let mut lasting = 0.0f64;
        for (k, &time) in times.iter().enumerate() {
            let distance = (distances[k] / (count as f64).sqrt()).max(ROUNDOFF * norms[k]);
            errors[k] = if time == 0.0 { 0.0 } else { margin * distance.max(lasting) };
            if distance > LASTING * norms[k] && checks.clone().any(|check| check == time) {
                lasting = lasting.max((CHECK_RATIO * distance).min(norms[k].max(distance)));
            }
        }
        let is_met = |(_, norm, error)| error <= tolerance(norm);
        if asked.iter().all(|&time| is_met(solution.at(time))) {
            break;
        }
    }
    Ok(Some(solution))
}

/// See [`CHECK_RATIO`]. There are none unless ‖tA‖ is beyond 1e13.
fn check_times<T: Scalar>(system: &System<T>) -> impl Iterator<Item = f64> + Clone {
    let (error, last_time) = (ROUNDOFF * system.scale().min(f64::MAX), system.last_time);
    std::iter::successors(Some(1.0), |share| Some(share / CHECK_RATIO))
        .take_while(move |share| share * error > 1.0 / CHECK_RATIO)
        .map(move |share| share / CHECK_RATIO * last_time)
}
