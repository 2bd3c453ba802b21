//! What is given to be factored, and what comes of it.

use crate::operator::Matrix;
use crate::scalar::Scalar;

/// The matrices, with the values that their products use, and the weights of the norm.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "faer"), allow(dead_code))]
pub(crate) struct Stored<'a, T: Scalar> {
    pub a: &'a Matrix<T>,
    /// The identity if there is none.
    pub mass: Option<&'a Matrix<T>>,
    pub weights: Option<&'a [f64]>,
}

/// What shift-and-invert would need for a request.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "faer"), allow(dead_code))]
pub(crate) struct Job<T> {
    pub time: T,
    pub gamma: f64,
    /// With those that take as long as its outputs.
    pub solves: f64,
    /// Those that the polynomial method has to go, if it has shown that.
    pub products: Option<f64>,
}

/// Factors that may pay.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prospect {
    /// The products that take as long as they and their solves.
    pub worth: f64,
    /// The products that are expected without them.
    pub products: f64,
    /// Whether the entries leave it open that the solves converge.
    pub is_doubtful: bool,
    /// Whether they are ready to be made, and should be clearly faster than products.
    pub is_due: bool,
}

impl Prospect {
    /// A method that may fail is tried only where that would lose this share of the products.
    pub(crate) const STAKE: f64 = 0.1;

    /// The factor on the usual solves, beyond which they would lose more.
    pub(crate) fn patience(&self) -> f64 {
        match self.is_doubtful {
            true => (Self::STAKE * self.products / self.worth).max(1.0),
            false => f64::INFINITY,
        }
    }
}

/// What factoring M − γA has shown.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(feature = "faer"), allow(dead_code))]
pub(crate) enum Factored {
    /// A is Hermitian in some norm, and Cholesky's method succeeded. So the eigenvalues λ of M⁻¹A
    /// are real with γλ < 1, and ‖f(M⁻¹A)‖ ≤ `spread` · max |f(λ)| in the norm of M or the weights.
    Definite { spread: f64 },
    /// A is Hermitian in some norm, but Cholesky's method failed. The factors are LU.
    Indefinite,
    /// The factors are LU.
    General,
    /// To working precision. There are no factors.
    Singular,
}
