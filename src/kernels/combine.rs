//! Linear combinations of vectors, any number of them in one pass and in place.

use super::simd::{Factor, load, store};
use super::tiles::{Fill, for_each_tile};
use super::vectors::Start;
use super::{Id, Vectors};
use crate::scalar::Scalar;
use pulp::{Simd, WithSimd};
use std::ops::Range;

/// Combinations that are summed together in registers.
const GROUP: usize = 4;
/// `f64` of each vector in one tile, so that later groups find their sources in the cache.
const TILE: usize = 256;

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
        for &(id, factor) in terms.iter().filter(|term| term.0 != Id::ZERO) {
            self.starts.push(self.source(id));
            self.factors.push(factor);
        }
        let (targets, isa) = (&[self.target(target)], self.team.isa);
        let (sources, factors) = (&self.starts[..], &self.factors[..]);
        self.team.split(self.n, 0, |rows, _| {
            for_each_tile(isa, n, rows, *fill, |lanes| {
                isa.dispatch(Sum { targets, sources, factors, lanes });
            });
        });
    }

    /// Makes all the combinations from the values that the vectors have now.
    pub(crate) fn combine(&mut self, combinations: &[Combination<T>]) {
        if let [only] = combinations {
            return self.assign(only.target, &only.terms);
        }
        let groups: Vec<_> = combinations.chunks(GROUP).map(|group| self.group(group)).collect();
        let Some((last, earlier)) = groups.split_last() else { return };
        let isa = self.team.isa;
        // The earlier groups wait in scratch memory until the last has read its sources.
        self.team.split(self.n, earlier.len() * GROUP * TILE, |rows, scratch| {
            let scratch = scratch.as_mut_ptr();
            for first in (rows.start * T::PARTS..rows.end * T::PARTS).step_by(TILE) {
                let lanes = first..(first + TILE).min(rows.end * T::PARTS);
                let held = |j: usize| scratch.wrapping_add(j * TILE);
                for (g, Group { sources, factors, .. }) in earlier.iter().enumerate() {
                    let start = |j| Start(held(g * GROUP + j).wrapping_sub(first));
                    let targets = &std::array::from_fn::<_, GROUP, _>(start);
                    isa.dispatch(Sum { targets, sources, factors, lanes: lanes.clone() });
                }
                let Group { targets, sources, factors } = last;
                isa.dispatch(Sum { targets, sources, factors, lanes: lanes.clone() });
                for (j, target) in earlier.iter().flat_map(|group| &group.targets).enumerate() {
                    // SAFETY: the lanes belong to this part, and the scratch has a tile for each j.
                    unsafe { target.0.add(first).copy_from_nonoverlapping(held(j), lanes.len()) };
                }
            }
        });
    }

    fn group(&self, combinations: &[Combination<T>]) -> Group<T> {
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
        Group { targets, sources: ids.into_iter().map(|id| self.source(id)).collect(), factors }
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
