//! What is done with the host's random vectors.

use super::Hosted;
use crate::error::Result;
use crate::scalar::Scalar;
use crate::vectors::{Change, Id, SKETCH_LEN, Vectors};

/// Adding a number from this to twice this rounds to a whole number.
const WHOLE: f64 = (1u64 << 52) as f64;
/// The interval of the entries that have the mean 0 and the variance 1.
const STANDARD: [f64; 2] = [-1.732_050_807_568_877_2, 1.732_050_807_568_877_2];

impl<T: Scalar> Hosted<'_, T> {
    /// [`Vectors::randomise`], with other entries for each `draw`. It is zero if the host has no
    /// random vectors, and no input is finite and other than zero.
    pub(crate) fn draw(&mut self, x: Id, draw: u64) -> Result<u64> {
        if self.offers.random {
            self.signs(x, draw)?;
            let count = |norm: f64| norm.powi(2).max(1.0) as u64;
            return self.offers.length.map_or_else(|| self.norm(x).map(count), Ok);
        }
        let last = Some(Id(self.counts.outputs - 1)).filter(|&id| self.measured.is_written(id));
        let mut sources = Vec::new();
        for id in self.inputs.clone().into_iter().chain(last) {
            sources.extend(Some((id, self.norm(id)?)).filter(|source| source.1.is_normal()));
        }
        Ok(self.noise(x, &sources, draw)?.max(1.0) as u64)
    }

    /// Gives a complex x random imaginary parts, as on arrays.
    pub(super) fn add_imaginary_parts(&mut self, x: Id) -> Result<()> {
        if !(T::IS_COMPLEX && self.offers.random) {
            return Ok(());
        }
        let parts = self.slot(1)?;
        self.change(Change::Random(2, [-0.5, 0.5]), parts)?;
        self.assign(x, &[(x, T::ONE), (parts, T::from_parts(0.0, 1.0))])
    }

    /// Entries like those on arrays: with moduli near 1, and three in four positive. Uniform ones would
    /// either leave a local mode no share, or be so smooth that any drift looks like growth.
    fn signs(&mut self, x: Id, draw: u64) -> Result<()> {
        let moduli = self.slot(1)?;
        self.change(Change::Random(2 * draw, [0.25, 1.25]), x)?;
        self.change(Change::Random(2 * draw + 1, [1.0, 2.0]), moduli)?;
        // x becomes 0 or 1, and then about −1 or 1.
        for (own, other) in [(1.0, WHOLE), (1.0, -WHOLE), (2.0, -2.0 / 3.0)] {
            self.assign(x, &[(x, T::from(own)), (moduli, T::from(other))])?;
        }
        Ok(())
    }

    /// The inner products of scale · x with some random vectors, from which the distance of two
    /// vectors is estimated. It overwrites the slots of a cycle.
    pub(crate) fn sketch(&mut self, x: Id, scale: f64) -> Result<[f64; SKETCH_LEN]> {
        let (copy, mut sums) = (self.slot(0)?, [0.0; SKETCH_LEN]);
        self.assign(copy, &[(x, T::from(scale))])?;
        // A complex sum is two samples.
        let (draws, width) = (SKETCH_LEN / T::PARTS, self.counts.cycle - 1);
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
