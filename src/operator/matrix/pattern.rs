//! Where a matrix has entries, and where each of the caller's values belongs.

use crate::error::{Error, Result, Status, try_filled, try_with_capacity};
use crate::scalar::Scalar;
use std::borrow::Cow;
use std::ops::Range;

pub(super) const PURPOSE: &str = "the stored matrix";

/// Compressed rows, counted from 0, whose columns rise strictly.
pub(super) struct Pattern {
    pub row_start: Vec<u32>,
    pub column: Vec<u32>,
    /// The position in `column` of each given entry, unless they were given in that very order.
    places: Option<Vec<u32>>,
    /// For messages.
    pub index_base: usize,
}

impl Pattern {
    /// From the (row, column) of each given entry. All are below n, and passed `check_size`.
    pub(super) fn new(
        n: usize,
        entries: impl Iterator<Item = (usize, usize)> + Clone,
        index_base: usize,
    ) -> Result<Self> {
        // A counting sort by row. Each row's count turns into its start, and then into its end.
        let mut row_start = try_filled(0u32, n + 1, PURPOSE)?;
        entries.clone().for_each(|(i, _)| row_start[i + 1] += 1);
        let mut count = 0;
        for start in &mut row_start[1..] {
            count += std::mem::replace(start, count);
        }
        let mut by_row = try_filled((0u32, 0u32), count as usize, PURPOSE)?;
        for (given, (i, j)) in entries.enumerate() {
            by_row[row_start[i + 1] as usize] = (j as u32, given as u32);
            row_start[i + 1] += 1;
        }

        let mut column = try_with_capacity(by_row.len(), PURPOSE)?;
        let mut places = try_filled(0, by_row.len(), PURPOSE)?;
        let mut start = 0;
        for end in &mut row_start[1..] {
            let row = &mut by_row[start..*end as usize];
            row.sort_unstable();
            for duplicates in row.chunk_by(|p, q| p.0 == q.0) {
                duplicates.iter().for_each(|entry| places[entry.1 as usize] = column.len() as u32);
                column.push(duplicates[0].0);
            }
            start = std::mem::replace(end, column.len() as u32) as usize;
        }
        let is_in_order = places.iter().copied().eq(0..count);
        Ok(Self { row_start, column, places: (!is_in_order).then_some(places), index_base })
    }

    pub(super) fn order(&self) -> usize {
        self.row_start.len() - 1
    }

    /// The places of row i's entries.
    pub(super) fn row(&self, i: usize) -> Range<usize> {
        self.row_start[i] as usize..self.row_start[i + 1] as usize
    }

    /// The place of the entry at (i, j), if there is one.
    pub(super) fn place(&self, i: usize, j: usize) -> Option<usize> {
        let row = self.row(i);
        self.column[row.clone()].binary_search(&(j as u32)).ok().map(|k| row.start + k)
    }

    /// The row, the column and the place of each entry.
    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        (0..self.order())
            .flat_map(move |i| self.row(i).map(move |k| (i, self.column[k] as usize, k)))
    }

    /// The places of the entries on the diagonal.
    pub(super) fn diagonal(&self) -> impl Iterator<Item = usize> {
        self.entries().filter(|(i, j, _)| i == j).map(|(_, _, k)| k)
    }

    pub(super) fn given_count(&self) -> usize {
        self.places.as_ref().unwrap_or(&self.column).len()
    }

    /// Checks the caller's values, and gives them in the order of `column` with duplicates added.
    pub(super) fn merge<'a, T: Scalar>(&self, value: &'a [T]) -> Result<Cow<'a, [T]>> {
        if value.len() != self.given_count() {
            let (length, count) = (value.len(), self.given_count());
            return Err(Error::argument(format!("there are {length} values for {count} entries")));
        }
        if let Some(k) = value.iter().position(|value| !value.finite()) {
            let place = self.describe(self.places.as_ref().map_or(k, |places| places[k] as usize));
            let message =
                format!("the value of entry {} ({place}) is not finite", k + self.index_base);
            return Err(Error::new(Status::NotFinite, message));
        }
        let Some(places) = &self.places else { return Ok(Cow::Borrowed(value)) };
        let mut sums = try_filled(T::ZERO, self.column.len(), PURPOSE)?;
        places.iter().zip(value).for_each(|(&place, &value)| sums[place as usize] += value);
        if let Some(place) = sums.iter().position(|sum| !sum.finite()) {
            let message =
                format!("the sum of the values in {} is not finite", self.describe(place));
            return Err(Error::new(Status::NotFinite, message));
        }
        Ok(Cow::Owned(sums))
    }

    fn describe(&self, place: usize) -> String {
        let row = self.row_start.partition_point(|&start| start as usize <= place) - 1;
        let column = self.column[place] as usize;
        format!("row {}, column {}", row + self.index_base, column + self.index_base)
    }
}
