//! One step of a time loop, as most callers pose it.

use crate::{Csr, Entry, Problem, taylor_exact};

/// `kind(side)` with t‖A‖₁ = `span`, from a state that a run has already reached.
///
/// The usual kinds are `packet`, `cooling`, `toggle`, `cylinder` and `reaction`, with sides of 10,
/// 32 and 128 and spans of 1, 10 and 100.
pub fn step<T: Entry + From<f64>>(
    kind: fn(usize) -> Problem<T>,
    side: usize,
    span: f64,
) -> Problem<T> {
    /// t‖A‖₁ for the run so far, which had no forcing.
    const SPAN_SO_FAR: f64 = 30.0;
    let Problem { a, u, v, .. } = kind(side);
    let norm = a.norm_1();
    let so_far = Problem { a, u: vec![T::default(); u.len()], v, t: SPAN_SO_FAR / norm };
    Problem { v: taylor_exact(&so_far), a: so_far.a, u, t: span / norm }
}

/// A Rosenbrock step of y' = 0.01 Δy + 10 (∂ₐ + ∂ᵦ) y + 100 y (y − ½)(1 − y), on `side`² cells with
/// insulated walls and upwind differences. A is the Jacobian, u the right side, and v = 0.
pub fn reaction(side: usize) -> Problem<f64> {
    let (n, cells) = (side * side, side as f64);
    let (diffusion, advection) = (0.01 * cells * cells, 10.0 * cells);
    let mut transport = Vec::new();
    for stride in [1, side] {
        for right in (0..n).filter(|k| !(k / stride).is_multiple_of(side)) {
            let left = right - stride;
            for (i, j, rate) in [(left, right, diffusion + advection), (right, left, diffusion)] {
                transport.extend([(i, j, rate), (i, i, -rate)]);
            }
        }
    }
    let transport = Csr::from_triplets(n, transport);

    let bump = |i: usize| (i as f64 + 0.5) / cells * (1.0 - (i as f64 + 0.5) / cells);
    let state = |k: usize| 0.3 + 256.0 * (bump(k % side) * bump(k / side)).powi(2);
    let y: Vec<f64> = (0..n).map(state).collect();
    let mut u = vec![0.0; n];
    transport.apply(&y, &mut u);
    u.iter_mut().zip(&y).for_each(|(u, y)| *u += 100.0 * y * (y - 0.5) * (1.0 - y));
    let slopes = y.iter().enumerate().map(|(k, y)| (k, k, 100.0 * (3.0 * y * (1.0 - y) - 0.5)));
    let a = Csr::from_triplets(n, transport.triplets().chain(slopes));
    Problem { a, u, v: vec![0.0; n], t: 1.0 }
}
