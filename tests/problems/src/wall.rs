//! Convection and diffusion on [−1, 1]²: a conducting core inside an insulating wall with a slit.

use crate::{Csr, Problem};

fn diffusivity([x, y]: [f64; 2]) -> f64 {
    let in_slit = x > 0.0 && y.abs() <= 0.05;
    match x.abs().max(y.abs()) {
        ..=0.4 => 1e3,
        ..=0.6 if !in_slit => 1e-4,
        _ => 1.0,
    }
}

fn wind([x, y]: [f64; 2]) -> [f64; 2] {
    [y * (1.0 - x * x), x * (y * y - 1.0)]
}

/// Central differences on `grid`² nodes, of which the (`grid` − 2)² inner ones are unknowns.
/// Convection is in skew-symmetric form, so A is dissipative at every Péclet number.
pub fn wall(grid: usize, peclet: f64, t: f64) -> Problem<f64> {
    let (side, h) = (grid - 2, 2.0 / (grid - 1) as f64);
    let n = side * side;
    let position = |row: usize| [row % side, row / side].map(|i| -1.0 + h * (i + 1) as f64);
    let mut triplets = Vec::with_capacity(8 * n);
    for row in 0..n {
        for (axis, step) in [(0, 1), (0, -1), (1, 1), (1, -1)] {
            let moved = |distance: f64| {
                let mut point = position(row);
                point[axis] += step as f64 * distance;
                point
            };
            let diffusion = diffusivity(moved(h / 2.0)) / (h * h);
            triplets.push((row, row, -diffusion));
            let stride = [1, side][axis];
            if (row / stride % side).checked_add_signed(step).is_some_and(|next| next < side) {
                let outflow = step as f64 * (wind(moved(0.0))[axis] + wind(moved(h))[axis]);
                let column = row.wrapping_add_signed(step * stride as isize);
                triplets.push((row, column, diffusion - peclet * outflow / (4.0 * h)));
            }
        }
    }
    let u = (0..n).map(position).map(|[x, y]| 1000.0 * (-100.0 * (x * x + y * y)).exp());
    Problem { a: Csr::from_triplets(n, triplets), u: u.collect(), v: vec![0.01; n], t }
}
