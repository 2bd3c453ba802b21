//! Whether an attempt met the tolerance, and if not whether another could.
//!
//! The cycles spend a tolerance that depends on a norm they can only forecast, so the truncation
//! error may come out too large: then the next attempt is stricter. Rounding errors are only
//! modelled, and on the safe side: where the model stands in the way, the next attempt rounds
//! differently, and the distance between the two results takes its place. That distance cannot show
//! a residual that both have put down to noise, so the next attempt also puts less down to it.

use super::outputs::Output;
use super::report::Steps;
use super::settings::Settings;
use super::sketches::{Room, Sketches};
use crate::error::{Error, Result, Status};
use crate::krylov::STATE;
use crate::scalar::{ROUNDOFF, Scalar};
use crate::vectors::{Id, Vectors};

const MAX_ATTEMPTS: i32 = 6;
/// The error is taken as this many times the distance between two attempts: without growth, and
/// with it, which lines errors up with one mode, where they are more likely to agree by chance.
const DISTANCE_MARGINS: [f64; 2] = [4.0, 32.0];
/// An error beyond this many rounding floors comes from cancellation, or with growth from that.
/// Most of the second is the margins of the estimate, for a hump of 70.
const FLOOR_MARGINS: [f64; 2] = [16.0, 2e3];
/// The part of the tolerance that is left to the truncation error in a comparison.
const TRUNCATION_SHARE: f64 = 0.3;
/// The roundings in forming w, beside those of the products.
const FORMING: f64 = 8.0;
/// v and u₀ cancel on one basis if the solution falls to this share of v.
const DECAYED: f64 = 0.1;
/// The share of the rounding errors, or of the tolerance, up to which a residual counts as noise.
const NOISE_SHARE: f64 = 0.1;
/// A mode beyond this rate also amplifies the errors that attempts share, such as those of the small
/// exponential.
const STEEP_RATE: f64 = 10.0;
/// So no comparison lowers the model's error below these shares, for a normal and a general A,
const SHARED: [f64; 2] = [1e-6, 0.2];
/// of what it has beyond this many times the error without growth.
const PLAIN_MARGIN: f64 = 1e5;
/// Up to this order one rounding can be nearly all of the error, and be the same in two attempts. So
/// they leave this share of the model's error.
const FEW_ROUNDINGS: (u64, f64) = (3, 0.1);
/// The roundings of each cycle that are the same in all attempts.
const BIAS: f64 = 0.25;

/// How an attempt differs from the first.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Effort {
    /// The factor on the tolerances.
    pub strictness: f64,
    /// Whether v and u₀ get a basis each.
    pub splits: bool,
    /// Whether to do without thick restarts and further rows of A, which can cancel.
    pub is_cautious: bool,
    /// See [`crate::accuracy::Budget::noise_share`].
    pub noise_share: f64,
}

impl Effort {
    /// Each attempt scales its vectors by this much more, which changes all its rounding errors.
    pub(super) const PERTURBATION: f64 = 1.234e-12;
    /// That is lost on a noisy callback, whose argument is scaled by this much more.
    pub(super) const VARIATION: f64 = -0.93;
}

impl Default for Effort {
    fn default() -> Self {
        Self { strictness: 1.0, splits: false, is_cautious: false, noise_share: NOISE_SHARE }
    }
}

/// What an attempt has shown, beside its outputs.
pub(super) struct Evidence<'a> {
    pub settings: &'a Settings,
    pub steps: &'a Steps,
    /// ‖Â‖
    pub scale: f64,
    /// What a callback's products err by, if that is more than rounding.
    pub noise: f64,
    pub has_growth: bool,
    /// That of the mode which lasts longest.
    pub rate: f64,
    pub is_general: bool,
    pub cycles: u64,
    /// Whether a cautious attempt would differ.
    pub was_bold: bool,
}

pub(super) enum Next {
    End(Result<()>),
    Again(Effort),
}

pub(super) struct Attempts<'a> {
    /// The effort of the first, to which a cautious one goes back.
    first: Effort,
    /// Whether there are both a v and a u₀.
    can_split: bool,
    count: i32,
    /// The effort of the attempt before, and the slots that it had.
    effort: Option<(Effort, usize)>,
    sketches: Sketches<'a>,
    /// Whether a distance between attempts stands in for the model of the rounding errors.
    pub has_compared: bool,
}

impl<'a> Attempts<'a> {
    pub(super) fn new(inputs: &'a [Id], can_split: bool, first: Effort) -> Self {
        Self {
            first,
            can_split,
            count: 0,
            effort: None,
            sketches: Sketches::new(inputs),
            has_compared: false,
        }
    }

    pub(super) fn next<T: Scalar>(
        &mut self,
        (vectors, space): (&mut dyn Vectors<T>, &mut Room),
        outputs: &mut [Output],
        seen: &Evidence,
        effort: Effort,
    ) -> Result<Next> {
        (self.count, self.has_compared) = (self.count + 1, false);
        let tolerance = |output: &Output| seen.settings.tolerance.limit(output.norm);
        if seen.worst(outputs).is_none() {
            return Ok(Next::End(Ok(())));
        }
        let room = outputs.iter().map(|o| tolerance(o) / o.rounding).fold(f64::INFINITY, f64::min);
        if vectors.lacks().order {
            // The solution may have come to more entries than the inputs have.
            let state = vectors.slot(STATE)?;
            vectors.randomise(state)?;
        }
        let (order, slots) = (vectors.cautious_order(), space.slots);
        let fits = self.sketches.fit(vectors, *space, outputs.len());
        let has_room = fits
            && outputs
                .iter()
                .all(|o| seen.least_rounding(o, order) <= (1.0 - TRUNCATION_SHARE) * tolerance(o));
        // A slow comparison is made only where rounding errors matter.
        if fits && (!vectors.lacks().speed || room * TRUNCATION_SHARE < 1.0) {
            let distances = self.sketches.distances((vectors, space), outputs)?;
            self.compare(outputs, &distances, seen, (effort.noise_share, order));
        }
        let Some(output) = seen.worst(outputs) else { return Ok(Next::End(Ok(()))) };
        // Errors within the limit need not be measured. Only the aim is left then.
        let is_settled = outputs.iter().all(|o| o.truncation + o.rounding <= tolerance(o));
        if is_settled && !seen.settings.tolerance.insists {
            return Ok(Next::End(Ok(())));
        }
        let tolerance =
            |o: &Output| if is_settled { seen.settings.tolerance(o.norm) } else { tolerance(o) };

        let (tolerance, largest) = (tolerance(&output), output.norm.max(seen.steps.largest_norm));
        let floor = seen.floor() * largest;
        let is_near_floor = output.rounding <= FLOOR_MARGINS[usize::from(seen.has_growth)] * floor;
        let is_floor = !seen.has_growth || is_near_floor;
        let can_compare = !is_settled && has_room;
        let goal = if can_compare { tolerance } else { tolerance.max(output.rounding) };
        let strictest = if is_settled { seen.settings.strictest_for_aim() } else { 0.0 };
        let is_loose = output.truncation > if can_compare { TRUNCATION_SHARE * goal } else { goal }
            && !(is_settled && effort.strictness <= strictest);
        // Only the distance between attempts of equal effort is all rounding.
        let is_repeat = self.effort.replace((effort, slots)) == Some((effort, slots));
        let splits =
            effort.splits || self.can_split && output.norm < DECAYED * seen.steps.first_norm;
        let cancels =
            output.rounding > tolerance.max(FLOOR_MARGINS[0] * floor * (output.norm / largest));
        let may_round_better =
            (!is_settled || cancels) && splits != effort.splits || can_compare && !is_repeat;
        let is_best = is_settled && is_near_floor && !(effort.splits && cancels);
        let is_rounding = output.rounding > TRUNCATION_SHARE * tolerance && !is_best;
        let turns_cautious = seen.was_bold && is_rounding && (splits || is_repeat || !can_compare);
        if self.count < MAX_ATTEMPTS && (is_loose || may_round_better) || turns_cautious {
            // An attempt may have stayed far below its budget, so a second miss is met harder.
            let caution = libm::pow(0.1, f64::from(self.count * self.count));
            let strictness =
                effort.strictness * if is_loose { caution * goal / output.truncation } else { 1.0 };
            let strictness = strictness.max(strictest.min(effort.strictness));
            let is_loud = can_compare && effort.noise_share > 2.0 * NOISE_SHARE * room;
            let noise_share = if is_loud { NOISE_SHARE * room } else { effort.noise_share };
            self.count *= i32::from(!turns_cautious);
            return Ok(Next::Again(match turns_cautious {
                true => Effort { splits, is_cautious: true, ..self.first },
                false => Effort { strictness, splits, noise_share, ..effort },
            }));
        }
        if is_settled {
            return Ok(Next::End(Ok(())));
        }
        let (status, cause) = match is_floor && output.rounding >= output.truncation {
            true if seen.noise > 0.0 => {
                (Status::RoundingFloor, "is below what the noise in matvec's products allows")
            }
            true => (Status::RoundingFloor, "is below what rounding errors allow"),
            false => (Status::Inaccurate, "could not be met, since the problem amplifies errors"),
        };
        let error = output.truncation + output.rounding;
        let message =
            format!("the tolerance {tolerance:.1e} {cause}: the error may be {error:.1e}");
        Ok(Next::End(Err(Error::new(status, message))))
    }

    /// Lowers each output's rounding error to what its distance from the attempt before shows.
    fn compare(
        &mut self,
        outputs: &mut [Output],
        distances: &[f64],
        seen: &Evidence,
        (noise_share, order): (f64, u64),
    ) {
        for (output, distance) in outputs.iter_mut().zip(distances) {
            let distance = DISTANCE_MARGINS[usize::from(seen.has_growth)] * distance;
            let measured =
                (distance + noise_share * output.rounding).max(seen.least_rounding(output, order));
            if measured < output.rounding {
                (output.rounding, self.has_compared) = (measured, true);
            }
        }
    }
}

impl Evidence<'_> {
    /// The relative change in the solution that rounding the entries of A would cause.
    pub(super) fn floor(&self) -> f64 {
        self.noise.max(ROUNDOFF * self.scale) + ROUNDOFF * FORMING
    }

    /// The output that misses its tolerance by the largest factor, if any does.
    fn worst(&self, outputs: &[Output]) -> Option<Output> {
        let miss = |o: &Output| (o.truncation + o.rounding) / self.settings.tolerance(o.norm);
        let missed = outputs.iter().filter(|output| miss(output) > 1.0 || miss(output).is_nan());
        missed.max_by(|a, b| miss(a).total_cmp(&miss(b))).copied()
    }

    /// The least rounding error that a comparison may claim. Two attempts can agree by chance if their
    /// errors lie along one slow mode, and noise over n entries has 1/√n of its norm along any one.
    fn least_rounding(&self, output: &Output, order: u64) -> f64 {
        let margin = DISTANCE_MARGINS[0];
        let plain = margin * self.noise.max(ROUNDOFF * self.scale) * output.time * output.norm;
        // Growth inflates the model by margins that only a comparison can lift.
        let noise = if self.has_growth { output.rounding.min(plain) } else { output.rounding };
        let amplified = (output.rounding - PLAIN_MARGIN * plain).max(0.0);
        let share = SHARED[usize::from(self.is_general)];
        let shared = if self.rate > STEEP_RATE { share * amplified } else { 0.0 };
        let repeated =
            if order <= FEW_ROUNDINGS.0 { FEW_ROUNDINGS.1 * output.rounding } else { 0.0 };
        let roundings = FORMING + BIAS * self.cycles as f64;
        (margin / (order as f64).sqrt()).min(1.0) * noise
            + roundings * ROUNDOFF * output.norm
            + shared.max(repeated)
    }
}
