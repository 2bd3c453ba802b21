//! What the method asks of its vectors, which it knows only by their [`Id`].

use crate::error::Result;
use crate::kernels::{Combination, Id, Measure};
use crate::scalar::{Scalar, safe_scale};

/// The sums in a sketch of a vector.
/// The estimate of a distance has a standard deviation of at most 1/√(2 · 64), or 9%.
pub(crate) const SKETCH_LEN: usize = 64;

/// What vectors that are not ours may be unable to do.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lacks {
    /// [`Vectors::order`] is a guess, and good only to weigh costs.
    pub length: bool,
    /// [`Vectors::randomise`] reaches only the entries that the solve does.
    pub random: bool,
}

/// Every sum is over the whole vectors, and has the same bits on all ranks. Inner products and
/// norms include any weights.
pub(crate) trait Vectors<T: Scalar> {
    /// The length of the whole vectors.
    fn order(&self) -> u64;

    fn lacks(&self) -> Lacks;

    /// A vector of the workspace, with whatever values it was left with.
    fn slot(&mut self, index: usize) -> Result<Id>;

    /// Sets `sums` to [x*x, b₀*x, b₀*q, b₁*x, b₁*q, …], where x stands for scale · x.
    fn inner_products(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<()>;

    /// Sets `sums` to the columns of the Gram matrix from `first` on, each down to its diagonal.
    fn gram(&mut self, ids: &[Id], first: usize, sums: &mut Vec<T>) -> Result<()>;

    /// Says that the next inner products' q is the last of `ids`, whose Gram matrix will be asked for.
    fn foresee(&mut self, _ids: &[Id]) {}

    /// target = Σ factor · source. The target may be among the sources.
    fn assign(&mut self, target: Id, terms: &[(Id, T)]) -> Result<()>;

    /// Makes all the combinations from the values that the vectors have now. They read slots, whose
    /// norms are about 1 or less where they are another's target, and their own targets.
    fn combine(&mut self, combinations: &[Combination<T>]) -> Result<()>;

    /// Gives x a share of every mode, and the same entries on every call: complex ones, if they can
    /// be. It may overwrite the slots 1 and 2. Returns about the number of its entries that are not zero.
    fn randomise(&mut self, x: Id) -> Result<u64>;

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

    /// The squared norm of scale · x.
    fn square(&mut self, x: Id, scale: f64) -> Result<f64> {
        let (what, mut sums) = (Measure { x, scale, q: x, window: &[] }, Vec::new());
        self.inner_products(what, &mut sums)?;
        Ok(sums[0].re())
    }

    /// The norm: NaN if an entry is not finite, and infinity if only the norm is too large.
    fn norm(&mut self, x: Id) -> Result<f64> {
        let plain = self.square(x, 1.0)?;
        let scale = safe_scale(plain);
        let square = if scale == 1.0 { plain } else { self.square(x, scale)? };
        Ok(if square.is_finite() { square.sqrt() / scale } else { f64::NAN })
    }
}
