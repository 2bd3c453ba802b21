//! Which vectors of the workspace are free.

use crate::error::Result;
use crate::scalar::Scalar;
use crate::vectors::{Id, Vectors};

/// The slot of the solution at the start of a cycle, divided by its norm. It is never free.
pub(crate) const STATE: usize = 0;

pub(crate) struct Slots {
    pub count: usize,
    /// The first slot that has not been used, and those that were given back.
    fresh: usize,
    returned: Vec<Id>,
    state: Option<Id>,
}

impl Slots {
    pub(super) fn new(count: usize, state: Option<Id>) -> Self {
        Self { count, fresh: STATE + 1, returned: Vec::new(), state }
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
