//! The matrices of a problem, and the ways to solve with them.

use crate::error::Result;
use crate::operator::{Mass, MassChecks, OnArrays, Operator, Pencil, Solves, System};
use crate::scalar::Scalar;
use crate::vectors::Id;

/// Takes the place of a solve, for other work with its vectors. It gets the first of the outputs.
pub(crate) type Errand<'e, T> = dyn FnMut(&mut Operators<T>, Id) -> Result<()> + 'e;

/// The γ of shift-and-invert, which a solver keeps so that factors serve many solves.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shift {
    /// Zero before the first.
    pub gamma: f64,
    /// The best γ at the time when that was chosen. They differ only if this one has failed.
    pub best: f64,
}

pub(crate) struct Operators<'p, 'a, T: Scalar> {
    pub pencil: Pencil<'p, 'a, T>,
    /// Shift-and-invert takes them, so it runs at most once.
    pub solves: Option<Solves<'a, T>>,
    pub shift: Shift,
}

impl<'p, 'a, T: Scalar> Operators<'p, 'a, T> {
    /// `checks` are there if a mass matrix is. That gets the last of the `slots`.
    pub(crate) fn new(
        a: &'p mut dyn System<'a, T>,
        checks: Option<&mut MassChecks>,
        slots: usize,
        solves: Option<Solves<'a, T>>,
        shift: Shift,
    ) -> Result<Self> {
        let mass = checks.map(|checks| {
            let [first, second, third] = [1, 2, 3].map(|i| a.vectors().slot(slots - i));
            Mass::new(a, checks, [first?, second?, third?])
        });
        let mass = mass.transpose()?;
        Ok(Self { pencil: Pencil::new(a, mass), solves, shift })
    }

    pub(crate) fn has_mass(&self) -> bool {
        self.pencil.mass.is_some()
    }

    /// A, or M⁻¹A with M's inner product.
    pub(crate) fn a(&mut self) -> &mut dyn Operator<T> {
        if self.has_mass() { &mut self.pencil } else { self.pencil.a }
    }

    /// The entries of the vectors, unless they are the caller's own.
    pub(crate) fn arrays(&mut self) -> Option<&mut OnArrays<'a, T>> {
        self.pencil.a.on_arrays()
    }
}
