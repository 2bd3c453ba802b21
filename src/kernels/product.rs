//! Products of dense matrices.

use super::Isa;
use super::aligned::{Aligned, CACHE_LINE};
use super::simd::{has_many_registers, mul_add, times_i};
use crate::error::Result;
use crate::scalar::Scalar;
use pulp::{Simd, WithSimd};
use std::mem::MaybeUninit;
use std::ops::Range;

/// The most columns of a in one pass of a fused product: a panel then fits the first-level cache.
const DEPTH: usize = 104;
/// The most registers in a column of such a panel.
const PANEL: usize = 4;

/// a · b + Σ factor · addend, all stored by columns.
///
/// Unless `FUSED`, each entry is summed in index order without fused multiply-adds, and the addends
/// follow in their order. It then has the same bits for every instruction set.
#[derive(Clone, Copy)]
pub(crate) struct Product<'a, T, const FUSED: bool> {
    pub a: &'a [T],
    pub b: &'a [T],
    pub addends: &'a [(f64, &'a [T])],
    /// The rows of a, of the addends and of the result: whole cache lines.
    pub rows: usize,
    /// The columns of a.
    pub depth: usize,
    pub columns: usize,
    pub b_stride: usize,
}

impl<T: Scalar, const FUSED: bool> Product<'_, T, FUSED> {
    #[inline]
    pub(crate) fn replace(&self, isa: Isa, c: &mut Aligned<T>) -> Result<()> {
        let len = self.checked_len();
        // SAFETY: the kernel writes each entry of the result before it reads it.
        unsafe { c.overwrite(len, |c| isa.dispatch(Kernel::<T, FUSED, false> { of: self, c })) }
    }

    /// For a single column.
    #[inline]
    pub(crate) fn write_vector(&self, isa: Isa, c: &mut [T]) {
        assert!(self.columns == 1 && self.checked_len() <= c.len());
        isa.dispatch(Kernel::<T, FUSED, true> { of: self, c: c.as_mut_ptr() });
    }

    /// The length of the result. Panics unless the operands have their shapes.
    #[inline]
    fn checked_len(&self) -> usize {
        let len = self.rows.saturating_mul(self.columns);
        assert!(self.rows.is_multiple_of(CACHE_LINE / size_of::<T>()));
        assert!(self.a.len() >= self.rows.saturating_mul(self.depth));
        assert!(self.b_stride >= self.depth);
        assert!(self.b.len() >= self.b_stride.saturating_mul(self.columns));
        assert!(self.addends.iter().all(|(_, addend)| addend.len() == len));
        len
    }
}

/// The operands have been checked, and `c` has room for the result.
struct Kernel<'a, T, const FUSED: bool, const VECTOR: bool> {
    of: &'a Product<'a, T, FUSED>,
    c: *mut T,
}

/// Some rows of a, from the register `row` on, in the columns `depth`.
struct Panel<S: Simd> {
    row: usize,
    depth: Range<usize>,
    first: *const S::f64s,
    stride: usize,
}

impl<T: Scalar, const FUSED: bool, const VECTOR: bool> WithSimd for Kernel<'_, T, FUSED, VECTOR> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let total = self.of.depth;
        let step =
            if FUSED && total > DEPTH { total.div_ceil(total.div_ceil(DEPTH)) } else { total };
        let mut done = 0;
        loop {
            self.pass(simd, done..total.min(done + step));
            done += step;
            if !FUSED || done >= total {
                break;
            }
        }
    }
}

impl<T: Scalar, const FUSED: bool, const VECTOR: bool> Kernel<'_, T, FUSED, VECTOR> {
    /// The registers in a column.
    #[inline(always)]
    fn height<S: Simd>(&self) -> usize {
        self.of.rows * T::PARTS / S::F64_LANES
    }

    /// The most registers in a column of a panel.
    const fn tallest<S: Simd>() -> usize {
        // A vector has no other columns to hide the latency of its sums behind.
        match (VECTOR, has_many_registers::<S>()) {
            (true, _) => 6,
            (false, true) => PANEL,
            (false, false) => 2 + FUSED as usize,
        }
    }

    /// The most columns for a panel of `tall` registers. The sums take up to three quarters of all.
    const fn widest<S: Simd>(tall: usize) -> usize {
        S::REGISTER_COUNT * 3 / 4 / (tall * T::PARTS)
    }

    #[inline(always)]
    fn pass<S: Simd>(&self, simd: S, depth: Range<usize>) {
        let (tallest, height, mut row) = (Self::tallest::<S>(), self.height::<S>(), 0);
        while row < height {
            let left = height - row;
            // The last two panels share their rows evenly, since a low one is slow.
            let tall = if left <= tallest { left } else { tallest.min(left.div_ceil(2)) };
            let first =
                self.of.a.as_ptr().cast::<S::f64s>().wrapping_add(depth.start * height + row);
            let panel = Panel { row, depth: depth.clone(), first, stride: height };
            match tall {
                1 => self.sweep::<S, 1>(simd, panel),
                2 => self.sweep::<S, 2>(simd, panel),
                3 if const { Self::tallest::<S>() >= 3 } => self.sweep::<S, 3>(simd, panel),
                4 if const { Self::tallest::<S>() >= 4 } => self.sweep::<S, 4>(simd, panel),
                5 if VECTOR => self.sweep::<S, 5>(simd, panel),
                6 if VECTOR => self.sweep::<S, 6>(simd, panel),
                _ => unreachable!(),
            }
            row += tall;
        }
    }

    /// Multiplies a panel of `R` registers by all the columns.
    #[inline(always)]
    fn sweep<S: Simd, const R: usize>(&self, simd: S, mut panel: Panel<S>) {
        if VECTOR {
            return self.block::<S, R, 1>(simd, &panel, 0);
        }
        let mut packed = Packed([const { MaybeUninit::<[S::f64s; R]>::uninit() }; DEPTH]);
        if FUSED && panel.stride > 2 * PANEL {
            for (l, place) in packed.0[..panel.depth.len()].iter_mut().enumerate() {
                // SAFETY: the panel lies in a.
                place.write(unsafe {
                    panel.first.add(l * panel.stride).cast::<[S::f64s; R]>().read_unaligned()
                });
            }
            (panel.first, panel.stride) = (packed.0.as_ptr().cast(), R);
        }
        let mut j = 0;
        if const { FUSED && Self::widest::<S>(R) >= 6 } {
            j = self.blocks::<S, R, 6>(simd, &panel, j);
        }
        if const { Self::widest::<S>(R) >= 4 } {
            j = self.blocks::<S, R, 4>(simd, &panel, j);
        } else if const { FUSED && Self::widest::<S>(R) == 3 } {
            j = self.blocks::<S, R, 3>(simd, &panel, j);
        }
        j = self.blocks::<S, R, 2>(simd, &panel, j);
        self.blocks::<S, R, 1>(simd, &panel, j);
    }

    /// Takes `N` columns at a time from `j` on, and returns the first that is left.
    #[inline(always)]
    fn blocks<S: Simd, const R: usize, const N: usize>(
        &self,
        simd: S,
        panel: &Panel<S>,
        mut j: usize,
    ) -> usize {
        while j + N <= self.of.columns {
            self.block::<S, R, N>(simd, panel, j);
            j += N;
        }
        j
    }

    #[inline(always)]
    fn block<S: Simd, const R: usize, const N: usize>(
        &self,
        simd: S,
        panel: &Panel<S>,
        column: usize,
    ) {
        let add = Self::add::<S>;
        let (of, height) = (self.of, self.height::<S>());
        let mut sums = [[simd.splat_f64s(0.0); R]; N];
        let mut by_im = sums;
        // SAFETY: the block lies within the checked shapes, and a later pass follows the first.
        unsafe {
            let b = of.b.as_ptr().add(column * of.b_stride + panel.depth.start);
            for l in 0..panel.depth.len() {
                let a = panel.first.add(l * panel.stride).cast::<[S::f64s; R]>().read_unaligned();
                for j in 0..N {
                    let b = *b.add(j * of.b_stride + l);
                    for i in 0..R {
                        sums[j][i] = add(simd, a[i], b.re(), sums[j][i]);
                    }
                    for i in 0..if T::IS_COMPLEX { R } else { 0 } {
                        by_im[j][i] = add(simd, a[i], b.im(), by_im[j][i]);
                    }
                }
            }
            for j in 0..if T::IS_COMPLEX { N } else { 0 } {
                for i in 0..R {
                    sums[j][i] = simd.add_f64s(sums[j][i], times_i(simd, by_im[j][i]));
                }
            }
            let corner = column * height + panel.row;
            if FUSED && panel.depth.start > 0 {
                self.add_block(simd, 1.0, self.c.cast::<S::f64s>().add(corner), &mut sums);
            }
            if !VECTOR && panel.depth.end == of.depth {
                for &(factor, addend) in of.addends {
                    self.add_block(
                        simd,
                        factor,
                        addend.as_ptr().cast::<S::f64s>().add(corner),
                        &mut sums,
                    );
                }
            }
            for (j, sums) in sums.iter().enumerate() {
                for (i, &sum) in sums.iter().enumerate() {
                    self.c.cast::<S::f64s>().add(corner + j * height + i).write_unaligned(sum);
                }
            }
        }
    }

    /// # Safety
    /// `corner` must start a block of a matrix with the result's shape.
    #[inline(always)]
    unsafe fn add_block<S: Simd, const R: usize, const N: usize>(
        &self,
        simd: S,
        factor: f64,
        corner: *const S::f64s,
        sums: &mut [[S::f64s; R]; N],
    ) {
        for (j, sums) in sums.iter_mut().enumerate() {
            for (i, sum) in sums.iter_mut().enumerate() {
                // SAFETY: the caller's promise.
                let x = unsafe { corner.add(j * self.height::<S>() + i).read_unaligned() };
                *sum = Self::add(simd, x, factor, *sum);
            }
        }
    }

    /// x · factor + sum
    #[inline(always)]
    fn add<S: Simd>(simd: S, x: S::f64s, factor: f64, sum: S::f64s) -> S::f64s {
        let factor = simd.splat_f64s(factor);
        if FUSED {
            mul_add(simd, x, factor, sum)
        } else {
            simd.add_f64s(sum, simd.mul_f64s(x, factor))
        }
    }
}

/// A panel without gaps, which therefore uses all sets of the cache.
#[repr(align(64))]
struct Packed<C>([MaybeUninit<C>; DEPTH]);
