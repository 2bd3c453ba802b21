//! The driven problems, their published values, and what they may cost.

use super::equation::Equation;
use crate::driver::{Carrier, on};
use crate::model::Kind;
use crate::support::{Options, evenly};
use phirt::{Complex64, Method};
use phirt_problems::{Driven, Entry, Problem, norm, packet, relative_error};
use phirt_problems::{anneal, floquet, induced, laser, welding};
use std::ops::ControlFlow;

/// The norm and the sum of w are from Dormand and Prince's method of order 8, to nine digits.
fn check<T: Kind + Entry>(problem: Driven<T>, (size, sum): (f64, [f64; 2]), most: u64) -> Vec<T> {
    let (t, equation) = (problem.t, Equation::of(problem));
    let run = |mut driver, rtol| {
        Options::new(Method::Auto, rtol).drive(&mut driver);
        let (outcome, mut seen) = equation.run(&mut driver, &[t]);
        (outcome.unwrap(), seen.remove(0))
    };
    let tight = run(equation.stored(), 1e-9).1;
    let (own, sum) =
        (tight.iter().map(|x| x.lift()).sum::<Complex64>(), Complex64::new(sum[0], sum[1]));
    assert!((norm(&tight) / size - 1.0).abs() <= 3e-9, "{}", norm(&tight));
    assert!((own - sum).norm() <= 2e-8 * sum.norm().max(1.0), "{own}");
    [equation.stored(), equation.callback(Carrier::Arrays)].map(|driver| {
        let (report, w) = run(driver, 1e-6);
        let error = relative_error(&w, &tight);
        println!("{} products, and an error of {error:.1e}", report.products);
        assert!(error <= 1e-6 && error * size <= report.error_bound, "{error:e}, {report:?}");
        assert!(report.is_estimate && !report.is_proven && report.accepted_steps > 1);
        assert!(report.products <= most, "{report:?}");
        w
    })[1]
        .clone()
}

fn check_unitary(problem: Driven<Complex64>, sum: [f64; 2], most: u64) {
    assert!((norm(&check(problem, (1.0, sum), most)) - 1.0).abs() <= 1e-14);
}

/// The aim is 18,000. Each solve leaves noise across the spectrum, which the next has to follow, in
/// bases that restart.
#[test]
fn known_an_atom_in_a_laser_pulse_takes_a_third_more_than_the_aim() {
    check_unitary(laser(4000), [3.10172536, 3.27189514], 25_500);
}

/// The aim is 4,500. The errors of the steps largely cancel, and their sum takes no credit for that.
#[test]
fn known_an_annealed_ring_takes_a_tenth_more_than_the_aim() {
    check_unitary(anneal(12), [-1.2490771, 0.504290341], 5_300);
}

/// The aim is 6,500, which stored terms meet.
#[test]
fn known_a_ring_under_a_fast_drive_passes_the_aim_by_the_checks_of_a_callback() {
    check_unitary(floquet(12), [-0.433050338, -0.229103052], 6_700);
}

/// The aim is 3,500. A is not dissipative, so each step is measured and traced: through a callback,
/// with noise.
#[test]
fn known_an_induced_switch_takes_two_to_three_times_the_aim() {
    check(induced(100), (0.0928647512, [1.0, 0.0]), 10_600);
}

#[test]
fn a_moving_torch() {
    check(welding(150), (37.8380362, [3983.0851, 0.0]), 5_000);
}

#[test]
fn a_thousand_observations_take_twice_the_products_of_the_last_at_most() {
    let Problem { a, v, t, .. } = packet(256);
    let (mut solver, mut alone) = (Options::new(Method::Auto, 1e-6).stored(&a), v.clone());
    let plain = solver.solve(t, None, Some(&v), &mut alone).unwrap();
    let (mut w, mut count) = (v, 0);
    let observe = |_, _, w: &[Complex64]| {
        count += usize::from((norm(w) - 1.0).abs() <= 1e-6);
        ControlFlow::Continue(())
    };
    let report = solver.evolve(0.0, &evenly(1000, t), &mut w, observe).unwrap();
    println!("{} products, and {} for the last time alone", report.products, plain.products);
    assert!(count == 1000 && relative_error(&w, &alone) <= 2e-6);
    assert!(report.products <= 2 * plain.products, "{report:?}");
}

#[test]
fn the_memory_is_ten_vectors_beyond_m_at_most() {
    let torch = || Equation::of(welding(12));
    let constant = Equation { source: None, v: vec![1.0; 144], ..torch() };
    for equation in [Equation::of(induced(12)), torch(), constant] {
        for m in [12, 30] {
            let mut driver = equation.callback(Carrier::Full);
            on!(driver.set_krylov_dim(m)).unwrap();
            for count in [1, 300, 7] {
                equation.run(&mut driver, &evenly(count, 0.3)).0.unwrap();
                assert!(driver.created.get() <= m + 10, "{} for m = {m}", driver.created.get());
            }
        }
    }
}

#[cfg(feature = "faer")]
#[test]
fn factors_serve_one_piece_after_another() {
    let equation = Equation::of(welding(60));
    let run = |method, times: &[f64]| {
        let mut driver = equation.stored();
        Options::new(method, 1e-6).drive(&mut driver);
        equation.run(&mut driver, times)
    };
    for times in [evenly(1, 0.3), evenly(30, 0.3)] {
        let ((outcome, seen), exact) =
            (run(Method::ShiftInvert, &times), run(Method::Rt, &times).1);
        let report = outcome.unwrap();
        assert!(report.accepted_steps >= 10 && report.factorisations <= 2, "{report:?}");
        assert!(seen.iter().zip(&exact).all(|(w, exact)| relative_error(w, exact) <= 2e-6));
    }
}
