//! Products whose terms cancel. Their rounding errors follow from the size of A, which a basis need
//! not show: A may map both v and those errors near 0.

use crate::model::Random;
use crate::support::{METHODS, Options};
use crate::tally::{self, Outcome};
use phirt::{Checks, Method, Solver, Status};
use phirt_problems::{Csr, HighOrder, high_order, relative_error};

fn solver(problem: &HighOrder, options: Options) -> Solver<'_, f64> {
    let product = |x: &[f64], y: &mut [f64]| {
        problem.apply(x, y);
        Ok(())
    };
    options.apply(Solver::new(problem.v.len(), product).unwrap())
}

/// The status, and the true error over `rtol`.
fn attempt(solver: &mut Solver<f64>, v: &[f64], exact: &[f64], rtol: f64) -> (Status, f64) {
    let mut w = v.to_vec();
    solver.set_tolerances(rtol, 0.0).unwrap();
    let outcome = solver.solve(1.0, None, Some(v), &mut w);
    let status = outcome.map_or_else(|error| error.status(), |_| Status::Success);
    (status, relative_error(&w, exact) / rtol)
}

#[test]
fn a_stencil_of_high_order_is_right_or_flagged() {
    let problem = high_order(101, 20, 3.0);
    for method in METHODS {
        for rtol in [1e-6, 1e-8, 1e-10] {
            let mut solver = solver(&problem, Options::new(method, rtol));
            let (status, miss) = attempt(&mut solver, &problem.v, &problem.v, rtol);
            let is_flagged = status != Status::Success && status.is_usable() && rtol < 1e-6;
            assert!(status == Status::Success && miss <= 1.0 || is_flagged, "{status:?} {miss:e}");
        }
    }
}

/// Triples of unknowns that decay alike. x also gets `gain` (3y − z), which is 0 but for rounding.
struct Leak {
    rates: Vec<f64>,
    gain: f64,
}

impl Leak {
    fn new(random: &mut Random) -> Self {
        let (count, fastest) = (random.decades(2.2, 2.7) as usize, random.decades(-2.0, 1.5));
        let rates = (0..count).map(|_| fastest * random.uniform()).collect();
        Self { rates, gain: random.decades(3.0, 10.0).round() }
    }

    fn matrix(&self) -> Csr<f64> {
        let triple = |(k, &rate): (usize, &f64)| {
            let [y, z, x] = [0, 1, 2].map(|i| 3 * k + i);
            let decay = [y, z, x].map(|i| (i, i, -rate));
            decay.into_iter().chain([(x, y, 3.0 * self.gain), (x, z, -self.gain)])
        };
        Csr::from_triplets(3 * self.rates.len(), self.rates.iter().enumerate().flat_map(triple))
    }

    /// v, with z = 3y exactly, and the solution.
    fn ends(&self, random: &mut Random) -> [Vec<f64>; 2] {
        let triple = |_| {
            let y = f64::from(random.between(-1.0, 1.0) as f32);
            [y, 3.0 * y, random.between(-1.0, 1.0)]
        };
        let v: Vec<_> = self.rates.iter().flat_map(triple).collect();
        let w = v.iter().enumerate().map(|(i, v)| v * (-self.rates[i / 3]).exp()).collect();
        [v, w]
    }
}

#[test]
fn random_products_that_cancel_are_right_or_flagged() {
    tally::check(300, &[], |random| {
        let method = random.pick(&[Method::Auto, Method::Auto, Method::Rt]);
        let options = Options::new(method, random.decades(-12.0, -6.0));
        let (leak, is_stored) = (Leak::new(random), random.chance(0.3));
        let (a, [v, exact]) = (leak.matrix(), leak.ends(random));
        let (size, order) = (23 + random.below(30), 2 * (6 + random.below(5)));
        let stencil = high_order(size, order, random.pick(&[3.0, 5.0, 6.0, 10.0, 30.0]));
        let (family, mut solver, v, exact) = match random.chance(0.5) {
            true => ("Stencil", solver(&stencil, options), &stencil.v, &stencil.v),
            false if is_stored => ("Stored leak", options.stored(&a), &v, &exact),
            false => ("Leak", options.solver(&a), &v, &exact),
        };
        solver.set_max_products(3000).unwrap();
        // A check that a looser solve has left behind must not hide the size of A.
        if random.chance(0.4) {
            solver.set_checks(Checks::Occasional);
            attempt(&mut solver, v, exact, 1e-3);
        }
        let (status, miss) = attempt(&mut solver, v, exact, options.rtol);
        let (report, gain) = (solver.report(), leak.gain);
        Outcome {
            family: family.into(),
            status,
            miss,
            is_ordinary: false,
            flaw: None,
            is_beyond_reach: false,
            products: report.products,
            description: format!("{options:?}, gain {gain:e}, stencil {size} {order}: {report:?}"),
        }
    });
}

#[test]
fn a_callback_that_has_proved_exact_keeps_its_size() {
    let leak = Leak { rates: vec![0.01; 200], gain: 1e8 };
    let (a, [v, exact]) = (leak.matrix(), leak.ends(&mut Random::new(0)));
    let mut solver = Options::new(Method::Auto, 1e-3).solver(&a);
    // True of all that the solution comes to, and enough to spare later calls their checks.
    solver.set_growth_bound(1.0, 0.0).unwrap();
    for rtol in [1e-3, 1e-3, 1e-9, 1e-3, 1e-10] {
        let (status, miss) = attempt(&mut solver, &v, &exact, rtol);
        assert!(status.is_usable() && (status != Status::Success || miss <= 1.0), "{miss:e}");
    }
}
