//! Bilinear finite elements on a graded mesh: M w' = A w + u.

use crate::{Csr, Problem};

/// The most sweeps of Jacobi's method, which takes about ten.
const MOST_SWEEPS: usize = 60;

/// The widths of the n + 1 elements of a line, rounded as by NumPy's `linspace`.
fn widths(n: usize) -> Vec<f64> {
    let step = 1.0 / (n + 1) as f64;
    let node = |i: usize| if i > n { 1.0 } else { (i as f64 * step).powi(2) };
    (0..=n).map(|i| node(i + 1) - node(i)).collect()
}

/// (row, column, entry of K, entry of M) for the inner nodes of a line.
fn line(h: &[f64]) -> Vec<(usize, usize, f64, f64)> {
    let n = h.len() - 1;
    let on = (0..n).map(|i| (i, i, -1.0 / h[i + 1] - 1.0 / h[i], (h[i + 1] + h[i]) / 3.0));
    let beside = |i: usize| [(i - 1, i), (i, i - 1)].map(|(a, b)| (a, b, 1.0 / h[i], h[i] / 6.0));
    on.chain((1..n).flat_map(beside)).collect()
}

/// `n`² inner nodes, which crowd towards two of the four cold walls. Gives the problem and M.
pub fn elements(n: usize) -> (Problem<f64>, Csr<f64>) {
    let h = widths(n);
    let line = line(&h);
    let product = |entry: fn([f64; 2], [f64; 2]) -> f64| {
        let triplets = line.iter().flat_map(|&(i, j, k, m)| {
            line.iter().map(move |y| (i * n + y.0, j * n + y.1, entry([k, m], [y.2, y.3])))
        });
        Csr::from_triplets(n * n, triplets)
    };
    let a = product(|[k1, m1], [k2, m2]| k1 * m2 + m1 * k2);
    let mass = product(|[_, m1], [_, m2]| m1 * m2);
    let mut u = vec![0.0; n * n];
    mass.apply(&vec![10.0; n * n], &mut u);
    let x: Vec<f64> = (1..=n).map(|i| h[..i].iter().sum()).collect();
    let v = (0..n * n).map(|k| f64::from(x[k / n] < 0.5 && x[k % n] < 0.3)).collect();
    (Problem { a, u, v, t: 0.02 }, mass)
}

/// The solution for the matrices of [`elements`] and any u, v and t, in the modes of a line.
pub fn elements_exact(Problem { u, v, t, .. }: &Problem<f64>) -> Vec<f64> {
    let h = widths(v.len().isqrt());
    let (n, (rates, modes)) = (h.len() - 1, modes(&h));
    let mass = Csr::from_triplets(n, line(&h).into_iter().map(|(i, j, _, m)| (i, j, m)));
    let mut duals = modes.clone();
    modes.iter().zip(&mut duals).for_each(|(mode, dual)| mass.apply(mode, dual));
    let (start, load) = (both_ways(&duals, v), both_ways(&modes, u));
    let amplitude = |k: usize| {
        let rate = rates[k / n] + rates[k % n];
        (rate * t).exp() * start[k] + (rate * t).exp_m1() / rate * load[k]
    };
    let values: Vec<_> = (0..n).map(|i| modes.iter().map(|mode| mode[i]).collect()).collect();
    both_ways(&values, &(0..n * n).map(amplitude).collect::<Vec<_>>())
}

/// The solutions of K x = rate · M x, with xᵀ M x = 1.
///
/// −K = Gᵀ G, where G takes differences. From an X with Xᵀ M X = I, Jacobi's method rotates pairs
/// of columns until those of G X are orthogonal. It looks only at their angles, so the slow modes
/// keep their digits however fast the others are.
fn modes(h: &[f64]) -> (Vec<f64>, Vec<Vec<f64>>) {
    let n = h.len() - 1;
    // X = L⁻ᵀ, where M = L Lᵀ.
    let (mut x, mut pivot) = (vec![vec![0.0; n]; n], 1.0);
    for i in 0..n {
        let below = if i == 0 { 0.0 } else { h[i] / 6.0 / pivot };
        pivot = ((h[i] + h[i + 1]) / 3.0 - below * below).sqrt();
        x[i] = (0..n).map(|k| (f64::from(k == i) - below * x[i.max(1) - 1][k]) / pivot).collect();
    }
    let slopes = |x: &Vec<f64>| -> Vec<f64> {
        let at = |i: usize| x.get(i).copied().unwrap_or(0.0);
        (0..=n).map(|i| (at(i) - at(i.wrapping_sub(1))) / h[i].sqrt()).collect()
    };
    let mut g: Vec<_> = x.iter().map(slopes).collect();
    let orthogonal = (n as f64).sqrt() * f64::EPSILON;
    for _ in 0..MOST_SWEEPS {
        let mut is_done = true;
        for (i, j) in (0..n).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let (first, second, both) = (dot(&g[i], &g[i]), dot(&g[j], &g[j]), dot(&g[i], &g[j]));
            if both.abs() > orthogonal * (first * second).sqrt() {
                let cotangent = (second - first) / (2.0 * both);
                let tangent = cotangent.signum() / (cotangent.abs() + cotangent.hypot(1.0));
                rotate(&mut g, [i, j], tangent);
                rotate(&mut x, [i, j], tangent);
                is_done = false;
            }
        }
        if is_done {
            return (g.iter().map(|g| -dot(g, g)).collect(), x);
        }
    }
    panic!("Jacobi's method has not converged");
}

fn rotate(columns: &mut [Vec<f64>], pair: [usize; 2], tangent: f64) {
    let cosine = 1.0 / tangent.hypot(1.0);
    let [first, second] = columns.get_disjoint_mut(pair).expect("the columns differ");
    for (a, b) in first.iter_mut().zip(second) {
        (*a, *b) = (cosine * (*a - tangent * *b), cosine * (*b + tangent * *a));
    }
}

/// (B ⊗ B) x, for B given by its rows.
fn both_ways(rows: &[Vec<f64>], x: &[f64]) -> Vec<f64> {
    let turned = |x: &[f64]| -> Vec<f64> {
        rows.iter().flat_map(|row| x.chunks(rows.len()).map(|line| dot(row, line))).collect()
    };
    turned(&turned(x))
}

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}
