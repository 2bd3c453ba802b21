//! Gershgorin's discs for values in the pattern of a layout, in one pass.

use super::extremes::{Ends, Extremes};
use super::lanes::Lanes;
use super::room::PURPOSE;
use super::sums::{COLUMN, PARTS, Walk, sum_count};
use super::{HEIGHT, Sliced};
use crate::error::{Result, try_filled};
use crate::kernels::simd::Isa;
use crate::scalar::Scalar;
use pulp::{Simd, WithSimd};

/// For a pattern that is not symmetric, where a column is not complete before the last row.
#[derive(Default)]
pub(super) struct Scratch {
    /// For each column, the sum of the moduli that have no image.
    unpaired: Vec<f64>,
    /// The sums of each slice.
    waiting: Vec<[f64; HEIGHT]>,
}

impl Scratch {
    pub(super) fn new<T: Scalar>(rows: usize) -> Result<Self> {
        let slices = rows.div_ceil(HEIGHT);
        let waiting = try_filled([0.0; HEIGHT], slices * sum_count::<T>(), PURPOSE)?;
        Ok(Self { unpaired: try_filled(0.0, slices * HEIGHT, PURPOSE)?, waiting })
    }
}

impl<T: Scalar> Sliced<T> {
    /// Takes values as [`Self::fill`] does, but changes none of its own. Allocates nothing. With
    /// `scales` s, a modulus at (i, j) counts sⱼ/sᵢ times in the radii of row i and of column i.
    pub(crate) fn survey(&mut self, isa: Isa, value: &[T], scales: Option<&[f64]>) -> Extremes {
        let mut scratch = std::mem::take(&mut self.scratch);
        let extremes = isa.dispatch(Survey { a: self, value, scales, scratch: &mut scratch });
        self.scratch = scratch;
        extremes
    }
}

struct Survey<'a, T> {
    a: &'a Sliced<T>,
    value: &'a [T],
    scales: Option<&'a [f64]>,
    scratch: &'a mut Scratch,
}

impl<T: Scalar> WithSimd for Survey<'_, T> {
    type Output = Extremes;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Extremes {
        let Self { a, value, scales, scratch: Scratch { unpaired, waiting } } = self;
        let mut walk = Walk::new(simd, a, value, scales, unpaired);
        let mut ends = Ends::new(simd);
        for index in 0..a.slices.len() {
            let sums = walk.slice(index);
            if a.mirrors.is_symmetric {
                ends.widen::<T>(sums, a.order - index * HEIGHT);
            } else {
                let own = &mut waiting[index * sum_count::<T>()..][..sum_count::<T>()];
                for k in 0..sum_count::<T>() {
                    own[k] = sums[k].get();
                }
            }
        }
        let waiting = waiting.chunks_exact(sum_count::<T>());
        for (index, (own, &unpaired)) in waiting.zip(unpaired.as_chunks().0).enumerate() {
            let mut sums = [Lanes::splat(simd, 0.0); _];
            for k in 0..sum_count::<T>() {
                sums[k] = Lanes::new(simd, own[k]);
            }
            for k in [COLUMN, PARTS[0], PARTS[1]] {
                sums[k] += Lanes::new(simd, unpaired);
            }
            ends.widen::<T>(sums, a.order - index * HEIGHT);
        }
        ends.extremes::<T>()
    }
}
