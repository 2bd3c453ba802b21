//! A problem with an independent answer, and what the solver makes of it.

use crate::driver::{Driver, on};
use crate::model::{Block, Model, cast, distance, norm};
use crate::positive;
use crate::support::{Options, evenly};
use phirt::{Complex64, Report, Solver, Status};
use phirt_problems::{Csr, Problem};
use std::fmt;
use std::ops::ControlFlow;

pub struct Trap {
    pub problem: Problem<f64>,
    pub exact: Vec<f64>,
    /// A limit on the relative error of `exact`.
    pub accuracy: f64,
}

/// How the solver gets A.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Callback,
    Stored,
}

pub const FORMS: [Form; 2] = [Form::Callback, Form::Stored];

fn lift(x: &[f64]) -> Vec<Complex64> {
    x.iter().map(Into::into).collect()
}

impl Trap {
    /// Up to time 1, where u, v and the off-diagonal entries of A are not negative.
    pub fn positive(a: Csr<f64>, u: Vec<f64>, v: Vec<f64>) -> Self {
        let problem = Problem { a, u, v, t: 1.0 };
        let (exact, accuracy) = positive::solution(&problem);
        Self { problem, exact, accuracy }
    }

    /// Up to time 1, where A has these small real blocks on its diagonal.
    pub fn blocks(blocks: Vec<Block>, u: Vec<f64>, v: Vec<f64>) -> Self {
        let (mut triplets, mut first) = (Vec::new(), 0);
        for block in &blocks {
            for (i, row) in block.iter().enumerate() {
                let entries = row.iter().enumerate().filter(|(_, a)| a.re != 0.0);
                triplets.extend(entries.map(|(j, a)| (first + i, first + j, a.re)));
            }
            first += block.len();
        }
        let forcing = if u.iter().all(|&u| u == 0.0) { Vec::new() } else { lift(&u) };
        let exact = cast(&Model::new(blocks).solution(1.0.into(), 1.0, &forcing, &lift(&v)), 1.0);
        let problem = Problem { a: Csr::from_triplets(first, triplets), u, v, t: 1.0 };
        Self { problem, exact, accuracy: f64::EPSILON }
    }

    pub fn order(&self) -> usize {
        self.exact.len()
    }

    /// The norm of the exact answer.
    pub fn size(&self) -> f64 {
        norm(lift(&self.exact))
    }

    pub fn solver(&self, form: Form, options: Options) -> Solver<'_, f64> {
        match form {
            Form::Callback => options.solver(&self.problem.a),
            Form::Stored => options.stored(&self.problem.a),
        }
    }

    /// Runs `solver`, which has these `options`. A u of zeros is passed as absent.
    pub fn attempt<'a>(
        &self,
        solver: impl Into<Driver<'a, f64>>,
        options: Options,
        max_products: u64,
    ) -> Attempt {
        self.attempt_in(None, solver.into(), options, max_products)
    }

    /// The same, or by an evolution with so many `observations`.
    pub fn attempt_in(
        &self,
        observations: Option<usize>,
        mut solver: Driver<f64>,
        options: Options,
        max_products: u64,
    ) -> Attempt {
        let Problem { u, v, t, .. } = &self.problem;
        let u = if u.iter().any(|&u| u != 0.0) { &u[..] } else { &[] };
        let mut w = vec![0.0; self.order()];
        on!(solver.set_max_products(max_products)).unwrap();
        let outcome = match observations {
            None => solver.solve_along(1.0, &[*t], u, Some(v), &mut w),
            Some(count) => {
                if let Some(u) = Some(u.to_vec()).filter(|u| !u.is_empty()) {
                    on!(solver.set_source(move |_, g| {
                        g.copy_from_slice(&u);
                        Ok(())
                    }));
                }
                w.copy_from_slice(v);
                on!(solver.evolve(0.0, &evenly(count, *t), &mut w, |_, _, _| {
                    ControlFlow::Continue(())
                }))
            }
        };
        let (status, message) = match outcome {
            Ok(_) => (Status::Success, String::new()),
            Err(error) => (error.status(), error.to_string()),
        };
        let (report, error, size) =
            (on!(solver.report()), distance(&w, &lift(&self.exact)), self.size());
        let is_complete = status.is_usable() && report.time_reached == *t;
        let is_within_bound = !is_complete || error <= report.error_bound + self.accuracy * size;
        let miss = error / options.atol.max(options.rtol * size).max(f64::MIN_POSITIVE);
        Attempt { status, message, report, w, error, miss, is_within_bound }
    }
}

pub struct Attempt {
    pub status: Status,
    pub message: String,
    pub report: Report,
    pub w: Vec<f64>,
    pub error: f64,
    /// The true error over the tolerance.
    pub miss: f64,
    /// False only if w holds at the final time, and its error exceeds the reported one.
    pub is_within_bound: bool,
}

impl Attempt {
    /// Whether the report calls a bound what is none.
    pub fn has_false_bound(&self) -> bool {
        !self.report.is_estimate && !self.is_within_bound
    }

    pub fn is_right(&self) -> bool {
        self.status == Status::Success && self.miss <= 1.0 && !self.has_false_bound()
    }

    pub fn is_flagged(&self) -> bool {
        self.status != Status::Success && self.status.is_usable() && !self.has_false_bound()
    }
}

impl fmt::Display for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { status, message, report, error, miss, .. } = self;
        let kind = if report.is_estimate { "estimate" } else { "bound" };
        write!(f, "{status:?} {message:?} after {} products, ", report.products)?;
        write!(f, "error {error:.1e} ({miss:.1e} tolerances), {kind} {:.1e}", report.error_bound)
    }
}
