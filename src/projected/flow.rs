//! The small problem of a first block: c at any time, and the whole residual curve.
//!
//! M is H, bordered with a chain of integrators that feeds e₁ when there is forcing. A [`Series`]
//! follows exp(sM) for as long as that costs less than a [`Ladder`], which takes over from there.

use super::frame::RANGE;
use super::ladder::{DEGREE, Ladder};
use super::series::{MOST_DEGREE, RADIUS, Series};
use super::{Amplification, Frame, Hessenberg, Piece, SmallProblem};
use crate::error::Result;
use crate::kernels::PerVector;
use crate::scalar::Scalar;

/// The ladder's samples of the residual for each doubling of the time. The residual rises like sᵏ, so
/// the trapezoid rule errs on the safe side.
const SAMPLES: usize = 16;
/// The further points at which such a sample of an oscillating residual is taken.
const PROBES: usize = 3;
/// The most radians by which the residual turns over a piece of the series. Its modulus then has an
/// integral up to 1 + turn²/8 times its own, which is 7% more.
const TURN: f64 = 0.75;

pub(crate) struct Flow<T> {
    series: Series<T>,
    /// The panels of the series that the curve has, and the time up to which they reach.
    panels: usize,
    covered: f64,
    ladder: Ladder<T>,
    /// The length of the chain, whose states come before c, and the order of M.
    chain: usize,
    order: usize,
    /// About ‖H‖. The chain feeds this times e₁, which keeps c near 1 however stiff H is.
    size: f64,
    /// |h|, and a bound on the frequencies in the residual.
    below: f64,
    pub skewness: f64,
    /// The series drops terms of the size of a rounding error, and the same ones in every pass. So
    /// a pass that is to be compared with the one before does without it.
    pub avoids_series: bool,
    /// The integral of the residual starts as exp(`log_product`) · s^`power`/`power`!, where the
    /// product is that of H's subdiagonal and h.
    log_product: f64,
    power: f64,
}

/// What a curve is wanted for.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub end: f64,
    /// Whether a forecast says that it will get there.
    pub is_promising: bool,
    /// An integral of the residual that need not be resolved.
    pub negligible: f64,
    /// The repeated integrals of c that are to be read, beside c.
    pub integrals: usize,
}

impl<T: Scalar> Default for Flow<T> {
    fn default() -> Self {
        let (series, panels, covered, ladder, chain, order) = Default::default();
        let (size, below, skewness, log_product, power) = Default::default();
        Self {
            series,
            panels,
            covered,
            ladder,
            chain,
            order,
            size,
            below,
            skewness,
            avoids_series: false,
            log_product,
            power,
        }
    }
}

impl<T: Scalar> Flow<T> {
    /// Sets `pieces` to the curve from its origin to its end, or until `is_hopeless` says so of a piece
    /// and the integral up to it.
    pub(crate) fn curve(
        &mut self,
        SmallProblem { h, frame, .. }: &SmallProblem<T>,
        extent @ Extent { integrals, .. }: Extent,
        is_hopeless: impl Fn(&Piece, f64) -> bool,
        pieces: &mut Vec<Piece>,
    ) -> Result<()> {
        self.reset(h, frame, integrals);
        pieces.clear();
        pieces.push(frame.origin());
        let mut curve = Curve { pieces, integral: 0.0, is_hopeless, is_forced: self.chain > 0 };
        if integrals == 0
            && !self.avoids_series
            && !self.follow_series(h, frame, extent, &mut curve)?
        {
            return Ok(());
        }
        self.ladder.start(h, self.chain, self.size, integrals > 0)?;
        self.follow_ladder(frame, extent, &mut curve)
    }

    fn reset(&mut self, h: &Hessenberg<T>, frame: &Frame<T>, integrals: usize) {
        (self.panels, self.covered, self.chain) = (0, 0.0, frame.phi_index(integrals));
        (self.order, self.size) = (self.chain + h.order(), h.norm().max(1.0));
        (self.below, self.skewness, self.log_product) =
            (h.below(), h.skewness(), h.log_subdiagonal());
        self.power = (h.order() + frame.phi_index(0)) as f64;
        self.ladder.clear();
    }

    /// Returns whether the curve is to go on.
    fn follow_series(
        &mut self,
        h: &Hessenberg<T>,
        frame: &Frame<T>,
        Extent { end, is_promising, .. }: Extent,
        curve: &mut Curve<impl Fn(&Piece, f64) -> bool>,
    ) -> Result<bool> {
        // The panels that cost as much as a ladder and its samples. Measured at k from 10 to 100.
        let k = h.order();
        let most = 14 + if h.is_tridiagonal() { k * k / 80 } else { k / 6 };
        let needed = ((end * self.size / RADIUS) as usize).saturating_add(1);
        if self.order > MOST_DEGREE * needed.min(most) || is_promising && needed > most {
            return Ok(true);
        }
        // The ladder needs a time of few binary digits to go on from.
        let short = f64::from_bits((RADIUS / self.size).to_bits() & !0 << 46);
        let step = if needed <= most { end / needed as f64 } else { short };
        self.series.reset(h, (self.chain > 0).then_some(self.size), step, needed.min(most))?;
        while self.panels < needed.min(most) {
            self.series.enter(self.panels)?;
            self.panels += 1;
            let start = self.covered;
            self.covered = if self.panels == needed { end } else { self.panels as f64 * step };
            let count = 1 + (self.turn(start, self.covered) / TURN) as usize;
            let mut from = start;
            for i in 1..=count {
                let to =
                    if i == count { self.covered } else { start + step * i as f64 / count as f64 };
                if !curve.add(self.piece_of_series(frame, self.panels - 1, from, to)) {
                    return Ok(false);
                }
                from = to;
            }
        }
        Ok(self.covered < end)
    }

    /// The radians by which the residual may turn between two times. While it rises like a power,
    /// only its last part counts.
    fn turn(&self, from: f64, to: f64) -> f64 {
        self.skewness.min(self.size) * (to - from).min(2.0 * to / self.power)
    }

    /// `panel` is the current one of the series.
    fn piece_of_series(&mut self, frame: &Frame<T>, panel: usize, from: f64, to: f64) -> Piece {
        let [start, end] = [from, to].map(|time| self.share(panel, time));
        let (integral, lateness) = self.series.integral(start, end);
        let mut residual =
            self.below * self.weight() * integral * (1.0 + self.turn(from, to).powi(2) / 8.0);
        if !self.series.is_resolved && !Series::<T>::reaches(self.order, panel) {
            residual = residual.max(self.leading(from, to));
        }
        let weight = self.weight();
        Piece {
            lateness,
            ..frame.piece(to, residual, &self.series.state(end)[self.chain..self.order], weight)
        }
    }

    /// The share of a panel that has passed at this time. Its end is exact, as the next starts there.
    fn share(&self, panel: usize, time: f64) -> f64 {
        let is_end = time == (panel + 1) as f64 * self.series.step;
        if is_end { 1.0 } else { time / self.series.step - panel as f64 }
    }

    /// Makes the panel current that ends at or after `time`, and returns it.
    fn enter(&mut self, time: f64) -> Result<usize> {
        let panel = (libm::ceil(time / self.series.step) as usize).clamp(1, self.panels) - 1;
        self.series.enter(panel).map(|()| panel)
    }

    fn follow_ladder(
        &mut self,
        frame: &Frame<T>,
        Extent { end, negligible, .. }: Extent,
        curve: &mut Curve<impl Fn(&Piece, f64) -> bool>,
    ) -> Result<()> {
        let (mut from, mut quiet) = (self.covered, self.quiet_time(frame, negligible));
        let mut x = if self.panels > 0 {
            PerVector::from_slice(self.series.state(1.0))
        } else {
            self.ladder.origin(&[1.0])
        };
        let mut y = x.clone();
        let (mut x, mut y) = (&mut x[..], &mut y[..]);
        while from < end {
            // While the residual is negligible, one sample for each doubling follows the norm.
            let is_quiet = 2.0 * from + self.ladder.finest <= quiet;
            let level =
                self.ladder.level_within(from / if is_quiet { 1 } else { SAMPLES } as f64)?;
            let to = end.min(from + self.ladder.step(level));
            let piece = if to - from == self.ladder.step(level) {
                self.ladder.rung(level).apply(x, y);
                let probe = |i| (curve.pieces.len() + i * level / PROBES) % level;
                let probes = (0..level.min(if is_quiet { 0 } else { PROBES })).map(probe);
                self.piece_of_ladder(frame, [from, to], [x, y], probes)
            } else {
                self.step_from(frame, [from, to], x, y)?
            };
            if is_quiet && !curve.is_within_range(&piece) {
                // A whole doubling may end far beyond the range.
                quiet = 0.0;
                continue;
            } else if !curve.add(piece) {
                break;
            }
            (x, y, from) = (y, x, to);
        }
        Ok(())
    }

    /// The piece of any length from the state x, which leaves the state at its end in y.
    fn step_from(
        &mut self,
        frame: &Frame<T>,
        [from, to]: [f64; 2],
        x: &[T],
        y: &mut [T],
    ) -> Result<Piece> {
        y.copy_from_slice(x);
        self.ladder.advance(y, to - from)?;
        let level = self.ladder.level_within(to - from)?;
        Ok(self.piece_of_ladder(frame, [from, to], [x, y], 0..level))
    }

    /// `probes` are levels below the piece's length. A residual that oscillates may vanish at all
    /// the samples, but not also at these shorter distances from them.
    fn piece_of_ladder(
        &self,
        frame: &Frame<T>,
        [from, to]: [f64; 2],
        [x, y]: [&[T]; 2],
        probes: impl Iterator<Item = usize>,
    ) -> Piece {
        let last = self.order - 1;
        let mut height = 0.5 * (x[last].modulus() + y[last].modulus());
        if self.below > 0.0 && self.skewness > 1.0 {
            for rung in probes.map(|level| self.ladder.rung(level)) {
                height =
                    height.max((0..=last).map(|j| rung.entry(last, j) * x[j]).sum::<T>().modulus());
            }
        }
        let mut residual = self.below * self.weight() * height * (to - from);
        // A few steps of a polynomial of low degree miss the leading term of a long basis.
        if self.power > DEGREE && 2.0 * self.power * self.ladder.finest > DEGREE * to {
            residual = residual.max(self.leading(from, to));
        }
        frame.piece(to, residual, self.solution(y), self.weight())
    }

    /// The integral of the residual's leading term, which bounds it but for growth (Jawecki, Auzinger
    /// and Koch, BIT 60, 2020).
    fn leading(&self, from: f64, to: f64) -> f64 {
        let log = self.log_product + self.power * libm::log(to) - libm::lgamma(self.power + 1.0);
        libm::exp(log) * (1.0 - libm::pow(from / to, self.power))
    }

    /// The time up to which that is below `negligible`.
    fn quiet_time(&self, frame: &Frame<T>, negligible: f64) -> f64 {
        let log = libm::log(negligible / frame.beta) - self.log_product;
        libm::exp((log + libm::lgamma(self.power + 1.0)) / self.power)
    }

    /// The factor that turns the part of a state after the chain into c.
    fn weight(&self) -> f64 {
        if self.chain > 0 { 1.0 / self.size } else { 1.0 }
    }

    fn solution<'x>(&self, x: &'x [T]) -> &'x [T] {
        &x[self.chain..self.order]
    }

    fn is_by_series(&self, time: f64) -> bool {
        self.panels > 0 && time <= self.covered
    }

    /// A part of one of the curve's pieces.
    pub(crate) fn piece(&mut self, frame: &Frame<T>, from: f64, to: f64) -> Result<Piece> {
        if self.is_by_series(to) {
            let panel = self.enter(0.5 * (from + to))?;
            return Ok(self.piece_of_series(frame, panel, from, to));
        }
        let mut x = self.ladder.origin(&[1.0]);
        self.ladder.advance(&mut x, from)?;
        self.step_from(frame, [from, to], &x, &mut x.clone())
    }

    /// Sets `c` to factor · Σ weights[i] · (the i-fold integral of c), at a `time` within the curve.
    pub(crate) fn read(
        &mut self,
        time: f64,
        weights: &[f64],
        factor: f64,
        c: &mut [T],
    ) -> Result<()> {
        let (factor, first) = (factor * self.weight(), self.chain);
        let mut set = |x: &[T], factor: f64| {
            c.iter_mut().zip(&x[first..]).for_each(|(c, x)| *c = x.times(factor))
        };
        if self.is_by_series(time) {
            let panel = self.enter(time)?;
            set(self.series.state(self.share(panel, time)), factor * weights[0]);
        } else {
            let mut x = self.ladder.origin(weights);
            self.ladder.advance(&mut x, time)?;
            set(&x, factor);
        }
        Ok(())
    }

    /// How exp(sH) amplifies, up to s = `time`.
    pub(crate) fn amplification(&mut self, h: &Hessenberg<T>, time: f64) -> Result<Amplification> {
        self.ladder.start(h, self.chain, self.size, false)?;
        self.ladder.amplification(time, self.below)
    }

    pub(crate) fn squarings(&self) -> u64 {
        self.ladder.squarings()
    }
}

/// A residual curve that is being made.
struct Curve<'c, F> {
    pieces: &'c mut Vec<Piece>,
    integral: f64,
    is_hopeless: F,
    is_forced: bool,
}

impl<F: Fn(&Piece, f64) -> bool> Curve<'_, F> {
    fn is_within_range(&self, piece: &Piece) -> bool {
        piece.size <= RANGE && (self.is_forced || piece.size >= 1.0 / RANGE)
    }

    /// Returns whether a further piece is of use.
    fn add(&mut self, piece: Piece) -> bool {
        if !(piece.size + piece.residual).is_finite() {
            return false;
        }
        self.pieces.push(piece);
        self.integral += piece.residual;
        self.is_within_range(&piece) && !(self.is_hopeless)(&piece, self.integral)
    }
}
