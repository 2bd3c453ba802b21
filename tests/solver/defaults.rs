//! With no option set, a stored matrix is factored where that pays, and a small one taken whole.

use crate::support::{Options, diagonal, diagonal_exact, matrix, noise, tridiagonal};
use phirt::{Method, Report, Solver, Status};
use phirt_problems::{Problem, Request, warmed};

const RTOL: f64 = 1e-8;

fn stored(request: &Request) -> Solver<'static, f64> {
    Solver::from_matrix(matrix(&request.problem.a)).unwrap()
}

/// The report, and w at the last time.
fn solve(solver: &mut Solver<f64>, request: &Request) -> Result<(Report, Vec<f64>), phirt::Error> {
    let v = &request.problem.v;
    let mut w = v.repeat(request.count);
    let report = solver.solve_poly(&request.times(), &request.terms(), Some(v), &mut w)?;
    Ok((report, w.split_off(w.len() - v.len())))
}

#[cfg(feature = "faer")]
mod factors {
    use super::*;
    use phirt::Complex64;
    use phirt_problems::{Csr, relative_error};
    use phirt_problems::{bistable, history, inflow, inventory, logistic, norm, spectral};
    use std::f64::consts::PI;

    #[test]
    fn stiff_requests_take_a_few_solves() {
        let requests = [
            (bistable(), 0.0764262755),
            (logistic(), 0.0781969315),
            (inventory(), 70.3504785),
            (warmed(), 9.13006175),
            (inflow(), 23.929084),
            (spectral(), 12.1773652),
        ];
        for (request, exact) in requests {
            let (report, w) = solve(&mut stored(&request), &request).unwrap();
            assert!((norm(&w) / exact - 1.0).abs() <= 1.5 * RTOL, "{exact}");
            assert!((1..=100).contains(&report.solves) && report.products <= 200, "{report:?}");
        }
    }

    #[test]
    fn a_mild_request_at_many_times_takes_products() {
        let (report, w) = solve(&mut stored(&history()), &history()).unwrap();
        assert!((norm(&w) / 4.75731123 - 1.0).abs() <= 1.5 * RTOL && report.solves == 0);
    }

    #[test]
    fn products_go_on_without_memory_or_with_a_gamma_of_the_other_sign() {
        let request =
            Request { count: 1, problem: Problem { t: 1e-3, ..warmed().problem }, ..warmed() };
        let (report, exact) = solve(&mut stored(&request), &request).unwrap();
        assert_eq!(report.factorisations, 1);
        for (bytes, gamma) in [(0, 0.0), (100_000, 0.0), (1 << 30, -1.0)] {
            let mut solver = stored(&request);
            solver.set_factor_memory(bytes);
            solver.set_shift(gamma).unwrap();
            let (report, w) = solve(&mut solver, &request).unwrap();
            assert!(report.factorisations == 0 && relative_error(&w, &exact) <= 2.0 * RTOL);
        }
    }

    #[test]
    fn a_trial_that_fails_loses_a_tenth_of_the_products_at_most() {
        // Transport all the way round a ring, several times.
        const N: usize = 2000;
        let moves = (0..N).flat_map(|i| [(i, i, -1.0), ((i + 1) % N, i, 1.0)]);
        let (a, v) = (Csr::from_triplets(N, moves), noise(N, 1));
        let request = Request::new(Problem { a, u: vec![0.0; N], v, t: 2e4 }, 1);
        let mut without = stored(&request);
        without.set_factor_memory(0);
        let (plain, exact) = solve(&mut without, &request).unwrap();
        let (report, w) = solve(&mut stored(&request), &request).unwrap();
        assert!(10 * (report.products + 5 * report.solves) <= 11 * plain.products, "{report:?}");
        assert!(relative_error(&w, &exact) <= 2.0 * RTOL);
    }

    /// The slowest mode of a rod of n points, and its rate.
    fn slowest_mode(n: usize) -> (Vec<f64>, f64) {
        let angle = PI / (n + 1) as f64;
        ((1..=n).map(|i| (angle * i as f64).sin()).collect(), -4.0 * (0.5 * angle).sin().powi(2))
    }

    /// An entry of the mean of all its modes from the tenth on.
    fn fast_modes(n: usize, i: usize) -> f64 {
        (10..=n).map(|k| (PI * (k * (i + 1)) as f64 / (n + 1) as f64).sin() / n as f64).sum()
    }

    #[test]
    fn a_matrix_that_is_balanced_is_factored_too() {
        const N: usize = 1000;
        let (rod, unit) = (tridiagonal(N, [1.0, -2.0, 1.0]), |i: usize| [1.0, 1024.0][i % 2]);
        let a =
            Csr::from_triplets(N, rod.triplets().map(|(i, j, a)| (i, j, a * unit(i) / unit(j))));
        let (mode, rate) = slowest_mode(N);
        let v: Vec<_> = (0..N).map(|i| unit(i) * (mode[i] + fast_modes(N, i))).collect();
        let (mut solver, mut w) = (Solver::from_matrix(matrix(&a)).unwrap(), v.clone());
        // The matrix is not balanced under the second, so each needs factors of its own.
        for method in [Method::Auto, Method::ShiftInvert, Method::Auto] {
            solver.set_method(method);
            solver.set_tolerances(1e-6, 0.0).unwrap();
            let outcome = solver.solve(1e5, None, Some(&v), &mut w);
            assert_eq!(solver.report().factorisations, 1, "{method:?}");
            let exact: Vec<_> = (0..N).map(|i| unit(i) * mode[i] * (1e5 * rate).exp()).collect();
            let is_right = outcome.is_ok() && relative_error(&w, &exact) <= 1e-6;
            assert!(is_right || outcome.is_err() && method == Method::ShiftInvert, "{outcome:?}");
        }
    }

    #[test]
    fn so_is_one_whose_common_frequency_is_taken_out() {
        const N: usize = 1000;
        let (hop, frequency) = (Complex64::ONE, Complex64::new(0.0, 64.0));
        let a = tridiagonal(N, [hop, frequency - 2.0 * hop, hop]);
        let ((mode, rate), t) = (slowest_mode(N), 65536.0);
        let v: Vec<Complex64> = (0..N).map(|i| (mode[i] + fast_modes(N, i)).into()).collect();
        let exact: Vec<_> = mode.iter().map(|x| x * ((frequency + rate) * t).exp()).collect();
        let (problem, options) =
            (Problem { a, u: vec![Complex64::ZERO; N], v, t }, Options::new(Method::Auto, RTOL));
        let report = options.check_with(options.stored(&problem.a), &problem, &exact).0;
        assert_eq!(report.factorisations, 1);
    }
}

#[test]
fn a_stiff_system_a_little_larger_than_the_basis_keeps_its_small_entries() {
    for n in [31, 32, 40, 64] {
        let rates = (0..n).map(|i| -(10f64.powf(6.0 * (i as f64 / (n - 1) as f64).powi(4))));
        let (u, v) = (vec![0.0; n], vec![1.0; n]);
        let problem = Problem { a: diagonal(rates), u, v, t: 1.0 };
        let (options, exact) = (Options::new(Method::Auto, RTOL), diagonal_exact(&problem));
        for mut solver in [options.solver(&problem.a), options.stored(&problem.a)] {
            let (report, w) = solve(&mut solver, &Request::new(problem.clone(), 1)).unwrap();
            assert!(report.products <= n as u64 + 6, "{n}: {report:?}");
            assert!(w.iter().zip(&exact).all(|(w, x)| (w - x).abs() <= 1e-12 * x + 1e-300), "{n}");
        }
    }
}

/// Each member decays into the next at the rate 1, so that member i holds sⁱ exp(−s) / i!.
#[test]
fn very_many_uneven_times_keep_every_entry_of_a_chain() {
    const N: usize = 24;
    let mut times = Vec::from_iter(noise::<f64>(2000, 1).iter().map(|x| 50.0 * (1.0 + x)));
    times.extend([1e-9, 1e-3, 1e-3]);
    times.sort_by(f64::total_cmp);
    let (v, mut w) =
        (Vec::from_iter((0..N).map(|i| f64::from(i == 0))), vec![0.0; N * times.len()]);
    let mut solver = Solver::from_matrix(matrix(&tridiagonal(N, [1.0, -1.0, 0.0]))).unwrap();
    solver.solve_poly(&times, &[], Some(&v), &mut w).unwrap();
    for (&time, w) in times.iter().zip(w.chunks(N)) {
        let exact =
            (1..).scan((-time).exp(), |x, i| Some(std::mem::replace(x, *x * time / f64::from(i))));
        assert!(w.iter().zip(exact).all(|(w, x)| (w / x - 1.0).abs() <= 1e-12), "{time}: {w:?}");
    }
}

#[test]
fn a_message_has_both_kinds_of_figure_and_the_remedy() {
    let request = Request { count: 1, ..warmed() };
    let message = |mut solver: Solver<f64>| {
        solver.set_max_products(300).unwrap();
        let error = solve(&mut solver, &request).unwrap_err();
        assert_eq!(error.status(), Status::WorkLimit);
        error.to_string()
    };
    let (options, a) = (Options::new(Method::Auto, RTOL), &request.problem.a);
    let mut without_memory = stored(&request);
    without_memory.set_factor_memory(0);
    assert!(message(without_memory).contains("(set_factor_memory)"));
    assert!(message(options.solver(a)).contains("(set_shifted_solve)"));
    assert!(message(Options::new(Method::Rt, RTOL).solver(a)).contains("default method"));

    let wave = Problem { a: tridiagonal(10_000, [1e6, 0.0, -1e6]), ..request.problem.clone() };
    let for_waves = message(options.solver(&wave.a));
    assert!(
        for_waves.contains("(set_max_products)") && !for_waves.contains("shift"),
        "{for_waves}"
    );

    let mild = Request::new(Problem { t: 1e-7, ..request.problem.clone() }, 1);
    let error = solve(&mut Options::new(Method::Auto, 1e-17).solver(a), &mild).unwrap_err();
    let message = error.to_string();
    assert!(message.contains("absolute tolerance") && message.contains("relative"), "{message}");
}
