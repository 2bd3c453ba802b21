//! The hulls of Gershgorin's discs, from the sums of their rows.

use super::HEIGHT;
use super::lanes::{Entries, Lanes};
use super::sums::{COLUMN, DIAGONAL, PARTS, ROW, SIGNED, Sums, sum_count};
use crate::scalar::Scalar;
use pulp::Simd;

/// How much of a radius may depend on the order of its sum; measured, on rows of up to 200 entries.
/// A disc of the numerical range that ends so near 0 ends at 0. Otherwise a conservation law would
/// prove A dissipative only if the caller had summed the diagonal in the order of our terms.
const ORDER_OF_SUM: f64 = 8.0 * f64::EPSILON;

/// The extremes over all rows. Each holds up to the rounding of a row's sum, and is infinite if that
/// overflows. None means anything unless the values are finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Extremes {
    /// The lower and the upper ends of the real and of the imaginary parts: for the numerical range,
    /// for the discs of the rows and of the columns, and for the sums of the rows. A real type leaves
    /// the imaginary parts unbounded.
    pub hulls: [[[f64; 2]; 2]; 4],
    /// The largest sum of moduli in a row or column.
    pub norm: f64,
    /// The same if each row and its column had the geometric mean of their radii.
    pub evened_norm: f64,
    /// False if a value is not finite, or if the sum of a row overflows.
    pub has_finite_sums: bool,
}

/// The [`Extremes`] so far, of each lane.
pub(super) struct Ends<S: Simd> {
    simd: S,
    hulls: [[[Lanes<S>; 2]; 2]; 4],
    norm: Lanes<S>,
    evened_norm: Lanes<S>,
    /// Zero, or NaN after a sum that is not finite.
    taint: Lanes<S>,
}

impl<S: Simd> Ends<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        let empty = [Lanes::splat(simd, f64::MAX), Lanes::splat(simd, f64::MIN)];
        Self { simd, hulls: [[empty; 2]; 4], norm: zero, evened_norm: zero, taint: zero }
    }

    /// Takes in a slice, of which at most the first `rows` exist.
    #[inline(always)]
    pub(super) fn widen<T: Scalar>(&mut self, mut sums: Sums<S>, rows: usize) {
        if rows < HEIGHT {
            // The missing rows repeat the first.
            let lanes = Lanes::new(self.simd, std::array::from_fn(|lane| lane as f64));
            for sum in &mut sums[..sum_count::<T>()] {
                let first = Lanes::splat(self.simd, sum.get()[0]);
                *sum = lanes.if_below(Lanes::splat(self.simd, rows as f64), *sum, first);
            }
        }
        let (zero, half) = (Lanes::splat(self.simd, 0.0), Lanes::splat(self.simd, 0.5));
        let (row, column) = (sums[ROW], sums[COLUMN]);
        for part in 0..T::PARTS {
            let (diagonal, signed) = (sums[DIAGONAL[part]], sums[SIGNED[part]]);
            self.include(0, part, diagonal, half * sums[PARTS[part]]);
            self.include(1, part, diagonal, row);
            self.include(2, part, diagonal, column);
            self.include(3, part, signed, zero);
            self.taint += zero * signed;
        }
        let diagonal = Entries { re: sums[DIAGONAL[0]], im: sums[DIAGONAL[1]] }.modulus::<T>();
        let whole = diagonal + row.max(column);
        self.norm = self.norm.max(whole);
        // The roots are dear, and most slices cannot raise the largest.
        if self.evened_norm.any_below(whole) {
            self.evened_norm = self.evened_norm.max(diagonal + row.sqrt() * column.sqrt());
        }
    }

    #[inline(always)]
    fn include(&mut self, hull: usize, part: usize, centre: Lanes<S>, radius: Lanes<S>) {
        let (mut left, mut right) = (centre - radius, centre + radius);
        if hull == 0 {
            let (zero, doubt) =
                (Lanes::splat(self.simd, 0.0), radius * Lanes::splat(self.simd, ORDER_OF_SUM));
            left = left.abs().if_below(doubt, zero, left);
            right = right.abs().if_below(doubt, zero, right);
        }
        let [low, high] = &mut self.hulls[hull][part];
        (*low, *high) = (low.min(left), high.max(right));
    }

    #[inline(always)]
    pub(super) fn extremes<T: Scalar>(&self) -> Extremes {
        let lowest = |lanes: [f64; HEIGHT]| lanes.into_iter().fold(f64::MAX, f64::min);
        let highest = |lanes: [f64; HEIGHT]| lanes.into_iter().fold(f64::MIN, f64::max);
        let mut hulls = [[[f64::NEG_INFINITY, f64::INFINITY]; 2]; 4];
        for (hull, own) in hulls.iter_mut().zip(&self.hulls) {
            for (ends, [low, high]) in hull.iter_mut().zip(own).take(T::PARTS) {
                *ends = [lowest(low.get()), highest(high.get())];
            }
        }
        Extremes {
            hulls,
            norm: highest(self.norm.get()),
            evened_norm: highest(self.evened_norm.get()),
            has_finite_sums: self.taint.get() == [0.0; HEIGHT],
        }
    }
}
