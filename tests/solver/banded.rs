//! A caller's direct solver for M − γA: elimination in a band, with pivoting.

use crate::model::Kind;
use phirt_problems::{Csr, Entry};
use std::cell::RefCell;

struct Factors<T> {
    /// Each row's entries from `width` left of the diagonal to twice that right of it.
    rows: Vec<Vec<T>>,
    /// For each column, the pivot's row and the multipliers.
    steps: Vec<(usize, Vec<T>)>,
    width: usize,
}

impl<T: Kind + Entry> Factors<T> {
    fn new(a: &Csr<T>, mass: Option<&Csr<T>>, gamma: f64) -> Self {
        let n = a.order();
        let identity = (0..n).filter(|_| mass.is_none()).map(|i| (i, i, T::from(1.0)));
        let shifted = a.triplets().map(|(i, j, a)| (i, j, a * T::from(-gamma)));
        let entries: Vec<_> =
            shifted.chain(identity).chain(mass.into_iter().flat_map(Csr::triplets)).collect();
        let width = entries.iter().map(|&(i, j, _)| i.abs_diff(j)).max().unwrap_or(0);
        let mut rows = vec![vec![T::default(); 3 * width + 1]; n];
        entries.into_iter().for_each(|(i, j, a)| rows[i][j + width - i] += a);
        let mut steps = Vec::new();
        for j in 0..n {
            let (own, below) = rows[j..n.min(j + width + 1)].split_first_mut().unwrap();
            let own = &mut own[width..];
            let size = |a: T| a.lift().l1_norm();
            let candidates =
                below.iter().enumerate().map(|(k, row)| (k + 1, size(row[width - k - 1])));
            let (pivot, _) =
                candidates.fold((0, 2.0 * size(own[0])), |a, b| if b.1 > a.1 { b } else { a });
            if pivot > 0 {
                own.swap_with_slice(&mut below[pivot - 1][width - pivot..][..=2 * width]);
            }
            let own = &own[..own.iter().rposition(|&a| a != T::default()).map_or(1, |k| k + 1)];
            let eliminate = |(k, row): (usize, &mut Vec<T>)| {
                let row = &mut row[width - k - 1..];
                let factor = quotient(row[0], own[0]);
                row.iter_mut().zip(own).for_each(|(a, &b)| *a -= factor * b);
                factor
            };
            steps.push((j + pivot, below.iter_mut().enumerate().map(eliminate).collect()));
        }
        Self { rows, steps, width }
    }

    fn solve(&self, x: &mut [T]) {
        for (j, (pivot, factors)) in self.steps.iter().enumerate() {
            x.swap(j, *pivot);
            let own = x[j];
            x[j + 1..].iter_mut().zip(factors).for_each(|(x, &factor)| *x -= factor * own);
        }
        for (j, row) in self.rows.iter().enumerate().rev() {
            let known: T =
                row[self.width + 1..].iter().zip(&x[j + 1..]).map(|(&a, &x)| a * x).sum();
            x[j] = quotient(x[j] - known, row[self.width]);
        }
    }
}

/// Without the square of the divisor, which may overflow.
fn quotient<T: Kind>(a: T, b: T) -> T {
    let size = b.lift().l1_norm();
    T::cast(a.lift() / size / (b.lift() / size))
}

/// The shifted solve. It notes in `shifts` each γ that it factors for.
pub fn direct<'a, T: Kind + Entry>(
    a: &'a Csr<T>,
    mass: Option<&'a Csr<T>>,
    shifts: &'a RefCell<Vec<f64>>,
) -> impl FnMut(f64, &[T], &mut [T]) -> Result<(), i32> + 'a {
    let mut kept: Option<(f64, Factors<T>)> = None;
    move |gamma, b, x| {
        kept.take_if(|kept| kept.0 != gamma);
        let (_, factors) = kept.get_or_insert_with(|| {
            shifts.borrow_mut().push(gamma);
            (gamma, Factors::new(a, mass, gamma))
        });
        x.copy_from_slice(b);
        factors.solve(x);
        Ok(())
    }
}
