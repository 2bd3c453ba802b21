//! The small problem for a dense H, from a ladder of propagators exp(τM), τ = τ₀, 2τ₀, 4τ₀, ….
//!
//! M is H, bordered with a chain of integrators that feeds e₁ when there is forcing. The squarings
//! that one exponential needs anyway then give c at any time, and its whole residual curve, for a
//! few products with a vector each.

use super::exponential::Propagator;
use super::{Amplification, Dense, Frame, Hessenberg, Piece};
use crate::error::Result;
use crate::scalar::Scalar;

/// Samples of the residual for each doubling of the time. The first are τ₀ < 1/(4‖H‖) apart, and
/// resolve every frequency. The residual rises like sᵏ, so the trapezoid rule errs on the safe side.
const SAMPLES: usize = 16;
/// The further points at which a sample of an oscillating residual is taken.
const PROBES: usize = 3;
/// That of the first propagator's polynomial.
const DEGREE: f64 = 12.0;
/// A cycle ends where the solution has grown or shrunk by this, long before anything overflows.
pub(crate) const RANGE: f64 = 1e100;
/// Entries below this are nothing even beside 1/[`RANGE`], and their products stay normal.
pub(super) const NEGLIGIBLE: f64 = 1e-150;

pub(crate) struct Flow<T> {
    matrix: Dense<T>,
    /// The length of the chain, whose states come before c.
    chain: usize,
    /// The chain feeds ‖H‖ e₁, which keeps c near 1 however stiff H is. This undoes that.
    weight: f64,
    below: f64,
    oscillates: bool,
    /// The product of H's subdiagonal and h, as its logarithm.
    log_product: f64,
    finest: f64,
    rungs: Vec<Propagator<T>>,
}

impl<T: Scalar> Flow<T> {
    /// Prepares for c and up to `integrals` repeated integrals of it.
    pub(crate) fn new(h: &Hessenberg<T>, frame: &Frame<T>, integrals: usize) -> Result<Self> {
        let chain = frame.phi_index(integrals);
        let mut matrix = h.to_dense(chain, 1.0)?;
        let size = matrix.norm().max(1.0);
        (1..=chain).for_each(|i| matrix[(i, i - 1)] = T::from(if i < chain { 1.0 } else { size }));
        let halvings = Propagator::<T>::halvings(size);
        // A long chain has powers beyond the Taylor polynomial's, which only squaring builds up.
        let mut extra = if integrals > 0 { chain.ilog2() as i32 + 2 } else { 0 };
        // So has a basis that is longer than the norm calls for, and whose last vectors would get 0.
        if h.order() as f64 > libm::scalbn(DEGREE, halvings) {
            extra = extra.max(h.order().ilog2() as i32 - halvings);
        }
        let mut first = Propagator::new(&matrix, halvings + extra)?;
        for _ in 0..extra {
            first = first.doubled()?;
        }
        let mut rungs = Vec::with_capacity(halvings as usize + 1);
        rungs.push(first);
        Ok(Self {
            matrix,
            chain,
            weight: if chain > 0 { 1.0 / size } else { 1.0 },
            below: h.below(),
            oscillates: h.below() > 0.0 && h.skewness() > 1.0,
            log_product: if h.below() > 0.0 { h.log_subdiagonal() } else { f64::NEG_INFINITY },
            finest: libm::scalbn(1.0, -halvings),
            rungs,
        })
    }

    pub(crate) fn squarings(&self) -> u64 {
        self.rungs.len() as u64 - 1
    }

    fn step(&self, level: usize) -> f64 {
        self.finest * f64::from_bits((1023 + level as u64) << 52)
    }

    /// The highest level whose step is at most `time`, or 0. Builds the ladder up to it.
    fn level_within(&mut self, time: f64) -> Result<usize> {
        let level = (time.max(self.finest).to_bits() >> 52) as usize
            - (self.finest.to_bits() >> 52) as usize;
        while self.rungs.len() <= level {
            let next = self.rungs[self.rungs.len() - 1].doubled()?;
            self.rungs.push(next.flushed_below(NEGLIGIBLE));
        }
        Ok(level)
    }

    /// The state from which Σ weights[i] · (the i-fold integral of c) evolves.
    fn start(&self, weights: &[f64]) -> Vec<T> {
        let mut x = vec![T::ZERO; self.matrix.padded_order()];
        let first = self.chain.saturating_sub(1);
        weights.iter().enumerate().for_each(|(i, &weight)| x[first - i] = T::from(weight));
        x
    }

    /// exp(time · M) x: a rung for each binary digit of the time, and a Taylor series for the rest.
    fn advance(&mut self, mut x: Vec<T>, mut time: f64) -> Result<Vec<T>> {
        let mut y = x.clone();
        while time >= self.finest {
            let level = self.level_within(time)?;
            self.rungs[level].apply(&x, &mut y);
            std::mem::swap(&mut x, &mut y);
            time -= self.step(level);
        }
        if time > 0.0 {
            let start = x.clone();
            for degree in (1..=13 + self.chain).rev() {
                self.matrix.apply(&x, &mut y);
                let step = time / degree as f64;
                x.iter_mut().zip(&start).zip(&y).for_each(|((x, &a), &y)| *x = a + y.times(step));
            }
        }
        Ok(x)
    }

    fn solution<'x>(&self, x: &'x [T]) -> &'x [T] {
        &x[self.chain..self.matrix.order()]
    }

    /// Σ weights[i] · (the i-fold integral of c), at `time`.
    pub(crate) fn read(&mut self, time: f64, weights: &[f64]) -> Result<Vec<T>> {
        let x = self.advance(self.start(weights), time)?;
        Ok(self.solution(&x).iter().map(|c| c.times(self.weight)).collect())
    }

    /// The piece of the curve between two times that are no further apart than its samples there.
    pub(crate) fn piece(&mut self, frame: &Frame<T>, from: f64, to: f64) -> Result<Piece> {
        let x = self.advance(self.start(&[1.0]), from)?;
        let y = self.advance(x.clone(), to - from)?;
        let level = self.level_within(to - from)?;
        Ok(self.span(frame, [from, to], [&x, &y], 0..level))
    }

    /// `probes` are levels below the piece's length. A residual that oscillates may vanish at all
    /// the samples, but not also at these shorter distances from them.
    fn span(
        &self,
        frame: &Frame<T>,
        [from, to]: [f64; 2],
        [x, y]: [&[T]; 2],
        probes: impl Iterator<Item = usize>,
    ) -> Piece {
        let last = self.matrix.order() - 1;
        let mut height = 0.5 * (x[last].modulus() + y[last].modulus());
        if self.oscillates {
            for rung in probes.map(|level| &self.rungs[level]) {
                height =
                    height.max((0..=last).map(|j| rung.entry(last, j) * x[j]).sum::<T>().modulus());
            }
        }
        let mut residual = self.below * self.weight * height * (to - from);
        // A few steps of a polynomial of low degree miss the leading term of a long basis.
        let power = self.power(frame);
        if power > DEGREE && 2.0 * power * self.finest > DEGREE * to {
            let leading = self.log_product + power * libm::log(to) - libm::lgamma(power + 1.0);
            residual = residual.max(libm::exp(leading) * (1.0 - libm::pow(from / to, power)));
        }
        frame.piece(to, residual, self.solution(y), self.weight)
    }

    /// The power of the time with which the integral of the residual starts.
    fn power(&self, frame: &Frame<T>) -> f64 {
        (self.matrix.order() - self.chain + frame.phi_index(0)) as f64
    }

    /// The time up to which the integral of the residual is below `negligible`, growth apart:
    /// |cₖ(s)| is at most the product of the subdiagonal times sᵏ⁻¹/(k − 1)!.
    fn quiet_time(&self, frame: &Frame<T>, negligible: f64) -> f64 {
        let power = self.power(frame);
        libm::exp(
            (libm::log(negligible / frame.beta) - self.log_product + libm::lgamma(power + 1.0))
                / power,
        )
    }

    /// The curve from its origin to `end`, or until `is_hopeless` says so of a piece and the
    /// integral up to it. A `negligible` integral need not be resolved.
    pub(crate) fn curve(
        &mut self,
        frame: &Frame<T>,
        (end, negligible): (f64, f64),
        is_hopeless: impl Fn(&Piece, f64) -> bool,
    ) -> Result<Vec<Piece>> {
        let mut pieces = Vec::with_capacity(2 * SAMPLES);
        pieces.push(frame.origin());
        let mut x = self.start(&[1.0]);
        let mut y = x.clone();
        let (mut from, mut integral, mut quiet) = (0.0, 0.0, self.quiet_time(frame, negligible));
        while from < end {
            // While the residual is negligible, one sample for each doubling follows the norm.
            let is_quiet = 2.0 * from + self.finest <= quiet;
            let level = self.level_within(from / if is_quiet { 1 } else { SAMPLES } as f64)?;
            let to = end.min(from + self.step(level));
            let piece = if to - from == self.step(level) {
                self.rungs[level].apply(&x, &mut y);
                let probe = |i| (pieces.len() + i * level / PROBES) % level;
                self.span(
                    frame,
                    [from, to],
                    [&x, &y],
                    (0..level.min(if is_quiet { 0 } else { PROBES })).map(probe),
                )
            } else {
                self.piece(frame, from, to)?
            };
            let is_gone = self.chain == 0 && piece.size < 1.0 / RANGE;
            let is_within = !is_gone && piece.size <= RANGE;
            if is_quiet && !is_within {
                // A whole doubling may end far beyond the range.
                quiet = 0.0;
                continue;
            }
            if !(piece.size + piece.residual).is_finite() {
                break;
            }
            pieces.push(piece);
            integral += piece.residual;
            if !is_within || is_hopeless(&piece, integral) {
                break;
            }
            std::mem::swap(&mut x, &mut y);
            from = to;
        }
        Ok(pieces)
    }

    /// How exp(sH) amplifies, up to s = `time`.
    pub(crate) fn amplification(&mut self, time: f64) -> Result<Amplification> {
        let top = self.level_within(time)?;
        let range = self.chain..self.matrix.order();
        Ok(Amplification::measure(&self.rungs[..=top], self.finest, range, self.below))
    }
}
