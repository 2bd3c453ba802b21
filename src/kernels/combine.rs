//! Linear combinations of vectors, any number of them in one pass and in place.

use super::simd::{Factor, load, prefetch, store};
use super::tiles::{Fill, for_each_tile};
use super::vectors::Start;
use super::{Id, Vectors};
use crate::scalar::Scalar;
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// Combinations that are summed together in registers.
const GROUP: usize = 4;
/// `f64` of each vector in one tile, so that later groups find their sources in the cache.
const TILE: usize = 128;
/// A processor's prefetching follows only so many vectors at once.
const STREAMS: usize = 8;

/// target = Σ factor · source
#[derive(Clone, Debug)]
pub(crate) struct Combination<T> {
    pub target: Id,
    pub terms: Vec<(Id, T)>,
}

/// Up to [`GROUP`] combinations, over the union of their sources.
struct Group<T> {
    targets: Vec<Start>,
    sources: Vec<Start>,
    /// For each source, one factor for each target.
    factors: Vec<T>,
    /// Whether a later group reads a target, which must then wait in scratch memory.
    waits: bool,
}

impl<T: Scalar> Vectors<'_, T> {
    /// target = Σ factor · source. The target may be among the sources.
    pub(crate) fn assign(&mut self, target: Id, terms: &[(Id, T)]) {
        #[cfg(feature = "openblas")]
        if self.assign_by_blas(target, terms) {
            return;
        }
        self.assign_filled(target, terms, None);
    }

    /// The same, where each tile of the target is first made from the given vector.
    pub(crate) fn assign_filled(
        &mut self,
        target: Id,
        terms: &[(Id, T)],
        fill: Option<(Id, Fill<T>)>,
    ) {
        assert!(fill.is_none_or(|(q, _)| q != target));
        let (n, fill) =
            (self.n, &fill.map(|(q, fill)| (self.source(q), self.target(target), fill)));
        self.starts.clear();
        self.factors.clear();
        // The sum goes in rounds of a few sources. The target's old value is read in the first,
        // and its value so far in each later one.
        let own = terms.iter().filter(|term| term.0 == target).map(|term| term.1);
        let own = own.reduce(|a, b| a + b).map(|factor| (target, factor));
        let others = terms.iter().copied().filter(|term| term.0 != Id::ZERO && term.0 != target);
        for (id, factor) in own.into_iter().chain(others) {
            if !self.starts.is_empty() && self.starts.len().is_multiple_of(STREAMS) {
                self.starts.push(self.source(target));
                self.factors.push(T::ONE);
            }
            self.starts.push(self.source(id));
            self.factors.push(factor);
        }
        let (targets, isa) = (&[self.target(target)], self.team.isa);
        let (sources, factors) = (&self.starts[..], &self.factors[..]);
        self.team.split(self.n, 0, |rows, _| {
            for_each_tile(isa, n, rows, *fill, |lanes| {
                for first in (0..sources.len().max(1)).step_by(STREAMS) {
                    let round = first..sources.len().min(first + STREAMS);
                    let (sources, factors) = (&sources[round.clone()], &factors[round]);
                    isa.dispatch(Sum { targets, sources, factors, lanes: lanes.clone() });
                }
            });
        });
    }

    /// Makes all the combinations from the values that the vectors have now.
    pub(crate) fn combine(&mut self, combinations: &[Combination<T>]) {
        if let [only] = combinations {
            return self.assign(only.target, &only.terms);
        }
        // The first group takes the remainder.
        let ends = (1..combinations.len() + 1).rev().step_by(GROUP).rev();
        let group = |end: usize| {
            self.group(&combinations[end.saturating_sub(GROUP)..end], &combinations[end..])
        };
        let (groups, isa): (Vec<_>, _) = (ends.map(group).collect(), self.team.isa);
        self.team.split(self.n, groups.len() * GROUP * TILE, |rows, scratch| {
            let scratch = scratch.as_mut_ptr();
            let held = |g: usize, j: usize| scratch.wrapping_add((g * GROUP + j) * TILE);
            for first in (rows.start * T::PARTS..rows.end * T::PARTS).step_by(TILE) {
                let lanes = first..(first + TILE).min(rows.end * T::PARTS);
                for (g, Group { targets, sources, factors, waits }) in groups.iter().enumerate() {
                    let start = |j| Start(held(g, j).wrapping_sub(first));
                    let spare = std::array::from_fn::<_, GROUP, _>(start);
                    let targets = if *waits { &spare[..targets.len()] } else { targets };
                    isa.dispatch(Sum { targets, sources, factors, lanes: lanes.clone() });
                }
                for (g, group) in groups.iter().enumerate().filter(|(_, group)| group.waits) {
                    for (j, target) in group.targets.iter().enumerate() {
                        // SAFETY: the lanes belong to this part, and the scratch has that tile.
                        unsafe { held(g, j).copy_to(target.0.add(first), lanes.len()) };
                    }
                }
            }
        });
    }

    fn group(&self, combinations: &[Combination<T>], later: &[Combination<T>]) -> Group<T> {
        let width = combinations.len();
        let (mut ids, mut factors) = (Vec::new(), Vec::new());
        for (j, combination) in combinations.iter().enumerate() {
            for &(id, factor) in &combination.terms {
                let place = ids.iter().position(|&known| known == id).unwrap_or(ids.len());
                if place == ids.len() {
                    ids.push(id);
                    factors.resize(ids.len() * width, T::ZERO);
                }
                factors[place * width + j] += factor;
            }
        }
        let targets = combinations.iter().map(|each| self.target(each.target)).collect();
        let mut read_later = later.iter().flat_map(|each| &each.terms);
        let waits = read_later.any(|term| combinations.iter().any(|each| each.target == term.0));
        let sources = ids.into_iter().map(|id| self.source(id)).collect();
        Group { targets, sources, factors, waits }
    }
}

/// `lanes` of all the targets may be written, and of all the sources read.
struct Sum<'a, T> {
    targets: &'a [Start],
    sources: &'a [Start],
    factors: &'a [T],
    lanes: Range<usize>,
}

impl<T: Scalar> WithSimd for Sum<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match self.targets.len() {
            1 => self.sweep::<S, 1, 4>(simd),
            2 => self.sweep::<S, 2, 4>(simd),
            3 => self.sweep::<S, 3, 2>(simd),
            _ if S::REGISTER_COUNT >= 32 => self.sweep::<S, GROUP, 4>(simd),
            _ => self.sweep::<S, GROUP, 2>(simd),
        }
    }
}

impl<T: Scalar> Sum<'_, T> {
    /// `N` targets, `WIDE` registers of each at a time.
    #[inline(always)]
    fn sweep<S: Simd, const N: usize, const WIDE: usize>(&self, simd: S) {
        let mut lane = self.lanes.start;
        while lane + WIDE * S::F64_LANES <= self.lanes.end {
            self.block::<S, N, WIDE, false>(simd, lane);
            lane += WIDE * S::F64_LANES;
        }
        while lane < self.lanes.end {
            self.block::<S, N, 1, true>(simd, lane);
            lane += S::F64_LANES;
        }
    }

    #[inline(always)]
    fn block<S: Simd, const N: usize, const WIDE: usize, const PARTIAL: bool>(
        &self,
        simd: S,
        lane: usize,
    ) {
        let len = S::F64_LANES.min(self.lanes.end - lane);
        let mut sums = [[simd.splat_f64s(0.0); WIDE]; N];
        for (source, factors) in self.sources.iter().zip(self.factors.as_chunks::<N>().0) {
            // A group has too many sources for the processor to foresee, and time to spare.
            if N > 1 {
                for line in (0..WIDE * S::F64_LANES).step_by(8) {
                    prefetch(source.0.wrapping_add(lane + line + TILE));
                }
            }
            let mut x = [simd.splat_f64s(0.0); WIDE];
            for (i, x) in x.iter_mut().enumerate() {
                // SAFETY: `sweep` stays within `lanes`.
                *x =
                    unsafe { load::<S, PARTIAL>(simd, source.0.add(lane + i * S::F64_LANES), len) };
            }
            for (sums, &factor) in sums.iter_mut().zip(factors) {
                let factor = Factor::new(simd, factor);
                for i in 0..WIDE {
                    sums[i] = factor.mul_add::<T>(simd, x[i], sums[i]);
                }
            }
        }
        for (sums, target) in sums.iter().zip(&self.targets[..N]) {
            for (i, &sum) in sums.iter().enumerate() {
                let place = target.0.wrapping_add(lane + i * S::F64_LANES);
                // SAFETY: as above.
                unsafe { store::<S, PARTIAL>(simd, place, len, sum) };
            }
        }
    }
}
