//! The matrices on arrays, as an [`Operator`] and a [`System`].

use super::array_mass::{self, ArrayMass};
use super::interface::matvec_not_finite;
use super::{Matrix, OnArrays, Operator, Product, Scaling, System};
use crate::error::{Error, Result, Status};
use crate::kernels;
use crate::operator::interface::Rates;
use crate::scalar::Scalar;
use crate::vectors::{Id, Map, Measure, Vectors};

impl<T: Scalar> Operator<T> for OnArrays<'_, T> {
    fn vectors(&mut self) -> &mut dyn Vectors<T> {
        &mut self.arrays
    }

    fn products(&self) -> u64 {
        self.products
    }

    fn apply(&mut self, q: Id, x: Id) -> Result<()> {
        // All ranks count alike, also if one has failed.
        self.arrays.ranks.settle()?;
        self.products += 1;
        let failure = |code| Map::Matvec.failure(code, self.products);
        self.product.apply(&mut self.arrays, [q, x], failure)
    }

    fn multiply(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<()> {
        let Product::Stored(matrix) = self.product else {
            self.apply(what.q, what.x)?;
            return self.arrays.inner_products(what, sums);
        };
        self.products += 1;
        let fill = |isa, first, q: &[T], x: &mut [T]| matrix.apply_rows(isa, first, q, x);
        sums.resize(what.count(), T::ZERO);
        kernels::measure(&mut self.arrays.table, what, Some(&fill), sums);
        self.arrays.ranks.sum(bytemuck::cast_slice_mut(sums))
    }

    fn rates(&self, time: T) -> Option<Rates> {
        self.product.stored().map(|matrix| matrix.rates(time))
    }

    fn not_finite(&self) -> Error {
        match self.product {
            Product::Callback(_) => matvec_not_finite(self.products),
            Product::Stored(_) => Error::new(Status::Overflow, "a product with A overflows"),
        }
    }
}

impl<'a, T: Scalar> System<'a, T> for OnArrays<'a, T> {
    fn weigh(&mut self, q: Id, x: Id) -> Result<()> {
        self.mass.as_mut().map_or(Ok(()), |mass| mass.apply(&mut self.arrays, q, x))
    }

    fn equilibrate(&mut self, free: [Id; 3], is_new: bool) -> Result<Scaling> {
        let mass = self.mass.as_mut().filter(|mass| is_new && mass.stored().is_none());
        mass.map_or(Ok(()), |mass| mass.equilibrate(&mut self.arrays, free))?;
        Ok(Scaling::Diagonal)
    }

    fn scale(&mut self, [q, x]: [Id; 2], power: i32, factor: f64) -> Result<()> {
        self.mass.iter().for_each(|mass| mass.scale(&mut self.arrays, [q, x], power, factor));
        Ok(())
    }

    fn draw(&mut self, x: Id, draw: u64) -> Result<()> {
        array_mass::draw(&mut self.arrays, x, draw);
        Ok(())
    }

    fn solve(&mut self, gamma: f64, [b, x]: [Id; 2], solves: &mut u64) -> Result<()> {
        self.arrays.ranks.settle()?;
        *solves += 1;
        let solve = self.solve.as_mut().expect("the caller has given a solve");
        let failure = |code| Map::Shifted(gamma).failure(code, *solves);
        self.arrays.call([b, x], |b, x| solve(gamma, b, x), failure)
    }

    fn stored(&self) -> [Option<&'a Matrix<T>>; 2] {
        [self.product.stored(), self.mass.as_ref().and_then(ArrayMass::stored)]
    }

    fn on_arrays(&mut self) -> Option<&mut OnArrays<'a, T>> {
        Some(self)
    }
}
