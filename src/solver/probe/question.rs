//! What the error estimate of a pass has assumed of A, and so what a search has to confirm.

use crate::accuracy::HARMLESS;
use crate::kernels::Few;

/// Diffusion and transport keep the abscissa below this share of ‖Â‖. Checked on the application
/// problems.
pub(super) const STEEP: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Assumed {
    /// The logarithm of the growth that the errors were given.
    pub exponent: f64,
    /// The logarithm of the further growth that their margins cover.
    pub margin: f64,
    /// The rate of the mode that lasts longest, and the right edge of the numerical range.
    pub rate: f64,
    pub edge: f64,
    /// ‖Â‖, as far as the pass has seen it.
    pub scale: f64,
    /// The logarithms of the solution's last norm and of its tolerance, over its largest norm.
    pub decay: f64,
    pub accuracy: f64,
    /// Where the tolerance is met only since errors decay: the slowest rate that would do.
    pub needed_decay: Option<f64>,
    /// Whether the error is nearer to the tolerance than the safety factor.
    pub is_tight: bool,
    pub has_growth: bool,
    /// Whether A is neither Hermitian nor skew.
    pub is_general: bool,
    /// Whether one basis has spanned the whole space.
    pub is_whole: bool,
    /// Whether rows for polynomial forcing were in the basis, which can hide the edge.
    pub is_masked: bool,
}

impl Assumed {
    /// Whether the edge is a good part of ‖Â‖, and errors were taken to grow more slowly.
    pub(crate) fn is_steep(&self) -> bool {
        self.is_general && self.edge > (STEEP * self.scale).max(self.exponent)
    }

    /// Whether this bound on the rate of growth leaves nothing to look for.
    pub(crate) fn follows_from(&self, rate: f64) -> bool {
        rate <= match self.needed_decay {
            Some(needed) => needed.max(self.decay + HARMLESS),
            None if self.is_steep() => HARMLESS,
            None => self.rate + self.margin,
        }
    }
}

/// An output after time 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Deadline {
    pub time: f64,
    pub tolerance: f64,
}

#[derive(Debug)]
pub(crate) struct Question {
    pub assumed: Assumed,
    pub deadlines: Few<Deadline>,
}
