//! Callbacks as people write them, each for a given A.

use crate::support::Options;
use phirt::Solver;
use phirt_problems::{Csr, norm};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Habit {
    /// A difference quotient of the right-hand side, with a step that suits the norm of x.
    FiniteDifference,
    /// The same with a step of 1e-7.
    FixedDifference,
    SinglePrecision,
    AddsIntoY,
    /// Leaves y as it is where A has an empty row.
    SkipsEmptyRows,
    /// Adds boundary values next to both ends, so that A·0 ≠ 0.
    Affine,
}
use Habit::*;

pub const NOISY: [Habit; 3] = [FiniteDifference, FixedDifference, SinglePrecision];
pub const NOT_SETTING_Y: [Habit; 2] = [AddsIntoY, SkipsEmptyRows];

impl Habit {
    pub fn solver(self, a: &Csr<f64>, options: Options) -> Solver<'_, f64> {
        let callback = move |x: &[f64], y: &mut [f64]| {
            self.apply(a, x, y);
            Ok(())
        };
        options.apply(Solver::new(a.order(), callback).unwrap())
    }

    pub fn apply(self, a: &Csr<f64>, x: &[f64], y: &mut [f64]) {
        let n = a.order();
        match self {
            FiniteDifference | FixedDifference => {
                let state: Vec<f64> = (0..n).map(|i| 1.0 + 0.1 * (i % 7) as f64).collect();
                let step = match norm(x) {
                    size if size > 0.0 && self == FiniteDifference => 1.5e-8 * norm(&state) / size,
                    _ => 1e-7,
                };
                let moved: Vec<f64> = state.iter().zip(x).map(|(s, x)| s + step * x).collect();
                let base = product(a, &state);
                a.apply(&moved, y);
                y.iter_mut().zip(base).for_each(|(y, base)| *y = (*y - base) / step);
            }
            SinglePrecision => {
                let mut sums = vec![0f32; n];
                a.triplets().for_each(|(i, j, a)| sums[i] += a as f32 * x[j] as f32);
                y.iter_mut().zip(sums).for_each(|(y, sum)| *y = sum.into());
            }
            AddsIntoY => a.triplets().for_each(|(i, j, a)| y[i] += a * x[j]),
            SkipsEmptyRows => {
                let sums = product(a, x);
                let filled = (0..n).filter(|&i| a.row_start[i] < a.row_start[i + 1]);
                filled.for_each(|i| y[i] = sums[i]);
            }
            Affine => {
                a.apply(x, y);
                y[1] += 3.0;
                y[n - 2] += 1.0;
            }
        }
    }
}

fn product(a: &Csr<f64>, x: &[f64]) -> Vec<f64> {
    let mut y = vec![0.0; x.len()];
    a.apply(x, &mut y);
    y
}
