//! Inner products with weights. property.rs has the random cases.

use crate::model::{Kind, Random, norm};
use crate::reference::reference;
use crate::support::{METHODS, Options, diagonal, diagonal_exact, noise, tridiagonal};
use crate::trap_problems::wave;
use phirt::{Method, Report, Solver, Status};
use phirt_problems::{Csr, Entry, Problem, packet, packet_exact, stretched, stretched_volumes};
use phirt_problems::{taylor_exact, tiny};
use std::sync::{Barrier, Mutex};

fn weighted_norm<T: Kind>(x: &[T], weights: &[f64]) -> f64 {
    norm(x.iter().zip(weights).map(|(x, weight)| x.lift() * weight.sqrt()))
}

/// Asserts that `w` meets `rtol` in the weighted norm, and that the report speaks of that norm.
#[track_caller]
fn assert_meets<T: Kind>(w: &[T], report: Report, exact: &[T], weights: &[f64], rtol: f64) {
    let difference: Vec<T> = w.iter().zip(exact).map(|(&w, &exact)| w - exact).collect();
    let (error, size) = (weighted_norm(&difference, weights), weighted_norm(exact, weights));
    assert!(error <= rtol * size, "the relative error is {:e}", error / size);
    assert!((report.norm / weighted_norm(w, weights) - 1.0).abs() < 1e-12, "{report:?}");
    assert!(report.error_bound <= rtol * report.norm, "{report:?}");
}

#[track_caller]
fn solve<T: Kind>(solver: &mut Solver<T>, problem: &Problem<T>) -> (Vec<T>, Report) {
    let mut w = problem.v.clone();
    let report = solver.solve(problem.t, Some(&problem.u), Some(&problem.v), &mut w).unwrap();
    (w, report)
}

/// The reports through a callback and from a stored matrix, whose answers have been checked.
#[track_caller]
fn check<T: Kind + Entry>(
    options: Options,
    problem: &Problem<T>,
    weights: &[f64],
    exact: &[T],
) -> [Report; 2] {
    [options.solver(&problem.a), options.stored(&problem.a)].map(|mut solver| {
        solver.set_weights(weights).unwrap();
        let (w, report) = solve(&mut solver, problem);
        assert_meets(&w, report, exact, weights, options.rtol);
        report
    })
}

/// A problem for D⁻¹ w, which the weights D² make the same as that for w.
struct Disguised<T> {
    problem: Problem<T>,
    weights: Vec<f64>,
    exact: Vec<T>,
}

impl<T: Kind + Entry> Disguised<T> {
    /// D is irregular, between 10 to the two powers.
    fn new(Problem { a, u, v, t }: &Problem<T>, exact: &[T], [low, high]: [f64; 2]) -> Self {
        let mut random = Random::new(1);
        let d: Vec<_> = v.iter().map(|_| random.decades(low, high)).collect();
        let scaled = |x: &[T]| x.iter().zip(&d).map(|(&x, d)| x * T::from(1.0 / d)).collect();
        let value = a.triplets().map(|(i, j, a)| a * T::from(d[j] / d[i])).collect();
        let problem = Problem { a: Csr { value, ..a.clone() }, u: scaled(u), v: scaled(v), t: *t };
        Self { problem, weights: d.iter().map(|d| d * d).collect(), exact: scaled(exact) }
    }

    #[track_caller]
    fn check(&self, options: Options) -> [Report; 2] {
        check(options, &self.problem, &self.weights, &self.exact)
    }
}

/// Diffusion along a line, with a source.
fn rod(n: usize) -> (Problem<f64>, Vec<f64>) {
    let problem = Problem { u: noise(n, 1), v: noise(n, 2), t: 25.0, ..tiny(n) };
    let exact = taylor_exact(&problem);
    (problem, exact)
}

#[test]
fn cell_volumes_make_stretched_cheap() {
    let (problem, options) = (stretched(100), Options::new(Method::Auto, 1e-6));
    let (volumes, exact) = (stretched_volumes(100), reference(&problem));
    let [callback, stored] = check(options, &problem, &volumes, &exact);
    // A is dissipative in this norm. Saying so spares a callback the search for growth.
    let mut solver = options.solver(&problem.a);
    solver.set_weights(&volumes).unwrap();
    solver.set_growth_bound(1.0, 0.0).unwrap();
    let (w, stated) = solve(&mut solver, &problem);
    assert_meets(&w, stated, &exact, &volumes, options.rtol);
    let products = [callback, stored, stated].map(|report| report.products);
    println!("stretched takes {products:?} products");
    assert!(products.iter().all(|&products| products <= 800), "{products:?}");
    assert!(stored.is_proven && stated.is_proven);
}

#[test]
fn a_string_in_si_units_succeeds() {
    const SPEED: f64 = 5000.0;
    let (n, trap) = (100, wave(200, SPEED));
    // The stiffness of a spring, and the mass of a point.
    let weights = [vec![(SPEED * (n + 1) as f64).powi(2); n], vec![1.0; n]].concat();
    for method in METHODS {
        let options = Options::new(method, 1e-8);
        let products = check(options, &trap.problem, &weights, &trap.exact).map(|r| r.products);
        println!("the string takes {products:?} products with {method:?}");
        // Without the dense way to fall back on.
        let mut solver = options.solver(&trap.problem.a);
        solver.set_reduction(|_| Ok(())).unwrap();
        solver.set_weights(&weights).unwrap();
        let (w, report) = solve(&mut solver, &trap.problem);
        assert_meets(&w, report, &trap.exact, &weights, options.rtol);
    }
}

#[test]
fn weights_of_any_size_undo_a_change_of_units() {
    // The first two orders go the dense way.
    for n in [3, 25, 1200] {
        let (problem, exact) = rod(n);
        for decades in [[-1.0, 1.0], [-101.0, -100.0], [100.0, 101.0], [-100.0, 100.0]] {
            for method in METHODS {
                let options = Options::new(method, 1e-9);
                let plain = options.check(&problem, &exact);
                let [callback, stored] = Disguised::new(&problem, &exact, decades).check(options);
                assert!(callback.products.max(stored.products) <= plain + plain / 10 + 2);
            }
        }
    }
}

#[test]
fn complex_problems() {
    for side in [4, 40] {
        let (problem, options) = (packet(side), Options::new(Method::Auto, 1e-8));
        let exact = packet_exact(&problem);
        let plain = options.check(&problem, &exact);
        let [callback, stored] = Disguised::new(&problem, &exact, [-30.0, 30.0]).check(options);
        assert!(callback.products.max(stored.products) <= plain + plain / 10 + 2);
    }
}

#[test]
fn the_squares_of_the_entries_may_be_out_of_range() {
    for (n, weight) in [10, 600].into_iter().flat_map(|n| [(n, 1e200), (n, 1e-200)]) {
        let (problem, exact) = rod(n);
        for size in [1e-190, 1e190] {
            let [u, v, exact] = [&problem.u, &problem.v, &exact]
                .map(|x| x.iter().map(|x| x * size).collect::<Vec<_>>());
            let problem = Problem { u, v, ..problem.clone() };
            check(Options::new(Method::Auto, 1e-9), &problem, &vec![weight; n], &exact);
        }
    }
}

#[test]
fn the_tolerance_holds_for_small_entries_of_great_weight() {
    for n in [20, 2000] {
        let is_small = |i: usize| i % 2 == 1;
        let a =
            diagonal((0..n).map(|i| if is_small(i) { -200.0 * i as f64 / n as f64 } else { 0.0 }));
        let v: Vec<_> = (0..n).map(|i| if is_small(i) { 1e-12 } else { 1.0 }).collect();
        let weights: Vec<_> = v.iter().map(|v| 1.0 / (v * v)).collect();
        let problem = Problem { a, u: vec![0.0; n], v, t: 1.0 };
        check(Options::new(Method::Auto, 1e-8), &problem, &weights, &diagonal_exact(&problem));
    }
}

#[test]
fn a_matrix_that_the_weights_leave_lopsided_is_balanced() {
    // In the 2-norm this string needs no balancing.
    let (n, trap) = (300, wave(600, 1.0 / 301.0));
    let weights = [vec![1e-14; n], vec![3.0; n]].concat();
    let options = Options::new(Method::Auto, 1e-7);
    let mut solver = options.stored(&trap.problem.a);
    solver.set_weights(&weights).unwrap();
    let (w, report) = solve(&mut solver, &trap.problem);
    assert_meets(&w, report, &trap.exact, &weights, options.rtol);
}

#[test]
fn a_stored_matrix_follows_changes_of_its_values_and_weights() {
    let ((problem, exact), options) = (rod(600), Options::new(Method::Auto, 1e-8));
    let Disguised { problem, weights, .. } = Disguised::new(&problem, &exact, [-3.0, 3.0]);
    let fresh = |weights: Option<&[f64]>| {
        let mut solver = options.stored(&problem.a);
        weights.inspect(|weights| solver.set_weights(weights).unwrap());
        solve(&mut solver, &problem)
    };
    let (plain, weighted) = (fresh(None), fresh(Some(&weights)));
    assert!(weighted.1.is_proven);

    let mut solver = options.stored(&tridiagonal(600, [1.0, 5.0, 2.0]));
    solver.set_weights(&weights).unwrap();
    solver.matrix_mut().unwrap().set_values(&problem.a.value).unwrap();
    assert_eq!(solve(&mut solver, &problem), weighted);
    solver.clear_weights();
    assert_eq!(solve(&mut solver, &problem), plain);
    solver.set_weights(&weights).unwrap();
    assert_eq!(solve(&mut solver, &problem), weighted);
}

#[test]
fn what_the_entries_prove_in_the_2_norm_is_not_claimed_in_another() {
    let ((problem, exact), options) = (rod(600), Options::new(Method::Auto, 1e-6));
    assert!(solve(&mut options.stored(&problem.a), &problem).1.is_proven);
    let weights: Vec<_> = (0..600).map(|i| if i % 2 == 0 { 1.0 } else { 100.0 }).collect();
    assert!(!check(options, &problem, &weights, &exact)[1].is_proven);
}

#[test]
fn threads() {
    let ((problem, exact), options) = (rod(50_001), Options::new(Method::Auto, 1e-9));
    let Disguised { problem, weights, exact } = Disguised::new(&problem, &exact, [-3.0, 3.0]);
    for mut solver in [options.solver(&problem.a), options.stored(&problem.a)] {
        solver.set_weights(&weights).unwrap();
        solver.set_threads(3).unwrap();
        let (w, report) = solve(&mut solver, &problem);
        assert_meets(&w, report, &exact, &weights, options.rtol);
    }
}

#[test]
fn ranks_of_which_one_is_empty_and_has_no_weights() {
    const N: usize = 1500;
    let (rows, options) = ([0..700, 700..700, 700..N], Options::new(Method::Auto, 1e-8));
    let rates: Vec<_> = (0..N).map(|i| -0.3 * i as f64).collect();
    let whole = Problem { a: diagonal(rates.clone()), u: noise(N, 1), v: noise(N, 2), t: 1.0 };
    let weights: Vec<_> = noise::<f64>(N, 3).iter().map(|x| 1e6f64.powf(*x)).collect();
    let (barrier, shares) = (Barrier::new(3), Mutex::new([const { Vec::new() }; 3]));
    let rank = |rank: usize| {
        let own = |x: &[f64]| x[rows[rank].clone()].to_vec();
        let problem =
            Problem { a: diagonal(own(&rates)), u: own(&whole.u), v: own(&whole.v), t: 1.0 };
        let mut solver = options.solver(&problem.a);
        if !rows[rank].is_empty() {
            solver.set_weights(&own(&weights)).unwrap();
        }
        let sum = |values: &mut [f64]| {
            shares.lock().unwrap()[rank] = values.to_vec();
            barrier.wait();
            let all = shares.lock().unwrap().clone();
            barrier.wait();
            assert!(all.iter().all(|share| share.len() == values.len()));
            (0..values.len()).for_each(|i| values[i] = all.iter().map(|share| share[i]).sum());
            Ok(())
        };
        solver.set_reduction(sum).unwrap();
        solve(&mut solver, &problem)
    };
    let results = std::thread::scope(|scope| {
        [0, 1, 2].map(|index| scope.spawn(move || rank(index))).map(|it| it.join().unwrap())
    });
    assert!(results.iter().all(|result| result.1 == results[0].1));
    let w: Vec<_> = results.iter().flat_map(|result| result.0.clone()).collect();
    assert_meets(&w, results[0].1, &diagonal_exact(&whole), &weights, options.rtol);
}

#[test]
fn bad_weights_are_named_and_change_nothing() {
    let ((problem, _), options) = (rod(50), Options::new(Method::Auto, 1e-8));
    let good: Vec<_> = (1..=50).map(f64::from).collect();
    for mut solver in [options.solver(&problem.a), options.stored(&problem.a)] {
        solver.set_weights(&good).unwrap();
        let before = solve(&mut solver, &problem);
        let mut refused = |weights: &[f64], words: &str| {
            let error = solver.set_weights(weights).unwrap_err();
            assert_eq!(error.status(), Status::InvalidArgument);
            assert!(error.to_string().contains(words), "{error}");
            assert_eq!(solve(&mut solver, &problem), before);
        };
        for bad in [0.0, -0.0, -1.0, f64::NAN, f64::INFINITY] {
            let mut weights = vec![1.0; 50];
            weights[37] = bad;
            refused(&weights, "entry 37");
        }
        refused(&good[1..], "49 weights for 50");
        refused(&[], "0 weights for 50");
    }
}
