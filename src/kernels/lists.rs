//! Lists that are usually short enough for the stack, so that a short solve allocates nothing.

use crate::error::{Error, Result, Status};
use smallvec::SmallVec;

/// The basis that the workspace of a new solver has room for: the default m, and two more.
pub(crate) const USUAL_DIM: usize = 32;

/// One entry for each time, or for each input.
pub(crate) type Few<T> = SmallVec<[T; 6]>;

/// One entry for each vector of a basis.
pub(crate) type PerVector<T> = SmallVec<[T; 2 * USUAL_DIM]>;

/// Makes room for `len` entries, or gives an error where the list would abort the process.
pub(crate) fn reserve_few<T>(list: &mut Few<T>, len: usize, purpose: &str) -> Result<()> {
    list.try_reserve_exact(len).map_err(|_| {
        Error::new(Status::OutOfMemory, format!("cannot allocate memory for {purpose}"))
    })
}
