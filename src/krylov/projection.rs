//! A relation as the small problem sees it: in a basis that is orthonormal, unless it was pinned.

use crate::error::Result;
use crate::kernels::{PerVector, USUAL_DIM};
use crate::projected::{Cholesky, SmallProblem};
use crate::scalar::Scalar;
use crate::vectors::Id;

pub(crate) struct Projection<T> {
    pub small: SmallProblem<T>,
    /// The coordinates of the vector that the latest restart left, or of the first.
    pub input: Vec<T>,
    /// The vectors in memory, W = [V, q], and the R for which the basis is W R⁻¹. It has no columns
    /// if they are the basis.
    vectors: Vec<Id>,
    factor: Cholesky<T>,
}

/// The jth column of R⁻¹. Its norm is the factor by which that vector of the basis cancels.
pub(super) fn coordinates<T: Scalar>(factor: &Cholesky<T>, j: usize) -> PerVector<T> {
    let mut column = PerVector::from_elem(T::ZERO, j + 1);
    column[j] = T::ONE;
    factor.solve(&mut column);
    column
}

impl<T: Scalar> Default for Projection<T> {
    fn default() -> Self {
        let (small, vectors) = (SmallProblem::default(), Vec::with_capacity(USUAL_DIM));
        Self { small, input: vec![T::ONE], vectors, factor: Cholesky::identity(0) }
    }
}

impl<T: Scalar> Projection<T> {
    /// For vectors that are the basis.
    pub(super) fn set_plain(&mut self, small: &SmallProblem<T>, vectors: &[Id]) {
        self.set_common(small, vectors, &[T::ONE]);
        self.small.h.copy_from(&small.h);
        self.factor.truncate(0);
    }

    /// For vectors with the Gram matrix R*R, of which `restart` is the one that a restart left.
    pub(super) fn set_orthonormal(
        &mut self,
        raw: &SmallProblem<T>,
        vectors: &[Id],
        gram: &Cholesky<T>,
        restart: Option<usize>,
    ) -> Result<()> {
        let (k, mut factor) = (raw.h.order(), std::mem::take(&mut self.factor));
        factor.copy_from(gram);
        if factor.order() == k {
            // Arnoldi has made q orthogonal to the rest.
            factor.push_orthogonal(1.0);
        }
        self.set_common(raw, vectors, restart.map_or(&[T::ONE], |j| factor.column(j)));
        let SmallProblem { h, frame, defect, .. } = &mut self.small;
        frame.beta *= factor.column(0)[0].re();
        factor.solve_adjoint(&mut frame.along);
        frame.noise.clear();
        frame.noise.extend((0..k).map(|j| raw.frame.weighted_norm(&coordinates(&factor, j))));
        factor.transform(&raw.h, h)?;
        *defect = (0..k).map(|j| h.defect(j)).fold(0.0, f64::max);
        self.factor = factor;
        Ok(())
    }

    fn set_common(&mut self, small: &SmallProblem<T>, vectors: &[Id], input: &[T]) {
        self.small.copy_all_but_h(small);
        vectors.clone_into(&mut self.vectors);
        input.clone_into(&mut self.input);
    }

    /// Adds the terms of factor · Σ c · basis to a list. c is overwritten.
    pub(crate) fn add_terms(&self, c: &mut [T], factor: f64, terms: &mut Vec<(Id, T)>) {
        if self.factor.order() > 0 {
            self.factor.solve(c);
        }
        terms.extend(self.vectors.iter().zip(c).map(|(&id, c)| (id, c.times(factor))));
    }

    /// The terms of Σ c · basis.
    pub(super) fn terms(&self, c: &[T]) -> Vec<(Id, T)> {
        let mut terms = Vec::new();
        self.add_terms(&mut PerVector::from_slice(c), 1.0, &mut terms);
        terms
    }
}
