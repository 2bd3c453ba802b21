//! Combinations that read each other's targets, made one after the other with no vector to spare.
//!
//! It is Gaussian elimination. One combination Y overwrites a vector X that it reads, and the others
//! get X back from Y and Y's other sources. The pivot is the one that has the most of X for its norm,
//! so that the others take on no more of Y's rounding errors than they make themselves.

use crate::error::{Result, try_filled, try_with_capacity};
use crate::scalar::{Scalar, norm};
use std::collections::BTreeMap;

const PURPOSE: &str = "a change of basis";

/// The vector in a place becomes Σ factor · (the vector in a place).
pub(super) type Sum<T> = (usize, Vec<(usize, T)>);

struct Row<'m, T> {
    /// Its index among the sums.
    index: usize,
    /// The factor for each place.
    factors: &'m mut [T],
    norm: f64,
}

/// For each sum, one after the other, the factor of each of the `vectors`.
pub(super) fn matrix<'t, K: Copy + Ord + 't, T: Scalar>(
    vectors: &[K],
    sums: impl ExactSizeIterator<Item = &'t [(K, T)]>,
) -> Result<Vec<T>> {
    let rows: BTreeMap<_, _> = vectors.iter().copied().zip(0..).collect();
    let mut factors = try_filled(T::ZERO, vectors.len() * sums.len(), PURPOSE)?;
    for (column, terms) in factors.chunks_mut(vectors.len().max(1)).zip(sums) {
        terms.iter().for_each(|(vector, factor)| column[rows[vector]] += *factor);
    }
    Ok(factors)
}

/// The steps that make all `sums`, each with the index of the sum that it makes. Every target gets
/// one of the sums, but maybe another's.
pub(super) fn order<T: Scalar>(sums: &[Sum<T>]) -> Result<Vec<(usize, Sum<T>)>> {
    let sources = sums.iter().flat_map(|sum| sum.1.iter().map(|term| term.0));
    let mut places: Vec<_> = sources.chain(sums.iter().map(|sum| sum.0)).collect();
    places.sort_unstable();
    places.dedup();
    let column = |place: usize| places.partition_point(|&other| other < place);
    let mut rows = try_with_capacity(sums.len(), PURPOSE)?;
    let mut all = matrix(&places, sums.iter().map(|sum| &sum.1[..]))?;
    for (index, factors) in all.chunks_mut(places.len().max(1)).enumerate() {
        rows.push(Row { index, norm: norm(factors).max(f64::MIN_POSITIVE), factors });
    }

    let (mut free, mut steps) = (Vec::from_iter(sums.iter().map(|sum| column(sum.0))), Vec::new());
    while !rows.is_empty() {
        // A vector with one reader needs no elimination.
        let readers = |p: usize| rows.iter().filter(|row| row.factors[p] != T::ZERO).count();
        let p = free.remove((0..free.len()).min_by_key(|&i| readers(free[i])).unwrap_or(0));
        let share = |row: &Row<T>| row.factors[p].modulus() / row.norm;
        let best =
            (0..rows.len()).rev().max_by(|&i, &j| share(&rows[i]).total_cmp(&share(&rows[j])));
        let pivot = rows.remove(best.unwrap_or(0));
        // A share that underflows is nothing beside the rest of its row.
        let is_read = share(&pivot).is_normal() && pivot.factors[p].modulus().is_normal();
        for row in &mut rows {
            let ratio =
                if is_read { row.factors[p] * pivot.factors[p].reciprocal() } else { T::ZERO };
            if ratio != T::ZERO {
                row.factors.iter_mut().zip(&*pivot.factors).for_each(|(a, &b)| *a -= ratio * b);
            }
            row.factors[p] = ratio;
        }
        let terms = places
            .iter()
            .copied()
            .zip(pivot.factors.iter().copied())
            .filter(|term| term.1 != T::ZERO);
        steps.push((pivot.index, (places[p], terms.collect())));
    }
    Ok(steps)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest error, relative to the norm of its row, in making `rows` of the unit vectors in place.
    fn error(rows: &[Vec<f64>]) -> f64 {
        let n = rows[0].len();
        let unit = |j| (0..n).map(|i| f64::from(i == j)).collect::<Vec<_>>();
        let mut vectors: Vec<_> = (0..n).map(unit).collect();
        let terms = |row: &Vec<f64>| row.iter().copied().enumerate().collect();
        let sums: Vec<_> = rows.iter().map(terms).enumerate().collect();
        let steps = order(&sums).unwrap();
        for (_, (target, terms)) in &steps {
            let entry = |i: usize| terms.iter().map(|&(place, a)| a * vectors[place][i]).sum();
            vectors[*target] = (0..n).map(entry).collect();
        }
        assert_eq!(steps.len(), rows.len());
        let misses = steps.iter().map(|(index, (target, _))| {
            let miss: Vec<_> =
                rows[*index].iter().zip(&vectors[*target]).map(|(a, b)| a - b).collect();
            norm(&miss) / norm(&rows[*index]).max(f64::MIN_POSITIVE)
        });
        misses.fold(0.0, f64::max)
    }

    #[test]
    fn a_swap_and_a_rotation_are_exact_to_rounding() {
        assert_eq!(error(&[vec![0.0, 1.0], vec![1.0, 0.0]]), 0.0);
        assert!(error(&[vec![1e-17, -1.0, 0.5], vec![1.0, 1e-17, 0.25]]) < 1e-15);
        assert_eq!(error(&[vec![0.0, 0.0], vec![0.0, 2.0]]), 0.0);
    }

    #[test]
    fn nearly_dependent_rows_of_very_different_size_keep_their_digits() {
        let entry = |i: i32, j: i32| 10f64.powi(20 * (i % 5) - 40) / f64::from(1 + i + j);
        let rows: Vec<Vec<_>> = (0..14).map(|i| (0..30).map(|j| entry(i, j)).collect()).collect();
        assert!(error(&rows) < 2e-15, "{}", error(&rows));
    }
}
