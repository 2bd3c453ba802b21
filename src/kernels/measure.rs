//! All the inner products of one Krylov step, in one pass over the basis.

use super::simd::{Dot, load, mul_add, weigh};
use super::table::Start;
use super::tiles::{Fill, for_each_tile};
use super::{Id, Table, Weights};
use crate::scalar::Scalar;
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// The inner products of `scale` · x and of q with each vector b of `window`.
#[derive(Clone, Copy)]
pub(crate) struct Measure<'a> {
    pub x: Id,
    pub scale: f64,
    pub q: Id,
    pub window: &'a [Id],
}

impl Measure<'_> {
    /// The number of sums.
    pub(crate) fn count(&self) -> usize {
        1 + 2 * self.window.len()
    }
}

/// Sets `sums` to this rank's share of [x*x, b₀*x, b₀*q, b₁*x, b₁*q, …]. With `fill`, each tile
/// of x is made just before it is measured.
pub(crate) fn measure<T: Scalar>(
    table: &mut Table<T>,
    what: Measure,
    fill: Option<Fill<T>>,
    sums: &mut [T],
) {
    assert_eq!(sums.len(), what.count());
    sums.fill(T::ZERO);
    if what.x == Id::ZERO {
        return;
    }
    #[cfg(feature = "openblas")]
    let by_blas = if fill.is_none() {
        super::blas::measure(table, [what.x, what.q], what.scale, what.window, &mut sums[1..])
    } else {
        0
    };
    #[cfg(not(feature = "openblas"))]
    let by_blas = 0;

    assert!(fill.is_none() || what.x != what.q);
    let x = if fill.is_some() { table.target(what.x) } else { table.source(what.x) };
    let (q, n, isa) = (table.source(what.q), table.n, table.team.isa);
    table.list_sources(&what.window[by_blas..]);
    let (window, scale) = (&table.lists.starts[..], what.scale);
    let (x, q, weights) = (&x, &q, table.weights().map(Weights::lanes));
    // While our own sums are taken, x*x stands right before them.
    sums.swap(0, 2 * by_blas);
    table.team.add_up(n, &mut sums[2 * by_blas..], |rows, sums| {
        for_each_tile(isa, n, rows, fill.map(|fill| (*q, *x, fill)), |lanes| {
            let (x, q) = (*x, *q);
            if let Some(weights) = weights {
                isa.dispatch(Tile::<T, true> { x, q, scale, window, weights, lanes, sums });
            } else {
                let weights = &[];
                isa.dispatch(Tile::<T, false> { x, q, scale, window, weights, lanes, sums });
            }
        });
    });
    sums.swap(0, 2 * by_blas);
}

/// `lanes` lies within all of the vectors, and if `WEIGHTED` within the weights.
struct Tile<'a, T, const WEIGHTED: bool> {
    x: Start,
    q: Start,
    scale: f64,
    window: &'a [Start],
    weights: &'a [f64],
    lanes: Range<usize>,
    sums: &'a mut [T],
}

impl<T: Scalar, const WEIGHTED: bool> WithSimd for Tile<'_, T, WEIGHTED> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        // Three vectors at a time: their complex sums just fit the registers of AVX2.
        let mut done = 0;
        while self.window.len() - done > 3 {
            self.group::<S, 3>(simd, done);
            done += 3;
        }
        let square = match self.window.len() - done {
            0 => self.square(simd),
            1 => self.group::<S, 1>(simd, done),
            2 => self.group::<S, 2>(simd, done),
            _ => self.group::<S, 3>(simd, done),
        };
        self.sums[0] += T::from(square);
    }
}

impl<T: Scalar, const WEIGHTED: bool> Tile<'_, T, WEIGHTED> {
    /// x*x alone, in several sums, since each addition waits for the one before.
    #[inline(always)]
    fn square<S: Simd>(&mut self, simd: S) -> f64 {
        let mut squares = [simd.splat_f64s(0.0); 4];
        while self.lanes.len() >= squares.len() * S::F64_LANES {
            for square in &mut squares {
                self.register::<S, 0, false>(simd, self.lanes.start, &[], &mut [], square);
                self.lanes.start += S::F64_LANES;
            }
        }
        let [a, b, c, d] = squares;
        let sum = simd.add_f64s(simd.add_f64s(a, b), simd.add_f64s(c, d));
        simd.reduce_sum_f64s(sum) + self.group::<S, 0>(simd, 0)
    }

    /// Adds the sums of `N` vectors of the window, and returns x*x.
    #[inline(always)]
    fn group<S: Simd, const N: usize>(&mut self, simd: S, first: usize) -> f64 {
        let basis: [Start; N] = std::array::from_fn(|j| self.window[first + j]);
        let mut dots = [[Dot::new(simd); 2]; N];
        let mut square = simd.splat_f64s(0.0);
        let mut lane = self.lanes.start;
        while lane + S::F64_LANES <= self.lanes.end {
            self.register::<S, N, false>(simd, lane, &basis, &mut dots, &mut square);
            lane += S::F64_LANES;
        }
        if lane < self.lanes.end {
            self.register::<S, N, true>(simd, lane, &basis, &mut dots, &mut square);
        }
        for (sum, dot) in self.sums[1 + 2 * first..].iter_mut().zip(dots.as_flattened()) {
            *sum += dot.total(simd);
        }
        simd.reduce_sum_f64s(square)
    }

    #[inline(always)]
    fn register<S: Simd, const N: usize, const PARTIAL: bool>(
        &self,
        simd: S,
        lane: usize,
        basis: &[Start; N],
        dots: &mut [[Dot<S>; 2]; N],
        square: &mut S::f64s,
    ) {
        let len = self.lanes.end - lane;
        // SAFETY: `group` stays within `lanes`.
        unsafe {
            let x = load::<S, PARTIAL>(simd, self.x.0.add(lane), len);
            let scaled = simd.mul_f64s(x, simd.splat_f64s(self.scale));
            // The weight comes before the second factor, so only a sum out of range overflows.
            let x = weigh::<S, WEIGHTED, PARTIAL>(simd, scaled, self.weights, lane, len);
            let q = load::<S, PARTIAL>(simd, self.q.0.add(lane), len);
            let q = weigh::<S, WEIGHTED, PARTIAL>(simd, q, self.weights, lane, len);
            *square = mul_add(simd, scaled, x, *square);
            for j in 0..N {
                let b = load::<S, PARTIAL>(simd, basis[j].0.add(lane), len);
                dots[j][0].add::<T>(simd, b, x);
                dots[j][1].add::<T>(simd, b, q);
            }
        }
    }
}
