//! The distance between the results of two attempts: from sums with random vectors, or where there
//! are none, from copies in slots that the bases then do without.

use super::outputs::Output;
use crate::error::{Result, try_with_capacity};
use crate::scalar::{Scalar, norm, power_of_two_below};
use crate::vectors::{Id, SKETCH_LEN, Vectors};

const PURPOSE: &str = "the comparison of two attempts";
/// A smaller basis would take many times the products, and has thinner margins.
const FEWEST_SLOTS: usize = 10;

/// The vectors that may hold copies.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    /// So many, from the first, are left for a basis.
    pub slots: usize,
    /// One that no basis uses.
    pub spare: Option<Id>,
}

pub(super) struct Sketches<'a> {
    /// They seed the random sums.
    inputs: &'a [Id],
    /// For each output of the latest attempt, a sketch and its unit, or else a copy.
    latest: Vec<([f64; SKETCH_LEN], f64)>,
    copies: Vec<Id>,
}

impl<'a> Sketches<'a> {
    pub(super) fn new(inputs: &'a [Id]) -> Self {
        Self { inputs, latest: Vec::new(), copies: Vec::new() }
    }

    /// Whether there can be distances for so many outputs.
    pub(super) fn fit<T: Scalar>(
        &self,
        vectors: &dyn Vectors<T>,
        room: Room,
        count: usize,
    ) -> bool {
        let most = room.slots.saturating_sub(FEWEST_SLOTS) + usize::from(room.spare.is_some());
        !vectors.lacks().sketch || !self.copies.is_empty() || count <= most
    }

    /// The distance of each output from what it was at the call before. Empty at the first. They must
    /// [fit](Self::fit).
    pub(super) fn distances<T: Scalar>(
        &mut self,
        (vectors, room): (&mut dyn Vectors<T>, &mut Room),
        outputs: &[Output],
    ) -> Result<Vec<f64>> {
        let mut distances = try_with_capacity(outputs.len(), PURPOSE)?;
        if vectors.lacks().sketch {
            for (i, output) in outputs.iter().enumerate() {
                if let Some(&copy) = self.copies.get(i) {
                    vectors.assign(copy, &[(copy, T::ONE), (output.id, -T::ONE)])?;
                    distances.push(vectors.norm(copy)?);
                } else {
                    room.slots -= usize::from(room.spare.is_none());
                    self.copies
                        .push(room.spare.take().map_or_else(|| vectors.slot(room.slots), Ok)?);
                }
                vectors.assign(self.copies[i], &[(output.id, T::ONE)])?;
            }
            return Ok(distances);
        }
        let mut sketches = try_with_capacity(outputs.len(), PURPOSE)?;
        for (i, output) in outputs.iter().enumerate() {
            let unit = power_of_two_below(output.norm);
            let sums = vectors.sketch(output.id, 1.0 / unit, self.inputs)?;
            sketches.push((sums, unit));
            distances.extend(self.latest.get(i).map(|&(before, old_unit)| {
                let difference: [f64; SKETCH_LEN] =
                    std::array::from_fn(|k| sums[k] - before[k] * (old_unit / unit));
                unit * norm(&difference)
            }));
        }
        self.latest = sketches;
        Ok(distances)
    }
}
