//! Inner products in few calls.
//!
//! A call of `dots` is a sum over ranks, and has one vector on its right. So a step takes one for
//! A q, and one for q, which also brings the column of the Gram matrix unless the host has blocks. Every
//! other step does without the latter, since it [follows](super::measured) from the step before.

use super::Hosted;
use crate::error::{Result, try_filled};
use crate::scalar::Scalar;
use crate::vectors::host::failure;
use crate::vectors::{Id, Measure, Vectors};

impl<T: Scalar> Hosted<'_, T> {
    /// [`Vectors::inner_products`]
    pub(super) fn measure(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<()> {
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

    /// [`Vectors::gram`]
    pub(super) fn measure_gram(
        &mut self,
        ids: &[Id],
        first: usize,
        sums: &mut Vec<T>,
    ) -> Result<()> {
        sums.clear();
        if !self.offers.gram || first + 1 >= ids.len() {
            for j in first..ids.len() {
                sums.extend(self.column(&ids[..j + 1], ids[j], &[])?);
            }
            return Ok(());
        }
        let places: Vec<_> = ids.iter().map(|id| self.places[id.0]).collect();
        let mut out = try_filled(T::ZERO, ids.len() * (ids.len() - first), "a Gram matrix")?;
        self.ranks.count += 1;
        self.host.gram(&places, first, &mut out).map_err(failure("gram"))?;
        sums.extend(out.chunks(ids.len()).zip(first..).flat_map(|(column, j)| &column[..j + 1]));
        Ok(())
    }

    pub(super) fn dots(&mut self, x: &[Id], y: Id) -> Result<Vec<T>> {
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
                self.measured.insert([id, q], value)?;
            }
        }
        Ok(ids.iter().filter_map(|&id| self.measured.get([id, q])).collect())
    }

    /// The inner products of the window with scale · x, and then its square. `scale` is a power of 2.
    fn scaled(&mut self, x: Id, scale: f64, window: &[Id]) -> Result<Vec<T>> {
        // An input is not ours to scale, and is measured only while no basis lives.
        let is_input = !self.is_slot(x) && x.0 >= self.counts.outputs;
        let copy = if is_input { self.slot(1)? } else { x };
        self.assign(copy, &[(x, T::from(scale))])?;
        let sums = self.dots(&[window, &[copy]].concat(), copy)?;
        if !is_input {
            self.assign(x, &[(x, T::from(1.0 / scale))])?;
        }
        Ok(sums)
    }
}
