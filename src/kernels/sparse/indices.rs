//! Operations on one index for each lane.

use super::HEIGHT;
use std::ptr::read_volatile;

pub(super) type Indices = [u32; HEIGHT];

#[inline(always)]
pub(super) fn successive(first: u32) -> Indices {
    let mut indices = [first; HEIGHT];
    for (lane, index) in indices.iter_mut().enumerate() {
        *index += lane as u32;
    }
    indices
}

/// The items at these places, and `gap` for a place beyond the last.
///
/// A test for each place would cost several times its load. So would the instructions that gather,
/// on the many processors whose microcode guards against Downfall. The loads are volatile only to
/// keep the compiler from using those.
#[inline(always)]
pub(super) fn fetch<T: Copy>(all: &[T], places: &Indices, gap: T) -> [T; HEIGHT] {
    let (mut found, len) = ([gap; HEIGHT], all.len() as u32);
    if places.iter().fold(true, |is_inside, &k| is_inside & (k < len)) {
        for (own, k) in found.iter_mut().zip(places) {
            // SAFETY: all places are below the length.
            *own = unsafe { all.as_ptr().add(read_volatile(k) as usize).read_volatile() };
        }
    } else {
        for (own, k) in found.iter_mut().zip(places) {
            // SAFETY: both are references.
            *own = unsafe { read_volatile(all.get(read_volatile(k) as usize).unwrap_or(&gap)) };
        }
    }
    found
}

/// A bit for each lane in which they are equal.
#[inline(always)]
pub(super) fn equal(first: &Indices, second: &Indices) -> u8 {
    bits(std::array::from_fn(|lane| -i32::from(first[lane] == second[lane])))
}

/// A bit for each lane that is at least `bound`.
#[inline(always)]
pub(super) fn at_least(indices: &Indices, bound: u32) -> u8 {
    bits(std::array::from_fn(|lane| -i32::from(indices[lane] >= bound)))
}

/// The sign of each lane. Left to itself, the compiler collects them one by one.
#[inline(always)]
fn bits(masks: [i32; HEIGHT]) -> u8 {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{__m128, _mm_movemask_ps};
        let [low, high]: [__m128; 2] = bytemuck::cast(masks);
        // SAFETY: every x86-64 has this instruction.
        unsafe { (_mm_movemask_ps(low) | _mm_movemask_ps(high) << 4) as u8 }
    }
    #[cfg(not(target_arch = "x86_64"))]
    masks.iter().rev().fold(0, |bits, &mask| bits << 1 | u8::from(mask < 0))
}
