//! The PADM and CHBV routines, all on the one dense exponential.

use super::{Failure, Flag, Outcome};
use crate::dense::exponential;
use crate::error::try_filled;
use crate::projected::Dense;
use crate::scalar::Scalar;

/// Where the entries of the caller's H(ldh, m) are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub m: usize,
    ldh: usize,
    hessenberg: bool,
}

impl Layout {
    pub(crate) fn check(m: i64, ldh: i64, hessenberg: bool) -> Outcome<Self> {
        Failure::unless_at_least(Flag::Order, "m", m, 0)?;
        Failure::unless_at_least(Flag::FirstLength, "ldh", ldh, m.into())?;
        Ok(Self { m: m as usize, ldh: ldh as usize, hessenberg })
    }

    /// The number of entries from the first of H to the last.
    pub(crate) fn span(self) -> usize {
        self.ldh.saturating_mul(self.m.saturating_sub(1)).saturating_add(self.m)
    }

    /// exp(tH), and the number of squarings that it took.
    pub(crate) fn exponential<T: Scalar>(self, t: f64, h: &[T]) -> Outcome<(Dense<T>, u32)> {
        Failure::unless_finite("t", t)?;
        let mut matrix = Dense::zeros(self.m)?;
        for j in 0..self.m {
            let rows = if self.hessenberg { self.m.min(j + 2) } else { self.m };
            let column = &h[j * self.ldh..][..rows];
            // Without an early exit the check is vectorised.
            if !column.iter().fold(true, |all, entry| all & entry.finite()) {
                column.iter().try_for_each(|&entry| Failure::unless_finite("H", entry))?;
            }
            matrix.column_mut(j)[..rows].copy_from_slice(column);
        }
        Ok(exponential(&matrix, T::from(t))?)
    }
}

/// Checks `lwsp` of a PADM routine. The degree is used for nothing else.
pub(crate) fn check_pade_workspace(layout: Layout, ideg: i64, lwsp: i64) -> Outcome<()> {
    let square = (layout.m as i128).pow(2);
    let least = square.saturating_mul(4).saturating_add(i128::from(ideg.max(0)) + 1);
    Failure::unless_at_least(Flag::SecondLength, "lwsp", lwsp, least)
}

/// Stores the matrix by columns, without gaps.
pub(crate) fn store_exponential<T: Scalar>(matrix: &Dense<T>, wsp: &mut [T]) {
    for (j, column) in wsp.chunks_mut(matrix.order().max(1)).enumerate() {
        column.copy_from_slice(matrix.column(j));
    }
}

/// y ← matrix · y. On failure y is unchanged.
pub(crate) fn apply_exponential<T: Scalar>(matrix: &Dense<T>, y: &mut [T]) -> Outcome<()> {
    y.iter().try_for_each(|&entry| Failure::unless_finite("y", entry))?;
    let mut padded = try_filled(T::ZERO, 2 * matrix.padded_order(), "a copy of y")?;
    let (before, after) = padded.split_at_mut(matrix.padded_order());
    before[..y.len()].copy_from_slice(y);
    matrix.apply(before, after);
    if !after.iter().all(|entry| entry.finite()) {
        return Err(Failure::new(Flag::Overflow, "exp(tH) y overflows"));
    }
    y.copy_from_slice(&after[..y.len()]);
    Ok(())
}
