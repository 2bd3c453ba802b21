//! The inner products that have been measured, for as long as their vectors stay as they are.

use super::Id;
use crate::error::{Result, try_filled};
use std::collections::BTreeMap;

pub(super) struct Measured<T> {
    /// It counts the writes.
    clock: u64,
    /// For each vector, the time of its latest write, or 0.
    written: Vec<u64>,
    values: BTreeMap<[Id; 2], (u64, T)>,
}

impl<T: Copy> Measured<T> {
    pub(super) fn new(vectors: usize) -> Result<Self> {
        let written = try_filled(0, vectors, "the list of vectors")?;
        Ok(Self { clock: 0, written, values: BTreeMap::new() })
    }

    pub(super) fn note_write(&mut self, id: Id) {
        self.clock += 1;
        self.written[id.0] = self.clock;
    }

    pub(super) fn is_written(&self, id: Id) -> bool {
        self.written[id.0] > 0
    }

    pub(super) fn insert(&mut self, pair: [Id; 2], value: T) {
        self.values.insert(pair, (self.clock, value));
    }

    pub(super) fn get(&self, pair: [Id; 2]) -> Option<T> {
        let &(time, value) = self.values.get(&pair)?;
        pair.iter().all(|id| self.written[id.0] <= time).then_some(value)
    }
}
