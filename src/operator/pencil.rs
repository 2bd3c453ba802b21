//! A with the mass matrix M: the operator M⁻¹A, on vectors with the inner product x*My.

use super::mass::{indefinite, not_finite};
use super::{Mass, OnArrays, Operator};
use crate::error::{Error, Result};
use crate::scalar::{Scalar, safe_scale};
use crate::vectors::{Combination, Id, Measure, SKETCH_LEN, Vectors};
use num_complex::Complex64;

/// The norm in M is seldom above this many times that in its diagonal.
const OVER_DIAGONAL: f64 = 2.0;

/// Without a mass matrix it is A on its own vectors.
pub(crate) struct Pencil<'a, T: Scalar> {
    pub a: OnArrays<'a, T>,
    pub mass: Option<Mass<'a, T>>,
    /// The largest relative error of [`Self::divide`].
    pub input_error: f64,
}

impl<T: Scalar> Pencil<'_, T> {
    /// x = M q
    pub(super) fn weigh(&mut self, q: Id, x: Id) -> Result<()> {
        match &mut self.mass {
            Some(mass) => mass.apply(&mut self.a.arrays, q, x),
            None => self.assign(x, &[(q, T::ONE)]),
        }
    }

    /// x = M⁻¹ u. A second solve, for the residual in `spare`, measures its error.
    pub(crate) fn divide(&mut self, u: Id, x: Id, spare: Id) -> Result<()> {
        let (arrays, Some(mass)) = (&mut self.a.arrays, &mut self.mass) else { unreachable!() };
        arrays.table.copy(x, u);
        mass.solve(arrays, x)?;
        if !arrays.norm(x)?.is_normal() {
            return Ok(());
        }
        mass.apply(arrays, x, spare)?;
        arrays.assign(spare, &[(u, T::ONE), (spare, -T::ONE)])?;
        mass.solve(arrays, spare)?;
        self.input_error = self.input_error.max(self.norm(spare)? / self.norm(x)?);
        Ok(())
    }
}

impl<T: Scalar> Operator<T> for Pencil<'_, T> {
    fn vectors(&mut self) -> &mut dyn Vectors<T> {
        self
    }

    fn products(&self) -> u64 {
        self.a.products
    }

    fn apply(&mut self, q: Id, x: Id) -> Result<()> {
        self.a.apply(q, x)?;
        self.mass.as_mut().map_or(Ok(()), |mass| mass.solve(&mut self.a.arrays, x))
    }

    fn input_error(&self) -> f64 {
        self.input_error
    }

    fn not_finite(&self) -> Error {
        self.a.not_finite()
    }
}

impl<T: Scalar> Vectors<T> for Pencil<'_, T> {
    fn order(&self) -> u64 {
        self.a.arrays.order
    }

    fn slot(&mut self, index: usize) -> Result<Id> {
        self.a.arrays.slot(index)
    }

    fn inner_products(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<()> {
        let arrays = &mut self.a.arrays;
        let Some(mass) = &mut self.mass else { return arrays.inner_products(what, sums) };
        let ([copy, mx, mut mq], mut x) = (mass.scratch, what.x);
        if what.scale != 1.0 || x == Id::ZERO {
            arrays.assign(copy, &[(x, T::from(what.scale))])?;
            x = copy;
        }
        mass.apply(arrays, x, mx)?;
        if what.window.is_empty() || what.q == x {
            mq = mx;
        } else {
            mass.apply(arrays, what.q, mq)?;
        }
        let window: Vec<_> = what.window.iter().copied().chain([x]).collect();
        arrays.inner_products(Measure { x: mx, scale: 1.0, q: mq, window: &window }, sums)?;
        let mut square = sums[sums.len() - 2].re();
        if !square.is_finite() {
            // Terms of both signs may have overflowed, which a smaller scale mends.
            square = match [arrays.norm(x)?, arrays.norm(mx)?].map(f64::is_nan) {
                [true, _] => f64::NAN,
                [false, true] if safe_scale(arrays.norm(x)?.powi(2)) >= 1.0 => {
                    return Err(not_finite());
                }
                _ => f64::INFINITY,
            };
        } else if square <= -f64::MIN_POSITIVE {
            return Err(indefinite());
        }
        sums[0] = T::from(square.abs());
        sums.truncate(sums.len() - 2);
        Ok(())
    }

    fn gram(&mut self, ids: &[Id], first: usize, sums: &mut Vec<T>) -> Result<()> {
        if self.mass.is_none() {
            return self.a.arrays.gram(ids, first, sums);
        }
        sums.clear();
        let mut column = Vec::new();
        for (j, &x) in ids.iter().enumerate().skip(first) {
            self.inner_products(Measure { x, scale: 1.0, q: x, window: &ids[..j] }, &mut column)?;
            sums.extend(column[1..].iter().step_by(2).chain(&column[..1]));
        }
        Ok(())
    }

    fn assign(&mut self, target: Id, terms: &[(Id, T)]) -> Result<()> {
        self.a.arrays.assign(target, terms)
    }

    fn combine(&mut self, combinations: &[Combination<T>]) -> Result<()> {
        self.a.arrays.combine(combinations)
    }

    fn sketch(&mut self, x: Id, scale: f64, seeds: &[Id]) -> Result<[f64; SKETCH_LEN]> {
        let arrays = &mut self.a.arrays;
        let Some(mass) = &self.mass else { return arrays.sketch(x, scale, seeds) };
        arrays.assign(mass.scratch[0], &[(x, T::from(scale))])?;
        mass.scale(arrays, mass.scratch[0], |d| OVER_DIAGONAL / d);
        arrays.sketch(mass.scratch[0], 1.0, seeds)
    }

    fn randomise(&mut self, x: Id) -> Result<()> {
        self.a.arrays.randomise(x)?;
        self.mass.iter().for_each(|mass| mass.scale(&mut self.a.arrays, x, |d| d));
        Ok(())
    }

    fn any(&mut self, flag: bool) -> Result<bool> {
        self.a.arrays.any(flag)
    }
}

/// A pencil with a diagonal in place of M. It needs no solve, and its numerical range has the same
/// angles and about the same extent.
pub(crate) struct Lumped<'p, 'a, T: Scalar>(pub &'p mut Pencil<'a, T>);

impl<T: Scalar> Lumped<'_, '_, T> {
    /// Of the modes that pairs of entries of a stored `time` · A show, the one that grows fastest and
    /// the one that turns most before it is damped. Neither is short of 0.
    pub(crate) fn local_modes(&self, time: T) -> Result<[Complex64; 2]> {
        let (Pencil { a, mass, .. }, mut modes) = (&*self.0, [Complex64::ZERO; 2]);
        let Some(matrix) = a.product.stored() else { return Ok(modes) };
        let turns = |mode: Complex64| mode.im.abs() / (1.0 + mode.re.abs());
        let scale = |i| -> f64 { mass.as_ref().map_or(1.0, |mass| mass.scale_of(i)) };
        matrix.for_each_local_mode(time, scale, |mode| {
            modes[0] = if mode.re > modes[0].re { mode } else { modes[0] };
            modes[1] = if turns(mode) > turns(modes[1]) { mode } else { modes[1] };
        })?;
        Ok(modes)
    }
}

impl<T: Scalar> Operator<T> for Lumped<'_, '_, T> {
    fn vectors(&mut self) -> &mut dyn Vectors<T> {
        &mut self.0.a.arrays
    }

    fn products(&self) -> u64 {
        self.0.a.products
    }

    fn apply(&mut self, q: Id, x: Id) -> Result<()> {
        let Pencil { a, mass: Some(mass), .. } = self.0 else { return self.0.a.apply(q, x) };
        a.arrays.table.copy(mass.scratch[0], q);
        mass.scale(&mut a.arrays, mass.scratch[0], |d| d);
        a.apply(mass.scratch[0], x)?;
        mass.scale(&mut a.arrays, x, |d| d);
        Ok(())
    }

    fn not_finite(&self) -> Error {
        self.0.a.not_finite()
    }
}
