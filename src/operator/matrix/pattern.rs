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

    /// From compressed rows, counted from 0. All columns are below n, and passed `check_size`.
    pub(super) fn from_rows(
        starts: impl ExactSizeIterator<Item = usize>,
        columns: impl ExactSizeIterator<Item = usize>,
        index_base: usize,
    ) -> Result<Self> {
        let (row_start, column) = (narrowed(starts)?, narrowed(columns)?);
        let given = Self { row_start, column, places: None, index_base };
        if given.rises_strictly() {
            return Ok(given);
        }
        Self::new(given.order(), given.entries().map(|(i, j, _)| (i, j)), index_base)
    }

    /// Whether the columns fail to rise only from one row to the next. To count all such places is
    /// faster than to go row by row.
    fn rises_strictly(&self) -> bool {
        let column = &self.column;
        let pairs = column.iter().zip(column.get(1..).unwrap_or_default());
        let falls: u32 = pairs.map(|(j, next)| u32::from(next <= j)).sum();
        let rows = self.row_start.windows(2).filter(|row| 0 < row[0] && row[0] < row[1]);
        falls as usize
            == rows.filter(|row| column[row[0] as usize] <= column[row[0] as usize - 1]).count()
    }

    /// One that is given its values in its own order, and the places of those that this was given.
    pub(super) fn without_places(self) -> (Self, Option<Vec<u32>>) {
        (Self { places: None, ..self }, self.places)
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
    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, usize, usize)> + Clone {
        (0..self.order())
            .flat_map(move |i| self.row(i).map(move |k| (i, self.column[k] as usize, k)))
    }

    /// `of(i, j, value)` for each entry.
    pub(super) fn map<T: Copy>(
        &self,
        value: &[T],
        of: impl Fn(usize, usize, T) -> T,
    ) -> Result<Vec<T>> {
        let mut mapped = try_with_capacity(value.len(), PURPOSE)?;
        for i in 0..self.order() {
            let entries = self.column[self.row(i)].iter().zip(&value[self.row(i)]);
            mapped.extend(entries.map(|(&j, &value)| of(i, j as usize, value)));
        }
        Ok(mapped)
    }

    /// The places of the entries on the diagonal.
    pub(super) fn diagonal(&self) -> impl Iterator<Item = usize> {
        (0..self.order()).filter_map(|i| self.place(i, i))
    }

    pub(super) fn given_count(&self) -> usize {
        self.places.as_ref().unwrap_or(&self.column).len()
    }

    pub(super) fn check_count(&self, length: usize) -> Result<()> {
        let count = self.given_count();
        if length != count {
            return Err(Error::argument(format!("there are {length} values for {count} entries")));
        }
        Ok(())
    }

    /// The caller's values in the order of `column`, with duplicates added.
    pub(super) fn merge<'a, T: Scalar>(&self, value: &'a [T]) -> Result<Cow<'a, [T]>> {
        let Some(places) = &self.places else { return Ok(Cow::Borrowed(value)) };
        let mut sums = try_filled(T::ZERO, self.column.len(), PURPOSE)?;
        places.iter().zip(value).for_each(|(&place, &value)| sums[place as usize] += value);
        Ok(Cow::Owned(sums))
    }

    /// Names the first of the caller's values that is not finite.
    pub(super) fn check_given<T: Scalar>(&self, value: &[T]) -> Result<()> {
        if let Some(k) = value.iter().position(|value| !value.finite()) {
            let place = self.describe(self.places.as_ref().map_or(k, |places| places[k] as usize));
            let message =
                format!("the value of entry {} ({place}) is not finite", k + self.index_base);
            return Err(Error::new(Status::NotFinite, message));
        }
        Ok(())
    }

    /// The same for their sums.
    pub(super) fn check_merged<T: Scalar>(&self, merged: &[T]) -> Result<()> {
        if let Some(place) = merged.iter().position(|sum| !sum.finite()) {
            let message =
                format!("the sum of the values in {} is not finite", self.describe(place));
            return Err(Error::new(Status::NotFinite, message));
        }
        Ok(())
    }

    fn describe(&self, place: usize) -> String {
        let row = self.row_start.partition_point(|&start| start as usize <= place) - 1;
        let column = self.column[place] as usize;
        format!("row {}, column {}", row + self.index_base, column + self.index_base)
    }
}

fn narrowed(indices: impl ExactSizeIterator<Item = usize>) -> Result<Vec<u32>> {
    let mut narrow = try_with_capacity(indices.len(), PURPOSE)?;
    narrow.extend(indices.map(|index| index as u32));
    Ok(narrow)
}

#[cfg(test)]
mod tests {
    use super::Pattern;

    #[test]
    fn rows_are_kept_as_given_only_if_their_columns_rise() {
        // Four entries with any columns below 3, and any two boundaries among them.
        for code in 0..81 * 25 {
            let column = [1, 3, 9, 27].map(|unit| code / unit % 3);
            let mut starts = [0, code / 81 % 5, code / 81 / 5, 4];
            starts.sort_unstable();
            let found = Pattern::from_rows(starts.into_iter(), column.into_iter(), 0).unwrap();
            let entries =
                (0..3).flat_map(|i| (starts[i]..starts[i + 1]).map(move |k| (i, column[k])));
            let sorted = Pattern::new(3, entries, 0).unwrap();
            assert_eq!((found.row_start, found.column), (sorted.row_start, sorted.column));
            assert_eq!(found.places, sorted.places);
        }
    }
}
