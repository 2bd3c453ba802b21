//! LU with partial pivoting, by faer, for the matrices on which diagonal pivots are unstable.
//!
//! It is faer's simplicial LU. The supernodal one is faster on large meshes, but keeps every update
//! until it ends, and aborts if some of its allocations fail.

use super::graph::Graph;
use super::memory::{
    Budget, bytes, bytes_of, check_count, collected, copied, filled, refusal, workspace,
};
use super::trial;
use crate::error::Result;
use crate::scalar::{Scalar, power_of_two_below};
use bytemuck::{cast_slice, cast_slice_mut};
use faer::dyn_stack::{MemStack, StackReq};
use faer::perm::PermRef;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::lu::simplicial::{
    SimplicialLu, factorize_simplicial_numeric_lu, factorize_simplicial_numeric_lu_scratch,
};
use faer::sparse::linalg::{LuError, colamd, qr};
use faer::traits::ComplexField;
use num_complex::Complex64;

/// An order of the columns that keeps the fill low whichever pivots are chosen.
pub(super) struct Columns {
    unknown: Vec<u32>,
    step: Vec<u32>,
    /// That of the Cholesky factor of B*B, which bounds that of L and that of U.
    fill: usize,
}

impl Columns {
    pub(super) fn new(graph: &Graph, budget: Budget) -> Result<Self> {
        let (n, pattern) = (graph.order(), graph.for_faer());
        let request = StackReq::any_of(&[
            colamd::order_scratch::<u32>(n, n, graph.len()),
            qr::col_etree_scratch::<u32>(n, n),
            qr::postorder_scratch::<u32>(n),
            qr::column_counts_aat_scratch::<u32>(n, n),
        ]);
        let peak = request.size_bytes() as u64 + bytes::<u32>(6 * n);
        budget.check(peak)?;
        let mut memory = workspace(request)?;
        let stack = MemStack::new(&mut memory);
        let list = || filled(0, n);
        let (mut unknown, mut step) = (list()?, list()?);
        colamd::order(&mut unknown, &mut step, pattern, Default::default(), stack)
            .map_err(|_| refusal(peak))?;
        let (mut parents, mut post, mut counts, mut least) = (list()?, list()?, list()?, list()?);
        let order = Some(PermRef::new_checked(&unknown, &step, n));
        let tree = qr::col_etree(pattern, order, &mut parents, stack);
        qr::postorder(&mut post, tree, stack);
        qr::column_counts_ata(&mut counts, &mut least, pattern, order, tree, &post, stack);
        Ok(Self { unknown, step, fill: counts.iter().map(|&count| count as usize).sum() })
    }

    pub(super) fn bytes(&self) -> u64 {
        bytes_of(&self.unknown) + bytes_of(&self.step)
    }
}

enum Lu {
    Real(SimplicialLu<u32, f64>),
    Complex(SimplicialLu<u32, Complex64>),
}

pub(super) struct Pivoted<T> {
    lu: Lu,
    /// The row and the column of each step's pivot.
    rows: Vec<u32>,
    columns: Vec<u32>,
    /// Powers of two that bring the rows to one size, so that their units choose no pivot.
    scales: Vec<f64>,
    work: Vec<T>,
}

impl<T: Scalar> Pivoted<T> {
    /// None if a column has no pivot. A zero pivot leaves values that are not finite.
    pub(super) fn new(
        graph: &Graph,
        columns: &Columns,
        shifted: &[T],
        budget: Budget,
    ) -> Result<Option<Self>> {
        let n = graph.order();
        check_count::<T>((columns.fill + n) as f64)?;
        let beside = bytes::<T>(graph.len()) + trial::peak_bytes::<T>(n);
        let peak = Self::bytes_for(n, 2 * (columns.fill + n)) + beside;
        budget.check(peak)?;
        let largest = |i: usize| graph.places(i).map(|k| shifted[k].modulus()).fold(0.0, f64::max);
        let scales = collected(n, (0..n).map(|i| 1.0 / power_of_two_below(largest(i))))?;
        let entries = (0..n).flat_map(|j| graph.row(j));
        let entries = entries.map(|(i, k)| shifted[graph.mirror(k)].times(scales[i]));
        let value = collected(graph.len(), entries)?;
        let mut rows = filled(0, n)?;
        let found = eliminate(T::IS_COMPLEX, graph, columns, cast_slice(&value), &mut rows, peak)?;
        let (columns, work) = (copied(&columns.unknown)?, filled(T::ZERO, n)?);
        Ok(found.map(|lu| Self { lu, rows, columns, scales, work }))
    }

    pub(super) fn solve(&mut self, b: &[T], x: &mut [T]) {
        for (y, &i) in self.work.iter_mut().zip(&self.rows) {
            *y = b[i as usize].times(self.scales[i as usize]);
        }
        substitute(&self.lu, cast_slice_mut(&mut self.work));
        self.work.iter().zip(&self.columns).for_each(|(&y, &j)| x[j as usize] = y);
    }

    /// An upper bound, since faer does not show the capacity of its vectors.
    pub(super) fn bytes(&self) -> u64 {
        let entries = match &self.lu {
            Lu::Real(lu) => lu.l_factor_unsorted().val().len() + lu.u_factor_unsorted().val().len(),
            Lu::Complex(lu) => {
                lu.l_factor_unsorted().val().len() + lu.u_factor_unsorted().val().len()
            }
        };
        Self::bytes_for(self.rows.len(), entries)
    }

    /// faer's vectors grow by doubling.
    fn bytes_for(n: usize, entries: usize) -> u64 {
        let vectors = bytes::<T>(n) + bytes::<f64>(n) + bytes::<u32>(6 * (n + 1));
        2 * (bytes::<T>(entries) + bytes::<u32>(entries)) + vectors
    }
}

#[inline(never)]
fn eliminate(
    is_complex: bool,
    graph: &Graph,
    columns: &Columns,
    value: &[f64],
    rows: &mut [u32],
    peak: u64,
) -> Result<Option<Lu>> {
    fn typed<F: ComplexField>(
        a: SparseColMatRef<u32, F>,
        columns: &Columns,
        rows: &mut [u32],
        peak: u64,
    ) -> Result<Option<SimplicialLu<u32, F>>> {
        let (n, mut lu) = (rows.len(), SimplicialLu::new());
        let mut memory = workspace(factorize_simplicial_numeric_lu_scratch::<u32, F>(n, n))?;
        let (mut steps, stack) = (filled(0, n)?, MemStack::new(&mut memory));
        let order = PermRef::new_checked(&columns.unknown, &columns.step, n);
        match factorize_simplicial_numeric_lu(rows, &mut steps, &mut lu, a, order, stack) {
            Ok(()) => Ok(Some(lu)),
            Err(LuError::SymbolicSingular { .. }) => Ok(None),
            Err(LuError::Generic(_)) => Err(refusal(peak)),
        }
    }
    let pattern = graph.for_faer();
    Ok(if is_complex {
        let a = SparseColMatRef::new(pattern, cast_slice(value));
        typed(a, columns, rows, peak)?.map(Lu::Complex)
    } else {
        typed(SparseColMatRef::new(pattern, value), columns, rows, peak)?.map(Lu::Real)
    })
}

#[inline(never)]
fn substitute(lu: &Lu, y: &mut [f64]) {
    fn typed<F: ComplexField>(lu: &SimplicialLu<u32, F>, y: &mut [F]) {
        use faer::sparse::linalg::triangular_solve as solves;
        use faer::{Conj, MatMut, Par};
        let (n, lower, upper) = (y.len(), lu.l_factor_unsorted(), lu.u_factor_unsorted());
        let mut y = MatMut::from_column_major_slice_mut(y, n, 1);
        solves::solve_unit_lower_triangular_in_place(lower, Conj::No, y.as_mut(), Par::Seq);
        solves::solve_upper_triangular_in_place(upper, Conj::No, y, Par::Seq);
    }
    match lu {
        Lu::Real(lu) => typed(lu, y),
        Lu::Complex(lu) => typed(lu, cast_slice_mut(y)),
    }
}
