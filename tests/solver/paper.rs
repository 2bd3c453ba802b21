//! The standard problems at full size: the published method, and the default one.

use crate::reference::reference;
use crate::support::Options;
use crate::sweep::sweep;
use phirt::Method;
use phirt_problems::{Problem, Source, heat, heat_exact, norm, packet, packet_exact};
use phirt_problems::{supg, wall};

/// `limit` is on the residual, and `published` the products in the paper's table.
#[track_caller]
fn check_rt(problem: &Problem<f64>, exact: &[f64], limit: f64, published: u64) {
    let options = Options { atol: problem.t * limit, ..Options::new(Method::Rt, 0.0) };
    let products = options.check(problem, exact);
    assert!(10 * products <= 11 * published, "{products} products");
}

#[track_caller]
fn check_auto(problem: &Problem<f64>, exact: &[f64], (m, rtol): (usize, f64), most: u64) {
    let products = Options { m, ..Options::new(Method::Auto, rtol) }.check(problem, exact);
    assert!(products <= most, "{products} products");
}

#[test]
fn heat_by_rt() {
    let problem = heat(40, Source::Sine);
    check_rt(&problem, &heat_exact(&problem), 1e-6, 33_837);
}

#[test]
fn heat_by_auto() {
    let problem = heat(40, Source::Sine);
    let exact = heat_exact(&problem);
    // 7,500 is a quarter of what restarts take at 1e-6.
    for (settings, most) in sweep([((30, 1e-6), 2800), ((20, 1e-6), 7500), ((30, 1e-10), 7500)]) {
        check_auto(&problem, &exact, settings, most);
    }
}

#[test]
fn wall_by_both() {
    let problem = wall(202, 10.0, 1e-3);
    let exact = reference(&problem);
    check_rt(&problem, &exact, 10.0, 2368);
    check_auto(&problem, &exact, (30, 1e-6), 1100);
    let options = Options::new(Method::Auto, 1e-4);
    assert!(!options.check_with(options.solver(&problem.a), &problem, &exact).0.is_estimate);
    // Half of what restarts take with m = 30.
    check_auto(&problem, &exact, (20, 1e-6), 1900);
}

#[test]
fn supg_by_both() {
    let problem = supg(512, 1.0 / 6400.0);
    let exact = reference(&problem);
    check_rt(&problem, &exact, 1e-8, 160);
    check_auto(&problem, &exact, (30, 1e-6), 150);
}

#[test]
fn packet_through_a_callback_and_stored() {
    let (problem, options) = (packet(256), Options::new(Method::Auto, 1e-6));
    let exact = packet_exact(&problem);
    let by_callback = options.check(&problem, &exact);
    let stored = options.check_with(options.stored(&problem.a), &problem, &exact).0.products;
    assert!(stored <= 1200 && by_callback <= 1200, "{stored} and {by_callback} products");
}

#[test]
fn the_error_follows_the_tolerance() {
    let problem = Problem { t: 2.0, ..heat(16, Source::Sine) };
    let exact = heat_exact(&problem);
    for method in [Method::Auto, Method::Rt] {
        for rtol in [1e-2, 1e-4, 1e-6, 1e-8, 1e-10] {
            let options = Options::new(method, rtol);
            let error = options.check_with(options.solver(&problem.a), &problem, &exact).1;
            assert!(error >= 1e-4 * rtol * norm(&exact), "{options:?}: {error:e}");
        }
    }
}
