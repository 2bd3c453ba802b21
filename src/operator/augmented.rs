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
use crate::scalar::{Scalar, dot, taylor_term};
use crate::vectors::{Combination, Id, Lacks, Measure, Vectors};

/// The jth term adds (j + 1)! times less to w than its fⱼ to ω. The norm of w is found by
/// subtracting squares, so ω may be only so many times larger: five of the eight digits that gives.
const MOST_EXCESS: f64 = 1e5;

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
    /// A ξ of zeros, and then that of each [`Id`] in order. Those beyond the list are zero too.
    tails: &'a mut Vec<T>,
}

impl<'a, T: Scalar> Augmented<'a, T> {
    /// The new columns of Â have a norm of at most √2, and add no more to its logarithmic norm.
    pub(crate) const COUPLING: f64 = 1.5;

    /// For Â = time · A and the pairs (j, fⱼ), with j rising. `None` if the new entries are out of
    /// range, or if ξ would drown w.
    pub(crate) fn new(
        inner: &'a mut dyn Operator<T>,
        time: T,
        forcing: &[(usize, Forcing<T>)],
        tails: &'a mut Vec<T>,
    ) -> Option<Self> {
        let terms = forcing.last()?.0 + 1;
        let weight = forcing.iter().fold(0.0, |sum, (_, f)| libm::hypot(sum, f.size));
        let rate = time.reciprocal();
        let column = |(j, f): &(usize, Forcing<T>)| (*j, (f.u, f.term(weight).1 * rate));
        let columns: Few<_> = forcing.iter().map(column).collect();
        let effect: f64 = forcing.iter().map(|(j, f)| f.size * taylor_term(1.0, j + 1)).sum();
        let fits = weight / MOST_EXCESS <= effect
            && columns.iter().all(|(_, (_, a))| a.modulus().is_normal());
        let (order, lacks) = (inner.vectors().order() + terms as u64, inner.vectors().lacks());
        tails.clear();
        tails.resize(terms, T::ZERO);
        fits.then_some(Self { inner, order, lacks, columns, rate, terms, weight, tails })
    }

    /// Sets `target` to the start (v, ω, 0, …) divided by its norm, and returns that norm.
    pub(crate) fn start(&mut self, target: Id, v: Id, norm: f64) -> Result<f64> {
        let whole = libm::hypot(norm, self.weight);
        self.assign(target, &[(v, T::from(1.0 / whole))])?;
        self.tail_mut(target)[0] = T::from(self.weight / whole);
        Ok(whole)
    }

    fn tail(&self, id: Id) -> &[T] {
        let start = id.0.saturating_add(1).saturating_mul(self.terms);
        &self.tails[if start < self.tails.len() { start } else { 0 }..][..self.terms]
    }

    fn tail_mut(&mut self, id: Id) -> &mut [T] {
        let end = (id.0 + 2) * self.terms;
        self.tails.resize(self.tails.len().max(end), T::ZERO);
        &mut self.tails[end - self.terms..end]
    }

    fn sum(&self, terms: &[(Id, T)]) -> Few<T> {
        let mut sum = Few::from_elem(T::ZERO, self.terms);
        for &(id, factor) in terms {
            sum.iter_mut().zip(self.tail(id)).for_each(|(sum, &entry)| *sum += factor * entry);
        }
        sum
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
        let (tail, rate) = (Few::from_slice(self.tail(q)), self.rate);
        let shifted = [T::ZERO].into_iter().chain(tail.iter().map(|&entry| rate * entry));
        self.tail_mut(x).iter_mut().zip(shifted).for_each(|(entry, new)| *entry = new);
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
        let (x, q) = (self.sum(&[(what.x, T::from(what.scale))]), self.tail(what.q));
        sums[0] += dot(&x, &x);
        for (pair, &b) in sums[1..].chunks_mut(2).zip(what.window) {
            let b = self.tail(b);
            (pair[0], pair[1]) = (pair[0] + dot(b, &x), pair[1] + dot(b, q));
        }
        Ok(())
    }

    fn square(&mut self, x: Id, scale: f64) -> Result<f64> {
        let tail = self.sum(&[(x, T::from(scale))]);
        Ok(self.inner.vectors().square(x, scale)? + dot(&tail, &tail).re())
    }

    fn gram(&mut self, ids: &[Id], first: usize, sums: &mut Vec<T>) -> Result<()> {
        self.inner.vectors().gram(ids, first, sums)?;
        let pairs = (first..ids.len()).flat_map(|j| (0..=j).map(move |i| (i, j)));
        for (sum, (i, j)) in sums.iter_mut().zip(pairs) {
            *sum += dot(self.tail(ids[i]), self.tail(ids[j]));
        }
        Ok(())
    }

    fn foresee(&mut self, ids: &[Id]) {
        self.inner.vectors().foresee(ids);
    }

    fn assign(&mut self, target: Id, terms: &[(Id, T)]) -> Result<()> {
        let tail = self.sum(terms);
        self.tail_mut(target).copy_from_slice(&tail);
        self.inner.vectors().assign(target, terms)
    }

    fn combine(&mut self, combinations: &[Combination<T>]) -> Result<()> {
        let tails: Few<_> = combinations.iter().map(|c| (c.target, self.sum(&c.terms))).collect();
        tails.into_iter().for_each(|(id, tail)| self.tail_mut(id).copy_from_slice(&tail));
        self.inner.vectors().combine(combinations)
    }

    fn randomise(&mut self, x: Id) -> Result<u64> {
        self.tail_mut(x).fill(T::ZERO);
        self.inner.vectors().randomise(x)
    }

    fn any(&mut self, flag: bool) -> Result<bool> {
        self.inner.vectors().any(flag)
    }
}
