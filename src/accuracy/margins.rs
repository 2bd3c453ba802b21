//! The margins and shares that all error estimates have in common.

/// The factor on an estimate that rests on a part of A, or on one sample. Checked on the random
/// problems.
pub(crate) const SAFETY: f64 = 4.0;
/// The residual comes late in a cycle, so that growth by e to this power is within the margins.
/// Measured on the random traps.
pub(crate) const HARMLESS: f64 = 3.0;
/// By convention: the share of the tolerance that a second source of error may take, and the share
/// up to which one is ignored.
pub(crate) const SHARE: f64 = 0.3;
pub(crate) const NEGLIGIBLE_SHARE: f64 = 0.03;
/// By convention: a residual up to this share of the rounding errors counts as noise.
pub(crate) const NOISE_SHARE: f64 = 0.1;
/// No vector is followed less accurately than this, relative to its size. A basis that has not
/// resolved its own first vector has not looked whether a part of it grows. Measured on the random
/// problems.
pub(crate) const LOOSEST: f64 = 1e-2;
/// The roundings in a combination of the basis, in effect, and the share of them that is the same
/// in every cycle and every pass. Measured on the random problems near the rounding floor.
pub(crate) const FORMING: f64 = 4.0;
pub(crate) const BIAS: f64 = 0.06;
