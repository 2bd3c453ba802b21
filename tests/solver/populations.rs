//! Stored matrices whose solution stays on a few entries, or cannot be negative.

use crate::support::{METHODS, Options, noise, tridiagonal};
use crate::{exact, positive};
use phirt::{Complex64, Method, Solver, Status};
use phirt_problems::{Csr, Problem, relative_error, sample, taylor_exact};
use std::ops::ControlFlow;

const USUAL: Options = Options { method: Method::Auto, m: 30, rtol: 1e-8, atol: 0.0 };

#[test]
fn one_atom_gives_each_nuclide_of_its_chain_to_twelve_digits() {
    let Problem { a, v, t, .. } = sample().problem;
    let mut block = vec![vec![Complex64::ZERO; 15]; 15];
    for (i, j, rate) in a.triplets().filter(|entry| (45..60).contains(&entry.1)) {
        block[i - 45][j - 45] = rate.into();
    }
    let start: Vec<_> = v[45..60].iter().map(|&x| exact::widen(x.into())).collect();
    let chain = exact::solution(&block, exact::widen(t.into()), &[], &start);

    let mut w = vec![f64::NAN; v.len()];
    USUAL.stored(&a).solve(t, None, Some(&v), &mut w).unwrap();
    assert!(w[..45].iter().chain(&w[60..]).all(|&x| x == 0.0));
    // Each rate is above 1e-17, so nuclides below this have decayed by hundreds of digits.
    for (&found, exact) in w[45..60].iter().zip(chain.into_iter().map(|x| exact::narrow(x).re)) {
        assert!((found - exact).abs() <= 1e-12 * exact.max(1e-200), "{found:e} for {exact:e}");
    }
    for (i, published) in [(48, 0.991984939), (52, 5.88622300e-19), (57, 1.00040350e-20)] {
        assert!((w[i] / published - 1.0).abs() < 1e-8, "w[{i}] = {:e}", w[i]);
    }
}

const COPIES: usize = 10;
const LENGTH: usize = 500;

/// Rods whose cells are numbered in turns. Each is a thousand times as stiff as the one before, which
/// it feeds. The first is alone in the inputs, and zeros stand for what it would feed.
fn rods() -> (Problem<f64>, Problem<f64>) {
    let a = tridiagonal(LENGTH, [30.0, -50.0, 20.0]);
    let own = Problem { a, u: noise(LENGTH, 1), v: noise(LENGTH, 2), t: 2.0 };
    let copies = own.a.triplets().flat_map(|(i, j, a)| {
        (0..COPIES).map(move |k| (COPIES * i + k, COPIES * j + k, a * 1e3f64.powi(k as i32)))
    });
    let links = (1..COPIES * LENGTH)
        .flat_map(|i| [(i - 1, i, f64::from(i % COPIES != 0)), (i, i - 1, 0.0)]);
    let a = Csr::from_triplets(COPIES * LENGTH, copies.chain(links));
    (Problem { a, u: spread(&own.u), v: spread(&own.v), t: own.t }, own)
}

fn spread(x: &[f64]) -> Vec<f64> {
    x.iter().flat_map(|&x| (0..COPIES).map(move |k| if k == 0 { x } else { 0.0 })).collect()
}

#[test]
fn a_part_takes_the_work_of_that_part_alone() {
    let (whole, own) = rods();
    let exact = taylor_exact(&own);
    let with_factors = cfg!(feature = "faer").then_some(Method::ShiftInvert);
    for method in METHODS.into_iter().chain(with_factors) {
        let options = Options { method, ..USUAL };
        let alone = options.check_with(options.stored(&own.a), &own, &exact).0;
        assert_eq!(options.check_with(options.stored(&whole.a), &whole, &spread(&exact)).0, alone);
    }
}

#[test]
fn a_part_follows_new_values_weights_options_and_inputs() {
    let (Problem { a, u, v, t }, own) = rods();
    let (mut solver, mut w) = (USUAL.stored(&a), v.clone());
    let mut check = |solver: &mut Solver<f64>, t: f64, exact: &[f64]| {
        let report = solver.solve(t, Some(&u), Some(&v), &mut w).unwrap();
        assert!(relative_error(&w, &spread(exact)) <= USUAL.rtol);
        report
    };
    let exact = taylor_exact(&own);
    let first = check(&mut solver, t, &exact);
    solver.set_krylov_dim(4).unwrap();
    assert!(check(&mut solver, t, &exact).cycles > first.cycles);
    solver
        .set_weights(&spread(&[3.0; LENGTH]).iter().map(|x| x + 1.0).collect::<Vec<_>>())
        .unwrap();
    assert!((check(&mut solver, t, &exact).norm / first.norm - 2.0).abs() < 1e-7);

    let doubled: Vec<_> = a.value.iter().map(|a| 2.0 * a).collect();
    solver.matrix_mut().unwrap().set_values(&doubled).unwrap();
    let halved = own.u.iter().map(|u| 0.5 * u).collect();
    check(&mut solver, 0.5 * t, &taylor_exact(&Problem { u: halved, ..own }));

    solver.set_monitor(|_| ControlFlow::Break(()));
    let stopped = solver.solve(t, Some(&u), Some(&v), &mut w).unwrap_err();
    assert!(stopped.status() == Status::Cancelled && solver.report().time_reached < t);
    let (before, mut bad) = (w.clone(), v);
    bad[0] = f64::NAN;
    assert_eq!(solver.solve(t, None, Some(&bad), &mut w).unwrap_err().status(), Status::NotFinite);
    assert_eq!(w, before);
}

#[test]
fn a_distribution_has_no_negative_entry() {
    const N: usize = 200;
    let moves = (1..N).flat_map(|k| [(k - 1, k, 20.0), (k, k - 1, k as f64)]);
    let entries = moves.flat_map(|(from, to, rate)| [(from, from, -rate), (to, from, rate)]);
    let v: Vec<_> = (0..N).map(|i| f64::from(i == 150)).collect();
    let problem = Problem { a: Csr::from_triplets(N, entries), u: v.clone(), v, t: 2.0 };
    let Problem { a, u, v, t } = &problem;
    let exact = positive::solution(&problem).0;
    let negated = |x: &[f64]| x.iter().map(|x| -x).collect::<Vec<_>>();
    let backwards = Csr::from_triplets(N, a.triplets().map(|(i, j, a)| (i, j, -a)));
    for method in METHODS {
        let (options, mut w) = (Options { method, ..USUAL }, v.clone());
        for (a, u, t) in [(a, u, *t), (&backwards, &negated(u), -t)] {
            options.stored(a).solve(t, Some(u), Some(v), &mut w).unwrap();
            assert!(relative_error(&w, &exact) <= USUAL.rtol && w.iter().all(|&x| x >= 0.0));
        }
    }
}

#[test]
fn an_entry_that_is_truly_negative_stays_so() {
    let (tiny, one): (f64, Vec<f64>) = (1e-30, vec![1.0, 0.0]);
    for (coupling, u, v, t) in [
        (-tiny, [0.0; 2], &one, 1.0),
        (tiny, [0.0; 2], &one, -1.0),
        (0.0, [0.0, -tiny], &one, 1.0),
        (0.0, [0.0, tiny], &one, -1.0),
        (0.0, [0.0; 2], &vec![1.0, -tiny], 1.0),
    ] {
        let mut solver = USUAL.stored(&Csr::from_triplets(2, [(1, 0, 1.0)]));
        let mut w = [0.0; 2];
        solver.solve(1.0, None, Some(&one), &mut w).unwrap();
        solver.matrix_mut().unwrap().set_values(&[coupling]).unwrap();
        solver.solve(t, Some(&u), Some(v), &mut w).unwrap();
        assert!((w[1] / tiny + 1.0).abs() < 1e-12, "{coupling:e} {u:?} {v:?} {t}: {w:?}");
    }
}
