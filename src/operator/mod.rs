//! y = A x: a callback or a stored matrix.

mod matrix;

pub use matrix::{Index, Matrix};

/// The caller's product. `Err` carries the caller's own code.
pub(crate) type Matvec<'a, T> = Box<dyn FnMut(&[T], &mut [T]) -> Result<(), i32> + 'a>;
