//! Problems that mislead a Krylov method, or that alarm it without need.

use crate::model::Block;
use crate::support::{diagonal, diagonal_exact, tridiagonal};
use crate::trap::Trap;
use phirt_problems::{Csr, Problem};
use std::f64::consts::PI;
use std::ops::Range;

/// 1 on `cells`, and 0 on the rest.
pub fn indicator(n: usize, cells: Range<usize>) -> Vec<f64> {
    (0..n).map(|i| f64::from(cells.contains(&i))).collect()
}

pub fn scaled(x: &[f64], factor: f64) -> Vec<f64> {
    x.iter().map(|x| x * factor).collect()
}

pub fn block<const N: usize>(rows: [[f64; N]; N]) -> Block {
    rows.iter().map(|row| row.iter().map(Into::into).collect()).collect()
}

/// Diffusion at the rate `hop` over hostile ground, with `growth` on the `patch`.
pub fn habitat(n: usize, hop: f64, patch: Range<usize>, growth: f64) -> Csr<f64> {
    let rates = (0..n).map(|i| (i, i, if patch.contains(&i) { growth } else { -1.0 }));
    Csr::from_triplets(n, tridiagonal(n, [hop, -2.0 * hop, hop]).triplets().chain(rates))
}

/// A population diffuses across the unit interval to a patch where it multiplies.
pub fn far_growth(n: usize) -> Trap {
    let (hop, edge) = (0.005 * ((n + 1) as f64).powi(2), (0.15 * (n + 1) as f64) as usize);
    Trap::positive(habitat(n, hop, n - edge..n, 100.0), vec![0.0; n], indicator(n, 0..edge))
}

/// The cells of `far_growth(100)` in a longer habitat, with `gap` of them before the patch.
pub fn distant_patch(n: usize, gap: usize, growth: f64) -> Trap {
    let a = habitat(n, 51.005, n - 15..n, growth);
    Trap::positive(a, vec![0.0; n], indicator(n, n - gap - 30..n - gap - 15))
}

/// The first mode has this `rate` and `share`. The others start at 1, and decay at `next` to 1e4.
pub fn hidden_mode(n: usize, rate: f64, share: f64, next: f64) -> Trap {
    beside_modes(n, (rate, share), next..1e4)
}

/// The same where the others decay at these rates.
pub fn beside_modes(n: usize, (rate, share): (f64, f64), Range { start, end }: Range<f64>) -> Trap {
    let others = (0..n - 1).map(|i| -start - (end - start) * i as f64 / (n - 2) as f64);
    let v = (0..n).map(|i| if i == 0 { share } else { 1.0 }).collect();
    let a = diagonal([rate].into_iter().chain(others));
    let problem = Problem { a, u: vec![0.0; n], v, t: 1.0 };
    Trap { exact: diagonal_exact(&problem), problem, accuracy: 2.0 * f64::EPSILON }
}

/// All that is left at the end was 1e-16 of v.
pub fn slow_mode(n: usize) -> Trap {
    hidden_mode(n, -1.0, 1e-16, 45.0)
}

/// Nilpotent: entry k feeds entry k + 1 at the rate k, so every entry of w is 1.
pub fn ladder(n: usize) -> Trap {
    let a = Csr::from_triplets(n, (1..n).map(|k| (k, k - 1, k as f64)));
    let problem = Problem { a, u: vec![0.0; n], v: indicator(n, 0..1), t: 1.0 };
    Trap { problem, exact: vec![1.0; n], accuracy: 0.0 }
}

/// A plucked string of n points in SI units, displacement and then velocity, until the wave has
/// covered `lengths` of it. A `load` of 1 would bend the string about as much as the pluck.
pub fn string(n: usize, speed: f64, lengths: f64, load: f64) -> Trap {
    let cells = (n + 1) as f64;
    let (stiffness, t, force) = ((speed * cells).powi(2), lengths / speed, load * speed * speed);
    let springs = tridiagonal(n, [stiffness, -2.0 * stiffness, stiffness]);
    let springs = springs.triplets().map(|(i, j, a)| (n + i, j, a));
    let a = Csr::from_triplets(2 * n, (0..n).map(|i| (i, n + i, 1.0)).chain(springs));
    let pluck = (1..=n).map(|i| (-100.0 * (i as f64 / cells - 0.4).powi(2)).exp());
    let v: Vec<f64> = pluck.chain(vec![0.0; n]).collect();

    let sines: Vec<f64> = (0..2 * n + 2).map(|i| (PI * i as f64 / cells).sin()).collect();
    let mut exact = vec![0.0; 2 * n];
    for k in 1..=n {
        let mode: Vec<f64> = (1..=n).map(|i| sines[i * k % sines.len()]).collect();
        let frequency = 2.0 * stiffness.sqrt() * (0.5 * PI * k as f64 / cells).sin();
        let start = 2.0 / cells * mode.iter().zip(&v).map(|(s, v)| s * v).sum::<f64>();
        let rest = 2.0 / cells * force * mode.iter().sum::<f64>() / frequency.powi(2);
        let (sin, cos) = (frequency * t).sin_cos();
        for (i, s) in mode.iter().enumerate() {
            exact[i] += s * (rest + (start - rest) * cos);
            exact[n + i] -= s * (start - rest) * frequency * sin;
        }
    }
    let problem = Problem { a, u: scaled(&indicator(2 * n, n..2 * n), force), v, t };
    Trap { problem, exact, accuracy: 8.0 * f64::EPSILON * cells * (1.0 + lengths) }
}

/// The plucked string, as a system of this order.
pub fn wave(order: usize, speed: f64) -> Trap {
    string(order / 2, speed, 1.7, 0.0)
}

/// `live` with `more` unknowns after its own. They grow and feed it, but start at zero.
pub fn with_unreached_block(live: &Trap, more: usize, growth: f64) -> Trap {
    let (n, Problem { a, u, v, t }) = (live.order(), &live.problem);
    let growing = tridiagonal(more, [1.0, growth - 2.0, 1.0]);
    let growing = growing.triplets().map(|(i, j, a)| (n + i, n + j, a));
    let a = Csr::from_triplets(n + more, a.triplets().chain(growing).chain([(n - 1, n, 1.0)]));
    let padded = |x: &[f64]| [x, &vec![0.0; more]].concat();
    let problem = Problem { a, u: padded(u), v: padded(v), t: *t };
    Trap { problem, exact: padded(&live.exact), accuracy: live.accuracy }
}

/// Pairs of unknowns (x, `parity` · x), where x solves `live`. On pairs of the other parity the
/// diagonal of `live` changes its sign, so that decay becomes growth. Both rows of a pair hold the
/// same terms in the same order: rounding errors in a product keep the symmetry.
pub fn with_unreached_sector(live: &Trap, parity: f64) -> Trap {
    let Problem { a, u, v, t } = &live.problem;
    let entries = a.triplets().flat_map(|(i, j, a)| match i == j {
        true => [(2 * i, 2 * i + 1, parity * a), (2 * i + 1, 2 * i, parity * a)],
        false => [(2 * i, 2 * j, a), (2 * i + 1, 2 * j + 1, a)],
    });
    let paired = |x: &[f64]| x.iter().flat_map(|&x| [x, parity * x]).collect();
    let a = Csr::from_triplets(2 * live.order(), entries);
    let problem = Problem { a, u: paired(u), v: paired(v), t: *t };
    Trap { problem, exact: paired(&live.exact), accuracy: live.accuracy }
}

pub fn has_parity(w: &[f64], parity: f64) -> bool {
    w.chunks(2).all(|pair| pair[1] == parity * pair[0])
}

/// Heat in a rod, with this `source` inside. The temperatures at its ends are among the unknowns
/// and stay as they are, so the first and last rows of A are empty.
pub fn rod(n: usize, hop: f64, source: f64) -> Trap {
    let inner = (1..n - 1).flat_map(|i| [(i, i - 1, hop), (i, i, -2.0 * hop), (i, i + 1, hop)]);
    let v = (0..n).map(|i| 1.0 + (0.1 * (i * i) as f64 + 0.3).sin()).collect();
    Trap::positive(Csr::from_triplets(n, inner), scaled(&indicator(n, 1..n - 1), source), v)
}
