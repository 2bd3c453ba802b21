//! The exponential of a projected matrix, by a Taylor polynomial and repeated squaring.
//!
//! While the exponential is near the identity it is held as I + F, and squared as I + (2F + F²).
//! The slow modes of a stiff matrix then keep their digits, where plain squaring loses ε‖H‖ of them.

use super::Dense;
use crate::error::Result;
use crate::scalar::Scalar;
use std::mem::swap;

/// The Taylor polynomial of degree 12 has a relative error of 0.25¹²/13! = 1e-17 up to this norm.
const TAYLOR_RADIUS: f64 = 0.25;

/// 1/j!
pub(crate) const TAYLOR: [f64; 21] = {
    let (mut terms, mut factorial, mut j) = ([1.0; _], 1.0, 1);
    while j < terms.len() {
        factorial *= j as f64;
        terms[j] = 1.0 / factorial;
        j += 1;
    }
    terms
};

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
        let x = Dense::sum([(libm::scalbn(1.0, -halvings), h)])?;
        let square = x.product(&x)?;
        let cube = square.product(&x)?;
        let part =
            polynomial::<T, false, 3>([&cube, &square, &x], &TAYLOR[1..=12], &mut h.blank())?;
        Ok(Self { part, split: true })
    }

    pub(super) fn doubled(&self) -> Result<Self> {
        let (old, mut part) = (&self.part, self.part.blank());
        if !self.split {
            part.set_product::<false, 0>(old, old, [])?;
            return Ok(Self { part, split: false });
        }
        part.set_product::<false, 1>(old, old, [(2.0, old)])?;
        // Once every mode has decayed, I + F would cancel.
        let decayed = (0..part.order()).all(|i| (part[(i, i)] + T::ONE).modulus() < 0.5);
        if decayed {
            part.add_to_diagonal(T::ONE);
        }
        Ok(Self { part, split: !decayed })
    }

    /// See [`Dense::flush_below`].
    pub(super) fn flushed_below(mut self, size: f64) -> Self {
        self.part.flush_below(size);
        self
    }

    pub(super) fn entry(&self, i: usize, j: usize) -> T {
        if self.split && i == j { self.part[(i, j)] + T::ONE } else { self.part[(i, j)] }
    }

    pub(super) fn padded_order(&self) -> usize {
        self.part.padded_order()
    }

    /// exp(τH) · other
    pub(super) fn times(&self, other: &Dense<T>) -> Result<Dense<T>> {
        self.part.product_plus(other, (f64::from(self.split), other))
    }

    /// other · exp(τH)
    pub(super) fn after(&self, other: &Dense<T>) -> Result<Dense<T>> {
        other.product_plus(&self.part, (f64::from(self.split), other))
    }

    /// y = exp(τH) x, for padded vectors.
    pub(super) fn apply(&self, x: &[T], y: &mut [T]) {
        self.part.apply(x, y);
        if self.split {
            y.iter_mut().zip(x).for_each(|(y, &x)| *y += x);
        }
    }
}

/// Σ `coefficients[j]` xʲ⁺¹, by Horner's rule in xᴺ. The powers are xᴺ, …, x.
pub(crate) fn polynomial<T: Scalar, const FUSED: bool, const N: usize>(
    powers: [&Dense<T>; N],
    coefficients: &[f64],
    spare: &mut Dense<T>,
) -> Result<Dense<T>> {
    let terms =
        |first: usize| std::array::from_fn(|j| (coefficients[first + N - 1 - j], powers[j]));
    let last = coefficients.len() - N;
    let mut sum = Dense::sum(terms(last))?;
    for first in (0..last).step_by(N).rev() {
        spare.set_product::<FUSED, N>(&sum, powers[0], terms(first))?;
        swap(&mut sum, spare);
    }
    Ok(sum)
}
