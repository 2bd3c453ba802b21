//! The entries of one slice, divided between some diagonals and the rest.

use super::diagonals::ALWAYS_PAYS;
use super::indices::equal;
use super::room::try_grow;
use super::{GAP, HEIGHT, Rows};
use crate::error::Result;

#[derive(Default)]
pub(super) struct Split {
    /// For each diagonal from left to right, its column in the first lane. All lie within x.
    pub starts: Vec<u32>,
    /// The places of the entries on each.
    pub taken: Vec<[u32; HEIGHT]>,
    /// The places of the other entries. Each lane has its length of them, and then gaps.
    pub rest: Vec<[u32; HEIGHT]>,
    pub lengths: [u32; HEIGHT],
}

impl Split {
    /// How many entries are on none of the diagonals.
    pub(super) fn left_over(&self) -> usize {
        self.lengths.iter().sum::<u32>() as usize
    }

    /// Moves on to the next slice, whose rows lie between `bounds`, with the diagonals that pay there.
    pub(super) fn follow(&mut self, rows: Rows, bounds: [u32; HEIGHT + 1]) -> Result<()> {
        let inside =
            self.starts.iter().rposition(|&start| start as usize + 2 * HEIGHT <= rows.order());
        self.starts.truncate(inside.map_or(0, |last| last + 1));
        self.starts.iter_mut().for_each(|start| *start += HEIGHT as u32);
        self.distribute(bounds, rows.column)?;
        let taken = (bounds[HEIGHT] - bounds[0]) as usize - self.left_over();
        let gaps = HEIGHT * self.starts.len() - taken;
        if gaps > HEIGHT - ALWAYS_PAYS as usize && !self.taken.iter().all(pays) {
            let mut taken = self.taken.iter();
            self.starts.retain(|_| taken.next().is_some_and(pays));
            self.distribute(bounds, rows.column)?;
        }
        Ok(())
    }

    /// Divides the rows between `bounds` anew, by `starts`.
    pub(super) fn distribute(&mut self, bounds: [u32; HEIGHT + 1], column: &[u32]) -> Result<()> {
        clear(&mut self.taken, self.starts.len())?;
        let longest = (0..HEIGHT).map(|lane| bounds[lane + 1] - bounds[lane]).fold(0, u32::max);
        clear(&mut self.rest, longest as usize)?;
        let (starts, taken, rest) = (&*self.starts, &mut *self.taken, &mut *self.rest);
        for lane in 0..HEIGHT {
            let (mut k, mut length) = (bounds[lane] as usize, 0);
            let column = &column[..bounds[lane + 1] as usize];
            let mut next = 0;
            while next < starts.len() && k < column.len() {
                // In a stencil, this loop takes the whole row.
                for ((&start, source), &j) in
                    starts[next..].iter().zip(&mut taken[next..]).zip(&column[k..])
                {
                    if j != start + lane as u32 {
                        break;
                    }
                    source[lane] = k as u32;
                    (k, next) = (k + 1, next + 1);
                }
                let Some(&start) = starts.get(next) else { break };
                for (&j, places) in column[k..].iter().zip(&mut rest[length..]) {
                    if j >= start + lane as u32 {
                        next += usize::from(j > start + lane as u32);
                        break;
                    }
                    places[lane] = k as u32;
                    (k, length) = (k + 1, length + 1);
                }
            }
            for (k, places) in (k..column.len()).zip(&mut rest[length..]) {
                places[lane] = k as u32;
                length += 1;
            }
            self.lengths[lane] = length as u32;
        }
        Ok(())
    }
}

fn pays(source: &[u32; HEIGHT]) -> bool {
    equal(source, &[GAP; HEIGHT]).count_zeros() >= ALWAYS_PAYS
}

/// Makes it `len` terms of gaps.
fn clear(places: &mut Vec<[u32; HEIGHT]>, len: usize) -> Result<()> {
    places.clear();
    try_grow(places, len).map(|()| places.resize(len, [GAP; HEIGHT]))
}
