//! The problems have the sizes, norms and answers that a NumPy version of them has.

use crate::model::Kind;
use crate::reference::reference;
use crate::support::solve_stored;
use phirt::Complex64;
use phirt_problems::{Entry, Problem, Source, heat, heat_exact, packet, supg, tiny, wall};
use phirt_problems::{absorber, cooling, cylinder, enzyme, held, heston, membrane, stretched};
use phirt_problems::{elements, elements_exact, norm, packet_exact, relative_error, toggle};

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

/// Checks n, ‖A‖₁, ‖w‖₂ and the real part of Σ w, and gives w. That is the solver's answer, unless
/// there is an exact one, with which the solver must then agree.
#[track_caller]
fn check<T: Kind + Entry>(
    problem: Problem<T>,
    exact: Option<Exact<T>>,
    n: usize,
    written: [&str; 3],
) -> Vec<T> {
    assert_eq!(problem.a.order(), n);
    let solved = solve_stored(&problem, RTOL);
    let w = exact.map_or_else(|| solved.clone(), |exact| exact(&problem));
    assert!(relative_error(&solved, &w) <= RTOL);
    for (value, written) in [problem.a.norm_1(), norm(&w), sum(&w).re].into_iter().zip(written) {
        assert_digits(value, written);
    }
    w
}

/// Checks n, ‖w‖₂ and Σ w, whose ninth digit needs more than `RTOL`.
#[track_caller]
fn check_application(problem: Problem<f64>, n: usize, written: [&str; 2]) {
    assert_eq!(problem.a.order(), n);
    let w = reference(&problem);
    assert_digits(norm(&w), written[0]);
    assert_digits(sum(&w).re, written[1]);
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

#[test]
fn stretched_values() {
    check_application(stretched(100), 10_000, ["37.2192556", "2038.54429"]);
}

#[test]
fn cylinder_values() {
    check_application(cylinder(150), 22_500, ["85.2147395", "10260.3398"]);
}

#[test]
fn held_values() {
    check_application(held(150), 22_500, ["5993.10566", "766382.546"]);
}

#[test]
fn toggle_values() {
    check_application(toggle(100), 10_000, ["0.067055012", "1.00000000"]);
}

#[test]
fn enzyme_values() {
    check_application(enzyme(300, 40), 12_341, ["0.050185965", "1.00000000"]);
}

#[test]
fn heston_values() {
    check_application(heston(100, 50), 5_000, ["10903.5046", "593841.103"]);
}

#[test]
fn membrane_values() {
    check_application(membrane(100), 20_000, ["111.313462", "441.428992"]);
}

#[test]
fn absorber_values() {
    // Its sum cancels, and needs two digits more.
    let w = solve_stored(&absorber(128), 1e-12);
    assert_eq!(w.len(), 16_384);
    assert_digits(norm(&w), "0.729379134");
    assert_digits(sum(&w).re, "-0.0348686205");
    assert_digits(sum(&w).im, "0.0211517251");
}

#[test]
fn cooling_values() {
    check_application(cooling(128), 16_384, ["7.3812104e-8", "1.47879853e-6"]);
}

#[test]
fn elements_values() {
    let (problem, mass) = elements(200);
    let (w, mut image) = (elements_exact(&problem), vec![0.0; 40_000]);
    mass.apply(&w, &mut image);
    assert_digits(norm(&w), "37.1797479");
    assert_digits(w.iter().zip(&image).map(|(w, y)| w * y).sum::<f64>().sqrt(), "0.209137057");
    assert_digits(sum(&w).re, "5600.96932");
}

/// With u = −A v nothing moves, which takes the slow modes and their rates to full accuracy.
#[test]
fn the_exact_solution_of_elements_keeps_a_state_of_rest() {
    let (mut problem, _) = elements(200);
    problem.v = elements_exact(&problem);
    problem.a.apply(&problem.v, &mut problem.u);
    problem.u.iter_mut().for_each(|u| *u = -*u);
    let error = relative_error(&elements_exact(&problem), &problem.v);
    assert!(error <= 1e-12, "{error:e}");
}
