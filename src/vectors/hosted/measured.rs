//! The inner products that are known, for as long as their vectors stay as they are.
//!
//! Those of a combination follow from those of its terms. They are used in place of a measurement
//! while its rounding errors have not grown much on the way.

use crate::error::{Result, try_filled, try_reserve};
use crate::scalar::{Scalar, norm, safe_scale};
use crate::vectors::Id;

/// The most by which a derived value may exceed the error of a measured one. The worst basis that is
/// kept then still has its norms to a digit.
const MOST_DOUBT: f64 = 24.0;
const PURPOSE: &str = "the inner products";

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
    /// For each vector, those with itself and with the vectors before it, backwards.
    rows: Vec<Vec<Option<Entry<T>>>>,
}

impl<T: Scalar> Measured<T> {
    pub(super) fn new(vectors: usize) -> Result<Self> {
        let (written, rows) =
            (try_filled(0, vectors, PURPOSE)?, try_filled(Vec::new(), vectors, PURPOSE)?);
        Ok(Self { clock: 0, written, rows })
    }

    pub(super) fn note_write(&mut self, id: Id) {
        self.clock += 1;
        self.written[id.0] = self.clock;
    }

    /// Notes that target = Σ factor · source, and derives its square and its inner products with
    /// `others`. Returns whether there is a square.
    pub(super) fn note_sum(
        &mut self,
        target: Id,
        terms: &[(Id, T)],
        others: &[Id],
    ) -> Result<bool> {
        let derived = self.derive(target, terms, others);
        self.note_write(target);
        for &(id, value, doubt) in derived.iter().flatten() {
            self.store([id, target], value, doubt)?;
        }
        Ok(derived.is_some())
    }

    pub(super) fn is_written(&self, id: Id) -> bool {
        self.written[id.0] > 0
    }

    pub(super) fn insert(&mut self, pair: [Id; 2], value: T) -> Result<()> {
        self.store(pair, value, 1.0)
    }

    pub(super) fn get(&self, pair: [Id; 2]) -> Option<T> {
        self.entry(pair).map(|entry| entry.value)
    }

    fn store(&mut self, [a, b]: [Id; 2], value: T, doubt: f64) -> Result<()> {
        let value = if a <= b { value } else { value.conjugate() };
        let (row, distance) = (&mut self.rows[a.max(b).0], a.0.abs_diff(b.0));
        if distance >= row.len() {
            try_reserve(row, 2 * distance + 1 - row.len(), PURPOSE)?;
            row.resize(2 * distance + 1, None);
        }
        row[distance] = Some(Entry { time: self.clock, value, doubt });
        Ok(())
    }

    fn entry(&self, [a, b]: [Id; 2]) -> Option<Entry<T>> {
        let entry = (*self.rows.get(a.max(b).0)?.get(a.0.abs_diff(b.0))?)?;
        let value = if a <= b { entry.value } else { entry.value.conjugate() };
        (self.written[a.0].max(self.written[b.0]) <= entry.time).then_some(Entry { value, ..entry })
    }

    fn derive(&self, target: Id, terms: &[(Id, T)], others: &[Id]) -> Option<Vec<(Id, T, f64)>> {
        let is_safe = |square: &f64| square.is_normal() && safe_scale(*square) == 1.0;
        let size = |&(id, factor): &(Id, T)| {
            Some(self.get([id, id]).map(T::re).filter(is_safe)?.sqrt() * factor.modulus())
        };
        let sizes: Vec<_> = terms.iter().map(size).collect::<Option<_>>()?;
        // The inner product with b, and its error for a b of norm 1. The errors of measurements are
        // independent. What derived values have beyond those is not, and may add up step after step.
        let fresh = norm(&sizes);
        let with = |b: Id| {
            terms.iter().zip(&sizes).try_fold(
                (T::ZERO, fresh),
                |(sum, error), (&(id, factor), size)| {
                    let Entry { value, doubt, .. } = self.entry([b, id])?;
                    Some((sum + factor * value, error + size * (doubt - 1.0).max(0.0)))
                },
            )
        };
        let own: Vec<_> = terms.iter().map(|term| with(term.0)).collect::<Option<_>>()?;
        let (mut square, mut error) = (0.0, 0.0);
        for ((&(_, factor), size), (value, own)) in terms.iter().zip(&sizes).zip(&own) {
            square += (factor.conjugate() * *value).re();
            error = libm::hypot(error, size * own);
        }
        let whole = (target, T::from(square), error / Some(square).filter(is_safe)?);
        let others = others.iter().filter(|&&b| terms.iter().all(|term| term.0 != b));
        let all = terms
            .iter()
            .map(|term| term.0)
            .zip(own)
            .chain(others.filter_map(|&b| Some((b, with(b)?))));
        let all = all
            .filter(|it| it.0 != target)
            .map(|(b, (value, error))| (b, value, error / square.sqrt()));
        let is_sure = |entry: &(Id, T, f64)| entry.2 <= MOST_DOUBT;
        is_sure(&whole).then(|| all.chain([whole]).filter(is_sure).collect())
    }
}
