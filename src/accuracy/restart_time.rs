//! The residual test of a cycle's first block: up to which time is it within the budget?

use super::control::Control;
use super::estimate::{ErrorEstimate, Propagation};
use crate::error::Result;
use crate::projected::{Flow, Frame, Piece, SmallProblem};
use crate::scalar::Scalar;

/// A restart time is found to within this factor, which costs a cycle at most 1% of its span.
const SHARPNESS: f64 = 1.01;
/// The curve is resolved to three digits of the tolerance.
const RESOLUTION: f64 = 1e-3;

/// Whether a basis will grow further.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Fill {
    /// It will not, so the restart time is wanted sharply.
    pub is_last: bool,
    /// It cannot, so a tiny residual counts as noise.
    pub is_exhausted: bool,
}

/// The part of a residual curve that is within the budget.
pub(crate) struct RestartTime<T> {
    pub flow: Flow<T>,
    propagation: Propagation,
    /// From the origin on, each piece with the estimate at its end.
    curve: Vec<(Piece, ErrorEstimate)>,
}

impl<T: Scalar> RestartTime<T> {
    /// For y and its `integrals`. The control takes in what H shows of A.
    pub(crate) fn find(
        control: &mut Control,
        small: &SmallProblem<T>,
        integrals: usize,
        Fill { is_last, is_exhausted }: Fill,
    ) -> Result<Self> {
        let (frame, rest, budget) = (&small.frame, control.rest(), control.budget);
        let (Propagation { unit, noise, start, .. }, first) =
            (control.propagation(small, false), frame.origin().norm);
        let mut flow = Flow::new(&small.h, frame, integrals)?;
        // The norm, and with it the tolerance, seldom grows faster than the time.
        let pieces = flow.curve(
            frame,
            (rest, RESOLUTION * control.precision(unit).min(1.0)),
            |piece, integral| {
                let norm = if frame.along.is_empty() { first.max(piece.norm) } else { piece.norm };
                let (size, time) = (first + piece.size, start.time + piece.time);
                let allowed = budget.at(unit * norm, time) / unit + noise * rest * size;
                // When t‖A‖ is beyond 1/ε, so is the noise, and an error far beyond y ends the
                // curve.
                let is_absurd = RESOLUTION * integral > size * (1.0 + noise * piece.time);
                integral * piece.time > rest * allowed || is_absurd
            },
        )?;
        if !small.is_oblique {
            control.growth.observe(small, || flow.amplification(pieces[pieces.len() - 1].time))?;
        }

        let mut propagation = control.propagation(small, is_exhausted);
        let estimates = propagation.along(&pieces);
        let admits = |before: &ErrorEstimate, estimate: &ErrorEstimate| {
            budget
                .allowance(&control.growth, [before, estimate], small.h.order())
                .admits(&start, estimate)
        };
        let last =
            (1..pieces.len()).rfind(|&i| admits(&estimates[i - 1], &estimates[i])).unwrap_or(0);
        let mut curve: Vec<_> = pieces.iter().copied().zip(estimates).take(last + 1).collect();
        let mut beyond = pieces.get(last + 1).filter(|_| is_last).map_or(0.0, |piece| piece.time);
        loop {
            let (before, estimate) = curve[curve.len() - 1];
            let middle = 0.5 * (before.time + beyond);
            if beyond < SHARPNESS * before.time || estimate.time + 0.5 * middle == estimate.time {
                return Ok(Self { flow, propagation, curve });
            }
            let piece = flow.piece(frame, before.time, middle)?;
            let next = propagation.advance(estimate, &before, &piece);
            if admits(&estimate, &next) { curve.push((piece, next)) } else { beyond = middle }
        }
    }

    pub(crate) fn span(&self) -> f64 {
        self.curve[self.curve.len() - 1].0.time
    }

    /// The estimate at the end, and the error of forming y there.
    pub(crate) fn end(&self) -> (ErrorEstimate, f64) {
        let (piece, estimate) = self.curve[self.curve.len() - 1];
        (estimate, self.propagation.forming(&piece))
    }

    /// The estimate of a y that is formed at a time within the span.
    pub(crate) fn estimate_at(&mut self, frame: &Frame<T>, time: f64) -> Result<ErrorEstimate> {
        let (before, estimate) = self.curve[self.curve.partition_point(|p| p.0.time <= time) - 1];
        let piece = match time > before.time {
            true => self.flow.piece(frame, before.time, time)?,
            false => Piece { residual: 0.0, ..before },
        };
        let mut estimate = self.propagation.advance(estimate, &before, &piece);
        estimate.round(self.propagation.forming(&piece));
        Ok(estimate)
    }
}
