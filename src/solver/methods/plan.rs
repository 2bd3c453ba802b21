//! What a pass is to do.

use crate::accuracy::{Growth, NOISE_SHARE};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Plan {
    Polynomial(Effort),
    /// It gives up after so many times the solves that are usual.
    ShiftInvert {
        patience: f64,
    },
    Dense,
}

/// How a polynomial pass differs from the first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// The number of polynomial passes before it. Each rounds differently.
    pub round: i32,
    /// The factor on the tolerances.
    pub strictness: f64,
    /// A residual up to this share of the rounding errors counts as noise.
    pub noise_share: f64,
    /// Whether v and u₀ get a basis each.
    pub splits: bool,
    /// Whether to do without thick restarts and further rows of A, whose sums can cancel.
    pub avoids_cancellation: bool,
    /// What the pass before has seen.
    pub growth: Option<Growth>,
    /// Whether only the rounding differs from the pass before.
    pub is_repeat: bool,
    /// Whether the residuals are so far below those before that the distance shows what they did.
    pub confirms: bool,
}

impl Effort {
    pub(crate) const FIRST: Self = Self {
        round: 0,
        strictness: 1.0,
        noise_share: NOISE_SHARE,
        splits: false,
        avoids_cancellation: false,
        growth: None,
        is_repeat: false,
        confirms: false,
    };

    /// The same once more, after a pass that has seen this `growth`.
    pub(crate) fn again(self, growth: Growth) -> Self {
        let (round, growth) = (self.round + 1, Some(growth));
        Self { round, growth, is_repeat: false, confirms: false, ..self }
    }

    /// For a truncation error that was `excess` times its goal. A pass may have stayed far below
    /// its budget, so the first retry asks for a digit more, and each later one for several.
    pub(crate) fn stricter(self, excess: f64) -> Self {
        let caution = libm::pow(0.1, f64::from(self.round * self.round));
        let factor = if excess > 1.0 { caution / excess } else { 1.0 };
        Self { strictness: factor * self.strictness, ..self }
    }

    /// The growth that such sums have shown may be spurious.
    pub(crate) fn without_cancellation(self) -> Self {
        Self { avoids_cancellation: true, growth: self.growth.map(Growth::forget_rates), ..self }
    }

    /// Whether it does so in more than its rounding.
    pub(crate) fn differs(&self, other: &Self) -> bool {
        let choices =
            |it: &Self| (it.strictness, it.noise_share, it.splits, it.avoids_cancellation);
        choices(self) != choices(other)
    }
}
