//! Two problems made of second differences with unit spacing.

use crate::{Csr, Problem, norm, taylor_exact};
use num_complex::Complex64;

/// Second differences for `n` unknowns, along lines of `side` points that are `stride` apart.
pub(crate) fn differences(
    n: usize,
    side: usize,
    stride: usize,
) -> impl Iterator<Item = (usize, usize, f64)> {
    let links = (0..n).filter(move |i| !(i / stride).is_multiple_of(side));
    let neighbours = links.flat_map(move |i| [(i, i - stride, 1.0), (i - stride, i, 1.0)]);
    (0..n).map(|i| (i, i, -2.0)).chain(neighbours)
}

/// The five-point stencil on `side`² sites, with zeros beyond them.
pub(crate) fn laplacian(side: usize) -> impl Iterator<Item = (usize, usize, f64)> {
    differences(side * side, side, 1).chain(differences(side * side, side, side))
}

/// Where site `k` of `side`² lies in [−1, 1]².
pub(crate) fn position(side: usize, k: usize) -> [f64; 2] {
    [k % side, k / side].map(|i| (2 * i + 1) as f64 / side as f64 - 1.0)
}

pub(crate) fn normalised(wave: Vec<Complex64>) -> Vec<Complex64> {
    let length = norm(&wave);
    wave.into_iter().map(|entry| entry / length).collect()
}

/// A moving Schrödinger wave packet in a harmonic trap, on `side`² sites. A = −iH and u = 0.
pub fn packet(side: usize) -> Problem<Complex64> {
    let n = side * side;
    let trap = (0..n).map(|k| (k, k, position(side, k).map(|x| -2.0 * x * x).iter().sum()));
    let minus_h = laplacian(side).chain(trap);
    let a = Csr::from_triplets(n, minus_h.map(|(i, j, a)| (i, j, Complex64::new(0.0, a))));
    let wave = (0..n).map(|k| {
        let [x, y] = position(side, k);
        Complex64::new(-200.0 * ((x + 0.3).powi(2) + y * y), (k / side) as f64).exp()
    });
    Problem { a, u: vec![Complex64::ZERO; n], v: normalised(wave.collect()), t: 200.0 }
}

/// w(t) for a problem with the A, u and v of [`packet`], exact but for rounding.
///
/// H is a sum over the two axes and v is a product, so w is the product of two solutions on a line.
pub fn packet_exact(problem: &Problem<Complex64>) -> Vec<Complex64> {
    let Problem { v, t, .. } = problem;
    let side = v.len().isqrt();
    let trap = (0..side).map(|i| (i, i, -2.0 * ((2 * i + 1) as f64 / side as f64 - 1.0).powi(2)));
    let minus_h = differences(side, side, 1).chain(trap);
    let a = Csr::from_triplets(side, minus_h.map(|(i, j, a)| (i, j, Complex64::new(0.0, a))));
    let middle = side / 2;
    let along_x: Vec<_> = v[middle * side..][..side].to_vec();
    let along_y = (0..side).map(|j| v[j * side + middle] / along_x[middle]).collect();
    let on_a_line =
        |v| taylor_exact(&Problem { a: a.clone(), u: vec![Complex64::ZERO; side], v, t: *t });
    let [along_x, along_y] = [along_x, along_y].map(on_a_line);
    (0..v.len()).map(|k| along_x[k % side] * along_y[k / side]).collect()
}

/// One short time step for a heated rod of `n` points, whose left half starts warm.
pub fn tiny(n: usize) -> Problem<f64> {
    let v = (1..=n).map(|i| if 2 * i <= n { 1.0 } else { 0.0 }).collect();
    Problem { a: Csr::from_triplets(n, differences(n, n, 1)), u: vec![1.0; n], v, t: 2.5 }
}
