//! What a long cycle keeps of a block: its share of some sums, and a few vectors in its place.

use crate::vectors::{Combination, Id};

/// A sum V c that stands for the `integrals`-fold integral of y up to `time`.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub time: f64,
    pub integrals: usize,
    /// Whether the sum is kept in an output's own column, and not in a slot.
    pub is_output: bool,
}

/// All terms refer to the vectors as they are before the compression.
pub(crate) struct Compression<T> {
    /// What to add to each target's sum.
    pub additions: Vec<Vec<(Id, T)>>,
    pub remains: Vec<Combination<T>>,
}

/// The span of a cycle, whose last target is at its end.
pub(crate) fn span(targets: &[Target]) -> f64 {
    targets[targets.len() - 1].time
}
