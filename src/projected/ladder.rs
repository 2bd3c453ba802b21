//! exp(sM) for a stiff M, from a ladder of propagators exp(τM), τ = τ₀, 2τ₀, 4τ₀, ….
//!
//! The squarings that one exponential needs anyway give the state at any time, for a few products
//! with a vector.

use super::exponential::Propagator;
use super::frame::NEGLIGIBLE;
use super::{Amplification, Dense, Hessenberg};
use crate::error::Result;
use crate::kernels::PerVector;
use crate::scalar::Scalar;

/// That of the first propagator's polynomial.
pub(super) const DEGREE: f64 = 12.0;

pub(super) struct Ladder<T> {
    matrix: Dense<T>,
    /// The length of the chain of integrators before H.
    chain: usize,
    /// τ₀, which is below 1/(4‖M‖).
    pub finest: f64,
    /// The first `height` are built, and the others are kept for their memory.
    rungs: Vec<Propagator<T>>,
    height: usize,
    scratch: [Dense<T>; 4],
}

impl<T: Scalar> Default for Ladder<T> {
    fn default() -> Self {
        let matrix = Dense::empty();
        let scratch = std::array::from_fn(|_| matrix.blank());
        Self { matrix, chain: 0, finest: 0.0, rungs: Vec::new(), height: 0, scratch }
    }
}

impl<T: Scalar> Ladder<T> {
    pub(super) fn clear(&mut self) {
        self.height = 0;
    }

    /// Makes the first rung, unless it is there. M is H after a `chain` of integrators, whose last
    /// feeds e₁ at the rate `size`, which is about ‖H‖.
    pub(super) fn start(
        &mut self,
        h: &Hessenberg<T>,
        chain: usize,
        size: f64,
        has_integrals: bool,
    ) -> Result<()> {
        if self.height > 0 {
            return Ok(());
        }
        let matrix = &mut self.matrix;
        h.write_dense(chain, 1.0, matrix)?;
        (1..=chain).for_each(|i| matrix[(i, i - 1)] = T::from(if i < chain { 1.0 } else { size }));
        let halvings = Propagator::<T>::halvings(size);
        // A long chain has powers beyond the Taylor polynomial's, which only squaring builds up.
        let mut extra = if has_integrals { chain.ilog2() as i32 + 2 } else { 0 };
        // So has a basis that is longer than the norm calls for, and whose last vectors would get 0.
        if h.order() as f64 > libm::scalbn(DEGREE, halvings) {
            extra = extra.max(h.order().ilog2() as i32 - halvings);
        }
        self.rungs.resize_with(self.rungs.len().max(2), || Propagator::blank(matrix));
        let [first, spare, ..] = &mut self.rungs[..] else { unreachable!() };
        first.set(matrix, halvings + extra, &mut self.scratch)?;
        for _ in 0..extra {
            spare.set_doubled(first)?;
            std::mem::swap(first, spare);
        }
        (self.chain, self.finest, self.height) = (chain, libm::scalbn(1.0, -halvings), 1);
        Ok(())
    }

    pub(super) fn squarings(&self) -> u64 {
        self.height.saturating_sub(1) as u64
    }

    pub(super) fn rung(&self, level: usize) -> &Propagator<T> {
        &self.rungs[..self.height][level]
    }

    pub(super) fn step(&self, level: usize) -> f64 {
        self.finest * f64::from_bits((1023 + level as u64) << 52)
    }

    /// The highest level whose step is at most `time`, or 0. Builds the ladder up to it.
    pub(super) fn level_within(&mut self, time: f64) -> Result<usize> {
        let level = (time.max(self.finest).to_bits() >> 52) as usize
            - (self.finest.to_bits() >> 52) as usize;
        self.rungs.resize_with(self.rungs.len().max(level + 1), || Propagator::blank(&self.matrix));
        while self.height <= level {
            let [.., top, next] = &mut self.rungs[..=self.height] else { unreachable!() };
            next.set_doubled(top)?;
            next.flush_below(NEGLIGIBLE);
            self.height += 1;
        }
        Ok(level)
    }

    /// The state from which Σ weights[i] · (the i-fold integral of c) evolves.
    pub(super) fn origin(&self, weights: &[f64]) -> PerVector<T> {
        let mut x = PerVector::from_elem(T::ZERO, self.matrix.padded_order());
        let first = self.chain.saturating_sub(1);
        weights.iter().enumerate().for_each(|(i, &weight)| x[first - i] = T::from(weight));
        x
    }

    /// x ← exp(time · M) x: a rung for each binary digit of the time, and a Taylor series for the
    /// rest.
    pub(super) fn advance(&mut self, x: &mut [T], mut time: f64) -> Result<()> {
        let mut y = PerVector::from_slice(x);
        while time >= self.finest {
            let level = self.level_within(time)?;
            self.rungs[level].apply(x, &mut y);
            x.copy_from_slice(&y);
            time -= self.step(level);
        }
        if time > 0.0 {
            let start = PerVector::from_slice(x);
            for degree in (1..=13 + self.chain).rev() {
                self.matrix.apply(x, &mut y);
                let step = time / degree as f64;
                x.iter_mut().zip(&start).zip(&y).for_each(|((x, &a), &y)| *x = a + y.times(step));
            }
        }
        Ok(())
    }

    /// How exp(sH) amplifies, up to s = `time`. `below` is |h|.
    pub(super) fn amplification(&mut self, time: f64, below: f64) -> Result<Amplification> {
        let (top, range) = (self.level_within(time)?, self.chain..self.matrix.order());
        Ok(Amplification::measure(&self.rungs[..=top], self.finest, range, below))
    }
}
