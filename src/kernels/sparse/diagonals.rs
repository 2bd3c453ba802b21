//! The diagonals on which one slice has entries, and which of them are worth a term.

use super::HEIGHT;
use super::room::{PURPOSE, try_grow};
use crate::error::{Result, try_filled};
use std::array;

// Times relative to a diagonal term. A gathered one takes 1.4 times as long when memory is the
// limit and about 3 times in cache. A tail also ends in a sum across lanes and a mispredicted jump.
const GATHERED_COST: u32 = 2;
const TAIL_COST: u32 = 6;
/// So many entries on a diagonal would take at least as long to gather, even without gaps.
pub(super) const ALWAYS_PAYS: u32 = HEIGHT as u32 / GATHERED_COST;
/// With fewer entries than this to a diagonal, on average, most share one only by chance.
const SCATTERED: usize = ALWAYS_PAYS as usize - 1;

/// A diagonal is named by the column in which it meets the slice's last row.
pub(super) struct Search {
    order: usize,
    /// For each diagonal of the matrix, a bit for each lane that has an entry on it.
    lanes: Vec<u8>,
    /// Those with any bit set.
    found: Vec<usize>,
}

/// The diagonals that serve one number of entries.
#[derive(Clone, Copy, Default)]
struct Class {
    count: usize,
    /// Their entries in each lane.
    lengths: [u32; HEIGHT],
}

impl Search {
    pub(super) fn new(order: usize) -> Result<Self> {
        let lanes = try_filled(0, order + HEIGHT - 1, PURPOSE)?;
        Ok(Self { order, lanes, found: Vec::new() })
    }

    /// Sets `starts` to the first columns of the diagonal terms, for the rows between `bounds`.
    /// Returns whether their entries are scattered.
    pub(super) fn choose(
        &mut self,
        bounds: [u32; HEIGHT + 1],
        column: &[u32],
        starts: &mut Vec<u32>,
    ) -> Result<bool> {
        self.find(bounds, column)?;
        let classes = self.classes(array::from_fn(|lane| bounds[lane + 1] - bounds[lane]));
        let least_served = cheapest_split(&classes);
        starts.clear();
        try_grow(starts, classes[least_served..].iter().map(|class| class.count).sum())?;
        for &name in &self.found {
            if self.served(name) >= least_served {
                starts.push((name - (HEIGHT - 1)) as u32);
            }
        }
        starts.sort_unstable();
        Ok(((bounds[HEIGHT] - bounds[0]) as usize) < SCATTERED * self.found.len())
    }

    fn find(&mut self, bounds: [u32; HEIGHT + 1], column: &[u32]) -> Result<()> {
        self.found.drain(..).for_each(|name| self.lanes[name] = 0);
        let entries = (bounds[HEIGHT] - bounds[0]) as usize;
        try_grow(&mut self.found, entries)?;
        self.found.resize(entries, 0);
        let (found, mut count) = (&mut *self.found, 0);
        for lane in 0..HEIGHT {
            let (shift, bit) = (HEIGHT - 1 - lane, 1 << lane);
            let lanes = &mut self.lanes[shift..];
            for &j in &column[bounds[lane] as usize..bounds[lane + 1] as usize] {
                // Whether a diagonal is new cannot be predicted, so there is no jump on it.
                found[count] = j as usize + shift;
                count += usize::from(lanes[j as usize] == 0);
                lanes[j as usize] |= bit;
            }
        }
        self.found.truncate(count);
        Ok(())
    }

    /// Whether a load of x along this diagonal stays within x.
    fn is_inside(&self, name: usize) -> bool {
        (HEIGHT - 1..self.order).contains(&name)
    }

    /// How many entries that load would serve.
    fn served(&self, name: usize) -> usize {
        if self.is_inside(name) { self.lanes[name].count_ones() as usize } else { 0 }
    }

    /// By the number that they serve, for rows of these `lengths`.
    fn classes(&self, mut lengths: [u32; HEIGHT]) -> [Class; HEIGHT + 1] {
        let mut classes = [Class::default(); HEIGHT + 1];
        // In scattered rows nearly all serve one entry. They are counted as what the others leave.
        let is_single = |name: usize| self.is_inside(name) && self.lanes[name].is_power_of_two();
        for &name in self.found.iter().filter(|&&name| !is_single(name)) {
            let (class, lanes) = (&mut classes[self.served(name)], u32::from(self.lanes[name]));
            class.count += 1;
            for (lane, (own, left)) in class.lengths.iter_mut().zip(&mut lengths).enumerate() {
                let entry = u32::from(lanes & 1 << lane != 0);
                *own += entry;
                *left -= entry;
            }
        }
        classes[1] = Class { count: lengths.iter().sum::<u32>() as usize, lengths };
        classes
    }
}

/// How many entries a diagonal must serve to become a term.
fn cheapest_split(classes: &[Class; HEIGHT + 1]) -> usize {
    let mut kept: usize = classes.iter().map(|class| class.count).sum();
    let (mut rest, mut best) = ([0; HEIGHT], (u64::MAX, 0));
    for (served, class) in classes.iter().enumerate() {
        if class.count == 0 && served > 0 {
            continue;
        }
        kept -= class.count;
        rest = array::from_fn(|lane| rest[lane] + class.lengths[lane]);
        best = best.min((kept as u64 + cheapest_width(rest).0, served + 1));
    }
    best.1
}

/// The least cost of rows of these lengths, and how many gathered terms come before the tails then.
pub(super) fn cheapest_width(lengths: [u32; HEIGHT]) -> (u64, u32) {
    let longest = lengths.into_iter().fold(0, u32::max);
    let mut best = (u64::from(GATHERED_COST) * u64::from(longest), longest);
    // The gathered terms that are saved must pay for one tail at least.
    let may_pay = |&width: &u32| longest - width > TAIL_COST / GATHERED_COST;
    for width in lengths.into_iter().chain([0]).filter(may_pay) {
        let mut tails = 0;
        for length in lengths {
            let terms = length.saturating_sub(width).div_ceil(HEIGHT as u32);
            tails += GATHERED_COST * terms + if terms > 0 { TAIL_COST } else { 0 };
        }
        best = best.min((u64::from(GATHERED_COST) * u64::from(width) + u64::from(tails), width));
    }
    best
}
