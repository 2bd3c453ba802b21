//! The entries of a dense matrix, which start on a cache line so that no register straddles two.

use crate::error::{Result, try_with_capacity};
use crate::scalar::Scalar;
use std::ops::{Deref, DerefMut};

pub(crate) const CACHE_LINE: usize = 64;

/// The allocator's own alignment would cost more than a small product.
#[derive(Debug)]
pub(crate) struct Aligned<T> {
    storage: Vec<T>,
    gap: usize,
}

impl<T: Scalar> Aligned<T> {
    const LINE: usize = CACHE_LINE / size_of::<T>();

    pub(crate) fn empty() -> Self {
        Self { storage: Vec::new(), gap: 0 }
    }

    /// Replaces the entries by `len` zeros, in the same memory if they fit.
    pub(crate) fn set_zeros(&mut self, len: usize) -> Result<()> {
        self.clear_for(len).map(|()| self.storage.resize(self.gap + len, T::ZERO))
    }

    /// Replaces the entries by `len` others, in the same memory if they fit.
    ///
    /// # Safety
    /// `write` must write that many entries from its argument on.
    #[inline]
    pub(super) unsafe fn overwrite(
        &mut self,
        len: usize,
        write: impl FnOnce(*mut T),
    ) -> Result<()> {
        self.clear_for(len)?;
        write(self.storage.spare_capacity_mut().as_mut_ptr().cast());
        // SAFETY: there is room, and the caller's promise.
        unsafe { self.storage.set_len(self.gap + len) };
        Ok(())
    }

    #[inline]
    fn clear_for(&mut self, len: usize) -> Result<()> {
        if self.storage.capacity() - self.gap < len {
            *self =
                Self::within(try_with_capacity(len.saturating_add(Self::LINE), "a dense matrix")?);
        }
        self.storage.truncate(self.gap);
        Ok(())
    }

    /// No entries yet. `storage` is empty, with a line to spare.
    #[inline]
    fn within(mut storage: Vec<T>) -> Self {
        let gap = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
        storage.extend_from_slice(&[T::ZERO; CACHE_LINE / size_of::<f64>()][..Self::LINE]);
        storage.truncate(gap);
        Self { storage, gap }
    }
}

impl<T: Scalar> Clone for Aligned<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::within(Vec::with_capacity(self.len() + Self::LINE));
        copy.storage.extend_from_slice(self);
        copy
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the storage is never shorter than the gap.
        unsafe { self.storage.get_unchecked(self.gap..) }
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as above.
        unsafe { self.storage.get_unchecked_mut(self.gap..) }
    }
}
