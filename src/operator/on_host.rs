//! The matrices of a problem on the caller's own vectors.

use super::interface::{mass_indefinite, mass_not_finite, matvec_not_finite};
use super::{Operator, Scaling, System};
use crate::error::{Error, Result};
use crate::scalar::Scalar;
use crate::vectors::{Change, Hosted, Id, Map, Measure, SKETCH_LEN, Vectors};

pub(crate) struct OnHost<'a, T> {
    pub vectors: Hosted<'a, T>,
    products: u64,
    /// D, where the caller cannot scale by M's diagonal.
    uniform: f64,
}

impl<'a, T: Scalar> OnHost<'a, T> {
    pub(crate) fn new(vectors: Hosted<'a, T>) -> Self {
        Self { vectors, products: 0, uniform: 1.0 }
    }
}

impl<T: Scalar> Operator<T> for OnHost<'_, T> {
    fn vectors(&mut self) -> &mut dyn Vectors<T> {
        &mut self.vectors
    }

    fn products(&self) -> u64 {
        self.products
    }

    fn apply(&mut self, q: Id, x: Id) -> Result<()> {
        self.products += 1;
        self.vectors.map(Map::Matvec, [q, x], self.products)
    }

    fn not_finite(&self) -> Error {
        matvec_not_finite(self.products)
    }
}

impl<'a, T: Scalar> System<'a, T> for OnHost<'_, T> {
    fn weigh(&mut self, q: Id, x: Id) -> Result<()> {
        self.vectors.map(Map::Mass, [q, x], 0)
    }

    /// The caller may change M between solves, and has no call to say so.
    fn equilibrate(&mut self, [x, image, _]: [Id; 3], _: bool) -> Result<Scaling> {
        if self.vectors.offers.scale {
            return Ok(Scaling::Diagonal);
        }
        self.draw(x, 0)?;
        self.weigh(x, image)?;
        let (what, mut sums) = (Measure { x, scale: 1.0, q: x, window: &[image] }, Vec::new());
        self.vectors.inner_products(what, &mut sums)?;
        self.uniform = match [sums[0].re(), sums[1].re()] {
            [0.0, _] => 1.0,
            [_, weighed] if !weighed.is_finite() => return Err(mass_not_finite()),
            [_, weighed] if weighed <= 0.0 => return Err(mass_indefinite()),
            [square, weighed] => square.sqrt() / weighed.sqrt(),
        };
        Ok(Scaling::Uniform)
    }

    fn scale(&mut self, [q, x]: [Id; 2], power: i32, factor: f64) -> Result<()> {
        let uniform = libm::pow(self.uniform, f64::from(power));
        self.vectors.assign(x, &[(q, T::from(factor * uniform))])?;
        match self.vectors.offers.scale {
            true => self.vectors.change(Change::Scale(-0.5 * f64::from(power)), x),
            false => Ok(()),
        }
    }

    fn draw(&mut self, x: Id, draw: u64) -> Result<()> {
        self.vectors.draw(x, draw).map(drop)
    }

    fn sketch(&mut self, x: Id, scale: f64) -> Result<[f64; SKETCH_LEN]> {
        self.vectors.sketch(x, scale)
    }

    fn solve(&mut self, gamma: f64, ids: [Id; 2], solves: &mut u64) -> Result<()> {
        *solves += 1;
        self.vectors.map(Map::Shifted(gamma), ids, *solves)
    }
}
