//! A classical wave, and quantum ones in real and imaginary time, on square grids. u = 0.

use crate::lattice::{laplacian, normalised, position};
use crate::random::uniform;
use crate::{Csr, Problem};
use num_complex::Complex64;

/// A plucked drum: `side`² displacements, and then as many velocities. A is not dissipative.
pub fn membrane(side: usize) -> Problem<f64> {
    let nodes = side * side;
    let stiffness = ((side + 1) * (side + 1)) as f64;
    let forces = laplacian(side).map(|(i, j, a)| (nodes + i, j, stiffness * a));
    let a = Csr::from_triplets(2 * nodes, (0..nodes).map(|i| (i, nodes + i, 1.0)).chain(forces));
    let mut v = vec![0.0; 2 * nodes];
    for (k, v) in v[..nodes].iter_mut().enumerate() {
        let [x, y] = [k % side, k / side].map(|i| i as f64 / side as f64);
        *v = (-200.0 * ((x - 0.4).powi(2) + (y - 0.5).powi(2))).exp();
    }
    Problem { a, u: vec![0.0; 2 * nodes], v, t: 1.0 }
}

/// A free wave packet on `side`² sites, with a frame that damps what reaches it.
pub fn absorber(side: usize) -> Problem<Complex64> {
    const FRAME: f64 = 0.3;
    let n = side * side;
    let damping = (0..n).map(|k| {
        let [x, y] = position(side, k);
        let depth = (x.abs().max(y.abs()) - (1.0 - FRAME)).max(0.0) / FRAME;
        (k, k, Complex64::from(-depth * depth))
    });
    let kinetic = laplacian(side).map(|(i, j, a)| (i, j, Complex64::new(0.0, a)));
    let wave = (0..n).map(|k| {
        let [x, y] = position(side, k);
        Complex64::new(-60.0 * ((x + 0.3).powi(2) + y * y), 0.8 * (k % side) as f64).exp()
    });
    let a = Csr::from_triplets(n, kinetic.chain(damping));
    Problem { a, u: vec![Complex64::ZERO; n], v: normalised(wave.collect()), t: 50.0 }
}

/// Noise on `side`² sites of a trap, in imaginary time. ‖w‖ falls by nine orders of magnitude.
pub fn cooling(side: usize) -> Problem<f64> {
    let n = side * side;
    let trap = (0..n).map(|k| {
        let [x, y] = position(side, k);
        (k, k, -4.0 * (x * x + y * y) - 0.25)
    });
    let a = Csr::from_triplets(n, laplacian(side).chain(trap));
    Problem { a, u: vec![0.0; n], v: uniform().take(n).collect(), t: 60.0 }
}
