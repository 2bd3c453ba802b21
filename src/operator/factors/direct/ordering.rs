//! The order of elimination, by approximate minimum degree.

use super::cost::Size;
use super::graph::Graph;
use super::memory::{Budget, bytes, bytes_of, check_count, collected, filled, refusal, workspace};
use crate::error::Result;
use faer::dyn_stack::MemStack;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

pub(super) struct Ordering {
    /// The unknown that each step eliminates, and the step of each unknown.
    pub unknown: Vec<u32>,
    pub step: Vec<u32>,
    /// A close upper bound.
    pub size: Size,
}

/// One triangle of the reordered graph, with the diagonal, in compressed columns.
pub(super) struct Triangle {
    start: Vec<u32>,
    row: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Ordering {
    pub(super) fn new(graph: &Graph, budget: Budget) -> Result<Self> {
        let n = graph.order();
        let request = amd::order_scratch::<u32>(n, graph.len().div_ceil(2));
        let peak = request.size_bytes() as u64 + bytes::<u32>(2 * n);
        check_count::<u32>((request.size_bytes() / size_of::<u32>()) as f64)?;
        budget.check(peak)?;
        let (mut unknown, mut step) = (filled(0, n)?, filled(0, n)?);
        let (pattern, mut memory) = (graph.for_faer(), workspace(request)?);
        let stack = MemStack::new(&mut memory);
        let counts = amd::order(&mut unknown, &mut step, pattern, Default::default(), stack)
            .map_err(|_| refusal(peak))?;
        let size = Size { fill: counts.n_div + n as f64, products: counts.n_mult_subs_ldl };
        Ok(Self { unknown, step, size })
    }

    /// The entries of one column of a triangle: the row, and the place in the graph of the mirror
    /// image, which the graph's rows hold.
    #[inline]
    pub(super) fn column(
        &self,
        graph: &Graph,
        side: Side,
        column: usize,
    ) -> impl Iterator<Item = (usize, usize)> {
        let entries = graph.row(self.unknown[column] as usize);
        entries.map(|(j, k)| (self.step[j] as usize, k)).filter(move |&(row, _)| match side {
            Side::Lower => row >= column,
            Side::Upper => row <= column,
        })
    }

    pub(super) fn triangle(&self, graph: &Graph, side: Side) -> Result<Triangle> {
        let n = graph.order();
        let mut start = filled(0, n + 1)?;
        let rows = (0..n).flat_map(|j| self.column(graph, side, j).map(move |(i, _)| (i, j)));
        let mut count = 0;
        let rows = rows.map(|(i, j)| {
            count += 1;
            start[j + 1] = count;
            i as u32
        });
        let row = collected(Triangle::len(graph), rows)?;
        Ok(Triangle { start, row })
    }

    pub(super) fn bytes(&self) -> u64 {
        bytes_of(&self.unknown) + bytes_of(&self.step)
    }
}

impl Triangle {
    pub(super) fn len(graph: &Graph) -> usize {
        (graph.len() + graph.order()) / 2
    }

    pub(super) fn bytes(graph: &Graph) -> u64 {
        bytes::<u32>(Self::len(graph) + graph.order() + 1)
    }

    pub(super) fn for_faer(&self) -> SymbolicSparseColMatRef<'_, u32> {
        let n = self.start.len() - 1;
        SymbolicSparseColMatRef::new_unsorted_checked(n, n, &self.start, None, &self.row)
    }
}
