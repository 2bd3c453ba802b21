//! The distance between the results of two attempts, without a copy of the first.

use super::outputs::Output;
use crate::error::{Result, try_with_capacity};
use crate::scalar::{Scalar, norm, power_of_two_below};
use crate::vectors::{Id, SKETCH_LEN, Vectors};

pub(super) struct Sketches<'a> {
    /// They seed the random sums.
    inputs: &'a [Id],
    /// For each output of the latest attempt, a sketch and its unit.
    latest: Vec<([f64; SKETCH_LEN], f64)>,
}

impl<'a> Sketches<'a> {
    pub(super) fn new(inputs: &'a [Id]) -> Self {
        Self { inputs, latest: Vec::new() }
    }

    /// The distance of each output from what it was at the call before. Empty at the first.
    pub(super) fn distances<T: Scalar>(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        outputs: &[Output],
    ) -> Result<Vec<f64>> {
        const PURPOSE: &str = "the comparison of two attempts";
        let mut sketches = try_with_capacity(outputs.len(), PURPOSE)?;
        let mut distances = try_with_capacity(outputs.len(), PURPOSE)?;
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
