//! One solve: its terms, one after the other, and then all again if the verdict asks for it.
//!
//! The term tʲ⁺¹ φⱼ₊₁(tA) uⱼ is the j-fold integral of the solution of y' = A y + uⱼ, y(0) = 0. So
//! each term is the basic problem, on a basis of its own. That keeps a symmetric A symmetric, and
//! never forms the powers of A that cancel when it is stiff or the terms differ in size.

use super::budget::Budget;
use super::march::{Halt, March, Term};
use super::run::{Given, Parts, Run, overflow};
use super::verdict::{Effort, Judge, Verdict};
use super::{Report, Request};
use crate::error::{Error, Result};
use crate::kernels::Id;
use crate::krylov::Forcing;
use crate::scalar::{Scalar, taylor_term};

pub(super) fn solve<'a, T: Scalar>(
    parts: Parts<'a, '_, T>,
    request: Request<'a, T>,
    report: &mut Report,
) -> Result<()> {
    let times = request.times;
    let mut run = Run::open(parts, request)?;
    let outcome = run.solve(times);
    run.close(outcome, report)
}

impl<T: Scalar> Run<'_, T> {
    fn solve(&mut self, times: &[f64]) -> Result<()> {
        let inputs = self.inputs()?;
        if !self.time.modulus().is_finite() {
            return Err(overflow());
        }
        let (v, mut judge, mut effort) = (inputs[0], Judge::new(&inputs), Effort::default());
        (self.report.steps.first_norm, self.report.steps.largest_norm) = (v.norm, v.norm);
        loop {
            let terms = self.terms(&inputs, effort.splits)?;
            if let Some(cause) = self.attempt(v, &terms, effort, times)? {
                return Err(cause);
            }
            match judge.verdict(self, effort)? {
                Verdict::Again(greater) => effort = greater,
                Verdict::Final(outcome) => {
                    self.report_on(self.outputs.len(), self.last_time);
                    self.report.is_estimate |= judge.has_compared();
                    return outcome;
                }
            }
        }
    }

    /// The terms that are not zero. v goes with u₀, unless `splits`.
    fn terms(&self, inputs: &[Given], splits: bool) -> Result<Vec<Term<T>>> {
        let (v, length) = (Some(inputs[0]).filter(|v| v.norm > 0.0), self.time.modulus());
        let mut terms = Vec::new();
        if length == 0.0 {
            return Ok(terms);
        }
        terms.extend(v.map(|v| Term { start: Some(v), forcing: None, integrals: 0 }));
        for (integrals, u) in inputs[1..].iter().enumerate().filter(|(_, u)| u.norm > 0.0) {
            // The power of the time alone may overflow where the product does not.
            let size = (0..=integrals).fold(u.norm, |size, _| size * length);
            let phase = (0..=integrals).fold(T::ONE, |phase, _| phase * self.time.over(length));
            if !size.is_finite() {
                return Err(overflow());
            }
            let forcing =
                size.is_normal().then_some(Forcing { u: u.id, norm: u.norm, size, phase });
            match terms.first_mut() {
                _ if forcing.is_none() => (),
                Some(first) if integrals == 0 && !splits => first.forcing = forcing,
                _ => terms.push(Term { start: None, forcing, integrals }),
            }
        }
        Ok(terms)
    }

    /// Sums the terms into the outputs. Returns the cause if it had to stop on the way.
    fn attempt(
        &mut self,
        v: Given,
        terms: &[Term<T>],
        effort: Effort,
        times: &[f64],
    ) -> Result<Option<Error>> {
        let at_start = self.outputs.partition_point(|output| output.time == 0.0);
        self.reset_outputs(v, at_start);
        for (i, &term) in terms.iter().enumerate() {
            let budget = self.budget(term, effort.strictness / terms.len() as f64, effort.hush);
            let halt = March::new(self, term, budget, at_start).run()?;
            let is_complete = i + 1 == terms.len();
            let mut reached = 0.0;
            let done = match &halt {
                None => self.outputs.len(),
                Some(Halt { outputs, .. }) if is_complete => *outputs,
                Some(_) => at_start,
            };
            match &halt {
                None => (),
                // The march has filled the other outputs with its state.
                Some(Halt { time, .. }) if terms.len() == 1 && term.integrals == 0 => {
                    reached = time * self.last_time;
                }
                Some(_) if done == 0 => self.reset_outputs(v, self.outputs.len()),
                Some(_) => {
                    reached = times[done - 1];
                    let latest = self.outputs[done - 1];
                    for output in &mut self.outputs[done..] {
                        self.space.vectors.copy(output.id, latest.id);
                        (output.truncation, output.rounding) = (latest.truncation, latest.rounding);
                    }
                }
            }
            for j in at_start..self.outputs.len() {
                self.outputs[j].norm = self.norm(self.outputs[j].id)?;
            }
            if let Some(halt) = halt {
                self.report_on(done, reached);
                return Ok(Some(halt.cause));
            }
        }
        Ok(None)
    }

    /// Sets the outputs before `end` to v, and those after them to zero.
    fn reset_outputs(&mut self, v: Given, end: usize) {
        for (i, output) in self.outputs.iter_mut().enumerate() {
            let (source, norm) = if i < end { (v.id, v.norm) } else { (Id::ZERO, 0.0) };
            self.space.vectors.copy(output.id, source);
            (output.norm, output.truncation, output.rounding) = (norm, 0.0, 0.0);
        }
    }

    /// The tolerances for a term's y, which may also be measured against the terms before it.
    fn budget(&self, term: Term<T>, share: f64, hush: f64) -> Budget {
        let allowed = self.outputs.iter().filter(|output| output.time > 0.0).map(|output| {
            self.settings.tolerance(0.5 * output.norm) / taylor_term(output.time, term.integrals)
        });
        let atol = allowed.fold(f64::MAX, f64::min);
        // The integrals of a y that rises linearly are this much smaller than those of its error.
        Budget {
            rtol: share * self.settings.rtol / (term.integrals + 1) as f64,
            atol: share * atol,
            size: term.start.map_or(0.0, |v| v.norm).max(term.forcing.map_or(0.0, |f| f.size)),
            hush,
        }
    }

    fn report_on(&mut self, outputs: usize, time_reached: f64) {
        let last = self.outputs[self.outputs.len() - 1];
        self.report = Report {
            error_bound: last.truncation + last.rounding,
            is_estimate: self.growth.is_seen(),
            norm: last.norm,
            time_reached,
            outputs,
            ..self.report
        };
    }
}
