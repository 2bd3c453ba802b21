//! The value of a European call in Heston's model, backwards from its expiry.

use crate::{Csr, Problem};

const STRIKE: f64 = 100.0;
const HIGHEST_PRICE: f64 = 400.0;
const INTEREST: f64 = 0.025;
/// The variance returns to `MEAN` at the rate `REVERSION`, and has a `VOLATILITY` of its own.
const MEAN: f64 = 0.04;
const REVERSION: f64 = 1.5;
const VOLATILITY: f64 = 0.3;
const CORRELATION: f64 = -0.7;

/// (node, weight) for the derivatives of orders 0, 1 and 2 at node `i` of `count`, `h` apart.
/// At either end the first is one-sided and the second is left out.
fn derivatives(i: usize, count: usize, h: f64) -> [Vec<(usize, f64)>; 3] {
    let (left, right) = (i.saturating_sub(1), (i + 1).min(count - 1));
    let (slope, bend) = (1.0 / (h * (right - left) as f64), 1.0 / (h * h));
    let is_inner = left < i && i < right;
    let second =
        if is_inner { vec![(left, bend), (i, -2.0 * bend), (right, bend)] } else { vec![] };
    [vec![(i, 1.0)], vec![(left, -slope), (right, slope)], second]
}

/// `prices` × `variances` nodes; the price varies fastest. u = 0.
pub fn heston(prices: usize, variances: usize) -> Problem<f64> {
    let n = prices * variances;
    let (ds, dv) = (HIGHEST_PRICE / (prices - 1) as f64, 1.0 / (variances - 1) as f64);
    let mut triplets = Vec::new();
    for row in 0..n {
        let (i, j) = (row % prices, row / prices);
        let (s, v) = (i as f64 * ds, j as f64 * dv);
        let (in_s, in_v) = (derivatives(i, prices, ds), derivatives(j, variances, dv));
        // The orders in s and in v, and the coefficient.
        let terms = [
            (2, 0, v * s * s / 2.0),
            (1, 1, CORRELATION * VOLATILITY * v * s),
            (0, 2, VOLATILITY * VOLATILITY * v / 2.0),
            (1, 0, INTEREST * s),
            (0, 1, REVERSION * (MEAN - v)),
            (0, 0, -INTEREST),
        ];
        for (p, q, factor) in terms.into_iter().filter(|term| term.2 != 0.0) {
            for &(j, b) in &in_v[q] {
                triplets
                    .extend(in_s[p].iter().map(|&(i, a)| (row, j * prices + i, factor * a * b)));
            }
        }
    }
    let v = (0..n).map(|k| ((k % prices) as f64 * ds - STRIKE).max(0.0)).collect();
    Problem { a: Csr::from_triplets(n, triplets), u: vec![0.0; n], v, t: 1.0 }
}
