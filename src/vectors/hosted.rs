//! The caller's own vectors, served by its operations.
//!
//! A call of `dots` is a sum over ranks, and has one vector on its right. So a step takes one for
//! A q, and one for q, which also brings the column of the Gram matrix that the block will need. Every
//! other step does without the latter, since it [follows](Measured) from the step before.

use super::host::{Change, Host, Map, Offers, failure};
use super::measured::Measured;
use super::{Combination, Id, Lacks, Measure, SKETCH_LEN, Vectors, in_place};
use crate::error::{Error, Result, Status, try_with_capacity};
use crate::kernels::Ranks;
use crate::scalar::Scalar;

/// No entry is near 0, which gives a share of every local mode and a large one of the smooth modes.
/// The others have half the share that they have on arrays. The second is the mean square.
const START: [f64; 2] = [0.25, 1.75];
const START_SQUARE: f64 = 1.1875;
/// The interval of the entries that have the mean 0 and the variance 1.
const STANDARD: [f64; 2] = [-1.732_050_807_568_877_2, 1.732_050_807_568_877_2];

/// How many vectors of each kind the host's list has, in this order.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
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
    layout: Layout,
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
    /// About the entries of the latest random vector.
    entries: u64,
}

impl<'a, T: Scalar> Hosted<'a, T> {
    /// The host has reserved the slots.
    pub(crate) fn new(
        host: &'a mut dyn Host<T>,
        offers: Offers,
        ranks: Ranks<'a>,
        layout: Layout,
    ) -> Result<Self> {
        let count = layout.outputs + layout.inputs + layout.slots;
        let mut places = try_with_capacity(count, "the list of vectors")?;
        places.extend(0..count);
        let (measured, (inputs, foreseen, latest)) = (Measured::new(count)?, Default::default());
        let (is_fresh, derives, entries) = (false, true, 1);
        Ok(Self {
            host,
            offers,
            ranks,
            layout,
            places,
            inputs,
            measured,
            foreseen,
            latest,
            is_fresh,
            derives,
            entries,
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

    /// [`Vectors::randomise`], with other entries for each `draw`. It is zero if the host has no
    /// random vectors, and no input is finite and other than zero.
    pub(crate) fn draw(&mut self, x: Id, draw: u64) -> Result<()> {
        if self.offers.random {
            self.change(Change::Random(draw, START), x)?;
            if self.offers.length.is_none() {
                self.entries = (self.norm(x)?.powi(2) / START_SQUARE).max(1.0) as u64;
            }
            return Ok(());
        }
        let last = Some(Id(self.layout.outputs - 1)).filter(|&id| self.measured.is_written(id));
        let mut sources = Vec::new();
        for id in self.inputs.clone().into_iter().chain(last) {
            sources.extend(Some((id, self.norm(id)?)).filter(|source| source.1.is_normal()));
        }
        self.entries = self.noise(x, &sources, draw)?.max(1.0) as u64;
        Ok(())
    }

    /// [`Vectors::assign`], where numbers are meant to underflow.
    pub(super) fn assign_underflowing(&mut self, target: Id, terms: &[(Id, T)]) -> Result<()> {
        self.measured.note_write(target);
        self.sum(self.places[target.0], &self.placed(terms), true)
    }

    fn is_slot(&self, id: Id) -> bool {
        id.0 >= self.layout.outputs + self.layout.inputs
    }

    fn dots(&mut self, x: &[Id], y: Id) -> Result<Vec<T>> {
        let places: Vec<_> = x.iter().map(|id| self.places[id.0]).collect();
        let mut out = vec![T::ZERO; x.len()];
        self.ranks.count += 1;
        self.host.dots(&places, self.places[y.0], &mut out).map_err(failure("dots"))?;
        // Overflow can leave NaN in the imaginary part of a square.
        out.iter_mut().zip(x).filter(|it| *it.1 == y).for_each(|(sum, _)| *sum = sum.re().into());
        Ok(out)
    }

    /// The inner products of `ids` with q. Those of `also` are measured along with any that are needed.
    fn column(&mut self, ids: &[Id], q: Id, also: &[Id]) -> Result<Vec<T>> {
        if ids.iter().chain(also).any(|&id| self.measured.get([id, q]).is_none()) {
            let others = ids.iter().filter(|id| !also.contains(id));
            self.latest = also.iter().chain(others).copied().collect();
            for (value, &id) in self.dots(&self.latest.clone(), q)?.into_iter().zip(&self.latest) {
                self.measured.insert([id, q], value);
            }
        }
        Ok(ids.iter().filter_map(|&id| self.measured.get([id, q])).collect())
    }

    /// The inner products of the window with scale · x, and then its square. `scale` is a power of 2.
    fn scaled(&mut self, x: Id, scale: f64, window: &[Id]) -> Result<Vec<T>> {
        // An input is not ours to scale, and is measured only while no basis lives.
        let is_input = !self.is_slot(x) && x.0 >= self.layout.outputs;
        let copy = if is_input { self.slot(1)? } else { x };
        self.assign(copy, &[(x, T::from(scale))])?;
        let sums = self.dots(&[window, &[copy]].concat(), copy)?;
        if !is_input {
            self.assign(x, &[(x, T::from(1.0 / scale))])?;
        }
        Ok(sums)
    }

    /// The same as [`Vectors::assign`], by places.
    fn sum(&mut self, target: usize, terms: &[(usize, T)], underflows: bool) -> Result<()> {
        let own = terms.iter().filter(|term| term.0 == target).map(|term| term.1).sum::<T>();
        let others = terms.iter().filter(|term| term.0 != target && term.1 != T::ZERO);
        let (places, factors): (Vec<_>, Vec<_>) = others.copied().unzip();
        if places.is_empty() && own == T::ONE {
            return Ok(());
        }
        self.host.combine(target, own, &factors, &places, underflows).map_err(failure("combine"))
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
        let (Offers { length, random, .. }, entries) = (self.offers, self.entries);
        Lacks { order: length.is_none(), entries, random: !random, sketch: !random, blocks: true }
    }

    fn slot(&mut self, index: usize) -> Result<Id> {
        assert!(index < self.layout.slots);
        Ok(Id(self.layout.outputs + self.layout.inputs + index))
    }

    fn inner_products(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<()> {
        let (Measure { x, scale, q, window }, foreseen) =
            (what, std::mem::take(&mut self.foreseen));
        sums.clear();
        if x == Id::ZERO {
            sums.push(T::ZERO);
            return Ok(());
        }
        let calls = self.ranks.count;
        let mut with_q = if q == x { Vec::new() } else { self.column(window, q, &foreseen)? };
        self.is_fresh = self.ranks.count > calls;
        let also = if self.is_fresh && self.derives { &foreseen[..] } else { &[] };
        let mut with_x = match scale {
            1.0 => self.column(&[window, &[x]].concat(), x, also)?,
            _ => self.scaled(x, scale, window)?,
        };
        sums.extend(with_x.pop());
        if q == x {
            with_q.extend(with_x.iter().map(|sum| sum.over(scale)));
        }
        sums.extend(with_x.into_iter().zip(with_q).flat_map(<[T; 2]>::from));
        Ok(())
    }

    fn gram(&mut self, ids: &[Id], first: usize, sums: &mut Vec<T>) -> Result<()> {
        sums.clear();
        for j in first..ids.len() {
            sums.extend(self.column(&ids[..j + 1], ids[j], &[])?);
        }
        Ok(())
    }

    fn foresee(&mut self, ids: &[Id]) {
        self.foreseen = ids.to_vec();
    }

    fn assign(&mut self, target: Id, terms: &[(Id, T)]) -> Result<()> {
        let has_square = self.measured.note_sum(target, terms, &self.latest);
        if std::mem::take(&mut self.is_fresh) {
            self.derives = has_square;
        }
        self.sum(self.places[target.0], &self.placed(terms), false)
    }

    fn combine(&mut self, combinations: &[Combination<T>]) -> Result<()> {
        let (slots, outputs): (Vec<_>, Vec<_>) =
            combinations.iter().partition(|each| self.is_slot(each.target));
        outputs.iter().try_for_each(|each| self.assign(each.target, &each.terms))?;
        let sum = |each: &&Combination<T>| (self.places[each.target.0], self.placed(&each.terms));
        for (index, (place, terms)) in in_place::order(&Vec::from_iter(slots.iter().map(sum)))? {
            self.measured.note_write(slots[index].target);
            self.places[slots[index].target.0] = place;
            self.sum(place, &terms, false)?;
        }
        Ok(())
    }

    fn sketch(&mut self, x: Id, scale: f64, _: &[Id]) -> Result<[f64; SKETCH_LEN]> {
        let (copy, mut sums) = (self.slot(0)?, [0.0; SKETCH_LEN]);
        self.assign(copy, &[(x, T::from(scale))])?;
        // A complex sum is two samples.
        let (draws, width) = (SKETCH_LEN / T::PARTS, self.layout.cycle - 1);
        for (round, sums) in sums.chunks_mut(width * T::PARTS).enumerate() {
            let slots = (1..1 + sums.len() / T::PARTS).map(|slot| self.slot(slot));
            let ids = slots.collect::<Result<Vec<_>>>()?;
            for (draw, &id) in (round * width..).zip(&ids) {
                self.change(Change::Random(draw as u64, STANDARD), id)?;
            }
            sums.copy_from_slice(bytemuck::cast_slice(&self.dots(&ids, copy)?));
        }
        Ok(sums.map(|sum| sum / (draws as f64).sqrt()))
    }

    fn randomise(&mut self, x: Id) -> Result<()> {
        self.draw(x, 0)
    }

    fn any(&mut self, flag: bool) -> Result<bool> {
        if self.ranks.is_spread() { self.ranks.any(flag) } else { Ok(flag) }
    }
}
