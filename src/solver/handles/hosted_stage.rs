//! A solver on the caller's vectors, during an evolution.

use super::vector_solver::VectorSolver;
use crate::error::{Result, try_filled, try_reserve};
use crate::kernels::{Few, Ranks};
use crate::scalar::Number;
use crate::solver::evolution::{Call, Observer, Plan, Solve, Stage};
use crate::solver::task::{Errand, Input, Report, Settings};
use crate::vectors::{VectorSpace, failure};
use std::ops::ControlFlow;

/// It gives the solver its options and its vectors back when it is dropped.
pub(super) struct HostedStage<'s, 'o, 'a, S: VectorSpace> {
    solver: &'s mut VectorSolver<'a, S>,
    w: &'s mut S::Vector,
    observer: &'s mut Observer<'o, S::Vector>,
    pool: Vec<S::Vector>,
    /// One for each place.
    zeros: Vec<f64>,
    settings: Settings,
}

impl<'s, 'o, 'a, S: VectorSpace> HostedStage<'s, 'o, 'a, S> {
    pub(super) fn new(
        solver: &'s mut VectorSolver<'a, S>,
        plan: Plan,
        w: &'s mut S::Vector,
        observer: &'s mut Observer<'o, S::Vector>,
    ) -> Result<Self> {
        let (settings, zeros) = (solver.settings, try_filled(0.0, plan.places, "the times")?);
        let mut own = Self { solver, w, observer, pool: Vec::new(), zeros, settings };
        (own.solver.settings.krylov_dim, own.solver.experience.record) = (plan.krylov_dim, None);
        let VectorSolver { workspace, operations, .. } = own.solver;
        let kept = workspace.len().min(plan.krylov_dim.saturating_add(3));
        try_reserve(&mut own.pool, plan.places, "the list of vectors")?;
        own.pool.extend(workspace.drain(kept.max(workspace.len().saturating_sub(plan.places))..));
        while own.pool.len() < plan.places {
            own.pool.push(operations.space.create().map_err(failure("create"))?);
        }
        Ok(own)
    }
}

impl<S: VectorSpace> Drop for HostedStage<'_, '_, '_, S> {
    fn drop(&mut self) {
        self.solver.workspace.append(&mut self.pool);
        (self.solver.settings, self.solver.experience.record) = (self.settings, None);
    }
}

impl<S: VectorSpace> Stage<S::Scalar> for HostedStage<'_, '_, '_, S> {
    fn settings(&mut self) -> &mut Settings {
        &mut self.solver.settings
    }

    fn ranks(&mut self) -> Ranks<'_> {
        self.solver.ranks()
    }

    fn solve(&mut self, solve: &Solve<S::Scalar>) -> (Report, Result<()>) {
        let (inputs, w) = solve.divide(&mut self.pool, 1);
        let inputs: Few<_> = inputs.into_iter().map(|input| input.map(|one| &one[0])).collect();
        let outcome = self.solver.run_frozen((solve.direction, solve.times), &inputs, w, None);
        (self.solver.report(), outcome.map(drop))
    }

    fn compute(&mut self, errand: &mut Errand<S::Scalar>) -> (Report, Result<()>) {
        let (times, w) = ((S::Scalar::ONE, &self.zeros[..]), &mut self.pool);
        let outcome = self.solver.run_frozen(times, &[Input::Zero], w, Some(errand));
        (self.solver.report(), outcome.map(drop))
    }

    fn call(&mut self, call: Call) -> Result<()> {
        let VectorSolver { operations, drive, .. } = self.solver;
        let mut set = |y: &mut S::Vector, x: &[&S::Vector]| {
            let factors = &[S::Scalar::ONE][..x.len()];
            operations.space.combine(y, S::Scalar::ZERO, factors, x).map_err(failure("combine"))
        };
        match call {
            Call::Average(times, weights) => drive.average(times, weights),
            Call::Sample(time, place) => {
                set(&mut self.pool[place], &[])?;
                drive.sample(time, &mut self.pool[place])
            }
            Call::Load(place) => set(&mut self.pool[place], &[self.w]),
            Call::Store(place) => set(self.w, &[&self.pool[place]]),
        }
    }

    fn observe(&mut self, index: usize, time: f64, place: usize) -> ControlFlow<()> {
        (self.observer)(index, time, &self.pool[place])
    }
}
