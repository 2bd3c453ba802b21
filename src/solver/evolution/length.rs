//! Where a step ends.

use crate::error::{Error, Result};

/// A misfit that differs by no more between two ends is that of a smooth function. One of order 8
/// falls 256 times with half the length.
const SMOOTH: f64 = 1000.0;
/// The next step aims at this share of the length that would just pass.
const CAUTION: f64 = 0.9;
/// The most that a step is shorter than the last, and longer. Where the error was negligible, it is
/// longer by the third number.
const CHANGES: [f64; 3] = [0.2, 1.3, 4.0];
const NEGLIGIBLE: f64 = 1e-3;
/// A sum of samples is rounded by this share of them, and by their times by no more than the second.
const NOISE: f64 = 32.0 * f64::EPSILON;
const ROUGHEST: f64 = 1e-6;
/// No step is tried below this share of the whole time.
const SHORTEST: f64 = 1e-30;

/// The times of a step.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub start: f64,
    pub end: f64,
}

impl Span {
    /// With its sign.
    pub(super) fn length(self) -> f64 {
        self.end - self.start
    }

    /// A few roundings of its times.
    fn blur(self) -> f64 {
        4.0 * f64::EPSILON * self.start.abs().max(self.end.abs())
    }

    /// The time at this fraction of it. The ends are taken from inside, so that a jump there is none.
    pub(super) fn at(self, fraction: f64) -> f64 {
        let margin = (self.blur() / self.length().abs()).min(0.25);
        self.start + fraction.clamp(margin, 1.0 - margin) * self.length()
    }

    /// How far samples of these sizes may be off by rounding, their own and that of their times.
    pub(super) fn noise(self, sizes: &[f64]) -> f64 {
        let (least, most) =
            sizes.iter().fold((f64::MAX, 0.0f64), |(a, b), &it| (a.min(it), b.max(it)));
        NOISE * most + (most - least) * (self.blur() / self.length().abs()).min(ROUGHEST)
    }

    pub(super) fn halves(self) -> [Self; 2] {
        let middle = self.start + 0.5 * self.length();
        [Self { end: middle, ..self }, Self { start: middle, ..self }]
    }
}

/// The length that the next step should have.
#[derive(Clone, Copy)]
pub(super) struct Stride {
    length: f64,
    longest: f64,
    shortest: f64,
}

impl Stride {
    pub(super) fn new(whole: f64, longest: f64) -> Self {
        Self { length: longest, longest, shortest: SHORTEST * whole }
    }

    /// The first of the equal steps that lead to the end of the `gap`.
    pub(super) fn first_of(&self, gap: Span) -> Span {
        // A rounding error is no reason for another step.
        let count = (gap.length().abs() / self.length - 1e-9).ceil();
        let end = gap.start + gap.length() / count;
        if count > 1.0 && end != gap.start { Span { end, ..gap } } else { gap }
    }

    /// After a step whose error over its allowance was this `ratio`, which grows as this power of
    /// its length.
    pub(super) fn adapt(&mut self, span: Span, ratio: f64, order: usize) {
        let [least, usual, most] = CHANGES;
        let best = CAUTION * libm::pow(ratio, -1.0 / order as f64);
        let length = span.length().abs();
        // A step that was cut short for another reason says nothing against a longer one.
        let bound = (length * if ratio < NEGLIGIBLE { most } else { usual }).max(self.length);
        let best = if ratio < NEGLIGIBLE { bound } else { length * best.max(least) };
        self.length = best.min(bound).min(self.longest);
    }

    /// Fails if a step that is too long cannot be shortened.
    pub(super) fn check_room(&self, span: Span) -> Result<()> {
        match span.length().abs() > span.blur().max(self.shortest) {
            true => Ok(()),
            false => Err(collapse(span.start)),
        }
    }

    /// Shortens a span whose `misfit` is this `ratio` beyond its allowance, by bisection. It then
    /// ends at a jump or a kink, if there is one, and the steps after it may be as long as before.
    pub(super) fn shorten(
        &mut self,
        span: Span,
        ratio: f64,
        mut misfit: impl FnMut(Span) -> Result<f64>,
    ) -> Result<Span> {
        let (mut good, mut bad) = ((span.start, 0.0), (span.end, ratio));
        loop {
            let end = good.0 + 0.5 * (bad.0 - good.0);
            if good.0 == span.start {
                self.check_room(Span { end: bad.0, ..span })?;
            } else if bad.1 <= SMOOTH * good.1 {
                self.length = (good.0 - span.start).abs();
                return Ok(Span { end: good.0, ..span });
            } else if (bad.0 - good.0).abs() <= 0.5 * (Span { end, ..span }).blur() {
                return Ok(Span { end: good.0, ..span });
            }
            let ratio = misfit(Span { end, ..span })?;
            *(if ratio <= 1.0 { &mut good } else { &mut bad }) = (end, ratio);
        }
    }
}

pub(super) fn collapse(time: f64) -> Error {
    Error::argument(format!(
        "the steps shrink to nothing at s = {time}: A(s) or the source is singular or noisy there"
    ))
}
