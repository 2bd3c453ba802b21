//! The checks of the size and the indices of a matrix, in the formats in which it arrives.

use super::pattern::PURPOSE;
use crate::error::{Error, Result, try_with_capacity};

/// The type of a matrix's indices: `i32`, `i64`, `isize`, or their unsigned twins.
pub trait Index: Integer {}

/// Users cannot name this trait, so it may change.
#[doc(hidden)]
pub trait Integer: Copy {
    fn widen(self) -> i128;
}

macro_rules! indices {
    ($($integer:ty),*) => {$(
        impl Index for $integer {}
        impl Integer for $integer {
            #[inline]
            fn widen(self) -> i128 {
                self as i128
            }
        }
    )*};
}
indices!(i32, i64, isize, u32, u64, usize);

/// Refuses a matrix that cannot be stored, before any time goes into it.
pub(super) fn check_size<T>(n: usize, count: usize) -> Result<()> {
    /// Indices are kept in 32 bits, which halves their traffic. The largest value marks a gap.
    const LIMIT: usize = u32::MAX as usize - 1;
    if n.max(count) > LIMIT {
        return Err(Error::argument(format!(
            "a stored matrix has at most {LIMIT} rows and entries, but n is {n} with {count} entries"
        )));
    }
    // The least that a solve holds at once: for each entry its column, place and value, and for each
    // row its start and its part of two vectors. Asking for it touches no page.
    let bytes = count
        .saturating_mul(8 + size_of::<T>())
        .saturating_add(n.saturating_mul(4 + 2 * size_of::<T>()));
    try_with_capacity::<u8>(bytes, PURPOSE).map(|room| drop(std::hint::black_box(room)))
}

/// What the arrays of indices must agree with.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    n: usize,
    count: usize,
    base: usize,
}

impl Frame {
    pub(super) fn new<T>(n: usize, count: usize, base: usize) -> Result<Self> {
        if base > 1 {
            return Err(Error::argument(format!("index_base is {base}, but must be 0 or 1")));
        }
        check_size::<T>(n, count)?;
        Ok(Self { n, count, base })
    }

    /// Each entry's row or column, counted from 0, out of an array that lists them.
    pub(super) fn indices<I: Index>(
        self,
        axis: &str,
        indices: &[I],
    ) -> Result<impl ExactSizeIterator<Item = usize> + Clone> {
        let Self { n, count, base } = self;
        if indices.len() != count {
            let message = format!("there are {} {axis} indices for {count} values", indices.len());
            return Err(Error::argument(message));
        }
        // Negative for an index outside. A search that may end early would not be vectorised.
        let margin = |index: &I| {
            let from_first = (index.widen() as i64).wrapping_sub(base as i64);
            from_first | (n as i64 - 1).wrapping_sub(from_first)
        };
        if indices.iter().fold(0, |signs, index| signs | margin(index)) < 0
            && let Some(k) = indices.iter().position(|index| margin(index) < 0)
        {
            let (entry, index, last) = (k + base, indices[k].widen(), (n + base) as i128 - 1);
            return Err(Error::argument(format!(
                "entry {entry} has {axis} index {index}, outside {base} to {last}"
            )));
        }
        Ok(indices.iter().map(move |index| index.widen() as usize - base))
    }

    /// Where each row or column starts, and where the last ends, counted from 0.
    pub(super) fn starts<I: Index>(
        self,
        axis: &str,
        starts: &[I],
    ) -> Result<impl ExactSizeIterator<Item = usize> + Clone> {
        let Self { n, count, base } = self;
        let refuse = |k: usize, cause: String| {
            let (k, start) = (k + base, starts[k].widen());
            Err(Error::argument(format!("{axis}_start[{k}] is {start}, but {cause}")))
        };
        if starts.len() != n + 1 {
            let message =
                format!("{axis}_start has length {}, but n + 1 is {}", starts.len(), n + 1);
            return Err(Error::argument(message));
        }
        if starts[0].widen() != base as i128 {
            return refuse(0, format!("index_base is {base}"));
        }
        if let Some(k) = starts.windows(2).position(|pair| pair[1].widen() < pair[0].widen()) {
            return refuse(
                k + 1,
                format!("must not fall below the {} before it", starts[k].widen()),
            );
        }
        if starts[n].widen() != (count + base) as i128 {
            return refuse(n, format!("there are {count} values"));
        }
        Ok(starts.iter().map(move |start| start.widen() as usize - base))
    }
}

/// Each entry's row or column, out of the `starts` of these lines.
pub(super) fn lines(
    starts: impl Iterator<Item = usize> + Clone,
) -> impl Iterator<Item = usize> + Clone {
    let lengths = starts.clone().zip(starts.skip(1)).map(|(start, end)| end - start);
    lengths.enumerate().flat_map(|(line, length)| std::iter::repeat_n(line, length))
}
