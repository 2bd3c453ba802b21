//! Bad input gets a clear error, and leaves w and the solver as they were.

use super::equation::Equation;
use super::events::{fed, modulated};
use crate::driver::{Carrier, Driver, on};
use crate::support::{Options, diagonal, evenly, matrix};
use phirt::{Method, Solver, Status};
use std::cell::Cell;
use std::ops::ControlFlow;

#[track_caller]
fn refuses(driver: &mut Driver<f64>, (start, times): (f64, &[f64]), status: Status, words: &str) {
    let mut w = vec![1.0; 40];
    let error =
        on!(driver.evolve(start, times, &mut w, |_, _, _| ControlFlow::Continue(()))).unwrap_err();
    assert!(error.status() == status && error.to_string().contains(words), "{error:?}");
    assert_eq!(w, [1.0; 40]);
}

#[test]
fn bad_times_and_plain_solves() {
    for equation in [modulated(f64::sin), fed(f64::sin)] {
        for mut driver in [
            equation.stored(),
            equation.callback(Carrier::Arrays),
            equation.callback(Carrier::Bare),
        ] {
            let before = equation.run(&mut driver, &[1.0]).1;
            refuses(&mut driver, (0.0, &[]), Status::InvalidArgument, "at least one");
            refuses(
                &mut driver,
                (0.0, &[1.0, 0.5]),
                Status::InvalidArgument,
                "times[1] = 0.5 follows 1",
            );
            refuses(&mut driver, (2.0, &[2.0, 1.0, 3.0]), Status::InvalidArgument, "times[2]");
            refuses(&mut driver, (0.0, &[f64::NAN]), Status::NotFinite, "times[0]");
            refuses(&mut driver, (f64::INFINITY, &[1.0]), Status::NotFinite, "start");
            assert!(
                on!(driver.set_max_step(-1.0)).is_err()
                    && on!(driver.set_max_step(f64::NAN)).is_err()
            );
            let plain =
                driver.solve_along(1.0, &[1.0], &[], Some(&[1.0; 40]), &mut [0.0; 40]).unwrap_err();
            assert!(
                plain.status() == Status::InvalidArgument && plain.to_string().contains("evolve")
            );
            assert_eq!(equation.run(&mut driver, &[1.0]).1, before);
        }
    }
}

#[test]
fn a_solver_is_plain_again_without_its_callbacks() {
    let equation = modulated(|_| 0.0).with_source(|_, g| g.fill(1.0));
    let (mut driver, mut w) = (equation.callback(Carrier::Arrays), [0.0; 40]);
    equation.run(&mut driver, &[1.0]).0.unwrap();
    on!(driver.clear_average());
    on!(driver.clear_source());
    let report = driver.solve_along(1.0, &[1.0], &[], Some(&equation.v), &mut w).unwrap();
    assert!(
        (w[0] - (-1f64).exp()).abs() <= 1e-8 && !report.is_estimate && report.accepted_steps == 0
    );
}

#[test]
fn terms_and_averages_in_the_wrong_place() {
    let one = |n| matrix(&diagonal(vec![1.0; n]));
    let (mut stored, mut callback) =
        (Solver::from_matrix(one(3)).unwrap(), Solver::new(3, |_, _| Ok(())).unwrap());
    assert!(stored.add_term(one(4), Ok).unwrap_err().to_string().contains("order 4"));
    assert!(stored.set_average(|_, _| Ok(())).is_err() && callback.add_term(one(3), Ok).is_err());
    assert!(stored.solve(1.0, None, Some(&[1.0; 3]), &mut [0.0; 3]).is_ok());
    for w in [&mut [1.0; 2][..], &mut [1.0, f64::NAN, 1.0]] {
        assert!(
            !stored
                .evolve(0.0, &[1.0], w, |_, _, _| unreachable!())
                .unwrap_err()
                .status()
                .is_usable()
        );
    }
}

#[test]
fn the_constant_part_takes_new_values() {
    let (mut solver, mut w) = (Solver::from_matrix(matrix(&diagonal([1.0]))).unwrap(), [1.0]);
    solver.add_term(matrix(&diagonal([2.0])), Ok).unwrap();
    for (value, exponent) in [(1.0, 2f64), (-4.0, -1.0)] {
        solver.matrix_mut().unwrap().set_values(&[value]).unwrap();
        solver.evolve(0.0, &[1.0], &mut w, |_, _, _| ControlFlow::Continue(())).unwrap();
        assert!((w[0] / exponent.exp() - 1.0).abs() <= 2e-8);
    }
}

#[test]
fn nan_from_a_callback() {
    let spoilt = |s: f64| if s > 0.5 { f64::NAN } else { 1.0 };
    let both = modulated(f64::sin).with_source(move |s, g| g[7] = spoilt(s));
    for (equation, words) in [
        (modulated(spoilt), ["term 1", "matvec"]),
        (fed(spoilt), ["source"; 2]),
        (both, ["source"; 2]),
    ] {
        for (mut driver, words) in
            [equation.stored(), equation.callback(Carrier::Full)].into_iter().zip(words)
        {
            refuses(&mut driver, (0.0, &[1.0]), Status::NotFinite, words);
            equation.run(&mut driver, &[0.5]).0.unwrap();
        }
    }
}

#[test]
fn a_failure_of_any_call() {
    let left = Cell::new(0i64);
    let count = || if left.replace(left.get() - 1) == 0 { Err(7) } else { Ok(()) };
    let mut stored = Solver::from_matrix(matrix(&diagonal([-1.0; 40]))).unwrap();
    stored.add_term(matrix(&diagonal([1.0; 40])), |s| count().map(|()| s)).unwrap();
    let mut callback =
        Driver::new(Carrier::Full, 40, |x: &[f64], y| count().map(|()| y.copy_from_slice(x)));
    on!(callback.set_average(|_, _| count())).unwrap();
    for mut driver in [stored.into(), callback] {
        on!(driver.set_source(|_, _| count()));
        for calls in 0..150 {
            left.set(calls);
            refuses(&mut driver, (0.0, &[1.0]), Status::CallbackFailed, "returned 7");
        }
        on!(driver.evolve(0.0, &[1.0], &mut vec![1.0; 40], |_, _, _| ControlFlow::Continue(())))
            .unwrap();
    }
}

#[test]
fn steps_that_shrink_to_nothing() {
    for pole in [0.0, 0.3] {
        let singular = move |s: f64| 1.0 / (pole - s).abs().max(1e-300);
        for equation in [modulated(singular), fed(singular)] {
            let mut driver = equation.callback(Carrier::Arrays);
            refuses(&mut driver, (-0.21, &[1.0]), Status::InvalidArgument, "shrink to nothing");
            assert!(on!(driver.report()).products < 1_000_000);
            equation.run(&mut driver, &[0.0]).0.unwrap();
        }
    }
}

#[test]
fn only_a_w_that_overflows_is_an_error() {
    refuses(&mut modulated(|s| 2000.0 * s).stored(), (0.0, &[1.0]), Status::Overflow, "overflows");
    let (rates, v) =
        ((0..40).map(|i| if i == 0 { 2000.0 } else { -1.0 }), (0..40).map(|i| f64::from(i > 0)));
    let unexcited = Equation::new(diagonal(rates), v.collect());
    let (outcome, seen) =
        unexcited.run(&mut unexcited.callback(Carrier::Arrays), &evenly(100, 1.0));
    assert_eq!(seen.len(), 100, "{outcome:?}");
    assert!(outcome.as_ref().err().is_none_or(|error| error.status().is_usable()), "{outcome:?}");
    assert!((seen[99][1] - (-1f64).exp()).abs() <= 1e-8);
}

#[test]
fn a_tolerance_below_rounding_warns() {
    let constant = Equation { terms: Vec::new(), ..modulated(f64::sin) };
    for equation in [modulated(f64::sin), fed(f64::sin), constant] {
        let (mut driver, times) = (equation.callback(Carrier::Arrays), evenly(20, 1.0));
        Options::new(Method::Auto, 1e-17).drive(&mut driver);
        let (outcome, seen) = equation.run(&mut driver, &times);
        assert_eq!(outcome.unwrap_err().status(), Status::RoundingFloor);
        let exact = equation.reference(&[1.0], &[], 0.02);
        assert!(phirt_problems::relative_error(&seen[19], &exact[0]) <= 1e-12);
    }
}
