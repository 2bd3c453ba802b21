//! Memory for a layout. A refusal is an error, where `Vec` would abort the process.

use crate::error::{Error, Result, Status, try_with_capacity};
use crate::kernels::memory::advise_huge_pages;

pub(super) const PURPOSE: &str = "the stored matrix";

/// An empty vector with room for `len` items. On small pages, the faults of a large matrix would
/// take as long as its layout.
pub(super) fn room<T>(len: usize) -> Result<Vec<T>> {
    let mut vector = try_with_capacity(len, PURPOSE)?;
    advise_huge_pages(vector.spare_capacity_mut());
    Ok(vector)
}

/// Makes room for `more` items, and for some beyond so that growth is rare.
#[inline]
pub(super) fn try_grow<T>(vector: &mut Vec<T>, more: usize) -> Result<()> {
    if vector.capacity() - vector.len() >= more {
        return Ok(());
    }
    vector.try_reserve(more).map_err(|_| refusal())
}

#[inline(always)]
pub(super) fn try_push<T>(vector: &mut Vec<T>, item: T) -> Result<()> {
    try_grow(vector, 1).map(|()| vector.push(item))
}

#[cold]
fn refusal() -> Error {
    Error::new(Status::OutOfMemory, format!("cannot allocate memory for {PURPOSE}"))
}
