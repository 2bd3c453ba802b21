//! Inputs on which Krylov codes are known to go wrong, through both methods.

use crate::support::{METHODS, Options, diagonal, diagonal_exact, noise, tridiagonal};
use crate::sweep::share;
use phirt::{Complex64, Method, Solver};
use phirt_problems::{Csr, Problem, relative_error, taylor_exact};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4, PI};

/// The most products that the test of a callback's linearity takes, and a short search for growth.
const CHECKS: [u64; 2] = [3, 6];

/// The most products that either method takes for twelve digits.
#[track_caller]
fn check(problem: &Problem<f64>, exact: &[f64]) -> u64 {
    let products = METHODS.map(|method| Options::new(method, 1e-12).check(problem, exact));
    let krylov = Options::new(Method::Auto, 1e-12).check_krylov(problem, exact);
    products[0].max(products[1]).max(krylov)
}

fn unforced(a: Csr<f64>, v: Vec<f64>, t: f64) -> Problem<f64> {
    Problem { a, u: vec![0.0; v.len()], v, t }
}

fn drift(n: usize, t: f64) -> Problem<f64> {
    Problem { a: tridiagonal(n, [1.4, -2.0, 0.6]), u: noise(n, 1), v: noise(n, 2), t }
}

#[test]
fn zeros_give_v_plus_t_u() {
    let zero = || Problem { a: diagonal([0.0; 50]), ..drift(50, 3.0) };
    let zeros = || vec![0.0; 50];
    for problem in [
        zero(),
        Problem { v: zeros(), ..zero() },
        Problem { u: zeros(), t: -3.0, ..zero() },
        Problem { u: zeros(), v: zeros(), ..drift(50, 3.0) },
        drift(50, 0.0),
    ] {
        let exact: Vec<_> = (0..50).map(|i| problem.v[i] + problem.t * problem.u[i]).collect();
        // One product with a random vector shows that A is zero.
        assert!(check(&problem, &exact) <= 2 + 1);
    }
}

#[test]
fn a_solution_at_rest_stays_there() {
    let mut problem = drift(200, 10.0);
    problem.a.apply(&problem.v, &mut problem.u);
    problem.u.iter_mut().for_each(|u| *u = -*u);
    assert!(check(&problem, &problem.v) <= 4 + CHECKS[0] + CHECKS[1]);
}

#[test]
fn a_basis_that_spans_the_space_ends_the_solve() {
    for (n, m) in [(1, 30), (2, 30), (3, 30), (1, 1), (3, 3), (12, 12)] {
        let problem = drift(n, 7.0);
        for method in METHODS {
            let options = Options { m, ..Options::new(method, 1e-12) };
            let (exact, most) = (taylor_exact(&problem), n as u64 + 1);
            let checks = if method == Method::Auto { 0 } else { CHECKS[0] };
            assert!(options.check(&problem, &exact) <= most + checks);
            assert!(options.check_krylov(&problem, &exact) <= most + CHECKS[0]);
        }
    }
}

#[test]
fn an_antidiagonal_matrix_backwards() {
    let a = Csr::from_triplets(9, (0..9).map(|j| (8 - j, j, j as f64 - 4.0)));
    let angles = (0..9).map(|i| 0.1 * (4.0 - f64::from(i)));
    let exact: Vec<_> = angles.map(|angle| angle.cos() - angle.sin()).collect();
    check(&unforced(a, vec![1.0; 9], -0.1), &exact);
}

#[test]
fn an_exchange_matrix_real_and_imaginary() {
    let real = unforced(tridiagonal(2, [1.0, 0.0, 1.0]), vec![1.0, 0.0], FRAC_PI_4);
    check(&real, &[1.3246090892520057, 0.8686709614860095]);

    let [zero, one, i] = [Complex64::ZERO, Complex64::ONE, Complex64::I];
    let (a, u, v) = (tridiagonal(2, [-i, zero, -i]), vec![zero; 2], vec![one, zero]);
    let problem = Problem { a, u, v, t: FRAC_PI_4 };
    for method in METHODS {
        Options::new(method, 1e-12).check(&problem, &[one, -i].map(|z| z * FRAC_1_SQRT_2));
    }
}

#[test]
fn the_unit_of_time_changes_nothing() {
    let scaled = |unit: f64| {
        let a = diagonal((1..=100).map(|i| -unit * f64::from(i)));
        Problem { a, u: vec![unit; 100], v: vec![1.0; 100], t: 1.0 / unit }
    };
    let exact = diagonal_exact(&scaled(1.0));
    for unit in [1e-9, 1e-200, 1e200] {
        assert_eq!(check(&scaled(unit), &exact), check(&scaled(1.0), &exact));
    }
}

#[test]
fn forward_and_back_gives_v() {
    // The way back amplifies the first error by at most e⁴ < 55.
    let Problem { a, u, v, t } = drift(300, 1.0);
    for method in METHODS {
        let mut solver = Options::new(method, 1e-11).solver(&a);
        let (mut there, mut back) = (v.clone(), v.clone());
        solver.solve(t, Some(&u), Some(&v), &mut there).unwrap();
        solver.solve(-t, Some(&u), Some(&there), &mut back).unwrap();
        assert!(relative_error(&back, &v) <= 56e-11);
    }
}

#[test]
fn a_looser_tolerance_takes_fewer_products() {
    let problem = drift(1000, 60.0);
    let exact = taylor_exact(&problem);
    for method in METHODS {
        let products = [1e-3, 1e-6, 1e-9, 1e-12]
            .map(|rtol| Options::new(method, rtol).check(&problem, &exact));
        assert!(products.is_sorted_by(|a, b| a < b), "{products:?}");
    }
}

#[test]
fn a_residual_that_vanishes_at_even_samples_is_seen() {
    let u = (0..200).map(|i| f64::from(i == 0)).collect();
    let a = tridiagonal(200, [-1.0, 0.0, 1.0]);
    let problem = Problem { a, u, v: vec![0.0; 200], t: 12.0 * PI };
    check(&problem, &taylor_exact(&problem));
}

#[test]
fn a_decayed_solution_keeps_its_digits() {
    let a = diagonal((0..200).map(|i| -1.0 - 4.0 * f64::from(i) / 199.0));
    let mut problem = unforced(a, vec![1.0; 200], 50.0);
    check(&problem, &diagonal_exact(&problem));
    problem.u = vec![1e-25; 200];
    check(&problem, &diagonal_exact(&problem));
}

#[test]
fn hundreds_of_digits_of_decay_or_growth() {
    for rate in [-650.0, -460.0, -400.0, -345.0, -340.0, -335.0, -250.0, 250.0, 400.0, 650.0] {
        // An invariant basis, restarts in time, and long cycles.
        for (n, width) in [(1, 0.0), (3, 10.0), (200, 300.0), (2000, 300.0), (2000, 3e4)] {
            let a = diagonal((0..n).map(|i| rate - width * f64::from(i) / f64::from(n)));
            let problem = unforced(a, vec![1.0; n as usize], 1.0);
            Options::new(Method::Auto, 1e-6).check(&problem, &diagonal_exact(&problem));
            Options::new(Method::Auto, 1e-6).check_krylov(&problem, &diagonal_exact(&problem));
        }
    }
}

/// Under such growth, thick restarts lose digits in some passes and not in others.
#[test]
fn stiff_growth_succeeds_whatever_the_last_bits_of_a() {
    for k in 1..=share(8) {
        let rate = 650.0 * (1.0 + 1e-13 * k as f64);
        let a = diagonal((0..2000).map(|i| rate - 15.0 * f64::from(i)));
        let problem = unforced(a, vec![1.0; 2000], 1.0);
        Options::new(Method::Auto, 1e-6).check(&problem, &diagonal_exact(&problem));
    }
}

#[test]
fn every_krylov_dimension_converges() {
    let problem = drift(100, 5.0);
    let exact = taylor_exact(&problem);
    for (m, rtol) in [(1, 1e-3), (2, 1e-6), (3, 1e-8), (5, 1e-10), (99, 1e-12), (1000, 1e-12)] {
        for method in METHODS {
            Options { m, ..Options::new(method, rtol) }.check(&problem, &exact);
            Options { m, ..Options::new(method, rtol) }.check_krylov(&problem, &exact);
        }
    }
}

#[test]
fn growth_makes_the_bound_an_estimate() {
    for (top, is_estimate) in [(0.0, false), (3.0, true)] {
        let a = diagonal((0..500).map(|i| top - f64::from(i)));
        let problem = unforced(a, noise(500, 1), 4.0);
        for options in METHODS.map(|method| Options::new(method, 1e-8)) {
            let solver = options.solver(&problem.a);
            let (report, error) = options.check_with(solver, &problem, &diagonal_exact(&problem));
            assert_eq!(report.is_estimate, is_estimate);
            assert!(error <= report.error_bound);
        }
    }
}

#[test]
fn a_callback_whose_last_bits_vary_gets_a_right_answer() {
    let a = diagonal((0..3000).map(|i| -1e5 * (f64::from(i) / 3000.0).powi(2)));
    let problem = Problem { a, u: noise(3000, 1), v: noise(3000, 2), t: 1.0 };
    let exact = diagonal_exact(&problem);
    for options in METHODS.map(|method| Options::new(method, 1e-8)) {
        let mut calls = 0;
        let shaky = |x: &[f64], y: &mut [f64]| {
            problem.a.apply(x, y);
            calls += 1;
            y.iter_mut().zip(noise::<f64>(3000, calls)).for_each(|(y, e)| *y *= 1.0 + 1e-15 * e);
            Ok(())
        };
        let solver = options.apply(Solver::new(3000, shaky).unwrap());
        let products = options.check_with(solver, &problem, &exact).0.products;
        assert!(10 * products <= 11 * options.check(&problem, &exact));
    }
}
