//! Real and complex numbers behind one trait.
//!
//! Nothing here calls the host's libm or fuses a multiplication with an addition, so that ranks on
//! different CPUs compute the same bits from the same sums, and take the same decisions.

use num_complex::Complex64;
use std::fmt::Debug;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

/// The type of a vector's entries: `f64` or [`Complex64`].
pub trait Scalar: Number {}

impl Scalar for f64 {}
impl Scalar for Complex64 {}

/// The arithmetic behind [`Scalar`]. Users cannot name this trait, so it may change.
#[doc(hidden)]
pub trait Number:
    bytemuck::Pod
    + Debug
    + Send
    + Sync
    + PartialEq
    + From<f64>
    + Sum
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    const ZERO: Self;
    const ONE: Self;
    /// The number of `f64` in one entry.
    const PARTS: usize;
    const IS_COMPLEX: bool = Self::PARTS == 2;

    /// A real type drops `im`.
    fn from_parts(re: f64, im: f64) -> Self;
    fn re(self) -> f64;
    fn im(self) -> f64;
    fn modulus(self) -> f64;

    #[inline(always)]
    fn conjugate(self) -> Self {
        Self::from_parts(self.re(), -self.im())
    }

    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        Self::from_parts(self.re() * factor, self.im() * factor)
    }

    #[inline(always)]
    fn over(self, divisor: f64) -> Self {
        Self::from_parts(self.re() / divisor, self.im() / divisor)
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        self.conjugate().over(self.modulus()).over(self.modulus())
    }

    #[inline(always)]
    fn squared_modulus(self) -> f64 {
        (self * self.conjugate()).re()
    }

    #[inline(always)]
    fn finite(self) -> bool {
        self.re().is_finite() && self.im().is_finite()
    }

    #[inline(always)]
    fn complex(self) -> Complex64 {
        Complex64::new(self.re(), self.im())
    }
}

impl Number for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    const PARTS: usize = 1;

    #[inline(always)]
    fn from_parts(re: f64, _: f64) -> Self {
        re
    }

    #[inline(always)]
    fn re(self) -> f64 {
        self
    }

    #[inline(always)]
    fn im(self) -> f64 {
        0.0
    }

    #[inline(always)]
    fn modulus(self) -> f64 {
        self.abs()
    }
}

impl Number for Complex64 {
    const ZERO: Self = Complex64::new(0.0, 0.0);
    const ONE: Self = Complex64::new(1.0, 0.0);
    const PARTS: usize = 2;

    #[inline(always)]
    fn from_parts(re: f64, im: f64) -> Self {
        Complex64::new(re, im)
    }

    #[inline(always)]
    fn re(self) -> f64 {
        self.re
    }

    #[inline(always)]
    fn im(self) -> f64 {
        self.im
    }

    #[inline]
    fn modulus(self) -> f64 {
        let square = self.norm_sqr();
        if square.is_normal() { square.sqrt() } else { libm::hypot(self.re, self.im) }
    }
}

/// The power of two in (x/2, x], for finite x > 0, within the normal range. Scaling by it is exact.
pub(crate) fn power_of_two_below(x: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits(x.to_bits() & EXPONENT).max(f64::MIN_POSITIVE)
}

/// The 2-norm of a short vector, without overflow or underflow on the way.
pub(crate) fn norm<T: Scalar>(vector: &[T]) -> f64 {
    let scaled = |scale: f64| vector.iter().map(|a| a.times(scale).squared_modulus()).sum::<f64>();
    let square = dot(vector, vector).re();
    match safe_scale(square) {
        1.0 => square.sqrt(),
        scale => scaled(scale).sqrt() / scale,
    }
}

/// The power of two by which to scale a vector whose sum of squares came out as `square`, so that
/// the sum neither overflows nor loses digits to underflow.
pub(crate) fn safe_scale(square: f64) -> f64 {
    const LARGE: f64 = f64::from_bits((1023 + 600) << 52);
    if square < 1e-200 {
        LARGE
    } else if square > 1e280 {
        1.0 / LARGE
    } else {
        1.0
    }
}

/// sʲ/j!
pub(crate) fn taylor_term(s: f64, j: usize) -> f64 {
    (1..=j).fold(1.0, |term, i| term * s / i as f64)
}

/// a* b over the length of a, in four independent sums.
pub(crate) fn dot<T: Scalar>(a: &[T], b: &[T]) -> T {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [T::ZERO; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|i| sums[i] += a[i].conjugate() * b[i]);
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, &b)| a.conjugate() * b);
    rest.fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, term| sum + term)
}

/// The relative error of one rounding.
pub(crate) const ROUNDOFF: f64 = f64::EPSILON / 2.0;
