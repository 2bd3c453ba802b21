//! Whether an attempt met the tolerance, and if not whether another could.
//!
//! The cycles spend a tolerance that depends on a norm they can only forecast, so the truncation
//! error may come out too large: then the next attempt is stricter. Rounding errors are only
//! modelled, and on the safe side: where the model stands in the way, the next attempt rounds
//! differently, and the distance between the two results takes its place. That distance cannot show
//! a residual that both have put down to noise, so the next attempt also puts less down to it.

use super::account::ROUNDOFF;
use super::run::{Given, Output, Run};
use crate::error::{Error, Result, Status, try_with_capacity};
use crate::kernels::{Id, SKETCH_LEN, digest, sketch};
use crate::scalar::{Scalar, norm, power_of_two_below};

const MAX_ATTEMPTS: i32 = 6;
/// The error is taken as this many times the distance between two attempts. Growth lines errors
/// up with one mode, where they are more likely to agree by chance.
const DISTANCE_MARGIN: f64 = 4.0;
const DISTANCE_MARGIN_WITH_GROWTH: f64 = 32.0;
/// Where growth was seen, an error beyond this many rounding floors is its doing. Most of that
/// is the margins of the estimate, for a hump of 70.
const FLOOR_MARGIN: f64 = 2e3;

/// How an attempt differs from the first.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Effort {
    /// The factor on the tolerances.
    pub strictness: f64,
    /// Whether v and u₀ get a basis each. Together they cancel if the solution decays.
    pub splits: bool,
    /// See [`super::budget::Budget::hush`].
    pub hush: f64,
}

impl Default for Effort {
    fn default() -> Self {
        Self { strictness: 1.0, splits: false, hush: 0.1 }
    }
}

pub(super) enum Verdict {
    Final(Result<()>),
    Again(Effort),
}

pub(super) struct Judge {
    inputs: Vec<Id>,
    /// Whether there are both a v and a u₀.
    can_split: bool,
    attempts: i32,
    /// For each output of the attempt before, a sketch and the unit that it is in.
    sketches: Vec<([f64; SKETCH_LEN], f64)>,
    has_compared: bool,
    /// The effort of the attempt before.
    effort: Option<Effort>,
}

impl Judge {
    pub(super) fn new(inputs: &[Given]) -> Self {
        let can_split = inputs.len() > 1 && inputs[..2].iter().all(|input| input.norm > 0.0);
        let inputs = inputs.iter().map(|input| input.id).collect();
        Self {
            inputs,
            can_split,
            attempts: 0,
            sketches: Vec::new(),
            has_compared: false,
            effort: None,
        }
    }

    /// Whether a distance between attempts stands in for the model of the rounding errors.
    pub(super) fn has_compared(&self) -> bool {
        self.has_compared
    }

    pub(super) fn verdict<T: Scalar>(
        &mut self,
        run: &mut Run<T>,
        effort: Effort,
    ) -> Result<Verdict> {
        self.attempts += 1;
        self.has_compared = false;
        if worst(run).is_none() {
            return Ok(Verdict::Final(Ok(())));
        }
        let rooms = run.outputs.iter().map(|o| run.settings.tolerance(o.norm) / o.rounding);
        let room = rooms.fold(f64::INFINITY, f64::min);
        let has_room = run
            .outputs
            .iter()
            .all(|o| least_rounding(run, o) <= 0.7 * run.settings.tolerance(o.norm));
        self.compare(run, effort.hush)?;
        let Some(output) = worst(run) else { return Ok(Verdict::Final(Ok(()))) };

        let tolerance = run.settings.tolerance(output.norm);
        let error = output.truncation + output.rounding;
        let largest = output.norm.max(run.report.steps.largest_norm);
        let is_floor =
            !run.growth.is_seen() || output.rounding <= FLOOR_MARGIN * floor(run, largest);
        let is_settled = run.settings.floor_is_enough && is_floor;
        let can_compare = !is_settled && has_room;
        let goal = if can_compare { tolerance } else { tolerance.max(output.rounding) };
        let splits =
            effort.splits || self.can_split && output.norm < 0.1 * run.report.steps.first_norm;
        let is_loose = output.truncation > if can_compare { 0.3 * goal } else { goal };
        // Only the distance between attempts of equal effort is all rounding.
        let is_repeat = self.effort.replace(effort) == Some(effort);
        let may_round_better = !is_settled && splits != effort.splits || can_compare && !is_repeat;
        if self.attempts < MAX_ATTEMPTS && (is_loose || may_round_better) {
            // An attempt may have stayed far below its budget, so a second miss is met harder.
            let caution = libm::pow(0.1, f64::from(self.attempts * self.attempts));
            let factor = if is_loose { caution * goal / output.truncation } else { 1.0 };
            let is_loud = can_compare && effort.hush > 0.2 * room;
            let hush = if is_loud { 0.1 * room } else { effort.hush };
            run.basis.perturb();
            let strictness = effort.strictness * factor;
            return Ok(Verdict::Again(Effort { strictness, splits, hush }));
        }
        let (status, cause) = match is_floor && output.rounding >= output.truncation {
            true => (Status::RoundingFloor, "is below what rounding errors allow"),
            false => (Status::Inaccurate, "could not be met, since the problem amplifies errors"),
        };
        let message =
            format!("the tolerance {tolerance:.1e} {cause}: the error may be {error:.1e}");
        Ok(Verdict::Final(Err(Error::new(status, message))))
    }

    /// Lowers each output's rounding error to what its distance from the attempt before shows.
    fn compare<T: Scalar>(&mut self, run: &mut Run<T>, hush: f64) -> Result<()> {
        // The signs depend on this rank's data, so that symmetric slices do not cancel.
        let seed = self.inputs.iter().fold(0, |seed, &id| digest(seed, run.space.vectors.get(id)));
        let mut sketches = try_with_capacity(run.outputs.len(), "the comparison of two attempts")?;
        for i in 0..run.outputs.len() {
            let output = run.outputs[i];
            let unit = power_of_two_below(output.norm);
            let mut sums = sketch(run.space.vectors.get(output.id), 1.0 / unit, seed);
            run.space.ranks.sum(&mut sums)?;
            sketches.push((sums, unit));
            let Some(&(before, old_unit)) = self.sketches.get(i) else { continue };
            let difference: Vec<_> =
                sums.iter().zip(before).map(|(a, b)| a - b * (old_unit / unit)).collect();
            let margin =
                if run.growth.is_seen() { DISTANCE_MARGIN_WITH_GROWTH } else { DISTANCE_MARGIN };
            let measured = margin * unit * norm(&difference) + hush * output.rounding;
            let measured = measured.max(least_rounding(run, &output));
            if measured < output.rounding {
                (run.outputs[i].rounding, self.has_compared) = (measured, true);
            }
        }
        self.sketches = sketches;
        Ok(())
    }
}

/// The output that misses its tolerance by the largest factor, if any does.
fn worst<T: Scalar>(run: &Run<T>) -> Option<Output> {
    let miss = |o: &Output| (o.truncation + o.rounding) / run.settings.tolerance(o.norm);
    let missed = run.outputs.iter().filter(|output| miss(output) > 1.0 || miss(output).is_nan());
    missed.max_by(|a, b| miss(a).total_cmp(&miss(b))).copied()
}

/// The change in a solution of this norm that rounding the entries of A would cause.
fn floor<T: Scalar>(run: &Run<T>, norm: f64) -> f64 {
    ROUNDOFF * (run.basis.scale + 8.0) * norm
}

/// The least rounding error that a comparison may claim. Two attempts can agree by chance if their
/// errors lie along one slow mode, and noise over n entries has 1/√n of its norm along any one.
fn least_rounding<T: Scalar>(run: &Run<T>, output: &Output) -> f64 {
    let share = (4.0 / (run.space.order as f64).sqrt()).min(1.0);
    let noise = ROUNDOFF * run.basis.scale * output.time * output.norm;
    // Growth inflates the model by margins that only a comparison can lift.
    let noise =
        if run.growth.is_seen() { output.rounding.min(4.0 * noise) } else { output.rounding };
    share * noise + 8.0 * ROUNDOFF * output.norm
}
