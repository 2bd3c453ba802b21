//! The memory that holds a solver's vectors.

use super::CACHE_LINE;
use super::table::Lists;
use crate::error::{Result, try_with_capacity};
use crate::scalar::Scalar;
use std::mem::MaybeUninit;

/// Equally spaced vectors of length n, called slots.
pub(crate) struct Memory<'a, T> {
    pub(super) n: usize,
    /// Only the capacity is used, so pages cost nothing until a solve needs them.
    owned: Vec<T>,
    borrowed: &'a mut [T],
    /// How many slots of `owned` have been given a value.
    pub(super) initialised: usize,
    capacity: usize,
    pub(super) lists: Lists<T>,
}

/// Where the slots are.
pub(super) struct Layout<T> {
    pub first: *mut T,
    pub stride: usize,
}

impl<'a, T: Scalar> Memory<'a, T> {
    pub(crate) fn new(n: usize, borrowed: &'a mut [T]) -> Self {
        Self {
            n,
            owned: Vec::new(),
            borrowed,
            initialised: 0,
            capacity: 0,
            lists: Lists::default(),
        }
    }

    /// Whole cache lines, and an odd number of them, so that the slots use all sets of the cache.
    pub(super) fn padded(&self) -> usize {
        let line = CACHE_LINE / size_of::<T>();
        (self.n.div_ceil(line) | 1).saturating_mul(line)
    }

    fn padded_len(&self, slots: usize) -> usize {
        self.padded().saturating_mul(slots).saturating_add(CACHE_LINE / size_of::<T>())
    }

    /// How many of `slots` lie in the caller's memory. The rest are ours.
    pub(super) fn lent(&self, slots: usize) -> usize {
        slots.min(self.borrowed.len() / self.n.max(1))
    }

    /// Makes room for `slots` vectors, and keeps the room that there was if that fails.
    pub(crate) fn reserve(&mut self, slots: usize) -> Result<()> {
        if slots - self.lent(slots) > self.capacity { self.resize(slots) } else { Ok(()) }
    }

    /// As [`Self::reserve`], but also gives back what is not needed.
    pub(crate) fn resize(&mut self, slots: usize) -> Result<()> {
        let own = slots - self.lent(slots);
        let before = self.capacity;
        if own == before || self.allocate(own).is_ok() {
            return Ok(());
        }
        // There may be room for the new size, but not beside the old.
        (self.owned, self.capacity, self.initialised) = (Vec::new(), 0, 0);
        self.allocate(own).inspect_err(|_| drop(self.allocate(before)))
    }

    fn allocate(&mut self, slots: usize) -> Result<()> {
        self.owned = try_with_capacity(self.padded_len(slots), "the Krylov basis")?;
        (self.capacity, self.initialised) = (slots, 0);
        advise_huge_pages(self.owned.spare_capacity_mut());
        Ok(())
    }

    /// The layouts of the lent slots and of our own.
    pub(super) fn layouts(&mut self, slots: usize) -> [Layout<T>; 2] {
        let lent = self.lent(slots);
        assert!(slots - lent <= self.capacity);
        let aligned = |first: *mut T| {
            let gap = first.addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
            first.wrapping_add(gap)
        };
        let (stride, first) = (self.padded(), self.borrowed.as_mut_ptr());
        let borrowed = if self.borrowed.len() >= self.padded_len(lent) {
            Layout { first: aligned(first), stride }
        } else {
            Layout { first, stride: self.n }
        };
        [borrowed, Layout { first: aligned(self.owned.as_mut_ptr()), stride }]
    }
}

/// A loop over thirty vectors at once misses the TLB on small pages.
#[cfg(target_os = "linux")]
pub(super) fn advise_huge_pages<T>(memory: &mut [MaybeUninit<T>]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = memory.as_mut_ptr().cast::<u8>();
    let gap = start.addr().wrapping_neg() % HUGE_PAGE;
    let len = size_of_val(memory).saturating_sub(gap) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies in `memory`, and this advice changes no contents. It may fail.
        unsafe { libc::madvise(start.add(gap).cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn advise_huge_pages<T>(_: &mut [MaybeUninit<T>]) {}
