//! What the method asks of A.

use crate::error::{Error, Result, Status};
use crate::scalar::Scalar;
use crate::vectors::{Id, Measure, Vectors};

/// What the entries of a stored matrix tell of the rate at which exp(sA) grows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rates {
    /// A bound on the logarithmic norm in the 2-norm, and on the least of those in the 1-, 2- and
    /// ∞-norms. No mode grows faster than the second.
    pub euclidean: f64,
    pub least: f64,
    /// The largest real part of a row's sum: where A is a stencil and a reaction, that of the
    /// reaction. It proves nothing.
    pub local: f64,
}

/// A, with the vectors that it acts on.
pub(crate) trait Operator<T: Scalar> {
    fn vectors(&mut self) -> &mut dyn Vectors<T>;

    /// The products so far.
    fn products(&self) -> u64;

    /// x = A q
    fn apply(&mut self, q: Id, x: Id) -> Result<()>;

    /// The same, and then [`Vectors::inner_products`]. A stored matrix does both in one pass.
    fn multiply(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<()> {
        self.apply(what.q, what.x)?;
        self.vectors().inner_products(what, sums)
    }

    /// What the entries of a stored matrix tell of exp(s · time · A).
    fn rates(&self, _time: T) -> Option<Rates> {
        None
    }

    /// The relative error that the forcing has from being brought to this operator's form.
    fn input_error(&self) -> f64 {
        0.0
    }

    /// The error for a latest product that holds NaN or infinity.
    fn not_finite(&self) -> Error;
}

pub(super) fn matvec_not_finite(product: u64) -> Error {
    Error::new(Status::NotFinite, format!("matvec gave NaN or infinity at product {product}"))
}

pub(super) fn mass_indefinite() -> Error {
    Error::argument("the mass matrix is not positive definite")
}

pub(super) fn mass_not_finite() -> Error {
    Error::new(Status::NotFinite, "a product with the mass matrix holds NaN or infinity")
}

/// A vector of the forcing, in the time that runs from 0 to 1: size · phase · u/‖u‖.
#[derive(Clone, Copy)]
pub(crate) struct Forcing<T> {
    pub u: Id,
    pub norm: f64,
    pub size: f64,
    pub phase: T,
}

impl<T: Scalar> Forcing<T> {
    /// The term of a combination that gives this vector divided by `unit`.
    pub(crate) fn term(&self, unit: f64) -> (Id, T) {
        (self.u, self.phase.times(self.size / unit / self.norm))
    }
}
