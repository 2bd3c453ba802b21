//! Products, inner products and norms of whole vectors, wherever their parts are.

use crate::error::{Error, Result, Status};
use crate::kernels::{Id, Measure, Ranks, Vectors};
use crate::operator::{Matrix, Operator};
use crate::scalar::{Scalar, safe_scale};

pub(crate) struct Space<'a, T: Scalar> {
    pub vectors: Vectors<'a, T>,
    pub ranks: Ranks<'a>,
    operator: Operator<'a, T>,
    /// The length of the whole vectors.
    pub order: u64,
    pub products: u64,
    /// The result of the latest measurement, laid out as [`Vectors::measure`] says.
    pub(super) sums: Vec<T>,
}

impl<'a, T: Scalar> Space<'a, T> {
    pub(crate) fn new(
        vectors: Vectors<'a, T>,
        ranks: Ranks<'a>,
        operator: Operator<'a, T>,
        order: u64,
    ) -> Self {
        Self { vectors, ranks, operator, order, products: 0, sums: Vec::new() }
    }

    pub(crate) fn matrix(&self) -> Option<&'a Matrix<T>> {
        match self.operator {
            Operator::Stored(matrix) => Some(matrix),
            Operator::Callback(_) => None,
        }
    }

    /// Sets x = A q and measures it, as [`Self::measure`] does.
    pub(crate) fn multiply(&mut self, q: Id, x: Id, window: &[Id]) -> Result<f64> {
        self.products += 1;
        let what = Measure { x, scale: 1.0, q, window };
        match &mut self.operator {
            Operator::Callback(matvec) => {
                let (q, x) = self.vectors.pair(q, x);
                matvec(q, x).map_err(|code| {
                    let message = format!("matvec returned {code} at product {}", self.products);
                    Error::new(Status::CallbackFailed, message)
                })?;
                self.vectors.measure(what, None, &mut self.sums);
            }
            Operator::Stored(matrix) => {
                let fill = |isa, first, q: &[T], x: &mut [T]| matrix.apply_rows(isa, first, q, x);
                self.vectors.measure(what, Some(&fill), &mut self.sums);
            }
        }
        let scale = self.reduce(what)?;
        if self.sums[0].finite() {
            return Ok(scale);
        }
        let count = self.products;
        Err(match self.operator {
            Operator::Callback(_) => {
                let message = format!("matvec gave NaN or infinity at product {count}");
                Error::new(Status::NotFinite, message)
            }
            Operator::Stored(_) => Error::new(Status::Overflow, "a product with A overflows"),
        })
    }

    /// Sets x = factor · A q + Σ others, in one pass. A must be stored.
    pub(crate) fn recur(&mut self, q: Id, x: Id, factor: T, others: &[(Id, T)]) {
        let Some(matrix) = self.matrix() else { unreachable!("A is not stored") };
        self.products += 1;
        let fill = |isa, first, q: &[T], x: &mut [T]| matrix.apply_rows(isa, first, q, x);
        self.vectors.assign_filled(x, &[others, &[(x, factor)]].concat(), Some((q, &fill)));
    }

    /// Leaves in `sums` the inner products of scale · x and of q with `window`, and returns the
    /// scale: 1, unless x is too large or too small to be squared.
    pub(super) fn measure(&mut self, q: Id, x: Id, window: &[Id]) -> Result<f64> {
        let what = Measure { x, scale: 1.0, q, window };
        self.vectors.measure(what, None, &mut self.sums);
        self.reduce(what)
    }

    fn reduce(&mut self, mut what: Measure) -> Result<f64> {
        self.ranks.sum(bytemuck::cast_slice_mut(&mut self.sums))?;
        what.scale = safe_scale(self.sums[0].re());
        if what.scale != 1.0 {
            self.vectors.measure(what, None, &mut self.sums);
            self.ranks.sum(bytemuck::cast_slice_mut(&mut self.sums))?;
        }
        Ok(what.scale)
    }

    /// The 2-norm: NaN if an entry is not finite, and infinity if only the norm is too large.
    pub(crate) fn norm(&mut self, x: Id) -> Result<f64> {
        let scale = self.measure(x, x, &[])?;
        Ok(if self.sums[0].finite() { self.sums[0].re().sqrt() / scale } else { f64::NAN })
    }
}
