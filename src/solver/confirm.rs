//! Measuring the truncation error, where no model of its growth can be trusted.
//!
//! A much stricter solve leaves much smaller residuals. If its result is near the one before, then
//! whatever has amplified them has not mattered.

use super::attempts::Effort;
use super::sketches::Sketches;
use super::solve::Job;
use super::terms::End;
use crate::error::{Error, Result, Status};
use crate::operator::Operator;
use crate::scalar::Scalar;
use crate::vectors::Id;

/// The factor on the residuals, and the least on the tolerances that it may take to get it.
const STRICTER: [f64; 2] = [1e-3, 1e-8];
const MAX_SOLVES: usize = 4;
/// The error of the stricter solve is taken as this many times the distance,
const MARGIN: f64 = 3.0;
/// and there is no hope unless each distance is this share of the one before.
const PROGRESS: f64 = 0.3;
/// Solves that keep differing by this share of w say nothing of how far the solution is.
const DIVERGED: f64 = 0.01;

type Attempt<'a, J, T> = dyn FnMut(&mut J, &mut dyn Operator<T>, Effort) -> Result<End> + 'a;

impl<T: Scalar> Job<'_, '_, T> {
    /// Goes on from the `end` of the attempts so far, whose results the outputs hold.
    pub(super) fn confirm(
        &mut self,
        a: &mut dyn Operator<T>,
        inputs: &[Id],
        mut end: End,
        attempt: &mut Attempt<Self, T>,
    ) -> Result<End> {
        let (mut sketches, mut before) = (Sketches::new(inputs), f64::INFINITY);
        if !sketches.fit(a.vectors(), self.room, self.outputs.len()) {
            self.give_up_outputs();
            let message = "the tolerance could not be confirmed, since the problem amplifies errors \
                           and there is no room to compare solves: give the operation that makes \
                           random vectors, raise m, or ask for fewer times";
            return Ok(End { outcome: Err(Error::new(Status::Inaccurate, message)), ..end });
        }
        sketches.distances((a.vectors(), &mut self.room), &self.outputs)?;
        for _ in 0..MAX_SOLVES {
            let shares =
                self.outputs.iter().map(|o| o.truncation / self.settings.tolerance(o.norm));
            let used = shares.fold(0.0, f64::max) / end.effort.strictness;
            let factor = (STRICTER[0] * used.min(1.0)).max(STRICTER[1]);
            let (strictness, noise_share) =
                (factor * end.effort.strictness, STRICTER[0] * end.effort.noise_share);
            end = attempt(self, a, Effort { strictness, noise_share, ..end.effort })?;
            if end.floor.is_none() {
                return Ok(end);
            }
            let distances = sketches.distances((a.vectors(), &mut self.room), &self.outputs)?;
            let mut miss = 0.0f64;
            for (output, distance) in self.outputs.iter_mut().zip(distances) {
                output.truncation = output.truncation.max(MARGIN * distance);
                let tolerance = self.settings.tolerance.limit(output.norm);
                miss = miss.max((output.truncation + output.rounding) / tolerance);
            }
            end.is_measured = true;
            if miss <= 1.0 || end.outcome.is_err() {
                return Ok(end);
            } else if miss > PROGRESS * std::mem::replace(&mut before, miss) {
                break;
            }
        }
        let last = self.outputs[self.outputs.len() - 1];
        if last.truncation > DIVERGED * last.norm {
            self.give_up_outputs();
        }
        let message = format!(
            "the tolerance {:.1e} could not be met, since the problem amplifies errors: stricter \
             solves still differ by {:.1e}",
            self.settings.tolerance.limit(last.norm),
            last.truncation / MARGIN
        );
        Ok(End { outcome: Err(Error::new(Status::Inaccurate, message)), ..end })
    }

    fn give_up_outputs(&mut self) {
        let moved = self.outputs.iter_mut().filter(|output| output.time > 0.0);
        moved.for_each(|output| output.truncation = f64::INFINITY);
    }
}
