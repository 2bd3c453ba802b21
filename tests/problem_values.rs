//! The standard problems have the sizes, norms and answers that a NumPy version of them has.

use phirt::{Complex64, Matrix, Scalar, Solver};
use phirt_problems::{Entry, Problem, Source, heat, heat_exact, packet, supg, tiny, wall};
use phirt_problems::{norm, relative_error};

/// To within half a unit of the last digit written.
#[track_caller]
fn assert_digits(value: f64, written: &str) {
    let (digits, exponent) = written.split_once('e').unwrap_or((written, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let unit = 10f64.powi(exponent.parse::<i32>().unwrap() - decimals);
    let difference = value - written.parse::<f64>().unwrap();
    assert!(difference.abs() <= unit / 2.0, "{value:e} is not {written}");
}

/// Checks n, ‖A‖₁, ‖w‖₂ and the real part of Σ w, and gives w.
#[track_caller]
fn check<T: Scalar + Entry>(problem: &Problem<T>, n: usize, written: [&str; 3]) -> Vec<T> {
    let Problem { a, u, v, t } = problem;
    assert_eq!(a.order(), n);
    let matrix = Matrix::from_csr(n, &a.row_start, &a.column, &a.value, 0).unwrap();
    let mut solver = Solver::from_matrix(matrix).unwrap();
    solver.set_tolerances(1e-9, 0.0).unwrap();
    let mut w = v.clone();
    solver.solve(*t, Some(u), Some(v), &mut w).unwrap();
    for (value, written) in [a.norm_1(), norm(&w), sum(&w).re].into_iter().zip(written) {
        assert_digits(value, written);
    }
    w
}

fn sum<T: Entry>(w: &[T]) -> Complex64 {
    w.iter().map(|&w| w.into()).sum()
}

#[test]
fn heat_values() {
    let problem = heat(40, Source::Sine);
    let w = check(&problem, 64_000, ["1002.272", "1242.06758", "296574.161"]);
    assert!(relative_error(&w, &heat_exact(&problem)) <= 1e-9);
}

#[test]
fn wall_values() {
    check(&wall(202, 10.0, 1e-3), 40_000, ["8.080200e7", "4.99148764", "692.828261"]);
}

#[test]
fn supg_values() {
    check(&supg(512, 1.0 / 6400.0), 263_169, ["1.000000", "36.2031366", "3072.86194"]);
}

#[test]
fn packet_values() {
    let w = check(&packet(256), 65_536, ["11.90680", "1.00000000", "5.2016e-8"]);
    assert_digits(sum(&w).im, "1.549e-10");
}

#[test]
fn tiny_values() {
    check(&tiny(100), 100, ["4.000000", "29.9501338", "294.783284"]);
}
