//! The residual test of a cycle's first block: up to which time is it within the budget?

use super::bracket::{Bracket, Point};
use super::control::Control;
use super::estimate::{ErrorEstimate, Propagation};
use crate::error::Result;
use crate::kernels::USUAL_DIM;
use crate::projected::{Extent, Flow, Frame, Piece, SmallProblem};
use crate::scalar::Scalar;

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
    /// From the origin on, the pieces and the estimate at the end of each.
    pieces: Vec<Piece>,
    estimates: Vec<ErrorEstimate>,
    /// About the time up to which the residual is within the budget, also if it was not found sharply.
    pub reach: f64,
}

/// One that is yet to be [found](Self::find).
impl<T: Scalar> Default for RestartTime<T> {
    fn default() -> Self {
        let (pieces, estimates) = (Vec::with_capacity(USUAL_DIM), Vec::with_capacity(USUAL_DIM));
        Self {
            flow: Flow::default(),
            propagation: Propagation::default(),
            pieces,
            estimates,
            reach: 0.0,
        }
    }
}

impl<T: Scalar> RestartTime<T> {
    /// For y and its `integrals`. The control takes in what H shows of A.
    pub(crate) fn find(
        &mut self,
        control: &mut Control,
        small: &SmallProblem<T>,
        integrals: usize,
        Fill { is_last, is_exhausted }: Fill,
    ) -> Result<()> {
        let (frame, rest, budget) = (&small.frame, control.rest(), control.budget);
        let (unit, noise, first) = (frame.unit, small.product_error(), frame.origin().norm);
        // The norm, and with it the tolerance, seldom grows faster than the time.
        let is_hopeless = |piece: &Piece, integral: f64| {
            let norm = if frame.along.is_empty() { first.max(piece.norm) } else { piece.norm };
            let (size, time) = (first + piece.size, control.estimate.time + piece.time);
            let allowed = budget.at(unit * norm, time) / unit + noise * rest * size;
            // When t‖A‖ is beyond 1/ε, so is the noise, and an error far beyond y ends the curve.
            let is_absurd = RESOLUTION * integral > size * (1.0 + noise * piece.time);
            integral * piece.time > rest * allowed || is_absurd
        };
        let negligible = RESOLUTION * control.precision(unit).min(1.0);
        let extent = Extent { end: rest, is_promising: !is_last, negligible, integrals };
        let Self { flow, pieces, .. } = self;
        flow.curve(small, extent, is_hopeless, pieces)?;
        if !small.is_oblique {
            let (skewness, end) = (flow.skewness, pieces[pieces.len() - 1].time);
            control.growth.observe(small, skewness, || flow.amplification(&small.h, end))?;
        }

        self.propagation = control.propagation(small, is_exhausted);
        self.propagation.along(&self.pieces, &mut self.estimates);
        let (start, k) = (self.propagation.start, small.h.order());
        let excess = |before: &ErrorEstimate, estimate: &ErrorEstimate| {
            budget.allowance(&control.growth, [before, estimate], k).excess(&start, estimate)
        };
        let (mut within, mut beyond) = (Point::default(), None);
        while let [.., before, estimate] = &self.estimates[..] {
            let point = Point { time: self.span(), excess: excess(before, estimate) };
            if point.excess <= 1.0 {
                within = point;
                break;
            }
            beyond = Some(point);
            self.pieces.pop();
            self.estimates.pop();
        }
        self.reach = within.time;
        let Some(beyond) = beyond else {
            self.end_on_the_clock(rest);
            return Ok(());
        };
        let mut bracket = Bracket { within, beyond, steepest: k as f64, trials: 0 };
        self.reach = bracket.next_time().unwrap_or(within.time);
        while let Some(time) =
            bracket.next_time().filter(|time| is_last && start.time + 0.5 * time > start.time)
        {
            let (before, estimate) = self.last();
            let piece = self.flow.piece(frame, before.time, time)?;
            let next = self.propagation.advance(estimate, &before, &piece);
            if bracket.narrow(Point { time, excess: excess(&estimate, &next) }) {
                self.pieces.push(piece);
                self.estimates.push(next);
            }
        }
        self.end_on_the_clock(rest);
        Ok(())
    }

    /// Shortens the span to one that adds to the time without rounding. Each such rounding would
    /// turn a wave by ε‖Â‖, and cycles of equal length would all turn it the same way.
    fn end_on_the_clock(&mut self, rest: f64) {
        let start = self.propagation.start.time;
        if let ([.., before, piece], [.., estimate]) =
            (&mut self.pieces[..], &mut self.estimates[..])
        {
            let nearest = start + piece.time;
            let end = if nearest - start > piece.time { nearest.next_down() } else { nearest };
            if piece.time < rest && end - start > before.time {
                (piece.time, estimate.time) = (end - start, end);
            }
        }
    }

    fn last(&self) -> (Piece, ErrorEstimate) {
        (self.pieces[self.pieces.len() - 1], self.estimates[self.pieces.len() - 1])
    }

    pub(crate) fn span(&self) -> f64 {
        self.pieces[self.pieces.len() - 1].time
    }

    /// The estimate at the end, and the error of forming y there.
    pub(crate) fn end(&self) -> (ErrorEstimate, f64) {
        let (piece, estimate) = self.last();
        (estimate, self.propagation.forming(&piece))
    }

    /// The estimate of a y that is formed at a time within the span.
    pub(crate) fn estimate_at(&mut self, frame: &Frame<T>, time: f64) -> Result<ErrorEstimate> {
        let i = self.pieces.partition_point(|piece| piece.time <= time) - 1;
        let (mut piece, mut estimate) = (self.pieces[i], self.estimates[i]);
        if time > piece.time {
            piece = self.flow.piece(frame, piece.time, time)?;
            estimate = self.propagation.advance(estimate, &self.pieces[i], &piece);
        }
        (estimate.time, estimate.norm) =
            (self.propagation.start.time + time, frame.unit * piece.norm);
        estimate.round(self.propagation.forming(&piece));
        Ok(estimate)
    }
}
