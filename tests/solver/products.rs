//! The default method's gain is general: near the floor where A allows, and never behind restarts.

use crate::model::{Kind, distance, norm};
use crate::support::{METHODS, Options, diagonal, noise, tridiagonal};
use crate::sweep::sweep;
use phirt::{Complex64, Method};
use phirt_problems::{Csr, Entry, Problem, supg, taylor_exact, wall};

/// The steps after which a basis that is never restarted has a true error of 1e-6.
fn floor<T: Kind + Entry>(problem: &Problem<T>, exact: &[T]) -> u64 {
    let exact: Vec<_> = exact.iter().map(|x| x.lift()).collect();
    let steps = (0..).find_map(|third| {
        let rtol = 1e-4 * 0.1f64.powf(f64::from(third) / 3.0);
        let mut solver = Options { m: 600, ..Options::new(Method::Rt, rtol) }.solver(&problem.a);
        let mut w = problem.v.clone();
        let report = solver.solve(problem.t, Some(&problem.u), Some(&problem.v), &mut w).unwrap();
        assert_eq!(report.cycles, 1);
        (distance(&w, &exact) <= 1e-6 * norm(exact.iter().copied())).then_some(report.products)
    });
    steps.unwrap()
}

/// With and without forcing.
#[track_caller]
fn check_near_floor<T: Kind + Entry + From<f64>>(a: Csr<T>, t: f64) {
    let n = a.order();
    for u in [noise(n, 1), vec![T::default(); n]] {
        let problem = Problem { a: a.clone(), u, v: noise(n, 2), t };
        let exact = taylor_exact(&problem);
        let products = Options::new(Method::Auto, 1e-6).check(&problem, &exact);
        let floor = floor(&problem, &exact);
        assert!(10 * products <= 16 * floor, "{products} products, and the floor is {floor}");
    }
}

#[test]
fn stiff_hermitian_problems_stay_near_the_floor() {
    check_near_floor(tridiagonal(1500, [1.0, -2.0, 1.0]), 1000.0);
    check_near_floor(diagonal((0..1500).map(|i| -(1.0055f64.powi(i)))), 1.0);
    let hop = Complex64::cis(0.7);
    check_near_floor(tridiagonal(1000, [hop, (-2.0).into(), hop.conj()]), 500.0);
}

#[test]
fn nearly_hermitian_problems_stay_near_the_floor() {
    check_near_floor(tridiagonal(1500, [1.002, -2.0, 0.998]), 1000.0);
    check_near_floor(wall(42, 10.0, 1.0).a, 1e-3);
    let twist = Complex64::new(1.0, 0.02);
    check_near_floor(tridiagonal(1000, [twist, -2.0 * twist, twist]), 500.0);
}

/// AUTO may spend a tenth and one basis on a guess that fails.
#[track_caller]
fn check_not_behind(problem: &Problem<f64>) {
    let exact = taylor_exact(problem);
    for (m, rtol) in sweep([(30, 1e-6), (30, 1e-9), (10, 1e-6), (5, 1e-6), (2, 1e-3)]) {
        let [auto, rt] = METHODS.map(|method| {
            Options { m, ..Options::new(method, rtol) }.check_krylov(problem, &exact)
        });
        assert!(auto <= rt + rt / 10 + m as u64, "m = {m}, rtol = {rtol:e}: {auto} against {rt}");
    }
}

fn forced(a: Csr<f64>, t: f64) -> Problem<f64> {
    Problem { u: noise(a.order(), 1), v: noise(a.order(), 2), a, t }
}

#[test]
fn strong_convection_is_not_behind_restarts() {
    for peclet in [100.0, 1e3, 1e4] {
        check_not_behind(&wall(42, peclet, 1e-3));
    }
    check_not_behind(&forced(tridiagonal(1000, [1.1, -2.0, 0.9]), 500.0));
}

#[test]
fn transport_is_not_behind_restarts() {
    check_not_behind(&supg(48, 1.0 / 600.0));
    check_not_behind(&forced(tridiagonal(1000, [1.0, -1.0, 0.0]), 300.0));
    check_not_behind(&forced(tridiagonal(1000, [1.0, 0.0, -1.0]), 100.0));
}

#[test]
fn a_markov_chain_is_not_behind_restarts() {
    // A queue with a server for each customer, which starts empty.
    let n = 400;
    let moves = (1..n).flat_map(|i| [(i, i - 1, 150.0), (i - 1, i, i as f64)]);
    let a = Csr::from_triplets(n, moves.flat_map(|(i, j, rate)| [(i, j, rate), (j, j, -rate)]));
    let v = (0..n).map(|i| f64::from(i == 0)).collect();
    check_not_behind(&Problem { a, u: vec![0.0; n], v, t: 2.0 });
}

#[test]
fn stray_ritz_values_of_a_stiff_markov_chain_do_not_pass_for_growth() {
    // Seven independent switches, which settle in times from 10 down to 1e-5.
    let rates =
        |k: usize| [0.1f64.powi((k as i32 + 1) % 4), 1.0].map(|r| r * 10f64.powi(k as i32 - 1));
    let flips = (0..128).flat_map(|i| (0..7).map(move |k| (i, i ^ 1 << k, rates(k)[i >> k & 1])));
    let a = Csr::from_triplets(128, flips.flat_map(|(i, j, rate)| [(j, i, rate), (i, i, -rate)]));
    let settled =
        |i: usize| (0..7).map(move |k| rates(k)[1 - (i >> k & 1)] / rates(k).iter().sum::<f64>());
    let exact: Vec<f64> = (0..128).map(|i| settled(i).product()).collect();
    let v = (0..128).map(|i| f64::from(i == 0)).collect();
    let problem = Problem { a, u: vec![0.0; 128], v, t: 1e3 };
    for (method, rtol, limit) in
        [(Method::Auto, 1e-4, 600), (Method::Rt, 1e-4, 10_000), (Method::Rt, 1e-6, 25_000)]
    {
        // Rounding decides where the Ritz values stray, so one count would depend on the processor.
        let mut products = [0, 1, 2, 3, 4, 5, 6].map(|k| {
            let t = problem.t * (1.0 + 1e-13 * f64::from(k));
            Options::new(method, rtol).check_krylov(&Problem { t, ..problem.clone() }, &exact)
        });
        products.sort_unstable();
        assert!(products[3] <= limit, "{method:?}: {products:?} products");
    }
    assert!(Options::new(Method::Auto, 1e-6).check(&problem, &exact) < 10_000);
}

#[test]
fn growth_is_not_behind_restarts() {
    check_not_behind(&forced(tridiagonal(1000, [1.0, -1.98, 1.0]), 500.0));
    check_not_behind(&forced(tridiagonal(1000, [1.3, -1.9, 0.7]), 100.0));
}
