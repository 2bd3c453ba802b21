//! DMEXPV's promise: no negative entry, and the sum of v is kept.
//!
//! The true distribution has both properties. An entry that comes out negative belongs to a state
//! that can be reached, so it changes its sign, which takes it no further from the truth and leaves it
//! a logarithm. With an error e left, the sum is off by at most √n ‖e‖₂, and since ‖w‖₂ ≤ Σw,
//! rescaling moves w by no more than that. So the repair moves w by at most (2 + √n) ‖e‖₂.

use crate::scalar::{Scalar, norm, power_of_two_below};
use crate::solver::{Report, Tolerance};

/// The error is taken as this many times the distance between two solutions, whose errors may lie
/// along one slow mode and partly agree.
const DISTANCE_MARGIN: f64 = 32.0;
/// A pairwise sum of up to 2⁶⁴ entries is off by at most this share.
const SUMMATION: f64 = 64.0 * f64::EPSILON;

/// What a Markov chain conserves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chain {
    states: f64,
    mass: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Repair {
    /// |Σv − Σw| / n before rescaling.
    pub drift: f64,
    /// The 2-norm of the change of w.
    pub moved: f64,
    /// Whether that is more than the solver's error allows in a Markov chain.
    pub is_unexplained: bool,
}

impl Chain {
    pub(super) fn starting_at<T: Scalar>(v: &[T]) -> Self {
        Self { states: v.len().max(1) as f64, mass: pairwise_sum(v, f64::from) }
    }

    /// The most that an error and the repair of it add up to, as a multiple of that error.
    fn amplification(self) -> f64 {
        3.0 + self.states.sqrt()
    }

    /// The tolerance for the solver. Its aim leaves room for the worst repair, and its limit for a
    /// usual one, which is no larger than the error.
    pub(super) fn before_repair(self, tolerance: Tolerance) -> Tolerance {
        let Tolerance { rtol, atol, cap, enough_rtol, enough_atol, insists } = tolerance;
        let [rtol, atol, cap] = [rtol, atol, cap].map(|aim| aim / self.amplification());
        Tolerance {
            insists,
            rtol,
            atol,
            cap,
            enough_rtol: 0.5 * enough_rtol,
            enough_atol: 0.5 * enough_atol,
        }
    }

    pub(super) fn repair<T: Scalar>(self, w: &mut [T], report: &Report) -> Repair {
        let sum = pairwise_sum(w, f64::abs);
        let scale = if sum > 0.0 && self.mass > 0.0 { self.mass / sum } else { 0.0 };
        let unit = power_of_two_below(sum.max(self.mass.abs()));
        let mut squares = 0.0;
        for entry in w {
            let repaired = entry.re().abs() * scale;
            squares += ((repaired - entry.re()) / unit).powi(2);
            *entry = repaired.into();
        }
        let moved = unit * squares.sqrt();
        let error = report.error_bound + SUMMATION * report.norm;
        let is_unexplained = moved > self.amplification() * error;
        Repair { drift: (self.mass - sum).abs() / self.states, moved, is_unexplained }
    }

    /// The error of a repaired w, by its distance from an `other` solution. In a stiff chain that is
    /// far below the solver's: rounding errors pile up in the stationary mode, and rescaling removes them.
    pub(super) fn measured_error<T: Scalar>(
        self,
        w: &[T],
        mut other: Vec<T>,
        report: &Report,
    ) -> f64 {
        self.repair(&mut other, report);
        other.iter_mut().zip(w).for_each(|(other, &w)| *other -= w);
        DISTANCE_MARGIN * norm(&other) + SUMMATION * report.norm
    }
}

/// Σ term(xᵢ), with a rounding error that grows only like log n.
fn pairwise_sum<T: Scalar>(x: &[T], term: impl Fn(f64) -> f64 + Copy) -> f64 {
    if x.len() <= 8 {
        return x.iter().map(|entry| term(entry.re())).sum();
    }
    let (left, right) = x.split_at(x.len() / 2);
    pairwise_sum(left, term) + pairwise_sum(right, term)
}
