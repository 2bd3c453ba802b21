//! A request that is a little harder takes few more products.

use crate::model::Random;
use crate::support::{Options, noise};
use crate::tally::{self, Outcome};
use phirt::{Method, Report, Status};
use phirt_problems::{Problem, Request, Source, norm, relative_error};
use phirt_problems::{cooling, cylinder, enzyme, heat, held, heston, membrane, stretched};
use phirt_problems::{drift, insulated, ramped, sampled, series, supg, toggle, wall};

const JUMP: &str = "a jump";

/// Through a callback.
fn solve(request: &Request, options: Options) -> (Status, Report, Vec<f64>) {
    let Problem { a, v, .. } = &request.problem;
    let (mut solver, mut w) = (options.solver(a), v.repeat(request.count));
    solver.set_max_products(300_000).unwrap();
    let outcome = solver.solve_poly(&request.times(), &request.terms(), Some(v), &mut w);
    let status = outcome.map_or_else(|error| error.status(), |_| Status::Success);
    (status, solver.report(), w.split_off(w.len() - v.len()))
}

/// Those of a success whose last w has this norm, by Talbot's contour.
fn products(request: &Request, exact: f64) -> u64 {
    let (status, report, w) = solve(request, Options::new(Method::Auto, 1e-8));
    assert!(status == Status::Success && (norm(&w) / exact - 1.0).abs() <= 1e-8, "{report:?}");
    report.products
}

#[test]
fn a_longer_time_near_the_rounding_floor() {
    assert!(
        products(&insulated(0.1), 15.651379402) <= 2 * products(&insulated(0.05), 16.8391786732)
    );
}

#[test]
fn more_times() {
    assert!(products(&sampled(265), 15.0102247247) <= 2 * products(&sampled(264), 15.0102247247));
    assert!(products(&ramped(20), 19.0592469896) <= 2 * products(&ramped(1), 19.0592469896));
}

#[test]
fn more_terms() {
    let [six, seven, twelve] = [6, 7, 12].map(|terms| {
        let solve = |method, rtol| solve(&series(terms), Options::new(method, rtol));
        // Restarts in time give each term a basis of its own.
        let ((status, report, w), exact) = (solve(Method::Auto, 1e-8), solve(Method::Rt, 1e-10));
        assert!(status == Status::Success && relative_error(&w, &exact.2) <= 1e-8);
        report.products
    });
    assert!(seven.max(twelve) <= 2 * six);
}

/// The solution decays a thousandfold, and the model of rounding gives errors no credit for that. So
/// long cycles miss the tolerance by their estimates, and restarts in time take 30 times as many.
#[test]
fn known_a_drift_that_decays_to_the_rounding_floor_falls_back_on_restarts() {
    assert!(products(&drift(0.1), 0.03423237038) <= 40 * products(&drift(0.09), 0.09656233698));
}

/// The search for hidden growth takes up to as many products again. A bound spares it.
#[test]
fn known_a_steady_state_is_followed_by_a_long_search() {
    let request = Request::new(Problem { t: 500.0, ..series(1).problem }, 1);
    let (status, report, _) = solve(&request, Options::new(Method::Auto, 1e-8));
    assert!(status == Status::Success && report.products - report.check_products <= 270);
    assert!(2 * report.check_products <= report.products);
}

fn kind(random: &mut Random) -> (&'static str, Problem<f64>) {
    match random.below(11) {
        0 => ("heat", Problem { t: 30.0, ..heat(12, Source::Sine) }),
        1 => ("wall", wall(42, 10.0, 1e-3)),
        2 => ("supg", supg(40, 1.0 / 100.0)),
        3 => ("stretched", stretched(40)),
        4 => ("cylinder", cylinder(40)),
        5 => ("held", held(40)),
        6 => ("toggle", toggle(40)),
        7 => ("enzyme", enzyme(80, 20)),
        8 => ("heston", heston(56, 28)),
        9 => ("membrane", membrane(28)),
        _ => ("cooling", cooling(40)),
    }
}

/// Four small steps in one of the time, the tolerance, m, the times and the terms.
fn walk(random: &mut Random) -> Outcome {
    let (family, problem) = kind(random);
    let (mut t, rtol) = (problem.t * random.decades(-1.0, 0.5), random.decades(-9.0, -4.0));
    let mut options =
        Options { m: random.pick(&[10, 20, 30, 30]), ..Options::new(Method::Auto, rtol) };
    let mut count = if random.chance(0.5) { 1 } else { random.decades(0.0, 2.0) as usize };
    let mut terms = if random.chance(0.6) { 0 } else { random.below(5) };
    let (axis, n) = (random.below(5), problem.v.len());
    let mut description =
        format!("axis {axis}, t {t:e}, {count} times, {terms} terms, {options:?}:");
    let (mut counts, mut status) = (Vec::new(), Status::Success);
    for _ in 0..5 {
        // Each term is about as large as the inputs.
        let size = (norm(&problem.v) / t).max(norm(&problem.u)) / (n as f64).sqrt();
        let entries = (0..).zip(noise::<f64>(terms * n, 1));
        let further_terms = entries.map(|(i, x)| x * size / t.powi(1 + i / n as i32)).collect();
        let request = Request { problem: Problem { t, ..problem.clone() }, count, further_terms };
        let (own, report, _) = solve(&request, options);
        counts.push(report.products);
        status = if own == Status::Success { status } else { own };
        match axis {
            0 => t *= 1.3,
            1 => options.rtol /= 2.5,
            2 => options.m += 1 + options.m / 8,
            3 => count += 1 + count / 3,
            _ => terms += 1,
        }
    }
    description += &format!(" {counts:?}");
    let jumps = counts.windows(2).any(|pair| pair[0].max(pair[1]) > 3 * pair[0].min(pair[1]));
    Outcome {
        family: family.into(),
        status,
        miss: 0.0,
        is_ordinary: false,
        flaw: jumps.then_some(JUMP),
        is_beyond_reach: false,
        products: counts.iter().sum(),
        description,
    }
}

#[test]
fn random_walks_have_no_jump_of_three_times() {
    tally::check(32, &[], walk);
}

/// One walk in ten or twenty has one, most often with a further term or another m.
#[test]
fn known_some_walks_do_jump() {
    tally::known(JUMP, &[33, 39], walk);
}
