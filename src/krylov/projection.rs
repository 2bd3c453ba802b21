//! A relation as the small problem sees it: in a basis that is orthonormal, unless it was pinned.

use crate::error::Result;
use crate::projected::{Cholesky, Frame, SmallProblem};
use crate::scalar::Scalar;
use crate::vectors::Id;

pub(crate) struct Projection<T> {
    pub small: SmallProblem<T>,
    /// The coordinates of the vector that the latest restart left, or of the first.
    pub input: Vec<T>,
    /// The vectors in memory, W = [V, q], and the R for which the basis is W R⁻¹.
    vectors: Vec<Id>,
    factor: Option<Cholesky<T>>,
}

/// The jth column of R⁻¹. Its norm is the factor by which that vector of the basis cancels.
pub(super) fn coordinates<T: Scalar>(factor: &Cholesky<T>, j: usize) -> Vec<T> {
    let mut column = vec![T::ZERO; j + 1];
    column[j] = T::ONE;
    factor.solve(&mut column);
    column
}

impl<T: Scalar> Projection<T> {
    /// For vectors that are the basis.
    pub(super) fn plain(small: &SmallProblem<T>, vectors: &[Id]) -> Self {
        Self { small: small.clone(), input: vec![T::ONE], vectors: vectors.to_vec(), factor: None }
    }

    /// For vectors with the Gram matrix R*R, of which `restart` is the one that a restart left.
    pub(super) fn orthonormal(
        raw: &SmallProblem<T>,
        vectors: &[Id],
        mut factor: Cholesky<T>,
        restart: Option<usize>,
    ) -> Result<Self> {
        let (k, frame) = (raw.h.order(), &raw.frame);
        if factor.order() == k {
            // Arnoldi has made q orthogonal to the rest.
            factor.push_orthogonal(1.0);
        }
        let mut along = frame.along.clone();
        factor.solve_adjoint(&mut along);
        let noise = (0..k).map(|j| frame.weighted_norm(&coordinates(&factor, j))).collect();
        let frame = Frame { beta: frame.beta * factor.column(0)[0].re(), along, noise, ..*frame };
        let h = factor.transform(&raw.h)?;
        let defect = (0..k).map(|j| h.defect(j)).fold(0.0, f64::max);
        Ok(Self {
            small: SmallProblem { h, frame, defect, ..*raw },
            input: restart.map_or(vec![T::ONE], |j| factor.column(j).to_vec()),
            vectors: vectors.to_vec(),
            factor: Some(factor),
        })
    }

    /// The terms of factor · Σ c · basis.
    pub(crate) fn terms(&self, c: &[T], factor: f64) -> Vec<(Id, T)> {
        let mut c = c.to_vec();
        if let Some(factor) = &self.factor {
            factor.solve(&mut c);
        }
        self.vectors.iter().copied().zip(c.into_iter().map(|c| c.times(factor))).collect()
    }
}
