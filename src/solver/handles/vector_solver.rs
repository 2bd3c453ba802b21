//! The solver on the caller's own vectors, as its callers see it.

use super::hosted::HostedSession;
use super::hosted_stage::HostedStage;
use super::options::options;
use super::session::Experience;
use crate::error::{Error, Result, try_with_capacity};
use crate::kernels::{Ranks, Reduction};
use crate::operator::MassChecks;
use crate::scalar::Number;
use crate::solver::evolution::{self, Drive, Journey, Plan};
use crate::solver::task::{Errand, Input, Monitor, Report, Scratch, Settings};
use crate::vectors::{Operations, Outcome, Place, Places, VectorSpace};
use std::fmt;
use std::ops::ControlFlow;

/// A [`Solver`](crate::Solver) for vectors that it never looks into, such as those of a device or
/// of a parallel library.
///
/// The first solve creates m + 3 vectors, which later ones use again; a small m may need more. The
/// optional operations make it safer or faster: [`Self::set_random`] above all.
///
/// ```
/// struct Plain(usize);
///
/// impl phirt::VectorSpace for Plain {
///     type Scalar = f64;
///     type Vector = Vec<f64>;
///
///     fn create(&mut self) -> Result<Vec<f64>, i32> {
///         Ok(vec![0.0; self.0])
///     }
///
///     fn dots(&mut self, x: &[&Vec<f64>], y: &Vec<f64>, out: &mut [f64]) -> Result<(), i32> {
///         for (out, x) in out.iter_mut().zip(x) {
///             *out = x.iter().zip(y).map(|(x, y)| x * y).sum();
///         }
///         Ok(())
///     }
///
///     fn combine(&mut self, y: &mut Vec<f64>, a: f64, c: &[f64], x: &[&Vec<f64>]) -> Result<(), i32> {
///         for (i, y) in y.iter_mut().enumerate() {
///             let own = if a == 0.0 { 0.0 } else { a * *y };
///             *y = c.iter().zip(x).fold(own, |sum, (c, x)| sum + c * x[i]);
///         }
///         Ok(())
///     }
/// }
///
/// let mut solver = phirt::VectorSolver::new(Plain(2), |x, y| {
///     (y[0], y[1]) = (-x[0], -2.0 * x[1]);
///     Ok(())
/// });
/// let mut w = vec![0.0; 2];
/// solver.solve(1.0, None, Some(&vec![1.0, 1.0]), &mut w)?;
/// assert!((w[1] - (-2.0f64).exp()).abs() < 1e-8);
/// # Ok::<(), phirt::Error>(())
/// ```
pub struct VectorSolver<'a, S: VectorSpace> {
    /// It comes first, so that it is dropped before the space.
    pub(super) workspace: Vec<S::Vector>,
    pub(super) operations: Operations<'a, S>,
    pub(super) drive: Drive<'a, S::Vector>,
    reduction: Option<Box<Reduction<'a>>>,
    pub(super) settings: Settings,
    monitor: Option<Box<Monitor<'a>>>,
    report: Report,
    pub(super) experience: Experience,
    scratch: Box<Scratch<S::Scalar>>,
    checks: MassChecks,
}

options!(['a, S: VectorSpace] VectorSolver<'a, S>, 'a);

impl<'a, S: VectorSpace> VectorSolver<'a, S> {
    /// A solver for the matrix whose product `matvec(x, y)` sets y = A x. y is zero on entry. The
    /// options start as in [`Solver::new`](crate::Solver::new).
    pub fn new(space: S, matvec: impl FnMut(&S::Vector, &mut S::Vector) -> Outcome + 'a) -> Self {
        let (workspace, reduction, settings, monitor, report, experience, scratch, checks) =
            Default::default();
        let operations = Operations::new(space, Box::new(matvec));
        Self {
            workspace,
            operations,
            drive: Drive::default(),
            reduction,
            settings,
            monitor,
            report,
            experience,
            scratch,
            checks,
        }
    }

    /// Sets the Krylov dimension m ≥ 1, and drops any vectors beyond m + 3.
    pub fn set_krylov_dim(&mut self, m: usize) -> Result<()> {
        self.settings = self.settings.with_krylov_dim(m)?;
        self.workspace.truncate(m.saturating_add(3));
        Ok(())
    }

    /// Gives the number of entries of a whole vector, by which costs are weighed and rounding
    /// errors modelled. 0, the default, stands for an unknown one.
    pub fn set_length(&mut self, length: u64) {
        self.operations.length = Some(length).filter(|&length| length > 0);
    }

    /// Promises that the products with A and M set all of y whatever it holds. That saves a pass.
    pub fn set_overwrites(&mut self, overwrites: bool) {
        self.operations.overwrites = overwrites;
    }

    /// Has `random(seed, low, high, x)` fill x with independent real numbers, uniform from `low` to
    /// `high`: the same for the same seed, and others on each rank. If the inner product has
    /// weights, each is to be divided by the root of its weight.
    ///
    /// Without it the search for growth sees only the entries that the solution comes to, and the
    /// error is [an estimate](Report::is_estimate) unless a growth bound is stated.
    pub fn set_random(
        &mut self,
        random: impl FnMut(u64, f64, f64, &mut S::Vector) -> Outcome + 'a,
    ) {
        self.operations.random = Some(Box::new(random));
    }

    /// Gives a `sum` over the ranks for what is no inner product. A solve then starts by checking
    /// that all ranks have the same options, and any rank's monitor can cancel it. Without it,
    /// monitors must cancel on all ranks at once.
    pub fn set_reduction(&mut self, sum: impl FnMut(&mut [f64]) -> Outcome + 'a) {
        self.reduction = Some(Box::new(sum));
        self.experience = Experience::default();
    }

    /// See [`Solver::set_mass`](crate::Solver::set_mass).
    pub fn set_mass(&mut self, matvec: impl FnMut(&S::Vector, &mut S::Vector) -> Outcome + 'a) {
        self.operations.mass = Some(Box::new(matvec));
        self.checks = MassChecks::default();
    }

    /// Has `scale(exponent, x)` multiply each entry of x by that power of its entry of M's
    /// diagonal. The exponent is 0.5, −0.5 or −1. Without it, a graded mesh makes solves with M
    /// slow.
    pub fn set_mass_scale(&mut self, scale: impl FnMut(f64, &mut S::Vector) -> Outcome + 'a) {
        self.operations.scale = Some(Box::new(scale));
        self.checks = MassChecks::default();
    }

    /// See [`Solver::set_shifted_solve`](crate::Solver::set_shifted_solve).
    pub fn set_shifted_solve(
        &mut self,
        solve: impl FnMut(f64, &S::Vector, &mut S::Vector) -> Outcome + 'a,
    ) {
        self.operations.shifted = Some(Box::new(solve));
    }

    /// Has `gram(x, first, out)` set `out[i + x.len() * j]` to the inner product of `x[i]` and
    /// `x[first + j]`. Only i ≤ first + j is read. One pass then takes the place of many.
    pub fn set_gram(
        &mut self,
        gram: impl FnMut(&[&S::Vector], usize, &mut [S::Scalar]) -> Outcome + 'a,
    ) {
        self.operations.gram = Some(Box::new(gram));
    }

    /// Has `transform(x, targets, c)` set `x[j]` to Σ `c[i + x.len() * j]` `x[i]` for all j <
    /// targets at once, from the old values. One pass then takes the place of many.
    pub fn set_transform(
        &mut self,
        transform: impl FnMut(&mut [&mut S::Vector], usize, &[S::Scalar]) -> Outcome + 'a,
    ) {
        self.operations.transform = Some(Box::new(transform));
    }

    /// See [`Solver::set_average`](crate::Solver::set_average). This one cannot fail.
    pub fn set_average(
        &mut self,
        average: impl FnMut(&[f64], &[f64]) -> Outcome + 'a,
    ) -> Result<()> {
        self.drive.average = Some(Box::new(average));
        Ok(())
    }

    /// See [`Solver::set_source`](crate::Solver::set_source).
    pub fn set_source(&mut self, source: impl FnMut(f64, &mut S::Vector) -> Outcome + 'a) {
        self.drive.source = Some(Box::new(source));
    }

    /// See [`Solver::evolve`](crate::Solver::evolve). It creates up to 7 more vectors, and keeps them.
    pub fn evolve(
        &mut self,
        start: f64,
        times: &[f64],
        w: &mut S::Vector,
        observer: impl FnMut(usize, f64, &S::Vector) -> ControlFlow<()>,
    ) -> Result<Report> {
        self.evolve_along(S::Scalar::ONE, start, times, w, observer)
    }

    /// See [`Solver::evolve_along`](crate::Solver::evolve_along).
    pub fn evolve_along(
        &mut self,
        direction: S::Scalar,
        start: f64,
        times: &[f64],
        w: &mut S::Vector,
        mut observer: impl FnMut(usize, f64, &S::Vector) -> ControlFlow<()>,
    ) -> Result<Report> {
        let journey = Journey { direction, start, times };
        let run =
            Plan::new(&self.drive, false, self.settings.krylov_dim, &journey).and_then(|plan| {
                Ok(evolution::evolve(
                    &mut HostedStage::new(self, plan, w, &mut observer)?,
                    plan,
                    journey,
                ))
            });
        let outcome;
        (self.report, outcome) = run.map_err(|error| self.refuse(error))?;
        outcome.map(|()| self.report)
    }

    /// w = exp(tA) v + t φ(tA) u. `None` stands for zero, and t may be zero or negative.
    pub fn solve(
        &mut self,
        t: f64,
        u: Option<&S::Vector>,
        v: Option<&S::Vector>,
        w: &mut S::Vector,
    ) -> Result<Report> {
        self.solve_poly(&[t], u.as_slice(), v, std::slice::from_mut(w))
    }

    /// See [`Solver::solve_poly`](crate::Solver::solve_poly). `w` has a vector for each time.
    pub fn solve_poly(
        &mut self,
        times: &[f64],
        u: &[&S::Vector],
        v: Option<&S::Vector>,
        w: &mut [S::Vector],
    ) -> Result<Report> {
        self.solve_along(S::Scalar::ONE, times, u, v, w)
    }

    /// See [`Solver::solve_along`](crate::Solver::solve_along).
    pub fn solve_along(
        &mut self,
        direction: S::Scalar,
        times: &[f64],
        u: &[&S::Vector],
        v: Option<&S::Vector>,
        w: &mut [S::Vector],
    ) -> Result<Report> {
        let mut inputs = try_with_capacity(u.len() + 1, "the terms").map_err(|e| self.refuse(e))?;
        inputs.extend([v.into()].into_iter().chain(u.iter().map(|&u| Input::Given(u))));
        self.run(direction, times, &inputs, w)
    }

    /// `inputs` are v, and then the columns of u.
    pub(crate) fn run(
        &mut self,
        direction: S::Scalar,
        times: &[f64],
        inputs: &[Input<&S::Vector>],
        w: &mut [S::Vector],
    ) -> Result<Report> {
        self.drive.check_absent(false).map_err(|error| self.refuse(error))?;
        self.run_frozen((direction, times), inputs, w, None)
    }

    /// With A as it is now. An errand takes the place of the solve.
    pub(super) fn run_frozen(
        &mut self,
        (direction, times): (S::Scalar, &[f64]),
        inputs: &[Input<&S::Vector>],
        w: &mut [S::Vector],
        errand: Option<&mut Errand<S::Scalar>>,
    ) -> Result<Report> {
        let (list, inputs) = place(times.len(), inputs, w).map_err(|error| self.refuse(error))?;
        self.report = Report::default();
        let offers = self.operations.offers();
        let workspace = Some(&mut self.workspace);
        let session = HostedSession {
            host: &mut Places { operations: &mut self.operations, workspace, list },
            offers,
            ranks: Ranks::new(self.reduction.as_mut().map(|sum| &mut **sum as _)),
            monitor: self.monitor.as_mut().map(|monitor| &mut **monitor as _),
            settings: self.settings,
            experience: &mut self.experience,
            scratch: &mut self.scratch,
            checks: &mut self.checks,
            direction,
            times,
            inputs: &inputs,
        };
        session.run(&mut self.report, errand).map(|()| self.report)
    }
}

type Placed<'s, V> = (Vec<Place<'s, V>>, Vec<Input<usize>>);

/// The list of the outputs and the given inputs, and the inputs with their places in it.
fn place<'s, V>(times: usize, inputs: &[Input<&'s V>], w: &'s mut [V]) -> Result<Placed<'s, V>> {
    if w.len() != times {
        return Err(Error::argument(format!(
            "w has {} vectors, but there are {times} times",
            w.len()
        )));
    }
    let mut list = try_with_capacity(times + inputs.len(), "the list of vectors")?;
    let mut placed = try_with_capacity(inputs.len(), "the terms")?;
    list.extend(w.iter_mut().map(Place::Write));
    placed.extend(inputs.iter().map(|input| {
        input.map(|vector| {
            list.push(Place::Read(vector));
            list.len() - 1
        })
    }));
    Ok((list, placed))
}

impl<S: VectorSpace> fmt::Debug for VectorSolver<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VectorSolver").field("settings", &self.settings).finish_non_exhaustive()
    }
}
