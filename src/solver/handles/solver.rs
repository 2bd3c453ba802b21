//! The solver as its callers see it.

use super::array_stage::ArrayStage;
use super::arrays::OnSlices;
use super::options::options;
use super::part::Part;
use super::session::Experience;
use super::signs;
use super::systems::Systems;
use crate::error::{Error, Result};
use crate::kernels::{Few, Isa, Memory, Ranks, Reduction, Team, Weights, reserve_few};
use crate::operator::{MassMatrix, Matrix, Solves, Source, Term};
use crate::scalar::Scalar;
use crate::solver::evolution::{self, Drive, Journey, Observer, Plan};
use crate::solver::task::{Errand, Input, Method, Monitor, Report, Request, Scratch, Settings};
use crate::vectors::Outcome;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

const NOT_SPREAD: &str = "a stored matrix cannot be spread over ranks; use a matvec";

/// A matrix A, with the workspace and the options for solving w' = A w + u again and again.
///
/// A solve returns `Ok` only if its error is at most max(atol, rtol · ‖w‖₂). After an [`Error`]
/// whose status [is usable](crate::Status::is_usable), [`Self::report`] says what w holds.
/// Callbacks run on the caller's thread. [Weights](Self::set_weights) and a
/// [mass matrix](Self::set_mass) change the norm.
pub struct Solver<'a, T: Scalar> {
    n: usize,
    pub(super) source: Source<'a, T>,
    pub(super) terms: Vec<Term<'a, T>>,
    pub(super) drive: Drive<'a, [T]>,
    weights: Option<Arc<Weights>>,
    memory: Memory<'a, T>,
    team: Team,
    systems: Systems<'a, T>,
    pub(super) settings: Settings,
    monitor: Option<Box<Monitor<'a>>>,
    reduction: Option<Box<Reduction<'a>>>,
    report: Report,
    pub(super) experience: Experience,
    scratch: Box<Scratch<T>>,
    /// The latest part of a stored system that was solved by itself.
    part: Option<Box<(Part, Self)>>,
}

options!(['a, T: Scalar] Solver<'a, T>, 'a);

impl<'a, T: Scalar> Solver<'a, T> {
    /// A solver for the matrix of order `n` whose product `matvec(x, y)` sets y = A x. y is zero on
    /// entry. An `Err` from `matvec` ends the solve, and its code appears in the message.
    ///
    /// The options start as rtol = 1e-8, atol = 0, [`Method::Auto`], m = 30, and as many threads
    /// as the environment variable `PHIRT_NUM_THREADS` says, or else one. A value of it that is no
    /// such number is an error.
    pub fn new(
        n: usize,
        matvec: impl FnMut(&[T], &mut [T]) -> std::result::Result<(), i32> + 'a,
    ) -> Result<Self> {
        Self::build(n, Source::Callback(Box::new(matvec)), &mut [], Settings::default())
    }

    /// A solver for a stored matrix, with the options of [`Self::new`].
    pub fn from_matrix(matrix: Matrix<T>) -> Result<Self> {
        Self::build(matrix.order(), Source::Stored(Box::new(matrix)), &mut [], Settings::default())
    }

    /// A solver for the EXPOKIT interface. It allocates only the vectors that do not fit `memory`,
    /// of min(m, n) + 2 and one for an input that is also the output.
    pub(crate) fn in_memory(
        n: usize,
        settings: Settings,
        memory: &'a mut [T],
        matvec: impl FnMut(&[T], &mut [T]) -> std::result::Result<(), i32> + 'a,
    ) -> Result<Self> {
        Self::build(n, Source::Callback(Box::new(matvec)), memory, settings)
    }

    fn build(
        n: usize,
        source: Source<'a, T>,
        lent: &'a mut [T],
        settings: Settings,
    ) -> Result<Self> {
        let spare = usize::from(lent.is_empty());
        let mut memory = Memory::new(n, lent);
        // The caller may be about to choose an m that fits.
        memory.reserve(settings.slots(n as u64) + spare).or_else(|_| memory.reserve(3 + spare))?;
        let team = Team::from_environment(n * size_of::<T>())?;
        let (monitor, reduction, report) = (None, None, Report::default());
        let systems = Systems::default();
        Ok(Self {
            n,
            source,
            terms: Vec::new(),
            drive: Drive::default(),
            systems,
            weights: None,
            memory,
            team,
            settings,
            monitor,
            reduction,
            report,
            experience: Experience::default(),
            scratch: Box::default(),
            part: None,
        })
    }

    /// The length of the vectors, or of this rank's slices of them.
    pub fn order(&self) -> usize {
        self.n
    }

    /// The stored matrix, if there is one, so that its values can be replaced.
    pub fn matrix_mut(&mut self) -> Option<&mut Matrix<T>> {
        self.systems.outdate();
        self.part = None;
        self.source.stored_mut()
    }

    /// Makes the inner product Σ wᵢ conj(xᵢ) yᵢ. The tolerances, the report's norm and error, and a
    /// stated growth bound then hold in its norm. Cell volumes make a finite-volume operator
    /// symmetric, and weights can put unknowns of different units on one scale.
    ///
    /// The weights are copied, and must be positive and finite. Each rank passes its own slice.
    /// After an error the solver is unchanged.
    pub fn set_weights(&mut self, weights: &[f64]) -> Result<()> {
        let weights = Some(Arc::new(Weights::new::<T>(self.n, weights)?));
        self.matrix_mut().map_or(Ok(()), |matrix| matrix.weigh(weights.as_ref()))?;
        self.weights = weights;
        Ok(())
    }

    /// Returns to the 2-norm.
    pub fn clear_weights(&mut self) {
        (self.weights, self.part) = (None, None);
        self.systems.outdate();
    }

    /// Sets the Krylov dimension m ≥ 1, and makes the workspace m + 3 vectors.
    pub fn set_krylov_dim(&mut self, m: usize) -> Result<()> {
        let settings = self.settings.with_krylov_dim(m)?;
        self.memory.resize(settings.slots(self.n as u64).saturating_add(1))?;
        self.settings = settings;
        Ok(())
    }

    /// Runs the vector kernels, and a stored matrix's product, on up to this many threads. Short
    /// vectors use fewer. A given number gives the same bits on every run.
    pub fn set_threads(&mut self, threads: usize) -> Result<()> {
        self.team = Team::new(threads, self.n * size_of::<T>())?;
        Ok(())
    }

    /// Makes the vectors slices of longer ones, and each solve a collective call of all ranks.
    /// `sum` replaces each entry by its sum over the ranks, with the same bits on each.
    pub fn set_reduction(
        &mut self,
        sum: impl FnMut(&mut [f64]) -> std::result::Result<(), i32> + 'a,
    ) -> Result<()> {
        if matches!(self.source, Source::Stored(_)) || self.systems.has_stored_mass() {
            return Err(Error::argument(NOT_SPREAD));
        }
        self.reduction = Some(Box::new(sum));
        // Ranks with different pasts have to agree.
        self.experience = Experience::default();
        Ok(())
    }

    /// Makes the vectors whole again.
    pub fn clear_reduction(&mut self) {
        self.reduction = None;
    }

    /// Makes the problem M w' = A w + u, for the Hermitian and positive definite M whose product
    /// `matvec(x, y)` sets y = M x. Tolerances then hold in the norm √(x*Mx), and weights are not
    /// used. A solve refuses an M that turns out not to be such.
    pub fn set_mass(
        &mut self,
        matvec: impl FnMut(&[T], &mut [T]) -> std::result::Result<(), i32> + 'a,
    ) {
        self.systems.replace_mass(Some(MassMatrix::from_callback(Box::new(matvec))));
    }

    /// As [`Self::set_mass`], for a stored M. After an error the solver is unchanged.
    pub fn set_mass_matrix(&mut self, matrix: Matrix<T>) -> Result<()> {
        if matrix.order() != self.order() {
            let (own, n) = (matrix.order(), self.order());
            return Err(Error::argument(format!("the mass matrix has the order {own}, but A {n}")));
        }
        if self.reduction.is_some() {
            return Err(Error::argument(NOT_SPREAD));
        }
        self.systems.replace_mass(Some(MassMatrix::from_matrix(matrix)?));
        Ok(())
    }

    /// Makes M the identity again.
    pub fn clear_mass(&mut self) {
        self.systems.replace_mass(None);
    }

    /// Has `solve(gamma, b, x)` set x = (M − γA)⁻¹ b for shift-and-invert. x is zero on entry. γ
    /// changes rarely, so that factors can be kept. The solve may be inexact: its error is
    /// measured, and enters the error bound. An `Err` ends the solve, and its code appears in the
    /// message.
    pub fn set_shifted_solve(
        &mut self,
        solve: impl FnMut(f64, &[T], &mut [T]) -> std::result::Result<(), i32> + 'a,
    ) {
        self.systems.set_solve(Some(Box::new(solve)));
    }

    /// Removes the shifted solve.
    pub fn clear_shifted_solve(&mut self) {
        self.systems.set_solve(None);
    }

    /// Sets the bytes that [`Method::Auto`] may spend on factors of the stored matrices. By
    /// default that is as much again as the solver holds, and 0 means never. Where the memory cannot
    /// be had, it goes on with products. Any other number limits [`Method::ShiftInvert`] too. Factors
    /// beyond it are freed.
    pub fn set_factor_memory(&mut self, bytes: u64) {
        self.systems.set_factor_memory(bytes);
    }

    /// Makes the A of a callback depend on the time. After `average(times, weights)` the matvec, and
    /// any shifted solve, is to apply Σⱼ `weights[j]` A(`times[j]`). The weights add up to 1, and some
    /// are negative. Only [`Self::evolve`] then takes the solver.
    pub fn set_average(
        &mut self,
        average: impl FnMut(&[f64], &[f64]) -> Outcome + 'a,
    ) -> Result<()> {
        if matches!(self.source, Source::Stored(_)) {
            return Err(Error::argument("a stored matrix takes no average: add terms to it"));
        }
        self.drive.average = Some(Box::new(average));
        Ok(())
    }

    /// Adds `coefficient(s)` · `matrix` to a stored A. Only [`Self::evolve`] then takes the solver.
    /// After an error the solver is unchanged.
    pub fn add_term(
        &mut self,
        matrix: Matrix<T>,
        coefficient: impl FnMut(f64) -> std::result::Result<T, i32> + 'a,
    ) -> Result<()> {
        let (own, n) = (matrix.order(), self.n);
        if !matches!(self.source, Source::Stored(_)) {
            return Err(Error::argument(
                "only a stored matrix takes terms: set an average (set_average)",
            ));
        } else if own != n {
            return Err(Error::argument(format!("the term has the order {own}, but A {n}")));
        }
        self.terms.push(Term::new(&matrix, Box::new(coefficient))?);
        Ok(())
    }

    /// Has `source(s, g)` set g, which is zero on entry, to g(s). Only [`Self::evolve`] then takes the
    /// solver.
    pub fn set_source(&mut self, source: impl FnMut(f64, &mut [T]) -> Outcome + 'a) {
        self.drive.source = Some(Box::new(source));
    }

    /// Takes w from `start` through the `times`, by M w' = A(s) w + g(s). They are in order away from
    /// `start`, forwards or backwards. `observer(index, time, w)` sees w at each, and `Break` cancels.
    ///
    /// `Ok` means that the error at each time is estimated to be within the tolerance. The other
    /// callbacks get times in any order. After an error whose status is usable, w holds at the report's
    /// time, and after any other it is unchanged.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// let one = |value: f64| phirt::Matrix::from_csr(1, &[0, 1], &[0], &[value], 0);
    /// let (mut solver, mut w) = (phirt::Solver::from_matrix(one(0.0)?)?, [1.0]);
    /// solver.add_term(one(-2.0)?, Ok)?; // w' = −2 s w
    /// solver.evolve(0.0, &[1.0, 2.0], &mut w, |_, s, w| {
    ///     assert!((w[0] * (s * s).exp() - 1.0).abs() < 1e-8);
    ///     ControlFlow::Continue(())
    /// })?;
    /// # Ok::<(), phirt::Error>(())
    /// ```
    pub fn evolve(
        &mut self,
        start: f64,
        times: &[f64],
        w: &mut [T],
        observer: impl FnMut(usize, f64, &[T]) -> ControlFlow<()>,
    ) -> Result<Report> {
        self.evolve_along(T::ONE, start, times, w, observer)
    }

    /// As [`Self::evolve`], for M w' = `direction` · (A(s) w + g(s)). With the direction −i and a
    /// Hermitian A(s), that is Schrödinger's equation.
    pub fn evolve_along(
        &mut self,
        direction: T,
        start: f64,
        times: &[f64],
        w: &mut [T],
        mut observer: impl FnMut(usize, f64, &[T]) -> ControlFlow<()>,
    ) -> Result<Report> {
        self.travel(Journey { direction, start, times }, w, &mut observer)
    }

    #[inline(never)] // for the reason given at `run`
    fn travel(
        &mut self,
        journey: Journey<T>,
        w: &mut [T],
        observer: &mut Observer<[T]>,
    ) -> Result<Report> {
        if w.len() != self.n {
            let message = format!("w has {} entries, but needs n = {}", w.len(), self.n);
            return Err(self.refuse(Error::argument(message)));
        }
        let plan =
            Plan::new(&self.drive, !self.terms.is_empty(), self.settings.krylov_dim, &journey);
        let run = plan.and_then(|plan| {
            Ok(evolution::evolve(&mut ArrayStage::new(self, plan, w, observer)?, plan, journey))
        });
        let outcome;
        (self.report, outcome) = run.map_err(|error| self.refuse(error))?;
        outcome.map(|()| self.report)
    }

    /// w = exp(tA) v + t φ(tA) u. `None` stands for zero, and t may be zero or negative.
    pub fn solve(
        &mut self,
        t: f64,
        u: Option<&[T]>,
        v: Option<&[T]>,
        w: &mut [T],
    ) -> Result<Report> {
        self.run(Request { direction: T::ONE, times: &[t], u: &[u.into()], v: v.into(), w })
    }

    /// Solves w' = A w + Σⱼ uⱼ sʲ/j!, that is w = exp(tA) v + Σⱼ tʲ⁺¹ φⱼ₊₁(tA) uⱼ, at each of
    /// `times`.
    ///
    /// `u` holds any number of vectors uⱼ one after the other, and `w` one vector for each time.
    /// The times have one sign, and are in order away from zero.
    pub fn solve_poly(
        &mut self,
        times: &[f64],
        u: &[T],
        v: Option<&[T]>,
        w: &mut [T],
    ) -> Result<Report> {
        self.solve_along(T::ONE, times, u, v, w)
    }

    /// As [`Self::solve_poly`], at the times `direction` · `times`. With the direction −i and a
    /// Hermitian H for A, that is exp(−itH) v.
    pub fn solve_along(
        &mut self,
        direction: T,
        times: &[f64],
        u: &[T],
        v: Option<&[T]>,
        w: &mut [T],
    ) -> Result<Report> {
        let columns = u.chunks(self.n.max(1));
        let mut inputs = Few::new();
        reserve_few(&mut inputs, columns.len(), "the terms").map_err(|e| self.refuse(e))?;
        inputs.extend(columns.map(Input::Given));
        self.run(Request { direction, times, u: &inputs, v: v.into(), w })
    }

    /// A dependent crate links this crate's own copy of a function that is never inlined, and so
    /// does not compile the solver again.
    #[inline(never)]
    pub(crate) fn run(&mut self, request: Request<T>) -> Result<Report> {
        self.drive.check_absent(!self.terms.is_empty()).map_err(|error| self.refuse(error))?;
        self.run_frozen(request)
    }

    /// With A as it is now.
    pub(super) fn run_frozen(&mut self, request: Request<T>) -> Result<Report> {
        if self.source.stored_mut().is_none() || self.systems.has_mass() {
            return self.run_whole(request, None);
        }
        request.check(self.n).map_err(|error| self.refuse(error))?;
        let (sign, Request { direction, times, u, v, w }) = (signs::of_inputs(&request), request);
        let request = Request { direction, times, u, v, w: &mut *w };
        // Without memory for a part, the whole system still needs none.
        let outcome = match self.part_for(&request).unwrap_or(None) {
            Some(mut kept) => {
                self.report = Report::default();
                let outcome = kept.0.serve(request, |own| self.delegate(&mut kept.1, own));
                self.part = Some(kept);
                outcome
            }
            None => self.run_whole(request, None),
        };
        let is_usable = outcome.as_ref().err().is_none_or(|error| error.status().is_usable());
        if let (Some(a), Some(sign), true) = (self.source.stored_mut(), sign, is_usable) {
            signs::mend(a, sign, w);
        }
        outcome
    }

    /// The part that a request can come to, and a solver for it with our options.
    fn part_for(&mut self, request: &Request<T>) -> Result<Option<Box<(Part, Self)>>> {
        let Some(a) = self.source.stored_mut().filter(|_| self.systems.is_plain()) else {
            return Ok(None);
        };
        let Some(part) = Part::find(a, request)? else { return Ok(None) };
        let mut kept = match self.part.take().filter(|kept| kept.0 == part) {
            Some(kept) => kept,
            None => {
                let mut own = Self::from_matrix(a.block(part.unknowns())?)?;
                if let Some(weights) = &self.weights {
                    own.set_weights(&part.gather(weights.given())?)?;
                }
                Box::new((part, own))
            }
        };
        kept.1.set_krylov_dim(self.settings.krylov_dim)?;
        self.systems.factor_memory().inspect(|&bytes| kept.1.set_factor_memory(bytes));
        kept.1.settings = self.settings;
        Ok(Some(kept))
    }

    /// Has the solver of a part answer, with our threads and our monitor.
    fn delegate(&mut self, other: &mut Self, request: Request<T>) -> Result<Report> {
        let exchange = |a: &mut Self, b: &mut Self| {
            std::mem::swap(&mut a.team, &mut b.team);
            std::mem::swap(&mut a.monitor, &mut b.monitor);
        };
        exchange(self, other);
        let outcome = other.run_whole(request, None);
        exchange(self, other);
        self.report = other.report;
        outcome
    }

    /// An errand takes the place of the solve, and finds a stored matrix as it was left.
    pub(super) fn run_whole(
        &mut self,
        request: Request<T>,
        errand: Option<&mut Errand<T>>,
    ) -> Result<Report> {
        self.team.revive();
        // Where the products are ours too, wide registers gain more than a lower clock loses.
        if matches!(self.source, Source::Stored(_)) {
            self.team.isa = Isa::widest();
        }
        let weights = self.weights.clone().filter(|_| !self.systems.has_mass());
        let prepared = match errand {
            Some(_) => Ok((T::ZERO, None)),
            None => self.prepare_matrix(&request, weights.as_ref()),
        };
        let (centre, scales) = prepared.map_err(|error| self.refuse(error))?;
        let (product, weights) = (self.source.product(), weights.as_deref());
        let mut systems = self.systems.borrow(&self.settings, product.stored(), weights);
        let mut settings = self.settings;
        if scales.is_some() {
            // The caller's bound and solves do not hold for the balanced matrix.
            settings.envelope = None;
            systems.solves.take_if(|solves| matches!(solves, Solves::Callers));
        }
        let solver = OnSlices {
            n: self.n,
            product,
            scales: scales.as_deref().map(Vec::as_slice),
            centre,
            systems,
            experience: &mut self.experience,
            scratch: &mut self.scratch,
            weights,
            memory: &mut self.memory,
            team: &mut self.team,
            ranks: Ranks::new(self.reduction.as_mut().map(|sum| &mut **sum as _)),
            monitor: self.monitor.as_mut().map(|monitor| &mut **monitor as _),
            settings,
        };
        let outcome;
        (self.report, outcome) = solver.run(request, errand);
        outcome.map(|()| self.report)
    }

    /// Has a stored matrix take out a common frequency σ, and balance itself by D, as far as the
    /// request allows. Returns both.
    fn prepare_matrix(
        &mut self,
        request: &Request<T>,
        weights: Option<&Arc<Weights>>,
    ) -> Result<(T, Option<Arc<Vec<f64>>>)> {
        let (method, last_time) = (self.settings.method, request.times.last().map_or(0.0, |&t| t));
        let length = request.direction.modulus() * last_time.abs();
        let Some(matrix) = self.source.stored_mut().filter(|_| length.is_finite()) else {
            return Ok((T::ZERO, None));
        };
        matrix.weigh(weights)?;
        // M, and solves that must be taken, are those of A as given.
        if self.systems.has_mass() || method == Method::ShiftInvert {
            return matrix.unbalance().map(|()| (T::ZERO, None));
        }
        let is_forced = request.u.iter().any(|u| !matches!(u, Input::Zero));
        let may_centre = !is_forced && !self.systems.needs_given_matrix(method);
        let centre = matrix.take_out_phase(may_centre.then_some((request.direction, last_time)))?;
        Ok((centre, matrix.balance(length)?))
    }
}

impl<T: Scalar> fmt::Debug for Solver<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Solver");
        fields.field("n", &self.n).field("settings", &self.settings).finish_non_exhaustive()
    }
}
