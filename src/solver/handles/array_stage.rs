//! A solver on arrays, during an evolution.

use super::solver::Solver;
use crate::error::{Result, try_filled};
use crate::kernels::Ranks;
use crate::operator::{Source, Sum};
use crate::scalar::Scalar;
use crate::solver::evolution::{Call, Observer, Plan, Solve, Stage};
use crate::solver::task::{Errand, Input, Report, Request, Settings};
use std::ops::ControlFlow;

/// It gives the solver its options and its matrix back when it is dropped.
pub(super) struct ArrayStage<'s, 'o, 'a, T: Scalar> {
    solver: &'s mut Solver<'a, T>,
    w: &'s mut [T],
    observer: &'s mut Observer<'o, [T]>,
    pool: Vec<T>,
    /// One for each place.
    zeros: Vec<f64>,
    settings: Settings,
    /// If there are terms: the matrix without them, while their sum has its place.
    terms: Option<(Source<'a, T>, Sum<T>)>,
}

impl<'s, 'o, 'a, T: Scalar> ArrayStage<'s, 'o, 'a, T> {
    pub(super) fn new(
        solver: &'s mut Solver<'a, T>,
        plan: Plan,
        w: &'s mut [T],
        observer: &'s mut Observer<'o, [T]>,
    ) -> Result<Self> {
        let (settings, zeros) = (solver.settings, try_filled(0.0, plan.places, "the times")?);
        let mut own = Self { solver, w, observer, pool: Vec::new(), zeros, settings, terms: None };
        own.solver.experience.record = None;
        own.solver.set_krylov_dim(plan.krylov_dim)?;
        own.pool = try_filled(T::ZERO, own.w.len().saturating_mul(plan.places), "the steps")?;
        if let (Source::Stored(a), false) = (&own.solver.source, own.solver.terms.is_empty()) {
            let (sum, matrix) = Sum::new(a, &own.solver.terms)?;
            let summed = Source::Stored(Box::new(matrix));
            own.terms = Some((std::mem::replace(&mut own.solver.source, summed), sum));
        }
        Ok(own)
    }
}

impl<T: Scalar> Drop for ArrayStage<'_, '_, '_, T> {
    fn drop(&mut self) {
        self.pool = Vec::new();
        if let Some((source, _)) = self.terms.take() {
            self.solver.source = source;
        }
        // The next solve takes back the memory that was lent.
        (self.solver.settings, self.solver.experience.record) = (self.settings, None);
    }
}

impl<T: Scalar> Stage<T> for ArrayStage<'_, '_, '_, T> {
    fn settings(&mut self) -> &mut Settings {
        &mut self.solver.settings
    }

    fn ranks(&mut self) -> Ranks<'_> {
        self.solver.ranks()
    }

    fn solve(&mut self, solve: &Solve<T>) -> (Report, Result<()>) {
        let (inputs, w) = solve.divide(&mut self.pool, self.w.len());
        let Solve { direction, times, .. } = *solve;
        let request = Request { direction, times, u: &inputs[1..], v: inputs[0], w };
        let outcome = self.solver.run_frozen(request).map(drop);
        (self.solver.report(), outcome)
    }

    fn compute(&mut self, errand: &mut Errand<T>) -> (Report, Result<()>) {
        let (times, w) = (&self.zeros[..], &mut self.pool[..]);
        let request = Request { direction: T::ONE, times, u: &[], v: Input::Zero, w };
        let outcome = self.solver.run_whole(request, Some(errand)).map(drop);
        (self.solver.report(), outcome)
    }

    fn call(&mut self, call: Call) -> Result<()> {
        let n = self.w.len();
        match (call, &mut self.terms) {
            (Call::Average(times, weights), None) => self.solver.drive.average(times, weights)?,
            (Call::Average(times, weights), Some((_, sum))) => {
                self.solver.matrix_mut();
                let Solver { source, terms, .. } = self.solver;
                sum.average(source.stored_mut().expect("terms are stored"), terms, times, weights)?;
            }
            (Call::Sample(time, place), _) => {
                let g = &mut self.pool[place * n..][..n];
                g.fill(T::ZERO);
                self.solver.drive.sample(time, g)?;
            }
            (Call::Load(place), _) => self.pool[place * n..][..n].copy_from_slice(self.w),
            (Call::Store(place), _) => self.w.copy_from_slice(&self.pool[place * n..][..n]),
        }
        Ok(())
    }

    fn observe(&mut self, index: usize, time: f64, place: usize) -> ControlFlow<()> {
        let w = &self.pool[place * self.w.len()..][..self.w.len()];
        (self.observer)(index, time, w)
    }
}
