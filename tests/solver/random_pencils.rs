//! The random problems of [`crate::property`], with mass matrices and shifted solves.
//!
//! A model's ŵ' = L ŵ + û is posed for w = S⁻¹ ŵ, as M w' = A w + u with M = S*S and A = S* L S.
//! The norm of w in M is then that of ŵ.

use crate::banded::direct;
use crate::driver::{Carrier, Driver, Inner, VECTORS, on};
use crate::model::{Kind, Random, cast, distance, norm};
use crate::property::{Case, Family::*};
use crate::support::matrix;
use crate::tally::{self, Outcome};
use phirt::{Complex64, Method, Solver, Status};
use phirt_problems::{Csr, Entry};
use std::cell::RefCell;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Solves {
    None,
    Direct,
    /// With this relative error, along one vector or in every entry.
    Inexact(f64, bool),
    Factors,
}

#[derive(Debug)]
struct Setting {
    solves: Solves,
    has_mass: bool,
    is_stored: bool,
    carrier: Carrier,
}

/// S: bidiagonal, with columns in different units. Its products with short numbers are exact.
fn root(random: &mut Random, n: usize, is_complex: bool) -> Csr<Complex64> {
    let (most, side) =
        (random.pick(&[0.0, 2.0, 10.0]), Complex64::new(0.25, f64::from(is_complex) / 4.0));
    let column = |j: usize| {
        let unit = random.between(-most, most).round().exp2();
        [(j, j, unit.into())].into_iter().chain((j > 0).then(|| (j - 1, j, side * unit)))
    };
    Csr::from_triplets(n, (0..n).flat_map(column))
}

fn times(a: &Csr<Complex64>, x: &[Complex64]) -> Vec<Complex64> {
    let mut y = x.to_vec();
    a.apply(x, &mut y);
    y
}

/// The matrix of a product, times `scale`.
fn assemble<T: Kind + Entry>(
    n: usize,
    scale: f64,
    mut product: impl FnMut(&[Complex64]) -> Vec<Complex64>,
) -> Csr<T> {
    let column = |j: usize| {
        let image = product(&Vec::from_iter((0..n).map(|i| f64::from(i == j).into())));
        image.into_iter().enumerate().map(move |(i, a)| (i, j, T::cast(a * scale)))
    };
    Csr::from_triplets(n, (0..n).flat_map(column).filter(|entry| entry.2 != T::default()))
}

fn run<T: Kind + Entry>(
    case: &Case,
    setting: &Setting,
    random: &mut Random,
    is_complex: bool,
) -> Outcome {
    let (n, model) = (case.n, case.model(random, is_complex));
    let identity = Csr::from_triplets(n, (0..n).map(|i| (i, i, Complex64::ONE)));
    let s = if setting.has_mass { root(random, n, is_complex) } else { identity };
    let adjoint = Csr::from_triplets(n, s.triplets().map(|(i, j, a)| (j, i, a.conj())));
    let short = |x: &Complex64| Complex64::new((x.re as f32).into(), (x.im as f32).into());
    let (v, u) = case.inputs(random, is_complex);
    let units = s.triplets().filter(|(i, j, _)| i == j).map(|entry| entry.2.re);
    let v: Vec<_> = v.iter().zip(units).map(|(x, unit)| short(x) / unit).collect();
    let (start, u) = (times(&s, &v), u.iter().map(short).collect::<Vec<_>>());
    let direction = case.direction(random, is_complex);
    let exact: Vec<_> =
        case.times.iter().map(|&t| model.solution(direction, t, &u, &start)).collect();
    let norms = || exact.iter().map(|w| norm(w.iter().copied()));
    let (rtol, atol) = match case.is_absolute {
        true => (0.0, case.rtol * norms().fold(1e-30, f64::max)),
        false => (case.rtol, 0.0),
    };

    let (unit_time, unit) =
        (random.pick(&[1.0, 1.0, -1.0]) * 2f64.powi(case.scales[0]), 2f64.powi(case.scales[1]));
    let mut product = model.callback(1.0);
    let a = assemble::<T>(n, 1.0 / unit_time, |x| {
        let mut y = x.to_vec();
        product(&times(&s, x), &mut y).map(|()| times(&adjoint, &y)).unwrap()
    });
    let mass = setting.has_mass.then(|| assemble::<T>(n, 1.0, |x| times(&adjoint, &times(&s, x))));
    let shifts = RefCell::default();
    let mut solver = match setting.is_stored {
        true => Solver::from_matrix(matrix(&a)).unwrap().into(),
        false => Driver::new(setting.carrier, n, a.callback()),
    };
    match (&mass, &mut solver.inner) {
        (Some(mass), Inner::Arrays(solver)) if setting.is_stored => {
            solver.set_mass_matrix(matrix(mass)).unwrap()
        }
        (Some(mass), _) => solver.set_mass(mass),
        (None, _) => (),
    }
    if let (Solves::Factors, Inner::Arrays(solver)) = (setting.solves, &mut solver.inner) {
        solver.set_factor_memory(1 << 30);
    }
    let (mut solve, mut noise) = (direct(&a, mass.as_ref(), &shifts), Random::new(n as u64));
    match setting.solves {
        Solves::None | Solves::Factors => (),
        Solves::Direct => solver.set_shifted_solve(solve),
        Solves::Inexact(error, is_aligned) => solver.set_shifted_solve(move |gamma, b, x| {
            solve(gamma, b, x)?;
            let (first, common) = (x[0], noise.between(-1.0, 1.0));
            let factor = if is_aligned { common } else { noise.between(-1.0, 1.0) };
            x.iter_mut()
                .for_each(|x| *x += if is_aligned { first } else { *x } * T::from(error * factor));
            Ok(())
        }),
    }
    on!(solver.set_tolerances(rtol, atol * unit)).unwrap();
    on!(solver.set_krylov_dim(case.m)).unwrap();
    on!(solver.set_method(case.method));
    on!(solver.set_max_products(20_000)).unwrap();
    let scaled =
        |(j, u)| cast::<T>(&times(&adjoint, u), (0..=j).fold(unit, |scale, _| scale / unit_time));
    let loads: Vec<T> = u.chunks(n).enumerate().flat_map(scaled).collect();
    let at: Vec<f64> = case.times.iter().map(|t| t * unit_time).collect();
    let mut w = vec![T::default(); n * at.len()];
    let outcome =
        solver.solve_along(T::cast(direction), &at, &loads, Some(&cast(&v, unit)), &mut w);
    let status = outcome.as_ref().map_or_else(|error| error.status(), |_| Status::Success);

    let errors = w.chunks(n).zip(&exact).map(|(w, exact)| {
        distance(&times(&s, &w.iter().map(|w| w.lift()).collect::<Vec<_>>()), &cast(exact, unit))
    });
    let errors: Vec<_> = errors.collect();
    let tolerances =
        norms().map(|norm| (unit * atol.max(rtol * norm).max(1e-290)).max(f64::MIN_POSITIVE));
    let misses = errors.iter().zip(tolerances).map(|(error, tolerance)| error / tolerance);
    let miss = misses.fold(0.0, |worst, miss| if miss <= worst { worst } else { miss });
    // Assembling A has rounded its entries.
    let (report, largest) = (on!(solver.report()), norms().fold(norm(start), f64::max));
    let rounded = (8.0 * f64::EPSILON * case.size * largest + 1e-290) * unit + f64::MIN_POSITIVE;
    let is_bound = report.is_estimate
        || report.outputs < at.len()
        || errors[at.len() - 1] <= report.error_bound + rounded;

    let is_parabolic = matches!(case.family, Symmetric | Singular | NearlySymmetric | Convection);
    let is_served = match case.method {
        // A Markov chain is not dissipative, and so may seem to grow with a diagonal for M.
        Method::ShiftInvert => {
            is_parabolic && direction.re > 0.9 || case.family == Markov && !setting.has_mass
        }
        _ => is_parabolic || matches!(case.family, Skew | Normal | Markov),
    };
    let is_ordinary = is_served
        && !matches!(setting.solves, Solves::Inexact(error, _) if error > 1e-8 * case.rtol)
        && (case.size <= 1e3 || case.method == Method::ShiftInvert)
        && norms().all(|size| size > 1e-2 * largest)
        && case.m >= 5
        && (case.method != Method::Rt || case.size <= 300.0)
        && case.rtol >= 1e-8_f64.max(1e-11 * case.size);
    Outcome {
        family: format!("{:?} {:?}", case.method, case.family),
        status,
        miss,
        is_ordinary,
        is_beyond_reach: false,
        products: report.products,
        flaw: (!is_bound).then_some("false bound"),
        description: format!("{case:?}, {setting:?}, {direction}, {outcome:?}, {report:?}"),
    }
}

#[test]
fn success_means_that_the_tolerance_was_met_in_the_norm_of_m() {
    tally::check(1000, &[695, 100616, 105424, 109216], |random| {
        draw_and_run(random, Carrier::Arrays)
    });
}

#[test]
fn so_it_does_on_the_callers_vectors() {
    tally::check(400, &[], |random| {
        let carrier = random.pick(&VECTORS);
        draw_and_run(random, carrier)
    });
}

#[test]
fn known_faults() {
    let run = |random: &mut Random| draw_and_run(random, Carrier::Arrays);
    // The error of an inexact solve lies along one vector, and cancels in the sample.
    tally::known("false bound", &[207581], run);
    // Ten vectors show a thousandth of the transient of a matrix far from normal, which amplifies the
    // rounding errors to 3.6 tolerances.
    tally::known("wrong", &[10000780], run);
    // Shift-and-invert refuses some Markov chains.
    let seeds = [
        300495, 7003924, 7004175, 7004407, 7008531, 7009114, 8002784, 8003116, 8005461, 8005746,
        20006081, 20007523,
    ];
    tally::known("needless alarm", &seeds, run);
    tally::known("needless alarm", &[10002168, 10007216, 10008022], run);
}

fn draw_and_run(random: &mut Random, carrier: Carrier) -> Outcome {
    let on_arrays = carrier == Carrier::Arrays;
    let inexact = Solves::Inexact(random.decades(-14.0, -2.0), random.chance(0.5));
    let own = if cfg!(feature = "faer") && on_arrays { Solves::Factors } else { Solves::Direct };
    let solves = random.pick(&[Solves::None, Solves::Direct, Solves::Direct, inexact, own, own]);
    let has_mass = solves == Solves::None || random.chance(0.5);
    let setting = Setting {
        solves,
        has_mass,
        is_stored: solves == Solves::Factors || on_arrays && random.chance(0.3),
        carrier,
    };
    let mut case = Case::new(random);
    if solves != Solves::None && random.chance(0.75) {
        case.method = Method::ShiftInvert;
        case.size *= random.pick(&[1.0, 1.0, 100.0, 1e4]);
    }
    match random.chance(0.3) {
        true => run::<Complex64>(&case, &setting, random, true),
        false => run::<f64>(&case, &setting, random, false),
    }
}
