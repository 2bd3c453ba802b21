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

pub(crate) const TAYLOR: [f64; 21] = reciprocal_factorials();

/// 1/j!
pub(super) const fn reciprocal_factorials<const N: usize>() -> [f64; N] {
    let (mut terms, mut factorial, mut j) = ([1.0; N], 1.0, 1);
    while j < N {
        factorial *= j as f64;
        terms[j] = 1.0 / factorial;
        j += 1;
    }
    terms
}

/// exp(τH), for a step τ that can be doubled.
pub(super) struct Propagator<T> {
    /// exp(τH) − I if `split`, or else exp(τH).
    part: Dense<T>,
    split: bool,
}

impl<T: Scalar> Propagator<T> {
    /// How often a step of 1 must be halved for [`Self::set`], given a finite norm of H.
    pub(super) fn halvings(norm: f64) -> i32 {
        if norm <= TAYLOR_RADIUS { 0 } else { libm::ilogb(norm) + 3 }
    }

    /// One that is yet to be set, for matrices like `h`.
    pub(super) fn blank(h: &Dense<T>) -> Self {
        Self { part: h.blank(), split: true }
    }

    /// Makes it the propagator for τ = 2^−halvings.
    pub(super) fn set(
        &mut self,
        h: &Dense<T>,
        halvings: i32,
        scratch: &mut [Dense<T>; 4],
    ) -> Result<()> {
        let [x, square, cube, spare] = scratch;
        x.set_sum([(libm::scalbn(1.0, -halvings), h)])?;
        square.set_product::<false, 0>(x, x, [])?;
        cube.set_product::<false, 0>(square, x, [])?;
        self.split = true;
        polynomial::<T, false, 3>([cube, square, x], &TAYLOR[1..=12], [&mut self.part, spare])
    }

    /// Makes it the propagator for twice the step of `half`.
    pub(super) fn set_doubled(&mut self, half: &Self) -> Result<()> {
        let (old, part) = (&half.part, &mut self.part);
        self.split = half.split;
        if !half.split {
            return part.set_product::<false, 0>(old, old, []);
        }
        part.set_product::<false, 1>(old, old, [(2.0, old)])?;
        // Once every mode has decayed, I + F would cancel.
        if (0..part.order()).all(|i| (part[(i, i)] + T::ONE).modulus() < 0.5) {
            part.add_to_diagonal(T::ONE);
            self.split = false;
        }
        Ok(())
    }

    /// See [`Dense::flush_below`].
    pub(super) fn flush_below(&mut self, size: f64) {
        self.part.flush_below(size);
    }

    pub(super) fn entry(&self, i: usize, j: usize) -> T {
        if self.split && i == j { self.part[(i, j)] + T::ONE } else { self.part[(i, j)] }
    }

    /// The squared norm of a column, to within a rounding error of 1.
    pub(super) fn square(&self, j: usize) -> f64 {
        let of_identity = if self.split { 1.0 + 2.0 * self.part[(j, j)].re() } else { 0.0 };
        (self.part.square(j) + of_identity).abs()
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

/// Sets `sum` to Σ `coefficients[j]` xʲ⁺¹, by Horner's rule in xᴺ. The powers are xᴺ, …, x.
pub(crate) fn polynomial<T: Scalar, const FUSED: bool, const N: usize>(
    powers: [&Dense<T>; N],
    coefficients: &[f64],
    [sum, spare]: [&mut Dense<T>; 2],
) -> Result<()> {
    let terms =
        |first: usize| std::array::from_fn(|j| (coefficients[first + N - 1 - j], powers[j]));
    let last = coefficients.len() - N;
    sum.set_sum(terms(last))?;
    for first in (0..last).step_by(N).rev() {
        spare.set_product::<FUSED, N>(sum, powers[0], terms(first))?;
        swap(sum, spare);
    }
    Ok(())
}
