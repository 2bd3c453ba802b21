//! Shift-and-invert and mass matrices on the problems that users bring.

use crate::banded::direct;
use crate::model::Kind;
use crate::reference::reference;
use crate::support::{Options, diagonal, diagonal_exact, matrix};
use phirt::{Method, Report, Solver, Status};
use phirt_problems::{Csr, Entry, Problem, elements, elements_exact, relative_error};
use phirt_problems::{cooling, enzyme, heston, membrane, packet, stretched, toggle, wall};
use std::cell::RefCell;
use std::ops::ControlFlow;

fn inverting(rtol: f64) -> Options {
    Options::new(Method::ShiftInvert, rtol)
}

fn norm_in(mass: &Csr<f64>, x: &[f64]) -> f64 {
    let mut image = x.to_vec();
    mass.apply(x, &mut image);
    image.iter().zip(x).map(|(a, b)| a * b).sum::<f64>().sqrt()
}

fn error_in(mass: &Csr<f64>, w: &[f64], exact: &[f64]) -> f64 {
    norm_in(mass, &w.iter().zip(exact).map(|(a, b)| a - b).collect::<Vec<_>>())
}

/// `elements`, with a note of the shifts that its direct solver has factored for.
struct Plate {
    problem: Problem<f64>,
    mass: Csr<f64>,
    shifts: RefCell<Vec<f64>>,
}

impl Plate {
    fn new(n: usize) -> Self {
        let (problem, mass) = elements(n);
        Self { problem, mass, shifts: RefCell::default() }
    }

    fn through_callbacks(&self, options: Options) -> Solver<'_, f64> {
        let mut solver = options.solver(&self.problem.a);
        solver.set_mass(self.mass.callback());
        solver.set_shifted_solve(direct(&self.problem.a, Some(&self.mass), &self.shifts));
        solver
    }

    fn stored(&self, options: Options) -> Solver<'static, f64> {
        let mut solver = options.stored(&self.problem.a);
        solver.set_mass_matrix(matrix(&self.mass)).unwrap();
        solver
    }

    fn exact(&self, t: f64) -> Vec<f64> {
        elements_exact(&Problem { t, ..self.problem.clone() })
    }

    /// Asserts a success at the time t, within its bound and `rtol`.
    #[track_caller]
    fn check(&self, solver: &mut Solver<f64>, t: f64, rtol: f64) -> Report {
        let (mut w, exact) = (self.problem.v.clone(), self.exact(t));
        solver.set_tolerances(rtol, 0.0).unwrap();
        let report = solver.solve(t, Some(&self.problem.u), Some(&self.problem.v), &mut w).unwrap();
        let (error, size) = (error_in(&self.mass, &w, &exact), norm_in(&self.mass, &exact));
        assert!(
            error <= report.error_bound && report.error_bound <= rtol * size,
            "{error:e} {report:?}"
        );
        assert!((report.norm - size).abs() <= rtol * size);
        report
    }
}

#[test]
fn the_solves_do_not_grow_with_the_mesh() {
    for n in [25, 70, 200] {
        let plate = Plate::new(n);
        for (rtol, most) in [(1e-6, 20), (1e-10, 30)] {
            let report = plate.check(&mut plate.through_callbacks(inverting(rtol)), 0.02, rtol);
            assert!(report.solves <= most && report.factorisations == 0, "{n} {rtol} {report:?}");
            assert_eq!(plate.shifts.take().len(), 1);
        }
    }
}

#[test]
fn the_shift_is_kept_for_similar_times_and_can_be_fixed() {
    let plate = Plate::new(30);
    let mut solver = plate.through_callbacks(Options::new(Method::Auto, 1e-8));
    for t in [0.02, 0.011, 0.05, 0.02, 0.007] {
        assert!((1..=35).contains(&plate.check(&mut solver, t, 1e-8).solves));
    }
    assert_eq!(plate.shifts.borrow().len(), 1);
    plate.check(&mut solver, 1e-4, 1e-8);
    assert_eq!(plate.shifts.take().len(), 2);
    for gamma in [0.03, 1e-3, 2e-5] {
        solver.set_shift(gamma).unwrap();
        plate.check(&mut solver, 0.02, 1e-8);
        assert_eq!(plate.shifts.take(), [gamma]);
    }
}

#[test]
fn a_small_basis_restarts_with_the_same_shift() {
    let plate = Plate::new(40);
    for (m, most) in [(1, 120), (5, 90), (10, 60)] {
        let report =
            plate.check(&mut plate.through_callbacks(Options { m, ..inverting(1e-9) }), 0.02, 1e-9);
        assert!(report.cycles > 1 && report.solves <= most, "{m} {report:?}");
        assert_eq!(plate.shifts.take().len(), 1);
    }
}

#[test]
fn several_times_share_their_solves() {
    let plate = Plate::new(40);
    let Problem { u, v, .. } = &plate.problem;
    let even: Vec<_> = (0..=50).map(|i| f64::from(i) * 4e-4).collect();
    for (times, shifts, most) in
        [(&even[..], 1, 70), (&[1e-8, 1e-6, 1e-3, 0.01, 0.01, 3.0][..], 3, 150)]
    {
        let mut w = vec![0.0; times.len() * v.len()];
        let report =
            plate.through_callbacks(inverting(1e-7)).solve_poly(times, u, Some(v), &mut w).unwrap();
        for (w, exact) in w.chunks(v.len()).zip(times.iter().map(|&t| plate.exact(t))) {
            assert!(error_in(&plate.mass, w, &exact) <= 1e-7 * norm_in(&plate.mass, &exact));
        }
        assert!(report.solves <= most && report.outputs == times.len(), "{report:?}");
        assert_eq!(plate.shifts.take().len(), shifts);
    }
}

#[test]
fn polynomial_forcing_takes_one_basis() {
    // w(s) = exp(s M⁻¹A) v + s³ x solves the problem for u(s) = 3s² M x − s³ A x.
    let mut plate = Plate::new(40);
    let (n, t) = (plate.problem.v.len(), 0.02f64);
    let x: Vec<_> = plate.exact(t).iter().map(|x| x / t.powi(3)).collect();
    let mut u = vec![0.0; 4 * n];
    plate.mass.apply(&x.iter().map(|x| 6.0 * x).collect::<Vec<_>>(), &mut u[2 * n..3 * n]);
    plate.problem.a.apply(&x.iter().map(|x| -6.0 * x).collect::<Vec<_>>(), &mut u[3 * n..]);
    plate.problem.u.fill(0.0);
    let exact: Vec<_> = plate.exact(t).iter().zip(&x).map(|(w, x)| w + t.powi(3) * x).collect();
    let (mut solver, mut w) = (plate.through_callbacks(inverting(1e-8)), vec![0.0; n]);
    let report = solver.solve_poly(&[t], &u, Some(&plate.problem.v), &mut w).unwrap();
    assert!(error_in(&plate.mass, &w, &exact) <= 1e-8 * norm_in(&plate.mass, &exact));
    assert!(report.solves <= 32, "{report:?}");
}

#[test]
fn an_inexact_solve_shows_in_the_bound_or_the_status() {
    let plate = Plate::new(20);
    let Problem { a, u, v, t } = &plate.problem;
    let (exact, n) = (plate.exact(*t), v.len());
    // Gauss and Seidel's sweeps, whose error is smooth and the same on every call.
    let mut statuses = Vec::new();
    for sweeps in [0, 1, 5, 20, 40, 80, 160, 320] {
        let mut solver = plate.through_callbacks(inverting(1e-7));
        solver.set_shifted_solve(|gamma, b, x| {
            let entries =
                a.triplets().map(|(i, j, a)| (i, j, -gamma * a)).chain(plate.mass.triplets());
            let entries: Vec<_> = Csr::from_triplets(n, entries).triplets().collect();
            for row in (0..sweeps).flat_map(|_| entries.chunk_by(|p, q| p.0 == q.0)) {
                let (i, _, diagonal) = *row.iter().find(|entry| entry.0 == entry.1).unwrap();
                x[i] += (b[i] - row.iter().map(|&(_, j, a)| a * x[j]).sum::<f64>()) / diagonal;
            }
            Ok(())
        });
        let mut w = v.clone();
        let status = solver
            .solve(*t, Some(u), Some(v), &mut w)
            .map_or_else(|e| e.status(), |_| Status::Success);
        let (error, report) = (error_in(&plate.mass, &w, &exact), solver.report());
        assert!(
            status.is_usable() && error <= report.error_bound,
            "{sweeps}: {error:e} {report:?}"
        );
        assert!(status != Status::Success || error <= 1e-7 * norm_in(&plate.mass, &exact));
        statuses.push(status);
    }
    assert_eq!([statuses[2], statuses[7]], [Status::RoundingFloor, Status::Success]);
}

#[test]
fn without_solves_an_inner_iteration_takes_their_place() {
    let plate = Plate::new(16);
    let mut through_callbacks = plate.through_callbacks(Options::new(Method::Auto, 1e-8));
    through_callbacks.clear_shifted_solve();
    let restarted = plate.through_callbacks(Options::new(Method::Rt, 1e-8));
    let mut stored = plate.stored(Options::new(Method::Auto, 1e-8));
    stored.set_factor_memory(0);
    for mut solver in [through_callbacks, restarted, stored] {
        assert_eq!(plate.check(&mut solver, 0.02, 1e-8).solves, 0);
    }
}

fn solves<T: Kind + Entry>(problem: Problem<T>, options: Options) -> u64 {
    let (exact, shifts) = (reference(&problem), RefCell::default());
    let mut solver = options.solver(&problem.a);
    solver.set_shifted_solve(direct(&problem.a, None, &shifts));
    let (report, error) = options.check_with(solver, &problem, &exact);
    assert!(error <= report.error_bound + 1e-10 * report.norm);
    report.solves
}

#[test]
fn stiff_problems_that_are_not_symmetric_take_few_solves() {
    let problems = [stretched(60), toggle(100), heston(100, 50), wall(62, 10.0, 1e-3), cooling(64)];
    let counts = problems.map(|problem| solves(problem, inverting(1e-6)));
    assert!(counts.iter().all(|&count| count <= 40), "{counts:?}");
    // Its spectrum is wide, and takes many blocks.
    assert!(solves(enzyme(300, 40), inverting(1e-6)) <= 500);
}

#[test]
fn a_wave_gets_a_status_or_products() {
    fn check<T: Kind + Entry>(problem: Problem<T>) {
        let (Problem { a, u, v, t }, shifts) = (&problem, RefCell::default());
        let (mut solver, mut w) = (inverting(1e-6).solver(a), v.clone());
        solver.set_shifted_solve(direct(a, None, &shifts));
        match solver.solve(*t, Some(u), Some(v), &mut w) {
            Ok(_) => assert!(relative_error(&w, &reference(&problem)) <= 1e-6),
            Err(error) => assert_eq!(error.status(), Status::Inaccurate),
        }
        assert_eq!(solves(problem.clone(), Options::new(Method::Auto, 1e-6)), 0);
    }
    check(membrane(12));
    check(packet(16));
}

#[test]
fn a_stored_oscillator_is_not_taken_to_decay() {
    // Far inside a stiff spectrum, where neither products nor solves would show it.
    let (n, angle, shifts) = (2000, 3000f64, RefCell::default());
    let rates: Vec<_> = (0..n).map(|i| -f64::from(i * i)).collect();
    let n = rates.len();
    let entries = rates.iter().enumerate().map(|(i, &rate)| (i, i, rate));
    let a = Csr::from_triplets(n + 2, entries.chain([(n, n + 1, angle), (n + 1, n, -angle)]));
    let v: Vec<_> = rates.iter().map(|_| 1.0).chain([1e-3, 0.0]).collect();
    let turned = [1e-3 * angle.cos(), -1e-3 * angle.sin()];
    let exact: Vec<_> = rates.iter().map(|rate| rate.exp()).chain(turned).collect();
    let (mut solver, mut w) = (inverting(1e-6).stored(&a), v.clone());
    solver.set_shifted_solve(direct(&a, None, &shifts));
    match solver.solve(1.0, None, Some(&v), &mut w) {
        Ok(_) => assert!(relative_error(&w, &exact) <= 1e-6),
        Err(error) => assert_eq!(error.status(), Status::Inaccurate),
    }
}

#[test]
fn growth_that_v_hides_in_a_stiff_matrix_is_found() {
    for growth in [35.0, 100.0, 400.0] {
        let rates = (1..3000).map(|i| -f64::from(i * i) / 100.0).chain([growth]);
        let v: Vec<_> = (1..3000).map(|_| 1.0).chain([(-growth).exp()]).collect();
        let problem = Problem { a: diagonal(rates), u: vec![0.0; v.len()], v, t: 1.0 };
        let (shifts, mut w) = (RefCell::default(), problem.v.clone());
        let mut solver = inverting(1e-6).solver(&problem.a);
        solver.set_shifted_solve(direct(&problem.a, None, &shifts));
        match solver.solve(1.0, None, Some(&problem.v), &mut w) {
            Ok(_) => assert!(relative_error(&w, &diagonal_exact(&problem)) <= 1e-6, "{growth}"),
            Err(error) => assert_eq!(error.status(), Status::Inaccurate),
        }
    }
}

#[test]
fn a_solution_that_decays_far_keeps_its_digits() {
    let mut plate = Plate::new(20);
    plate.problem.u.fill(0.0);
    for t in [1.0, 10.0] {
        let report = plate.check(&mut plate.through_callbacks(inverting(1e-7)), t, 1e-7);
        assert!(report.norm < (-19.0 * t).exp());
    }
}

#[test]
fn a_solve_stops_at_the_limit_and_for_the_monitor() {
    let plate = Plate::new(20);
    let (Problem { u, v, t, .. }, times) = (&plate.problem, [1e-6, 0.02]);
    let mut solver = plate.through_callbacks(Options { m: 10, ..inverting(1e-8) });
    let (mut w, mut latest) = (vec![0.0; 2 * v.len()], 0.0);
    solver.set_monitor(move |progress| {
        assert!(std::mem::replace(&mut latest, progress.fraction_done) <= progress.fraction_done);
        if progress.time_reached > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(
        solver.solve_poly(&times, u, Some(v), &mut w).unwrap_err().status(),
        Status::Cancelled
    );
    assert_eq!((solver.report().outputs, solver.report().time_reached), (1, times[0]));
    assert!(w.chunks(v.len()).all(|w| relative_error(w, &plate.exact(times[0])) < 1e-6));
    solver.clear_monitor();
    for limit in 1..20 {
        solver.set_max_products(limit).unwrap();
        let status = solver.solve(*t, Some(u), Some(v), &mut w[..v.len()]).unwrap_err().status();
        let report = solver.report();
        assert_eq!((status, report.time_reached, &w[..v.len()]), (Status::WorkLimit, 0.0, &v[..]));
        assert!(report.solves.max(report.products) <= limit);
    }
}

#[test]
fn a_monitor_need_cancel_only_once() {
    let plate = Plate::new(10);
    let (Problem { a, u, v, .. }, times) = (&plate.problem, [1e-6, 0.02]);
    // Each has two parts: groups of outputs, or terms with a basis each.
    let solvers =
        [plate.through_callbacks(inverting(1e-8)), Options::new(Method::Rt, 1e-8).solver(a)];
    for mut solver in solvers {
        let mut is_first = true;
        solver.set_monitor(move |progress| {
            match progress.cycles > 0 && std::mem::take(&mut is_first) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        let outcome = solver.solve_poly(&times, &[&u[..], v].concat(), Some(v), &mut v.repeat(2));
        assert_eq!(outcome.unwrap_err().status(), Status::Cancelled);
        assert_eq!(solver.report().cycles, 1);
    }
}

#[cfg(feature = "faer")]
#[test]
fn our_factors_are_kept_until_the_values_change() {
    let plate = Plate::new(60);
    let mut solver = plate.stored(inverting(1e-8));
    for (t, factorisations) in [(0.02, 1), (0.02, 0), (0.03, 0), (1e-3, 1)] {
        let report = plate.check(&mut solver, t, 1e-8);
        assert!(report.factorisations == factorisations && report.is_proven, "{report:?}");
        assert!(report.solves <= 25 && report.products <= 8, "{report:?}");
    }
    // Twice A and u take half the time.
    let Problem { a, u, v, .. } = &plate.problem;
    let twice = |x: &[f64]| x.iter().map(|x| 2.0 * x).collect::<Vec<_>>();
    solver.matrix_mut().unwrap().set_values(&twice(&a.value)).unwrap();
    let (mut w, exact) = (v.clone(), plate.exact(2e-3));
    assert_eq!(solver.solve(1e-3, Some(&twice(u)), Some(v), &mut w).unwrap().factorisations, 1);
    assert!(error_in(&plate.mass, &w, &exact) <= 1e-8 * norm_in(&plate.mass, &exact));

    // Another pattern, and no mass matrix.
    let other = stretched(60);
    *solver.matrix_mut().unwrap() = matrix(&other.a);
    solver.clear_mass();
    assert_eq!(inverting(1e-8).check_with(solver, &other, &reference(&other)).0.factorisations, 1);
}

#[cfg(feature = "faer")]
#[test]
fn auto_factors_only_within_its_memory_and_for_a_gain() {
    use phirt_problems::{Source, heat, supg};
    fn factorisations<T: Kind + Entry>(Problem { a, u, v, t }: &Problem<T>, bytes: u64) -> u64 {
        let (mut solver, mut w) = (Options::new(Method::Auto, 1e-6).stored(a), v.clone());
        solver.set_factor_memory(bytes);
        let report = solver.solve(*t, Some(u), Some(v), &mut w).unwrap();
        assert_eq!(report.solves > 0, report.factorisations > 0);
        report.factorisations
    }
    let (problem, options) = (stretched(100), Options::new(Method::Auto, 1e-6));
    assert_eq!([0, 100_000].map(|bytes| factorisations(&problem, bytes)), [0, 0]);
    let mut solver = options.stored(&problem.a);
    solver.set_factor_memory(1 << 30);
    assert_eq!(options.check_with(solver, &problem, &reference(&problem)).0.factorisations, 1);
    let others = [heat(24, Source::Sine), membrane(60), supg(64, 1.0 / 1600.0)];
    assert_eq!(others.map(|problem| factorisations(&problem, 1 << 30)), [0; 3]);
    assert_eq!(factorisations(&packet(64), 1 << 30), 0);
}
