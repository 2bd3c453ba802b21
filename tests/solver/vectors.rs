//! The caller's own vectors: the same solver, in the same memory, with few sums.

use crate::banded::direct;
use crate::driver::{Carrier, Driver, VECTORS, on};
use crate::model::Kind;
use crate::reference::reference;
use crate::stencils::product;
use crate::support::{Options, diagonal, diagonal_exact, noise, tridiagonal};
use crate::sweep::sweep;
use crate::trap::Trap;
use crate::trap_problems::{beside_modes, rod, scaled};
use phirt::{Method, Report, Status};
use phirt_problems::{Csr, Entry, Problem, Source, heat, heat_exact, relative_error, wall};
use phirt_problems::{absorber, cooling, cylinder, held, heston, membrane, stretched, toggle};
use phirt_problems::{elements, elements_exact, packet, packet_exact, supg, tiny};
use std::cell::{LazyCell, RefCell};
use std::f64::consts::PI;

/// Asserts a success within the tolerance, in m + 3 vectors.
#[track_caller]
fn solve<T: Kind>(
    mut driver: Driver<T>,
    options: Options,
    Problem { u, v, t, .. }: &Problem<T>,
    is_right: impl Fn(&[T]) -> bool,
) -> Report {
    let mut w = v.clone();
    options.drive(&mut driver);
    let report = driver.solve_along(T::from(1.0), &[*t], u, Some(v), &mut w).unwrap();
    assert!(is_right(&w), "{options:?}");
    assert!(driver.created.get() <= options.m + 3);
    report
}

/// The ways in which vectors cost more than arrays.
fn excesses<T: Kind + Entry>(
    name: &str,
    problem: Problem<T>,
    exact: Option<Vec<T>>,
    options: Options,
) -> Vec<String> {
    let exact = exact.unwrap_or_else(|| reference(&problem));
    let run = |carrier| {
        let driver = Driver::new(carrier, exact.len(), product(&problem.a));
        solve(driver, options, &problem, |w| relative_error(w, &exact) <= options.rtol)
    };
    let on_arrays = run(Carrier::Arrays).products;
    let excess = |carrier| {
        let Report { products, reductions, .. } = run(carrier);
        let line = format!(
            "{name}, {carrier:?}: {products} products against {on_arrays}, {:.2} dots each",
            reductions as f64 / products as f64
        );
        println!("{line}");
        (10 * products > 11 * on_arrays || 2 * reductions > 5 * products).then_some(line)
    };
    VECTORS.into_iter().filter_map(excess).collect()
}

#[track_caller]
fn assert_none<const N: usize>(excesses: [&dyn Fn() -> Vec<String>; N]) {
    let all: Vec<_> = sweep(excesses).flat_map(|of_one| of_one()).collect();
    assert!(all.is_empty(), "{all:#?}");
}

#[test]
fn the_applications_take_the_products_of_arrays_and_few_dots() {
    let usual = Options::new(Method::Auto, 1e-6);
    assert_none([
        &|| excesses("stretched", stretched(100), None, usual),
        &|| excesses("toggle", toggle(100), None, usual),
        &|| excesses("cylinder", cylinder(150), None, usual),
        &|| excesses("held", held(150), None, usual),
        &|| excesses("heston", heston(100, 50), None, usual),
        &|| excesses("membrane", membrane(100), None, usual),
        &|| excesses("absorber", absorber(128), None, usual),
        &|| excesses("cooling", cooling(128), None, usual),
        &|| excesses("toggle, m = 15", toggle(100), None, Options { m: 15, ..usual }),
        &|| excesses("toggle, RT", toggle(100), None, Options::new(Method::Rt, 1e-6)),
        &|| excesses("tiny", tiny(100), None, usual),
    ]);
}

#[test]
fn so_do_the_standard_problems() {
    let usual = Options::new(Method::Auto, 1e-6);
    let tight = Options { rtol: 1e-10, ..usual };
    let (cube, wave) = (LazyCell::new(|| heat(40, Source::Sine)), packet(128));
    let exact = LazyCell::new(|| heat_exact(&cube));
    assert_none([
        &|| excesses("packet", wave.clone(), Some(packet_exact(&wave)), usual),
        &|| excesses("heat", cube.clone(), Some(exact.clone()), usual),
        &|| excesses("heat at 1e-10", cube.clone(), Some(exact.clone()), tight),
        &|| excesses("wall", wall(202, 10.0, 1e-3), None, usual),
        &|| excesses("supg", supg(128, 1.0 / 1600.0), None, usual),
    ]);
}

#[test]
fn finite_elements_take_the_solves_of_arrays() {
    let (problem, mass) = elements(40);
    let (exact, shifts) = (elements_exact(&problem), RefCell::default());
    let square = |x: &[f64]| -> f64 { mass.triplets().map(|(i, j, m)| x[i] * m * x[j]).sum() };
    let is_right = |w: &[f64]| {
        square(&Vec::from_iter(w.iter().zip(&exact).map(|(a, b)| a - b))) <= 1e-16 * square(&exact)
    };
    let run = |carrier| {
        let mut driver = Driver::new(carrier, exact.len(), problem.a.callback());
        driver.set_mass(&mass);
        driver.set_shifted_solve(direct(&problem.a, Some(&mass), &shifts));
        solve(driver, Options::new(Method::Auto, 1e-8), &problem, is_right).solves
    };
    let solves = [Carrier::Arrays, Carrier::Bare, Carrier::Full].map(run);
    assert!(solves.iter().all(|&own| own > 0 && 10 * own <= 11 * solves[0]), "{solves:?}");
}

#[test]
fn only_the_first_solve_creates_vectors() {
    let Problem { a, u, v, t } = cooling(16);
    let (shifts, terms) = (RefCell::default(), [&u[..], &v, &v].concat());
    for carrier in VECTORS {
        let (mut driver, mut w) = (Driver::new(carrier, v.len(), a.callback()), v.repeat(2));
        driver.solve_along(1.0, &[0.0], &[], Some(&v), &mut w[..v.len()]).unwrap();
        assert_eq!(driver.created.get(), 33);
        driver.set_shifted_solve(direct(&a, None, &shifts));
        for method in [Method::Rt, Method::ShiftInvert] {
            on!(driver.set_method(method));
            driver.solve_along(1.0, &[0.5 * t, t], &terms, Some(&v), &mut w).unwrap();
        }
        assert_eq!(driver.created.get(), 33);
    }
}

#[test]
fn the_report_says_whether_a_random_vector_has_looked_for_growth() {
    let problem = wall(52, 10.0, 1e-3);
    let (exact, options) = (reference(&problem), Options::new(Method::Auto, 1e-4));
    let grounds = |carrier, factor| {
        let mut driver = Driver::new(carrier, exact.len(), problem.a.callback());
        on!(driver.set_growth_bound(factor, 0.0)).unwrap();
        let report = solve(driver, options, &problem, |w| relative_error(w, &exact) <= 1e-4);
        (report.is_estimate, report.is_proven)
    };
    assert_eq!(grounds(Carrier::Full, f64::INFINITY), (false, false));
    assert_eq!(grounds(Carrier::Bare, f64::INFINITY), (true, false));
    assert_eq!(grounds(Carrier::Bare, 1.0), (false, true));
}

#[test]
fn growth_is_found_without_random_vectors() {
    let options = Options::new(Method::Auto, 1e-6);
    let attempt = |trap: &Trap, carrier| {
        let mut driver = Driver::new(carrier, trap.order(), trap.problem.a.callback());
        options.drive(&mut driver);
        trap.attempt(driver, options, 30_000)
    };
    for (rate, share) in [(40.0, 1e-17), (100.0, 1e-43), (200.0, 1e-87)] {
        let found = attempt(&beside_modes(1000, (rate, share), -100.0..0.0), Carrier::Bare);
        assert!(found.is_right() || found.is_flagged(), "{rate}: {found}");
    }
    // Without gradual underflow the noise is in proportion to v, which is enough for a smooth mode.
    let (n, a) = (1000, tridiagonal(1000, [-10.0, 20.0, -10.0]));
    let v = Vec::from_iter((1..=n).map(|i| (PI * f64::from(i) / f64::from(n + 1)).sin()));
    let exact = scaled(&v, (20.0 - 20.0 * (PI / f64::from(n + 1)).cos()).exp());
    let trap =
        Trap { problem: Problem { a, u: vec![0.0; v.len()], v, t: 1.0 }, exact, accuracy: 1e-15 };
    let [bare, flushing] =
        [Carrier::Bare, Carrier::Flushing].map(|carrier| attempt(&trap, carrier));
    assert!(bare.is_flagged() && flushing.is_flagged(), "{bare}; {flushing}");
    let mild = attempt(&rod(1000, 10.0, 1.0), Carrier::Flushing);
    assert!(mild.is_right(), "{mild}");
}

#[test]
fn so_is_growth_a_few_entries_from_a_start_at_one_point() {
    let n = 1000;
    let rates = (0..n).map(|i| (i, i, if i == n - 1 { 100.0 } else { -1.0 }));
    let chain = (1..n - 1).map(|i| (i, i - 1, 0.3));
    let a = Csr::from_triplets(n, rates.chain(chain).chain([(n - 1, 2, 1e-30)]));
    let trap = Trap::positive(a, vec![0.0; n], (0..n).map(|i| f64::from(i == 0)).collect());
    let (options, identity) = (Options::new(Method::Auto, 1e-6), diagonal(vec![1.0; n]));
    for mass in [None, Some(&identity)] {
        let mut driver = Driver::new(Carrier::Bare, n, trap.problem.a.callback());
        options.drive(&mut driver);
        mass.inspect(|mass| driver.set_mass(mass));
        let found = trap.attempt(driver, options, 30_000);
        assert!(found.is_right() || found.is_flagged(), "{}: {found}", mass.is_some());
    }
}

#[test]
fn solves_are_compared_near_the_rounding_floor_as_far_as_there_is_room() {
    let a = diagonal((0..2000).map(|i| -1e5 * (f64::from(i) / 2000.0).powi(2)));
    let (u, v, options) =
        (vec![0.0; 2000], noise::<f64>(2000, 1), Options::new(Method::Auto, 1e-11));
    let status = |carrier, count: u32| {
        let times =
            Vec::from_iter((1..=count).map(|i| 0.5 + 0.5 * f64::from(i) / f64::from(count)));
        let (mut driver, mut w) = (Driver::new(carrier, 2000, a.callback()), v.repeat(times.len()));
        options.drive(&mut driver);
        let report =
            driver.solve_along(1.0, &times, &[], Some(&v), &mut w).map_err(|e| e.status())?;
        for (w, &t) in w.chunks(2000).zip(&times) {
            let exact = diagonal_exact(&Problem { a: a.clone(), u: u.clone(), v: v.clone(), t });
            assert!(relative_error(w, &exact) <= options.rtol);
        }
        assert!(report.is_estimate && driver.created.get() == 33);
        Ok(())
    };
    assert_eq!([1, 4, 30].map(|count| status(Carrier::Full, count)), [Ok(()); 3]);
    assert_eq!(
        [1, 4, 30].map(|count| status(Carrier::Bare, count)),
        [Ok(()), Ok(()), Err(Status::RoundingFloor)]
    );
}
