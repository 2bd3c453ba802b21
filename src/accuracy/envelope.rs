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

/// What the entries of a stored matrix tell of the rate at which exp(sA) grows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rates {
    /// A bound on the logarithmic norm in the 2-norm, and on the least of those in the 1-, 2- and
    /// ∞-norms. No mode grows faster than the second.
    pub euclidean: f64,
    pub least: f64,
    /// The largest real part of a row's sum: where A is a stencil and a reaction, that of the
    /// reaction. It proves nothing.
    pub local: f64,
}
