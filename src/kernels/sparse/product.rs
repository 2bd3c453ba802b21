//! y = A x for a sliced matrix.

use super::{Block, HEIGHT, Slice, Sliced, Term};
use crate::kernels::simd::{Isa, mul_add, swap_parts};
use crate::scalar::Scalar;
use bytemuck::{cast, cast_slice, cast_slice_mut};
use pulp::{Simd, WithSimd, c64};
use std::ops::Range;

/// A complex block fills this many of the narrowest registers. Unused ones are compiled away.
const REGISTERS: usize = HEIGHT;
/// How many twins go together: enough independent sums to hide the latency of a multiplication.
const BUNDLE: usize = 4;
/// Twins go together only within so many slices, which keeps their part of y in the first cache.
const WINDOW: usize = 128;
/// More bytes of blocks than this are hardly shared, and come from beyond the second cache.
const STREAMED: usize = 4 << 20;
/// The processor's own prefetching stops at the end of a page, so streamed blocks are asked for
/// this many bytes early.
const PAGE: usize = 4096;

/// Sets y to the rows of A x from `first_row`, a multiple of 8, on. x must be finite.
pub(crate) fn apply_rows<T: Scalar>(
    a: &Sliced<T>,
    isa: Isa,
    first_row: usize,
    x: &[T],
    y: &mut [T],
) {
    assert!(first_row.is_multiple_of(HEIGHT) && first_row <= a.order);
    assert!(x.len() == a.order && y.len() <= a.order - first_row);
    isa.dispatch(Product { a, first_row, x, y });
}

struct Product<'a, T> {
    a: &'a Sliced<T>,
    first_row: usize,
    x: &'a [T],
    y: &'a mut [T],
}

impl<T: Scalar> WithSimd for Product<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { a, first_row, x, y } = self;
        let is_streamed = size_of_val(&*a.blocks) > STREAMED;
        let ahead = if is_streamed { &a.blocks[PAGE / size_of::<Block<T>>()..] } else { &[] };
        let operands = Operands { simd, a, x, ahead };
        let mut first_slice = first_row / HEIGHT;
        let (whole, part) = y.as_chunks_mut();
        for window in whole.chunks_mut(WINDOW) {
            operands.window(first_slice, window);
            first_slice += window.len();
        }
        if !part.is_empty() {
            let mut last = [[T::ZERO; HEIGHT]];
            operands.twins(&a.slices[first_slice..], [0], &mut last);
            part.copy_from_slice(&last[0][..part.len()]);
        }
        for tail in &a.tails[a.tails.partition_point(|tail| (tail.row as usize) < first_row)..] {
            let Some(y) = y.get_mut(tail.row as usize - first_row) else { break };
            let mut sum = Sum::new(simd);
            operands.add_gathered(&mut sum, tail.terms.clone());
            let [p, q, r, s, t, u, v, w] = sum.total::<T>();
            *y += ((p + t) + (r + v)) + ((q + u) + (s + w));
        }
    }
}

/// The slice `first` and its next twins, if there are enough among `slices`.
#[inline(always)]
fn bundle(slices: &[Slice], first: usize) -> Option<[usize; BUNDLE]> {
    let mut bundle = [first; BUNDLE];
    for k in 1..BUNDLE {
        let next = bundle[k - 1].saturating_add(slices[bundle[k - 1]].twin as usize);
        bundle[k] = (next < slices.len()).then_some(next)?;
    }
    Some(bundle)
}

/// x has the order of `a`.
struct Operands<'a, S, T> {
    simd: S,
    a: &'a Sliced<T>,
    x: &'a [T],
    /// The blocks to prefetch, by the index of the one in use. All exist: on some processors, each
    /// prefetch from an untouched page costs a walk of the page tables.
    ahead: &'a [Block<T>],
}

impl<S: Simd, T: Scalar> Operands<'_, S, T> {
    /// Sets at most `WINDOW` slices of y.
    #[inline(always)]
    fn window(&self, first_slice: usize, y: &mut [[T; HEIGHT]]) {
        let slices = &self.a.slices[first_slice..][..y.len()];
        let sum_registers = T::PARTS * size_of::<[T; HEIGHT]>() / size_of::<S::f64s>();
        // Half the registers are left for the operands.
        let fits = BUNDLE * sum_registers <= S::REGISTER_COUNT / 2;
        let mut done = [false; WINDOW];
        for first in 0..slices.len() {
            if done[first] {
                continue;
            }
            if fits && let Some(bundle) = bundle(slices, first) {
                self.twins(slices, bundle, y);
                bundle.into_iter().for_each(|index| done[index] = true);
            } else {
                self.twins(slices, [first], y);
            }
        }
    }

    /// Sets y for some slices that are twins. Each adds its terms in the same order for every N.
    #[inline(always)]
    fn twins<const N: usize>(&self, slices: &[Slice], which: [usize; N], y: &mut [[T; HEIGHT]]) {
        let mut sums = [Sum::new(self.simd); N];
        let first = &slices[which[0]];
        let shifted = which.map(|index| self.x[(index - which[0]) * HEIGHT..].as_ptr());
        for term in self.terms(first.diagonals..first.gathered) {
            let block = self.block(term);
            for k in 0..N {
                // SAFETY: this is where the twin's own term starts, and the layout makes a term
                // only of a diagonal that lies within x.
                let x = unsafe { shifted[k].add(term.at as usize).cast::<[T; HEIGHT]>().read() };
                sums[k].add(block, &x);
            }
        }
        for (mut sum, index) in sums.into_iter().zip(which) {
            self.add_gathered(&mut sum, slices[index].gathered..slices[index].tails);
            y[index] = sum.total();
        }
    }

    #[inline(always)]
    fn add_gathered(&self, sum: &mut Sum<S>, terms: Range<u32>) {
        for term in self.terms(terms) {
            let mut x = [T::ZERO; HEIGHT];
            // SAFETY: the layout adds the columns with the term, and all are below the order.
            unsafe {
                for (x, &j) in x.iter_mut().zip(self.a.columns.get_unchecked(term.at as usize)) {
                    *x = *self.x.get_unchecked(j as usize);
                }
            }
            sum.add(self.block(term), &x);
        }
    }

    #[inline(always)]
    fn terms(&self, range: Range<u32>) -> &[Term] {
        // SAFETY: both ends are counts of the terms, taken in this order as they were added.
        unsafe { self.a.terms.get_unchecked(range.start as usize..range.end as usize) }
    }

    #[inline(always)]
    fn block(&self, term: &Term) -> &[T] {
        if let Some(block) = self.ahead.get(term.block as usize) {
            prefetch(block);
        }
        // SAFETY: `lay_out` and `fill` point every term at a block that they have stored.
        unsafe { &self.a.blocks.get_unchecked(term.block as usize).0 }
    }
}

#[inline(always)]
fn prefetch<T>(block: &Block<T>) {
    #[cfg(target_arch = "x86_64")]
    for line in block.0.chunks(align_of::<Block<T>>() / size_of::<T>()) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 has this instruction.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(line.as_ptr().cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = block;
}

/// `HEIGHT` running sums of a · x. The four real products of complex entries stay apart to the end.
#[derive(Clone, Copy)]
struct Sum<S: Simd> {
    simd: S,
    /// (re a · re x, im a · im x)
    straight: [S::f64s; REGISTERS],
    /// (re a · im x, im a · re x)
    crossed: [S::f64s; REGISTERS],
}

impl<S: Simd> Sum<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = [simd.splat_f64s(0.0); REGISTERS];
        Self { simd, straight: zero, crossed: zero }
    }

    #[inline(always)]
    fn add<T: Scalar>(&mut self, a: &[T], x: &[T]) {
        let simd = self.simd;
        let (a, x) = (S::as_simd_f64s(cast_slice(a)).0, S::as_simd_f64s(cast_slice(x)).0);
        for (k, (&a, &x)) in a.iter().zip(x).enumerate() {
            self.straight[k] = mul_add(simd, a, x, self.straight[k]);
            if T::IS_COMPLEX {
                self.crossed[k] = mul_add(simd, a, swap_parts(simd, x), self.crossed[k]);
            }
        }
    }

    #[inline(always)]
    fn total<T: Scalar>(&self) -> [T; HEIGHT] {
        let simd = self.simd;
        let mut total = [T::ZERO; HEIGHT];
        for (k, y) in S::as_mut_simd_f64s(cast_slice_mut(&mut total)).0.iter_mut().enumerate() {
            let (straight, crossed) = (self.straight[k], self.crossed[k]);
            *y = straight;
            if T::IS_COMPLEX {
                let re = simd.sub_f64s(straight, swap_parts(simd, straight));
                let im = simd.add_f64s(crossed, swap_parts(simd, crossed));
                let is_re = cast(simd.splat_c64s(c64::new(1.0, 0.0)));
                *y = simd.select_f64s(simd.equal_f64s(is_re, simd.splat_f64s(1.0)), re, im);
            }
        }
        total
    }
}
