//! The mass matrix M on arrays: its product, and the diagonal D for which D M D is near the identity.

use super::interface::{mass_indefinite, mass_not_finite};
use super::matrix::entries::check_mass;
use super::source::Matvec;
use super::{Matrix, Product, Source};
use crate::error::{Result, try_filled};
use crate::kernels::randomise;
use crate::scalar::Scalar;
use crate::vectors::{Arrays, Id, Map, Vectors};

/// The rows of a callback are scaled to like size in so many rounds of so many products.
const EQUILIBRATION: [u64; 2] = [3, 8];

/// M, as a solver keeps it.
pub(crate) struct MassMatrix<'a, T: Scalar> {
    pub source: Source<'a, T>,
    scales: Vec<f64>,
}

/// M, as one solve borrows it.
pub(crate) struct ArrayMass<'a, T: Scalar> {
    product: Product<'a, T>,
    pub(super) scales: &'a mut Vec<f64>,
}

impl<'a, T: Scalar> MassMatrix<'a, T> {
    pub(crate) fn from_callback(matvec: Box<Matvec<'a, T>>) -> Self {
        Self { source: Source::Callback(matvec), scales: Vec::new() }
    }

    pub(crate) fn from_matrix(mut matrix: Matrix<T>) -> Result<Self> {
        matrix.unbalance()?;
        let diagonal = check_mass(&matrix)?;
        let mut scales = try_filled(0.0, matrix.order(), "the mass matrix")?;
        scales.iter_mut().zip(diagonal).for_each(|(d, a)| *d = 1.0 / a.re().sqrt());
        Ok(Self { source: Source::Stored(Box::new(matrix)), scales })
    }

    pub(crate) fn borrow(&mut self) -> ArrayMass<'_, T> {
        ArrayMass { product: self.source.product(), scales: &mut self.scales }
    }
}

impl<'a, T: Scalar> ArrayMass<'a, T> {
    pub(crate) fn stored(&self) -> Option<&'a Matrix<T>> {
        self.product.stored()
    }

    /// x = M q
    pub(super) fn apply(&mut self, arrays: &mut Arrays<T>, q: Id, x: Id) -> Result<()> {
        self.product.apply(arrays, [q, x], |code| Map::Mass.failure(code, 0))
    }

    /// See [`super::System::scale`].
    pub(super) fn scale(&self, arrays: &mut Arrays<T>, ids: [Id; 2], power: i32, factor: f64) {
        match power {
            -1 => self.multiply(arrays, ids, |d| factor / d),
            1 => self.multiply(arrays, ids, |d| factor * d),
            _ => self.multiply(arrays, ids, |d| factor * d * d),
        }
    }

    fn multiply(&self, arrays: &mut Arrays<T>, [q, x]: [Id; 2], factor: impl Fn(f64) -> f64) {
        let factors = self.scales.iter().map(|&d| factor(d));
        if q == x {
            arrays.table.get_mut(x).iter_mut().zip(factors).for_each(|(x, d)| *x = x.times(d));
        } else {
            let (q, x) = arrays.table.pair(q, x);
            x.iter_mut().zip(q).zip(factors).for_each(|((x, q), d)| *x = q.times(d));
        }
    }

    /// Ruiz's iteration, with the norms of the rows from products with random vectors.
    pub(super) fn equilibrate(&mut self, arrays: &mut Arrays<T>, free: [Id; 3]) -> Result<()> {
        let ([rounds, draws], [x, y, sizes]) = (EQUILIBRATION, free);
        *self.scales = try_filled(1.0, arrays.table.get(x).len(), "the mass matrix")?;
        for round in 0..rounds {
            arrays.assign(sizes, &[])?;
            for i in 1..=draws {
                draw(arrays, x, round * draws + i);
                self.scale(arrays, [x, x], 1, 1.0);
                self.apply(arrays, x, y)?;
                let (image, sizes) = arrays.table.pair(y, sizes);
                sizes.iter_mut().zip(image).for_each(|(sum, a)| *sum += a.modulus().into());
            }
            for (d, size) in self.scales.iter_mut().zip(arrays.table.get(sizes)) {
                match size.re() / draws as f64 {
                    0.0 => return Err(mass_indefinite()),
                    size if size.is_finite() => *d = d.sqrt() / size.sqrt(),
                    _ => return Err(mass_not_finite()),
                }
            }
        }
        Ok(())
    }
}

/// See [`super::System::draw`].
pub(super) fn draw<T: Scalar>(arrays: &mut Arrays<T>, x: Id, draw: u64) {
    randomise(arrays.table.get_mut(x), None, arrays.seed ^ (draw << 40));
}
