//! Which vectors of the workspace are free.

use crate::error::{Error, Result};
use crate::scalar::Scalar;
use crate::vectors::{Id, Vectors};

/// The slot of the solution at the start of a cycle, divided by its norm. It is never free.
pub(crate) const STATE: usize = 0;

#[derive(Default)]
pub(crate) struct Slots {
    pub count: usize,
    /// The first slot that has not been used, and those that were given back.
    fresh: usize,
    returned: Vec<Id>,
    state: Option<Id>,
}

impl Slots {
    /// Makes all of `count` slots free.
    pub(super) fn reset(&mut self, count: usize, state: Option<Id>) {
        (self.count, self.fresh, self.state) = (count, STATE + 1, state);
        self.returned.clear();
    }

    pub(crate) fn free(&self) -> usize {
        self.count - self.fresh + self.returned.len()
    }

    pub(crate) fn take<T: Scalar>(&mut self, vectors: &mut dyn Vectors<T>) -> Result<Id> {
        self.returned.pop().map(Ok).unwrap_or_else(|| {
            self.fresh += 1;
            vectors.slot(self.fresh - 1)
        })
    }

    pub(super) fn give_back(&mut self, ids: impl DoubleEndedIterator<Item = Id>) {
        self.returned.extend(ids.filter(|&id| Some(id) != self.state).rev());
    }
}

/// Sets [`STATE`] to source/length, and returns the norm of y = unit · source: 0 if it underflows.
pub(crate) fn normalise<T: Scalar>(
    vectors: &mut dyn Vectors<T>,
    source: Id,
    length: f64,
    unit: f64,
) -> Result<f64> {
    let (state, norm) = (vectors.slot(STATE)?, length * unit);
    if !norm.is_finite() {
        return Err(Error::overflow());
    }
    let is_normal = norm.is_normal() && length.is_normal();
    vectors.assign(state, &[(source, T::from(1.0 / length))][..usize::from(is_normal)])?;
    Ok(if is_normal { norm } else { 0.0 })
}
