//! Polynomial forcing before a basis of the shifted inverse.
//!
//! The forcing is [a few more rows](crate::operator::Augmented) ξ of Â. The inverse B of I − Â/σ
//! then takes one solve, and none with M alone. B − I is nilpotent on the p new rows, so the vectors
//! zⱼ = (B − I)ʲ (v, e₁) end in a zₚ without any, from which the basis is that of an unforced problem.

use super::STATE;
use crate::error::{Error, Result};
use crate::operator::{Forcing, Inverse, Operator};
use crate::scalar::Scalar;
use crate::vectors::Id;

pub(crate) struct Prelude<T> {
    /// z₀ to zₚ₋₁, in the solution's unit.
    pub vectors: Vec<Id>,
    pub norms: Vec<f64>,
    /// For each of them, the terms of the forcing on the right side of its solve.
    pub loads: Vec<Vec<(Id, T)>>,
    /// ‖zₚ‖
    pub beta: f64,
}

impl<T: Scalar> Prelude<T> {
    /// The p for these columns of u.
    pub(crate) fn length(forcing: &[(usize, Forcing<T>)]) -> usize {
        forcing.last().map_or(0, |last| last.0 + 1)
    }

    /// Takes the slots from `first` on, and leaves zₚ/β in [`STATE`]. v is given with its norm.
    pub(crate) fn new(
        b: &mut Inverse<T>,
        sigma: T,
        v: (Id, f64),
        forcing: &[(usize, Forcing<T>)],
        (unit, first): (f64, usize),
    ) -> Result<Self> {
        let (length, step) = (Self::length(forcing), sigma.reciprocal());
        let slots = (first..first + length).chain([STATE]).map(|slot| b.vectors().slot(slot));
        let mut vectors = slots.collect::<Result<Vec<_>>>()?;
        b.vectors().assign(vectors[0], &[(v.0, T::from(1.0 / unit))][..usize::from(v.1 > 0.0)])?;
        let mut tail: Vec<_> = (0..length).map(|j| T::from(f64::from(j == 0))).collect();
        let (mut norms, mut loads) = (vec![v.1 / unit], Vec::new());
        for pair in vectors.windows(2) {
            let mut image = tail.clone();
            (1..length).for_each(|j| image[j] = image[j] + step * image[j - 1]);
            let load = |(j, f): &(usize, Forcing<T>)| (f.u, f.term(unit).1 * step * image[*j]);
            loads.push(forcing.iter().map(load).collect::<Vec<_>>());
            b.apply_loaded(pair[0], &loads[loads.len() - 1], pair[1])?;
            b.vectors().assign(pair[1], &[(pair[1], T::ONE), (pair[0], -T::ONE)])?;
            norms.push(b.vectors().norm(pair[1])?);
            match norms[norms.len() - 1] {
                norm if norm.is_nan() => return Err(b.not_finite()),
                norm if norm.is_infinite() => return Err(Error::overflow()),
                _ => (),
            }
            tail =
                [T::ZERO].into_iter().chain(image.iter().map(|&a| step * a)).take(length).collect();
        }
        let (state, beta) = (vectors.remove(length), norms.remove(length));
        let beta = if beta.is_normal() { beta } else { 0.0 };
        if beta > 0.0 && length > 0 {
            b.vectors().assign(state, &[(state, T::from(1.0 / beta))])?;
        }
        Ok(Self { vectors, norms, loads, beta })
    }
}
