//! The inner loop of linear combinations: a few targets at once, summed in registers.

use super::CACHE_LINE;
use super::simd::{has_many_registers, load, mul_add, prefetch, store, times_i};
use super::table::Start;
use crate::scalar::Scalar;
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// The most targets whose sums fit the registers.
pub(super) const fn most_targets<T: Scalar>() -> usize {
    if T::IS_COMPLEX { 4 } else { 6 }
}

/// `lanes` of all the targets may be written, and of all the sources read.
pub(super) struct Sum<'a, T> {
    pub targets: &'a [Start],
    pub sources: &'a [Start],
    /// For each source, one factor for each target.
    pub factors: &'a [T],
    pub lanes: Range<usize>,
    /// Table to prefetch, `distance` lanes further on, which must be within them.
    pub ahead: &'a [Start],
    pub distance: usize,
}

impl<T: Scalar> WithSimd for Sum<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match self.targets.len() {
            1 => self.widest_sweep::<S, 1>(simd),
            2 => self.widest_sweep::<S, 2>(simd),
            3 => self.widest_sweep::<S, 3>(simd),
            4 => self.widest_sweep::<S, 4>(simd),
            5 if const { !T::IS_COMPLEX } => self.widest_sweep::<S, 5>(simd),
            6 if const { !T::IS_COMPLEX } => self.widest_sweep::<S, 6>(simd),
            _ => unreachable!(),
        }
    }
}

impl<T: Scalar> Sum<'_, T> {
    #[inline(always)]
    fn widest_sweep<S: Simd, const N: usize>(&self, simd: S) {
        if const { N <= 2 || has_many_registers::<S>() } {
            self.sweep::<S, N, 4>(simd)
        } else {
            self.sweep::<S, N, 2>(simd)
        }
    }

    /// `N` targets, `WIDE` registers of each at a time.
    #[inline(always)]
    fn sweep<S: Simd, const N: usize, const WIDE: usize>(&self, simd: S) {
        let mut lane = self.lanes.start;
        while lane + WIDE * S::F64_LANES <= self.lanes.end {
            self.block::<S, N, WIDE, false>(simd, lane);
            lane += WIDE * S::F64_LANES;
        }
        while lane < self.lanes.end {
            self.block::<S, N, 1, true>(simd, lane);
            lane += S::F64_LANES;
        }
    }

    #[inline(always)]
    fn block<S: Simd, const N: usize, const WIDE: usize, const PARTIAL: bool>(
        &self,
        simd: S,
        lane: usize,
    ) {
        let len = S::F64_LANES.min(self.lanes.end - lane);
        let mut sums = [[simd.splat_f64s(0.0); WIDE]; N];
        let (sources, factors) = (self.sources, self.factors.as_chunks::<N>().0);
        let mut done = 0;
        // Two loops, since a branch within one makes the compiler spill the sums.
        if N > 1 {
            for ((&source, factors), ahead) in sources.iter().zip(factors).zip(self.ahead) {
                for line in (0..WIDE * S::F64_LANES).step_by(CACHE_LINE / size_of::<f64>()) {
                    prefetch(ahead.0.wrapping_add(lane + line + self.distance));
                }
                Self::add::<S, N, WIDE, PARTIAL>(simd, source, lane, len, factors, &mut sums);
                done += 1;
            }
        }
        for (&source, factors) in sources[done..].iter().zip(&factors[done..]) {
            Self::add::<S, N, WIDE, PARTIAL>(simd, source, lane, len, factors, &mut sums);
        }
        for (sums, target) in sums.iter().zip(&self.targets[..N]) {
            for (i, &sum) in sums.iter().enumerate() {
                let place = target.0.wrapping_add(lane + i * S::F64_LANES);
                // SAFETY: as above.
                unsafe { store::<S, PARTIAL>(simd, place, len, sum) };
            }
        }
    }

    /// Adds the terms of one source.
    #[inline(always)]
    fn add<S: Simd, const N: usize, const WIDE: usize, const PARTIAL: bool>(
        simd: S,
        source: Start,
        lane: usize,
        len: usize,
        factors: &[T; N],
        sums: &mut [[S::f64s; WIDE]; N],
    ) {
        let mut x = [simd.splat_f64s(0.0); WIDE];
        for (i, x) in x.iter_mut().enumerate() {
            // SAFETY: `sweep` stays within `lanes`.
            *x = unsafe { load::<S, PARTIAL>(simd, source.0.add(lane + i * S::F64_LANES), len) };
        }
        for (sums, factor) in sums.iter_mut().zip(factors) {
            for i in 0..WIDE {
                sums[i] = mul_add(simd, simd.splat_f64s(factor.re()), x[i], sums[i]);
            }
        }
        if T::IS_COMPLEX {
            for x in &mut x {
                *x = times_i(simd, *x);
            }
            for (sums, factor) in sums.iter_mut().zip(factors) {
                for i in 0..WIDE {
                    sums[i] = mul_add(simd, simd.splat_f64s(factor.im()), x[i], sums[i]);
                }
            }
        }
    }
}
