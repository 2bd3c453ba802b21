//! What is done with the host's random vectors.

use super::Hosted;
use crate::error::Result;
use crate::scalar::Scalar;
use crate::vectors::{Change, Id, SKETCH_LEN, Vectors};

/// No entry is near 0, which gives a share of every local mode and a large one of the smooth modes.
/// The others have half the share that they have on arrays. The second is the mean square.
const START: [f64; 2] = [0.25, 1.75];
const START_SQUARE: f64 = 1.1875;
/// The interval of the entries that have the mean 0 and the variance 1.
const STANDARD: [f64; 2] = [-1.732_050_807_568_877_2, 1.732_050_807_568_877_2];

impl<T: Scalar> Hosted<'_, T> {
    /// [`Vectors::randomise`], with other entries for each `draw`. It is zero if the host has no
    /// random vectors, and no input is finite and other than zero.
    pub(crate) fn draw(&mut self, x: Id, draw: u64) -> Result<()> {
        if self.offers.random {
            self.change(Change::Random(draw, START), x)?;
            if self.offers.length.is_none() {
                self.entries = (self.norm(x)?.powi(2) / START_SQUARE).max(1.0) as u64;
            }
            return Ok(());
        }
        let last = Some(Id(self.layout.outputs - 1)).filter(|&id| self.measured.is_written(id));
        let mut sources = Vec::new();
        for id in self.inputs.clone().into_iter().chain(last) {
            sources.extend(Some((id, self.norm(id)?)).filter(|source| source.1.is_normal()));
        }
        self.entries = self.noise(x, &sources, draw)?.max(1.0) as u64;
        Ok(())
    }

    /// [`Vectors::sketch`]
    pub(super) fn sample(&mut self, x: Id, scale: f64) -> Result<[f64; SKETCH_LEN]> {
        let (copy, mut sums) = (self.slot(0)?, [0.0; SKETCH_LEN]);
        self.assign(copy, &[(x, T::from(scale))])?;
        // A complex sum is two samples.
        let (draws, width) = (SKETCH_LEN / T::PARTS, self.layout.cycle - 1);
        for (round, sums) in sums.chunks_mut(width * T::PARTS).enumerate() {
            let slots = (1..1 + sums.len() / T::PARTS).map(|slot| self.slot(slot));
            let ids = slots.collect::<Result<Vec<_>>>()?;
            for (draw, &id) in (round * width..).zip(&ids) {
                self.change(Change::Random(draw as u64, STANDARD), id)?;
            }
            sums.copy_from_slice(bytemuck::cast_slice(&self.dots(&ids, copy)?));
        }
        Ok(sums.map(|sum| sum / (draws as f64).sqrt()))
    }
}
