//! The caller's own vectors, served by its operations.

mod dots;
mod in_place;
mod measured;
mod noise;
mod random;

use super::host::{Change, Host, Map, Offers, failure};
use super::{Combination, Id, Lacks, Measure, Vectors};
use crate::error::{Error, Result, Status, try_with_capacity};
use crate::kernels::Ranks;
use crate::scalar::Scalar;
use measured::Measured;
use std::collections::BTreeSet;

/// How many vectors of each kind the host's list has, in this order.
#[derive(Clone, Copy)]
pub(crate) struct Counts {
    pub outputs: usize,
    pub inputs: usize,
    pub slots: usize,
    /// How many of the slots are a cycle's.
    pub cycle: usize,
}

pub(crate) struct Hosted<'a, T> {
    host: &'a mut dyn Host<T>,
    pub offers: Offers,
    /// For all that is no inner product. It counts those too.
    pub ranks: Ranks<'a>,
    counts: Counts,
    /// The place of each vector in the host's list. Slots may trade theirs.
    places: Vec<usize>,
    /// v and the columns of u, where the solve reads them.
    pub inputs: Vec<Id>,
    measured: Measured<T>,
    foreseen: Vec<Id>,
    /// The left sides of the latest inner products.
    latest: Vec<Id>,
    /// Whether q was measured in the latest step, and whether the last such step gave the next q's square.
    is_fresh: bool,
    derives: bool,
}

impl<'a, T: Scalar> Hosted<'a, T> {
    /// The host has reserved the slots.
    pub(crate) fn new(
        host: &'a mut dyn Host<T>,
        offers: Offers,
        ranks: Ranks<'a>,
        counts: Counts,
    ) -> Result<Self> {
        let count = counts.outputs + counts.inputs + counts.slots;
        let mut places = try_with_capacity(count, "the list of vectors")?;
        places.extend(0..count);
        let (measured, (inputs, foreseen, latest)) = (Measured::new(count)?, Default::default());
        let (is_fresh, derives) = (false, true);
        Ok(Self {
            host,
            offers,
            ranks,
            counts,
            places,
            inputs,
            measured,
            foreseen,
            latest,
            is_fresh,
            derives,
        })
    }

    /// Has a callback set x from q, in the call of this number.
    pub(crate) fn map(&mut self, map: Map, [q, x]: [Id; 2], call: u64) -> Result<()> {
        // Callbacks add into x, leave out its boundary entries, or start an iteration from it.
        if !self.offers.overwrites || matches!(map, Map::Shifted(_)) {
            self.assign(x, &[])?;
        }
        self.measured.note_write(x);
        let outcome = self.host.map(map, self.places[q.0], self.places[x.0]);
        outcome.map_err(|code| Error::new(Status::CallbackFailed, map.failure(code, call)))
    }

    pub(crate) fn change(&mut self, change: Change, x: Id) -> Result<()> {
        self.measured.note_write(x);
        let name = if matches!(change, Change::Random(..)) { "random" } else { "scale" };
        self.host.change(change, self.places[x.0]).map_err(failure(name))
    }

    /// [`Vectors::assign`], where numbers are meant to underflow, so that no inner product follows
    /// from those of the terms.
    fn assign_underflowing(&mut self, target: Id, terms: &[(Id, T)]) -> Result<()> {
        self.measured.note_write(target);
        self.sum(self.places[target.0], &self.placed(terms))
    }

    fn is_slot(&self, id: Id) -> bool {
        id.0 >= self.counts.outputs + self.counts.inputs
    }

    /// The same as [`Vectors::assign`], by places.
    fn sum(&mut self, target: usize, terms: &[(usize, T)]) -> Result<()> {
        let own = terms.iter().filter(|term| term.0 == target).map(|term| term.1).sum::<T>();
        let others = terms.iter().filter(|term| term.0 != target && term.1 != T::ZERO);
        let (places, factors): (Vec<_>, Vec<_>) = others.copied().unzip();
        if places.is_empty() && own == T::ONE {
            return Ok(());
        }
        self.host.combine(target, own, &factors, &places).map_err(failure("combine"))
    }

    /// [`Vectors::combine`] in one call.
    fn transform(&mut self, combinations: &[Combination<T>]) -> Result<()> {
        let mut ids: Vec<_> = combinations.iter().map(|each| each.target).collect();
        let terms = combinations.iter().flat_map(|each| &each.terms);
        let mut sources: BTreeSet<_> = terms.map(|term| term.0).collect();
        for &id in &ids {
            // It is multiplied by 0, and may hold NaN.
            if !sources.remove(&id) {
                self.assign(id, &[])?;
            }
            self.measured.note_write(id);
        }
        ids.extend(sources);
        let c = in_place::matrix(&ids, combinations.iter().map(|each| &each.terms[..]))?;
        let places: Vec<_> = ids.iter().map(|id| self.places[id.0]).collect();
        self.host.transform(&places, combinations.len(), &c).map_err(failure("transform"))
    }

    fn placed(&self, terms: &[(Id, T)]) -> Vec<(usize, T)> {
        let terms = terms.iter().filter(|term| term.0 != Id::ZERO);
        terms.map(|&(id, factor)| (self.places[id.0], factor)).collect()
    }
}

impl<T: Scalar> Vectors<T> for Hosted<'_, T> {
    fn order(&self) -> u64 {
        self.offers.order()
    }

    fn lacks(&self) -> Lacks {
        Lacks { length: self.offers.length.is_none(), random: !self.offers.random }
    }

    fn slot(&mut self, index: usize) -> Result<Id> {
        assert!(index < self.counts.slots);
        Ok(Id(self.counts.outputs + self.counts.inputs + index))
    }

    fn inner_products(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<()> {
        self.measure(what, sums)
    }

    fn gram(&mut self, ids: &[Id], first: usize, sums: &mut Vec<T>) -> Result<()> {
        self.measure_gram(ids, first, sums)
    }

    fn foresee(&mut self, ids: &[Id]) {
        if !self.offers.gram {
            self.foreseen = ids.to_vec();
        }
    }

    fn assign(&mut self, target: Id, terms: &[(Id, T)]) -> Result<()> {
        let has_square = self.measured.note_sum(target, terms, &self.latest)?;
        if std::mem::take(&mut self.is_fresh) {
            self.derives = has_square;
        }
        self.sum(self.places[target.0], &self.placed(terms))
    }

    fn combine(&mut self, combinations: &[Combination<T>]) -> Result<()> {
        if self.offers.transform && combinations.len() > 1 {
            return self.transform(combinations);
        }
        let (slots, outputs): (Vec<_>, Vec<_>) =
            combinations.iter().partition(|each| self.is_slot(each.target));
        outputs.iter().try_for_each(|each| self.assign(each.target, &each.terms))?;
        let sum = |each: &&Combination<T>| (self.places[each.target.0], self.placed(&each.terms));
        for (index, (place, terms)) in in_place::order(&Vec::from_iter(slots.iter().map(sum)))? {
            self.measured.note_write(slots[index].target);
            self.places[slots[index].target.0] = place;
            self.sum(place, &terms)?;
        }
        Ok(())
    }

    fn randomise(&mut self, x: Id) -> Result<u64> {
        let entries = self.draw(x, 0)?;
        self.add_imaginary_parts(x).map(|()| entries)
    }

    fn any(&mut self, flag: bool) -> Result<bool> {
        if self.ranks.is_spread() { self.ranks.any(flag) } else { Ok(flag) }
    }
}
