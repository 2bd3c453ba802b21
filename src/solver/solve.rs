//! One solve: its terms, one after the other, and then all again if the errors call for it.
//!
//! Polynomial forcing is first tried as a few more rows of A, on one basis. Otherwise each term has
//! its own: tʲ⁺¹ φⱼ₊₁(tA) uⱼ is the j-fold integral of the solution of y' = A y + uⱼ, y(0) = 0. That
//! takes more products, but nothing cancels however much the terms differ in size.

use super::attempts::{Attempts, Effort, Evidence, Next};
use super::glimpse::{self, glimpse};
use super::march::{March, normalise};
use super::outputs::{Output, Outputs};
use super::plan::Plan;
use super::review::{Case, Finding};
use super::settings::Settings;
use super::watch::Watch;
use super::{Method, Report};
use crate::accuracy::{Budget, Control, Growth};
use crate::error::{Error, Result, Status, try_with_capacity};
use crate::krylov::{Basis, Recurrence, STATE};
use crate::operator::{Augmented, Forcing, Operator, Varied};
use crate::scalar::{Scalar, taylor_term};
use crate::vectors::{Id, Vectors};

/// Shorter vectors stay in the first caches, where Arnoldi costs less than a Gram matrix.
const LONG_VECTORS: u64 = 1000;
/// Further rows for the forcing need a basis of this many vectors beside them.
const AUGMENTED_BASIS: usize = 10;
/// Up to this exponent a proven bound on the growth is no worse than an estimate with its margin.
const MILD_GROWTH: f64 = 1.0;
const SCALING_ADVICE: &str = "if the unknowns are in very different units, scale them to like size, \
                              or pass a stored matrix, which is balanced";

pub(super) struct Job<'a, 'w, T> {
    pub settings: Settings,
    /// The last time asked for, times the direction.
    pub time: T,
    pub times: &'a [f64],
    pub outputs: Vec<Output>,
    pub watch: Watch<'w>,
    pub report: &'a mut Report,
}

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
    /// [`Evidence::floor`] and ‖Â‖, unless they stopped early.
    pub floor: Option<[f64; 2]>,
    /// Whether a measurement stands in for the model of the errors.
    pub is_measured: bool,
}

/// What the terms of an attempt hand on to each other.
struct Knowledge<T> {
    basis: Basis<T>,
    growth: Growth,
    plan: Plan,
}

impl<T: Scalar> Job<'_, '_, T> {
    /// `inputs` are v, and then the columns of u.
    pub(super) fn solve(mut self, a: &mut dyn Operator<T>, inputs: &[Id]) -> Result<()> {
        let norms = measure_inputs(a.vectors(), inputs)?;
        let (v, forcing) = ((inputs[0], norms[0]), self.forcing(&inputs[1..], &norms[1..])?);
        (self.report.steps.first_norm, self.report.steps.largest_norm) = (v.1, v.1);
        let (order, is_auto) = (a.vectors().order(), self.settings.method == Method::Auto);
        let (time, slots) = (self.time, self.settings.slots(order));
        let forces = forcing.iter().map(|(_, f)| (f.u, f.norm, f.size));
        let sources: Vec<_> = [(v.0, v.1, v.1)].into_iter().chain(forces).collect();
        let sources = &sources[usize::from(v.1 == 0.0)..];

        let proof = a.envelopes(time).map(|[plain, _]| plain);
        let is_checked = proof.is_none()
            && time != T::ZERO
            && !sources.is_empty()
            && self.settings.max_products > 2 * glimpse::PRODUCTS;
        let first = is_checked.then(|| glimpse(a, Basis::new(time, slots, false), time.modulus()));
        let (first, checks) = (first.transpose()?, a.products());
        let new_basis = || {
            let mut basis = Basis::new(time, slots, is_auto && order >= LONG_VECTORS);
            // With room for the whole space, Arnoldi ends exactly.
            basis.probes = order >= slots as u64;
            basis.small.noise = first.as_ref().map_or(0.0, |small| small.noise);
            basis
        };
        let stated = self.settings.envelope.map(|stated| stated.over(time.modulus()));
        let envelope = proof.filter(|proof| proof.rate <= MILD_GROWTH).or(stated);
        let mut growth = Growth::new(slots - 2, 0.0).within(envelope);

        let attempt = |job: &mut Self, a: &mut dyn Operator<T>, growth, effort| {
            job.attempt(a, inputs, (v, &forcing), (new_basis(), growth), effort)
        };
        let mut end = attempt(&mut self, a, growth, Effort::default())?;
        let mut is_proven = end.growth.envelope().is_some();
        if let Some([floor, scale]) = end.floor {
            let glimpse = first.as_ref();
            let case = Case { inputs: sources, growth: end.growth, floor, scale, glimpse, checks };
            let finding = self.review(a, &new_basis, case)?;
            is_proven = matches!(finding, Finding::Proven);
            match finding {
                Finding::Proven | Finding::Sound => (),
                Finding::Failed(cause) => (end.outcome, end.is_measured) = (Err(cause), true),
                Finding::Again(found) => {
                    growth.adopt(&found);
                    end = attempt(&mut self, a, growth, Effort::default())?;
                }
                Finding::Doubtful => {
                    end = self.confirm(a, inputs, end, &mut |job, a, effort| {
                        attempt(job, a, growth, effort)
                    })?;
                }
            }
        }
        if end.floor.is_some() {
            self.summarise(self.outputs.len(), self.watch.last_time);
        }
        self.report.is_proven = is_proven && !end.is_measured;
        self.report.is_estimate = end.is_measured || end.growth.is_seen() && !is_proven;
        end.outcome.map_err(|cause| match end.growth.is_badly_scaled() {
            true if cause.status() != Status::Cancelled => cause.with_advice(SCALING_ADVICE),
            _ => cause,
        })
    }

    /// Solves, again and again if need be, from what is known of the `growth` at the start.
    fn attempt(
        &mut self,
        a: &mut dyn Operator<T>,
        inputs: &[Id],
        (v, forcing): ((Id, f64), &[(usize, Forcing<T>)]),
        (basis, growth): (Basis<T>, Growth),
        mut effort: Effort,
    ) -> Result<End> {
        let (order, is_auto) = (a.vectors().order(), self.settings.method == Method::Auto);
        let (slots, noise) = (basis.slots.count, basis.small.noise);
        let mut known = Knowledge { basis, growth, plan: Plan::new(self.settings.method, false) };
        let can_split = v.1 > 0.0 && forcing.first().is_some_and(|first| first.0 == 0);
        let (mut attempts, mut factor) = (Attempts::new(inputs, can_split, effort), 1.0);
        loop {
            let mut varied = Varied { inner: &mut *a, factor };
            let a: &mut dyn Operator<T> = if factor == 1.0 { varied.inner } else { &mut varied };
            let terms = terms(v, forcing, effort.splits);
            let has_room = forcing.last().is_some_and(|last| slots > last.0 + AUGMENTED_BASIS);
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
                was_bold: is_joined || known.plan.thick.was_used,
            };
            match attempts.next(a.vectors(), &mut self.outputs, &evidence, effort)? {
                Next::Again(next) => effort = next,
                Next::End(outcome) => {
                    let (floor, is_measured) =
                        (Some([evidence.floor(), evidence.scale]), attempts.has_compared);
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

    /// The columns of u that are not zero, with their indices.
    fn forcing(&self, columns: &[Id], norms: &[f64]) -> Result<Vec<(usize, Forcing<T>)>> {
        let (length, mut forcing) = (self.time.modulus(), Vec::new());
        for (j, (&u, &norm)) in
            columns.iter().zip(norms).enumerate().filter(|column| *column.1.1 > 0.0)
        {
            // The power of the time alone may overflow where the product does not.
            let size = (0..=j).fold(norm, |size, _| size * length);
            let phase = (0..=j).fold(T::ONE, |phase, _| phase * self.time.over(length));
            if !size.is_finite() {
                return Err(Error::overflow());
            }
            forcing.extend(size.is_normal().then_some((j, Forcing { u, norm, size, phase })));
        }
        if length.is_finite() { Ok(forcing) } else { Err(Error::overflow()) }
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
            control: Control::new(budget, known.growth, norm, a.vectors().order()),
            a,
            forcing,
            basis: &mut known.basis,
            outputs: Outputs { columns: &mut self.outputs, pending: at_start, integrals, is_alone },
            watch: &mut self.watch,
            report: self.report,
            max_products: self.settings.max_products,
            fills_first_basis: self.settings.fills_first_basis,
            is_cancelled: false,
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
    fn stop(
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
    fn reset(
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

    fn summarise(&mut self, outputs: usize, time_reached: f64) {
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
fn terms<T: Scalar>(v: (Id, f64), forcing: &[(usize, Forcing<T>)], splits: bool) -> Vec<Term<T>> {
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

/// The norms of v and of the columns of u, checked to be finite. Below the normal range they are 0.
fn measure_inputs<T: Scalar>(vectors: &mut dyn Vectors<T>, inputs: &[Id]) -> Result<Vec<f64>> {
    let mut norms = try_with_capacity(inputs.len(), "the terms")?;
    for (i, &id) in inputs.iter().enumerate() {
        let norm = vectors.norm(id)?;
        if !norm.is_finite() {
            let name = match i {
                0 => "v".into(),
                _ if inputs.len() == 2 => "u".into(),
                _ => format!("column {} of u", i - 1),
            };
            return Err(match norm.is_nan() {
                true => Error::new(Status::NotFinite, format!("{name} holds NaN or infinity")),
                false => Error::new(Status::Overflow, format!("the norm of {name} overflows")),
            });
        }
        norms.push(if norm.is_normal() { norm } else { 0.0 });
    }
    Ok(norms)
}
