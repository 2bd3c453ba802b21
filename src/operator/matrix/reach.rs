//! The unknowns that a solution can come to, and the block of A that belongs to them.

use super::pattern::{PURPOSE, Pattern};
use crate::error::{Result, try_with_capacity};
use crate::scalar::Scalar;

/// What a search may come to before it gives up.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub unknowns: usize,
    pub sweeps: usize,
}

/// In rising order, the unknowns that are reached and all that those feed through entries other
/// than zero. The rows are swept up and down in turn, which needs no list of the columns.
pub(super) fn closure<T: Scalar>(
    pattern: &Pattern,
    value: &[T],
    mut is_reached: Vec<bool>,
    limits: Limits,
) -> Result<Option<Vec<usize>>> {
    let (n, mut count) = (pattern.order(), is_reached.iter().filter(|&&it| it).count());
    for sweep in 0..limits.sweeps {
        let before = count;
        for i in (0..n).map(|i| if sweep.is_multiple_of(2) { i } else { n - 1 - i }) {
            let feeds = |k: usize| is_reached[pattern.column[k] as usize] && value[k] != T::ZERO;
            if !is_reached[i] && pattern.row(i).any(feeds) {
                (is_reached[i], count) = (true, count + 1);
            }
            if count > limits.unknowns {
                return Ok(None);
            }
        }
        if count == before {
            let mut reached = try_with_capacity(count, PURPOSE)?;
            reached.extend((0..n).filter(|&i| is_reached[i]));
            return Ok(Some(reached));
        }
    }
    Ok(None)
}

/// The rows and columns of these `unknowns`, which rise, and their values.
pub(super) fn block<T: Scalar>(
    pattern: &Pattern,
    value: &[T],
    unknowns: &[usize],
) -> Result<(Pattern, Vec<T>)> {
    let entries = unknowns.iter().enumerate().flat_map(|(row, &i)| {
        pattern.row(i).filter_map(move |k| {
            let column = unknowns.binary_search(&(pattern.column[k] as usize)).ok()?;
            Some(((row, column), value[k]))
        })
    });
    let own = Pattern::new(unknowns.len(), entries.clone().map(|entry| entry.0), 0)?;
    let mut values = try_with_capacity(own.column.len(), PURPOSE)?;
    values.extend(entries.map(|entry| entry.1));
    Ok((own, values))
}
