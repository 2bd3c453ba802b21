//! Rational approximations to the functions φⱼ on a half-line, with common poles.
//!
//! The poles are those that are best for exp, moved right. Each function's weights are fitted to
//! them by least squares.

use super::poles::POLES;
use crate::scalar::{norm, taylor_term};
use num_complex::Complex64;

/// Four times as many as there are weights, at most.
const FIT_POINTS: usize = 64;

/// φⱼ(x) ≈ Σ weight/(pole − x) + its conjugate, for x up to `edge`.
pub(crate) struct Rational {
    pub edge: f64,
    pub(super) poles: Vec<Complex64>,
    /// For each function, its index j and its weights.
    pub(super) functions: Vec<(usize, Vec<Complex64>)>,
}

impl Rational {
    /// The fit of the lowest degree whose relative error is within `accuracy`, or else of the
    /// highest up to `max_degree`, and its error. `indices` are in rising order.
    pub(crate) fn fit(
        indices: &[usize],
        edge: f64,
        accuracy: f64,
        max_degree: usize,
    ) -> Option<(Self, f64)> {
        let table = &POLES[..POLES.len().min((max_degree / 2).saturating_sub(1))];
        // No fit beats the best approximation to exp.
        let may_do = |poles: &&[_]| libm::pow(86.0, -(poles.len() as f64)) <= accuracy;
        let first = table.iter().position(may_do).unwrap_or(table.len().checked_sub(1)?);
        let mut best = None;
        for poles in &table[first..] {
            let (_, error) = best.insert(Self::with_poles(poles, indices, edge));
            if *error <= accuracy {
                break;
            }
        }
        best
    }

    /// The number of real vectors, or of complex ones, that stand for the poles.
    pub(crate) fn degree(&self) -> usize {
        2 * self.poles.len()
    }

    fn with_poles(table: &[(f64, f64)], indices: &[usize], edge: f64) -> (Self, f64) {
        // The best shift for φⱼ alone is near 0.7 j.
        let shift = edge + 0.35 * (indices[0] + indices[indices.len() - 1]) as f64;
        let poles: Vec<_> = table.iter().map(|&(re, im)| Complex64::new(re + shift, im)).collect();
        // Chebyshev points, mapped to the half-line.
        let distances: [f64; FIT_POINTS] = std::array::from_fn(|i| {
            let tangent =
                libm::tan(std::f64::consts::FRAC_PI_2 * (i as f64 + 0.5) / FIT_POINTS as f64);
            9.0 * tangent * tangent
        });
        let (mut functions, mut error) = (Vec::new(), 0.0f64);
        for &j in indices {
            // φⱼ falls like j/distance, and its error must too: stiff modes have large slopes.
            let top = scaled_phi(j, edge);
            let stress = |distance: f64| if j == 0 { 1.0 } else { 1.0 + distance / j as f64 };
            let columns = poles.iter().flat_map(|&pole| {
                let terms = distances.map(|d| 2.0 * stress(d) / (pole - (edge - d)));
                [terms.map(|term| term.re), terms.map(|term| -term.im)]
            });
            let values = distances.map(|d| stress(d) * scaled_phi(j, edge - d) / top);
            let (solution, misfit) = least_squares(columns.collect(), values);
            let scale = top * taylor_term(1.0, j);
            let weights = solution.chunks(2).map(|w| Complex64::new(w[0], w[1]) * scale);
            functions.push((j, weights.collect()));
            error = error.max(misfit);
        }
        (Self { edge, poles, functions }, error)
    }
}

/// j! φⱼ(x)
fn scaled_phi(j: usize, x: f64) -> f64 {
    if x.abs() > j as f64 || j == 0 {
        (1..=j).fold(libm::exp(x), |phi, i| (phi - 1.0) * i as f64 / x)
    } else {
        // The terms fall from the first on, and are below 1e-17 after this many.
        (1..=20 + 4 * j).rev().fold(1.0, |sum, i| 1.0 + sum * x / (i + j) as f64)
    }
}

/// The minimiser of ‖Σ solution · columns − values‖₂ and the largest misfit, by modified
/// Gram-Schmidt, which is backward stable when the values are treated as one more column.
fn least_squares(
    mut columns: Vec<[f64; FIT_POINTS]>,
    values: [f64; FIT_POINTS],
) -> (Vec<f64>, f64) {
    let count = columns.len();
    columns.push(values);
    let mut upper = vec![vec![0.0; count + 1]; count];
    for (i, row) in upper.iter_mut().enumerate() {
        row[i] = norm(&columns[i]);
        let unit = columns[i].map(|a| a / row[i]);
        for (column, entry) in columns.iter_mut().zip(row).skip(i + 1) {
            *entry = unit.iter().zip(&*column).map(|(a, b)| a * b).sum();
            column.iter_mut().zip(&unit).for_each(|(a, b)| *a -= *entry * b);
        }
    }
    let mut solution = vec![0.0; count];
    for (i, row) in upper.iter().enumerate().rev() {
        let known: f64 = (i + 1..count).map(|j| row[j] * solution[j]).sum();
        solution[i] = (row[count] - known) / row[i];
    }
    (solution, columns[count].iter().fold(0.0, |largest, a| a.abs().max(largest)))
}
