//! How the small problem stands for the large one.

use crate::scalar::{Scalar, norm};

/// A cycle's solution is y(s) = unit · (base · y₀ + β V c(s)), where ‖y₀‖ = 1.
///
/// With a base, c' = H c + e₁ and c(0) = 0. Without one, c' = H c and c(0) = e₁.
pub(crate) struct Frame<T> {
    pub unit: f64,
    pub beta: f64,
    pub base: Option<f64>,
    /// y₀* V, while it is known.
    pub along: Vec<T>,
}

impl<T> Default for Frame<T> {
    fn default() -> Self {
        Self { unit: 0.0, beta: 0.0, base: None, along: Vec::new() }
    }
}

/// A stretch of the residual curve, from the end of the piece before. All is in the frame's unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    /// Where it ends, counted from the start of the cycle.
    pub time: f64,
    /// The integral of the residual's norm over it.
    pub residual: f64,
    /// β ‖c‖ at its end.
    pub size: f64,
    /// ‖y‖ at its end, as far as the small problem tells.
    pub norm: f64,
}

impl<T: Scalar> Frame<T> {
    /// The piece of no length at the start.
    pub(crate) fn origin(&self) -> Piece {
        let size = if self.base.is_some() { 0.0 } else { self.beta };
        Piece { time: 0.0, residual: 0.0, size, norm: self.base.unwrap_or(size) }
    }

    /// The piece that ends in `weight` · c, given its residual for β = 1.
    pub(super) fn piece(&self, time: f64, residual: f64, c: &[T], weight: f64) -> Piece {
        let (weight, base) = (self.beta * weight, self.base.unwrap_or(0.0));
        let size = weight * norm(c);
        let along = weight * self.along.iter().zip(c).map(|(&a, &c)| (a * c).re()).sum::<f64>();
        let largest = size.max(base).max(f64::MIN_POSITIVE);
        let [a, b, along] = [size, base, along].map(|x| x / largest);
        let norm = largest * (a * a + b * b + 2.0 * b * along).max(0.0).sqrt();
        Piece { time, residual: self.beta * residual, size, norm }
    }

    /// The index j of the function φⱼ that gives the `integrals`-fold integral of c.
    pub(crate) fn phi_index(&self, integrals: usize) -> usize {
        integrals + usize::from(self.base.is_some())
    }
}
