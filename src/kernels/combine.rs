//! Linear combinations of vectors, any number of them in one pass and in place.

use super::sum::{Sum, most_targets};
use super::table::Start;
use super::tiles::for_each_tile;
use super::{CACHE_LINE, Few, Id, PerVector, Table};
use crate::scalar::Scalar;
use std::ops::Range;

/// `f64` of each vector in one tile, so that later groups find their sources in the first cache.
const TILE: usize = 64;
/// A processor's prefetching follows only so many vectors at once.
const STREAMS: usize = 8;
/// Table of up to this many `f64` are in the cache anyway.
const SHORT: usize = 512;

/// target = Σ factor · source
#[derive(Clone, Debug)]
pub(crate) struct Combination<T> {
    pub target: Id,
    pub terms: Vec<(Id, T)>,
}

/// Combinations that are summed together in registers, over the union of their sources.
struct Group {
    /// Places in the list of combinations, and in the lists of [`Table`].
    targets: Range<usize>,
    sources: Range<usize>,
    factors: Range<usize>,
    /// Whether a later group reads a target, which must then wait in scratch memory.
    waits: bool,
}

/// target = Σ factor · source. The target may be among the sources.
pub(crate) fn assign<T: Scalar>(table: &mut Table<T>, target: Id, terms: &[(Id, T)]) {
    let n = table.n;
    // The sum goes in rounds of a few sources. The target's old value is read in the first,
    // and its value so far in each later one.
    let streams = if n * T::PARTS <= SHORT { terms.len().max(1) } else { STREAMS };
    let mut full = streams;
    table.clear_terms();
    let own = terms.iter().filter(|term| term.0 == target).map(|term| term.1);
    if let Some(factor) = own.reduce(|a, b| a + b) {
        table.list_term(target, factor);
    }
    for &(id, factor) in terms {
        if id == Id::ZERO || id == target {
            continue;
        } else if table.lists.starts.len() == full {
            full += streams;
            table.list_term(target, T::ONE);
        }
        table.list_term(id, factor);
    }
    let (targets, isa) = (&[table.target(target)], table.team.isa);
    let (sources, factors) = (&table.lists.starts[..], &table.lists.factors[..]);
    table.team.split(table.n, 0, |rows, _| {
        for_each_tile::<T>(isa, n, rows, None, |lanes| {
            let mut first = 0;
            while first < sources.len().max(1) {
                let round = first..sources.len().min(first + streams);
                let (sources, factors, lanes) =
                    (&sources[round.clone()], &factors[round], lanes.clone());
                isa.dispatch(Sum { targets, sources, factors, lanes, ahead: &[], distance: 0 });
                first += streams;
            }
        });
    });
}

pub(crate) fn clear<T: Scalar>(table: &mut Table<T>, target: Id) {
    let start = &table.target(target);
    table.team.split(table.n, 0, |rows, _| {
        // SAFETY: these rows of the target belong to this part.
        unsafe { start.0.cast::<T>().add(rows.start).write_bytes(0, rows.len()) };
    });
}

pub(crate) fn copy<T: Scalar>(table: &mut Table<T>, target: Id, source: Id) {
    if source == Id::ZERO {
        return clear(table, target);
    }
    let (source, target) = table.pair(source, target);
    target.copy_from_slice(source);
}

/// Makes all the combinations from the values that the vectors have now.
pub(crate) fn combine<T: Scalar>(table: &mut Table<T>, combinations: &[Combination<T>]) {
    match combinations {
        [] => return,
        [only] => return assign(table, only.target, &only.terms),
        _ => (),
    }
    let (groups, mut used) = groups(table, combinations);
    let targets: Few<_> = combinations.iter().map(|each| table.target(each.target)).collect();
    if table.n * T::PARTS <= SHORT {
        used.clear();
    }
    // The processor cannot foresee so many vectors, so each group prefetches a share of them.
    let share = used.len().div_ceil(groups.len());
    let (groups, targets, used) = (&groups[..], &targets[..], &used[..]);
    let waiting: usize = groups.iter().filter(|g| g.waits).map(|g| g.targets.len()).sum();
    let (sources, factors, isa) =
        (&table.lists.starts[..], &table.lists.factors[..], table.team.isa);
    table.team.split(table.n, waiting * TILE + CACHE_LINE / size_of::<f64>(), |rows, scratch| {
        let gap = scratch.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<f64>();
        let (scratch, end) = (scratch[gap..].as_mut_ptr(), rows.end * T::PARTS);
        for first in (rows.start * T::PARTS..end).step_by(TILE) {
            let lanes = first..end.min(first + TILE);
            let mut unasked = if lanes.end + TILE <= end { used } else { &[] };
            let mut held = (0..).map(|j| scratch.wrapping_add(j * TILE));
            for group in groups {
                let mut spare = [Start(scratch); most_targets::<f64>()];
                let mut targets = &targets[group.targets.clone()];
                if group.waits {
                    let spare = &mut spare[..targets.len()];
                    spare.iter_mut().zip(&mut held).for_each(|(a, b)| a.0 = b.wrapping_sub(first));
                    targets = spare;
                }
                let ahead;
                (ahead, unasked) = unasked.split_at(share.min(unasked.len()));
                let (sources, factors) =
                    (&sources[group.sources.clone()], &factors[group.factors.clone()]);
                isa.dispatch(Sum {
                    targets,
                    sources,
                    factors,
                    lanes: lanes.clone(),
                    ahead,
                    distance: TILE,
                });
            }
            let waiting = groups.iter().filter(|g| g.waits).flat_map(|g| g.targets.clone());
            for (j, target) in waiting.map(|j| targets[j]).enumerate() {
                // SAFETY: the lanes belong to this part, and the scratch has that tile.
                unsafe {
                    scratch.add(j * TILE).copy_to_nonoverlapping(target.0.add(first), lanes.len())
                };
            }
        }
    });
}

/// Divides the combinations evenly into groups, and lists their sources and factors. Also
/// returns each vector that is read or written, once.
fn groups<T: Scalar>(
    table: &mut Table<T>,
    combinations: &[Combination<T>],
) -> (Few<Group>, PerVector<Start>) {
    let (len, count) = (combinations.len(), combinations.len().div_ceil(most_targets::<T>()));
    let (mut groups, mut used) = (Few::new(), PerVector::new());
    // For each vector, the end of its latest entry among the sources, or 0.
    let mut ends = PerVector::from_elem(0, table.count());
    table.clear_terms();
    for g in 0..count {
        let targets = g * len / count..(g + 1) * len / count;
        let (width, first, first_factor) =
            (targets.len(), table.lists.starts.len(), table.lists.factors.len());
        let members = &combinations[targets.clone()];
        for &(id, _) in members.iter().flat_map(|each| &each.terms) {
            if ends[id.0] <= first {
                used.extend((ends[id.0] == 0).then(|| table.source(id)));
                let source = table.source(id);
                table.lists.starts.push(source);
                ends[id.0] = table.lists.starts.len();
            }
        }
        let sources = first..table.lists.starts.len();
        let factors = first_factor..first_factor + sources.len() * width;
        table.lists.factors.resize(factors.end, T::ZERO);
        let own = &mut table.lists.factors[first_factor..];
        for (j, each) in members.iter().enumerate() {
            for &(id, factor) in &each.terms {
                own[(ends[id.0] - 1 - first) * width + j] += factor;
            }
        }
        groups.push(Group { targets, sources, factors, waits: false });
    }
    for group in &mut groups {
        for each in &combinations[group.targets.clone()] {
            group.waits |= ends[each.target.0] > group.sources.end;
            used.extend((ends[each.target.0] == 0).then(|| table.source(each.target)));
        }
    }
    (groups, used)
}
