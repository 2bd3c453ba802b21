//! Stiff requests as a new user makes them, and two kinds of input that mislead a Krylov method.

use crate::random::uniform;
use crate::{Csr, Problem};
use std::f64::consts::PI;

/// A problem, at `count` evenly spaced times up to its t.
#[derive(Clone, Debug)]
pub struct Request {
    pub problem: Problem<f64>,
    pub count: usize,
    /// The terms of polynomial forcing after u, one after the other.
    pub further_terms: Vec<f64>,
}

impl Request {
    pub fn new(problem: Problem<f64>, count: usize) -> Self {
        Self { problem, count, further_terms: Vec::new() }
    }

    fn unforced(a: Csr<f64>, t: f64, v: Vec<f64>, count: usize) -> Self {
        Self::new(Problem { a, u: vec![0.0; v.len()], v, t }, count)
    }

    pub fn terms(&self) -> Vec<f64> {
        [&self.problem.u[..], &self.further_terms].concat()
    }

    pub fn times(&self) -> Vec<f64> {
        (1..=self.count).map(|i| self.problem.t * i as f64 / self.count as f64).collect()
    }
}

fn unit(n: usize, place: usize) -> Vec<f64> {
    (0..n).map(|i| f64::from(i == place)).collect()
}

/// The second derivative on n inner points of the unit interval.
fn rod(n: usize) -> Csr<f64> {
    let hop = ((n + 1) as f64).powi(2);
    let sides = (1..n).flat_map(|i| [(i, i - 1, hop), (i - 1, i, hop)]);
    Csr::from_triplets(n, (0..n).map(|i| (i, i, -2.0 * hop)).chain(sides))
}

/// The distribution of a population, which rises and falls by one at these rates.
fn birth_death(n: usize, up: impl Fn(f64) -> f64, down: impl Fn(f64) -> f64) -> Csr<f64> {
    let moves = (1..n).flat_map(|k| [(k - 1, k, up((k - 1) as f64)), (k, k - 1, down(k as f64))]);
    Csr::from_triplets(
        n,
        moves.flat_map(|(from, to, rate)| [(from, from, -rate), (to, from, rate)]),
    )
}

/// 100 decay chains that end in a stable 15th member, with rates from 1e-17 to 1e6 a second.
fn chains() -> Csr<f64> {
    let rates = uniform().map(|x| 10f64.powf(-17.0 + 23.0 * x)).take(1500).enumerate();
    let unstable = rates.filter(|(i, _)| i % 15 < 14);
    Csr::from_triplets(1500, unstable.flat_map(|(i, rate)| [(i, i, -rate), (i + 1, i, rate)]))
}

/// Schlögl's reaction, until its two states have come to balance.
pub fn bistable() -> Request {
    let up = |x: f64| 0.015 * x * (x - 1.0) + 200.0;
    let down = |x: f64| x * (x - 1.0) * (x - 2.0) / 6e4 + 3.5 * x;
    Request::unforced(birth_death(900, up, down), 5000.0, unit(900, 250), 1)
}

/// A population that grows from ten to its capacity, or dies out. The drift makes A far from normal.
pub fn logistic() -> Request {
    let a = birth_death(2500, |x| 1.2 * x * (1.0 - x / 2499.0) + 0.1, |x| x);
    Request::unforced(a, 300.0, unit(2500, 10), 1)
}

/// One atom each of 1,500 nuclides, after a year.
pub fn inventory() -> Request {
    Request::unforced(chains(), 3.156e7, vec![1.0; 1500], 1)
}

/// One atom of one of them, after 300,000 years.
pub fn sample() -> Request {
    Request::unforced(chains(), 1e13, unit(1500, 45), 1)
}

/// A heated rod of 10,000 points.
pub fn warmed() -> Request {
    const N: usize = 10_000;
    let v = (0..N).map(|i| f64::from((i as f64 / (N - 1) as f64 - 0.4).abs() < 0.1)).collect();
    Request::new(Problem { a: rod(N), u: vec![1.0; N], v, t: 1.0 }, 50)
}

/// Upwind transport, diffusion and decay on cells that crowd towards the inlet.
pub fn inflow() -> Request {
    const N: usize = 800;
    let face = |i: usize| (i as f64 / N as f64).powi(2);
    let width = |i: usize| face(i + 1) - face(i);
    let exchanges = (1..N).flat_map(|i| {
        let g = 0.1 / (width(i - 1) + width(i));
        [(i, i - 1, g + 1.0), (i - 1, i, g), (i, i, -g), (i - 1, i - 1, -g)]
    });
    let losses = (0..N).map(|i| (i, i, -1.0 - 0.5 * width(i)));
    let a = Csr::from_triplets(N, exchanges.chain(losses).map(|(i, j, a)| (i, j, a / width(i))));
    let u = unit(N, 0).iter().map(|x| x / width(0)).collect();
    Request::new(Problem { a, u, v: vec![0.0; N], t: 2.0 }, 50)
}

/// Diffusion by Chebyshev collocation: a dense matrix.
pub fn spectral() -> Request {
    const N: usize = 450;
    let x: Vec<_> = (0..=N).map(|i| (PI * i as f64 / N as f64).cos()).collect();
    let c = |i: usize| [1.0, -1.0][i % 2] * if i.is_multiple_of(N) { 2.0 } else { 1.0 };
    let row = |i: usize| {
        let entry = |j: usize| if i == j { 0.0 } else { c(i) / c(j) / (x[i] - x[j]) };
        let mut row: Vec<_> = (0..=N).map(entry).collect();
        row[i] = -row.iter().sum::<f64>();
        row
    };
    let d: Vec<_> = (0..=N).map(row).collect();
    let square = |i: usize, j: usize| d[i].iter().zip(&d).map(|(a, row)| a * row[j]).sum();
    let places = (1..N).flat_map(|i| (1..N).map(move |j| (i, j)));
    let a = Csr::from_triplets(N - 1, places.map(|(i, j)| (i - 1, j - 1, square(i, j))));
    Request::unforced(a, 0.1, x[1..N].iter().map(|x| 1.0 - x.powi(8)).collect(), 1)
}

/// A short rod at 10,000 times.
pub fn history() -> Request {
    Request::unforced(rod(200), 0.1, vec![1.0; 200], 10_000)
}

/// A rod whose ends are closed by ghost points.
pub fn insulated(t: f64) -> Request {
    const N: usize = 2000;
    let (open, hop) = (rod(N), ((N + 1) as f64).powi(2));
    let a = Csr::from_triplets(N, open.triplets().chain([(0, 1, hop), (N - 1, N - 2, hop)]));
    Request::unforced(a, t, (0..N).map(|i| (i as f64 / (N - 1) as f64).powi(2)).collect(), 1)
}

/// A rod with upwind transport.
pub fn drift(t: f64) -> Request {
    const N: usize = 1500;
    let (still, speed) = (rod(N), 20.0 * (N + 1) as f64);
    let moves = (0..N).map(|i| (i, i, -speed)).chain((1..N).map(|i| (i, i - 1, speed)));
    Request::unforced(Csr::from_triplets(N, still.triplets().chain(moves)), t, vec![1.0; N], 1)
}

/// A cooling rod at `count` times.
pub fn sampled(count: usize) -> Request {
    Request::unforced(rod(2000), 0.1, vec![1.0; 2000], count)
}

/// The same with a source that rises.
pub fn ramped(count: usize) -> Request {
    let problem = Problem { u: vec![1.0; 2000], ..sampled(count).problem };
    Request { problem, count, further_terms: vec![10.0; 2000] }
}

/// A plate whose source is the first `terms` of a Taylor series.
pub fn series(terms: usize) -> Request {
    const SIDE: usize = 60;
    let (line, mut entries) = (rod(SIDE), uniform());
    let crossed = line.triplets().flat_map(|(i, j, a)| {
        (0..SIDE)
            .flat_map(move |k| [(i * SIDE + k, j * SIDE + k, a), (k * SIDE + i, k * SIDE + j, a)])
    });
    let mut term = |j: usize| -> Vec<f64> {
        entries.by_ref().take(SIDE * SIDE).map(|x| x * 20f64.powi(j as i32)).collect()
    };
    let problem =
        Problem { a: Csr::from_triplets(SIDE * SIDE, crossed), v: term(0), u: term(1), t: 0.05 };
    Request { problem, count: 1, further_terms: (2..=terms).flat_map(term).collect() }
}

/// A damped bar of `cells` masses that carries a light `part` on a nearly undamped mount, in energy
/// form: the displacements, and then the velocities. Gives the problem and M.
pub fn mounted(cells: usize, part: f64, frequency: f64, damping: f64) -> (Problem<f64>, Csr<f64>) {
    let (n, mount) = (cells + 3, part * frequency * frequency);
    let spring = |i: usize| match i {
        _ if i < cells => cells as f64,
        _ if i == cells => mount,
        _ => 100.0 * mount,
    };
    let damper = |i: usize| if i == cells { 0.004 * part * frequency } else { damping * spring(i) };
    // Link i joins mass i to the one before it, or to the wall.
    let assemble = |link: &dyn Fn(usize) -> f64| {
        let before = (1..n)
            .flat_map(|i| [(i - 1, i - 1, link(i)), (i - 1, i, -link(i)), (i, i - 1, -link(i))]);
        Csr::from_triplets(n, (0..n).map(|i| (i, i, link(i))).chain(before))
    };
    let (springs, dampers) = (assemble(&spring), assemble(&damper));
    let exchange = springs.triplets().flat_map(|(i, j, k)| [(i, n + j, k), (n + i, j, -k)]);
    let losses = dampers.triplets().map(|(i, j, c)| (n + i, n + j, -c));
    let masses =
        (0..n).map(|i| (n + i, n + i, if i < cells { 1.0 / cells as f64 } else { part / 3.0 }));
    let velocities = (0..n).map(|i| (i as f64 / (cells - 1) as f64).min(1.0));
    let (a, v) = (Csr::from_triplets(2 * n, exchange.chain(losses)), vec![0.0; n]);
    let v = v.into_iter().chain(velocities).collect();
    let mass = Csr::from_triplets(2 * n, springs.triplets().chain(masses));
    (Problem { a, u: vec![0.0; 2 * n], v, t: 10.0 }, mass)
}

/// D ⊗ D for a second derivative D with one-sided ends. It maps x ⊗ x to 0, but for rounding.
pub struct HighOrder {
    pub d: Csr<f64>,
    /// x ⊗ x, which is also the solution.
    pub v: Vec<f64>,
}

/// For `size` points at this `spacing`, and an even `order` of accuracy.
pub fn high_order(size: usize, order: usize, spacing: f64) -> HighOrder {
    let row = |i: usize| {
        let points = match i {
            _ if i < order / 2 => 0..order + 2,
            _ if i >= size - order / 2 => size - order - 2..size,
            _ => i - order / 2..i + order / 2 + 1,
        };
        points.clone().map(move |j| {
            // The first three coefficients of Lagrange's polynomial, exactly.
            let (mut c, mut divisor) = ([1i128, 0, 0], 1);
            for k in points.clone().filter(|&k| k != j) {
                let offset = k as i128 - i as i128;
                c = [-offset * c[0], c[0] - offset * c[1], c[1] - offset * c[2]];
                divisor *= j as i128 - k as i128;
            }
            (i, j, 2.0 * c[2] as f64 / divisor as f64 / (spacing * spacing))
        })
    };
    let v = (0..size * size).map(|k| (k / size) as f64 * spacing * ((k % size) as f64 * spacing));
    HighOrder { d: Csr::from_triplets(size, (0..size).flat_map(row)), v: v.collect() }
}

impl HighOrder {
    /// y = (D ⊗ D) x, one direction after the other.
    pub fn apply(&self, x: &[f64], y: &mut [f64]) {
        let (size, mut half) = (self.d.order(), x.to_vec());
        x.chunks(size).zip(half.chunks_mut(size)).for_each(|(x, y)| self.d.apply(x, y));
        y.fill(0.0);
        for (i, j, a) in self.d.triplets() {
            let line = y[i * size..][..size].iter_mut().zip(&half[j * size..]);
            line.for_each(|(y, x)| *y += a * x);
        }
    }
}
