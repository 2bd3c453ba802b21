//! Problems w' = (A + Σₖ cₖ(s) Bₖ) w + g(s).

use crate::lattice::{differences, laplacian, normalised};
use crate::markov::master_equation;
use crate::{Csr, toggle};
use num_complex::Complex64;
use std::f64::consts::PI;

pub type Coefficient = fn(f64) -> f64;

/// From v at time 0 to time t.
#[derive(Clone)]
pub struct Driven<T> {
    pub a: Csr<T>,
    pub terms: Vec<(Csr<T>, Coefficient)>,
    pub source: Option<fn(f64, &mut [T])>,
    pub v: Vec<T>,
    pub t: f64,
}

fn times_i(n: usize, entries: impl Iterator<Item = (usize, usize, f64)>) -> Csr<Complex64> {
    Csr::from_triplets(n, entries.map(|(i, j, a)| (i, j, Complex64::new(0.0, a))))
}

/// A soft-Coulomb atom on a line of `n` points, from its ground state, in a pulse of two cycles.
pub fn laser(n: usize) -> Driven<Complex64> {
    const STEP: f64 = 0.05;
    let x = |i: usize| (i as f64 - 0.5 * (n - 1) as f64) * STEP;
    let (hop, well) = (0.5 / (STEP * STEP), |i| 1.0 / (x(i) * x(i) + 2.0).sqrt());
    // Inverse iteration, with a shift just below the ground state's energy of about −0.5.
    let mut pivots: Vec<f64> = (0..n).map(|i| 2.0 * hop - well(i) + 0.51).collect();
    (1..n).for_each(|i| pivots[i] -= hop * hop / pivots[i - 1]);
    let mut ground = vec![1.0; n];
    for _ in 0..20 {
        (1..n).for_each(|i| ground[i] += hop / pivots[i - 1] * ground[i - 1]);
        for i in (0..n).rev() {
            ground[i] = (ground[i] + hop * ground.get(i + 1).unwrap_or(&0.0)) / pivots[i];
        }
    }
    let kinetic = differences(n, n, 1).map(|(i, j, a)| (i, j, hop * a));
    let pulse = |s: f64| 0.1 * (0.2 * s).sin() * (PI * s / 60.0).sin().powi(2);
    Driven {
        a: times_i(n, kinetic.chain((0..n).map(|i| (i, i, well(i))))),
        terms: vec![(times_i(n, (0..n).map(|i| (i, i, -x(i)))), pulse)],
        source: None,
        v: normalised(ground.into_iter().map(Complex64::from).collect()),
        t: 60.0,
    }
}

/// An Ising ring of so many spins in a longitudinal field, whose transverse field is ramped down.
pub fn anneal(spins: usize) -> Driven<Complex64> {
    let n = 1 << spins;
    let spin = |state: usize, j: usize| 1.0 - 2.0 * (state >> (j % spins) & 1) as f64;
    let energy = |k| (0..spins).map(|j| spin(k, j) * (spin(k, j + 1) + (j as f64).cos())).sum();
    let flips = (0..n).flat_map(|k| (0..spins).map(move |j| (k, k ^ 1 << j, 1.0)));
    let fields = times_i(n, (0..n).map(|k| (k, k, energy(k))));
    Driven {
        a: Csr::from_triplets(n, []),
        terms: vec![(times_i(n, flips), |s| 1.0 - s / 40.0), (fields, |s| s / 40.0)],
        source: None,
        v: normalised(vec![Complex64::ONE; n]),
        t: 40.0,
    }
}

/// The same ring under a fast drive, where explicit Runge–Kutta is at its best.
pub fn floquet(spins: usize) -> Driven<Complex64> {
    let Driven { mut terms, v, .. } = anneal(spins);
    let a = terms.remove(1).0;
    terms[0].1 = |s| 0.8 + 0.7 * (6.0 * s).cos();
    Driven { a, terms, source: None, v, t: 10.0 }
}

/// [`toggle`], with a signal that switches the making of the second protein up and down.
pub fn induced(limit: usize) -> Driven<f64> {
    let (switch, signal) =
        (toggle(limit), master_equation([limit; 2], [0, 0], [[0, 1]], |_, _| [20.0], 0.0));
    let terms = vec![(signal.a, (|s| (0.3 * s).sin().powi(2)) as Coefficient)];
    Driven { a: switch.a, terms, source: None, v: switch.v, t: 20.0 }
}

/// A plate of `side`² points, with a torch that moves along a circle. A is constant, and g has no low
/// rank.
pub fn welding(side: usize) -> Driven<f64> {
    fn torch(s: f64, g: &mut [f64]) {
        let side = g.len().isqrt();
        let profile = |centre: f64| -> Vec<f64> {
            let offsets = (1..=side).map(|i| i as f64 / (side + 1) as f64 - 0.5 - 0.25 * centre);
            offsets.map(|offset| 10.0 * (-100.0 * offset * offset).exp()).collect()
        };
        let (across, along) = (profile((20.0 * s).cos()), profile((20.0 * s).sin()));
        for (row, y) in g.chunks_mut(side).zip(along) {
            row.iter_mut().zip(&across).for_each(|(g, x)| *g = x * y);
        }
    }
    let (n, scale) = (side * side, ((side + 1) * (side + 1)) as f64);
    let a = Csr::from_triplets(n, laplacian(side).map(|(i, j, a)| (i, j, scale * a)));
    Driven { a, terms: Vec::new(), source: Some(torch), v: vec![0.0; n], t: 0.3 }
}
