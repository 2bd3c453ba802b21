//! Small systems, which go the dense way: every entry has its digits, and the report is honest.

use crate::exact::{self, narrow, widen};
use crate::model::{Kind, Random, distance, norm};
use crate::support::{Options, diagonal, diagonal_exact, noise, tridiagonal};
use phirt::{Complex64, Method, Report, Solver, Status};
use phirt_problems::{Csr, Entry, Problem, taylor_exact};
use std::cell::RefCell;
use std::f64::consts::{LN_2, PI};
use std::ops::ControlFlow;

fn auto(rtol: f64) -> Options {
    Options::new(Method::Auto, rtol)
}

fn matrix<const N: usize>(rows: [[f64; N]; N]) -> Csr<f64> {
    Csr::from_triplets(N, (0..N * N).map(|k| (k / N, k % N, rows[k / N][k % N])))
}

fn unit(n: usize, k: usize) -> Vec<f64> {
    (0..n).map(|i| f64::from(i == k)).collect()
}

fn lifted<T: Kind>(x: &[T]) -> Vec<Complex64> {
    x.iter().map(|x| x.lift()).collect()
}

fn status(outcome: Result<Report, phirt::Error>) -> Status {
    outcome.map_or_else(|error| error.status(), |_| Status::Success)
}

/// In double-double arithmetic. `u` holds its columns one after the other.
fn reference<T: Kind + Entry>(a: &Csr<T>, t: Complex64, u: &[T], v: &[T]) -> Vec<Complex64> {
    let mut rows = vec![vec![Complex64::ZERO; v.len()]; v.len()];
    a.triplets().for_each(|(i, j, a)| rows[i][j] += a.lift());
    let [u, v] = [u, v].map(|x| Vec::from_iter(x.iter().map(|x| widen(x.lift()))));
    let u: Vec<_> = u.chunks(v.len()).collect();
    exact::solution(&rows, widen(t), &u, &v).into_iter().map(narrow).collect()
}

/// Through a callback and a stored matrix: success, twelve digits in each entry, an honest bound.
#[track_caller]
fn check_entries(a: &Csr<f64>, v: &[f64], t: f64, exact: &[f64]) {
    let options = Options { m: (v.len() - 1).max(30), ..auto(1e-8) };
    for mut solver in [options.solver(a), options.stored(a)] {
        let mut w = v.to_vec();
        let report = solver.solve(t, None, Some(v), &mut w).unwrap();
        for (i, (w, exact)) in w.iter().zip(exact).enumerate() {
            assert!((w - exact).abs() <= 1e-12 * exact.abs(), "entry {i}: {w:e}, not {exact:e}");
        }
        assert!(distance(&w, &lifted(exact)) <= report.error_bound, "{report:?}");
        assert!(report.products <= v.len() as u64 + 1);
    }
}

#[test]
fn the_thorium_series_in_any_order() {
    // By mpmath, with 120 digits.
    const EXACT: [f64; 12] = [
        0.951862850755908,
        3.8955241239049096e-10,
        4.753042558108183e-14,
        1.29507546369916e-10,
        6.788735908314232e-13,
        1.1936276705824711e-16,
        3.1128779178859407e-19,
        8.223150052876785e-14,
        7.799369293572892e-15,
        4.111991508035715e-25,
        1.4133515967808638e-16,
        0.048137148724215255,
    ];
    let (year, day, hour) = (365.25 * 86400.0, 86400.0, 3600.0);
    let long = [1.405e10 * year, 5.75 * year, 6.15 * hour, 1.9116 * year, 3.66 * day, 55.6];
    let short = [0.145, 10.64 * hour, 60.55 * 60.0, 2.99e-7, 3.053 * 60.0, f64::INFINITY];
    let half_life = [long, short].concat();
    let branches = [(9, 8, 0.6406), (10, 8, 0.3594), (11, 9, 1.0), (11, 10, 1.0)];
    let flows =
        (0..8).map(|j| (j + 1, j, 1.0)).chain(branches).chain((0..12).map(|j| (j, j, -1.0)));
    let mut place: Vec<usize> = (0..12).collect();
    let mut random = Random::new(1);
    for _ in 0..20 {
        let rates =
            flows.clone().map(|(i, j, share)| (place[i], place[j], share * LN_2 / half_life[j]));
        let mut exact = [0.0; 12];
        (0..12).for_each(|i| exact[place[i]] = EXACT[i]);
        check_entries(&Csr::from_triplets(12, rates), &unit(12, place[0]), 1e9 * year, &exact);
        (1..12).for_each(|i| place.swap(i, random.below(i + 1)));
    }
}

#[test]
fn a_chain_of_births_has_its_far_entries() {
    for (n, t) in [(6, 0.01f64), (20, 0.005), (31, 1e-6), (31, 3.0), (120, 0.7), (120, 200.0)] {
        let exact: Vec<_> =
            (0..n).map(|k| (1..=k).fold((-t).exp(), |p, i| p * t / i as f64)).collect();
        check_entries(&tridiagonal(n, [1.0, -1.0, 0.0]), &unit(n, 0), t, &exact);
    }
    let a = Csr::from_triplets(6, (0..5).flat_map(|j| [(j, j, -1.0), (j + 1, j, 1.0)]));
    let mut w = [0.0; 6];
    auto(1e-8).solver(&a).solve(0.01, None, Some(&unit(6, 0)), &mut w).unwrap();
    assert!((w[5] / 8.264185642e-13 - 1.0).abs() < 1e-9);
    let ladder = Csr::from_triplets(100, (1..100).map(|k| (k, k - 1, k as f64)));
    check_entries(&ladder, &unit(100, 0), 1.0, &[1.0; 100]);
}

#[test]
fn rare_states() {
    let moves = (1..4).flat_map(|i| [(i, i - 1, 10.0), (i - 1, i, 1e-5)]);
    let a = Csr::from_triplets(4, moves.flat_map(|(i, j, rate)| [(i, j, rate), (i, i, -rate)]));
    let mut w = [0.0; 4];
    auto(1e-8).solver(&a).solve(10.0, None, Some(&unit(4, 3)), &mut w).unwrap();
    assert!(w.iter().all(|w| (w / 9.99999e-19 - 1.0).abs() < 1e-9), "{w:?}");

    let (share, rest) = (1e-12 / (1.0 + 1e-12), (-50.0f64).exp());
    check_entries(
        &matrix([[-1e-12, 1e-12], [1.0, -1.0]]),
        &[0.0, 1.0],
        50.0,
        &[share, share + rest],
    );
}

#[test]
fn stiffness_growth_decay_and_bad_scaling() {
    let e = f64::exp;
    check_entries(&diagonal([-1e16, -1.0]), &[1.0, 1.0], 1.0, &[0.0, e(-1.0)]);
    check_entries(&diagonal([1.0]), &[1.0], 170.0, &[e(170.0)]);
    check_entries(&diagonal([1.0]), &[1e-300], 1000.0, &[1e-300 * e(500.0) * e(500.0)]);
    check_entries(&diagonal([1.0]), &[1e300], -1000.0, &[1e300 * e(-500.0) * e(-500.0)]);
    check_entries(&matrix([[0.0, 1e8], [0.0, 0.0]]), &[0.0, 1.0], 1.0, &[1e8, 1.0]);
    check_entries(
        &matrix([[-1.0, 0.0], [1.0, -1.0]]),
        &[1.0, 0.0],
        34.0,
        &[e(-34.0), 34.0 * e(-34.0)],
    );
    for rate in [1e6, 1e16, 1e38] {
        let (columns, rows) = (
            [[-rate, 2.0 * rate], [rate, -2.0 * rate]],
            [[-rate, rate], [2.0 * rate, -2.0 * rate]],
        );
        check_entries(&matrix(columns), &[1.0, 0.0], 1.0, &[2.0 / 3.0, 1.0 / 3.0]);
        check_entries(&matrix(rows), &[1.0, 0.0], 1.0, &[2.0 / 3.0; 2]);
    }
}

#[test]
fn a_string_in_any_units() {
    for (n, speed) in [(15, 1.0), (15, 340.0), (15, 3e8), (100, 5000.0)] {
        let (c, h) = (speed * (n + 1) as f64, PI / (n + 1) as f64);
        let forces = tridiagonal(n, [c * c, -2.0 * c * c, c * c]);
        let entries =
            forces.triplets().map(|(i, j, a)| (n + i, j, a)).chain((0..n).map(|i| (i, n + i, 1.0)));
        let (t, mut v, mut exact) = (1.7 / speed, vec![0.0; 2 * n], vec![0.0; 2 * n]);
        for k in (1..=n).map(|k| k as f64) {
            let frequency = 2.0 * c * (k * h / 2.0).sin();
            for i in 0..n {
                let shape = (k * h * (i + 1) as f64).sin() / k.powi(3);
                v[i] += shape;
                exact[i] += shape * (frequency * t).cos();
                exact[n + i] -= shape * frequency * (frequency * t).sin();
            }
        }
        let problem = Problem { a: Csr::from_triplets(2 * n, entries), u: vec![0.0; 2 * n], v, t };
        auto(1e-8).check(&problem, &exact);
    }
}

#[test]
fn what_v_never_reaches_does_no_harm() {
    let a = matrix([[-1.0, 7.0, 0.0], [0.0, 1e6, 1.0], [0.0, 1.0, 1e300]]);
    check_entries(&a, &[1.0, 0.0, 0.0], 1.0, &[(-1.0f64).exp(), 0.0, 0.0]);
    // The even sector grows by e²⁰⁰⁰, and the odd one decays.
    let a = matrix([[999.5, 3.0, 1000.5], [3.0, 5.0, 3.0], [1000.5, 3.0, 999.5]]);
    check_entries(&a, &[1.0, 0.0, -1.0], 1.0, &[(-1.0f64).exp(), 0.0, -(-1.0f64).exp()]);
}

#[test]
fn symmetry_stays_exact() {
    let (a, x) = (tridiagonal(21, [1.1, -2.3, 1.1]), noise::<f64>(21, 1));
    for sign in [1.0, -1.0] {
        let v: Vec<_> = (0..21).map(|i| x[i] + sign * x[20 - i]).collect();
        let mut w = v.clone();
        let report = auto(1e-12).solver(&a).solve(3.0, Some(&v), Some(&v), &mut w).unwrap();
        assert!((0..21).all(|i| w[i] == sign * w[20 - i]));
        assert!(distance(&w, &reference(&a, 3.0.into(), &v, &v)) <= report.error_bound);
    }
}

#[test]
fn polynomial_forcing_at_many_complex_times() {
    let (n, entries) = (7, noise::<Complex64>(49, 1));
    let a = Csr::from_triplets(n, (0..49).map(|k| (k / n, k % n, entries[k])));
    let (u, v) = (noise::<Complex64>(3 * n, 2), noise(n, 3));
    let even = Vec::from_iter((0..60).map(|k| 0.3 + 0.1 * f64::from(k)));
    let nearly_even =
        Vec::from_iter((1..30).map(|k| 0.1 * f64::from(k) + 1e-10 * f64::from(k % 3)));
    for times in [even, nearly_even, vec![0.0, -1e-9, -0.5, -0.5, -4.0]] {
        let (direction, mut w) =
            (Complex64::new(0.6, -0.9), vec![Complex64::ZERO; n * times.len()]);
        let report =
            auto(1e-12).solver(&a).solve_along(direction, &times, &u, Some(&v), &mut w).unwrap();
        assert_eq!((report.outputs, report.products), (times.len(), n as u64 + 1));
        for (w, &t) in w.chunks(n).zip(&times) {
            let exact = reference(&a, direction * t, &u, &v);
            assert!(distance(w, &exact) <= 1e-12 * norm(exact.iter().copied()), "t = {t}");
        }
    }
}

#[test]
fn the_bound_is_never_below_the_error() {
    for seed in 0..1500 {
        let mut random = Random::new(seed);
        let (n, size) = (1 + random.below(6), random.decades(-1.0, 6.0));
        let (sign, coupling) = (random.pick(&[1.0, -1.0]), random.decades(-2.0, 1.0));
        // Rates of exchange, or a rotation with damping, and a coupling in one direction.
        let mut entries = Vec::new();
        for (i, j) in (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let rate = size * random.decades(-3.0, 0.0);
            let loss = if sign > 0.0 { -rate } else { -random.uniform() };
            entries.extend([(i, j, rate), (j, i, sign * rate), (i, i, loss), (j, j, loss)]);
            entries.push((i, j, coupling * random.between(-1.0, 1.0)));
        }
        let a = Csr::from_triplets(n, entries);
        let (v, rtol) = (noise::<f64>(n, seed), random.decades(-16.0, -6.0));
        let (mut solver, mut w) = (auto(rtol).stored(&a), v.clone());
        let outcome = status(solver.solve(1.0, None, Some(&v), &mut w));
        let (report, error) = (solver.report(), distance(&w, &reference(&a, 1.0.into(), &[], &v)));
        assert!(
            outcome.is_usable() && error <= report.error_bound,
            "seed {seed}: {error:e}, {report:?}"
        );
        assert!(
            outcome == Status::Success || rtol < 1e-13 * size.max(10.0),
            "seed {seed}: {report:?}"
        );
    }
}

#[test]
fn lost_digits_are_reported() {
    let solve = |a: &Csr<f64>, v: [f64; 2], t, rtol| {
        status(auto(rtol).solver(a).solve(t, None, Some(&v), &mut [0.0; 2]))
    };
    let rotation = matrix([[0.0, 1.0], [-1.0, 0.0]]);
    assert_eq!(solve(&rotation, [1.0, 0.0], 1.0, 1e-17), Status::RoundingFloor);
    for power in 12..120 {
        let outcome = solve(&rotation, [1.0, 0.0], 1.37 * 10f64.powi(power), 1e-6);
        assert!(
            matches!(outcome, Status::RoundingFloor | Status::Inaccurate),
            "{power}: {outcome:?}"
        );
    }
    // v is the mode that decays, and rounding errors start the other.
    for t in (200..260).map(f64::from) {
        assert_ne!(solve(&matrix([[1.0, 1.0], [2.0, 0.0]]), [1.0, -2.0], t, 1e-6), Status::Success);
    }
    assert_eq!(solve(&diagonal([1.0, 2.0]), [1.0, 1.0], 400.0, 1e-6), Status::Overflow);
}

#[test]
fn the_noise_of_a_callback_enters_the_bound() {
    let problem =
        Problem { a: tridiagonal(20, [1.4, -2.1, 0.6]), u: noise(20, 1), v: noise(20, 2), t: 3.0 };
    let (exact, point) = (lifted(&taylor_exact(&problem)), noise::<f64>(20, 3));
    let single = |x: &[f64], y: &mut [f64]| {
        problem.a.apply(x, y);
        y.iter_mut().for_each(|y| *y = f64::from(*y as f32));
    };
    let difference = |x: &[f64], y: &mut [f64]| {
        let (moved, mut base) =
            (Vec::from_iter((0..20).map(|i| point[i] + 1e-8 * x[i])), [0.0; 20]);
        problem.a.apply(&point, &mut base);
        problem.a.apply(&moved, y);
        y.iter_mut().zip(base).for_each(|(y, base)| *y = (*y - base) / 1e-8);
    };
    for product in [&single as &dyn Fn(&[f64], &mut [f64]), &difference] {
        for (rtol, expected) in [(1e-5, Status::Success), (1e-10, Status::RoundingFloor)] {
            let callback = |x: &[f64], y: &mut [f64]| {
                product(x, y);
                Ok(())
            };
            let (mut solver, mut w) =
                (auto(rtol).apply(Solver::new(20, callback).unwrap()), [0.0; 20]);
            assert_eq!(
                status(solver.solve(3.0, Some(&problem.u), Some(&problem.v), &mut w)),
                expected
            );
            assert!(distance(&w, &exact) <= solver.report().error_bound);
        }
    }
}

#[test]
fn failures_and_limits() {
    let (a, v, mut w) = (tridiagonal(40, [1.0, -2.0, 0.5]), noise::<f64>(40, 1), [0.0; 40]);
    let options = Options { m: 40, ..auto(1e-8) };
    let mut solve = |solver: &mut Solver<f64>, t, v: &[f64]| {
        (status(solver.solve(t, None, Some(v), &mut w)), w)
    };
    for (answer, expected) in [(Err(7), Status::CallbackFailed), (Ok(()), Status::NotFinite)] {
        let bad = move |_: &[f64], y: &mut [f64]| {
            y.fill(f64::NAN);
            answer
        };
        assert_eq!(solve(&mut options.apply(Solver::new(40, bad).unwrap()), 1.0, &v).0, expected);
    }
    let mut solver = options.solver(&a);
    assert_eq!(solve(&mut solver, 1.0, &[f64::INFINITY; 40]).0, Status::NotFinite);
    assert_eq!(solve(&mut solver, 0.0, &v).1[..], v);
    solver.set_monitor(|_| ControlFlow::Break(()));
    let (outcome, held) = solve(&mut solver, 1.0, &v);
    assert_eq!(
        (outcome, &held[..], solver.report().time_reached),
        (Status::Cancelled, &v[..], 0.0)
    );
    solver.clear_monitor();
    solver.set_max_products(10).unwrap();
    assert_eq!(solve(&mut solver, 100.0, &v).0, Status::WorkLimit);
    assert!(solver.report().products <= 10);
}

#[test]
fn a_long_time_on_a_ring_takes_few_products() {
    let hops = (0..70)
        .flat_map(|i| [(i, (i + 1) % 70, 1.0), ((i + 1) % 70, i, 1.0), (i, i, (i as f64).cos())]);
    let a = Csr::from_triplets(70, hops.map(|(i, j, h)| (i, j, Complex64::new(0.0, -h))));
    let (v, fractions) = (lifted(&unit(70, 0)), RefCell::new(Vec::new()));
    let (mut solver, mut w) = (auto(1e-8).solver(&a), v.clone());
    solver.set_monitor(|progress| {
        fractions.borrow_mut().push(progress.fraction_done);
        ControlFlow::Continue(())
    });
    let report = solver.solve(1e6, None, Some(&v), &mut w).unwrap();
    assert!((w[0] - Complex64::new(0.00867702, 0.18710200)).norm() < 1e-8, "{}", w[0]);
    assert!(report.products < 2100, "{report:?}");
    assert!(fractions.borrow().is_sorted() && fractions.borrow().last() == Some(&1.0));
}

#[test]
fn a_warning_of_the_krylov_method_is_not_the_end() {
    let a = diagonal((0..60).map(|i| -(2f64.powi(i))));
    let problem = Problem { a, u: vec![0.0; 60], v: vec![1.0; 60], t: 1.0 };
    auto(1e-12).check(&problem, &diagonal_exact(&problem));
}
