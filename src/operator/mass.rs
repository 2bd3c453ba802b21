//! The checks of a mass matrix M, and conjugate gradients with it.

use super::interface::{mass_indefinite, mass_not_finite};
use super::{Scaling, System};
use crate::error::{Error, Result};
use crate::scalar::{ROUNDOFF, Scalar};
use crate::vectors::{Id, Measure};

/// x*My and y*Mx differ by less than this through rounding, for x and y of norm 1.
const HERMITIAN: f64 = 1e-11;
/// A random vector has more than this share of every mode, over √n, but for one mode in a thousand.
const LEAST_SHARE: f64 = 1e-3;
/// The steps that look for a mode which is not positive, and those of a solve. The scaled mass matrix
/// of a finite element takes about fifty for a solve.
const MOST_STEPS: [u64; 2] = [300, 20_000];
/// If the former end within so many, D M D has a condition of some tens at most.
const EVEN_STEPS: u64 = 40;

/// What the solves so far have found of M.
#[derive(Clone, Copy, Default)]
pub(crate) struct MassChecks {
    is_definite: bool,
    is_even: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Mass {
    /// Whether D M D may stand in for the identity.
    pub(super) is_even: bool,
    pub(super) scaling: Scaling,
    /// What a method here, or of the pencil, needs while it runs.
    pub(super) scratch: [Id; Mass::SCRATCH],
}

impl Mass {
    pub(crate) const SCRATCH: usize = 3;

    /// Finds D, and refuses an M that is not Hermitian and positive definite. All slots are free.
    pub(crate) fn new<T: Scalar>(
        a: &mut dyn System<T>,
        checks: &mut MassChecks,
        scratch: [Id; Mass::SCRATCH],
    ) -> Result<Self> {
        let (x, lacks_random) = (a.vectors().slot(0)?, a.vectors().lacks().random);
        let is_new = a.vectors().any(!checks.is_definite || lacks_random)?;
        let scaling = a.equilibrate(scratch, is_new)?;
        let mass = Self { is_even: false, scaling, scratch };
        if a.stored()[1].is_none() {
            mass.check_symmetry(a, x)?;
        }
        if is_new {
            // Conjugate gradients cannot reduce the share of a mode that is not positive.
            a.draw(x, 0)?;
            a.scale([x, x], -1, 1.0)?;
            let share = LEAST_SHARE / (a.vectors().order() as f64).sqrt();
            let steps = mass.iterate(a, x, share, MOST_STEPS[0])?;
            let is_even = scaling == Scaling::Diagonal || steps.is_some_and(|it| it <= EVEN_STEPS);
            *checks = MassChecks { is_definite: true, is_even };
        }
        Ok(Self { is_even: checks.is_even, ..mass })
    }

    fn check_symmetry<T: Scalar>(&self, a: &mut dyn System<T>, x: Id) -> Result<()> {
        let ([mx, my, y], mut sums) = (self.scratch, Vec::new());
        for (draw, vector, image) in [(1, x, mx), (2, y, my)] {
            a.draw(vector, draw)?;
            a.scale([vector, vector], 1, 1.0)?;
            a.weigh(vector, image)?;
        }
        let what = Measure { x: mx, scale: 1.0, q: my, window: &[x, y] };
        a.vectors().inner_products(what, &mut sums)?;
        let [xx, xy, yx, yy] = [1, 2, 3, 4].map(|i| sums[i]);
        let defect = (xy - yx.conjugate()).modulus() + xx.im().abs();
        if !defect.is_finite() {
            Err(mass_not_finite())
        } else if defect > HERMITIAN * (xx.modulus() + yy.modulus()) {
            Err(Error::argument("the mass matrix is not Hermitian"))
        } else {
            Ok(())
        }
    }

    /// x ← M⁻¹ x, as exactly as rounding allows. NaN in x stays there.
    pub(super) fn solve<T: Scalar>(&self, a: &mut dyn System<T>, x: Id) -> Result<()> {
        if self.iterate(a, x, ROUNDOFF, MOST_STEPS[1])?.is_some() {
            return Ok(());
        }
        let error = Error::argument(format!(
            "the mass matrix is singular or too ill-conditioned: {} steps of conjugate gradients \
             did not solve with it",
            MOST_STEPS[1]
        ));
        Err(match self.scaling {
            Scaling::Diagonal => error,
            Scaling::Uniform => error.with_advice("give the operation that scales by its diagonal"),
        })
    }

    /// Conjugate gradients for x ← M⁻¹ x. Returns the steps, if the residual fell to this `share`.
    fn iterate<T: Scalar>(
        &self,
        a: &mut dyn System<T>,
        x: Id,
        share: f64,
        most_steps: u64,
    ) -> Result<Option<u64>> {
        let ([r, p, s], mut sums) = (self.scratch, Vec::new());
        let mut dot = |a: &mut dyn System<T>, left: Id, right: Id| {
            let what = Measure { x: right, scale: 1.0, q: right, window: &[left] };
            a.vectors().inner_products(what, &mut sums).map(|()| sums[1].re())
        };
        a.scale([x, p], 1, 1.0)?;
        let unit = a.vectors().norm(p)?;
        if !unit.is_normal() {
            return match unit {
                f64::INFINITY => Err(Error::overflow()),
                _ if unit.is_nan() => Ok(Some(0)),
                _ => a.vectors().assign(x, &[]).map(|()| Some(0)),
            };
        }
        a.vectors().assign(r, &[(x, T::from(1.0 / unit))])?;
        a.scale([r, p], 2, 1.0)?;
        a.vectors().assign(x, &[])?;
        let mut square = 1.0;
        for step in 1..=most_steps {
            a.weigh(p, s)?;
            let length = match dot(a, p, s)? {
                curvature if !curvature.is_finite() => return Err(mass_not_finite()),
                curvature if curvature <= 0.0 => return Err(mass_indefinite()),
                curvature => square / curvature,
            };
            a.vectors().assign(x, &[(x, T::ONE), (p, T::from(length * unit))])?;
            a.vectors().assign(r, &[(r, T::ONE), (s, T::from(-length))])?;
            a.scale([r, s], 2, 1.0)?;
            let before = std::mem::replace(&mut square, dot(a, r, s)?);
            if square <= share * share {
                return Ok(Some(step));
            }
            a.vectors().assign(p, &[(s, T::ONE), (p, T::from(square / before))])?;
        }
        Ok(None)
    }
}
