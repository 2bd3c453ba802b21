//! DMEXPV's promise: no negative entry, and the sum of v is kept.
//!
//! The true distribution has both properties. Clipping the computed one at 0 brings each entry
//! nearer to it. With an error e left, the sum is off by at most √n ‖e‖₂, and since ‖w‖₂ ≤ Σw,
//! rescaling moves w by no more than that. So the repair multiplies the error by at most 1 + √n.

use super::Flag;
use crate::scalar::{Scalar, power_of_two_below};
use crate::solver::Report;

/// What a Markov chain conserves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chain {
    states: f64,
    mass: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Repair {
    /// |Σv − Σw| / n before rescaling.
    pub drift: f64,
    /// The 2-norm of the change of w.
    moved: f64,
}

impl Chain {
    pub(super) fn starting_at<T: Scalar>(v: &[T]) -> Self {
        Self { states: v.len().max(1) as f64, mass: pairwise_sum(v, f64::from) }
    }

    /// The most that [`Self::repair`] multiplies an error by.
    pub(super) fn amplification(self) -> f64 {
        1.0 + self.states.sqrt()
    }

    pub(super) fn repair<T: Scalar>(self, w: &mut [T]) -> Repair {
        let clip = |entry: f64| if entry > 0.0 { entry } else { 0.0 };
        let sum = pairwise_sum(w, clip);
        let scale = if sum > 0.0 { clip(self.mass / sum) } else { 0.0 };
        let unit = power_of_two_below(sum.max(self.mass.abs()));
        let mut squares = 0.0;
        for entry in w {
            let repaired = clip(entry.re()) * scale;
            squares += ((repaired - entry.re()) / unit).powi(2);
            *entry = repaired.into();
        }
        Repair { drift: (self.mass - sum).abs() / self.states, moved: unit * squares.sqrt() }
    }

    /// The flag for the repaired w, given the solver's for its stricter tolerance.
    pub(super) fn judge(self, flag: Flag, repair: Repair, allowed: f64, report: &Report) -> Flag {
        // A pairwise sum of up to 2⁶⁴ entries is off by at most 64 roundings.
        let summation = 64.0 * f64::EPSILON * report.norm;
        let explained = self.amplification() * (report.error_bound + summation);
        match flag {
            Flag::WorkLimit => flag,
            _ if report.error_bound + repair.moved <= allowed => Flag::Success,
            // A is not a transposed generator, or v is not a distribution.
            _ if repair.moved > explained => Flag::Inaccurate,
            _ => flag,
        }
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
