//! Anisotropic diffusion on the periodic unit cube, by finite volumes of fourth order.

use crate::{Csr, Problem};
use std::f64::consts::{PI, TAU};

/// Along x, y and z. x varies fastest in a vector.
const CONDUCTIVITY: [f64; 3] = [1e4, 1e2, 1.0];
/// A face's flux from the four cells round it. The divergence has the same weights.
const DIFFERENCE: [f64; 4] = [1.0, -27.0, 27.0, -1.0];

/// The part of the heat source that is added to a smooth bump.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Sine,
    Gauss,
}

/// The factor that gives A the norms in the paper.
fn scale(cells: usize) -> f64 {
    81.0 / (cells as f64).powi(4)
}

/// `cells`³ unknowns, 19 entries in a row.
pub fn heat(cells: usize, source: Source) -> Problem<f64> {
    let n = cells.pow(3);
    let strides = [1, cells, cells * cells];
    let mut stencil = [0.0; 7];
    for (p, q) in (0..16).map(|k| (k / 4, k % 4)) {
        stencil[3 + p - q] -= DIFFERENCE[p] * DIFFERENCE[q];
    }
    let mut triplets = Vec::with_capacity(21 * n);
    for row in 0..n {
        for (stride, conductivity) in strides.into_iter().zip(CONDUCTIVITY) {
            let here = row / stride % cells;
            for (k, weight) in stencil.into_iter().enumerate() {
                let there = (here + 3 * cells + k - 3) % cells;
                let column = row - here * stride + there * stride;
                triplets.push((row, column, conductivity * (weight * scale(cells))));
            }
        }
    }
    let u = (0..n).map(|row| {
        let centre = strides.map(|stride| ((row / stride % cells) as f64 + 0.5) / cells as f64);
        let product = |f: fn(f64) -> f64| centre.into_iter().map(f).product::<f64>();
        product(|x| x * (1.0 - x))
            + match source {
                Source::Sine => product(|x| (TAU * x).sin()),
                Source::Gauss => product(|x| (-500.0 * (x - 0.5).powi(2)).exp()),
            }
    });
    Problem { a: Csr::from_triplets(n, triplets), u: u.collect(), v: vec![0.0; n], t: 1000.0 }
}

/// w(t) for a problem with the matrix of [`heat`] and any u, v and t, exact but for rounding.
pub fn heat_exact(problem: &Problem<f64>) -> Vec<f64> {
    let cells = (problem.u.len() as f64).cbrt().round() as usize;
    let line: Vec<f64> = (0..cells)
        .map(|k| PI * k as f64 / cells as f64)
        .map(|angle| scale(cells) * (54.0 * angle.sin() - 2.0 * (3.0 * angle).sin()).powi(2))
        .collect();
    let (u, v, t) = (hartley(cells, &problem.u), hartley(cells, &problem.v), problem.t);
    let modes = (0..u.len()).map(|mode| {
        let along = |axis: usize| CONDUCTIVITY[axis] * line[mode / cells.pow(axis as u32) % cells];
        let rate: f64 = (0..3).map(along).sum();
        let gain = if rate > 0.0 { -(-t * rate).exp_m1() / rate } else { t };
        (-t * rate).exp() * v[mode] + gain * u[mode]
    });
    hartley(cells, &modes.collect::<Vec<_>>())
}

/// The Hartley transform along each axis. It is its own inverse, and it diagonalises a matrix that
/// is symmetric and circulant along each axis.
fn hartley(cells: usize, x: &[f64]) -> Vec<f64> {
    let wave: Vec<f64> = (0..cells)
        .map(|k| TAU * k as f64 / cells as f64)
        .map(|angle| (angle.cos() + angle.sin()) / (cells as f64).sqrt())
        .collect();
    [1, cells, cells * cells].into_iter().fold(x.to_vec(), |x, stride| {
        let entry = |index: usize| {
            let k = index / stride % cells;
            (0..cells).map(|j| wave[j * k % cells] * x[index - k * stride + j * stride]).sum()
        };
        (0..x.len()).map(entry).collect()
    })
}
