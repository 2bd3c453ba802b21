//! How the small problem stands for the large one.

use super::Hessenberg;
use crate::kernels::USUAL_DIM;
use crate::scalar::{ROUNDOFF, Scalar, dot, norm};

/// A cycle ends where the solution has grown or shrunk by this, long before anything overflows.
pub(crate) const RANGE: f64 = 1e100;
/// Entries below this are nothing even beside 1/[`RANGE`], and their products stay normal.
pub(super) const NEGLIGIBLE: f64 = 1e-150;

/// All that is known of a relation Â V = V H + h q eₖᵀ without its vectors.
#[derive(Clone)]
pub(crate) struct SmallProblem<T> {
    pub h: Hessenberg<T>,
    pub frame: Frame<T>,
    /// The largest ‖Â q‖ so far.
    pub scale: f64,
    /// The error in Â q, if a callback has more than rounding errors, or else 0.
    pub noise: f64,
    /// The largest entry of H that a Hermitian or skew-Hermitian A would not have made.
    pub defect: f64,
    /// Whether V is so far from orthonormal that H does not show A's numerical range.
    pub is_oblique: bool,
}

impl<T> Default for SmallProblem<T> {
    fn default() -> Self {
        let (h, frame) = Default::default();
        Self { h, frame, scale: 0.0, noise: 0.0, defect: 0.0, is_oblique: false }
    }
}

impl<T> SmallProblem<T> {
    /// Takes all but H from `other`, in the memory that it has.
    pub(crate) fn copy_all_but_h(&mut self, other: &Self)
    where
        T: Scalar,
    {
        self.frame.reset(other.frame.unit, other.frame.beta, other.frame.base);
        self.frame.along.extend(&other.frame.along);
        self.frame.noise.extend(&other.frame.noise);
        (self.scale, self.noise) = (other.scale, other.noise);
        (self.defect, self.is_oblique) = (other.defect, other.is_oblique);
    }

    /// The error in Â q, for a q of norm 1.
    pub(crate) fn product_error(&self) -> f64 {
        self.noise.max(ROUNDOFF * self.scale)
    }

    /// Whether H is clearly neither Hermitian nor skew-Hermitian.
    pub(crate) fn has_defect(&self) -> bool {
        /// Rounding makes this much, relative to ‖Â‖, in thousands of steps of Lanczos.
        const ROUNDING: f64 = 3e-10;
        self.defect > ROUNDING * self.scale
    }
}

/// A cycle's solution is y(s) = unit · (base · y₀ + β V c(s)), where ‖y₀‖ = 1.
///
/// With a base, c' = H c + e₁ and c(0) = 0. Without one, c' = H c and c(0) = e₁.
#[derive(Clone)]
pub(crate) struct Frame<T> {
    pub unit: f64,
    pub beta: f64,
    pub base: Option<f64>,
    /// V* y₀, while it is known.
    pub along: Vec<T>,
    /// The rounding error in each column of the relation, in units of one product's. The columns
    /// beyond the list have 1.
    pub noise: Vec<f64>,
}

impl<T> Default for Frame<T> {
    fn default() -> Self {
        let (along, noise) = (Vec::with_capacity(USUAL_DIM), Vec::with_capacity(USUAL_DIM));
        Self { unit: 0.0, beta: 0.0, base: None, along, noise }
    }
}

/// A stretch of the residual curve, from the end of the piece before. All is in the frame's unit.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Piece {
    /// Where it ends, counted from the start of the cycle.
    pub time: f64,
    /// The integral of the residual's norm over it.
    pub residual: f64,
    /// How late that comes on average: 0 at the start of the piece or if unknown, and 1 at its end.
    pub lateness: f64,
    /// β ‖c‖ at its end, with each entry weighted by its column's noise.
    pub size: f64,
    /// ‖y‖ at its end, as far as the small problem tells.
    pub norm: f64,
}

impl<T: Scalar> Frame<T> {
    /// Makes it that of a new cycle.
    pub(crate) fn reset(&mut self, unit: f64, beta: f64, base: Option<f64>) {
        (self.unit, self.beta, self.base) = (unit, beta, base);
        self.along.clear();
        self.noise.clear();
    }

    /// The piece of no length at the start.
    pub(crate) fn origin(&self) -> Piece {
        let size = if self.base.is_some() { 0.0 } else { self.beta };
        Piece { size, norm: self.base.unwrap_or(size), ..Piece::default() }
    }

    /// The piece that ends in `weight` · c, given its residual for β = 1.
    pub(super) fn piece(&self, time: f64, residual: f64, c: &[T], weight: f64) -> Piece {
        let (weight, base) = (self.beta * weight, self.base.unwrap_or(0.0));
        let size = weight * norm(c);
        let along = weight * dot(&self.along, c).re();
        let largest = size.max(base).max(f64::MIN_POSITIVE);
        let [a, b, along] = [size, base, along].map(|x| x * (1.0 / largest));
        let norm = largest * (a * a + b * b + 2.0 * b * along).max(0.0).sqrt();
        let size = if self.noise.is_empty() { size } else { weight * self.weighted_norm(c) };
        Piece { time, residual: self.beta * residual, lateness: 0.0, size, norm }
    }

    /// The noise of the combination c of the columns, whose errors are independent.
    pub(crate) fn weighted_norm(&self, c: &[T]) -> f64 {
        let weights = self.noise.iter().chain(std::iter::repeat(&1.0));
        let squares = c.iter().zip(weights).map(|(c, &weight)| c.times(weight).squared_modulus());
        squares.sum::<f64>().sqrt()
    }

    /// The index j of the function φⱼ that gives the `integrals`-fold integral of c.
    pub(crate) fn phi_index(&self, integrals: usize) -> usize {
        integrals + usize::from(self.base.is_some())
    }
}
