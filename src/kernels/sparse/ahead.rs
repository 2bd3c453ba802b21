//! Prefetching for a pass over the terms.

use super::HEIGHT;
use crate::kernels::simd::prefetch;
use crate::scalar::Scalar;

/// Asks for compressed rows in their order, well before the terms take them in another. The
/// processor's own prefetching cannot follow a slice of long rows.
pub(super) struct Ahead {
    /// A place, and how far it moves on with each term, in units of 2⁻¹⁶.
    place: u64,
    stride: u64,
}

impl Ahead {
    /// An eighth of a second cache. It spans the band of a matrix with 200 diagonals.
    const BYTES: usize = 128 << 10;

    #[inline(always)]
    pub(super) fn new<T>(value: &[T], terms: usize) -> Self {
        let stride = ((value.len() as u64) << 16) / terms.max(1) as u64;
        Self { place: ((Self::BYTES / size_of::<T>()) as u64) << 16, stride }
    }

    #[inline(always)]
    pub(super) fn step<T: Scalar>(&mut self, value: &[T]) {
        for line in 0..T::PARTS {
            if let Some(entry) = value.get((self.place >> 16) as usize + line * HEIGHT / 2) {
                prefetch(std::ptr::from_ref(entry).cast());
            }
        }
        self.place += self.stride;
    }
}

/// Asks for scattered values, unless all are in the second cache anyway. None is a gap.
#[inline(always)]
pub(super) fn ask_for<T>(value: &[T], places: &[u32; HEIGHT]) {
    if size_of_val(value) > 8 * Ahead::BYTES {
        for &k in places {
            prefetch(value.as_ptr().wrapping_add(k as usize).cast());
        }
    }
}
