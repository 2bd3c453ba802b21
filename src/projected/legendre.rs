//! Polynomials on [0, 1], as coefficients of the orthonormal Legendre polynomials.

use super::Dense;
use crate::error::Result;
use crate::scalar::Scalar;
use nalgebra::DMatrix;
use std::sync::LazyLock;

/// So many coefficients resolve four radians of a wave to rounding.
pub(super) const TERMS: usize = 16;
/// The powers of the integration that a Taylor series of degree 12 needs, from the 0th on.
pub(super) const POWERS: usize = 14;

pub(super) type Polynomial<T> = [T; TERMS];
/// By columns.
type Map = [Polynomial<f64>; TERMS];

pub(super) struct Tables {
    /// The restrictions to the left and to the right half.
    pub halves: [Map; 2],
    /// The repeated integrals from 0, without the terms that do not fit.
    pub integrals: [Map; POWERS],
    /// The values at Gauss's nodes, times his weights.
    pub quadrature: Map,
    /// Those nodes, each with its weight.
    pub gauss: [(f64, f64); TERMS],
}

pub(super) static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let identity: Map = std::array::from_fn(|j| std::array::from_fn(|i| f64::from(i == j)));
    let mut integrals = [identity; POWERS];
    for power in 1..POWERS {
        integrals[power] = integrals[power - 1].map(|p| integral(&p));
    }
    // Golub and Welsch: the eigenvectors of Jacobi's matrix hold the weighted values.
    let entry = |i: usize, j: usize| if i.abs_diff(j) == 1 { coupling(i.max(j)) } else { 0.0 };
    let eigen = DMatrix::from_fn(TERMS, TERMS, entry).symmetric_eigen();
    let (values, vectors) = (eigen.eigenvalues, eigen.eigenvectors);
    let gauss = std::array::from_fn(|i| (0.5 * (1.0 + values[i]), vectors[(0, i)].powi(2)));
    let quadrature =
        std::array::from_fn(|j| std::array::from_fn(|i| vectors[(0, i)] * vectors[(j, i)]));
    Tables { halves: [-1.0, 1.0].map(restriction), integrals, quadrature, gauss }
});

/// With y = 2x − 1, y Pⱼ = coupling(j) Pⱼ₋₁ + coupling(j + 1) Pⱼ₊₁.
fn coupling(j: usize) -> f64 {
    if j == 0 { 0.0 } else { j as f64 / ((4 * j * j - 1) as f64).sqrt() }
}

/// The coefficients of p next to the jth, or zeros.
fn neighbours(p: &Polynomial<f64>, j: usize) -> [f64; 2] {
    [j.wrapping_sub(1), j + 1].map(|i| p.get(i).copied().unwrap_or(0.0))
}

fn integral(p: &Polynomial<f64>) -> Polynomial<f64> {
    std::array::from_fn(|j| {
        let [below, above] = neighbours(p, j);
        let rising = if j == 0 { p[0] } else { below * coupling(j) / j as f64 };
        0.5 * (rising - above * coupling(j + 1) / (j + 1) as f64)
    })
}

/// Each Pⱼ at (y + side)/2, by the recurrence.
fn restriction(side: f64) -> Map {
    let mut map = [[0.0; TERMS]; TERMS];
    map[0][0] = 1.0;
    for j in 1..TERMS {
        let (p, before) = (map[j - 1], map[j.saturating_sub(2)]);
        map[j] = std::array::from_fn(|i| {
            let [below, above] = neighbours(&p, i);
            let times_y = coupling(i) * below + coupling(i + 1) * above;
            (0.5 * (times_y + side * p[i]) - coupling(j - 1) * before[i]) / coupling(j)
        });
    }
    map
}

/// Each Pⱼ at x.
pub(super) fn values(x: f64) -> Polynomial<f64> {
    let mut p = [1.0; TERMS];
    for j in 1..TERMS {
        p[j] =
            ((2.0 * x - 1.0) * p[j - 1] - coupling(j - 1) * p[j.saturating_sub(2)]) / coupling(j);
    }
    p
}

pub(super) fn evaluate<T: Scalar>(p: &Polynomial<T>, values: &Polynomial<f64>) -> T {
    p.iter().zip(values).map(|(a, &value)| a.times(value)).sum()
}

pub(super) fn apply<T: Scalar>(map: &Map, p: &Polynomial<T>) -> Polynomial<T> {
    let mut image = [T::ZERO; TERMS];
    for (column, a) in map.iter().zip(p) {
        image.iter_mut().zip(column).for_each(|(sum, &entry)| *sum += a.times(entry));
    }
    image
}

/// The restrictions to the halves, and the maps that project two halves on the whole.
pub(super) fn halving<T: Scalar>() -> Result<[[Dense<T>; 2]; 2]> {
    let pair = |map: &Map| -> Result<_> {
        let restrict = Dense::from_fn(TERMS, |i, j| T::from(map[j][i]))?;
        Ok([restrict, Dense::from_fn(TERMS, |i, j| T::from(0.5 * map[i][j]))?])
    };
    Ok([pair(&TABLES.halves[0])?, pair(&TABLES.halves[1])?])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scalar::taylor_term;

    #[track_caller]
    fn close(a: f64, b: f64) {
        assert!((a - b).abs() < 1e-14, "{a} is not {b}");
    }

    #[test]
    fn the_integrals_of_one_are_taylor_terms() {
        for (j, integral) in TABLES.integrals.iter().enumerate() {
            close(evaluate(&integral[0], &values(0.8)), taylor_term(0.8, j));
            close(apply(&TABLES.quadrature, &integral[0]).iter().sum(), taylor_term(1.0, j + 1));
        }
    }

    #[test]
    fn a_restriction_has_the_values_of_its_half() {
        for j in 0..TERMS {
            close(evaluate(&TABLES.halves[0][j], &values(0.8)), values(0.4)[j]);
            close(evaluate(&TABLES.halves[1][j], &values(0.8)), values(0.9)[j]);
        }
    }
}
