//! Dense answers in double-double arithmetic, which shares nothing with the library.

use num_complex::Complex;
use phirt::Complex64;
use twofloat::TwoFloat;

pub type Wide = Complex<TwoFloat>;

pub fn widen(z: Complex64) -> Wide {
    Complex::new(z.re.into(), z.im.into())
}

pub fn narrow(z: Wide) -> Complex64 {
    Complex::new(z.re.into(), z.im.into())
}

fn product(a: &[Vec<Wide>], b: &[Vec<Wide>]) -> Vec<Vec<Wide>> {
    let row = |a: &Vec<Wide>| {
        let mut sum = vec![widen(0.0.into()); b.len()];
        for (&a, b) in a.iter().zip(b).filter(|(a, _)| narrow(**a) != 0.0.into()) {
            sum.iter_mut().zip(b).for_each(|(sum, &b)| *sum += a * b);
        }
        sum
    };
    a.iter().map(row).collect()
}

/// exp(m), for m given by rows.
fn exponential(mut m: Vec<Vec<Wide>>) -> Vec<Vec<Wide>> {
    let row_sum = |row: &Vec<Wide>| row.iter().map(|&a| narrow(a).l1_norm()).sum::<f64>();
    let halvings = (m.iter().map(row_sum).fold(1.0, f64::max).log2().ceil() as i32) + 6;
    m.iter_mut().flatten().for_each(|a| *a *= TwoFloat::from(0.5f64.powi(halvings)));
    let mut sum = vec![vec![widen(0.0.into()); m.len()]; m.len()];
    for degree in (1..=14).rev() {
        sum = product(&m, &sum);
        sum.iter_mut()
            .flatten()
            .for_each(|a| *a = Complex::new(a.re / f64::from(degree), a.im / f64::from(degree)));
        (0..m.len()).for_each(|i| sum[i][i] += widen(1.0.into()));
    }
    (0..halvings).fold(sum, |power, _| product(&power, &power))
}

/// exp(tA) v + Σ tʲ⁺¹ φⱼ₊₁(tA) u[j], for A given by rows.
pub fn solution(a: &[Vec<Complex64>], t: Wide, u: &[&[Wide]], v: &[Wide]) -> Vec<Wide> {
    let (n, order) = (a.len(), a.len() + u.len());
    // A power of two that keeps the forcing from causing needless squarings.
    let size = u.iter().flat_map(|u| u.iter()).map(|&u| narrow(u).l1_norm()).fold(1e-200, f64::max);
    let size = size.log2().ceil().exp2();
    let entry = |i: usize, j: usize| match (i < n, j < n) {
        (true, true) => widen(a[i][j]),
        (true, false) => u[j - n][i] * TwoFloat::from(1.0 / size),
        (false, _) => widen(f64::from(j + 1 == i && j >= n).into()),
    };
    let e =
        exponential((0..order).map(|i| (0..order).map(|j| t * entry(i, j)).collect()).collect());
    let start: Vec<Wide> = v.iter().copied().chain([widen(size.into())]).collect();
    e[..n].iter().map(|row| row.iter().zip(&start).map(|(&e, &x)| e * x).sum()).collect()
}
