//! The standard problems have the sizes, norms and answers that a NumPy version of them has.

use phirt::{Complex64, Matrix, Scalar, Solver};
use phirt_problems::{Entry, Problem, Source, heat, heat_exact, packet, supg, tiny, wall};
use phirt_problems::{norm, packet_exact, relative_error};

/// To within half a unit of the last digit written.
#[track_caller]
fn assert_digits(value: f64, written: &str) {
    let (digits, exponent) = written.split_once('e').unwrap_or((written, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let unit = 10f64.powi(exponent.parse::<i32>().unwrap() - decimals);
    let difference = value - written.parse::<f64>().unwrap();
    assert!(difference.abs() <= unit / 2.0, "{value:e} is not {written}");
}

type Exact<T> = fn(&Problem<T>) -> Vec<T>;

const RTOL: f64 = 1e-9;

fn solve<T: Scalar + Entry>(problem: &Problem<T>) -> Vec<T> {
    let Problem { a, u, v, t } = problem;
    let matrix = Matrix::from_csr(a.order(), &a.row_start, &a.column, &a.value, 0).unwrap();
    let mut solver = Solver::from_matrix(matrix).unwrap();
    solver.set_tolerances(RTOL, 0.0).unwrap();
    let mut w = v.clone();
    solver.solve(*t, Some(u), Some(v), &mut w).unwrap();
    w
}

/// Checks n, ‖A‖₁, ‖w‖₂ and the real part of Σ w, and gives w. That is the solver's answer, unless
/// there is an exact one, with which the solver must then agree.
#[track_caller]
fn check<T: Scalar + Entry>(
    problem: Problem<T>,
    exact: Option<Exact<T>>,
    n: usize,
    written: [&str; 3],
) -> Vec<T> {
    assert_eq!(problem.a.order(), n);
    let solved = solve(&problem);
    let w = exact.map_or_else(|| solved.clone(), |exact| exact(&problem));
    assert!(relative_error(&solved, &w) <= RTOL);
    for (value, written) in [problem.a.norm_1(), norm(&w), sum(&w).re].into_iter().zip(written) {
        assert_digits(value, written);
    }
    w
}

fn sum<T: Entry>(w: &[T]) -> Complex64 {
    w.iter().map(|&w| w.into()).sum()
}

#[test]
fn heat_values() {
    check(
        heat(40, Source::Sine),
        Some(heat_exact),
        64_000,
        ["1002.272", "1242.06758", "296574.161"],
    );
}

#[test]
fn wall_values() {
    check(wall(202, 10.0, 1e-3), None, 40_000, ["8.080200e7", "4.99148764", "692.828261"]);
}

#[test]
fn supg_values() {
    check(supg(512, 1.0 / 6400.0), None, 263_169, ["1.000000", "36.2031366", "3072.86194"]);
}

#[test]
fn packet_values() {
    let w = check(packet(256), Some(packet_exact), 65_536, ["11.90680", "1.00000000", "5.2016e-8"]);
    assert_digits(sum(&w).im, "1.550e-10");
}

#[test]
fn tiny_values() {
    check(tiny(100), None, 100, ["4.000000", "29.9501338", "294.783284"]);
}
