//! The options that a solver keeps from call to call.

use crate::accuracy::Envelope;
use crate::kernels::mix;

/// What a cycle does when its basis has filled the memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Go on in the same memory where A allows it, and restart in time otherwise.
    #[default]
    Auto,
    /// Always restart in time: the residual-time method as published.
    Rt,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    pub rtol: f64,
    pub atol: f64,
    pub method: Method,
    pub krylov_dim: usize,
    pub max_products: u64,
    /// The caller's bound on the growth.
    pub envelope: Option<Envelope>,
    /// Whether to settle for the estimate of the rounding errors, where it exceeds the tolerance,
    /// rather than measure them by solving again.
    pub floor_is_enough: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rtol: 1e-8,
            atol: 0.0,
            method: Method::Auto,
            krylov_dim: 30,
            max_products: 10_000_000,
            envelope: None,
            floor_is_enough: false,
        }
    }
}

impl Settings {
    /// The error allowed in a vector of this norm. Below the normal range there are no digits.
    pub(super) fn tolerance(&self, norm: f64) -> f64 {
        self.atol.max(self.rtol * norm).max(f64::MIN_POSITIVE)
    }

    /// The slots of a cycle on vectors of length `order`: the state, V and q.
    pub(super) fn slots(&self, order: u64) -> usize {
        (self.krylov_dim as u64).min(order).max(1).saturating_add(2) as usize
    }

    pub(super) fn hash(&self) -> u64 {
        let (method, m) = (self.method as u64, self.krylov_dim as u64);
        [self.rtol.to_bits(), self.atol.to_bits(), method, m, self.max_products]
            .into_iter()
            .chain(self.envelope.iter().flat_map(|it| [it.factor, it.rate].map(f64::to_bits)))
            .fold(0, mix)
    }
}
