//! The inner products that are known, for as long as their vectors stay as they are.
//!
//! Those of a combination follow from those of its terms. They are used in place of a measurement
//! while its rounding errors have not grown much on the way.

use super::Id;
use crate::error::{Result, try_filled};
use crate::scalar::{Scalar, safe_scale};
use std::collections::BTreeMap;

/// The most by which a derived value may exceed the error of a measured one. The worst basis that is
/// kept then still has its norms to a digit.
const MOST_DOUBT: f64 = 24.0;
/// Longer combinations would cost more here than a measurement of short vectors does.
const MOST_TERMS: usize = 7;

#[derive(Clone, Copy)]
struct Entry<T> {
    time: u64,
    value: T,
    /// Its error, over that of a measurement.
    doubt: f64,
}

pub(super) struct Measured<T> {
    /// It counts the writes.
    clock: u64,
    /// For each vector, the time of its latest write, or 0.
    written: Vec<u64>,
    /// For pairs in rising order.
    entries: BTreeMap<[Id; 2], Entry<T>>,
}

impl<T: Scalar> Measured<T> {
    pub(super) fn new(vectors: usize) -> Result<Self> {
        let written = try_filled(0, vectors, "the list of vectors")?;
        Ok(Self { clock: 0, written, entries: BTreeMap::new() })
    }

    pub(super) fn note_write(&mut self, id: Id) {
        self.clock += 1;
        self.written[id.0] = self.clock;
    }

    /// Notes that target = Σ factor · source, and derives its square and its inner products with
    /// `others`. Returns whether there is a square.
    pub(super) fn note_sum(&mut self, target: Id, terms: &[(Id, T)], others: &[Id]) -> bool {
        let derived = self.derive(target, terms, others);
        self.note_write(target);
        for &(id, value, doubt) in derived.iter().flatten() {
            self.store([id, target], value, doubt);
        }
        derived.is_some()
    }

    pub(super) fn is_written(&self, id: Id) -> bool {
        self.written[id.0] > 0
    }

    pub(super) fn insert(&mut self, pair: [Id; 2], value: T) {
        self.store(pair, value, 1.0);
    }

    pub(super) fn get(&self, pair: [Id; 2]) -> Option<T> {
        self.entry(pair).map(|entry| entry.value)
    }

    fn store(&mut self, [a, b]: [Id; 2], value: T, doubt: f64) {
        let value = if a <= b { value } else { value.conjugate() };
        self.entries.insert([a.min(b), a.max(b)], Entry { time: self.clock, value, doubt });
    }

    fn entry(&self, [a, b]: [Id; 2]) -> Option<Entry<T>> {
        let entry = *self.entries.get(&[a.min(b), a.max(b)])?;
        let value = if a <= b { entry.value } else { entry.value.conjugate() };
        (self.written[a.0].max(self.written[b.0]) <= entry.time).then_some(Entry { value, ..entry })
    }

    fn derive(&self, target: Id, terms: &[(Id, T)], others: &[Id]) -> Option<Vec<(Id, T, f64)>> {
        let is_safe = |square: &f64| square.is_normal() && safe_scale(*square) == 1.0;
        let size = |&(id, factor): &(Id, T)| {
            Some(self.get([id, id]).map(T::re).filter(is_safe)?.sqrt() * factor.modulus())
        };
        let sizes: Vec<_> = terms.iter().map(size).collect::<Option<_>>()?;
        // The inner product with b, and the square of its error for a b of norm 1.
        let with = |b: Id| {
            terms.iter().zip(&sizes).try_fold(
                (T::ZERO, 0.0),
                |(sum, error), (&(id, factor), size)| {
                    let Entry { value, doubt, .. } = self.entry([b, id])?;
                    Some((sum + factor * value, error + (size * doubt) * (size * doubt)))
                },
            )
        };
        let (mut square, mut error) = (0.0, 0.0);
        for (&(id, factor), size) in terms.iter().zip(&sizes).filter(|_| terms.len() <= MOST_TERMS)
        {
            let (value, own) = with(id)?;
            (square, error) =
                (square + (factor.conjugate() * value).re(), libm::hypot(error, size * own.sqrt()));
        }
        let own = (target, T::from(square), error / Some(square).filter(is_safe)?);
        let other = |&b: &Id| with(b).map(|(value, error)| (b, value, (error / square).sqrt()));
        let others = others.iter().filter(|&&b| b != target).filter_map(other);
        let is_sure = |entry: &(Id, T, f64)| entry.2 <= MOST_DOUBT;
        is_sure(&own).then(|| others.chain([own]).filter(is_sure).collect())
    }
}
