//! A further pass, or a search, that is stopped cannot lose the answer, nor vouch for it.

use crate::driver::{Carrier, Driver, on};
use crate::support::{METHODS, Options, diagonal, diagonal_exact, noise, tridiagonal};
use crate::trap::{Attempt, Trap};
use crate::trap_problems::{block, indicator, wave};
use phirt::{Method, Progress, Status};
use phirt_problems::{Problem, relative_error};
use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;

const CARRIERS: [Carrier; 3] = [Carrier::Arrays, Carrier::Bare, Carrier::Full];
const NO_LIMIT: u64 = 1_000_000;

fn attempt(
    trap: &Trap,
    (carrier, options): (Carrier, Options),
    limit: u64,
    mut cancels: impl FnMut(&Progress) -> bool,
) -> Attempt {
    let mut driver = Driver::new(carrier, trap.order(), trap.problem.a.callback());
    options.drive(&mut driver);
    on!(driver.set_monitor(move |progress| match cancels(progress) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    }));
    trap.attempt(driver, options, limit)
}

/// The products at each call of the monitor from the first at the last time on, and the result.
fn calls_at_the_end(trap: &Trap, way: (Carrier, Options)) -> (Vec<u64>, Attempt) {
    let calls = RefCell::new(Vec::new());
    let whole = attempt(trap, way, NO_LIMIT, |progress| {
        let has_arrived = progress.time_reached == trap.problem.t;
        assert!(has_arrived || calls.borrow().is_empty(), "the time reached has fallen");
        calls.borrow_mut().extend(has_arrived.then_some(progress.products));
        false
    });
    (calls.take(), whole)
}

/// Asserts that w holds at the last time, and is as good as the first pass made it.
#[track_caller]
fn check_kept(trap: &Trap, it: &Attempt) {
    assert_eq!((it.report.time_reached, it.report.outputs), (trap.problem.t, 1), "{it}");
    assert!(it.is_right() || it.is_flagged(), "{it}");
    assert!(it.miss <= 1.0 && it.is_within_bound, "{it}");
}

fn ways() -> impl Iterator<Item = (Carrier, Options)> {
    CARRIERS.into_iter().flat_map(|it| METHODS.map(|method| (it, Options::new(method, 1e-6))))
}

#[test]
fn cancelling_after_the_last_time_keeps_the_answer() {
    let trap = wave(400, 340.0);
    for way in ways() {
        let (calls, whole) = calls_at_the_end(&trap, way);
        assert!(whole.is_right() && 2 * whole.report.products > 3 * calls[0], "{way:?}: {whole}");
        for &products in calls.iter().step_by(calls.len().div_ceil(8)) {
            let it = attempt(&trap, way, NO_LIMIT, |progress| progress.products >= products);
            check_kept(&trap, &it);
            assert!(matches!(it.status, Status::Success | Status::Cancelled), "{it}");
            assert!(it.report.products <= products + 40, "{it}");
        }
    }
}

#[test]
fn a_limit_that_is_too_near_for_another_pass_keeps_the_answer() {
    let trap = wave(400, 340.0);
    for way in ways() {
        let (calls, whole) = calls_at_the_end(&trap, way);
        let (first, last) = (calls[0] + calls[0] / 10, whole.report.products);
        for limit in (first..last).step_by((last - first) as usize / 8).chain([last - 1]) {
            let it = attempt(&trap, way, limit, |_| false);
            check_kept(&trap, &it);
            assert!(it.report.products <= limit, "{it}");
        }
    }
}

#[test]
fn a_retry_with_no_room_for_a_copy_runs_to_its_end() {
    let a = diagonal((0..2000).map(|i| -1e5 * (f64::from(i) / 2000.0).powi(2)));
    let (u, v) = (vec![0.0; 2000], noise::<f64>(2000, 1));
    let times = Vec::from_iter((1..=30).map(|i| 0.5 + f64::from(i) / 60.0));
    let (calls, mut w) = (Cell::new(0), v.repeat(times.len()));
    let mut driver = Driver::new(Carrier::Full, 2000, a.callback());
    Options::new(Method::Auto, 1e-11).drive(&mut driver);
    on!(driver.set_monitor(|progress| {
        calls.set(calls.get() + u32::from(progress.time_reached == 1.0));
        if calls.get() > 1 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }));
    let report = driver.solve_along(1.0, &times, &[], Some(&v), &mut w).unwrap();
    assert!(calls.get() == 2 && report.is_estimate);
    for (w, &t) in w.chunks(2000).zip(&times) {
        let exact = diagonal_exact(&Problem { a: a.clone(), u: u.clone(), v: v.clone(), t });
        assert!(relative_error(w, &exact) <= 1e-11);
    }
}

#[test]
fn a_search_that_is_cut_short_leaves_an_estimate() {
    let a = tridiagonal(1000, [3e4, -6e4, 3e4]);
    let trap = Trap::positive(a, vec![0.0; 1000], indicator(1000, 400..500));
    let way = (Carrier::Arrays, Options::new(Method::Rt, 1e-6));
    let (calls, whole) = calls_at_the_end(&trap, way);
    assert!(whole.is_right() && !whole.report.is_estimate && calls.len() > 3, "{whole}");
    let limited = [0, 2, 40].map(|more| attempt(&trap, way, calls[0] + more, |_| false));
    let cancelled = attempt(&trap, way, NO_LIMIT, |progress| progress.products >= calls[1]);
    for it in limited.iter().chain([&cancelled]) {
        assert!(it.is_right() && it.report.is_estimate && !it.report.is_proven, "{it}");
    }
}

#[test]
fn cancelling_the_dense_way_after_products_is_reported_as_such() {
    let turns = (1..=100).map(|k| 1e3 * f64::from(k)).map(|it| block([[0.0, it], [-it, 0.0]]));
    let trap = Trap::blocks(turns.collect(), vec![0.0; 200], noise::<f64>(200, 1));
    let way = (Carrier::Arrays, Options::new(Method::Auto, 1e-6));
    let whole = attempt(&trap, way, NO_LIMIT, |_| false);
    assert!(whole.is_right() && whole.report.products > 400, "{whole}");
    let in_assembly = whole.report.products - 150;
    let it = attempt(&trap, way, NO_LIMIT, |progress| progress.products >= in_assembly);
    assert_eq!(it.status, Status::Cancelled, "{it}");
    assert!(it.report.time_reached > 0.0 && it.report.time_reached < 1.0, "{it}");
}
