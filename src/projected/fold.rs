//! V φⱼ(τH) e₁ for a tridiagonal H of any length, with only a block of V in memory.
//!
//! With φⱼ(x) ≈ Σ weight/(z − x), all that later blocks need of the earlier ones is one vector for
//! each pole, its tail V (z − τH)⁻¹ eₖ. A new block changes the sum, and each tail, by a
//! combination of its own vectors and the old tails. Functions for several indices or times share
//! the poles, and so the tails.

use super::resolvent::{Block, Resolvent, accumulate, mirrored};
use super::sweep::Sweep;
use super::{Chain, Hessenberg, Rational};
use crate::scalar::{Scalar, norm};
use num_complex::Complex64;

/// The factors of one combination.
pub(crate) struct Row<T> {
    pub tails: Vec<T>,
    pub block: Vec<T>,
}

/// How one block is folded in.
pub(crate) struct Update<T> {
    /// The new tails. For a real H a pole has two: a real and an imaginary part.
    pub tails: Vec<Row<T>>,
    /// What to add to each function's sum.
    pub sums: Vec<Row<T>>,
}

pub(crate) struct Fold {
    span: f64,
    pub rational: Rational,
    resolvent: Resolvent,
}

impl Fold {
    pub(crate) fn new<T: Scalar>(span: f64, rational: Rational) -> Self {
        let resolvent = Resolvent::new(span, rational.edge, mirrored::<T>(&rational.poles));
        Self { span, rational, resolvent }
    }

    /// The update for the columns that H has gained since the last one.
    pub(crate) fn update<T: Scalar>(&mut self, h: &Hessenberg<T>) -> Update<T> {
        let (len, degree) = (h.order() - self.resolvent.columns, self.rational.degree());
        let block = Block::new(&mut self.resolvent, h);
        let zeros = || Row { tails: vec![T::ZERO; degree], block: vec![T::ZERO; len] };
        // Adds weight · x for one pole, where x[0] multiplies its old tail.
        let add = |row: &mut Row<T>, pole: usize, weight: Complex64, x: &[Complex64]| {
            accumulate(&mut row.block, weight, &x[1..]);
            let parts = &[x[0], x[0] * Complex64::I][..2 / T::PARTS];
            accumulate(&mut row.tails[pole * parts.len()..], weight, parts);
        };
        let sums = self.rational.functions.iter().map(|_| zeros()).collect();
        let mut update = Update { tails: Vec::new(), sums };
        let real_parts = [Complex64::new(0.5, 0.0), Complex64::new(0.0, -0.5)];
        for pole in 0..self.resolvent.latest.len() {
            let x = block.solve(pole, true);
            for &part in if T::IS_COMPLEX { &[Complex64::ONE][..] } else { &real_parts } {
                let mut row = zeros();
                add(&mut row, pole, part, &x);
                update.tails.push(row);
            }
            let x = block.solve(pole, false);
            for (row, (_, weights)) in update.sums.iter_mut().zip(&self.rational.functions) {
                add(row, pole, mirrored::<T>(weights).nth(pole).unwrap_or_default(), &x);
            }
        }
        update
    }

    /// For each function, the 2-norm of the error in the small vector that has stood for
    /// timeʲ φⱼ(time · τH) e₁. `chain` is for the same H and span.
    pub(crate) fn errors<T: Scalar>(&self, h: &Hessenberg<T>, chain: &Chain<T>) -> Vec<f64> {
        let Rational { edge, poles, functions } = &self.rational;
        let mut used = Sweep::new(Resolvent::new(self.span, *edge, mirrored::<T>(poles)), h);
        let phis: Vec<_> = functions.iter().map(|function| function.0).collect();
        let mut rules: Vec<_> =
            phis.chunk_by(|a, b| a.index == b.index).map(|group| chain.rule(group)).collect();
        let mut errors = vec![0.0; functions.len()];
        while let Some(rows) = used.step() {
            let mut difference = vec![T::ZERO; rows];
            let mut pending = functions.iter().zip(&mut errors);
            for (exact, exact_weights) in &mut rules {
                exact.step();
                for (exact_weights, ((_, weights), error)) in exact_weights.iter().zip(&mut pending)
                {
                    difference.fill(T::ZERO);
                    used.add(&mut difference, mirrored::<T>(weights));
                    exact.add(&mut difference, mirrored::<T>(exact_weights).map(|weight| -weight));
                    *error = libm::hypot(*error, norm(&difference));
                }
            }
        }
        errors
    }
}
