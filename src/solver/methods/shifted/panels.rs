//! Many outputs close together: the small problem is summed at a few times, and interpolated.

use crate::projected::Inverted;
use std::f64::consts::PI;

/// The times of a panel. They are Chebyshev's extreme points.
const POINTS: usize = 16;

/// The times at which to sum, for a run of outputs.
pub(super) struct Panel {
    pub times: Vec<f64>,
    pub outputs: usize,
}

impl Panel {
    /// For the first of these times, and as many more as it saves work for.
    pub(super) fn new(small: &Inverted, times: &[f64]) -> Self {
        let first = times[0];
        let end = if times.len() > POINTS { first + small.span(first, POINTS) } else { first };
        let outputs = times.partition_point(|&time| time <= end);
        let length = times[outputs - 1] - first;
        if outputs <= POINTS || length <= f64::EPSILON.sqrt() * first {
            return Self {
                times: times[..outputs.min(POINTS)].to_vec(),
                outputs: outputs.min(POINTS),
            };
        }
        let place = |j: usize| 0.5 - 0.5 * libm::cos(PI * j as f64 / (POINTS - 1) as f64);
        Self { times: (0..POINTS).map(|j| first + length * place(j)).collect(), outputs }
    }

    /// The factor for each of its times that gives the value at an output's, by the barycentric
    /// formula.
    pub(super) fn factors(&self, time: f64) -> Vec<f64> {
        if let Some(same) = self.times.iter().position(|&own| own == time) {
            return (0..self.times.len()).map(|j| f64::from(j == same)).collect();
        }
        let term = |(j, own): (usize, &f64)| {
            let size = if j % (POINTS - 1) == 0 { 0.5 } else { 1.0 };
            [size, -size][j % 2] / (time - own)
        };
        let terms: Vec<_> = self.times.iter().enumerate().map(term).collect();
        let sum: f64 = terms.iter().sum();
        terms.into_iter().map(|term| term / sum).collect()
    }

    /// The indices of its times on either side of an output's.
    pub(super) fn beside(&self, time: f64) -> [usize; 2] {
        let after = self.times.partition_point(|&own| own < time).min(self.times.len() - 1);
        [if self.times[after] == time { after } else { after - 1 }, after]
    }
}
