//! The small problem for a dense H, from a ladder of propagators exp(τM), τ = τ₀, 2τ₀, 4τ₀, ….
//!
//! M is H, bordered with a chain of integrators that feeds e₁ when there is forcing. The squarings
//! that one exponential needs anyway then give c at any time, and its whole residual curve, for a
//! few products with a vector each.

use super::exponential::Propagator;
use super::{Dense, Frame, Hessenberg, Piece};
use crate::error::Result;
use crate::scalar::{Scalar, norm};

/// Samples of the residual for each doubling of the time. The first are τ₀ < 1/(4‖H‖) apart, and
/// resolve every frequency. The residual rises like sᵏ, so the trapezoid rule errs on the safe side.
const SAMPLES: usize = 16;
/// A cycle ends where the solution has grown or shrunk by this, long before anything overflows.
const RANGE: f64 = 1e100;
/// Entries below this are nothing even beside 1/[`RANGE`], and their products stay normal.
const NEGLIGIBLE: f64 = 1e-150;

pub(crate) struct Flow<T> {
    matrix: Dense<T>,
    /// The length of the chain, whose states come before c.
    chain: usize,
    /// The chain feeds ‖H‖ e₁, which keeps c near 1 however stiff H is. This undoes that.
    weight: f64,
    below: f64,
    oscillates: bool,
    finest: f64,
    rungs: Vec<Propagator<T>>,
}

/// What exp(sH) does to errors: its norm is at most about hump · exp(rate · s).
pub(crate) struct Amplification {
    pub rate: f64,
    pub hump: f64,
}

impl<T: Scalar> Flow<T> {
    /// Prepares for c and up to `integrals` repeated integrals of it.
    pub(crate) fn new(h: &Hessenberg<T>, frame: &Frame<T>, integrals: usize) -> Result<Self> {
        let chain = frame.phi_index(integrals);
        let mut matrix = Dense::from_fn(chain + h.order(), |i, j| match j.checked_sub(chain) {
            Some(j) if i >= chain => h.get(i - chain, j),
            _ => T::ZERO,
        })?;
        let size = matrix.norm().max(1.0);
        (1..=chain).for_each(|i| matrix[(i, i - 1)] = T::from(if i < chain { 1.0 } else { size }));
        let halvings = Propagator::<T>::halvings(size);
        // A long chain has powers beyond the Taylor polynomial's, which only squaring builds up.
        let extra = if integrals > 0 { chain.ilog2() as i32 + 2 } else { 0 };
        let mut first = Propagator::new(&matrix, halvings + extra)?;
        for _ in 0..extra {
            first = first.doubled()?;
        }
        Ok(Self {
            matrix,
            chain,
            weight: if chain > 0 { 1.0 / size } else { 1.0 },
            below: h.below(),
            oscillates: h.skewness() > 1.0,
            finest: libm::scalbn(1.0, -halvings),
            rungs: vec![first],
        })
    }

    pub(crate) fn squarings(&self) -> u64 {
        self.rungs.len() as u64 - 1
    }

    fn step(&self, level: usize) -> f64 {
        libm::scalbn(self.finest, level as i32)
    }

    /// The highest level whose step is at most `time`, or 0. Builds the ladder up to it.
    fn level_within(&mut self, time: f64) -> Result<usize> {
        let level = (libm::ilogb(time.max(self.finest)) - libm::ilogb(self.finest)) as usize;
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
        let residual = self.below * self.weight * height * (to - from);
        frame.piece(to, residual, self.solution(y), self.weight)
    }

    /// The curve from its origin to `end`, or until `is_hopeless` says so of a piece and the
    /// integral up to it.
    pub(crate) fn curve(
        &mut self,
        frame: &Frame<T>,
        end: f64,
        is_hopeless: impl Fn(&Piece, f64) -> bool,
    ) -> Result<Vec<Piece>> {
        let mut pieces = Vec::with_capacity(4 * SAMPLES + 1);
        pieces.push(frame.origin());
        let mut x = self.start(&[1.0]);
        let mut y = x.clone();
        let (mut from, mut integral) = (0.0, 0.0);
        while from < end {
            let level = self.level_within(from / SAMPLES as f64)?;
            let to = end.min(from + self.step(level));
            let piece = if to - from == self.step(level) {
                self.rungs[level].apply(&x, &mut y);
                let probe = |i| (pieces.len() + i * level / 3) % level;
                self.span(frame, [from, to], [&x, &y], (0..level.min(3)).map(probe))
            } else {
                self.piece(frame, from, to)?
            };
            if !(piece.size + piece.residual).is_finite() {
                break;
            }
            pieces.push(piece);
            integral += piece.residual;
            let is_gone = self.chain == 0 && piece.size < 1.0 / RANGE;
            if is_gone || piece.size > RANGE || is_hopeless(&piece, integral) {
                break;
            }
            std::mem::swap(&mut x, &mut y);
            from = to;
        }
        Ok(pieces)
    }

    /// Measures exp(sH) up to s = `time`. The rate is that of H's dominant mode, less what the
    /// mode's residual leaves in doubt: Ritz values of a non-normal A stray far from its spectrum.
    pub(crate) fn amplification(&mut self, time: f64) -> Result<Amplification> {
        const STEPS: usize = 8;
        let top = self.level_within(time)?;
        let (range, last) = (self.chain..self.matrix.order(), self.matrix.order() - 1);
        let mut x = vec![T::ZERO; self.matrix.padded_order()];
        range.clone().for_each(|i| x[i] = T::from(1.0 / (1 + i - self.chain) as f64));
        let mut y = x.clone();
        let (mut rate, mut doubt) = (0.0, 0.0f64);
        for step in 0..2 * STEPS {
            self.rungs[top].apply(&x, &mut y);
            let gain = norm(&y);
            if !gain.is_normal() {
                break;
            }
            x.iter_mut().zip(&y).for_each(|(x, y)| *x = y.over(gain));
            if step >= STEPS {
                rate += libm::log(gain) / (STEPS as f64 * self.step(top));
                doubt = doubt.max(self.below * x[last].modulus());
            }
        }
        let sizes = self.sizes(top);
        let hump = |rate: f64| {
            let excess = |(level, size)| size * libm::exp(-rate * self.step(level));
            sizes.iter().copied().enumerate().map(excess).fold(1.0, f64::max)
        };
        let rate = (rate - hump(rate.max(0.0)) * doubt).max(0.0);
        Ok(Amplification { rate, hump: hump(rate) })
    }

    /// The Frobenius norm of exp(sH) on each rung up to `top`, as far as A must share it. A column
    /// shows that ‖exp(sA)‖ is at least its norm over 1 + the integral of its residual. Without
    /// that discount a stray Ritz value would pass for a hump of any height.
    fn sizes(&self, top: usize) -> Vec<f64> {
        /// The discount is a worst case, and starts only at this integral.
        const BENEFIT: f64 = 10.0;
        let (range, last) = (self.chain..self.matrix.order(), self.matrix.order() - 1);
        let mut integrals = vec![0.0; range.len()];
        let size = |(level, rung): (usize, &Propagator<T>)| {
            let columns = range.clone().zip(&mut integrals).map(|(j, integral)| {
                *integral += 0.5 * self.step(level) * self.below * rung.entry(last, j).modulus();
                let square: f64 = range.clone().map(|i| rung.entry(i, j).squared_modulus()).sum();
                square.sqrt() / (*integral / BENEFIT).max(1.0)
            });
            columns.map(|column| column * column).sum::<f64>().sqrt()
        };
        self.rungs[..=top].iter().enumerate().map(size).collect()
    }
}
