//! The error that a solve aims at, and the error that it may settle for.

/// The aim is max(atol, min(rtol · ‖w‖, cap)).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance {
    pub rtol: f64,
    pub atol: f64,
    pub cap: f64,
    /// An error that misses the aim is still a success up to max(enough_atol, enough_rtol · ‖w‖).
    pub enough_rtol: f64,
    pub enough_atol: f64,
    /// Whether such an error is worth a further attempt at the aim, where that can do better.
    pub insists: bool,
}

impl Tolerance {
    /// max(atol, rtol · ‖w‖), and no more than that will do.
    pub(crate) fn new(rtol: f64, atol: f64) -> Self {
        Self { rtol, atol, cap: f64::INFINITY, enough_rtol: 0.0, enough_atol: 0.0, insists: false }
    }

    /// The error to aim at in a vector of this norm. Below the normal range there are no digits.
    pub(crate) fn aim(&self, norm: f64) -> f64 {
        self.atol.max(self.cap.min(self.rtol * norm)).max(f64::MIN_POSITIVE)
    }

    /// The largest error of a success.
    pub(crate) fn limit(&self, norm: f64) -> f64 {
        self.aim(norm).max(self.enough_atol).max(self.enough_rtol * norm)
    }

    pub(super) fn bits(&self) -> [u64; 5] {
        [self.rtol, self.atol, self.cap, self.enough_rtol, self.enough_atol].map(f64::to_bits)
    }
}
