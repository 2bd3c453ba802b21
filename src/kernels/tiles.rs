//! A pass over a range of rows in tiles, so that a stored product can be used while it is cached.

use super::Isa;
use super::table::Start;
use crate::scalar::Scalar;
use std::ops::Range;
use std::slice;

/// `f64` of each vector in one tile: a few such stay in the first-level cache.
const TILE: usize = 1024;

/// Computes the rows of x that start at a given one, from the whole of q.
pub(crate) type Fill<'a, T> = &'a (dyn Fn(Isa, usize, &[T], &mut [T]) + Sync);

/// Calls `body` on the `f64` lanes of each tile of `rows`, after filling x there from q. These must
/// be different vectors of length `n`, and `rows` of x must belong to this thread.
#[inline(always)]
pub(super) fn for_each_tile<T: Scalar>(
    isa: Isa,
    n: usize,
    rows: Range<usize>,
    fill: Option<(Start, Start, Fill<T>)>,
    mut body: impl FnMut(Range<usize>),
) {
    let mut first = rows.start;
    while first < rows.end {
        let end = rows.end.min(first + TILE / T::PARTS);
        if let Some((q, x, fill)) = fill {
            // SAFETY: as stated above; no one writes q during the pass.
            let (q, x) = unsafe {
                let x = slice::from_raw_parts_mut(x.0.cast::<T>().add(first), end - first);
                (slice::from_raw_parts(q.0.cast(), n), x)
            };
            fill(isa, first, q, x);
        }
        body(first * T::PARTS..end * T::PARTS);
        first = end;
    }
}
