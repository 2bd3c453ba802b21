//! From compressed rows to slices: which entries go into which kind of term.

use super::{Block, GAP, HEIGHT, Slice, Sliced, Tail, Term};
use crate::error::{Error, Result, Status, try_with_capacity};
use crate::scalar::Scalar;
use std::array;

// Times relative to a diagonal term. A gathered one takes 1.4 times as long when memory is the
// limit and about 3 times in cache. A tail also ends in a sum across lanes and a mispredicted jump.
const GATHERED_COST: usize = 2;
const TAIL_COST: usize = 6;

const PURPOSE: &str = "the stored matrix";

/// The entries of a slice that lie on one diagonal.
#[derive(Clone, Copy)]
struct Diagonal {
    /// The column in which it meets the slice's first row.
    start: i64,
    source: [u32; HEIGHT],
    /// How many entries one load of x would serve: none if it would reach outside x.
    served: usize,
}

/// The layout for rows whose columns rise strictly. All values are zero.
pub(crate) fn lay_out<T: Scalar>(row_start: &[u32], column: &[u32]) -> Result<Sliced<T>> {
    let order = row_start.len() - 1;
    assert!(column.iter().all(|&j| (j as usize) < order));
    let mut sliced = Sliced {
        order,
        slices: try_with_capacity(order.div_ceil(HEIGHT), PURPOSE)?,
        tails: Vec::new(),
        terms: Vec::new(),
        columns: Vec::new(),
        blocks: Vec::new(),
        sources: Vec::new(),
    };
    let mut diagonals = Vec::new();
    let mut rest = array::from_fn(|_| Vec::new());
    for first_row in (0..order).step_by(HEIGHT) {
        let bounds = array::from_fn(|lane| row_start[order.min(first_row + lane)]);
        find_diagonals(order, bounds, column, &mut diagonals)?;
        add_slice(&mut sliced, &diagonals, column, &mut rest)?;
    }
    sliced.blocks = try_with_capacity(sliced.terms.len() + 1, PURPOSE)?;
    sliced.blocks.push(Block([T::ZERO; HEIGHT]));
    Ok(sliced)
}

/// `rest` is workspace for the entries of each row that no diagonal term takes.
fn add_slice<T: Scalar>(
    sliced: &mut Sliced<T>,
    diagonals: &[Diagonal],
    column: &[u32],
    rest: &mut [Vec<u32>; HEIGHT],
) -> Result<()> {
    let (least_served, width) = cheapest_split(diagonals);
    let first_term = term_count(sliced);
    rest.iter_mut().for_each(Vec::clear);
    for diagonal in diagonals {
        if diagonal.served >= least_served {
            add_term(sliced, diagonal.start as u32, diagonal.source)?;
            continue;
        }
        for (row, k) in rest.iter_mut().zip(diagonal.source).filter(|&(_, k)| k != GAP) {
            try_push(row, k)?;
        }
    }
    let gathered = term_count(sliced);
    for k in 0..width {
        add_gathered(sliced, column, |lane| rest[lane].get(k))?;
    }
    let slice =
        Slice { diagonals: first_term, gathered, tails: term_count(sliced), twin: u32::MAX };
    for (lane, row) in rest.iter().enumerate().filter(|(_, row)| row.len() > width) {
        let start = term_count(sliced);
        for piece in row[width..].chunks(HEIGHT) {
            add_gathered(sliced, column, |lane| piece.get(lane))?;
        }
        let row = (sliced.slices.len() * HEIGHT + lane) as u32;
        let tail = Tail { row, terms: start..term_count(sliced) };
        try_push(&mut sliced.tails, tail)?;
    }
    try_push(&mut sliced.slices, slice)
}

fn add_gathered<'a, T: Scalar>(
    sliced: &mut Sliced<T>,
    column: &[u32],
    entry: impl Fn(usize) -> Option<&'a u32>,
) -> Result<()> {
    let source = array::from_fn(|lane| entry(lane).copied().unwrap_or(GAP));
    add_term(sliced, sliced.columns.len() as u32, source)?;
    try_push(&mut sliced.columns, source.map(|k| column.get(k as usize).copied().unwrap_or(0)))
}

fn add_term<T: Scalar>(sliced: &mut Sliced<T>, at: u32, source: [u32; HEIGHT]) -> Result<()> {
    try_push(&mut sliced.terms, Term { at, block: 0 })?;
    try_push(&mut sliced.sources, source)
}

/// Each term holds an entry, so this fits where the entries' positions do.
fn term_count<T: Scalar>(sliced: &Sliced<T>) -> u32 {
    sliced.terms.len() as u32
}

/// Merges the rows of one slice, whose entries lie between `bounds`, from left to right.
fn find_diagonals(
    order: usize,
    bounds: [u32; HEIGHT + 1],
    column: &[u32],
    diagonals: &mut Vec<Diagonal>,
) -> Result<()> {
    diagonals.clear();
    let mut next: [u32; HEIGHT] = array::from_fn(|lane| bounds[lane]);
    loop {
        let starts: [i64; HEIGHT] = array::from_fn(|lane| match next[lane] {
            k if k < bounds[lane + 1] => i64::from(column[k as usize]) - lane as i64,
            _ => i64::MAX,
        });
        let start = starts.into_iter().fold(i64::MAX, i64::min);
        if start == i64::MAX {
            return Ok(());
        }
        let mut diagonal = Diagonal { start, source: [GAP; HEIGHT], served: 0 };
        let is_inside = start >= 0 && start + HEIGHT as i64 <= order as i64;
        for lane in (0..HEIGHT).filter(|&lane| starts[lane] == start) {
            diagonal.source[lane] = next[lane];
            diagonal.served += usize::from(is_inside);
            next[lane] += 1;
        }
        try_push(diagonals, diagonal)?;
    }
}

/// How many entries a diagonal must serve to become a term, and how many gathered terms follow.
fn cheapest_split(diagonals: &[Diagonal]) -> (usize, usize) {
    let mut classes = [(0, [0; HEIGHT]); HEIGHT + 1];
    for diagonal in diagonals {
        let (count, lengths) = &mut classes[diagonal.served];
        *count += 1;
        *lengths = array::from_fn(|lane| lengths[lane] + usize::from(diagonal.source[lane] != GAP));
    }
    let (mut kept, mut rest) = (diagonals.len(), [0; HEIGHT]);
    let mut best = (usize::MAX, 0, 0);
    for (served, (count, lengths)) in classes.into_iter().enumerate() {
        if count == 0 && served > 0 {
            continue;
        }
        kept -= count;
        rest = array::from_fn(|lane| rest[lane] + lengths[lane]);
        for width in rest.into_iter().chain([0]) {
            let overhangs = rest.into_iter().filter(|&length| length > width);
            let tail =
                |length: usize| TAIL_COST + GATHERED_COST * (length - width).div_ceil(HEIGHT);
            let cost = kept + GATHERED_COST * width + overhangs.map(tail).sum::<usize>();
            best = best.min((cost, served + 1, width));
        }
    }
    (best.1, best.2)
}

fn try_push<T>(vector: &mut Vec<T>, item: T) -> Result<()> {
    let refusal =
        |_| Error::new(Status::OutOfMemory, format!("cannot allocate memory for {PURPOSE}"));
    vector.try_reserve(1).map_err(refusal)?;
    vector.push(item);
    Ok(())
}
