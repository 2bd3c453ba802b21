//! A recirculating wind on [−1, 1]², by bilinear elements with streamline-upwind stabilisation.

use crate::{Csr, Problem};

/// Of the reference element.
const CORNERS: [[f64; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];

fn wind([x, y]: [f64; 2]) -> [f64; 2] {
    [2.0 * y * (1.0 - x * x), -2.0 * x * (1.0 - y * y)]
}

fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// The weight of the streamline term in a test function. Zero where diffusion dominates.
fn upwinding(centre: [f64; 2], h: f64, viscosity: f64) -> f64 {
    let [wx, wy] = wind(centre);
    let speed = wx.hypot(wy);
    let chord = h * speed / wx.abs().max(wy.abs());
    let peclet = chord * speed / (2.0 * viscosity);
    if peclet > 1.0 { chord / (2.0 * speed) * (1.0 - 1.0 / peclet) } else { 0.0 }
}

/// One element's matrix, by the 2 × 2 Gauss rule.
fn stiffness(centre: [f64; 2], h: f64, viscosity: f64) -> [[f64; 4]; 4] {
    let tau = upwinding(centre, h, viscosity);
    let mut matrix = [[0.0; 4]; 4];
    for [a, b] in CORNERS.map(|corner| corner.map(|c| c / 3f64.sqrt())) {
        let velocity = wind([centre[0] + a * h / 2.0, centre[1] + b * h / 2.0]);
        let shapes = CORNERS.map(|[p, q]| {
            let (along_x, along_y) = ((1.0 + p * a) / 2.0, (1.0 + q * b) / 2.0);
            (along_x * along_y, [p * along_y / h, q * along_x / h])
        });
        for (row, (value, slope)) in matrix.iter_mut().zip(shapes) {
            let test = value + tau * dot(velocity, slope);
            for (entry, (_, trial)) in row.iter_mut().zip(shapes) {
                let integrand = viscosity * dot(slope, trial) + test * dot(velocity, trial);
                *entry += h * h / 4.0 * integrand;
            }
        }
    }
    matrix
}

/// (`elements` + 1)² unknowns. Those on the boundary relax to their prescribed values.
pub fn supg(elements: usize, viscosity: f64) -> Problem<f64> {
    let (side, h) = (elements + 1, 2.0 / elements as f64);
    let n = side * side;
    let prescribed = |node: usize| {
        let (i, j) = (node % side, node / side);
        let lid = if j == elements { 1.0 - (-1.0 + h * i as f64).powi(2) } else { 0.0 };
        (i % elements == 0 || j % elements == 0).then_some(0.5 + 0.5 * lid)
    };
    let mut u = vec![0.0; n];
    let mut triplets = Vec::with_capacity(16 * n);
    for (node, u) in u.iter_mut().enumerate() {
        if let Some(value) = prescribed(node) {
            *u = value;
            triplets.push((node, node, -1.0));
        }
    }
    for [i, j] in (0..elements * elements).map(|k| [k % elements, k / elements]) {
        let matrix = stiffness([i, j].map(|i| -1.0 + h * (i as f64 + 0.5)), h, viscosity);
        let nodes = [0, 1, side, side + 1].map(|corner| j * side + i + corner);
        for (row, entries) in nodes.into_iter().zip(matrix) {
            for (column, entry) in nodes.into_iter().zip(entries) {
                match (prescribed(row), prescribed(column)) {
                    (None, None) => triplets.push((row, column, -entry)),
                    (None, Some(value)) => u[row] -= entry * value,
                    (Some(_), _) => {}
                }
            }
        }
    }
    Problem { a: Csr::from_triplets(n, triplets), u, v: vec![0.0; n], t: 2e4 }
}
