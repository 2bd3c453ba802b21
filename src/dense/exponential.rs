//! A dense exponential in which each entry has its own digits, wherever nothing cancels.
//!
//! It is a Taylor polynomial, squared repeatedly. Squaring E loses a diagonal entry near 1, and
//! squaring E − I loses one near 0, so the diagonal is held apart and in both forms. No step mixes
//! entries of different scale, so a badly scaled matrix only costs some more squarings.

use super::conservation::Leaks;
use crate::error::{Error, Result, Status, try_filled};
use crate::projected::{Dense, TAYLOR, polynomial};
use crate::scalar::Scalar;
use std::mem::swap;

/// The norms up to which the degrees 8, 12, 16 and 20 have a relative error of 2⁻⁵³, the first in
/// the term of degree 2. A higher degree gains less than a squaring.
const RADII: [f64; 4] = [0.028, 0.3, 0.81, 1.53];
/// Small powers save no more halvings than this, so that the polynomial's terms stay small.
const MOST_SAVED: i32 = 3;
/// Fewer squarings than this lose too little of a conserved sum to pay for [`Leaks`].
const MANY_SQUARINGS: i32 = 10;

/// exp(τA)
pub(super) struct Exponential<T> {
    /// The entries off the diagonal, with zeros on it.
    pub off: Dense<T>,
    pub diagonal: Vec<T>,
    /// The diagonal less 1.
    less_one: Vec<T>,
    pub squarings: u32,
}

impl<T: Scalar> Exponential<T> {
    /// Fails if τA overflows. Entries that overflow later are left as NaN or infinity.
    pub(super) fn new(a: &Dense<T>, tau: T) -> Result<Self> {
        let (mut off, mut spare, halvings) = first_step(a, tau)?;
        let mut diagonal = try_filled(T::ONE, a.order(), "a dense exponential")?;
        let mut less_one = try_filled(T::ZERO, a.order(), "a dense exponential")?;
        for i in 0..a.order() {
            swap(&mut less_one[i], &mut off[(i, i)]);
            diagonal[i] += less_one[i];
        }
        let mut this = Self { off, diagonal, less_one, squarings: halvings.unsigned_abs() };
        let step = tau.times(libm::scalbn(1.0, -halvings));
        let is_worthwhile = halvings >= MANY_SQUARINGS && step.modulus().is_normal();
        let mut leaks = if is_worthwhile { Leaks::new(a, step)? } else { None };
        for _ in 0..halvings {
            leaks.iter_mut().for_each(|leaks| leaks.double(&this.off, &this.diagonal));
            this.square(&mut spare)?;
            leaks.iter().for_each(|leaks| this.restore(leaks));
        }
        Ok(this)
    }

    fn square(&mut self, spare: &mut Dense<T>) -> Result<()> {
        spare.set_product::<true, 0>(&self.off, &self.off, [])?;
        swap(&mut self.off, spare);
        for (j, &right) in self.diagonal.iter().enumerate() {
            let old = spare.column(j).iter().zip(&self.diagonal);
            for (new, (&old, &left)) in self.off.column_mut(j).iter_mut().zip(old) {
                *new += (left + right) * old;
            }
        }
        for (i, (d, less_one)) in self.diagonal.iter_mut().zip(&mut self.less_one).enumerate() {
            let loops = std::mem::replace(&mut self.off[(i, i)], T::ZERO);
            *less_one = *less_one * (T::from(2.0) + *less_one) + loops;
            if is_small(*less_one) {
                *d = T::ONE + *less_one;
            } else {
                *d = *d * *d + loops;
                *less_one = *d - T::ONE;
            }
        }
        Ok(())
    }

    /// A line whose diagonal entry is near 1 has lost nothing.
    fn restore(&mut self, leaks: &Leaks) {
        for (k, (d, less_one)) in self.diagonal.iter_mut().zip(&mut self.less_one).enumerate() {
            if d.re() < 0.9 {
                leaks.restore(k, &mut self.off, d);
                *less_one = *d - T::ONE;
            }
        }
    }

    /// y = exp(τA) x, where y is padded.
    pub(super) fn apply(&self, x: &[T], y: &mut [T]) {
        self.off.apply(x, y);
        for (((y, &x), &d), &less_one) in
            y.iter_mut().zip(x).zip(&self.diagonal).zip(&self.less_one)
        {
            *y = if is_small(less_one) { x + (*y + less_one * x) } else { *y + d * x };
        }
    }
}

/// Whether d − 1 is the more accurate form of d.
fn is_small<T: Scalar>(less_one: T) -> bool {
    less_one.squared_modulus() < 0.25
}

/// |re| + |im|
pub(super) fn magnitude<T: Scalar>(x: T) -> f64 {
    x.re().abs() + x.im().abs()
}

/// exp(τA/2ʰ) − I, a matrix to spare, and h.
fn first_step<T: Scalar>(a: &Dense<T>, tau: T) -> Result<(Dense<T>, Dense<T>, i32)> {
    let n = a.order();
    let mut x = Dense::zeros(n)?;
    for j in 0..n {
        x.column_mut(j).iter_mut().zip(a.column(j)).for_each(|(x, &a)| *x = a * tau);
    }
    let norm = x.norm();
    if !norm.is_finite() {
        return Err(overflow());
    }
    let most = halvings_to_radius(norm);
    let scale = libm::scalbn(1.0, -most);
    (0..n).for_each(|j| x.column_mut(j).iter_mut().for_each(|x| *x = x.times(scale)));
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
    // An entry at the end of a path of k links starts with the term of degree k. Those k factors
    // spread over the steps as the typical ones of a matrix of norm k do.
    let is_far = has_long_paths([&x, &square, &cube], norm * scale);
    let size = size + if is_far { (n - 1) as f64 } else { 0.0 };
    let halvings = halvings_to_radius(size);
    let size = libm::scalbn(size, -halvings);
    let degree = 4 * (2 + RADII.iter().filter(|&&radius| radius < size).count());
    let coefficients: [f64; TAYLOR.len()] =
        std::array::from_fn(|j| libm::scalbn(TAYLOR[j], j as i32 * (most - halvings)));
    let (powers, mut sum, mut spare) = ([&fourth, &cube, &square, &x], a.blank(), a.blank());
    polynomial::<T, true, 4>(powers, &coefficients[1..=degree], [&mut sum, &mut spare])?;
    Ok((sum, spare, halvings))
}

/// Whether the cube of a matrix of this norm has an entry that the lower powers do not foretell.
fn has_long_paths<T: Scalar>([x, square, cube]: [&Dense<T>; 3], norm: f64) -> bool {
    (0..x.order()).any(|j| {
        let entries = x.column(j).iter().zip(square.column(j)).zip(cube.column(j));
        entries.enumerate().fold(false, |any, (i, ((&x, &square), &cube))| {
            let foretold = 4.0 * norm * (norm * magnitude(x) + magnitude(square));
            any | ((i != j) & (magnitude(cube) > foretold))
        })
    })
}

/// How often a finite `size` must be halved to be within the last of [`RADII`].
fn halvings_to_radius(size: f64) -> i32 {
    let radius = RADII[RADII.len() - 1];
    let near = libm::ilogb(size.max(1.0));
    near + i32::from(libm::scalbn(size, -near) > radius)
}

fn overflow() -> Error {
    Error::new(Status::Overflow, "the exponential of the matrix overflows")
}

/// exp(tH), and the number of squarings that it took. Its last bits depend on the processor.
pub(crate) fn exponential<T: Scalar>(h: &Dense<T>, t: T) -> Result<(Dense<T>, u32)> {
    let Exponential { off: mut result, diagonal, squarings, .. } = Exponential::new(h, t)?;
    diagonal.iter().enumerate().for_each(|(i, &d)| result[(i, i)] = d);
    let is_finite = |j| result.column(j).iter().fold(true, |all, a| all & a.finite());
    if (0..h.order()).all(is_finite) { Ok((result, squarings)) } else { Err(overflow()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_complex::Complex64;

    #[test]
    fn every_degree_is_accurate_up_to_its_radius() {
        for size in RADII.into_iter().chain([0.0, 1e-200, 3.06, 50.0]) {
            for z in [Complex64::ONE, -Complex64::ONE, Complex64::I].map(|z| z * size) {
                let (result, _) =
                    exponential(&Dense::from_fn(1, |_, _| z).unwrap(), Complex64::ONE).unwrap();
                assert!((result[(0, 0)] / z.exp() - 1.0).norm() < 1e-15 * size.max(1.0), "{z}");
            }
        }
    }

    #[test]
    fn slow_modes_survive_stiffness_and_coupling() {
        for (fast, coupling) in [(-1e12, 1.0), (-2.0, 10.0), (-2.0, 1e9), (-1e300, 1e300)] {
            let h = Dense::from_fn(2, |i, j| [[-0.5, coupling], [0.0, fast]][i][j]).unwrap();
            let (result, _) = exponential(&h, 1.0).unwrap();
            let slow = f64::exp(-0.5);
            let corner = coupling * (slow - f64::exp(fast)) / (-0.5 - fast);
            assert!((result[(0, 0)] / slow - 1.0).abs() < 4e-15);
            assert!((result[(0, 1)] / corner - 1.0).abs() < 4e-15);
        }
    }
}
