//! Sparse factors through faer, and what is kept of them from call to call.
//!
//! | Factors | Tried when | In |
//! |---|---|---|
//! | Cholesky's | A is Hermitian, or becomes so by a diagonal scaling | `elimination` |
//! | LU with diagonal pivots, on the same analysis | Those do not apply, or fail | `elimination` |
//! | LU with partial pivoting | A trial solve shows that diagonal pivots were unstable | `pivoted` |
//!
//! faer gives the orderings, the analysis, the dense products and the LU with pivoting. The loop over
//! the panels is ours: faer's spends most of its time on the many narrow panels of a plane mesh, has
//! no LU that keeps to the diagonal, and allocates where it can neither be limited nor fail.
//!
//! `Scalar` does not imply faer's traits, so faer's numerical routines are called from functions
//! that are not generic. That also compiles them once, and not in every crate that uses this one.

mod analysis;
mod cost;
pub(super) mod decision;
mod elimination;
mod graph;
mod levels;
mod memory;
mod numeric;
mod ordering;
mod pencil;
mod pivoted;
mod product;
mod survey;
mod symmetry;
#[cfg(test)]
mod tests;
mod trial;

use super::stored::{Factored, Stored};
use crate::error::Result;
use crate::scalar::Scalar;
use analysis::Analysis;
use graph::Graph;
use memory::{Budget, bytes_of};
use numeric::Numeric;
use pencil::Pencil;
use symmetry::Symmetry;

/// The factors of M − γA for one γ, and all that has been learnt on the way to them.
pub(crate) struct Factors<T> {
    // What depends on the patterns alone.
    graph: Option<Graph>,
    levels: Option<levels::Levels>,
    ordering: Option<ordering::Ordering>,
    analysis: Option<Analysis>,
    columns: Option<pivoted::Columns>,
    // What depends on the values too.
    symmetry: Option<Symmetry>,
    survey: Option<survey::Survey<T>>,
    /// The latest γ, and what came of it.
    outcome: Option<(f64, Factored)>,
    numeric: Option<Numeric<T>>,
}

impl<T> Default for Factors<T> {
    fn default() -> Self {
        Self {
            graph: None,
            levels: None,
            ordering: None,
            analysis: None,
            columns: None,
            symmetry: None,
            survey: None,
            outcome: None,
            numeric: None,
        }
    }
}

impl<T: Scalar> Factors<T> {
    /// The values of A or M, or the weights, may have changed. The patterns have not.
    pub(crate) fn outdate(&mut self) {
        (self.symmetry, self.survey, self.outcome, self.numeric) = (None, None, None, None);
    }

    /// Makes the factors those of M − γA, within `limit` bytes. Says whether that took a numerical
    /// factorisation.
    pub(crate) fn prepare(
        &mut self,
        stored: Stored<T>,
        gamma: f64,
        limit: u64,
    ) -> Result<(Factored, bool)> {
        if let Some(factored) = self.outcome_for(gamma) {
            return Ok((factored, false));
        }
        (self.outcome, self.numeric) = (None, None);
        let factored = self.factor(stored, gamma, limit)?;
        self.outcome = Some((gamma, factored));
        Ok((factored, true))
    }

    /// x = (M − γA)⁻¹ b, or NaN if there are no factors. Allocates nothing.
    pub(crate) fn solve(&mut self, b: &[T], x: &mut [T]) {
        match (&mut self.numeric, &self.ordering, &self.analysis) {
            (Some(numeric), Some(ordering), Some(analysis)) => {
                numeric.solve(ordering, analysis, b, x);
            }
            _ => x.fill(T::from(f64::NAN)),
        }
    }

    /// The bytes held now.
    pub(crate) fn bytes(&self) -> u64 {
        let parts = [
            self.graph.as_ref().map(Graph::bytes),
            self.ordering.as_ref().map(ordering::Ordering::bytes),
            self.analysis.as_ref().map(Analysis::bytes),
            self.columns.as_ref().map(pivoted::Columns::bytes),
            self.symmetry.as_ref().map(Symmetry::bytes),
            self.numeric.as_ref().map(Numeric::bytes),
        ];
        parts.into_iter().flatten().sum()
    }

    /// What came of this γ, if it is the latest and the values have not changed.
    pub(crate) fn outcome_for(&self, gamma: f64) -> Option<Factored> {
        self.outcome.filter(|outcome| outcome.0 == gamma).map(|outcome| outcome.1)
    }

    fn budget(&self, limit: u64) -> Budget {
        Budget::new(limit, self.bytes())
    }

    fn graph(&mut self, stored: Stored<T>, limit: u64) -> Result<&Graph> {
        let budget = self.budget(limit);
        once(&mut self.graph, || Graph::new(stored, budget))
    }

    fn ordering(&mut self, stored: Stored<T>, limit: u64) -> Result<&ordering::Ordering> {
        self.graph(stored, limit)?;
        let budget = self.budget(limit);
        once(&mut self.ordering, || ordering::Ordering::new(made(&self.graph), budget))
    }

    fn analysis(&mut self, stored: Stored<T>, limit: u64) -> Result<&Analysis> {
        self.ordering(stored, limit)?;
        let budget = self.budget(limit);
        once(&mut self.analysis, || Analysis::new(made(&self.graph), made(&self.ordering), budget))
    }

    /// Reads the values, and finds their symmetry if that is not known.
    fn pencil(&mut self, stored: Stored<T>, limit: u64) -> Result<Pencil<T>> {
        self.graph(stored, limit)?;
        let graph = made(&self.graph);
        self.budget(limit).check(Pencil::peak_bytes(stored, graph))?;
        let pencil = Pencil::new(stored, graph)?;
        once(&mut self.symmetry, || Symmetry::new(stored, graph, &pencil.a))?;
        Ok(pencil)
    }

    fn factor(&mut self, stored: Stored<T>, gamma: f64, limit: u64) -> Result<Factored> {
        self.analysis(stored, limit)?;
        let shifted = self.pencil(stored, limit)?.shifted(made(&self.graph), gamma);
        let budget = self.budget(limit).with(bytes_of(&shifted));
        let (graph, ordering) = (made(&self.graph), made(&self.ordering));
        let analysis = made(&self.analysis);
        let judge = |numeric: &mut Numeric<T>| {
            trial::judge(graph, &shifted, |b, x| numeric.solve(ordering, analysis, b, x))
        };

        let mut factored = Factored::General;
        if let Symmetry::Hermitian { scales, spread } = made(&self.symmetry) {
            let scales = scales.as_deref();
            budget.check(Numeric::<T>::peak_bytes(analysis, true))?;
            if let Some(lower) = elimination::cholesky(graph, ordering, analysis, &shifted, scales)?
            {
                let is_suspect = trial::has_cancelled(graph, ordering, analysis, &shifted, &lower);
                let mut numeric = Numeric::cholesky(analysis, lower, scales)?;
                if is_suspect && judge(&mut numeric)?.is_singular {
                    return Ok(Factored::Singular);
                }
                self.numeric = Some(numeric);
                return Ok(Factored::Definite { spread: *spread });
            }
            factored = Factored::Indefinite;
        }

        budget.check(Numeric::<T>::peak_bytes(analysis, false))?;
        let mut stable = None;
        if let Some(factors) = elimination::lu(graph, ordering, analysis, &shifted)? {
            let mut numeric = Numeric::lu(analysis, factors)?;
            let outcome = judge(&mut numeric)?;
            stable = outcome.is_stable.then_some((numeric, outcome));
        }
        if stable.is_none() {
            let before = self.columns.as_ref().map_or(0, pivoted::Columns::bytes);
            let columns = once(&mut self.columns, || pivoted::Columns::new(graph, budget))?;
            let budget = budget.with(columns.bytes() - before);
            if let Some(pivoted) = pivoted::Pivoted::new(graph, columns, &shifted, budget)? {
                let mut numeric = Numeric::Pivoted(Box::new(pivoted));
                let outcome = judge(&mut numeric)?;
                stable = Some((numeric, outcome));
            }
        }
        self.numeric = stable.filter(|(_, outcome)| !outcome.is_singular).map(|own| own.0);
        Ok(if self.numeric.is_some() { factored } else { Factored::Singular })
    }
}

fn once<V>(slot: &mut Option<V>, make: impl FnOnce() -> Result<V>) -> Result<&V> {
    match slot {
        Some(value) => Ok(value),
        None => Ok(slot.insert(make()?)),
    }
}

fn made<V>(slot: &Option<V>) -> &V {
    slot.as_ref().expect("each stage is made before those that use it")
}
