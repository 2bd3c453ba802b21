//! Keeps the column sums, or the row sums, of the exponential of a matrix of rates.
//!
//! Once states that exchange quickly have reached their equilibrium, each squaring doubles the
//! error in their total. What has leaked from that total can be squared along without that loss,
//! and the entries scaled to agree with it. No entry is negative, so none loses digits by that.

use super::sum::compensated_sum;
use crate::error::{Result, try_filled};
use crate::projected::{Dense, TAYLOR};
use crate::scalar::Scalar;

/// The sums of the lines of an exponential, less 1. The lines are its columns, or else its rows.
pub(super) struct Leaks {
    by_columns: bool,
    leaks: Vec<f64>,
    spare: Vec<f64>,
}

impl Leaks {
    /// For exp(step · a), if that argument is real, and not negative off the diagonal. Its norm
    /// must suit the whole of [`TAYLOR`].
    pub(super) fn new<T: Scalar>(a: &Dense<T>, step: T) -> Result<Option<Self>> {
        let n = a.order();
        let is_rate = |i, j| {
            let entry: T = a[(i, j)];
            entry.im() == 0.0 && (i == j || entry.re() * step.re().signum() >= 0.0)
        };
        if step.im() != 0.0 || !(0..n).all(|j| (0..n).all(|i| is_rate(i, j))) {
            return Ok(None);
        }
        let zeros = || try_filled(0.0, n, "the sums of a dense matrix");
        let (mut columns, mut rows) = (zeros()?, zeros()?);
        for k in 0..n {
            columns[k] = compensated_sum((0..n).map(|i| a[(i, k)].re())) * step.re();
            rows[k] = compensated_sum((0..n).map(|j| a[(k, j)].re())) * step.re();
        }
        let size = |sums: &[f64]| sums.iter().map(|sum| sum.abs()).sum::<f64>();
        let by_columns = size(&columns) <= size(&rows);
        let (rates, spare) = if by_columns { (columns, rows) } else { (rows, columns) };
        let mut this = Self { by_columns, leaks: zeros()?, spare };
        if size(&rates) > 0.0 {
            for coefficient in TAYLOR[1..].iter().rev() {
                this.pass_through(a, step.re());
                (0..n).for_each(|k| this.leaks[k] = coefficient * rates[k] + this.spare[k]);
            }
        }
        Ok(Some(this))
    }

    /// Goes on to the square of the exponential that has these parts.
    pub(super) fn double<T: Scalar>(&mut self, off: &Dense<T>, diagonal: &[T]) {
        self.pass_through(off, 1.0);
        for ((leak, passed), d) in self.leaks.iter_mut().zip(&self.spare).zip(diagonal) {
            *leak = *leak * (1.0 + d.re()) + passed;
        }
    }

    /// Scales line k to its sum, unless most of that has leaked.
    pub(super) fn restore<T: Scalar>(&self, k: usize, off: &mut Dense<T>, diagonal: &mut T) {
        if self.leaks[k].abs() < 0.5 {
            let line = (0..off.order()).map(|l| if self.by_columns { (l, k) } else { (k, l) });
            let sum = line.clone().map(|at| off[at].re()).sum::<f64>() + diagonal.re();
            let factor = (1.0 + self.leaks[k]) / sum;
            line.for_each(|at| off[at] = off[at].times(factor));
            *diagonal = diagonal.times(factor);
        }
    }

    /// Sets `spare` to the sums along the lines of factor · a, weighted by the leaks.
    fn pass_through<T: Scalar>(&mut self, a: &Dense<T>, factor: f64) {
        self.spare.fill(0.0);
        for j in 0..a.order() {
            let column = a.column(j).iter().map(|a| a.re() * factor);
            if self.by_columns {
                self.spare[j] = column.zip(&self.leaks).map(|(a, leak)| a * leak).sum();
            } else {
                self.spare.iter_mut().zip(column).for_each(|(sum, a)| *sum += a * self.leaks[j]);
            }
        }
    }
}
