//! Requests that cannot be met end soon, with a status that says so and a state that is as reported.

use crate::support::{METHODS, Options, diagonal, diagonal_exact, noise, tridiagonal};
use phirt::{Complex64, Method, Report, Solver, Status};
use phirt_problems::{Problem, norm, relative_error};
use std::ops::ControlFlow;

fn spread(low: f64, high: f64) -> Problem<f64> {
    let a = diagonal((0..2000).map(|i| high + (low - high) * (f64::from(i) / 1999.0).powi(2)));
    Problem { a, u: noise(2000, 1), v: noise(2000, 2), t: 1.0 }
}

#[track_caller]
fn fail(mut solver: Solver<f64>, problem: &Problem<f64>, status: Status) -> (Report, Vec<f64>) {
    let mut w = problem.v.clone();
    let outcome = solver.solve(problem.t, Some(&problem.u), Some(&problem.v), &mut w);
    assert_eq!(outcome.map_err(|error| error.status()), Err(status));
    (solver.report(), w)
}

/// The same for a diagonal A and a usable status. Checks w against the report.
#[track_caller]
fn stop(solver: Solver<f64>, problem: &Problem<f64>, status: Status) -> Report {
    let (report, w) = fail(solver, problem, status);
    let exact = diagonal_exact(&Problem { t: report.time_reached, ..problem.clone() });
    assert!(relative_error(&w, &exact) * norm(&exact) <= report.error_bound, "{report:?}");
    report
}

#[test]
fn a_tolerance_below_the_rounding_floor() {
    let problem = spread(-1e3, 0.0);
    for method in METHODS {
        let reachable = Options::new(method, 1e-12).check(&problem, &diagonal_exact(&problem));
        for rtol in [1e-16, 1e-300, 0.0] {
            let solver = Options::new(method, rtol).solver(&problem.a);
            let report = stop(solver, &problem, Status::RoundingFloor);
            assert!(report.products <= 2 * reachable && report.error_bound <= 1e-12 * report.norm);
        }
    }
}

#[test]
fn a_solution_that_overflows() {
    for (method, top) in METHODS.into_iter().flat_map(|method| [(method, 800.0), (method, 1e9)]) {
        let problem = spread(-top, top);
        let solver = Options::new(method, 1e-6).solver(&problem.a);
        assert!(fail(solver, &problem, Status::Overflow).0.products < 10_000);
    }
}

#[test]
fn a_hopeless_span_of_time() {
    let a = tridiagonal(2000, [1.0, 0.0, -1.0]);
    for (method, t) in METHODS.into_iter().flat_map(|method| [(method, 1e12), (method, 1e200)]) {
        let problem = Problem { a: a.clone(), t, ..spread(0.0, 0.0) };
        let solver = Options::new(method, 1e-6).solver(&a);
        let (report, _) = fail(solver, &problem, Status::WorkLimit);
        assert!(report.products < 10_000, "{report:?}");
    }
}

#[test]
fn a_limit_on_products() {
    let problem = spread(-1e5, 0.0);
    for (method, limit) in METHODS.into_iter().flat_map(|m| [1, 2, 31, 200, 700].map(|l| (m, l))) {
        let mut solver = Options::new(method, 1e-8).solver(&problem.a);
        solver.set_max_products(limit).unwrap();
        let report = stop(solver, &problem, Status::WorkLimit);
        assert!(report.products <= limit && (limit < 31 || report.time_reached > 0.0));
    }
}

#[test]
fn a_monitor_that_cancels() {
    let problem = spread(-1e5, 0.0);
    for method in METHODS {
        let mut solver = Options::new(method, 1e-8).solver(&problem.a);
        solver.set_monitor(|progress| match progress.products {
            ..300 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        });
        let report = stop(solver, &problem, Status::Cancelled);
        assert!(report.products < 340 && report.time_reached > 0.0, "{report:?}");
    }
}

/// Thousands of cycles of equal length must not add up the rounding errors of their times.
#[test]
fn the_bound_holds_for_waves_at_the_rounding_floor() {
    for (m, size, seed) in [(10, 300.0, 1), (10, 300.0, 3), (10, 3000.0, 8), (30, 300.0, 8)] {
        let rates =
            noise::<f64>(200, seed).into_iter().map(|x| Complex64::new(0.0, size * x.sin()));
        let (rates, v) = (Vec::from_iter(rates), noise::<Complex64>(200, 77));
        let exact: Vec<_> = rates.iter().zip(&v).map(|(rate, v)| rate.exp() * v).collect();
        let (a, mut w) = (diagonal(rates), v.clone());
        let mut solver = Options { m, ..Options::new(Method::Rt, 1e-17) }.solver(&a);
        let warning = solver.solve(1.0, None, Some(&v), &mut w).unwrap_err();
        let (error, bound) =
            (relative_error(&w, &exact) * norm(&exact), solver.report().error_bound);
        assert_eq!(warning.status(), Status::RoundingFloor);
        assert!(error <= bound, "m = {m}, size {size}: {error:e} against {bound:e}");
    }
}
