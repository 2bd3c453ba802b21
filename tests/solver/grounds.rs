//! What a success rests on: a stated bound, the entries of a stored matrix, or only products.

use crate::support::{METHODS, Options, noise, tridiagonal};
use crate::trap::{Attempt, FORMS, Form, Trap};
use crate::trap_problems::*;
use phirt::{Method, Status};
use phirt_problems::{Csr, Problem, norm, relative_error, taylor_exact, tiny};
use std::f64::consts::PI;

const USUAL: Options = Options { method: Method::Auto, m: 30, rtol: 1e-6, atol: 0.0 };

fn attempt(trap: &Trap, form: Form, options: Options, bound: Option<(f64, f64)>) -> Attempt {
    let mut solver = trap.solver(form, options);
    if let Some((factor, rate)) = bound {
        solver.set_growth_bound(factor, rate).unwrap();
    }
    trap.attempt(solver, options, 30_000)
}

/// Whether the error is proven, and whether it is called an estimate.
#[track_caller]
fn grounds(attempt: &Attempt) -> (bool, bool) {
    assert!(attempt.is_right(), "{attempt}");
    (attempt.report.is_proven, attempt.report.is_estimate)
}

fn spreading(stencil: [f64; 3]) -> Trap {
    Trap::positive(tridiagonal(1000, stencil), vec![0.0; 1000], indicator(1000, 400..500))
}

#[test]
fn entries_and_a_stated_bound_are_proof_and_spare_the_search() {
    let trap = spreading([300.0, -500.0, 200.0]);
    for options in METHODS.map(|method| Options { method, ..USUAL }) {
        let searched = attempt(&trap, Form::Callback, options, None);
        assert_eq!(grounds(&searched), (false, false));
        for (form, bound) in [(Form::Stored, None), (Form::Callback, Some((1.0, 0.0)))] {
            let proven = attempt(&trap, form, options, bound);
            assert_eq!(grounds(&proven), (true, false));
            assert!(proven.report.products < searched.report.products, "{proven}; {searched}");
        }
        let withdrawn = attempt(&trap, Form::Callback, options, Some((f64::INFINITY, 0.0)));
        assert_eq!(withdrawn.report, searched.report);
    }
}

#[test]
fn growth_is_an_estimate_unless_it_is_bounded() {
    let trap = spreading([300.0, -595.0, 300.0]);
    for form in FORMS {
        assert_eq!(grounds(&attempt(&trap, form, USUAL, None)), (false, true));
        assert_eq!(grounds(&attempt(&trap, form, USUAL, Some((1.0, 5.0)))), (true, false));
    }
}

#[test]
fn a_bound_that_the_products_refute_is_dropped() {
    let trap = spreading([300.0, -580.0, 300.0]);
    assert_eq!(grounds(&attempt(&trap, Form::Callback, USUAL, Some((1.0, 0.0)))), (false, true));
}

#[test]
fn a_stated_bound_covers_growth_that_v_hides() {
    for (trap, rate) in [(hidden_mode(2000, 20.0, 1e-9, 1.0), 20.0), (far_growth(1000), 100.0)] {
        for options in METHODS.map(|method| Options::new(method, 1e-3)) {
            let it = attempt(&trap, Form::Callback, options, Some((1.0, rate)));
            assert!(it.is_right() || rate > 20.0 && it.is_flagged(), "{rate}, {options:?}: {it}");
        }
    }
}

#[test]
fn a_bound_takes_no_credit_for_decay_that_was_not_confirmed() {
    // Rounding leaves v a share of the slowest mode, which outlasts the one that v stands for.
    let (n, hop) = (200, 2000.0);
    let v: Vec<f64> = (1..=n).map(|i| (6.0 * PI * i as f64 / (n + 1) as f64).sin()).collect();
    let (a, mut w) = (tridiagonal(n, [hop, -2.0 * hop, hop]), vec![0.0; n]);
    let report = Options::new(Method::Rt, 1e-3).solver(&a).solve(1.0, None, Some(&v), &mut w);
    assert!(report.unwrap().error_bound >= f64::EPSILON * norm(&v));
}

#[test]
fn a_bad_bound_is_refused() {
    let trap = spreading([1.0, -2.0, 1.0]);
    let mut solver = trap.solver(Form::Callback, USUAL);
    for (factor, rate) in [(0.5, 0.0), (f64::NAN, 0.0), (1.0, f64::NAN), (1.0, f64::INFINITY)] {
        let error = solver.set_growth_bound(factor, rate).unwrap_err();
        assert_eq!(error.status(), Status::InvalidArgument);
    }
    assert_eq!(grounds(&trap.attempt(solver, USUAL, 1000)), (false, false));
}

#[test]
fn trust_costs_a_small_call_two_products() {
    let problem = tiny(100);
    assert!(USUAL.check(&problem, &taylor_exact(&problem)) <= 12 + 2);
}

#[test]
fn a_balanced_matrix_serves_several_times_and_new_values() {
    let lengths = [0.0, 0.2, 0.9, 1.7];
    let mut solver = USUAL.stored(&string(100, 1.0, 1.0, 3.0).problem.a);
    for speed in [3e8, 0.01, 340.0] {
        let traps = lengths.map(|length| string(100, speed, length, 3.0));
        let (problem, mut w) = (&traps[0].problem, vec![0.0; 4 * 200]);
        solver.matrix_mut().unwrap().set_values(&problem.a.value).unwrap();
        let times = lengths.map(|length| length / speed);
        solver.solve_poly(&times, &problem.u, Some(&problem.v), &mut w).unwrap();
        assert_eq!(w[..200], problem.v);
        for (w, trap) in w.chunks(200).zip(&traps).skip(1) {
            assert!(relative_error(w, &trap.exact) <= USUAL.rtol, "speed {speed}");
        }
    }
}

#[test]
fn balancing_undoes_any_units_of_the_fields() {
    // Two fields that diffuse and turn into each other, the second in another unit.
    let coupled = |unit: f64| {
        let rod = tridiagonal(500, [40.0, -80.0, 40.0]);
        let rods = rod.triplets().flat_map(|(i, j, a)| [(i, j, a), (500 + i, 500 + j, 0.5 * a)]);
        let turns = (0..500).flat_map(|i| [(i, 500 + i, 9.0 / unit), (500 + i, i, -9.0 * unit)]);
        Csr::from_triplets(1000, rods.chain(turns))
    };
    let plain = Problem { a: coupled(1.0), u: noise(1000, 1), v: noise(1000, 2), t: 1.0 };
    let exact = taylor_exact(&plain);
    let base = USUAL.check_with(USUAL.stored(&plain.a), &plain, &exact).0.products;
    for unit in [1e-12, 1e-5, 1e5, 1e12] {
        let convert = |x: &[f64]| [&x[..500], &scaled(&x[500..], unit)].concat();
        let (a, u, v) = (coupled(unit), convert(&plain.u), convert(&plain.v));
        let problem = Problem { a, u, v, t: 1.0 };
        let report = USUAL.check_with(USUAL.stored(&problem.a), &problem, &convert(&exact)).0;
        assert!(2 * report.products <= 3 * base, "unit {unit}: {report:?} against {base}");
    }
}
