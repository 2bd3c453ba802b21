//! What is known for certain of how A lets errors grow.

/// ‖exp(sA)‖₂ ≤ factor · exp(rate · s) for all s ≥ 0 of interest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Envelope {
    pub factor: f64,
    pub rate: f64,
}

impl Envelope {
    /// The same in a time that runs from 0 to 1 while s runs to `length`.
    pub(crate) fn over(self, length: f64) -> Self {
        Self { rate: self.rate * length, ..self }
    }
}
