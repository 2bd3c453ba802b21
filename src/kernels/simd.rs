//! The choice of instruction set, and scalar arithmetic on SIMD registers.
//!
//! A register holds `f64` lanes for both scalar types: a complex entry is two neighbouring lanes.

use crate::scalar::Scalar;
use pulp::{Simd, WithSimd};
use std::any::TypeId;

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
}

impl Isa {
    /// All that this CPU has, the widest first.
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        [
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "aarch64")]
            pulp::aarch64::Neon::try_new().map(Self::Neon),
            Some(Self::Portable),
        ]
        .into_iter()
        .flatten()
    }

    pub(crate) fn widest() -> Self {
        Self::available().next().unwrap_or(Self::Portable)
    }

    /// The widest that does not slow down the code around it, such as the caller's product. Intel's
    /// cores before Ice Lake, which lack VBMI2, lower their clock by a tenth after 512-bit arithmetic.
    pub(crate) fn gentle() -> Self {
        #[cfg(target_arch = "x86_64")]
        if !std::arch::is_x86_feature_detected!("avx512vbmi2") {
            return pulp::x86::V3::try_new().map_or(Self::Portable, Self::Avx2);
        }
        Self::widest()
    }

    /// Runs plain loops that the compiler may vectorise. That leaves their bits as they are.
    #[inline]
    pub(crate) fn run<R>(self, body: impl FnOnce() -> R) -> R {
        struct Plain<F>(F);
        impl<R, F: FnOnce() -> R> WithSimd for Plain<F> {
            type Output = R;

            #[inline(always)]
            fn with_simd<S: Simd>(self, _: S) -> R {
                self.0()
            }
        }
        self.dispatch(Plain(body))
    }

    /// Runs `body`, compiled for this instruction set as far as it is inlined.
    #[inline]
    pub(crate) fn dispatch<B: WithSimd>(self, body: B) -> B::Output {
        match self {
            Self::Portable => pulp::Scalar128b.vectorize(body),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => Simd::vectorize(simd, body),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => Simd::vectorize(simd, body),
            #[cfg(target_arch = "aarch64")]
            Self::Neon(simd) => Simd::vectorize(simd, body),
        }
    }
}

/// Kernels choose their blocks by it, in `const` conditions. Any other condition would have all its
/// branches compiled and optimised, though only one can run.
pub(super) const fn has_many_registers<S: Simd>() -> bool {
    S::REGISTER_COUNT >= 32
}

/// a · b + c. The portable path must not fuse them: without the instruction that is a slow call.
#[inline(always)]
pub(super) fn mul_add<S: Simd>(simd: S, a: S::f64s, b: S::f64s, c: S::f64s) -> S::f64s {
    if TypeId::of::<S>() == TypeId::of::<pulp::Scalar128b>() {
        simd.add_f64s(simd.mul_f64s(a, b), c)
    } else {
        simd.mul_add_e_f64s(a, b, c)
    }
}

/// Exchanges the real and imaginary part of each entry.
#[inline(always)]
pub(super) fn swap_parts<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    bytemuck::cast(simd.swap_re_im_c64s(bytemuck::cast(x)))
}

/// Multiplies each complex entry by i.
#[inline(always)]
pub(super) fn times_i<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    swap_parts(simd, bytemuck::cast(simd.conj_c64s(bytemuck::cast(x))))
}

/// A running sum of conj(q) · x.
#[derive(Clone, Copy)]
pub(super) struct Dot<S: Simd> {
    straight: S::f64s,
    crossed: S::f64s,
}

impl<S: Simd> Dot<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        Self { straight: simd.splat_f64s(0.0), crossed: simd.splat_f64s(0.0) }
    }

    #[inline(always)]
    pub(super) fn add<T: Scalar>(&mut self, simd: S, q: S::f64s, x: S::f64s) {
        self.straight = mul_add(simd, q, x, self.straight);
        if T::IS_COMPLEX {
            self.crossed = mul_add(simd, q, swap_parts(simd, x), self.crossed);
        }
    }

    #[inline(always)]
    pub(super) fn total<T: Scalar>(self, simd: S) -> T {
        let crossed = simd.reduce_sum_c64s(bytemuck::cast(self.crossed));
        T::from_parts(simd.reduce_sum_f64s(self.straight), crossed.re - crossed.im)
    }
}

/// Asks for the cache line at `address`, into the second-level cache. It must be in use: on some
/// virtual machines an unmapped address costs a page walk each time.
#[inline(always)]
pub(super) fn prefetch(address: *const f64) {
    // SAFETY: a prefetch never faults, and every x86-64 has it.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T1)
    };
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// A full register from `start`, or if `PARTIAL` its first `len` lanes and then zeros.
///
/// # Safety
/// That many `f64` must be readable at `start`.
#[inline(always)]
pub(super) unsafe fn load<S: Simd, const PARTIAL: bool>(
    simd: S,
    start: *const f64,
    len: usize,
) -> S::f64s {
    // SAFETY: the caller's promise.
    unsafe {
        if PARTIAL {
            simd.partial_load_f64s(std::slice::from_raw_parts(start, len))
        } else {
            start.cast::<S::f64s>().read_unaligned()
        }
    }
}

/// `x` times the `weights` from `lane` on, or `x` itself unless `WEIGHTED`.
///
/// # Safety
/// If `WEIGHTED`, that of [`load`] for those weights.
#[inline(always)]
pub(super) unsafe fn weigh<S: Simd, const WEIGHTED: bool, const PARTIAL: bool>(
    simd: S,
    x: S::f64s,
    weights: &[f64],
    lane: usize,
    len: usize,
) -> S::f64s {
    if WEIGHTED {
        // SAFETY: the caller's promise.
        simd.mul_f64s(x, unsafe { load::<S, PARTIAL>(simd, weights.as_ptr().add(lane), len) })
    } else {
        x
    }
}

/// The reverse of [`load`].
///
/// # Safety
/// That many `f64` must be writable at `start`.
#[inline(always)]
pub(super) unsafe fn store<S: Simd, const PARTIAL: bool>(
    simd: S,
    start: *mut f64,
    len: usize,
    value: S::f64s,
) {
    // SAFETY: the caller's promise.
    unsafe {
        if PARTIAL {
            simd.partial_store_f64s(std::slice::from_raw_parts_mut(start, len), value);
        } else {
            start.cast::<S::f64s>().write_unaligned(value);
        }
    }
}
