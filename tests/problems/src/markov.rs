//! Markov chains, most of them chemical master equations. The columns of A sum to zero, and u = 0.

use crate::random::uniform;
use crate::{Csr, Problem};

/// What each reaction adds to the counts.
type Changes<const N: usize> = [[isize; 2]; N];

/// The counts stay below `limits` and are `start` at first. The second varies fastest.
pub(crate) fn master_equation<const N: usize>(
    limits: [usize; 2],
    start: [usize; 2],
    changes: Changes<N>,
    rates: impl Fn(f64, f64) -> [f64; N],
    t: f64,
) -> Problem<f64> {
    let n = limits[0] * limits[1];
    let state = |[x, y]: [usize; 2]| x * limits[1] + y;
    let mut triplets = Vec::new();
    for from in 0..n {
        let (x, y) = (from / limits[1], from % limits[1]);
        for ([dx, dy], rate) in changes.into_iter().zip(rates(x as f64, y as f64)) {
            let to = [x.wrapping_add_signed(dx), y.wrapping_add_signed(dy)];
            if to[0] < limits[0] && to[1] < limits[1] && rate > 0.0 {
                triplets.extend([(state(to), from, rate), (from, from, -rate)]);
            }
        }
    }
    let v = (0..n).map(|k| f64::from(k == state(start))).collect();
    Problem { a: Csr::from_triplets(n, triplets), u: vec![0.0; n], v, t }
}

/// A genetic switch: each of two proteins, with under `limit` copies, slows the making of the other.
pub fn toggle(limit: usize) -> Problem<f64> {
    let repressed = |rate: f64, other: f64| rate / (1.0 + (other / 10.0).powi(2));
    let rates = |x, y| [repressed(50.0, y), x, repressed(45.0, x), y];
    master_equation([limit; 2], [0, 0], [[1, 0], [-1, 0], [0, 1], [0, -1]], rates, 30.0)
}

/// Free substrate and complexes, which bind and part far faster than they yield the product.
pub fn enzyme(substrate: usize, enzymes: usize) -> Problem<f64> {
    let rates = |free: f64, bound: f64| [free * (enzymes as f64 - bound), 100.0 * bound, bound];
    let changes = [[-1, 1], [1, -1], [0, -1]];
    master_equation([substrate + 1, enzymes + 1], [substrate, 0], changes, rates, 8.0)
}

/// A walk on `side`² states, each with 64 jumps to random others at random rates: long rows that
/// have no pattern, and no value twice.
pub fn network(side: usize) -> Problem<f64> {
    const JUMPS: usize = 64;
    let n = side * side;
    let draws: Vec<f64> = uniform().take(2 * JUMPS * n).collect();
    let triplets = draws.chunks(2).enumerate().flat_map(|(jump, draw)| {
        let (from, to, rate) = (jump / JUMPS, (draw[0] * n as f64) as usize, draw[1]);
        [(to, from, rate), (from, from, -rate)]
    });
    let v = (0..n).map(|k| f64::from(k == 0)).collect();
    Problem { a: Csr::from_triplets(n, triplets), u: vec![0.0; n], v, t: 1.0 }
}
