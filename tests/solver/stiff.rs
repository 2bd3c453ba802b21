//! Stiff requests, by shift-and-invert.

use crate::banded::direct;
use crate::support::{Options, diagonal, noise};
use phirt::{Complex64, Method, Report, Status};
use phirt_problems::{Problem, Request, norm, relative_error};
use phirt_problems::{bistable, history, inflow, inventory, logistic, sample, spectral, warmed};
use std::cell::RefCell;
use std::f64::consts::PI;

const RTOL: f64 = 1e-8;

/// With a stored matrix, and our factors if there are any.
fn solve(request: &Request, options: Options) -> (Status, Report, Vec<f64>) {
    let (Problem { a, v, .. }, shifts) = (&request.problem, RefCell::default());
    let (mut solver, mut w) = (options.stored(a), v.repeat(request.count));
    solver.set_factor_memory(1 << 30);
    if !cfg!(feature = "faer") {
        solver.set_shifted_solve(direct(a, None, &shifts));
    }
    let outcome = solver.solve_poly(&request.times(), &request.terms(), Some(v), &mut w);
    (outcome.map_or_else(|error| error.status(), |_| Status::Success), solver.report(), w)
}

/// The solution for a rod at each of these times, from the modes that have not decayed by then.
fn by_sines(Problem { u, v, .. }: &Problem<f64>, times: &[f64]) -> Vec<Vec<f64>> {
    let (n, cells) = (v.len(), (v.len() + 1) as f64);
    // The steady state of an even source.
    let steady = (1..=n).map(|i| 0.5 * u[0] * (i as f64 / cells) * (1.0 - i as f64 / cells));
    let steady: Vec<_> = steady.collect();
    let mut w = vec![steady.clone(); times.len()];
    for k in 1..=n {
        let rate = (2.0 * cells * (0.5 * PI * k as f64 / cells).sin()).powi(2);
        let lasting = times.partition_point(|t| rate * t < 40.0);
        if lasting == 0 {
            break;
        }
        let mode: Vec<_> = (1..=n).map(|i| (PI * (i * k) as f64 / cells).sin()).collect();
        let share: f64 = (0..n).map(|i| 2.0 / cells * mode[i] * (v[i] - steady[i])).sum();
        for (w, t) in w.iter_mut().zip(&times[..lasting]) {
            let left = share * (-rate * t).exp();
            w.iter_mut().zip(&mode).for_each(|(w, mode)| *w += left * mode);
        }
    }
    w
}

fn worst_error(request: &Request, w: &[f64]) -> f64 {
    let exact = by_sines(&request.problem, &request.times());
    let columns = w.chunks(request.problem.v.len()).zip(&exact);
    columns.map(|(w, exact)| relative_error(w, exact)).fold(0.0, f64::max)
}

#[test]
fn each_has_the_norm_that_talbots_contour_gives() {
    let requests = [
        (bistable(), 0.0764262755),
        (logistic(), 0.0781969315),
        (inventory(), 70.3504785),
        (sample(), 0.992015185),
        (inflow(), 23.929084),
        (spectral(), 12.1773652),
    ];
    for (request, exact) in requests {
        let (status, report, w) = solve(&request, Options::new(Method::ShiftInvert, RTOL));
        let size = norm(&w[w.len() - request.problem.v.len()..]);
        assert_eq!(status, Status::Success, "{exact}");
        assert!((size / exact - 1.0).abs() <= 1.5 * RTOL && report.solves <= 100, "{report:?}");
    }
}

#[test]
fn a_chain_with_drift_agrees_with_products() {
    let mut request = logistic();
    // While the population grows, and once it has settled.
    for t in [3.0, 20.0, 60.0] {
        request.problem.t = t;
        let exact = solve(&request, Options::new(Method::Rt, 0.1 * RTOL));
        let (status, _, w) = solve(&request, Options::new(Method::ShiftInvert, RTOL));
        assert_eq!([exact.0, status], [Status::Success; 2]);
        assert!(relative_error(&w, &exact.2) <= RTOL);
    }
}

#[test]
fn a_rod_is_right_at_all_of_its_times() {
    for request in [warmed(), history(), Request { count: 700, ..history() }] {
        let (status, report, w) = solve(&request, Options::new(Method::ShiftInvert, RTOL));
        assert!(status == Status::Success && report.solves <= 70, "{status:?} {report:?}");
        assert!(worst_error(&request, &w) <= RTOL);
    }
}

#[test]
fn products_do_not_follow_solves_that_were_nearer_to_the_tolerance_than_they_can_come() {
    let request = Request { count: 1, ..warmed() };
    let (status, report, w) = solve(&request, Options::new(Method::Auto, 1e-12));
    assert!(status == Status::RoundingFloor && report.products <= 200, "{status:?} {report:?}");
    assert!(worst_error(&request, &w) <= report.error_bound / report.norm);
}

#[test]
fn close_times_are_right_where_modes_turn_grow_or_decay_far() {
    const N: usize = 60;
    let times: Vec<_> = (1..=1500).map(|i| (f64::from(i) / 1500.0).powf(0.7)).collect();
    for (first, turn, load) in [(0.0, 12.0, 1.0), (4.0, 2.0, 0.5), (-60.0, 0.0, 0.0)] {
        let rate =
            |k: usize| Complex64::new(first - (k * k) as f64, turn * (k as f64).sqrt() + 0.1);
        let (a, shifts) = (diagonal((0..N).map(rate)), RefCell::default());
        let (u, v) = (vec![Complex64::from(load); N], noise::<Complex64>(N, 1));
        let mut solver = Options::new(Method::ShiftInvert, 1e-10).solver(&a);
        solver.set_shifted_solve(direct(&a, None, &shifts));
        let mut w = v.repeat(times.len());
        solver.solve_poly(&times, &u, Some(&v), &mut w).unwrap();
        for (w, t) in w.chunks(N).zip(&times) {
            let entry = |k: usize| (rate(k) * t).exp() * (v[k] + load / rate(k)) - load / rate(k);
            assert!(relative_error(w, &Vec::from_iter((0..N).map(entry))) <= 1e-10, "{first} {t}");
        }
    }
}
