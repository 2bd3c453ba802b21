//! The short calls of a time loop: their products, and what a kept solver may take for granted.

use crate::habits::NOISY;
use crate::model::Kind;
use crate::support::{METHODS, Options, diagonal, diagonal_exact, noise, tridiagonal};
use crate::trap::Trap;
use crate::trap_problems::{beside_modes, far_growth, hidden_mode, ladder, rod};
use phirt::{Checks, Method, Report, Solver};
use phirt_problems::{Csr, Entry, Problem, norm, relative_error, step, taylor_exact};
use phirt_problems::{cooling, cylinder, packet, reaction, toggle};
use std::f64::consts::TAU;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const USUAL: Options = Options { method: Method::Auto, m: 30, rtol: 1e-8, atol: 0.0 };
const REAL_KINDS: [fn(usize) -> Problem<f64>; 4] = [cooling, toggle, cylinder, reaction];

/// The reports of so many solves, each of which must meet the usual tolerance.
fn repeat<T: Kind + Entry + From<f64>>(
    mut solver: Solver<T>,
    problem @ Problem { u, v, t, .. }: &Problem<T>,
    count: usize,
) -> Vec<Report> {
    let (exact, mut w) = (taylor_exact(problem), v.clone());
    let solve = |_| {
        solver.solve(*t, Some(u), Some(v), &mut w).unwrap();
        assert!(relative_error(&w, &exact) <= USUAL.rtol);
        solver.report()
    };
    (0..count).map(solve).collect()
}

/// `plain` are the products of benches/steps/plain.c at n = 1,024, for t‖A‖₁ = 1 and 10.
fn check_steps<T: Kind + Entry + From<f64>>(kind: fn(usize) -> Problem<T>, plain: [u64; 2]) {
    for (span, plain) in [1.0, 10.0].into_iter().zip(plain) {
        let problem = step(kind, 32, span);
        let mut bounded = USUAL.solver(&problem.a);
        bounded.set_growth_bound(1.0, 0.1 * problem.a.norm_1()).unwrap();
        for later in &repeat(bounded, &problem, 3)[1..] {
            assert!(later.check_products == 0 && later.products <= plain + 1, "{later:?}");
        }

        let mut occasional = USUAL.solver(&problem.a);
        occasional.set_checks(Checks::Occasional);
        let reports = repeat(occasional, &problem, 100);
        let total = |count: fn(&Report) -> u64| reports.iter().map(count).sum::<u64>();
        let checked = reports.iter().filter(|it| it.check_products > 0).count();
        assert!(reports[0].check_products > 0 && checked > 1);
        assert!(reports.iter().all(|it| it.check_products > 0 || it.is_estimate));
        assert!(20 * total(|it| it.check_products) <= total(|it| it.products));
        assert!(reports[1].products <= plain + 1, "{:?}", reports[1]);
    }
}

#[test]
fn a_bound_or_occasional_checks_leave_the_products_of_a_plain_loop() {
    check_steps(packet, [7, 15]);
    check_steps(cooling, [5, 10]);
    check_steps(toggle, [6, 15]);
    check_steps(cylinder, [4, 9]);
    check_steps(reaction, [7, 18]);
}

#[test]
fn a_skew_hermitian_matrix_is_checked_by_one_product() {
    let a = tridiagonal(2000, [-1.0, 0.0, 1.0]);
    let real = Problem { a, u: vec![0.0; 2000], v: noise(2000, 1), t: 5.0 };
    let complex = step(packet, 32, 10.0);
    let reports =
        [repeat(USUAL.solver(&real.a), &real, 2), repeat(USUAL.solver(&complex.a), &complex, 2)];
    assert!(reports.iter().flatten().all(|it| it.check_products == 1), "{reports:?}");
}

/// Has `apply` take the place of a benign A on a used solver. The answer must be right or flagged.
fn spring(trap: &Trap, checks: Checks, apply: impl Fn(&[f64], &mut [f64]) + Sync) {
    let (n, is_sprung) = (trap.order(), AtomicBool::new(false));
    let benign = tridiagonal(n, [1.0, -2.0, 1.0]);
    let callback = |x: &[f64], y: &mut [f64]| {
        if is_sprung.load(Relaxed) {
            apply(x, y)
        } else {
            benign.apply(x, y)
        };
        Ok(())
    };
    let mut solver = USUAL.apply(Solver::new(n, callback).unwrap());
    solver.set_checks(checks);
    for seed in 0..5 {
        solver.solve(trap.problem.t, None, Some(&noise(n, seed)), &mut vec![0.0; n]).unwrap();
    }
    is_sprung.store(true, Relaxed);
    let attempt = trap.attempt(solver, USUAL, 100_000);
    assert!(attempt.is_right() || attempt.is_flagged(), "{checks:?}: {attempt}");
    assert!(attempt.report.check_products > 0, "{checks:?}: {attempt}");
}

#[test]
fn a_trap_that_replaces_a_benign_matrix_is_caught() {
    let quiet = beside_modes(500, (40.0, 1e-20), 0.0..4.0);
    spring(&quiet, Checks::Always, |x, y| quiet.problem.a.apply(x, y));
    // These also contradict, by their own H, what occasional checks have found.
    for checks in [Checks::Always, Checks::Occasional] {
        for trap in [far_growth(100), hidden_mode(300, 60.0, 1e-22, 1.0), ladder(100)] {
            spring(&trap, checks, |x, y| trap.problem.a.apply(x, y));
        }
        let trap = rod(200, 1.0, 1.0);
        for habit in NOISY {
            spring(&trap, checks, |x, y| habit.apply(&trap.problem.a, x, y));
        }
    }
}

/// The reports for ever tighter absolute tolerances, from one far above ‖w‖.
fn tighten(problem: &Problem<f64>) -> [Report; 8] {
    let exact = taylor_exact(problem);
    [-6, -1, 0, 2, 4, 6, 8, 10].map(|digits| {
        let options = Options { rtol: 0.0, atol: norm(&exact) * 10f64.powi(-digits), ..USUAL };
        options.check_with(options.solver(&problem.a), problem, &exact).0
    })
}

#[test]
fn a_looser_tolerance_takes_no_more_products() {
    for kind in REAL_KINDS {
        for span in [1.0, 10.0, 30.0] {
            let reports = tighten(&step(kind, 32, span));
            let counts = reports.map(|it| (it.products, it.check_products));
            assert!(counts.is_sorted_by_key(|it| it.0 - it.1), "span {span}: {counts:?}");
            assert!(span > 10.0 || counts.is_sorted_by_key(|it| it.0), "span {span}: {counts:?}");
        }
    }
}

/// A pass of fewer steps has ruled out less growth, which leaves more to the search.
#[test]
fn known_fault_of_a_longer_search_after_a_looser_solve() {
    for (side, span) in [(32, 30.0), (128, 10.0)] {
        assert!(!tighten(&step(reaction, side, span)).is_sorted_by_key(|it| it.products));
    }
}

/// Exponential Euler steps of y' = 0.1 Δy + y − y³ on [0, 2]², with insulated walls.
#[test]
fn a_finite_difference_jacobian_does_not_warn_within_its_tolerance() {
    const SIDE: usize = 200;
    let (n, width, t) = (SIDE * SIDE, 2.0 / SIDE as f64, 1.0 / 72.0);
    let links = [1, SIDE].into_iter().flat_map(|stride| {
        (0..n).filter(move |k| !(k / stride).is_multiple_of(SIDE)).map(move |k| (k - stride, k))
    });
    let hop = 0.1 / width / width;
    let entries = links.flat_map(|(i, j)| [(i, j, hop), (j, i, hop), (i, i, -hop), (j, j, -hop)]);
    let diffusion = Csr::from_triplets(n, entries);
    let slope = |y: &[f64]| {
        let mut f = vec![0.0; n];
        diffusion.apply(y, &mut f);
        f.iter_mut().zip(y).for_each(|(f, y)| *f += y - y * y * y);
        f
    };
    let start = |k: usize| {
        let [a, b] = [k % SIDE, k / SIDE].map(|i| (i as f64 + 0.5) * width);
        let bump = (-20.0 * ((a - 0.7).powi(2) + (b - 1.2).powi(2))).exp();
        0.1 + 0.1 * (TAU * a).cos() * (TAU * b).cos() + 0.5 * bump
    };
    let mut y: Vec<f64> = (0..n).map(start).collect();
    for t in [t, t, 3.0 * t, 6.0 * t] {
        let (f, size) = (slope(&y), norm(&y));
        let jacobian = |x: &[f64], image: &mut [f64]| {
            let step = 1.5e-8 * (1.0 + size) / norm(x).max(f64::MIN_POSITIVE.sqrt());
            let moved = slope(&Vec::from_iter(y.iter().zip(x).map(|(y, x)| y + step * x)));
            (0..n).for_each(|i| image[i] = (moved[i] - f[i]) / step);
            Ok(())
        };
        let own = y.iter().enumerate().map(|(i, y)| (i, i, 1.0 - 3.0 * y * y));
        let a = Csr::from_triplets(n, diffusion.triplets().chain(own));
        let problem = Problem { a, u: f.clone(), v: vec![0.0; n], t };
        let (options, exact) =
            (Options { rtol: 0.0, atol: 4e-8 * size, ..USUAL }, taylor_exact(&problem));
        options.check_with(options.apply(Solver::new(n, jacobian).unwrap()), &problem, &exact);
        y.iter_mut().zip(exact).for_each(|(y, change)| *y += change);
    }
}

#[test]
fn short_vectors_with_many_outputs_restart_in_time() {
    let n = 400;
    let a = Csr::from_triplets(n, (0..n).flat_map(|i| [(i, i, -400.0), ((i + 1) % n, i, 400.0)]));
    let times = Vec::from_iter((1..=1000).map(|i| f64::from(i) / 1000.0));
    let problem = Problem { a, u: vec![0.0; n], v: noise(n, 2), t: 1.0 };
    let [auto, rt] = METHODS.map(|method| {
        let (mut solver, mut w) =
            (Options { method, ..USUAL }.solver(&problem.a), vec![0.0; 1000 * n]);
        solver.solve_poly(&times, &[], Some(&problem.v), &mut w).unwrap();
        assert!(relative_error(&w[999 * n..], &taylor_exact(&problem)) <= USUAL.rtol);
        solver.report().cycles
    });
    assert_eq!(auto, rt);
}

/// The second pass may leave no residual that does not count as noise.
#[test]
fn a_small_basis_follows_a_decay_by_a_hundred_digits() {
    let a = diagonal((1..=600).map(|i| -230.0 - 16.0 * f64::from(i)));
    let problem = Problem { a, u: vec![0.0; 600], v: vec![1.0; 600], t: 1.0 };
    for method in METHODS {
        Options { method, m: 10, ..USUAL }.check(&problem, &diagonal_exact(&problem));
    }
}
