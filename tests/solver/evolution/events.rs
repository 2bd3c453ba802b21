//! Pulses, jumps, norms, and the ways to watch and to stop a run.

use super::equation::Equation;
use crate::banded::direct;
use crate::driver::{Carrier, Inner, VECTORS, on};
use crate::support::{Options, diagonal, evenly, matrix, noise, tridiagonal};
use phirt::{Complex64, Method, Report, Status};
use phirt_problems::{Csr, Driven, induced, norm, relative_error, welding};
use std::cell::RefCell;
use std::f64::consts::PI;
use std::ops::ControlFlow;

const N: usize = 40;
const RTOL: f64 = 1e-8;

/// w' = (c(s) − 1) D w, for a diagonal D from 1 to 2.
pub fn modulated(c: impl Fn(f64) -> f64 + 'static) -> Equation<f64> {
    let rates = |sign: f64| diagonal((0..N).map(|i| sign * (1.0 + i as f64 / N as f64)));
    Equation::new(rates(-1.0), vec![1.0; N]).with_term(rates(1.0), c)
}

/// The w of that, if c − 1 has this integral.
fn after(integral: f64) -> Vec<f64> {
    (0..N).map(|i| (integral * (1.0 + i as f64 / N as f64)).exp()).collect()
}

/// w' = −w + g(s), from rest.
pub fn fed(g: impl Fn(f64) -> f64 + 'static) -> Equation<f64> {
    Equation::new(diagonal([-1.0; N]), vec![0.0; N]).with_source(move |s, y| y.fill(g(s)))
}

#[track_caller]
fn check(equation: &Equation<f64>, times: &[f64], max_step: f64, exact: &[f64]) -> Report {
    let reports = [equation.stored(), equation.callback(Carrier::Arrays)].map(|mut driver| {
        on!(driver.set_max_step(max_step)).unwrap();
        let (outcome, seen) = equation.run(&mut driver, times);
        let error = seen.last().map_or(f64::NAN, |w| relative_error(w, exact));
        assert!(outcome.is_ok() && error <= RTOL, "{error:e}, {outcome:?}");
        outcome.unwrap()
    });
    reports[1]
}

#[test]
fn a_pulse_is_not_stepped_over() {
    for (width, max_step) in [(0.01, 0.0), (4e-4, 2e-3)] {
        for at in [0.0, 0.0317, 0.2501, 0.4449, 0.5, 0.777, 1.0 - width] {
            let is_on = move |s: f64| f64::from((at..at + width).contains(&s));
            let smooth = move |s: f64| 2.0 * is_on(s) * (PI * (s - at) / width).sin().powi(2);
            // Outside the pulse, A is 0.
            check(&modulated(move |s| 1.0 + is_on(s)), &[1.0], max_step, &after(width));
            check(&modulated(move |s| 1.0 + smooth(s)), &[1.0], max_step, &after(width));
            let gain = (at - 1.0).exp() * width.exp_m1();
            check(&fed(is_on), &[1.0], max_step, &[gain; N]);
            check(&fed(smooth), &[1.0], max_step, &[gain / (1.0 + (0.5 * width / PI).powi(2)); N]);
        }
    }
}

#[test]
fn the_far_tail_of_a_pulse_is_not_followed_to_its_digits() {
    let pulse = fed(|s| (-((s - 0.6) / 0.02).powi(2)).exp());
    let report = check(&pulse, &[1.0], 0.0, &[0.02 * PI.sqrt() * (1e-4f64 - 0.4).exp(); N]);
    assert!(report.accepted_steps <= 40, "{report:?}");
}

#[test]
fn a_pulse_may_come_when_little_is_left_of_the_last() {
    let pulse = |s: f64| if (0.0..0.01).contains(&s) { (PI * s / 0.01).sin().powi(2) } else { 0.0 };
    let twice = move |s: f64, g: &mut [f64]| g.fill(pulse(s - 0.1) + pulse(s - 0.9));
    let gain = 0.5 * (-18f64).exp() * -(-2f64).exp_m1() / 200.0 / (1.0 + PI.powi(-2));
    let plain = || Equation::new(diagonal([-200.0; N]), vec![1e-30; N]).with_source(twice);
    for equation in [plain(), plain().with_term(diagonal([0.0; N]), f64::sin)] {
        check(&equation, &[0.5, 1.0], 0.0, &[gain; N]);
    }
}

#[test]
fn a_jump_at_one_of_the_times_costs_nothing_and_one_elsewhere_is_found() {
    let times = [0.1 + 0.2, 1.0];
    for is_after in [|s| s > 0.3, |s| s >= 0.3] as [fn(f64) -> bool; 2] {
        let step = move |s| 0.5 * f64::from(is_after(s));
        let cases = [
            (modulated(step), after(-0.65), modulated(|_| 0.5), after(-0.5)),
            (
                fed(step),
                vec![-0.5 * (-0.7f64).exp_m1(); N],
                fed(|_| 0.5),
                vec![-0.5 * (-1f64).exp_m1(); N],
            ),
        ];
        for (jumping, exact, steady, steady_exact) in cases {
            let (known, plain) =
                (check(&jumping, &times, 0.0, &exact), check(&steady, &times, 0.0, &steady_exact));
            assert_eq!(
                (known.accepted_steps, known.rejected_steps),
                (plain.accepted_steps, plain.rejected_steps)
            );
            let found = check(&jumping, &[1.0], 0.0, &exact);
            assert!(found.accepted_steps <= known.accepted_steps + 3, "{found:?}");
        }
    }
}

#[test]
fn a_ramp_may_start_where_a_step_ends() {
    let chain = tridiagonal(N, [20.0, 0.0, -20.0]);
    let link = Csr::from_triplets(N, [(0, 5, 200.0), (5, 0, -200.0)]);
    for at in (1..25).map(|i| f64::from(i) / 25.0) {
        let equation = Equation::new(chain.clone(), noise(N, 1));
        let equation = equation.with_term(link.clone(), move |s| (s - at).max(0.0));
        check(&equation, &[1.0], 0.0, &equation.reference(&[1.0], &[at], 1e-3)[0]);
    }
}

/// Rates from 1 to 1e6 are switched on for a while. Some averages over the switch are negative.
#[test]
fn a_stiff_decay_may_be_switched_on() {
    let rate = |i: usize| -(1e6f64.powf(i as f64 / (N - 1) as f64));
    for (at, width) in [(0.213, 0.01), (0.5077, 0.3), (0.0301, 0.015)] {
        let is_on = move |s: f64| f64::from((at..at + width).contains(&s));
        let smooth = move |s: f64| 2.0 * is_on(s) * (PI * (s - at) / width).sin().powi(2);
        let idle = || Equation::new(diagonal([0.0; N]), vec![1.0; N]);
        let exact = Vec::from_iter((0..N).map(|i| (width * rate(i)).exp()));
        check(&idle().with_term(diagonal((0..N).map(rate)), is_on), &[1.0], 0.0, &exact);
        check(&idle().with_term(diagonal((0..N).map(rate)), smooth), &[1.0], 0.0, &exact);
    }
}

#[test]
fn a_run_backwards_undoes_one_forwards() {
    let forwards = modulated(f64::cos).with_source(|s, g| g.fill(s * s));
    let there = forwards.run(&mut forwards.stored(), &[0.0, 1.0, 1.0]).1.remove(2);
    check(&Equation { start: 1.0, v: there, ..forwards }, &[0.5, 0.0], 0.0, &[1.0; N]);
}

#[test]
fn a_skew_hermitian_matrix_keeps_the_norm_at_any_tolerance() {
    let real = |n, size: f64| tridiagonal(n, [size, 0.0, -size]);
    let swap = |n| Csr::from_triplets(n, [(0, n - 1, 9.0), (n - 1, 0, -9.0)]);
    for (n, size) in [(3, 5.0), (200, 5.0), (200, 2000.0)] {
        let equation =
            Equation::new(real(n, size), noise(n, 1)).with_term(swap(n), |s| (9.0 * s).sin());
        for mut driver in [equation.stored(), equation.callback(Carrier::Bare)] {
            Options::new(Method::Auto, 1e-3).drive(&mut driver);
            let (outcome, seen) = equation.run(&mut driver, &evenly(3, 2.0));
            assert!(
                outcome.is_ok()
                    && seen.iter().all(|w| (norm(w) / norm(&equation.v) - 1.0).abs() < 1e-14)
            );
        }
    }
}

#[test]
fn imaginary_time_takes_the_source_along() {
    let (rate, direction) = (Complex64::new(0.3, -2.0), Complex64::new(0.6, -0.8));
    let plain = Equation::new(diagonal([rate; N]), vec![Complex64::ZERO; N]);
    let equation =
        Equation { direction, ..plain }.with_source(|s, g| g.fill((2.0 * s).exp().into()));
    let exact = direction * (2f64.exp() - (direction * rate).exp()) / (2.0 - direction * rate);
    let (outcome, seen) = equation.run(&mut equation.stored(), &[1.0]);
    assert!(outcome.is_ok() && relative_error(&seen[0], &[exact; N]) <= RTOL);
}

/// M w' = A(s) w + g(s) for a diagonal M, against the same with M⁻¹ in A and g.
#[test]
fn a_mass_matrix_weights_threads_and_solves_give_the_same() {
    let masses = Vec::from_iter((0..N).map(|i| 1e-3 * 1.15f64.powi(i as i32)));
    let (mass, a) = (diagonal(masses.iter().copied()), tridiagonal(N, [0.1, -0.2, 0.1]));
    let posed = |scales: Vec<f64>, has_term| {
        let scaled = |a: &Csr<f64>| {
            Csr::from_triplets(N, a.triplets().map(|(i, j, a)| (i, j, a / scales[i])))
        };
        let own = Equation::new(scaled(&a), noise(N, 2));
        let own = if has_term { own.with_term(scaled(&a), |s| 0.3 * s.sin()) } else { own };
        own.with_source(move |s, g| {
            (0..N).for_each(|i| g[i] = 0.01 * (3.0 * s + i as f64).cos() / scales[i])
        })
    };
    let in_norm = |w: &[f64]| Vec::from_iter(w.iter().zip(&masses).map(|(w, m)| w * m.sqrt()));
    for has_term in [false, true] {
        let (with, without) = (posed(vec![1.0; N], has_term), posed(masses.clone(), has_term));
        let (exact, shifts) =
            (in_norm(&without.reference(&[1.0], &[], 1e-3)[0]), RefCell::default());
        let mut drivers = Vec::from_iter(
            [Carrier::Arrays].into_iter().chain(VECTORS).map(|it| (&with, with.callback(it))),
        );
        drivers.iter_mut().for_each(|it| it.1.set_mass(&mass));
        if !has_term {
            drivers[2].1.set_shifted_solve(direct(&a, Some(&mass), &shifts));
        }
        let (mut stored, mut weighted) = (with.stored(), without.stored());
        if let (Inner::Arrays(stored), Inner::Arrays(weighted)) =
            (&mut stored.inner, &mut weighted.inner)
        {
            stored.set_mass_matrix(matrix(&mass)).unwrap();
            weighted.set_weights(&masses).and(weighted.set_threads(2)).unwrap();
        }
        for (equation, mut driver) in
            drivers.into_iter().chain([(&with, stored), (&without, weighted)])
        {
            Options::new(Method::Auto, 1e-6).drive(&mut driver);
            let (outcome, seen) = equation.run(&mut driver, &[1.0]);
            assert!((outcome.unwrap().norm / norm(&exact) - 1.0).abs() <= 1e-6);
            assert!(relative_error(&in_norm(&seen[0]), &exact) <= 1e-6);
        }
    }
}

/// One for each kind of step, with its time.
fn kinds() -> [(Equation<f64>, f64); 3] {
    let constant = Driven { source: None, v: noise(400, 3), ..welding(20) };
    [
        (Equation::of(induced(12)), 2.0),
        (Equation::of(welding(20)), 0.3),
        (Equation::of(constant), 0.02),
    ]
}

#[test]
fn the_monitor_follows_the_whole_run() {
    for (equation, t) in kinds() {
        let seen = RefCell::new(Vec::new());
        let mut driver = equation.callback(Carrier::Arrays);
        on!(driver.set_monitor(|progress| {
            seen.borrow_mut().push(*progress);
            ControlFlow::Continue(())
        }));
        let report = equation.run(&mut driver, &evenly(40, t)).0.unwrap();
        let seen = seen.borrow();
        assert!(
            seen.is_sorted_by_key(|it| it.products) && seen.is_sorted_by_key(|it| it.fraction_done)
        );
        assert!(
            seen.iter()
                .any(|it| (0.3..0.7).contains(&it.fraction_done) && it.time_reached > 0.2 * t)
        );
        let last = seen[seen.len() - 1];
        assert!(last.fraction_done == 1.0 && 10 * last.products > 9 * report.products, "{last:?}");
    }
}

#[test]
fn after_any_stop_w_holds_at_the_time_of_the_report() {
    for ((equation, t), way) in (0..3).flat_map(|way| kinds().map(|kind| (kind, way))) {
        let (times, mut w) = (evenly(40, t), equation.v.clone());
        let mut driver = equation.callback(Carrier::Full);
        let half = equation.run(&mut driver, &times).0.unwrap().products / 2;
        let flow =
            |stops: bool| if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        on!(driver.set_monitor(move |progress| flow(way == 0 && progress.products >= half)));
        on!(driver.set_max_products(if way == 1 { half } else { u64::MAX })).unwrap();
        let mut count = 0;
        let outcome = on!(driver.evolve(0.0, &times, &mut w, |i, _, _| {
            count += 1;
            flow(way == 2 && i == 16)
        }));
        let report = on!(driver.report());
        assert_eq!(
            outcome.unwrap_err().status(),
            [Status::Cancelled, Status::WorkLimit, Status::Cancelled][way]
        );
        assert!(
            report.outputs == count && report.time_reached > 0.0 && report.time_reached < t,
            "{report:?}"
        );
        assert!(way != 1 || report.products <= half, "{report:?}");
        assert!(way != 2 || report.time_reached == times[16] && count == 17);
        let exact = equation.reference(&[report.time_reached], &[], t / 2000.0).remove(0);
        assert!(
            relative_error(&w, &exact) <= RTOL && (report.norm / norm(&w) - 1.0).abs() < 1e-12,
            "{report:?}"
        );
    }
}

/// v is the mode that decays of a pumped oscillator, and every error excites the one that grows.
#[test]
fn errors_that_outgrow_w_are_met_or_flagged() {
    let rate =
        |entries: [f64; 4]| Csr::from_triplets(2, (0..4).map(|k| (k / 2, k % 2, entries[k])));
    for (growth, is_met) in [(4.0, true), (25.0, false)] {
        let equation = Equation::new(rate([0.0, -7.0, 7.0, 0.0]), vec![1.0, 0.0])
            .with_term(rate([-growth, 0.0, 0.0, growth]), |s| (14.0 * s).cos())
            .with_term(rate([0.0, -growth, -growth, 0.0]), |s| (14.0 * s).sin());
        let mut driver = equation.stored();
        Options::new(Method::Auto, 1e-5).drive(&mut driver);
        let (outcome, seen) = equation.run(&mut driver, &evenly(10, 1.0));
        assert_eq!((outcome.is_ok(), seen.len()), (is_met, 10), "{outcome:?}");
        let exact = [7f64.cos(), 7f64.sin()].map(|x| x * (-growth).exp());
        assert!(!is_met || relative_error(&seen[9], &exact) <= 1e-5);
    }
}
