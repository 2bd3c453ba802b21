//! The shifted inverse B = (M − γA)⁻¹ M, by the caller's solve or by our own factors.

use super::{Factored, Factors, Operator, Pencil, Stored};
use crate::error::{Error, Result, Status};
use crate::scalar::Scalar;
use crate::vectors::{Id, Vectors};

/// A solve that leaves more of its right side than this cannot measure its own error.
const CONVERGED: f64 = 0.3;
/// ‖B‖ is at most 1 for a dissipative A.
const NEAR_SINGULAR: f64 = 1e3;

pub(crate) enum Solves<'a, T: Scalar> {
    Callers,
    /// With the limit on their bytes.
    Factors(&'a mut Factors<T>, Stored<'a, T>, u64),
}

impl<T: Scalar> Solves<'_, T> {
    pub(crate) fn has_factors_for(&self, gamma: f64) -> bool {
        matches!(self, Self::Factors(factors, ..) if factors.outcome_for(gamma).is_some())
    }
}

pub(crate) struct Inverse<'p, 'a, T: Scalar> {
    pub pencil: Pencil<'p, 'a, T>,
    pub by: Solves<'a, T>,
    gamma: f64,
    /// The largest ‖B q‖ with that γ.
    norm: f64,
    /// The first holds each right side. The others are free for the caller, but for [`Self::defect`].
    pub scratch: [Id; Inverse::<f64>::SCRATCH],
    pub solves: u64,
    pub factorisations: u64,
    /// The solves after which a method that has not converged should give up.
    pub most_solves: u64,
}

impl<'p, 'a, T: Scalar> Inverse<'p, 'a, T> {
    pub(crate) const SCRATCH: usize = 3;

    /// It needs a [`Self::shift`] before the first solve.
    pub(crate) fn new(pencil: Pencil<'p, 'a, T>, by: Solves<'a, T>) -> Self {
        let (scratch, most_solves) = ([Id::ZERO; _], u64::MAX);
        Self {
            pencil,
            by,
            gamma: 0.0,
            norm: 0.0,
            scratch,
            solves: 0,
            factorisations: 0,
            most_solves,
        }
    }

    /// Sets γ, and returns what our factors show of M − γA.
    pub(crate) fn shift(&mut self, gamma: f64) -> Result<Factored> {
        (self.gamma, self.norm) = (gamma, 0.0);
        let Solves::Factors(factors, stored, limit) = &mut self.by else {
            return Ok(Factored::General);
        };
        let (factored, is_new) = factors.prepare(*stored, gamma, *limit)?;
        self.factorisations += u64::from(is_new);
        Ok(factored)
    }

    pub(crate) fn gamma(&self) -> f64 {
        self.gamma
    }

    pub(crate) fn has_factors(&self) -> bool {
        matches!(self.by, Solves::Factors(..))
    }

    pub(crate) fn note_norm(&mut self, norm: f64) {
        self.norm = self.norm.max(norm);
    }

    /// Whether 1/γ seems so near an eigenvalue that its mode drowns the others.
    pub(crate) fn is_near_singular(&self) -> bool {
        self.norm > NEAR_SINGULAR
    }

    /// x = (M − γA)⁻¹ (M q + Σ factor · vector)
    pub(crate) fn apply_loaded(&mut self, q: Id, load: &[(Id, T)], x: Id) -> Result<()> {
        let side = self.scratch[0];
        self.pencil.weigh(q, side)?;
        if !load.is_empty() {
            self.pencil.assign(side, &[&[(side, T::ONE)], load].concat())?;
        }
        self.solve(side, x)
    }

    fn solve(&mut self, b: Id, x: Id) -> Result<()> {
        let Solves::Factors(factors, ..) = &mut self.by else {
            return self.pencil.a.solve(self.gamma, [b, x], &mut self.solves);
        };
        let a = self.pencil.a.on_arrays().expect("stored matrices act on arrays");
        let (b, x) = a.arrays.table.pair(b, x);
        factors.solve(b, x);
        self.solves += 1;
        Ok(())
    }

    /// How far `image` is from what [`Self::apply_loaded`] should give for `source` and `load`, all
    /// given as combinations. One step of iterative refinement measures it, at two products.
    pub(crate) fn defect(&mut self, [source, load, image]: [&[(Id, T)]; 3]) -> Result<f64> {
        let [residual, x, _] = self.scratch;
        self.pencil.assign(x, source)?;
        self.pencil.weigh(x, residual)?;
        self.pencil.assign(residual, &[&[(residual, T::ONE)], load].concat())?;
        let side = self.pencil.a.vectors().norm(residual)?;
        self.pencil.assign(x, image)?;
        let size = self.pencil.norm(x)?;
        let left = self.subtract()?;
        if !(side / left).is_normal() {
            return Ok(if left == 0.0 || side > left { 0.0 } else { size });
        }
        // At the usual size, since the caller's solve may stop at an absolute tolerance.
        self.pencil.assign(residual, &[(residual, T::from(side / left))])?;
        self.solve(residual, x)?;
        let correction = self.pencil.norm(x)?;
        if correction.is_nan() {
            return Err(self.not_finite());
        }
        let has_converged = self.subtract()? <= CONVERGED * side;
        self.pencil.assign(x, source)?;
        let doubt = if has_converged { 0.0 } else { size.max(self.pencil.norm(x)?) };
        Ok(correction.max(doubt) * (left / side))
    }

    /// Takes (M − γA) x from the residual, and returns the norm of what is left.
    fn subtract(&mut self) -> Result<f64> {
        let [residual, x, product] = self.scratch;
        self.pencil.weigh(x, product)?;
        self.pencil.assign(residual, &[(residual, T::ONE), (product, -T::ONE)])?;
        self.pencil.a.apply(x, product)?;
        self.pencil.assign(residual, &[(residual, T::ONE), (product, T::from(self.gamma))])?;
        let left = self.pencil.a.vectors().norm(residual)?;
        if left.is_nan() { Err(self.pencil.not_finite()) } else { Ok(left) }
    }
}

impl<T: Scalar> Operator<T> for Inverse<'_, '_, T> {
    fn vectors(&mut self) -> &mut dyn Vectors<T> {
        &mut self.pencil
    }

    fn products(&self) -> u64 {
        self.pencil.products()
    }

    fn apply(&mut self, q: Id, x: Id) -> Result<()> {
        self.apply_loaded(q, &[], x)
    }

    fn not_finite(&self) -> Error {
        let (solves, gamma) = (self.solves, self.gamma);
        Error::new(
            Status::NotFinite,
            format!(
                "the shifted solve gave NaN or infinity at solve {solves}: M - gamma A may be \
                 singular for gamma = {gamma:e}"
            ),
        )
    }
}
