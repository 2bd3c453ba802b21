//! The options that a solver keeps from call to call.

use super::leg::Leg;
use super::tolerance::Tolerance;
use crate::accuracy::Envelope;
use crate::error::{Error, Result};
use crate::kernels::mix;

/// To make room for other vectors, m is lowered no further than this. Thick restarts need 5, and
/// the margins widen below about 8.
pub(crate) const SMALLEST_DIM: usize = 8;

/// How a solve builds its bases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Shift-and-invert where there is a way to solve and that pays. Otherwise products, in bases
    /// that go on in the same memory where A allows it, and restart in time where not.
    #[default]
    Auto,
    /// Always restart in time: the residual-time method as published.
    Rt,
    /// Build the basis with (M − γA)⁻¹ M, by the caller's shifted solve or by factors of the stored
    /// matrices.
    ShiftInvert,
}

/// How often a solver spends products on checking A for noise and for hidden growth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checks {
    /// A may be anything in the next solve.
    #[default]
    Always,
    /// A changes gradually from solve to solve. The first solve is checked, and later ones now and
    /// then, or at once if they contradict what the solver knows. The others are
    /// [estimates](crate::Report::is_estimate).
    Occasional,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub tolerance: Tolerance,
    pub method: Method,
    pub checks: Checks,
    pub krylov_dim: usize,
    pub max_products: u64,
    /// The caller's γ, or 0.
    pub shift: f64,
    /// The caller's bound on the growth.
    pub envelope: Option<Envelope>,
    /// Whether the first basis takes all its steps even if fewer would do, so that the solution
    /// reaches every entry within m products of v.
    pub fills_first_basis: bool,
    /// If the solve is part of an evolution.
    pub leg: Option<Leg>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: Tolerance::new(1e-8, 0.0),
            method: Method::Auto,
            checks: Checks::Always,
            krylov_dim: 30,
            max_products: 10_000_000,
            shift: 0.0,
            envelope: None,
            fills_first_basis: false,
            leg: None,
        }
    }
}

impl Settings {
    pub(crate) fn with_krylov_dim(self, m: usize) -> Result<Self> {
        if m == 0 {
            return Err(Error::argument("the Krylov dimension m must be at least 1"));
        }
        Ok(Self { krylov_dim: m, ..self })
    }

    /// The slots of a cycle on vectors of length `n`: the state, V and q.
    pub(crate) fn slots(&self, n: u64) -> usize {
        (self.krylov_dim as u64).min(n).max(1).saturating_add(2) as usize
    }

    pub(crate) fn hash(&self) -> u64 {
        let (method, m) = (self.method as u64, self.krylov_dim as u64);
        let stated = self.envelope.iter().flat_map(|it| [it.factor, it.rate].map(f64::to_bits));
        let words = self.tolerance.bits().into_iter().chain([method, m, self.max_products]);
        let words = words.chain(self.leg.map(|leg| leg.digest));
        words.chain(stated).chain([self.shift.to_bits(), self.checks as u64]).fold(0, mix)
    }
}
