//! The steps of a time loop have the norms that a NumPy version of them has.

use phirt_problems::{Entry, Problem, norm, step, taylor_exact};
use phirt_problems::{cooling, cylinder, packet, reaction, toggle};

const SPAN: f64 = 10.0;

/// ‖A‖₁ is written with seven digits, and ‖v‖₂ and ‖w‖₂ with nine.
#[track_caller]
fn check<T: Entry + From<f64>>(kind: fn(usize) -> Problem<T>, side: usize, written: [f64; 3]) {
    let problem = step(kind, side, SPAN);
    assert_eq!(problem.a.order(), side * side);
    assert_eq!(problem.t, SPAN / problem.a.norm_1());
    let values = [problem.a.norm_1(), norm(&problem.v), norm(&taylor_exact(&problem))];
    for ((value, written), rounding) in values.into_iter().zip(written).zip([5e-7, 5e-9, 5e-9]) {
        assert!((value - written).abs() <= rounding * written, "{value} is not {written}");
    }
}

#[test]
fn packet_values() {
    check(packet, 10, [9.96, 1.0, 1.0]);
    check(packet, 32, [11.28516, 1.0, 1.0]);
    check(packet, 128, [11.8147, 1.0, 1.0]);
}

#[test]
fn cooling_values() {
    check(cooling, 10, [12.73, 0.229193671, 0.102009642]);
    check(cooling, 32, [14.82031, 2.0151667, 1.39702825]);
    check(cooling, 128, [15.87939, 9.0054224, 6.65499775]);
}

#[test]
fn toggle_values() {
    check(toggle, 10, [192.1188, 0.136988206, 0.174323152]);
    check(toggle, 32, [192.1188, 0.11508333, 0.102701778]);
    check(toggle, 128, [508.0, 0.178014616, 0.155101504]);
}

#[test]
fn cylinder_values() {
    check(cylinder, 10, [880.0, 4.56700089, 4.47530895]);
    check(cylinder, 32, [9011.2, 20.5285936, 20.3147614]);
    check(cylinder, 128, [144179.2, 88.596843, 88.3656653]);
}

#[test]
fn reaction_values() {
    check(reaction, 10, [556.5519, 0.0, 2.63413622]);
    check(reaction, 32, [1527.052, 0.0, 4.09807058]);
    check(reaction, 128, [6597.603, 0.0, 4.00975592]);
}
