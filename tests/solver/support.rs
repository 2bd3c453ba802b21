//! Solving a problem, and checking the answer against an exact one.

use crate::driver::{Driver, on};
use crate::model::{Kind, Random, distance, norm};
use crate::stencils::product;
use phirt::{Matrix, Method, Report, Solver};
use phirt_problems::{Csr, Entry, Problem};

pub const METHODS: [Method; 2] = [Method::Auto, Method::Rt];

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub method: Method,
    pub m: usize,
    pub rtol: f64,
    pub atol: f64,
}

impl Options {
    pub fn new(method: Method, rtol: f64) -> Self {
        Self { method, m: 30, rtol, atol: 0.0 }
    }

    pub fn apply<'a, T: Kind>(self, mut solver: Solver<'a, T>) -> Solver<'a, T> {
        solver.set_method(self.method);
        solver.set_krylov_dim(self.m).unwrap();
        solver.set_tolerances(self.rtol, self.atol).unwrap();
        solver
    }

    pub fn drive<T: Kind>(self, driver: &mut Driver<T>) {
        on!(driver.set_method(self.method));
        on!(driver.set_krylov_dim(self.m)).unwrap();
        on!(driver.set_tolerances(self.rtol, self.atol)).unwrap();
    }

    pub fn solver<T: Kind + Entry>(self, a: &Csr<T>) -> Solver<'_, T> {
        self.apply(Solver::new(a.order(), product(a)).unwrap())
    }

    pub fn stored<T: Kind + Entry>(self, a: &Csr<T>) -> Solver<'static, T> {
        self.apply(Solver::from_matrix(matrix(a)).unwrap())
    }

    /// Asserts that `solver` succeeds and meets the tolerance. Gives its report and its true error.
    #[track_caller]
    pub fn check_with<T: Kind>(
        self,
        mut solver: Solver<T>,
        problem: &Problem<T>,
        exact: &[T],
    ) -> (Report, f64) {
        let mut w = vec![T::default(); exact.len()];
        let outcome = solver.solve(problem.t, Some(&problem.u), Some(&problem.v), &mut w);
        assert!(outcome.is_ok(), "{self:?}: {outcome:?}");
        let exact: Vec<_> = exact.iter().map(|x| x.lift()).collect();
        let (error, tolerance) = (distance(&w, &exact), self.atol.max(self.rtol * norm(exact)));
        assert!(error <= tolerance, "{self:?}: the error {error:e} exceeds {tolerance:e}");
        (solver.report(), error)
    }

    /// The same through a callback. Gives the products.
    #[track_caller]
    pub fn check<T: Kind + Entry>(self, problem: &Problem<T>, exact: &[T]) -> u64 {
        self.check_with(self.solver(&problem.a), problem, exact).0.products
    }

    /// The same without the dense way, which a sum over ranks rules out even if there is only one.
    #[track_caller]
    pub fn check_krylov<T: Kind + Entry>(self, problem: &Problem<T>, exact: &[T]) -> u64 {
        let mut solver = self.solver(&problem.a);
        solver.set_reduction(|_| Ok(())).unwrap();
        self.check_with(solver, problem, exact).0.products
    }
}

/// The answer by the default method, with a stored matrix.
pub fn solve_stored<T: Kind + Entry>(Problem { a, u, v, t }: &Problem<T>, rtol: f64) -> Vec<T> {
    let mut w = v.clone();
    Options::new(Method::Auto, rtol).stored(a).solve(*t, Some(u), Some(v), &mut w).unwrap();
    w
}

pub fn matrix<T: Kind>(a: &Csr<T>) -> Matrix<T> {
    Matrix::from_csr(a.row_start.len() - 1, &a.row_start, &a.column, &a.value, 0).unwrap()
}

pub fn diagonal<T: Entry>(entries: impl IntoIterator<Item = T>) -> Csr<T> {
    let triplets: Vec<_> = entries.into_iter().enumerate().map(|(i, a)| (i, i, a)).collect();
    Csr::from_triplets(triplets.len(), triplets)
}

/// The matrix with these entries below, on and above the diagonal.
pub fn tridiagonal<T: Entry>(n: usize, [below, on, above]: [T; 3]) -> Csr<T> {
    let sides = (1..n).flat_map(|i| [(i, i - 1, below), (i - 1, i, above)]);
    Csr::from_triplets(n, (0..n).map(|i| (i, i, on)).chain(sides))
}

/// Entries between −1 and 1.
pub fn noise<T: Kind>(n: usize, seed: u64) -> Vec<T> {
    Random::new(seed).vector(n, true).into_iter().map(T::cast).collect()
}

/// The closed form for a real diagonal A.
pub fn diagonal_exact(Problem { a, u, v, t }: &Problem<f64>) -> Vec<f64> {
    let gain = |a: f64| if a == 0.0 { *t } else { (a * t).exp_m1() / a };
    a.triplets().map(|(i, _, a)| (a * t).exp() * v[i] + gain(a) * u[i]).collect()
}

/// So many times, evenly spaced from 0 to t.
pub fn evenly(count: usize, t: f64) -> Vec<f64> {
    (1..=count).map(|i| t * (i as f64 / count as f64)).collect()
}
