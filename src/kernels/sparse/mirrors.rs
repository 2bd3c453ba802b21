//! For each entry (i, j) of each term, where its mirror image (j, i) is in the compressed rows.

use super::indices::{Indices, at_least, equal, fetch};
use super::room::room;
use super::{GAP, HEIGHT, Rows};
use crate::error::Result;
use crate::kernels::simd::prefetch;

/// What the entries of one term have for images, as a bit for each lane.
#[derive(Clone, Copy)]
pub(super) struct Pairing {
    /// Those on the main diagonal, which are their own.
    pub diagonal: u8,
    /// Those whose image is another entry.
    pub paired: u8,
    /// Those that have none.
    pub unpaired: u8,
}

pub(super) struct Mirrors {
    /// For each term.
    pub pairings: Vec<Pairing>,
    /// The places of the images, for each term with any that are paired. There are no gaps, which
    /// would slow their fetching: a lane without an image holds 0.
    pub images: Vec<Indices>,
    /// Whether no entry is unpaired.
    pub is_symmetric: bool,
}

impl Mirrors {
    /// For the terms that have their entries at these places.
    pub(super) fn new(rows: Rows, sources: &[Indices]) -> Result<Self> {
        let (all, found) = find_images(rows)?;
        let (mut pairings, mut images) =
            (room(sources.len())?, room(sources.len().min(2 * found))?);
        // Images that come back from memory are compared all at once, and not lane by lane.
        let mut batch = [[GAP; HEIGHT]; 32];
        let mut is_symmetric = true;
        for sources in sources.chunks(batch.len()) {
            for (image, source) in batch.iter_mut().zip(sources) {
                *image = fetch(&all, source, GAP);
            }
            for (image, source) in batch.iter().zip(sources) {
                let (same, gaps) = (equal(image, source), equal(image, &[GAP; HEIGHT]));
                let (diagonal, paired, unpaired) = (same & !gaps, !same & !gaps, !same & gaps);
                if paired != 0 {
                    images.push(image.map(|k| if k == GAP { 0 } else { k }));
                }
                pairings.push(Pairing { diagonal, paired, unpaired });
                is_symmetric &= unpaired == 0;
            }
        }
        Ok(Self { pairings, images, is_symmetric })
    }
}

/// The place of each entry's image, or `GAP`, and how many on or above the diagonal have one.
///
/// The entries of column j come up in the order that their images have in row j, so each row needs
/// only a cursor that moves to the right.
fn find_images(rows: Rows) -> Result<(Vec<u32>, usize)> {
    let (column, ends) = (rows.column, &rows.start[1..]);
    let (mut all, mut cursors, mut found) = (room(column.len())?, room(ends.len())?, 0);
    all.resize(column.len(), GAP);
    cursors.extend_from_slice(&rows.start[..ends.len()]);
    let (images, cursors) = (&mut all[..column.len()], &mut cursors[..ends.len()]);
    for (i, &end) in (0..).zip(ends) {
        let upper = seek(column, cursors[i as usize] as usize, end as usize, i)..end as usize;
        if upper.len() > HEIGHT {
            // The rows that a long row meets are far apart. This waits for them all at once.
            for next in column[upper.clone()]
                .iter()
                .filter_map(|&j| column.get(cursors[j as usize] as usize))
            {
                prefetch(std::ptr::from_ref(next).cast());
            }
        }
        for k in upper {
            let j = column[k] as usize;
            let mut image = seek(column, cursors[j] as usize, ends[j] as usize, i);
            if image < ends[j] as usize && column[image] == i {
                (images[k], images[image]) = (image as u32, k as u32);
                (image, found) = (image + 1, found + 1);
            }
            cursors[j] = image as u32;
        }
    }
    Ok((all, found))
}

/// The first place from `k` on whose column is at least `wanted`, or `end`. It looks at several at
/// once, since in scattered rows the length of each step would be mispredicted.
#[inline(always)]
fn seek(column: &[u32], mut k: usize, end: usize, wanted: u32) -> usize {
    if column.get(k) == Some(&wanted) {
        return k;
    }
    while let Some(window) = column[k..].first_chunk() {
        let step = at_least(window, wanted).trailing_zeros() as usize;
        k += step;
        if step < HEIGHT || k >= end {
            return k.min(end);
        }
    }
    k + column[k..end].partition_point(|&j| j < wanted)
}
