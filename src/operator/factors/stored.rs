//! What is given to be factored, and what comes of it.

use crate::operator::Matrix;
use crate::scalar::Scalar;

/// The matrices, and the weights of the norm.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "faer"), allow(dead_code))]
pub(crate) struct Stored<'a, T: Scalar> {
    pub a: &'a Matrix<T>,
    /// The identity if there is none.
    pub mass: Option<&'a Matrix<T>>,
    pub weights: Option<&'a [f64]>,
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
