//! One face for a solver on arrays and for one on vectors of our own, so that a test can run on both.

use crate::model::{Kind, Random};
use phirt::{Complex64, Error, Report, Solver, VectorSolver, VectorSpace};
use phirt_problems::{Csr, Entry};
use std::cell::Cell;
use std::marker::PhantomData;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Carrier {
    Arrays,
    /// Vectors with the required operations alone, with all but those on blocks, and with all.
    Bare,
    Full,
    Blocks,
    /// Bare ones that have no gradual underflow.
    Flushing,
}

pub const VECTORS: [Carrier; 3] = [Carrier::Bare, Carrier::Full, Carrier::Blocks];

/// From this length on, a single running sum would take most of a test's time.
const LONG: usize = 4096;
/// So many entries of each vector fit the cache together.
const PIECE: usize = 256;

fn dot<T: Kind>(x: &[T], y: &[T]) -> T {
    const LANES: usize = 8;
    let term = |(&x, &y): (&T, &T)| T::cast(x.lift().conj()) * y;
    if x.len() < LONG {
        return x.iter().zip(y).map(term).sum();
    }
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let mut sums = [T::default(); LANES];
    for (x, y) in x.iter().zip(y) {
        (0..LANES).for_each(|i| sums[i] += term((&x[i], &y[i])));
    }
    sums.into_iter().chain(x_rest.iter().zip(y_rest).map(term)).sum()
}

fn add_multiple<T: Kind>(y: &mut [T], c: T, x: &[T]) {
    y.iter_mut().zip(x).for_each(|(y, &x)| *y += c * x);
}

/// Vectors that start as NaN.
pub struct Plain<T> {
    n: usize,
    created: Rc<Cell<usize>>,
    /// Whether small numbers become zero, as under `-ffast-math`.
    flushes: bool,
    entry: PhantomData<T>,
}

impl<T: Kind> VectorSpace for Plain<T> {
    type Scalar = T;
    type Vector = Vec<T>;

    fn create(&mut self) -> Result<Vec<T>, i32> {
        self.created.set(self.created.get() + 1);
        Ok(vec![T::cast(f64::NAN.into()); self.n])
    }

    fn dots(&mut self, x: &[&Vec<T>], y: &Vec<T>, out: &mut [T]) -> Result<(), i32> {
        out.iter_mut().zip(x).for_each(|(out, x)| *out = dot(x, y));
        Ok(())
    }

    fn combine(&mut self, y: &mut Vec<T>, a: T, c: &[T], x: &[&Vec<T>]) -> Result<(), i32> {
        y.iter_mut().for_each(|y| *y = if a == T::default() { a } else { a * *y });
        c.iter().zip(x).for_each(|(&c, x)| add_multiple(y, c, x));
        if self.flushes {
            y.iter_mut()
                .filter(|y| y.lift().norm() < f64::MIN_POSITIVE)
                .for_each(|y| *y = T::default());
        }
        Ok(())
    }
}

pub enum Inner<'a, T: Kind> {
    Arrays(Box<Solver<'a, T>>),
    Vectors(Box<VectorSolver<'a, Plain<T>>>),
}

pub struct Driver<'a, T: Kind> {
    pub inner: Inner<'a, T>,
    carrier: Carrier,
    n: usize,
    pub created: Rc<Cell<usize>>,
}

/// Calls a method that both kinds of solver have.
macro_rules! on {
    ($driver:ident.$($call:tt)*) => {
        match &mut $driver.inner {
            $crate::driver::Inner::Arrays(solver) => solver.$($call)*,
            $crate::driver::Inner::Vectors(solver) => solver.$($call)*,
        }
    };
}
pub(crate) use on;

impl<'a, T: Kind> From<Solver<'a, T>> for Driver<'a, T> {
    fn from(solver: Solver<'a, T>) -> Self {
        let (n, created) = (solver.order(), Rc::default());
        Self { inner: Inner::Arrays(Box::new(solver)), carrier: Carrier::Arrays, n, created }
    }
}

impl<'a, T: Kind> Driver<'a, T> {
    pub fn new(
        carrier: Carrier,
        n: usize,
        mut matvec: impl FnMut(&[T], &mut [T]) -> Result<(), i32> + 'a,
    ) -> Self {
        if carrier == Carrier::Arrays {
            return Solver::new(n, matvec).unwrap().into();
        }
        let (created, entry) = (Rc::<Cell<usize>>::default(), PhantomData);
        let space =
            Plain { n, created: created.clone(), flushes: carrier == Carrier::Flushing, entry };
        let mut solver = VectorSolver::new(space, move |x, y| matvec(x, y));
        if carrier == Carrier::Blocks {
            solver.set_gram(|x, first, out| {
                for (column, y) in out.chunks_mut(x.len()).zip(&x[first..]) {
                    column.iter_mut().zip(x).for_each(|(out, x)| *out = dot(x, y));
                }
                Ok(())
            });
            solver.set_transform(move |x, targets, c| {
                for rows in (0..n).step_by(PIECE).map(|first| first..n.min(first + PIECE)) {
                    let old = Vec::from_iter(x.iter().map(|x| x[rows.clone()].to_vec()));
                    for (x, c) in x[..targets].iter_mut().zip(c.chunks(old.len())) {
                        let x = &mut x[rows.clone()];
                        x.fill(T::default());
                        c.iter().zip(&old).for_each(|(&c, old)| add_multiple(x, c, old));
                    }
                }
                Ok(())
            });
        }
        if matches!(carrier, Carrier::Full | Carrier::Blocks) {
            solver.set_length(n as u64);
            solver.set_random(|seed, low, high, x| {
                let mut random = Random::new(seed);
                x.fill_with(|| T::cast(random.between(low, high).into()));
                Ok(())
            });
        }
        Self { inner: Inner::Vectors(Box::new(solver)), carrier, n, created }
    }

    pub fn set_mass(&mut self, mass: &'a Csr<T>)
    where
        T: Entry,
    {
        let mut product = mass.callback();
        on!(self.set_mass(move |x, y| product(x, y)));
        if let (Inner::Vectors(solver), Carrier::Full | Carrier::Blocks) =
            (&mut self.inner, self.carrier)
        {
            solver.set_mass_scale(|exponent, x| {
                for (i, _, entry) in mass.triplets().filter(|(i, j, _)| i == j) {
                    x[i] *= T::cast(Complex64::from(entry.lift().re.powf(exponent)));
                }
                Ok(())
            });
        }
    }

    pub fn set_shifted_solve(
        &mut self,
        mut solve: impl FnMut(f64, &[T], &mut [T]) -> Result<(), i32> + 'a,
    ) {
        on!(self.set_shifted_solve(move |gamma, b, x| solve(gamma, b, x)));
    }

    /// As [`Solver::solve_along`].
    pub fn solve_along(
        &mut self,
        direction: T,
        times: &[f64],
        u: &[T],
        v: Option<&[T]>,
        w: &mut [T],
    ) -> Result<Report, Error> {
        let solver = match &mut self.inner {
            Inner::Arrays(solver) => return solver.solve_along(direction, times, u, v, w),
            Inner::Vectors(solver) => solver,
        };
        let (u, v) = (Vec::from_iter(u.chunks(self.n).map(<[T]>::to_vec)), v.map(<[T]>::to_vec));
        let mut columns = vec![vec![T::cast(f64::NAN.into()); self.n]; times.len()];
        let outcome =
            solver.solve_along(direction, times, &Vec::from_iter(&u), v.as_ref(), &mut columns);
        w.copy_from_slice(&columns.concat());
        outcome
    }
}
