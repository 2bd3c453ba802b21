//! Diffusion on the unit square, in three forms that hide its symmetry.

use crate::lattice::laplacian;
use crate::{Csr, Problem};

/// Finite volumes on a line that is closed at its first face and cold at its last.
struct Line {
    centres: Vec<f64>,
    volumes: Vec<f64>,
    /// Fluxes over volumes.
    triplets: Vec<(usize, usize, f64)>,
}

impl Line {
    /// `grading` places the faces, and `area` is the cross-section at a position.
    fn new(cells: usize, grading: fn(f64) -> f64, area: fn(f64) -> f64) -> Self {
        // Rounded as in NumPy's `linspace`, which decides the cells on the edge of the warm corner.
        let step = 1.0 / cells as f64;
        let faces: Vec<f64> = (0..=cells).map(|i| grading(i as f64 * step)).collect();
        let centres: Vec<f64> = faces.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
        let volume = |i: usize| area(centres[i]) * (faces[i + 1] - faces[i]);
        let mut triplets = Vec::new();
        for (left, right) in (0..cells).zip(1..) {
            let beyond = centres.get(right).unwrap_or(&faces[cells]);
            let conductance = area(faces[right]) / (beyond - centres[left]);
            for (i, j) in [(left, right), (right, left)].into_iter().filter(|&(i, _)| i < cells) {
                triplets.push((i, i, -conductance / volume(i)));
                triplets.extend((j < cells).then(|| (i, j, conductance / volume(i))));
            }
        }
        Self { volumes: (0..cells).map(volume).collect(), centres, triplets }
    }
}

/// A hot spot, and one warm corner at the start. The lines are equally long; x varies fastest.
fn plate(along_x: &Line, along_y: &Line, t: f64) -> Problem<f64> {
    let side = along_x.centres.len();
    let n = side * side;
    let triplets = (0..side).flat_map(|k| {
        let row = along_x.triplets.iter().map(move |&(i, j, a)| (k * side + i, k * side + j, a));
        row.chain(along_y.triplets.iter().map(move |&(i, j, a)| (i * side + k, j * side + k, a)))
    });
    let centres = (0..n).map(|k| (along_x.centres[k % side], along_y.centres[k / side]));
    let source =
        |(x, y): (f64, f64)| 50.0 * (-60.0 * ((x - 0.3).powi(2) + (y - 0.6).powi(2))).exp();
    let u = centres.clone().map(source).collect();
    let v = centres.map(|(x, y)| f64::from(x + y < 1.0)).collect();
    Problem { a: Csr::from_triplets(n, triplets), u, v, t }
}

/// `cells`² volumes, which grow thinner towards the two cold walls.
pub fn stretched(cells: usize) -> Problem<f64> {
    let line = stretched_line(cells);
    plate(&line, &line, 0.02)
}

/// The volumes of those cells. As the weights of an inner product they make A symmetric.
pub fn stretched_volumes(cells: usize) -> Vec<f64> {
    let widths = stretched_line(cells).volumes;
    widths.iter().flat_map(|height| widths.iter().map(move |width| height * width)).collect()
}

fn stretched_line(cells: usize) -> Line {
    Line::new(cells, |x| (2.0 * x).tanh() / 2f64.tanh(), |_| 1.0)
}

/// `cells`² rings, in radius and height.
pub fn cylinder(cells: usize) -> Problem<f64> {
    plate(&Line::new(cells, |r| r, |r| r), &Line::new(cells, |z| z, |_| 1.0), 0.05)
}

/// `side`² nodes. Those on the boundary have empty rows, and so keep their values. u = 0.
pub fn held(side: usize) -> Problem<f64> {
    let (n, last) = (side * side, side - 1);
    let is_inner = |k: usize| [k % side, k / side].iter().all(|i| (1..last).contains(i));
    let rows = laplacian(side).filter(|&(i, _, _)| is_inner(i));
    let a = Csr::from_triplets(n, rows.map(|(i, j, a)| (i, j, a * (last * last) as f64)));
    let v = (0..n).map(|k| if k.is_multiple_of(side) { 100.0 } else { 20.0 }).collect();
    Problem { a, u: vec![0.0; n], v, t: 0.04 }
}
