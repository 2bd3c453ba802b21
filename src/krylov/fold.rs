//! The fold, for a short recurrence and a spectrum near the negative real axis.
//!
//! φ is replaced by a rational function, and then all that later blocks need of V is one vector for
//! each pole, its tail. The recurrence goes on as if nothing had happened, and H is kept whole.

use super::basis::Basis;
use super::compression::{Compression, Target, span};
use crate::error::Result;
use crate::projected::{Fold, Rational, Row, SmallProblem};
use crate::scalar::Scalar;
use crate::vectors::{Combination, Id, Vectors};

pub(crate) struct Tails {
    pub fold: Fold,
    vectors: Vec<Id>,
    /// The columns of H that have been folded.
    folded: usize,
}

impl Tails {
    /// `rational` has one function for each of the `targets`.
    pub(crate) fn new<T: Scalar>(targets: &[Target], rational: Rational) -> Self {
        Self { fold: Fold::new::<T>(span(targets), rational), vectors: Vec::new(), folded: 0 }
    }

    /// Folds the columns that the basis has gained.
    pub(crate) fn absorb<T: Scalar>(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        basis: &mut Basis<T>,
        targets: &[Target],
    ) -> Result<Compression<T>> {
        let columns = basis.fold(std::mem::replace(&mut self.folded, basis.dimension()));
        let (old, SmallProblem { h, frame, .. }) = (self.vectors.clone(), &basis.small);
        while self.vectors.len() < self.fold.rational.degree() {
            self.vectors.push(basis.slots.take(vectors)?);
        }
        let update = self.fold.update(h);
        let terms = |row: &Row<T>, factor: f64| {
            let terms = columns.iter().zip(&row.block).chain(old.iter().zip(&row.tails));
            terms.filter(|term| *term.1 != T::ZERO).map(|(&id, a)| (id, a.times(factor))).collect()
        };
        let tail = |(&target, row)| Combination { target, terms: terms(row, 1.0) };
        let addition = |(target, row): (&Target, _)| {
            let power = frame.phi_index(target.integrals) as f64;
            terms(row, frame.beta * libm::pow(span(targets), power))
        };
        let additions = targets.iter().zip(&update.sums).map(addition).collect();
        let remains = self.vectors.iter().zip(&update.tails).map(tail).collect();
        Ok(Compression { additions, remains })
    }
}
