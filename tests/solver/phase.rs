//! A stored matrix with a large common frequency, which must cost neither digits nor products.

use crate::support::{Options, tridiagonal};
use phirt::{Complex64, Method, Report, Solver, Status};
use phirt_problems::{Csr, norm, relative_error};
use std::f64::consts::PI;
use twofloat::TwoFloat;

const RTOL: f64 = 1e-12;
const I: Complex64 = Complex64::I;
const ONE: Complex64 = Complex64::ONE;

/// A = σI + rate · tridiagonal(1, −2, 1), whose modes are sines. v has the share 1/k of mode k.
#[derive(Clone, Copy, Debug)]
struct Chain {
    n: usize,
    sigma: Complex64,
    rate: Complex64,
}

impl Chain {
    fn matrix(self) -> Csr<Complex64> {
        tridiagonal(self.n, [self.rate, self.sigma - 2.0 * self.rate, self.rate])
    }

    fn solver(self) -> Solver<'static, Complex64> {
        Options::new(Method::Auto, RTOL).stored(&self.matrix())
    }

    /// f(A − σI) v
    fn function(self, f: impl Fn(Complex64) -> Complex64) -> Vec<Complex64> {
        let sine = |k: usize| (PI * (k % (4 * self.n + 4)) as f64 / (2 * self.n + 2) as f64).sin();
        let share = |k: usize| f(-4.0 * self.rate * sine(k).powi(2)) / k as f64;
        (1..=self.n).map(|i| (1..=self.n).map(|k| share(k) * sine(2 * i * k)).sum()).collect()
    }

    fn v(self) -> Vec<Complex64> {
        self.function(|_| ONE)
    }

    /// exp(direction · time · A) v, for σ and a direction on the axes.
    fn exact(self, direction: Complex64, time: f64) -> Vec<Complex64> {
        let Self { sigma, .. } = self;
        let angle = TwoFloat::new_mul(sigma.re + sigma.im, direction.re + direction.im) * time;
        let phase = Complex64::cis(angle.hi()) * Complex64::cis(angle.lo());
        self.function(|mode| phase * exp(mode * direction * time))
    }

    /// Asserts that each column is right for the time at which the report says it holds.
    #[track_caller]
    fn check(self, solver: &mut Solver<Complex64>, direction: Complex64, times: &[f64]) -> Report {
        let mut w = vec![Complex64::ZERO; self.n * times.len()];
        let outcome = solver.solve_along(direction, times, &[], Some(&self.v()), &mut w);
        let report = solver.report();
        let stop = (report.outputs < times.len()).then_some(Status::WorkLimit);
        assert_eq!(outcome.err().map(|error| error.status()), stop, "{self:?}");
        for (j, w) in w.chunks(self.n).enumerate() {
            let time = if j < report.outputs { times[j] } else { report.time_reached };
            let exact = self.exact(direction, time);
            let error = relative_error(w, &exact);
            assert!(error <= RTOL, "{self:?} at {time}: {error:e}");
            assert!(j + 1 < times.len() || error * norm(&exact) <= report.error_bound, "{self:?}");
        }
        report
    }
}

fn exp(z: Complex64) -> Complex64 {
    Complex64::cis(z.im) * z.re.exp()
}

#[test]
fn a_common_frequency_costs_neither_digits_nor_products() {
    for n in [5, 200] {
        for (sigma, direction) in [(1e12 * I, ONE), (-1e3 * I, 0.7 * ONE), (1e12 * ONE, -0.3 * I)] {
            let chain = Chain { n, sigma, rate: 3.0 * ONE };
            let plain = Chain { sigma: Complex64::ZERO, ..chain };
            let mut solver = chain.solver();
            for times in [&[0.0, 0.1, 0.7, 1.3][..], &[-0.1]] {
                let [with, without] = [(chain, &mut solver), (plain, &mut plain.solver())]
                    .map(|(chain, solver)| chain.check(solver, direction, times).products);
                assert!(with <= without + 2, "{chain:?}: {with} products against {without}");
            }
        }
    }
}

#[test]
fn an_early_stop_gets_the_phase_of_the_time_reached() {
    let chain = Chain { n: 200, sigma: 1e9 * I, rate: 20.0 * I };
    let mut solver = Options { m: 15, ..Options::new(Method::Rt, RTOL) }.stored(&chain.matrix());
    solver.set_max_products(150).unwrap();
    let report = chain.check(&mut solver, ONE, &[0.01, 0.9, 1.0]);
    assert!(report.outputs == 1 && report.time_reached > 0.01, "{report:?}");
}

#[test]
fn a_solve_that_needs_a_itself_gets_it_back() {
    let chain = Chain { n: 200, sigma: 40.0 * I, rate: ONE };
    let (mut solver, v) = (chain.solver(), chain.v());
    let check = |solver: &mut Solver<_>, direction, u: &[_], f: &dyn Fn(Complex64) -> Complex64| {
        let mut w = v.clone();
        solver.set_tolerances(1e-9, 0.0).unwrap();
        solver.solve_along(direction, &[0.1], u, Some(&v), &mut w).unwrap();
        assert!(relative_error(&w, &chain.function(|mode| f(mode + chain.sigma))) <= 1e-9);
        solver.set_tolerances(RTOL, 0.0).unwrap();
    };
    chain.check(&mut solver, ONE, &[0.1]);
    check(&mut solver, ONE, &v, &|a| exp(0.1 * a) + (exp(0.1 * a) - 1.0) / a);
    chain.check(&mut solver, ONE, &[0.1]);
    check(&mut solver, ONE + I, &[], &|a| exp(0.1 * (ONE + I) * a));
    chain.check(&mut solver, ONE, &[0.1]);
    solver.set_mass(|x, y| {
        y.iter_mut().zip(x).for_each(|(y, x)| *y = 2.0 * x);
        Ok(())
    });
    check(&mut solver, ONE, &[], &|a| exp(0.05 * a));
    solver.clear_mass();
    chain.check(&mut solver, ONE, &[0.1]);
    if cfg!(feature = "faer") {
        solver.set_method(Method::ShiftInvert);
        check(&mut solver, ONE, &[], &|a| exp(0.1 * a));
    }
}

#[test]
fn new_values_and_weights_find_their_own_frequency() {
    let first = Chain { n: 200, sigma: 1e12 * I, rate: ONE };
    let mut solver = first.solver();
    for sigma in [1e12 * I, -3e7 * I, Complex64::ZERO, 1e12 * I] {
        let chain = Chain { sigma, ..first };
        solver.matrix_mut().unwrap().set_values(&chain.matrix().value).unwrap();
        chain.check(&mut solver, ONE, &[0.3]);
        solver.set_weights(&[1.0; 200]).unwrap();
        chain.check(&mut solver, ONE, &[0.3]);
        solver.clear_weights();
    }
}
