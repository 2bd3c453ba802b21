//! The attempts at one solve: its terms, one after the other, and then all again if the errors call
//! for it.
//!
//! Polynomial forcing is first tried as a few more rows of A, on one basis. Otherwise each term has
//! its own: tʲ⁺¹ φⱼ₊₁(tA) uⱼ is the j-fold integral of the solution of y' = A y + uⱼ, y(0) = 0. That
//! takes more products, but nothing cancels however much the terms differ in size.

use super::attempts::{Attempts, Effort, Evidence, Next};
use super::march::{March, normalise};
use super::outputs::{Output, Outputs};
use super::plan::Plan;
use super::solve::Job;
use super::{Method, Report};
use crate::accuracy::{Budget, Control, Growth};
use crate::error::{Error, Result};
use crate::krylov::{Basis, Recurrence, STATE};
use crate::operator::{Augmented, Forcing, Operator, Varied};
use crate::scalar::{Scalar, taylor_term};
use crate::vectors::{Id, Vectors};

/// Further rows for the forcing need a basis of this many vectors beside them.
const AUGMENTED_BASIS: usize = 10;

/// The columns of u that are not zero, with their indices.
type Columns<T> = [(usize, Forcing<T>)];

/// What the outputs get is the `integrals`-fold integral of y.
#[derive(Clone, Copy)]
struct Term<T> {
    /// v and its norm.
    start: (Id, f64),
    forcing: Option<Forcing<T>>,
    integrals: usize,
}

/// How the attempts ended, if w is of use.
pub(super) struct End {
    pub outcome: Result<()>,
    pub growth: Growth,
    /// That of the last attempt.
    pub effort: Effort,
    /// Absent if they stopped early.
    pub floor: Option<Floor>,
    /// Whether a measurement stands in for the model of the errors.
    pub is_measured: bool,
}

/// What the errors of the products amount to.
#[derive(Clone, Copy)]
pub(super) struct Floor {
    /// See [`Evidence::floor`].
    pub relative: f64,
    /// ‖Â‖
    pub scale: f64,
}

/// What the terms of an attempt hand on to each other.
struct Knowledge<T> {
    basis: Basis<T>,
    growth: Growth,
    plan: Plan,
}

impl<T: Scalar> Job<'_, '_, T> {
    /// Solves, again and again if need be, from what is known of the `growth` at the start.
    pub(super) fn attempt(
        &mut self,
        a: &mut dyn Operator<T>,
        inputs: &[Id],
        (v, forcing): ((Id, f64), &Columns<T>),
        (basis, growth): (Basis<T>, Growth),
        mut effort: Effort,
    ) -> Result<End> {
        let (order, is_auto) = (a.vectors().order(), self.settings.method == Method::Auto);
        let (slots, noise) = (basis.slots.count, basis.small.noise);
        let mut known = Knowledge { basis, growth, plan: Plan::new(self.settings.method, false) };
        let can_split = v.1 > 0.0 && forcing.first().is_some_and(|first| first.0 == 0);
        let (mut attempts, mut factor) = (Attempts::new(inputs, can_split, effort), 1.0);
        let mut room = self.room;
        loop {
            known.basis.slots.count = room.slots;
            let mut varied = Varied { inner: &mut *a, factor };
            let a: &mut dyn Operator<T> = if factor == 1.0 { varied.inner } else { &mut varied };
            let cycles = self.report.cycles;
            let terms = terms(v, forcing, effort.splits);
            let has_room = forcing.last().is_some_and(|last| room.slots > last.0 + AUGMENTED_BASIS);
            let joins = is_auto && terms.len() > 1 && has_room && order >= slots as u64;
            let at_start = self.outputs.partition_point(|output| output.time == 0.0);
            self.reset(a.vectors(), v, at_start)?;
            let joined =
                Augmented::new(a, self.time, forcing).filter(|_| joins && !effort.is_cautious);
            let is_joined = joined.is_some();
            let stop = match joined {
                Some(mut joined) => {
                    known.growth.coupling = Augmented::<T>::COUPLING;
                    let state = joined.slot(STATE)?;
                    let (norm, rows) =
                        (joined.start(state, v.0, v.1)?, (joined.terms, joined.weight));
                    let term = Term { start: (state, norm), forcing: None, integrals: 0 };
                    self.march(&mut joined, &mut known, (term, (0, 1)), (effort, rows))?
                }
                None => self.sum(a, &mut known, &terms, effort)?,
            };
            if let Some((cause, done, time)) = stop {
                self.stop(a.vectors(), v, done, time)?;
                let (outcome, growth) = (Err(cause), known.growth);
                return Ok(End { outcome, growth, effort, floor: None, is_measured: false });
            }

            self.measure(a.vectors(), at_start)?;
            let evidence = Evidence {
                settings: &self.settings,
                steps: &self.report.steps,
                scale: known.basis.small.scale,
                noise,
                has_growth: known.growth.is_seen(),
                rate: known.growth.lasting_rate(),
                is_general: known.growth.is_general,
                cycles: self.report.cycles - cycles,
                was_bold: is_joined || known.plan.thick.was_used,
            };
            match attempts.next((a.vectors(), &mut room), &mut self.outputs, &evidence, effort)? {
                Next::Again(next) => effort = next,
                Next::End(outcome) => {
                    let floor = Some(Floor { relative: evidence.floor(), scale: evidence.scale });
                    let is_measured = attempts.has_compared;
                    return Ok(End { outcome, growth: known.growth, effort, floor, is_measured });
                }
            }
            known.basis.stretch += Effort::PERTURBATION;
            if noise > 0.0 {
                factor *= Effort::VARIATION;
            }
            if effort.is_cautious && (is_joined || known.plan.thick.was_used) {
                (known.plan, known.growth) = (Plan::new(self.settings.method, true), growth);
                known.basis.set_general(Recurrence::Arnoldi);
            }
        }
    }

    /// Adds the terms to the outputs, each from a basis of its own.
    fn sum(
        &mut self,
        a: &mut dyn Operator<T>,
        known: &mut Knowledge<T>,
        terms: &[Term<T>],
        effort: Effort,
    ) -> Result<Option<Stop>> {
        for (i, &term) in terms.iter().enumerate() {
            let (source, length) = term.start;
            let norm = normalise(a, source, length * known.basis.stretch, 1.0)?;
            let term = Term { start: (source, norm), ..term };
            if let Some(stop) =
                self.march(a, known, (term, (i, terms.len())), (effort, (0, 0.0)))?
            {
                return Ok(Some(stop));
            }
            if i + 1 < terms.len() {
                self.measure(a.vectors(), 0)?;
            }
        }
        Ok(None)
    }

    /// Adds one term to the outputs: that of `index` among `count`. [`STATE`] holds its start.
    fn march(
        &mut self,
        a: &mut dyn Operator<T>,
        known: &mut Knowledge<T>,
        (term, (index, count)): (Term<T>, (usize, usize)),
        (effort, extra_rows): (Effort, (usize, f64)),
    ) -> Result<Option<Stop>> {
        let Term { start: (_, norm), forcing, integrals } = term;
        let at_start = self.outputs.partition_point(|output| output.time == 0.0);
        // A term may also be measured against those before it.
        let allowed =
            |o: &Output| self.settings.tolerance(0.5 * o.norm) / taylor_term(o.time, integrals);
        let share = effort.strictness / count as f64;
        let budget = Budget {
            // The integrals of a y that rises linearly are this much smaller than those of its error.
            rtol: share * self.settings.tolerance.rtol / (integrals + 1) as f64,
            cap: share * self.settings.tolerance.cap,
            atol: share * self.outputs[at_start..].iter().map(allowed).fold(f64::MAX, f64::min),
            size: norm.max(forcing.map_or(0.0, |f| f.size)),
            noise_share: effort.noise_share,
            extra_rows,
        };
        let is_alone = count == 1 && integrals == 0;
        (self.watch.term, known.plan.stride) = ((index, count), 1.0);
        let mut march = March {
            control: Control::new(budget, known.growth, norm, a.vectors().cautious_order()),
            a,
            forcing,
            basis: &mut known.basis,
            outputs: Outputs { columns: &mut self.outputs, pending: at_start, integrals, is_alone },
            watch: &mut self.watch,
            report: self.report,
            max_products: self.settings.max_products,
            fills_first_basis: self.settings.fills_first_basis,
        };
        let cause = march.run(&mut known.plan)?;
        let March { a, control, mut outputs, .. } = march;
        known.growth = control.growth;
        let Some(cause) = cause else { return Ok(None) };
        let (done, account) =
            (if index + 1 == count { outputs.pending } else { at_start }, control.account);
        if !is_alone || account.time < outputs.reached() {
            return Ok(Some((cause, done, None)));
        }
        while !outputs.is_done() {
            let state = a.vectors().slot(STATE)?;
            a.vectors()
                .assign(outputs.columns[outputs.pending].id, &[(state, T::from(account.norm))])?;
            outputs.deliver(&control, &account);
        }
        Ok(Some((cause, done, Some(account.time))))
    }

    /// After an early stop, the outputs from `done` on get the latest that is complete, or else v,
    /// unless they hold the state at `time`.
    pub(super) fn stop(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        v: (Id, f64),
        done: usize,
        time: Option<f64>,
    ) -> Result<()> {
        let latest = done.checked_sub(1);
        if time.is_none() {
            let latest = latest.map_or(Output::new(0.0, v.0), |i| self.outputs[i]);
            for output in &mut self.outputs[done..] {
                vectors.assign(output.id, &[(latest.id, T::ONE)])?;
                *output = Output { id: output.id, ..latest };
            }
        }
        self.measure(vectors, 0)?;
        let reached =
            time.map(|time| time * self.watch.last_time).or(latest.map(|i| self.times[i]));
        self.summarise(done, reached.unwrap_or(0.0));
        Ok(())
    }

    /// Sets the outputs before `end` to v, and those after them to zero.
    pub(super) fn reset(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        (v, norm): (Id, f64),
        end: usize,
    ) -> Result<()> {
        for (i, output) in self.outputs.iter_mut().enumerate() {
            vectors.assign(output.id, &[(v, T::ONE)][..usize::from(i < end)])?;
            *output = Output {
                norm: if i < end { norm } else { 0.0 },
                ..Output::new(output.time, output.id)
            };
        }
        Ok(())
    }

    /// Takes the norms of the outputs from `first` on.
    fn measure(&mut self, vectors: &mut dyn Vectors<T>, first: usize) -> Result<()> {
        for output in &mut self.outputs[first..] {
            output.norm = Some(vectors.norm(output.id)?)
                .filter(|norm| norm.is_finite())
                .ok_or_else(Error::overflow)?;
        }
        Ok(())
    }

    pub(super) fn summarise(&mut self, outputs: usize, time_reached: f64) {
        let Output { norm, truncation, rounding, .. } = self.outputs[self.outputs.len() - 1];
        *self.report = Report {
            error_bound: truncation + rounding,
            norm,
            time_reached,
            outputs,
            ..*self.report
        };
    }
}

/// The cause of an early stop, the number of complete outputs, and the time at which the others
/// hold the state, if they do.
type Stop = (Error, usize, Option<f64>);

/// The terms that are not zero. v goes with u₀, unless `splits`.
fn terms<T: Scalar>(v: (Id, f64), forcing: &Columns<T>, splits: bool) -> Vec<Term<T>> {
    let mut terms =
        Vec::from_iter((v.1 > 0.0).then_some(Term { start: v, forcing: None, integrals: 0 }));
    for &(integrals, forcing) in forcing {
        match terms.first_mut() {
            Some(first) if integrals == 0 && !splits => first.forcing = Some(forcing),
            _ => terms.push(Term { start: (Id::ZERO, 0.0), forcing: Some(forcing), integrals }),
        }
    }
    terms
}
