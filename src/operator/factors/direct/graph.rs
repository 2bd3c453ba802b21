//! The pattern of M − γA, widened so that it is symmetric and holds the diagonal.

use super::Stored;
use super::memory::{Budget, bytes, bytes_of, check_count, collected, copied, filled};
use crate::error::Result;
use crate::scalar::Scalar;
use faer::sparse::SymbolicSparseColMatRef;
use std::ops::Range;

/// The starts of the rows, and the columns, which rise strictly in each.
type Rows<'a> = (&'a [u32], &'a [u32]);

pub(super) struct Graph {
    start: Vec<u32>,
    column: Vec<u32>,
    /// For the entry at (i, j), the place of that at (j, i).
    mirror: Vec<u32>,
}

impl Graph {
    pub(super) fn new<T: Scalar>(stored: Stored<T>, budget: Budget) -> Result<Self> {
        Self::from_rows(stored.a.rows(), stored.mass.map(|mass| mass.rows()), budget)
    }

    fn from_rows(a: Rows, mass: Option<Rows>, budget: Budget) -> Result<Self> {
        let mut graph = Self::with_diagonal(a, budget)?;
        if let Some(mass) = mass {
            graph = Self::union(graph.rows(), mass, budget.with(graph.bytes()))?;
        }
        while !graph.find_mirrors(budget)? {
            let budget = budget.with(2 * graph.bytes());
            budget.check(0)?;
            graph = Self::union(graph.rows(), graph.transposed()?.rows(), budget)?;
        }
        Ok(graph)
    }

    fn with_diagonal((start, column): Rows, budget: Budget) -> Result<Self> {
        let n = start.len() - 1;
        budget.check(bytes_of(start) + bytes_of(column))?;
        let has_own =
            |i: usize| column[start[i] as usize..start[i + 1] as usize].contains(&(i as u32));
        if (0..n).all(has_own) {
            check_count::<u32>(column.len() as f64)?;
            return Ok(Self { start: copied(start)?, column: copied(column)?, mirror: Vec::new() });
        }
        let counting = collected(n + 1, 0..=n as u32)?;
        Self::union((start, column), (&counting, &counting), budget.with(bytes_of(&counting)))
    }

    fn union(a: Rows, b: Rows, budget: Budget) -> Result<Self> {
        let n = a.0.len() - 1;
        let mut count = 0;
        (0..n).for_each(|i| merge(a, b, i, |_| count += 1));
        check_count::<u32>(count as f64)?;
        budget.check(bytes::<u32>(n + 1 + count))?;
        let (mut start, mut column) = (filled(0, n + 1)?, filled(0, count)?);
        let mut place = 0;
        for i in 0..n {
            merge(a, b, i, |j| {
                column[place] = j;
                place += 1;
            });
            start[i + 1] = place as u32;
        }
        Ok(Self { start, column, mirror: Vec::new() })
    }

    fn transposed(&self) -> Result<Self> {
        // Each row's count turns into its start, and then into its end.
        let (mut start, mut column) = (filled(0, self.start.len())?, filled(0, self.len())?);
        self.column.iter().for_each(|&j| start[j as usize + 1] += 1);
        let mut count = 0;
        start[1..].iter_mut().for_each(|start| count += std::mem::replace(start, count));
        for i in 0..self.order() {
            for (j, _) in self.row(i) {
                column[start[j + 1] as usize] = i as u32;
                start[j + 1] += 1;
            }
        }
        Ok(Self { start, column, mirror: Vec::new() })
    }

    /// False if an entry has none.
    fn find_mirrors(&mut self, budget: Budget) -> Result<bool> {
        budget.check(2 * self.bytes())?;
        let mut next = copied(&self.start)?;
        let mut mirror = filled(0, self.len())?;
        for i in 0..self.order() {
            for (j, k) in self.row(i) {
                if next[j] == self.start[j + 1] || self.column[next[j] as usize] as usize != i {
                    return Ok(false);
                }
                mirror[k] = next[j];
                next[j] += 1;
            }
        }
        self.mirror = mirror;
        Ok(true)
    }

    fn rows(&self) -> Rows<'_> {
        (&self.start, &self.column)
    }

    pub(super) fn order(&self) -> usize {
        self.start.len() - 1
    }

    /// The number of entries.
    pub(super) fn len(&self) -> usize {
        self.column.len()
    }

    #[inline]
    pub(super) fn places(&self, i: usize) -> Range<usize> {
        self.start[i] as usize..self.start[i + 1] as usize
    }

    /// The column and the place of each entry in row i.
    #[inline]
    pub(super) fn row(&self, i: usize) -> impl Iterator<Item = (usize, usize)> {
        self.column[self.places(i)].iter().map(|&j| j as usize).zip(self.places(i))
    }

    #[inline]
    pub(super) fn mirror(&self, place: usize) -> usize {
        self.mirror[place] as usize
    }

    /// The place of the entry at (i, i).
    #[inline]
    pub(super) fn diagonal(&self, i: usize) -> usize {
        self.start[i] as usize + self.column[self.places(i)].partition_point(|&j| (j as usize) < i)
    }

    pub(super) fn for_faer(&self) -> SymbolicSparseColMatRef<'_, u32> {
        let n = self.order();
        SymbolicSparseColMatRef::new_checked(n, n, &self.start, None, &self.column)
    }

    pub(super) fn bytes(&self) -> u64 {
        bytes_of(&self.start) + bytes_of(&self.column) + bytes_of(&self.mirror)
    }
}

/// Visits the columns that row i has in either pattern, in rising order.
fn merge(a: Rows, b: Rows, i: usize, mut visit: impl FnMut(u32)) {
    let [a, mut b] =
        [a, b].map(|(start, column)| &column[start[i] as usize..start[i + 1] as usize]);
    for &j in a {
        while let Some((&other, rest)) = b.split_first().filter(|(other, _)| **other <= j) {
            if other < j {
                visit(other);
            }
            b = rest;
        }
        visit(j);
    }
    b.iter().copied().for_each(visit);
}
