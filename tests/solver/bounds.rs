//! The a priori bounds, against high-precision values, plain Arnoldi runs and the solver.

use phirt::bounds::{plan_restarts, residual_bound, residual_bound_closed};
use phirt::{Error, Method, Solver, Status};
use phirt_problems::{Csr, Source, heat, norm, wall};

/// A tridiagonal A for which the numerical range of −A nearly fills the ellipse (c, ρ).
fn elliptic(c: f64, rho: f64) -> Csr<f64> {
    let n = 300;
    let beside = (1..n).flat_map(|i| [(i, i - 1, c * rho / 2.0), (i - 1, i, c / rho / 2.0)]);
    Csr::from_triplets(n, beside.chain((0..n).map(|i| (i, i, -c))))
}

/// The Lanczos matrix of the Chebyshev weight on [−2, 0], for which e₁ is the worst start.
fn worst_case() -> Csr<f64> {
    let n = 1000;
    let beside = (1..n).map(|i| (i, -if i == 1 { 0.5f64.sqrt() } else { 0.5 }));
    let beside = beside.flat_map(|(i, entry)| [(i, i - 1, entry), (i - 1, i, entry)]);
    Csr::from_triplets(n, beside.chain((0..n).map(|i| (i, i, -1.0))))
}

fn first_unit(a: &Csr<f64>) -> Vec<f64> {
    (0..a.order()).map(|i| f64::from(i == 0)).collect()
}

fn rough(a: &Csr<f64>) -> Vec<f64> {
    (0..a.order()).map(|i| ((i * i) as f64).sin()).collect()
}

/// H and h of k steps of Arnoldi's process, written here so as to share nothing with the library.
struct Projection {
    h: Csr<f64>,
    next: f64,
}

impl Projection {
    fn new(a: &Csr<f64>, start: &[f64], k: usize) -> Self {
        let (mut basis, mut entries) = (Vec::<Vec<f64>>::new(), Vec::new());
        let mut y = start.to_vec();
        for j in 0..k {
            let length = norm(&y);
            if j > 0 {
                entries.push((j, j - 1, length));
            }
            basis.push(y.iter().map(|y| y / length).collect());
            a.apply(&basis[j], &mut y);
            for (i, q) in basis.iter().enumerate().chain(basis.iter().enumerate()) {
                let overlap: f64 = q.iter().zip(&y).map(|(q, y)| q * y).sum();
                y.iter_mut().zip(q).for_each(|(y, q)| *y -= overlap * q);
                entries.push((i, j, overlap));
            }
        }
        Self { h: Csr::from_triplets(k, entries), next: norm(&y) }
    }

    /// Times in (0, t] and the residual's norm there, for β = 1. Taylor steps of c' = H c + e₁ keep
    /// the digits of a tiny last entry.
    fn residuals(&self, t: f64) -> Vec<(f64, f64)> {
        let k = self.h.order();
        let steps = (t * self.h.norm_1()).ceil().max(10.0);
        let (mut c, mut product) = (vec![0.0; k], vec![0.0; k]);
        let advance = |step| {
            let mut term = c.clone();
            for order in 1..k + 25 {
                self.h.apply(&term, &mut product);
                product[0] += f64::from(order == 1);
                term = product.iter().map(|entry| entry * t / steps / order as f64).collect();
                c.iter_mut().zip(&term).for_each(|(c, term)| *c += term);
            }
            (t * step as f64 / steps, self.next * c[k - 1].abs())
        };
        (1..=steps as usize).map(advance).collect()
    }
}

#[test]
fn the_series_has_the_values_of_a_sum_in_forty_digits() {
    // Summed term by term with mpmath, the Bessel functions by backward recurrence.
    for (k, ct, rho, exact) in [
        (2, 1e-3, 1.0, 9.995002082604386e-7),
        (5, 1.0, 1.0, 1.028912998954046e-3),
        (30, 1.0, 1.0, 1.093694146183325e-41),
        (5, 20.0, 1.0, 9.456656125961158),
        (30, 20.0, 1.0, 3.770111831151644e-9),
        (30, 400.0, 1.0, 44.21170526509618),
        (30, 500.0, 1.0142, 173.246183384301),
        (40, 3.0, 4.0, 1.102867989669179e-17),
        (2, 1e6, 1.0, 1998404.231077865),
        (6000, 1e6, 1.0, 1.956795232790931e-4),
        (30000, 1e6, 1.0, 4.694021480454901e-194),
        (30, 1e6, 1.01, 1.257112921511134e30),
        (20000, 1e6, 1.01, 1124.960306405721),
    ] {
        let bound = residual_bound(k, 4.0 * ct, rho, 0.25).unwrap();
        assert!((bound / exact - 1.0).abs() < 1e-12, "k {k}, ct {ct}, rho {rho}: {bound:e}");
    }
}

#[test]
fn the_series_is_right_at_the_ends_of_the_range() {
    // For k = 2 it tends to (ρct)² as ct → 0, and to 2ct as ct → ∞ with ρ = 1.
    for (ct, rho, limit) in [(1e-150, 1.0, 1e-300), (1e-300, 1e200, 1e-200), (1e300, 1.0, 2e300)] {
        assert!((residual_bound(2, ct, rho, 1.0).unwrap() / limit - 1.0).abs() < 1e-12);
    }
    for (k, c, t) in [(2, 0.0, 1.0), (2, 1.0, 0.0), (2, 1e-200, 1e-200), (usize::MAX, 1e6, 1.0)] {
        assert_eq!(residual_bound(k, c, 1.0, t), Ok(0.0));
    }
    // The first of these sums is 3.3e1333.
    for (k, c, rho, t) in [(150_000, 1e6, 1.1, 1.0), (2, 1e300, 1.0, 1e300), (9, 9.0, 1e308, 9.0)] {
        assert_eq!(residual_bound(k, c, rho, t).unwrap_err().status(), Status::Overflow);
    }
}

#[test]
fn the_closed_form_is_the_formula_and_lies_above_the_series() {
    for ct in [1e-3, 0.4, 1.0, 7.0, 50.0] {
        let first = f64::ceil(5.0 * ct).max(2.0) as usize;
        for k in first..first + 20 {
            let formula: f64 = (1..=k).map(|j| ct / (2 * j - 1) as f64).product();
            let closed = residual_bound_closed(k, ct, 1.0).unwrap();
            assert!((closed / (16.0 * formula) - 1.0).abs() < 1e-11, "k {k}, ct {ct}");
            assert!(closed >= residual_bound(k, ct, 1.0, 1.0).unwrap());
        }
        assert!(residual_bound_closed(first - 1, ct, 1.0).is_err());
    }
    assert!(residual_bound_closed(3, 0.1, 6.0).is_ok());
    assert_eq!(residual_bound_closed(2, 1.0, 0.0), Ok(0.0));
    assert_eq!(residual_bound_closed(5_000_000, 1e6, 1.0), Ok(0.0));
}

#[test]
fn the_bounds_hold_on_lanczos_and_arnoldi_runs() {
    let rod = heat(6, Source::Sine).a;
    let mut cases = vec![(rod.norm_1() / 2.0, 1.0, rod), (1.0, 1.0, worst_case())];
    cases.extend([1.0, 1.05, 1.5, 4.0].map(|rho| (7.0, rho, elliptic(7.0, rho))));
    for (c, rho, a) in &cases {
        for (start, k) in
            [2, 3, 10, 30].into_iter().flat_map(|k| [(first_unit(a), k), (rough(a), k)])
        {
            let projection = Projection::new(a, &start, k);
            for (t, residual) in [1.0, 40.0].into_iter().flat_map(|ct| projection.residuals(ct / c))
            {
                assert!(residual <= residual_bound(k, *c, *rho, t).unwrap(), "k {k}, rho {rho}");
                if *rho == 1.0 && k as f64 >= 5.0 * c * t {
                    assert!(residual <= residual_bound_closed(k, *c, t).unwrap());
                }
            }
        }
    }
}

#[test]
fn the_series_is_sharp_on_the_worst_case() {
    let a = worst_case();
    // The bound over the residual at t = 1 and t = 20, from mpmath in 70 digits.
    for (k, ratios) in [
        (5, [6.18318, 25.4426]),
        (10, [5.93350, 16.7413]),
        (20, [5.79741, 10.6483]),
        (30, [5.75087, 8.62796]),
    ] {
        let projection = Projection::new(&a, &first_unit(&a), k);
        for (t, exact) in [1.0, 20.0].into_iter().zip(ratios) {
            let (_, residual) = projection.residuals(t).pop().unwrap();
            let ratio = residual_bound(k, 1.0, 1.0, t).unwrap() / residual;
            assert!((ratio - exact).abs() < 1e-4, "k {k}, t {t}: {ratio}");
        }
    }
}

/// ‖r(t)‖ ≤ h t φ(−tω), where ω is a lower bound on Re x*(−A)x.
#[test]
fn the_residual_grows_no_faster_than_its_bound_in_time() {
    for (a, omega) in [(worst_case(), 0.0), (wall(12, 100.0, 1.0).a, 0.0), (worst_case(), 0.7)] {
        let shift = (0..a.order()).map(|i| (i, i, -omega));
        let a = Csr::from_triplets(a.order(), a.triplets().chain(shift));
        for k in [1, 2, 5, 20] {
            let projection = Projection::new(&a, &rough(&a), k);
            let share = |(t, residual): (f64, f64)| {
                let span = if omega == 0.0 { t } else { -(-t * omega).exp_m1() / omega };
                residual / (projection.next * span)
            };
            let curve = [0.1, 100.0].map(|t| projection.residuals(t / a.norm_1())).concat();
            let largest = curve.into_iter().map(share).fold(0.0, f64::max);
            // One step attains the bound as t → 0.
            assert!(largest <= 1.0 && (k > 1 || largest > 0.99), "k {k}: {largest}");
        }
    }
}

#[test]
fn a_plan_is_the_best_that_the_series_allows() {
    for (m, ct, rho) in [(2, 1.0, 1.0), (30, 5e5, 1.0), (30, 1e6, 1.01), (10, 1e6, 3.0)] {
        let plan = plan_restarts(m, ct, rho, 1.0, 1e-6).unwrap();
        let meets = |k: u64, t| residual_bound(k as usize, ct, rho, t).is_ok_and(|r| r <= 1e-6);
        assert!(meets(m as u64, plan.interval) && !meets(m as u64, plan.interval * (1.0 + 1e-9)));
        assert_eq!(plan.restarts as f64, (1.0 / plan.interval).ceil() - 1.0);
        assert!(meets(plan.unrestarted_dim, 1.0) && !meets(plan.unrestarted_dim - 1, 1.0));
    }
    for (c, t) in [(0.0, 3.0), (3.0, 0.0)] {
        let plan = plan_restarts(1, c, 1.0, t, 1e-6).unwrap();
        assert_eq!((plan.interval, plan.restarts, plan.unrestarted_dim), (t, 0, 1));
    }
}

#[test]
fn a_plan_bounds_what_the_solver_does() -> Result<(), Error> {
    let rod = heat(6, Source::Sine).a;
    // The ellipse reaches into the growing half-plane, but this A, like the others, does not.
    let drifting = elliptic(1.0, 1.01);
    for (c, rho, a) in
        [(rod.norm_1() / 2.0, 1.0, rod), (1.0, 1.0, worst_case()), (1.0, 1.01, drifting)]
    {
        // β is 1 for u = unit, and for v = start.
        let (unit, mut w) = (first_unit(&a), first_unit(&a));
        a.apply(&unit, &mut w);
        let start: Vec<_> = unit.iter().map(|x| x / norm(&w)).collect();
        for (m, ct, tolerance) in [(1, 2.0, 1e-2), (2, 5.0, 1e-3), (5, 50.0, 1e-6), (30, 2e3, 1e-8)]
        {
            let t = ct / c;
            let plan = plan_restarts(m, c, rho, t, tolerance)?;
            let mut solver = Solver::new(a.order(), a.callback())?;
            solver.set_method(Method::Rt);
            solver.set_tolerances(0.0, t * tolerance)?;
            for (m, cycles) in [(m, plan.restarts + 1), (plan.unrestarted_dim as usize, 1)] {
                solver.set_krylov_dim(m)?;
                for (u, v) in [(Some(&unit[..]), None), (None, Some(&start[..]))] {
                    let report = solver.solve(t, u, v, &mut w)?;
                    assert!((1..=cycles).contains(&report.cycles), "m {m}: {report:?}, {plan:?}");
                }
            }
        }
    }
    Ok(())
}
