//! A sparse matrix that the library stores, and multiplies by itself.

mod balance;
mod discs;
pub(super) mod entries;
mod formats;
mod from_sprs;
mod pattern;
mod reach;
mod reversible;
mod sum;
mod weighted;

pub use formats::Index;
pub(crate) use reach::Limits;
pub(crate) use sum::{Sum, Term};

use crate::error::{Result, try_filled, try_with_capacity};
use crate::kernels::{Isa, Sliced, Weights, apply_rows, lay_out, mix};
use crate::operator::interface::Rates;
use crate::scalar::{Scalar, power_of_two_below};
use discs::{Discs, Survey, survey};
use formats::{Frame, lines};
use pattern::{PURPOSE, Pattern};
use std::fmt;
use std::sync::{Arc, OnceLock};
use weighted::Roots;

/// A square sparse matrix, copied into a layout made for SIMD.
///
/// It is made from compressed rows, compressed columns or triplets, or with `try_from` from a
/// reference to an [`sprs`] matrix or view. Entries may come in any order within their row or
/// column, duplicates add, and rows may be empty. The order and the number of entries are each
/// below 2³² − 1. An error names the entry at fault, counted from the index base.
///
/// ```
/// # fn main() -> Result<(), phirt::Error> {
/// let mut a = phirt::Matrix::from_csr(2, &[0, 2, 3], &[0, 1, 1], &[-1.0, 0.5, -2.0], 0)?;
/// a.set_values(&[-3.0, 0.5, -4.0])?;
/// assert_eq!(a.order(), 2);
/// # Ok(())
/// # }
/// ```
pub struct Matrix<T: Scalar> {
    pattern: Pattern,
    /// The values that products use, and their discs. They may have been centred and balanced.
    sliced: Sliced<T>,
    discs: Discs,
    /// The [centre](Discs::centre) of A as given, and whether the products are without it.
    centre: T,
    is_centred: bool,
    lopsided: Option<Lopsided<T>>,
    /// Those of the norm for which the discs and the balancing hold.
    weights: Option<Arc<Weights>>,
    digest: OnceLock<u64>,
    /// Whether the entries off the diagonal are all at most 0, and all at least 0.
    signs: OnceLock<[bool; 2]>,
    /// Counts the changes of the values that products use.
    edition: u64,
}

/// What a matrix keeps if it may need balancing.
struct Lopsided<T> {
    /// Before balancing, in the order of the pattern.
    value: Vec<T>,
    /// The rate that counted as small in the latest balancing, and its D.
    least: f64,
    scales: Option<Arc<Vec<f64>>>,
}

impl<T: Scalar> Matrix<T> {
    /// From compressed rows: row i has the entries from `row_start[i]` up to `row_start[i + 1]`.
    /// `row_start` and `column` count from `index_base`, which is 0 or 1.
    pub fn from_csr<I: Index>(
        n: usize,
        row_start: &[I],
        column: &[I],
        value: &[T],
        index_base: usize,
    ) -> Result<Self> {
        let frame = Frame::new::<T>(n, value.len(), index_base)?;
        let starts = frame.starts("row", row_start)?;
        Self::new(Pattern::from_rows(starts, frame.indices("column", column)?, index_base)?, value)
    }

    /// From compressed columns, as [`Matrix::from_csr`] with rows and columns exchanged.
    pub fn from_csc<I: Index>(
        n: usize,
        column_start: &[I],
        row: &[I],
        value: &[T],
        index_base: usize,
    ) -> Result<Self> {
        let frame = Frame::new::<T>(n, value.len(), index_base)?;
        let column = lines(frame.starts("column", column_start)?);
        Self::new(Pattern::new(n, frame.indices("row", row)?.zip(column), index_base)?, value)
    }

    /// From a row, a column and a value for each entry. Indices count from `index_base`, 0 or 1.
    pub fn from_triplets<I: Index>(
        n: usize,
        row: &[I],
        column: &[I],
        value: &[T],
        index_base: usize,
    ) -> Result<Self> {
        let frame = Frame::new::<T>(n, value.len(), index_base)?;
        let entries = frame.indices("row", row)?.zip(frame.indices("column", column)?);
        Self::new(Pattern::new(n, entries, index_base)?, value)
    }

    fn new(pattern: Pattern, value: &[T]) -> Result<Self> {
        let sliced = lay_out(&pattern.row_start, &pattern.column)?;
        let mut matrix = Self {
            pattern,
            sliced,
            discs: Discs::default(),
            centre: T::ZERO,
            is_centred: false,
            lopsided: None,
            weights: None,
            digest: OnceLock::new(),
            signs: OnceLock::new(),
            edition: 0,
        };
        matrix.set_values(value)?;
        Ok(matrix)
    }

    /// Replaces the values, given in the same order as at creation, and keeps the layout.
    /// After an error the matrix is unchanged.
    pub fn set_values(&mut self, value: &[T]) -> Result<()> {
        self.pattern.check_count(value.len())?;
        let merged = self.pattern.merge(value);
        let outcome = merged.and_then(|merged| self.adopt(&merged, self.weights.clone()));
        // A value that is not finite spoils its sum, so it is looked for only after an error.
        outcome.or_else(|error| self.pattern.check_given(value).and(Err(error)))
    }

    /// Makes the discs and the balancing those of the norm with these weights. That costs nothing
    /// if they are already. After an error the matrix is unchanged.
    pub(crate) fn weigh(&mut self, weights: Option<&Arc<Weights>>) -> Result<()> {
        if weights.map(Arc::as_ptr) == self.weights.as_ref().map(Arc::as_ptr) {
            return Ok(());
        }
        self.adopt(&self.values()?, weights.cloned())
    }

    /// The values as given, in the order of the pattern.
    pub(super) fn values(&self) -> Result<Vec<T>> {
        let mut value = self.working_values()?;
        self.lopsided.iter().for_each(|own| value.copy_from_slice(&own.value));
        if self.is_centred {
            self.pattern.diagonal().for_each(|k| value[k] += self.centre);
        }
        Ok(value)
    }

    /// Those that products use, in the same order.
    pub(super) fn working_values(&self) -> Result<Vec<T>> {
        let mut value = try_filled(T::ZERO, self.pattern.column.len(), PURPOSE)?;
        self.sliced.copy_values(&mut value);
        Ok(value)
    }

    /// Starts anew, without centring or balancing, from values in the order of the pattern.
    fn adopt(&mut self, merged: &[T], weights: Option<Arc<Weights>>) -> Result<()> {
        let roots = weights.as_deref().map(Roots::new).transpose()?;
        let Survey { discs, is_lopsided } =
            survey(&self.pattern, &mut self.sliced, merged, roots.as_ref())?;
        self.lopsided = if is_lopsided {
            let mut value = try_with_capacity(merged.len(), PURPOSE)?;
            value.extend_from_slice(merged);
            Some(Lopsided { value, least: f64::NAN, scales: None })
        } else {
            None
        };
        (self.discs, self.weights, self.signs) = (discs, weights, OnceLock::new());
        (self.centre, self.is_centred) = (discs.centre(), false);
        self.sliced.fill(merged);
        self.edition += 1;
        Ok(())
    }

    /// Prepares for a solve up to `direction` · `time`, before any balancing. The products are from
    /// now on those of A − σI, for the σ that it returns.
    ///
    /// σ is 0 unless σI makes up most of A, and exp(σ · direction · time) is only a phase. A factor of
    /// another modulus stays in, since the rest of A might overflow without it. `None` is for a solve
    /// that needs A itself.
    pub(crate) fn take_out_phase(&mut self, end: Option<(T, f64)>) -> Result<T> {
        let centre = self.centre;
        let is_phase = end.is_some_and(|(direction, time)| {
            // Only on the axes is the real part exactly 0.
            let is_imaginary = centre.re() == 0.0 && direction.im() == 0.0
                || centre.im() == 0.0 && direction.re() == 0.0;
            centre != T::ZERO && is_imaginary && (centre * direction).times(time).finite()
        });
        if is_phase != self.is_centred {
            let mut value = self.values()?;
            if is_phase {
                self.pattern.diagonal().for_each(|k| value[k] -= centre);
            }
            self.adopt(&value, self.weights.clone())?;
            (self.centre, self.is_centred) = (centre, is_phase);
        }
        Ok(if is_phase { centre } else { T::ZERO })
    }

    /// Prepares for a solve over a time of this `length`. If that returns a diagonal D, the
    /// products are from now on those of D⁻¹ A D.
    pub(crate) fn balance(&mut self, length: f64) -> Result<Option<Arc<Vec<f64>>>> {
        let Some(own) = &mut self.lopsided else { return Ok(None) };
        let least = power_of_two_below((1.0 / length).clamp(f64::MIN_POSITIVE, 1e300));
        if least != own.least {
            let roots = self.weights.as_deref().map(Roots::new).transpose()?;
            let similar = roots.as_ref().map(|roots| roots.similar(&self.pattern, &own.value));
            let similar = similar.transpose()?;
            let scales =
                balance::balance(&self.pattern, similar.as_ref().unwrap_or(&own.value), least)?;
            if scales.as_ref() != own.scales.as_deref() {
                let scaled = scales.as_ref().map(|d| balance::scaled(&self.pattern, &own.value, d));
                let scaled = scaled.transpose()?;
                let value = scaled.as_ref().unwrap_or(&own.value);
                self.discs = survey(&self.pattern, &mut self.sliced, value, roots.as_ref())?.discs;
                self.sliced.fill(value);
                self.edition += 1;
            }
            (own.least, own.scales) = (least, scales.map(Arc::new));
        }
        Ok(own.scales.clone())
    }

    /// Makes the products those of A as given.
    pub(crate) fn unbalance(&mut self) -> Result<()> {
        if !self.is_centred && self.lopsided.as_ref().is_none_or(|own| own.scales.is_none()) {
            return Ok(());
        }
        self.adopt(&self.values()?, self.weights.clone())
    }

    /// The unknowns that the sources can come to, in rising order, unless that is beyond the `limits`.
    pub(crate) fn reach(&self, is_source: Vec<bool>, limits: Limits) -> Result<Option<Vec<usize>>> {
        reach::closure(&self.pattern, &self.values()?, is_source, limits)
    }

    /// The rows and columns of such unknowns.
    pub(crate) fn block(&self, unknowns: &[usize]) -> Result<Self> {
        let (pattern, value) = reach::block(&self.pattern, &self.values()?, unknowns)?;
        Self::new(pattern, &value)
    }

    /// Whether exp(sA) has no negative entry for s of this `sign`. False without memory to find out.
    pub(crate) fn keeps_signs(&self, sign: f64) -> bool {
        let find = || {
            let value = self.values().ok()?;
            let holds = |sign: f64, (i, j, k): (usize, usize, usize)| {
                value[k].im() == 0.0 && (i == j || sign * value[k].re() >= 0.0)
            };
            Some([-1.0, 1.0].map(|sign| self.pattern.entries().all(|entry| holds(sign, entry))))
        };
        self.signs.get_or_init(|| find().unwrap_or_default())[usize::from(sign > 0.0)]
    }

    /// Tells patterns apart.
    pub(crate) fn pattern_digest(&self) -> u64 {
        *self.digest.get_or_init(|| {
            // A sum has no chain of dependent steps.
            let indices = self.pattern.row_start.iter().chain(&self.pattern.column);
            let words = (0u64..).zip(indices).map(|(k, &index)| mix(k << 32, index.into()));
            words.fold(0, u64::wrapping_add)
        })
    }

    /// It changes whenever the values that products use do.
    pub(crate) fn edition(&self) -> u64 {
        self.edition
    }

    /// About the bytes that it holds.
    pub(crate) fn bytes(&self) -> usize {
        let given = self.lopsided.as_ref().map_or(0, |own| size_of_val(&*own.value));
        // The layout has an index for each entry too.
        let indices = self.pattern.row_start.len() + 2 * self.entry_count();
        indices * size_of::<u32>() + self.sliced.bytes() + given
    }

    pub(crate) fn entry_count(&self) -> usize {
        self.pattern.column.len()
    }

    /// What the entries tell of exp(s · time · A).
    pub(crate) fn rates(&self, time: T) -> Rates {
        self.discs.rates(time)
    }

    /// About the norm of the matrix that products use.
    pub(crate) fn size(&self) -> f64 {
        self.discs.size()
    }

    /// The number of rows, and of columns.
    pub fn order(&self) -> usize {
        self.pattern.order()
    }

    /// The starts of the rows, and the columns, which rise strictly in each.
    #[cfg(feature = "faer")]
    pub(super) fn rows(&self) -> (&[u32], &[u32]) {
        (&self.pattern.row_start, &self.pattern.column)
    }

    /// The length that `set_values` expects.
    pub(crate) fn value_count(&self) -> usize {
        self.pattern.given_count()
    }

    /// Sets y to the rows of A x from `first_row`, a multiple of 64, on. The bits do not depend on
    /// how the rows are divided among calls. An entry of x that is not finite may spoil any row.
    pub(crate) fn apply_rows(&self, isa: Isa, first_row: usize, x: &[T], y: &mut [T]) {
        apply_rows(&self.sliced, isa, first_row, x, y);
    }
}

impl<T: Scalar> fmt::Debug for Matrix<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matrix")
            .field("order", &self.order())
            .field("values", &self.value_count())
            .field("bytes_read_by_a_product", &self.sliced.bytes())
            .finish_non_exhaustive()
    }
}
