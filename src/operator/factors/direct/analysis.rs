//! Where a triangular factor has entries: in panels, which are runs of columns with one pattern.

use super::graph::Graph;
use super::memory::{Budget, bytes, check_count, filled, refusal, workspace};
use super::ordering::{Ordering, Triangle};
use crate::error::Result;
use crate::kernels::Panel;
use faer::dyn_stack::{MemStack, StackReq};
use faer::sparse::linalg::SymbolicSupernodalParams;
use faer::sparse::linalg::cholesky::{simplicial, supernodal};

/// Wider panels repay their zeros from this many multiplications for each entry of the factor.
const SUPERNODAL: f64 = 3.0;
/// Panels merge up to each width if the share of zeros stays below that beside it. faer's own
/// figures allow more, which suits one solve to a factorisation, but every solve reads the zeros.
const MERGING: [(usize, f64); 4] = [(4, 0.5), (16, 0.25), (48, 0.1), (usize::MAX, 0.05)];

pub(super) enum Structure {
    /// Each column is a panel.
    Simplicial(simplicial::SymbolicSimplicialCholesky<u32>),
    Supernodal(supernodal::SymbolicSupernodalCholesky<u32>),
}

pub(super) struct Analysis {
    pub structure: Structure,
    /// The largest height of a panel, and the largest width.
    pub tallest: usize,
    pub widest: usize,
    bytes: u64,
}

impl Analysis {
    pub(super) fn new(graph: &Graph, ordering: &Ordering, budget: Budget) -> Result<Self> {
        let (n, size) = (graph.order(), ordering.size);
        check_count::<f64>(size.fill)?;
        // The rows of a simplicial factor, or three lists of a supernodal one's, which are far
        // shorter. faer's other arrays have at most n entries.
        let peak = Triangle::bytes(graph) + bytes::<u32>(size.fill as usize + 16 * (n + 1));
        budget.check(peak)?;
        let upper = ordering.upper_triangle(graph)?;
        let upper = upper.for_faer();
        let mut memory = workspace(StackReq::any_of(&[
            simplicial::prefactorize_symbolic_cholesky_scratch::<u32>(n, graph.len()),
            simplicial::factorize_simplicial_symbolic_cholesky_scratch::<u32>(n),
            supernodal::factorize_supernodal_symbolic_cholesky_scratch::<u32>(n),
        ]))?;
        let stack = MemStack::new(&mut memory);
        let (mut parents, mut counts) = (filled(0, n)?, filled(0, n)?);
        let tree =
            simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, upper, stack);
        let structure = if size.products > SUPERNODAL * size.fill {
            let merging = SymbolicSupernodalParams { relax: Some(&MERGING) };
            supernodal::factorize_supernodal_symbolic_cholesky(upper, tree, &counts, stack, merging)
                .map(Structure::Supernodal)
        } else {
            simplicial::factorize_simplicial_symbolic_cholesky(upper, tree, &counts, stack)
                .map(Structure::Simplicial)
        };
        let structure = structure.map_err(|_| refusal(peak + bytes::<f64>(size.fill as usize)))?;
        let indices = match &structure {
            Structure::Simplicial(own) => own.row_idx().len() + 2 * n + 1,
            Structure::Supernodal(own) => 2 * own.row_idx().len() + 5 * (own.n_supernodes() + 1),
        };
        let mut analysis = Self { structure, tallest: 0, widest: 0, bytes: bytes::<u32>(indices) };
        (analysis.tallest, analysis.widest) = (analysis.panels())
            .fold((0, 0), |(height, width), own| (own.height().max(height), own.width.max(width)));
        Ok(analysis)
    }

    pub(super) fn order(&self) -> usize {
        match &self.structure {
            Structure::Simplicial(own) => own.nrows(),
            Structure::Supernodal(own) => own.nrows(),
        }
    }

    /// The number of values in a factor.
    pub(super) fn len(&self) -> usize {
        match &self.structure {
            Structure::Simplicial(own) => own.len_val(),
            Structure::Supernodal(own) => own.len_val(),
        }
    }

    #[inline(always)]
    pub(super) fn panels(&self) -> impl DoubleEndedIterator<Item = Panel<'_>> {
        let count = match &self.structure {
            Structure::Simplicial(own) => own.nrows(),
            Structure::Supernodal(own) => own.n_supernodes(),
        };
        (0..count).map(|index| self.panel(index))
    }

    #[inline(always)]
    pub(super) fn panel(&self, index: usize) -> Panel<'_> {
        match &self.structure {
            Structure::Simplicial(own) => {
                let [offset, end] = [index, index + 1].map(|j| own.col_ptr()[j] as usize);
                Panel { first: index, width: 1, below: &own.row_idx()[offset + 1..end], offset }
            }
            Structure::Supernodal(own) => {
                let first = own.supernode_begin()[index] as usize;
                let width = own.supernode_end()[index] as usize - first;
                let offset = own.col_ptr_for_val()[index] as usize;
                Panel { first, width, below: own.supernode(index).pattern(), offset }
            }
        }
    }

    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }
}
