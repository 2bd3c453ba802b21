//! From compressed rows to slices: which entries go into which kind of term.

use super::diagonals::{Search, cheapest_width};
use super::indices::fetch;
use super::mirrors::Mirrors;
use super::room::{room, try_push};
use super::split::Split;
use super::survey::Scratch;
use super::{Block, GAP, HEIGHT, Rows, Slice, Sliced, Tail, Term};
use crate::error::Result;
use crate::scalar::Scalar;

/// Slices with scattered entries are searched for new diagonals only this often. A search takes as
/// long as the rest of the layout. A prime does not keep step with the blocks of a matrix.
const SEARCH_PERIOD: usize = 7;

/// The layout for rows whose columns rise strictly. All values are zero.
pub(crate) fn lay_out<T: Scalar>(row_start: &[u32], column: &[u32]) -> Result<Sliced<T>> {
    let rows = Rows { start: row_start, column };
    let Layout { slices, tails, terms, columns, sources } = Layout::new(rows)?;
    let (order, mirrors) = (rows.order(), Mirrors::new(rows, &sources)?);
    let scratch = Scratch::new::<T>(if mirrors.is_symmetric { 0 } else { order })?;
    let mut blocks = room(terms.len() + 1)?;
    blocks.push(Block([T::ZERO; HEIGHT]));
    let entries = column.len();
    Ok(Sliced { order, entries, slices, tails, terms, columns, blocks, sources, mirrors, scratch })
}

/// The parts of [`Sliced`] that are made slice by slice.
struct Layout {
    slices: Vec<Slice>,
    tails: Vec<Tail>,
    terms: Vec<Term>,
    columns: Vec<[u32; HEIGHT]>,
    sources: Vec<[u32; HEIGHT]>,
}

impl Layout {
    fn new(rows: Rows) -> Result<Self> {
        let order = rows.order();
        assert!(rows.column.iter().fold(true, |is_sound, &j| is_sound & (j < order as u32)));
        // With room for a gap in each term, few layouts have to grow.
        let likely_terms = rows.column.len().div_ceil(HEIGHT - 1);
        let mut layout = Self {
            slices: room(order.div_ceil(HEIGHT))?,
            tails: Vec::new(),
            terms: room(likely_terms)?,
            columns: room(likely_terms)?,
            sources: room(likely_terms)?,
        };
        let (mut search, mut split) = (Search::new(order)?, Split::default());
        // Up to which slice, and with how many entries left over, no search is needed.
        let (mut until, mut tolerated) = (0, 0);
        for index in 0..order.div_ceil(HEIGHT) {
            let bounds = rows.bounds(index * HEIGHT);
            // The diagonals of the slice before mostly serve this one too. If they take all its
            // entries, a search would end with the same.
            split.follow(rows, bounds)?;
            if split.left_over() > if index < until { tolerated } else { 0 } {
                let is_scattered = search.choose(bounds, rows.column, &mut split.starts)?;
                split.distribute(bounds, rows.column)?;
                until = if is_scattered { index + SEARCH_PERIOD } else { 0 };
                tolerated = split.left_over() + split.left_over() / 4;
            }
            layout.add_slice(&split, rows.column)?;
        }
        Ok(layout)
    }

    fn add_slice(&mut self, split: &Split, column: &[u32]) -> Result<()> {
        let diagonals = self.term_count();
        for (&start, &source) in split.starts.iter().zip(&split.taken) {
            self.add_term(start, source)?;
        }
        let (gathered, (_, width)) = (self.term_count(), cheapest_width(split.lengths));
        for &source in &split.rest[..width as usize] {
            self.add_gathered(column, source)?;
        }
        let slice = Slice { diagonals, gathered, tails: self.term_count(), twin: u32::MAX };
        for (lane, &length) in split.lengths.iter().enumerate().filter(|(_, it)| **it > width) {
            let start = self.term_count();
            for piece in split.rest[width as usize..length as usize].chunks(HEIGHT) {
                let mut source = [GAP; HEIGHT];
                source.iter_mut().zip(piece).for_each(|(own, places)| *own = places[lane]);
                self.add_gathered(column, source)?;
            }
            let row = (self.slices.len() * HEIGHT + lane) as u32;
            let tail = Tail { row, terms: start..self.term_count() };
            try_push(&mut self.tails, tail)?;
        }
        try_push(&mut self.slices, slice)
    }

    #[inline(always)]
    fn add_gathered(&mut self, column: &[u32], source: [u32; HEIGHT]) -> Result<()> {
        self.add_term(self.columns.len() as u32, source)?;
        try_push(&mut self.columns, fetch(column, &source, 0))
    }

    #[inline(always)]
    fn add_term(&mut self, at: u32, source: [u32; HEIGHT]) -> Result<()> {
        try_push(&mut self.terms, Term { at, block: 0 })?;
        try_push(&mut self.sources, source)
    }

    /// Each term holds an entry, so this fits where the entries' positions do.
    fn term_count(&self) -> u32 {
        self.terms.len() as u32
    }
}
