//! A with the mass matrix M: the operator M⁻¹A, on vectors with the inner product x*My.

use super::interface::{mass_indefinite, mass_not_finite};
use super::matrix::entries::for_each_local_mode;
use super::{Mass, Operator, Scaling, System};
use crate::error::{Error, Result};
use crate::scalar::{Scalar, safe_scale};
use crate::vectors::{Combination, Id, Lacks, Measure, SKETCH_LEN, Vectors};
use num_complex::Complex64;

/// The norm in M is seldom above this many times that in its diagonal.
const OVER_DIAGONAL: f64 = 2.0;

/// Without a mass matrix it is A on its own vectors.
pub(crate) struct Pencil<'p, 'a, T: Scalar> {
    pub a: &'p mut dyn System<'a, T>,
    pub mass: Option<Mass>,
    order: u64,
    lacks: Lacks,
    /// The largest relative error of [`Self::divide`].
    input_error: f64,
}

impl<'p, 'a, T: Scalar> Pencil<'p, 'a, T> {
    pub(crate) fn new(a: &'p mut dyn System<'a, T>, mass: Option<Mass>) -> Self {
        let (order, lacks) = (a.vectors().order(), a.vectors().lacks());
        Self { a, mass, order, lacks, input_error: 0.0 }
    }

    /// The same pencil, for a shorter time.
    pub(crate) fn reborrow(&mut self) -> Pencil<'_, 'a, T> {
        Pencil { a: self.a, mass: self.mass, ..*self }
    }

    /// Whether the caller has random vectors, and a diagonal that is near any M.
    pub(crate) fn can_sketch(&self) -> bool {
        !self.lacks.random && self.mass.is_none_or(|mass| mass.scaling == Scaling::Diagonal)
    }

    /// [`System::sketch`] in the norm of M.
    pub(crate) fn sketch(&mut self, x: Id, scale: f64) -> Result<[f64; SKETCH_LEN]> {
        let Some(Mass { scratch: [copy, ..], .. }) = self.mass else {
            return self.a.sketch(x, scale);
        };
        self.assign(copy, &[(x, T::from(scale))])?;
        self.a.scale([copy, copy], -1, OVER_DIAGONAL)?;
        self.a.sketch(copy, 1.0)
    }

    /// x = M q
    pub(super) fn weigh(&mut self, q: Id, x: Id) -> Result<()> {
        if self.mass.is_none() {
            return self.assign(x, &[(q, T::ONE)]);
        }
        self.a.weigh(q, x)?;
        check_image(self.a.vectors(), q, x)
    }

    /// About the norm of M⁻¹u, and seldom less.
    pub(crate) fn norm_of_load(&mut self, u: Id) -> Result<f64> {
        let Some(mass) = self.mass else { return self.norm(u) };
        let x = self.slot(0)?;
        if mass.scaling == Scaling::Diagonal {
            self.a.scale([u, x], 1, OVER_DIAGONAL)?;
            return self.a.vectors().norm(x);
        }
        self.assign(x, &[(u, T::ONE)])?;
        mass.solve(self.a, x)?;
        self.norm(x)
    }

    /// x = M⁻¹ u. A second solve, for the residual in `spare`, measures its error.
    pub(crate) fn divide(&mut self, u: Id, x: Id, spare: Id) -> Result<()> {
        let (a, Some(mass)) = (&mut *self.a, &self.mass) else { unreachable!() };
        a.vectors().assign(x, &[(u, T::ONE)])?;
        mass.solve(a, x)?;
        if !a.vectors().norm(x)?.is_normal() {
            return Ok(());
        }
        a.weigh(x, spare)?;
        check_image(a.vectors(), x, spare)?;
        a.vectors().assign(spare, &[(u, T::ONE), (spare, -T::ONE)])?;
        mass.solve(a, spare)?;
        self.input_error = self.input_error.max(self.norm(spare)? / self.norm(x)?);
        Ok(())
    }
}

/// Fails if the `image` of q under M is not finite, and q is not to blame.
fn check_image<T: Scalar>(vectors: &mut dyn Vectors<T>, q: Id, image: Id) -> Result<()> {
    if !vectors.norm(image)?.is_nan() {
        return Ok(());
    }
    let size = vectors.norm(q)?;
    if size.is_nan() || safe_scale(size * size) < 1.0 { Ok(()) } else { Err(mass_not_finite()) }
}

impl<T: Scalar> Operator<T> for Pencil<'_, '_, T> {
    fn vectors(&mut self) -> &mut dyn Vectors<T> {
        self
    }

    fn products(&self) -> u64 {
        self.a.products()
    }

    fn apply(&mut self, q: Id, x: Id) -> Result<()> {
        self.a.apply(q, x)?;
        self.mass.as_ref().map_or(Ok(()), |mass| mass.solve(self.a, x))
    }

    fn input_error(&self) -> f64 {
        self.input_error
    }

    fn not_finite(&self) -> Error {
        self.a.not_finite()
    }
}

impl<T: Scalar> Vectors<T> for Pencil<'_, '_, T> {
    fn order(&self) -> u64 {
        self.order
    }

    fn lacks(&self) -> Lacks {
        self.lacks
    }

    fn slot(&mut self, index: usize) -> Result<Id> {
        self.a.vectors().slot(index)
    }

    fn inner_products(&mut self, what: Measure, sums: &mut Vec<T>) -> Result<()> {
        let a = &mut *self.a;
        let Some(mass) = &self.mass else { return a.vectors().inner_products(what, sums) };
        let ([copy, mx, mut mq], mut x) = (mass.scratch, what.x);
        if what.scale != 1.0 || x == Id::ZERO {
            a.vectors().assign(copy, &[(x, T::from(what.scale))])?;
            x = copy;
        }
        a.weigh(x, mx)?;
        if what.window.is_empty() || what.q == x {
            mq = mx;
        } else {
            a.weigh(what.q, mq)?;
        }
        let window: Vec<_> = what.window.iter().copied().chain([x]).collect();
        a.vectors().inner_products(Measure { x: mx, scale: 1.0, q: mq, window: &window }, sums)?;
        let mut square = sums[sums.len() - 2].re();
        if mq != mx && !sums[2].finite() {
            check_image(a.vectors(), what.q, mq)?;
        }
        if !square.is_finite() {
            check_image(a.vectors(), x, mx)?;
            // Terms of both signs may have overflowed, which a smaller scale mends.
            square = if a.vectors().norm(x)?.is_nan() { f64::NAN } else { f64::INFINITY };
        } else if square <= -f64::MIN_POSITIVE {
            return Err(mass_indefinite());
        }
        sums[0] = T::from(square.abs());
        sums.truncate(sums.len() - 2);
        Ok(())
    }

    fn gram(&mut self, ids: &[Id], first: usize, sums: &mut Vec<T>) -> Result<()> {
        if self.mass.is_none() {
            return self.a.vectors().gram(ids, first, sums);
        }
        sums.clear();
        let mut column = Vec::new();
        for (j, &x) in ids.iter().enumerate().skip(first) {
            self.inner_products(Measure { x, scale: 1.0, q: x, window: &ids[..j] }, &mut column)?;
            sums.extend(column[1..].iter().step_by(2).chain(&column[..1]));
        }
        Ok(())
    }

    fn foresee(&mut self, ids: &[Id]) {
        if self.mass.is_none() {
            self.a.vectors().foresee(ids);
        }
    }

    fn assign(&mut self, target: Id, terms: &[(Id, T)]) -> Result<()> {
        self.a.vectors().assign(target, terms)
    }

    fn combine(&mut self, combinations: &[Combination<T>]) -> Result<()> {
        self.a.vectors().combine(combinations)
    }

    fn randomise(&mut self, x: Id) -> Result<u64> {
        let entries = self.a.vectors().randomise(x)?;
        if self.mass.is_some() {
            self.a.scale([x, x], 1, 1.0)?;
        }
        Ok(entries)
    }

    fn any(&mut self, flag: bool) -> Result<bool> {
        self.a.vectors().any(flag)
    }
}

/// A pencil with a diagonal in place of M. It needs no solve, and its numerical range has the same
/// angles and about the same extent. Where no diagonal is known to be near M, it is the pencil itself.
pub(crate) struct Lumped<'l, 'p, 'a, T: Scalar>(pub &'l mut Pencil<'p, 'a, T>);

impl<T: Scalar> Lumped<'_, '_, '_, T> {
    /// Of the modes that pairs of entries of a stored `time` · A show, the one that grows fastest and
    /// the one that turns most before it is damped. Neither is short of 0.
    pub(crate) fn local_modes(&mut self, time: T) -> Result<[Complex64; 2]> {
        let mut modes = [Complex64::ZERO; 2];
        let Some(matrix) = self.0.a.stored()[0] else { return Ok(modes) };
        let mass = self.0.a.on_arrays().and_then(|a| a.mass.as_ref());
        let turns = |mode: Complex64| mode.im.abs() / (1.0 + mode.re.abs());
        let scale = |i| -> f64 { mass.map_or(1.0, |mass| mass.scales[i]) };
        for_each_local_mode(matrix, time, scale, |mode| {
            modes[0] = if mode.re > modes[0].re { mode } else { modes[0] };
            modes[1] = if turns(mode) > turns(modes[1]) { mode } else { modes[1] };
        })?;
        Ok(modes)
    }
}

impl<T: Scalar> Operator<T> for Lumped<'_, '_, '_, T> {
    fn vectors(&mut self) -> &mut dyn Vectors<T> {
        match &self.0.mass {
            Some(mass) if !mass.is_even => self.0,
            _ => self.0.a.vectors(),
        }
    }

    fn products(&self) -> u64 {
        self.0.a.products()
    }

    fn apply(&mut self, q: Id, x: Id) -> Result<()> {
        let Some(mass) = self.0.mass.as_ref().filter(|mass| mass.is_even) else {
            return self.0.apply(q, x);
        };
        self.0.a.scale([q, mass.scratch[0]], 1, 1.0)?;
        self.0.a.apply(mass.scratch[0], x)?;
        self.0.a.scale([x, x], 1, 1.0)
    }

    fn not_finite(&self) -> Error {
        self.0.a.not_finite()
    }
}
