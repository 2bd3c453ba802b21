//! One number for each row of a slice, in as many registers as that takes.
//!
//! Lanes never mix and nothing is fused, so every instruction set gives the same bits.

use super::HEIGHT;
use crate::scalar::Scalar;
use pulp::Simd;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

/// It is read and written only by whole registers, or the compiler would take it apart.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Lanes<S: Simd> {
    x: [f64; HEIGHT],
    simd: S,
}

/// Lanes whose register number `$k` is `$register`.
macro_rules! each {
    ($simd:expr, $k:ident => $register:expr) => {{
        let mut lanes = Self { simd: $simd, x: [0.0; HEIGHT] };
        for $k in 0..Self::REGISTERS {
            lanes.set($k, $register);
        }
        lanes
    }};
}

impl<S: Simd> Lanes<S> {
    const REGISTERS: usize = size_of::<[f64; HEIGHT]>() / size_of::<S::f64s>();

    #[inline(always)]
    pub(super) fn splat(simd: S, x: f64) -> Self {
        each!(simd, k => simd.splat_f64s(x))
    }

    #[inline(always)]
    pub(super) fn new(simd: S, x: [f64; HEIGHT]) -> Self {
        each!(simd, k => S::as_simd_f64s(&x).0[k])
    }

    /// 1 in the lanes whose bit is set, and 0 in the rest.
    #[inline(always)]
    pub(super) fn from_bits(simd: S, bits: u8) -> Self {
        static HALVES: [[f64; 4]; 16] = {
            let (mut halves, mut k) = ([[0.0; 4]; 16], 0);
            while k < 64 {
                halves[k / 4][k % 4] = ((k / 4) >> (k % 4) & 1) as f64;
                k += 1;
            }
            halves
        };
        let (low, high) = (usize::from(bits & 15), usize::from(bits >> 4));
        Self::new(simd, bytemuck::cast([HALVES[low], HALVES[high]]))
    }

    #[inline(always)]
    pub(super) fn get(self) -> [f64; HEIGHT] {
        each!(self.simd, k => self.register(k)).x
    }

    // Casts of slices would do as well, but take three times as long to compile.

    #[inline(always)]
    fn register(&self, k: usize) -> S::f64s {
        // SAFETY: k is below `REGISTERS` in this file, and any bits are a register.
        unsafe { *self.x.as_ptr().cast::<S::f64s>().wrapping_add(k) }
    }

    #[inline(always)]
    fn set(&mut self, k: usize, register: S::f64s) {
        // SAFETY: as above.
        unsafe { *self.x.as_mut_ptr().cast::<S::f64s>().wrapping_add(k) = register };
    }

    #[inline(always)]
    pub(super) fn abs(self) -> Self {
        each!(self.simd, k => self.simd.abs_f64s(self.register(k)))
    }

    #[inline(always)]
    pub(super) fn sqrt(self) -> Self {
        each!(self.simd, k => self.simd.sqrt_f64s(self.register(k)))
    }

    /// `then` in the lanes where this is less than `other`, and `otherwise` in the rest.
    #[inline(always)]
    pub(super) fn if_below(self, other: Self, then: Self, otherwise: Self) -> Self {
        each!(self.simd, k => {
            let is_below = self.simd.less_than_f64s(self.register(k), other.register(k));
            self.simd.select_f64s(is_below, then.register(k), otherwise.register(k))
        })
    }

    /// A NaN in `other` drops out.
    #[inline(always)]
    pub(super) fn min(self, other: Self) -> Self {
        other.if_below(self, other, self)
    }

    /// A NaN in `other` drops out.
    #[inline(always)]
    pub(super) fn max(self, other: Self) -> Self {
        self.if_below(other, other, self)
    }

    /// Whether this is less than `other` in any lane.
    #[inline(always)]
    pub(super) fn any_below(self, other: Self) -> bool {
        let mut any = false;
        for k in 0..Self::REGISTERS {
            let is_below = self.simd.less_than_f64s(self.register(k), other.register(k));
            any |= self.simd.first_true_m64s(is_below) < HEIGHT / Self::REGISTERS;
        }
        any
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $operator for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each!(self.simd, k => self.simd.$instruction(self.register(k), other.register(k)))
            }
        }
    )*};
}
operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> AddAssign for Lanes<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// An entry for each row of a slice. For a real type `im` is zero, and is compiled away.
#[derive(Clone, Copy)]
pub(super) struct Entries<S: Simd> {
    pub re: Lanes<S>,
    pub im: Lanes<S>,
}

impl<S: Simd> Entries<S> {
    #[inline(always)]
    pub(super) fn new<T: Scalar>(simd: S, x: [T; HEIGHT]) -> Self {
        let (mut re, mut im) = ([0.0; HEIGHT], [0.0; HEIGHT]);
        for lane in 0..HEIGHT {
            (re[lane], im[lane]) = (x[lane].re(), x[lane].im());
        }
        Self { re: Lanes::new(simd, re), im: Lanes::new(simd, im) }
    }

    /// Zero but in the lanes whose bit is set. The entries must be finite.
    #[inline(always)]
    pub(super) fn only(self, bits: u8) -> Self {
        let mask = Lanes::from_bits(self.re.simd, bits);
        Self { re: self.re * mask, im: self.im * mask }
    }

    /// Without overflow or underflow on the way.
    #[inline(always)]
    pub(super) fn modulus<T: Scalar>(self) -> Lanes<S> {
        /// Outside 1/`WIDE` to `WIDE` a square may leave the range, and `SCALE` brings it back.
        const WIDE: f64 = 1e150;
        const SCALE: f64 = f64::from_bits((1023 + 600) << 52);
        let (simd, re, im) = (self.re.simd, self.re.abs(), self.im.abs());
        if !T::IS_COMPLEX {
            return re;
        }
        let larger = re.max(im);
        // Entries on an axis are common, and a root takes as long as all else in a survey.
        if !Lanes::splat(simd, 0.0).any_below(re.min(im)) {
            return larger;
        }
        let (low, high) = (Lanes::splat(simd, 1.0 / WIDE), Lanes::splat(simd, WIDE));
        let (down, up) = (Lanes::splat(simd, 1.0 / SCALE), Lanes::splat(simd, SCALE));
        let one = Lanes::splat(simd, 1.0);
        let scale = larger.if_below(low, up, high.if_below(larger, down, one));
        let back = larger.if_below(low, down, high.if_below(larger, up, one));
        let (re, im) = (re * scale, im * scale);
        (re * re + im * im).sqrt() * back
    }
}
