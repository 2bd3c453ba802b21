//! The dense exponential, by a Taylor polynomial and repeated squaring.
//!
//! While the exponential is near the identity it is held as I + F, and squared as I + (2F + F²).
//! The slow modes of a stiff matrix then keep their digits, where plain squaring loses ε‖H‖ of them.

use super::Dense;
use crate::error::{Error, Result, Status};
use crate::scalar::Scalar;
use std::mem::swap;

/// The Taylor polynomial of degree 12 has a relative error of 0.25¹²/13! = 1e-17 up to this norm.
const TAYLOR_RADIUS: f64 = 0.25;
/// The same for the degrees 4, 8, …, 20 and an error of 2⁻⁵³. A higher one gains less than a squaring.
const RADII: [f64; 5] = [3.3e-4, 0.05, 0.3, 0.81, 1.53];
/// Small powers save no more halvings than this, so that the polynomial's terms stay small.
const MOST_SAVED: i32 = 3;

/// 1/j!
const TAYLOR: [f64; 4 * RADII.len() + 1] = {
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
        Self::taylor::<false, 3>([&cube, &square, &x], &TAYLOR[1..=12], &mut h.blank())
    }

    /// I + Σ coefficients[j] xʲ⁺¹, by Horner's rule in xᴺ. The powers are xᴺ, …, x.
    fn taylor<const FUSED: bool, const N: usize>(
        powers: [&Dense<T>; N],
        coefficients: &[f64],
        spare: &mut Dense<T>,
    ) -> Result<Self> {
        let terms =
            |first: usize| std::array::from_fn(|j| (coefficients[first + N - 1 - j], powers[j]));
        let last = coefficients.len() - N;
        let mut part = Dense::sum(terms(last))?;
        for first in (0..last).step_by(N).rev() {
            spare.set_product::<FUSED, N>(&part, powers[0], terms(first))?;
            swap(&mut part, spare);
        }
        Ok(Self { part, split: true })
    }

    pub(super) fn doubled(&self) -> Result<Self> {
        self.doubled_in::<false>(self.part.blank())
    }

    /// The same, in the memory of `part`.
    fn doubled_in<const FUSED: bool>(&self, mut part: Dense<T>) -> Result<Self> {
        let old = &self.part;
        if !self.split {
            part.set_product::<FUSED, 0>(old, old, [])?;
            return Ok(Self { part, split: false });
        }
        part.set_product::<FUSED, 1>(old, old, [(2.0, old)])?;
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

    fn into_matrix(mut self) -> Dense<T> {
        if self.split {
            self.part.add_to_diagonal(T::ONE);
        }
        self.part
    }
}

/// exp(H), and the number of squarings that it took. Its last bits depend on the processor.
pub(crate) fn exponential<T: Scalar>(h: &Dense<T>) -> Result<(Dense<T>, u32)> {
    let overflow = || Error::new(Status::Overflow, "the exponential of the matrix overflows");
    let norm = h.norm();
    if !norm.is_finite() {
        return Err(overflow());
    }
    let most = halvings_to_radius(norm);
    let x = Dense::sum([(libm::scalbn(1.0, -most), h)])?;
    let product = |a: &Dense<T>, b: &Dense<T>| {
        let mut c = a.blank();
        c.set_product::<true, 0>(a, b, []).map(|()| c)
    };
    let square = product(&x, &x)?;
    let (cube, fourth) = (product(&square, &x)?, product(&square, &square)?);
    // The remainder is x (x⁴)ᵏ times a series that starts with 1/(4k + 1)!, so ‖x⁴‖ bounds it.
    let size = libm::scalbn(fourth.norm().sqrt().sqrt(), most)
        .max(libm::scalbn(norm, -MOST_SAVED))
        .min(norm);
    let halvings = halvings_to_radius(size);
    let size = libm::scalbn(size, -halvings);
    let degree = 4 * (1 + RADII.iter().filter(|&&radius| radius < size).count());
    let coefficients: [f64; TAYLOR.len()] =
        std::array::from_fn(|j| libm::scalbn(TAYLOR[j], j as i32 * (most - halvings)));
    let mut spare = h.blank();
    let powers = [&fourth, &cube, &square, &x];
    let mut propagator =
        Propagator::taylor::<true, 4>(powers, &coefficients[1..=degree], &mut spare)?;
    for _ in 0..halvings {
        let next = propagator.doubled_in::<true>(spare)?;
        (spare, propagator) = (propagator.part, next);
    }
    let result = propagator.into_matrix();
    let is_finite = |j| result.column(j).iter().fold(true, |all, a| all & a.finite());
    if (0..h.order()).all(is_finite) {
        Ok((result, halvings.unsigned_abs()))
    } else {
        Err(overflow())
    }
}

/// How often a finite `size` must be halved to be within the last of [`RADII`].
fn halvings_to_radius(size: f64) -> i32 {
    let radius = RADII[RADII.len() - 1];
    let near = libm::ilogb(size.max(1.0));
    near + i32::from(libm::scalbn(size, -near) > radius)
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_complex::Complex64;

    #[test]
    fn every_degree_is_accurate_up_to_its_radius() {
        for size in RADII.into_iter().chain([0.0, 1e-200, 3.06, 50.0]) {
            for z in [Complex64::ONE, -Complex64::ONE, Complex64::I].map(|z| z * size) {
                let (result, _) = exponential(&Dense::from_fn(1, |_, _| z).unwrap()).unwrap();
                assert!((result[(0, 0)] / z.exp() - 1.0).norm() < 1e-15 * size.max(1.0), "{z}");
            }
        }
    }

    #[test]
    fn slow_modes_survive_stiffness_and_coupling() {
        for (fast, coupling) in [(-1e12, 1.0), (-2.0, 10.0), (-2.0, 1e9), (-1e300, 1e300)] {
            let h = Dense::from_fn(2, |i, j| [[-0.5, coupling], [0.0, fast]][i][j]).unwrap();
            let (result, _) = exponential(&h).unwrap();
            let slow = f64::exp(-0.5);
            let corner = coupling * (slow - f64::exp(fast)) / (-0.5 - fast);
            assert!((result[(0, 0)] / slow - 1.0).abs() < 4e-15);
            assert!((result[(0, 1)] / corner - 1.0).abs() < 4e-15);
        }
    }
}
