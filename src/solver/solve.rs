//! One Krylov solve: check the callback, attempt the [terms](super::terms), and review what their
//! errors rest on.

use super::attempts::Effort;
use super::glimpse::{self, glimpse};
use super::outputs::Output;
use super::review::{Case, Finding};
use super::settings::Settings;
use super::sketches::Room;
use super::terms::Floor;
use super::watch::{Monitor, Watch};
use super::{Method, Report};
use crate::accuracy::{Envelope, Growth};
use crate::error::{Error, Result, Status, try_with_capacity};
use crate::krylov::Basis;
use crate::operator::{Forcing, Operator};
use crate::scalar::{ROUNDOFF, Scalar};
use crate::vectors::{Id, Vectors};

/// Shorter vectors stay in the first caches, where Arnoldi costs less than a Gram matrix.
const LONG_VECTORS: u64 = 1000;
/// Up to this exponent a proven bound on the growth is no worse than an estimate with its margin.
const MILD_GROWTH: f64 = 1.0;
/// The model of the rounding errors covers a forcing that errs by this much.
const INPUT_ROUNDING: f64 = 8.0 * ROUNDOFF;
const SCALING_ADVICE: &str = "if the unknowns are in very different units, scale them to like size, \
                              set weights, or pass a stored matrix, which is balanced";

pub(super) struct Job<'a, 'w, T> {
    pub settings: Settings,
    /// The last time asked for, times the direction.
    pub time: T,
    pub times: &'a [f64],
    pub outputs: Vec<Output>,
    pub watch: Watch<'w>,
    pub report: &'a mut Report,
    pub room: Room,
}

impl<'a, 'w, T: Scalar> Job<'a, 'w, T> {
    /// `outputs` has room for the `ids`, one for each time. `is_watched` if any rank has a monitor.
    pub(super) fn new(
        settings: Settings,
        (direction, times): (T, &'a [f64]),
        (mut outputs, ids): (Vec<Output>, impl Iterator<Item = Id>),
        (monitor, is_watched): (Option<&'w mut Monitor<'w>>, bool),
        report: &'a mut Report,
    ) -> Self {
        let last_time = times[times.len() - 1];
        let time = direction.times(last_time);
        let fraction = |t: &f64| if time == T::ZERO { 0.0 } else { t / last_time };
        outputs.extend(times.iter().zip(ids).map(|(t, id)| Output::new(fraction(t), id)));
        let (length, term, fraction_done, is_cancelled) = (time.modulus(), (0, 1), 0.0, false);
        let watch =
            Watch { monitor, is_watched, last_time, length, term, fraction_done, is_cancelled };
        Self { settings, time, times, outputs, watch, report, room: Room::default() }
    }

    pub(super) fn copy_of_outputs(&self) -> Result<Vec<Output>> {
        let mut outputs = try_with_capacity(self.outputs.len(), "the output times")?;
        outputs.extend_from_slice(&self.outputs);
        Ok(outputs)
    }

    /// `inputs` are v, and then the columns of u.
    pub(super) fn solve(mut self, a: &mut dyn Operator<T>, inputs: &[Id]) -> Result<()> {
        let norms = measure_inputs(a.vectors(), inputs)?;
        let (v, forcing) = ((inputs[0], norms[0]), self.forcing(&inputs[1..], &norms[1..])?);
        (self.report.steps.first_norm, self.report.steps.largest_norm) = (v.1, v.1);
        let (order, is_auto) = (a.vectors().order(), self.settings.method == Method::Auto);
        let (time, slots) = (self.time, self.settings.slots(order));
        self.room.slots = slots;
        let forces = forcing.iter().map(|(_, f)| (f.u, f.norm, f.size));
        let sources: Vec<_> = [(v.0, v.1, v.1)].into_iter().chain(forces).collect();
        let sources = &sources[usize::from(v.1 == 0.0)..];

        let proof = a.rates(time).map(|rates| Envelope { factor: 1.0, rate: rates.euclidean });
        let is_checked = proof.is_none()
            && time != T::ZERO
            && !sources.is_empty()
            && self.settings.max_products > 2 * glimpse::PRODUCTS;
        let first = is_checked.then(|| glimpse(a, Basis::new(time, slots, false), time.modulus()));
        let (first, checks) = (first.transpose()?, a.products());
        let glimpsed = a.vectors().lacks().entries;
        let inherited = Some(a.input_error()).filter(|&error| error > INPUT_ROUNDING);
        let noise = first.as_ref().map_or(0.0, |small| small.noise).max(inherited.unwrap_or(0.0));
        let new_basis = || {
            let mut basis = Basis::new(time, slots, is_auto && order >= LONG_VECTORS);
            // With room for the whole space, Arnoldi ends exactly.
            basis.probes = order >= slots as u64;
            basis.small.noise = noise;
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
        let mut is_clean = true;
        if let Some(Floor { relative: floor, scale }) = end.floor {
            let glimpse = first.as_ref();
            let case = Case {
                inputs: sources,
                growth: end.growth,
                floor,
                scale,
                glimpse,
                checks,
                glimpsed,
            };
            let finding = self.review(a, &new_basis, case)?;
            is_proven = matches!(finding, Finding::Proven);
            is_clean = matches!(finding, Finding::Clean);
            match finding {
                Finding::Proven | Finding::Clean | Finding::Sound => (),
                Finding::Failed(cause) => (end.outcome, end.is_measured) = (Err(cause), true),
                Finding::Again(found) => {
                    growth.adopt(&found);
                    end = attempt(&mut self, a, growth, Effort::default())?;
                }
                Finding::Doubtful => {
                    growth.hump = end.growth.hump;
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
        let seems_dissipative = is_clean && !end.growth.is_seen() && !a.vectors().lacks().random;
        self.report.is_estimate = end.is_measured || !(is_proven || seems_dissipative);
        end.outcome.map_err(|cause| match end.growth.is_badly_scaled() {
            true if cause.status() != Status::Cancelled => cause.with_advice(SCALING_ADVICE),
            _ => cause,
        })
    }

    /// The columns of u that are not zero, with their indices.
    pub(super) fn forcing(
        &self,
        columns: &[Id],
        norms: &[f64],
    ) -> Result<Vec<(usize, Forcing<T>)>> {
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
}

/// The norms of v and of the columns of u, checked to be finite. Below the normal range they are 0.
pub(super) fn measure_inputs<T: Scalar>(
    vectors: &mut dyn Vectors<T>,
    inputs: &[Id],
) -> Result<Vec<f64>> {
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
