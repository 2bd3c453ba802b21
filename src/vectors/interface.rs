//! What the method asks of its vectors, which it knows only by their [`Id`].

use crate::error::Result;
use crate::kernels::{Combination, Id, Measure, SKETCH_LEN};
use crate::scalar::{Scalar, safe_scale};

/// Every sum is over the whole vectors, and has the same bits on all ranks. Inner products and
/// norms include any weights.
pub(crate) trait Vectors<T: Scalar> {
    /// The length of the whole vectors.
    fn order(&self) -> u64;

    /// A vector of the workspace, with whatever values it was left with.
    fn slot(&mut self, index: usize) -> Result<Id>;

    /// Sets `sums` to [x*x, b₀*x, b₀*q, b₁*x, b₁*q, …], where x stands for scale · x.
    fn inner_products(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<()>;

    /// Sets `sums` to the columns of the Gram matrix from `first` on, each down to its diagonal.
    fn gram(&mut self, ids: &[Id], first: usize, sums: &mut Vec<T>) -> Result<()>;

    /// target = Σ factor · source. The target may be among the sources.
    fn assign(&mut self, target: Id, terms: &[(Id, T)]) -> Result<()>;

    /// Makes all the combinations from the values that the vectors have now.
    fn combine(&mut self, combinations: &[Combination<T>]) -> Result<()>;

    /// The inner products of scale · x with some random vectors, which `seeds` determine.
    fn sketch(&mut self, x: Id, scale: f64, seeds: &[Id]) -> Result<[f64; SKETCH_LEN]>;

    /// Gives x a share of every mode, and the same entries on every call.
    fn randomise(&mut self, x: Id) -> Result<()>;

    /// Whether `flag` is set on any rank.
    fn any(&mut self, flag: bool) -> Result<bool>;

    /// Takes the inner products in `sums` again if x was too large or too small to be squared.
    /// Returns the scale that x has in them.
    fn rescale(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<f64> {
        let scale = safe_scale(sums[0].re());
        if scale != 1.0 {
            self.inner_products(Measure { scale, ..what }, sums)?;
        }
        Ok(scale)
    }

    /// The norm: NaN if an entry is not finite, and infinity if only the norm is too large.
    fn norm(&mut self, x: Id) -> Result<f64> {
        let (what, mut sums) = (Measure { x, scale: 1.0, q: x, window: &[] }, Vec::new());
        self.inner_products(what, &mut sums)?;
        let scale = self.rescale(what, &mut sums)?;
        Ok(if sums[0].finite() { sums[0].re().sqrt() / scale } else { f64::NAN })
    }
}
