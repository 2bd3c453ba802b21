//! The limit on memory. Each stage states its peak before it allocates.

use crate::error::{Error, Result, Status, try_filled, try_with_capacity};
use crate::kernels::empty_factor;
use crate::scalar::Scalar;
use faer::dyn_stack::{MemBuffer, StackReq};

const PURPOSE: &str = "the factors of M - gamma A";

#[derive(Clone, Copy)]
pub(super) struct Budget {
    limit: u64,
    held: u64,
}

impl Budget {
    pub(super) fn new(limit: u64, held: u64) -> Self {
        Self { limit, held }
    }

    pub(super) fn with(self, more: u64) -> Self {
        Self { held: self.held + more, ..self }
    }

    pub(super) fn check(self, more: u64) -> Result<()> {
        let (needed, limit) = (self.held.saturating_add(more), self.limit);
        if needed > limit {
            let message = format!("{PURPOSE} need at least {needed} bytes, but may take {limit}");
            return Err(Error::new(Status::OutOfMemory, message));
        }
        Ok(())
    }
}

pub(super) fn bytes<V>(count: usize) -> u64 {
    count as u64 * size_of::<V>() as u64
}

pub(super) fn bytes_of<V>(slice: &[V]) -> u64 {
    bytes::<V>(slice.len())
}

pub(super) fn filled<V: Clone>(value: V, count: usize) -> Result<Vec<V>> {
    try_filled(value, count, PURPOSE)
}

pub(super) fn zeros<T: Scalar>(count: usize) -> Result<Vec<T>> {
    empty_factor(count, PURPOSE)
}

pub(super) fn copied<V: Copy>(slice: &[V]) -> Result<Vec<V>> {
    let mut vector = try_with_capacity(slice.len(), PURPOSE)?;
    vector.extend_from_slice(slice);
    Ok(vector)
}

pub(super) fn collected<V>(count: usize, items: impl Iterator<Item = V>) -> Result<Vec<V>> {
    let mut vector = try_with_capacity(count, PURPOSE)?;
    items.for_each(|item| vector.push(item));
    assert_eq!(vector.len(), count);
    Ok(vector)
}

pub(super) fn workspace(request: StackReq) -> Result<MemBuffer> {
    MemBuffer::try_new(request).map_err(|_| refusal(request.size_bytes() as u64))
}

pub(super) fn refusal(bytes: u64) -> Error {
    let message = format!("cannot allocate {bytes} bytes of memory for {PURPOSE}");
    Error::new(Status::OutOfMemory, message)
}

/// faer counts in signed integers as wide as our indices.
pub(super) fn check_count<V>(count: f64) -> Result<()> {
    if count > f64::from(i32::MAX) {
        let bytes = count * size_of::<V>() as f64;
        let message =
            format!("{PURPOSE} need at least {bytes:.0} bytes, in more than {} entries", i32::MAX);
        return Err(Error::new(Status::OutOfMemory, message));
    }
    Ok(())
}
