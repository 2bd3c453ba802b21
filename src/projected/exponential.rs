//! The dense exponential, by a Taylor polynomial and repeated squaring.
//!
//! While the exponential is near the identity it is held as I + F, and squared as I + (2F + F²).
//! The slow modes of a stiff matrix then keep their digits, where plain squaring loses ε‖H‖ of them.

use super::Dense;
use crate::error::{Error, Result, Status};
use crate::scalar::Scalar;

/// The Taylor polynomial of degree 12 has a relative error of 0.25¹²/13! = 1e-17 up to this norm.
const TAYLOR_RADIUS: f64 = 0.25;

/// exp(τH), for a step τ that can be doubled.
pub(super) struct Propagator<T> {
    /// exp(τH) − I if `split`, or else exp(τH).
    part: Dense<T>,
    split: bool,
}

impl<T: Scalar> Propagator<T> {
    /// How often a step of 1 must be halved for [`Self::new`], given a finite norm of H.
    pub(super) fn halvings(norm: f64) -> i32 {
        if norm <= TAYLOR_RADIUS { 0 } else { libm::ilogb(norm) + 3 }
    }

    /// The propagator for τ = 2^−halvings.
    pub(super) fn new(h: &Dense<T>, halvings: i32) -> Result<Self> {
        let step = libm::scalbn(1.0, -halvings);
        let x = Dense::from_fn(h.order(), |i, j| h[(i, j)].times(step))?;
        let square = x.product(&x)?;
        let cube = square.product(&x)?;
        let mut coefficient = [1.0; 13];
        (1..=12).for_each(|j| coefficient[j] = coefficient[j - 1] / j as f64);
        // Horner's rule in x³.
        let mut part = Dense::zeros(h.order())?;
        for first in [10, 7, 4, 1] {
            if first < 10 {
                part = part.product(&cube)?;
            }
            for (j, power) in [&x, &square, &cube].into_iter().enumerate().rev() {
                part.add_scaled(coefficient[first + j], power);
            }
        }
        Ok(Self { part, split: true })
    }

    pub(super) fn doubled(&self) -> Result<Self> {
        let mut part = self.part.product(&self.part)?;
        let mut split = self.split;
        if split {
            part.add_scaled(2.0, &self.part);
            // Once every mode has decayed, I + F would cancel.
            if (0..part.order()).all(|i| (part[(i, i)] + T::ONE).modulus() < 0.5) {
                part.add_to_diagonal(T::ONE);
                split = false;
            }
        }
        Ok(Self { part, split })
    }

    /// See [`Dense::flush_below`].
    pub(super) fn flushed_below(mut self, size: f64) -> Self {
        self.part.flush_below(size);
        self
    }

    pub(super) fn entry(&self, i: usize, j: usize) -> T {
        if self.split && i == j { self.part[(i, j)] + T::ONE } else { self.part[(i, j)] }
    }

    /// y = exp(τH) x, for padded vectors.
    pub(super) fn apply(&self, x: &[T], y: &mut [T]) {
        self.part.apply(x, y);
        if self.split {
            y.iter_mut().zip(x).for_each(|(y, &x)| *y += x);
        }
    }

    fn into_matrix(mut self) -> Dense<T> {
        if self.split {
            self.part.add_to_diagonal(T::ONE);
        }
        self.part
    }
}

/// exp(H), and the number of squarings that it took.
pub(crate) fn exponential<T: Scalar>(h: &Dense<T>) -> Result<(Dense<T>, u32)> {
    let overflow = || Error::new(Status::Overflow, "the exponential of the matrix overflows");
    let norm = h.norm();
    if !norm.is_finite() {
        return Err(overflow());
    }
    let halvings = Propagator::<T>::halvings(norm);
    let mut propagator = Propagator::new(h, halvings)?;
    for _ in 0..halvings {
        propagator = propagator.doubled()?;
    }
    let result = propagator.into_matrix();
    let finite = (0..h.order()).all(|j| result.column(j).iter().all(|a| a.finite()));
    if finite { Ok((result, halvings.unsigned_abs())) } else { Err(overflow()) }
}
