//! The weights with which given poles approximate a function on a half-line, by least squares.

use crate::scalar::taylor_term;
use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

/// The function timeʲ φⱼ(time · x), with j = `index` and 0 < time ≤ 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Phi {
    pub index: usize,
    pub time: f64,
}

/// The least-squares problem that the functions of one index share, factorised.
pub(super) struct Fitter {
    edge: f64,
    /// For each point, its distance from the edge and the factor of its equation.
    points: Vec<(f64, f64)>,
    q: DMatrix<f64>,
    r: DMatrix<f64>,
}

impl Fitter {
    /// Fits at `distances` left of `edge`. The equations are stressed as suits `typical`.
    pub(super) fn new(poles: &[Complex64], edge: f64, distances: &[f64], typical: Phi) -> Self {
        let points: Vec<_> = distances.iter().map(|&d| (d, stress(typical, d))).collect();
        let mut columns = DMatrix::zeros(points.len(), 2 * poles.len());
        for (j, pole) in poles.iter().enumerate() {
            for (i, &(distance, factor)) in points.iter().enumerate() {
                let term = 2.0 * factor / (pole - (edge - distance));
                (columns[(i, 2 * j)], columns[(i, 2 * j + 1)]) = (term.re, -term.im);
            }
        }
        let (q, r) = columns.qr().unpack();
        Self { edge, points, q, r }
    }

    /// The weights, and the largest misfit relative to the function's size.
    pub(super) fn fit(&self, phi: Phi) -> (Vec<Complex64>, f64) {
        let at = |distance: f64| scaled_phi(phi.index, phi.time * (self.edge - distance));
        let top = at(0.0);
        let values = self.points.iter().map(|&(distance, factor)| factor * at(distance) / top);
        let mut misfits = DVector::from_iterator(self.points.len(), values);
        let mut solution = self.q.tr_mul(&misfits);
        misfits.gemv(-1.0, &self.q, &solution, 1.0);
        self.r.solve_upper_triangular_unchecked_mut(&mut solution);

        let scale = top * taylor_term(phi.time, phi.index);
        let weights = solution.as_slice().chunks(2).map(|w| Complex64::new(w[0], w[1]) * scale);
        let errors = (misfits.iter().zip(&self.points))
            .map(|(misfit, &(distance, factor))| misfit.abs() * (stress(phi, distance) / factor));
        (weights.collect(), errors.fold(0.0, f64::max))
    }
}

/// φⱼ falls like j/distance, and its error must too: stiff modes have large slopes.
pub(super) fn stress(phi: Phi, distance: f64) -> f64 {
    if phi.index == 0 { 1.0 } else { 1.0 + phi.time * distance / phi.index as f64 }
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
