//! The order of elimination, by approximate minimum degree.

use super::cost::Size;
use super::graph::Graph;
use super::memory::{Budget, bytes, bytes_of, check_count, filled, refusal, workspace};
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

/// The upper triangle of the reordered graph, with the diagonal, in compressed columns.
pub(super) struct Triangle {
    start: Vec<u32>,
    row: Vec<u32>,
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

    /// The entries of a column of the reordered graph: the row, and the place of the mirror image,
    /// which the graph's own rows hold.
    #[inline]
    pub(super) fn column(&self, graph: &Graph, j: usize) -> impl Iterator<Item = (usize, usize)> {
        graph.row(self.unknown[j] as usize).map(|(i, k)| (self.step[i] as usize, k))
    }

    pub(super) fn upper_triangle(&self, graph: &Graph) -> Result<Triangle> {
        let n = graph.order();
        let (mut start, mut row) = (filled(0, n + 1)?, filled(0, Triangle::len(graph))?);
        let mut place = 0;
        for j in 0..n {
            for (i, _) in self.column(graph, j).filter(|&(i, _)| i <= j) {
                row[place] = i as u32;
                place += 1;
            }
            start[j + 1] = place as u32;
        }
        Ok(Triangle { start, row })
    }

    pub(super) fn bytes(&self) -> u64 {
        bytes_of(&self.unknown) + bytes_of(&self.step)
    }
}

impl Triangle {
    fn len(graph: &Graph) -> usize {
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
