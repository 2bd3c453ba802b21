//! Polynomial forcing as a few more rows and columns of A, so that one basis serves all terms.
//!
//! With ξⱼ = ω sʲ/j!, the problem y' = Â y + Σ fⱼ sʲ/j! becomes
//!
//! ```text
//! y' = Â y + Σ fⱼ ξⱼ/ω,   ξⱼ' = ξⱼ₋₁,   ξ₀ = ω,
//! ```
//!
//! which has no forcing (Al-Mohy and Higham, SIAM J. Sci. Comput. 33, 2011). Each vector's ξ is
//! kept here, the same on all ranks.

use super::{Forcing, Operator};
use crate::error::{Error, Result};
use crate::kernels::{Few, PerVector};
use crate::scalar::{Scalar, dot};
use crate::vectors::{Combination, Id, Lacks, Measure, Vectors};

/// The jth term is (j + 1)! times smaller than its fⱼ, and loses that much to rounding.
const MAX_TERMS: usize = 6;

pub(crate) type Tail<T> = [T; MAX_TERMS];

pub(crate) struct Augmented<'a, T> {
    inner: &'a mut dyn Operator<T>,
    order: u64,
    lacks: Lacks,
    /// The new columns of A, with their places.
    columns: Few<(usize, (Id, T))>,
    /// The new entries below the diagonal: Â has 1 there.
    rate: T,
    /// The length of ξ.
    pub terms: usize,
    /// ω. It gives the new columns of Â a norm of at most 1.
    pub weight: f64,
    /// By their [`Id`]. Those beyond the list are zero.
    tails: &'a mut Vec<Tail<T>>,
}

impl<'a, T: Scalar> Augmented<'a, T> {
    /// The new columns of Â have a norm of at most √2, and add no more to its logarithmic norm.
    pub(crate) const COUPLING: f64 = 1.5;

    /// For Â = time · A and the pairs (j, fⱼ), with j rising. `None` if there are too many terms,
    /// or if the new entries are out of range.
    pub(crate) fn new(
        inner: &'a mut dyn Operator<T>,
        time: T,
        forcing: &[(usize, Forcing<T>)],
        tails: &'a mut Vec<Tail<T>>,
    ) -> Option<Self> {
        let terms = forcing.last()?.0 + 1;
        let weight = forcing.iter().fold(0.0, |sum, (_, f)| libm::hypot(sum, f.size));
        let rate = time.reciprocal();
        let column = |(j, f): &(usize, Forcing<T>)| (*j, (f.u, f.term(weight).1 * rate));
        let columns: Few<_> = forcing.iter().map(column).collect();
        let fits = terms <= MAX_TERMS && columns.iter().all(|(_, (_, a))| a.modulus().is_normal());
        let (order, lacks) = (inner.vectors().order() + terms as u64, inner.vectors().lacks());
        tails.clear();
        fits.then_some(Self { inner, order, lacks, columns, rate, terms, weight, tails })
    }

    /// Sets `target` to the start (v, ω, 0, …) divided by its norm, and returns that norm.
    pub(crate) fn start(&mut self, target: Id, v: Id, norm: f64) -> Result<f64> {
        let whole = libm::hypot(norm, self.weight);
        self.assign(target, &[(v, T::from(1.0 / whole))])?;
        self.tail_mut(target)[0] = T::from(self.weight / whole);
        Ok(whole)
    }

    fn tail(&self, id: Id) -> Tail<T> {
        self.tails.get(id.0).copied().unwrap_or([T::ZERO; MAX_TERMS])
    }

    fn tail_mut(&mut self, id: Id) -> &mut Tail<T> {
        self.tails.resize(self.tails.len().max(id.0 + 1), [T::ZERO; MAX_TERMS]);
        &mut self.tails[id.0]
    }

    fn sum(&self, terms: &[(Id, T)]) -> Tail<T> {
        terms.iter().fold([T::ZERO; MAX_TERMS], |sum, &(id, factor)| {
            let tail = self.tail(id);
            std::array::from_fn(|j| sum[j] + factor * tail[j])
        })
    }
}

impl<T: Scalar> Operator<T> for Augmented<'_, T> {
    fn vectors(&mut self) -> &mut dyn Vectors<T> {
        self
    }

    fn products(&self) -> u64 {
        self.inner.products()
    }

    fn apply(&mut self, q: Id, x: Id) -> Result<()> {
        let (tail, mut shifted) = (self.tail(q), [T::ZERO; MAX_TERMS]);
        (1..self.terms).for_each(|j| shifted[j] = self.rate * tail[j - 1]);
        *self.tail_mut(x) = shifted;
        self.inner.apply(q, x)?;
        let columns = self.columns.iter().map(|&(j, (u, factor))| (u, factor * tail[j]));
        self.inner.vectors().assign(x, &columns.chain([(x, T::ONE)]).collect::<PerVector<_>>())
    }

    fn not_finite(&self) -> Error {
        self.inner.not_finite()
    }
}

impl<T: Scalar> Vectors<T> for Augmented<'_, T> {
    fn order(&self) -> u64 {
        self.order
    }

    fn lacks(&self) -> Lacks {
        self.lacks
    }

    fn slot(&mut self, index: usize) -> Result<Id> {
        self.inner.vectors().slot(index)
    }

    fn inner_products(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<()> {
        self.inner.vectors().inner_products(what, sums)?;
        let (x, q) = (self.tail(what.x).map(|a| a.times(what.scale)), self.tail(what.q));
        sums[0] += dot(&x, &x);
        for (pair, &b) in sums[1..].chunks_mut(2).zip(what.window) {
            let b = self.tail(b);
            (pair[0], pair[1]) = (pair[0] + dot(&b, &x), pair[1] + dot(&b, &q));
        }
        Ok(())
    }

    fn square(&mut self, x: Id, scale: f64) -> Result<f64> {
        let tail = self.tail(x).map(|a| a.times(scale));
        Ok(self.inner.vectors().square(x, scale)? + dot(&tail, &tail).re())
    }

    fn gram(&mut self, ids: &[Id], first: usize, sums: &mut Vec<T>) -> Result<()> {
        self.inner.vectors().gram(ids, first, sums)?;
        let pairs = (first..ids.len()).flat_map(|j| (0..=j).map(move |i| (i, j)));
        for (sum, (i, j)) in sums.iter_mut().zip(pairs) {
            *sum += dot(&self.tail(ids[i]), &self.tail(ids[j]));
        }
        Ok(())
    }

    fn foresee(&mut self, ids: &[Id]) {
        self.inner.vectors().foresee(ids);
    }

    fn assign(&mut self, target: Id, terms: &[(Id, T)]) -> Result<()> {
        *self.tail_mut(target) = self.sum(terms);
        self.inner.vectors().assign(target, terms)
    }

    fn combine(&mut self, combinations: &[Combination<T>]) -> Result<()> {
        let tails: Few<_> = combinations.iter().map(|c| (c.target, self.sum(&c.terms))).collect();
        tails.into_iter().for_each(|(id, tail)| *self.tail_mut(id) = tail);
        self.inner.vectors().combine(combinations)
    }

    fn randomise(&mut self, x: Id) -> Result<u64> {
        *self.tail_mut(x) = [T::ZERO; MAX_TERMS];
        self.inner.vectors().randomise(x)
    }

    fn any(&mut self, flag: bool) -> Result<bool> {
        self.inner.vectors().any(flag)
    }
}
