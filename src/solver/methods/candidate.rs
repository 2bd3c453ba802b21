//! What a pass hands to the driver. The vectors themselves are in the columns of w.

use super::output::Output;
use super::plan::Effort;
use crate::accuracy::{Growth, HARMLESS};
use crate::error::Error;
use crate::kernels::Few;

#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub outputs: Few<Output>,
    pub stop: Option<Stop>,
    pub evidence: Evidence,
}

/// An early end.
#[derive(Clone, Debug)]
pub(crate) struct Stop {
    pub cause: Error,
    /// So many outputs hold at their own times, and the others at this one, in the caller's unit.
    pub outputs: usize,
    pub time: f64,
}

/// What the errors of the outputs rest on.
#[derive(Clone, Copy, Debug)]
#[allow(clippy::large_enum_variant, reason = "a box would cost every short call an allocation")]
pub(crate) enum Evidence {
    /// A model of the growth and of the rounding errors, which a probe or another pass can correct.
    Modelled(Model),
    /// The method has measured them itself, and could do no better.
    Final { is_proven: bool, is_estimate: bool, obstacle: Obstacle },
}

/// What a polynomial pass has seen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Model {
    pub effort: Effort,
    pub growth: Growth,
    /// Whether that includes the hidden mode that the search has found.
    pub has_hidden_mode: bool,
    /// The growth that the oldest errors of the last output were given, and the logarithm of the
    /// most decay that any were.
    pub gain: f64,
    pub relief: f64,
    /// ‖Â‖, and the noise that the pass has allowed for.
    pub scale: f64,
    pub noise: f64,
    /// ‖v‖, the largest norm at the end of a cycle, and the sum of what the inputs would give w if
    /// A were zero.
    pub first_norm: f64,
    pub largest_norm: f64,
    pub input_size: f64,
    pub products: u64,
    pub cycles: u64,
    /// Whether one basis has spanned the whole space.
    pub is_whole: bool,
    /// Whether v and u₀ shared a basis, and whether thick restarts or further rows of A were used.
    pub may_split: bool,
    pub may_have_cancelled: bool,
    /// Whether waves were found to hold its cycles back.
    pub has_waves: bool,
}

/// Why a tolerance may be out of reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Obstacle {
    Rounding,
    NoisyProducts,
    InexactSolves,
    Amplification,
    /// Growth by e to this power, or a slow decay, which the inputs hardly show.
    HiddenMode(f64),
    /// Transient growth, and no stricter pass to compare with.
    Unconfirmed,
    /// Shift-and-invert cannot cover the spectrum.
    Spectrum,
    /// Rounding errors alone overflow.
    NoDigit,
}

impl Model {
    /// Before the first step.
    pub(crate) fn new(effort: Effort, growth: Growth, first_norm: f64, input_size: f64) -> Self {
        Self {
            effort,
            growth,
            has_hidden_mode: false,
            gain: 1.0,
            relief: 0.0,
            scale: 0.0,
            noise: 0.0,
            first_norm,
            largest_norm: first_norm,
            input_size,
            products: 0,
            cycles: 0,
            is_whole: false,
            may_split: false,
            may_have_cancelled: false,
            has_waves: false,
        }
    }
}

impl Candidate {
    /// Whether it has come to its end, and seen growth that the errors of the `earlier` lack.
    pub(crate) fn discredits(&self, earlier: &Self) -> bool {
        let (Evidence::Modelled(own), Evidence::Modelled(other)) =
            (self.evidence, earlier.evidence)
        else {
            return false;
        };
        self.stop.is_none() && own.growth.exponent() > other.growth.exponent().max(0.0) + HARMLESS
    }

    /// Whether the method has given up, so that w holds nothing of use.
    pub(crate) fn is_void(&self) -> bool {
        let is_hopeless = matches!(
            self.evidence,
            Evidence::Final { obstacle: Obstacle::Spectrum | Obstacle::NoDigit, .. }
        );
        is_hopeless || self.stop.as_ref().is_some_and(|stop| !stop.cause.status().is_usable())
    }
}
