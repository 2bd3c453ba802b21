//! What the matrices H have shown of how A lets errors grow or decay.

use super::envelope::Envelope;
use super::margins::{HARMLESS, SAFETY};
use crate::error::Result;
use crate::projected::{Amplification, SmallProblem, abscissa_or};
use crate::scalar::Scalar;

/// A basis of fewer vectors than this is likely to miss the growth of a non-normal A. Measured on
/// the random problems.
const SMALL_BASIS: f64 = 4.0;
/// A hump above this is itself uncertain and counts twice, as far as the vectors have no more than
/// so many entries: longer ones have ever less noise along its modes. Measured on the badly scaled
/// random problems, and on `membrane`.
const DOUBTFUL_HUMP: f64 = 10.0;
const FEW_ENTRIES: f64 = 200.0;
/// A basis that spans the whole space has one rounding of each eigenvalue for all the time, and no
/// truncation error to hide it. Measured on the random problems, which exceed the model 7 times.
const WHOLE_SPACE: f64 = 2.0 * SAFETY;
/// Later cycles may find a hump this much higher. Measured on `membrane`, which otherwise takes a
/// second pass at tight tolerances.
const LATER_HUMP: f64 = 3.0;
/// Unknowns of like size seldom have a higher hump. Checked on the application problems.
const HIGH_HUMP: f64 = 32.0;
/// Ritz values lie beyond the spectrum by up to this many times the defect of a short recurrence.
/// Checked on the nearly symmetric random problems.
const RITZ_SCATTER: f64 = 100.0;

/// Two models of ‖exp(sA)‖. The first, exp(abscissa · s) with the logarithmic norm of H, would be a
/// bound if H showed all of A, but is far too large for a non-normal A. The second is
/// hump · exp(rate · s), or hump times the growth of the solution if that is more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth {
    /// The largest of any H so far.
    pub abscissa: f64,
    /// What the rows of polynomial forcing may add to the abscissa. It is no growth of A's.
    pub coupling: f64,
    pub rate: f64,
    sure_rate: f64,
    pub hump: f64,
    /// The Krylov dimension, and whether A has shown itself to be neither Hermitian nor skew.
    dimension: usize,
    pub is_general: bool,
    /// The order of the largest H so far.
    steps: usize,
    /// A bound that takes the place of both models.
    stated: Option<Envelope>,
    /// The factor for a transient that the entries of A allow, and that no search will look for.
    transient: f64,
}

impl Default for Growth {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Growth {
    pub(crate) fn new(dimension: usize) -> Self {
        let (abscissa, is_general, stated) = (f64::NEG_INFINITY, false, None);
        let (coupling, rate, sure_rate, hump, transient) = (0.0, 0.0, 0.0, 1.0, 1.0);
        Self {
            abscissa,
            coupling,
            rate,
            sure_rate,
            hump,
            dimension,
            is_general,
            steps: 0,
            stated,
            transient,
        }
    }

    pub(crate) fn within(self, stated: Option<Envelope>) -> Self {
        Self { stated, ..self }
    }

    /// Takes in a bound on the logarithmic norm, from the entries.
    pub(crate) fn allowing(self, rate: f64) -> Self {
        Self { transient: libm::exp(rate).clamp(1.0, SAFETY), ..self }
    }

    /// Without all that the cycles have seen but the hump, which is a lower bound in any basis.
    pub(crate) fn forget_rates(self) -> Self {
        let Self { hump, stated, transient, .. } = self;
        Self { hump, stated, transient, ..Self::new(self.dimension) }
    }

    /// The bound that was stated, unless H has shown it to be false.
    pub(crate) fn envelope(&self) -> Option<Envelope> {
        // An abscissa is rounded up, by less than this.
        let rate = (self.sure_rate - self.coupling) / 1.01 - 0.3;
        let allows = |stated: &Envelope| rate <= stated.rate.max(0.0) + libm::log(stated.factor);
        self.stated.filter(|stated| rate <= stated.rate.max(0.0) || allows(stated))
    }

    /// The logarithm of ‖exp(Â)‖ by the model that gives less.
    pub(crate) fn exponent(&self) -> f64 {
        self.abscissa.min(self.rate + libm::log(self.hump))
    }

    /// The rate of the mode that lasts longest.
    pub(crate) fn lasting_rate(&self) -> f64 {
        self.abscissa.min(self.rate)
    }

    /// Takes in that a vector has grown by e to the power `height`.
    pub(crate) fn witness(&mut self, height: f64) {
        if height > 0.0 {
            self.hump = self.hump.max(libm::exp(height - self.rate).min(f64::MAX));
            self.abscissa = self.abscissa.max(height);
        }
    }

    /// Takes in what another process has found, for good.
    pub(crate) fn adopt(&mut self, found: &Self) {
        self.sure_rate = self.sure_rate.max(found.rate);
        self.trust(found.abscissa, f64::INFINITY);
        self.hump = self.hump.max(found.hump);
    }

    /// Whether errors grow as those of unknowns in very different units do.
    pub(crate) fn is_badly_scaled(&self) -> bool {
        self.hump > HIGH_HUMP && self.abscissa > self.rate + HIGH_HUMP
    }

    pub(crate) fn is_seen(&self) -> bool {
        self.abscissa > self.coupling
    }

    /// The right edge of A's numerical range, as far as it has been seen.
    pub(crate) fn edge(&self) -> f64 {
        if self.is_seen() { self.abscissa } else { self.abscissa.min(0.0) }
    }

    /// The rates at which errors grow by the two models.
    pub(super) fn rates(&self) -> [f64; 2] {
        match self.envelope() {
            Some(stated) => [stated.rate.max(0.0) + self.coupling; 2],
            None => [self.abscissa.max(self.coupling), self.rate],
        }
    }

    /// How far the eigenvalues of a short recurrence's H may lie beyond A's.
    pub(crate) fn scatter<T>(small: &SmallProblem<T>) -> f64 {
        if small.is_oblique { f64::INFINITY } else { RITZ_SCATTER * small.defect }
    }

    /// Takes in the abscissa of an H, whose eigenvalues may lie up to `doubt` beyond A's.
    pub(crate) fn trust(&mut self, abscissa: f64, doubt: f64) {
        self.abscissa = self.abscissa.max(abscissa);
        self.sure_rate = self.sure_rate.max(abscissa - doubt);
        self.rate = self.rate.max(self.sure_rate);
    }

    /// Takes in the H of an orthonormal basis, and if that allows growth, how exp(sH) amplifies.
    pub(crate) fn observe<T: Scalar>(
        &mut self,
        small: &SmallProblem<T>,
        skewness: f64,
        amplification: impl FnOnce() -> Result<Amplification>,
    ) -> Result<()> {
        // Within a mild bound, the rate decides nothing.
        let allowed = self.stated.map(|it| it.rate).filter(|&rate| rate <= HARMLESS).unwrap_or(0.0);
        let own = abscissa_or(&small.h, small.scale, self.abscissa.min(0.0), allowed)?;
        self.is_general |= small.has_defect();
        self.steps = self.steps.max(small.h.order());
        // A transient can pass for a rate in one block. A mode that matters shows in the next too.
        self.rate = 0.0;
        self.trust(own, if own > 0.0 { Self::scatter(small) + skewness } else { 0.0 });
        if own > self.coupling {
            let seen = match self.envelope() {
                Some(Envelope { factor, rate }) => Amplification { rate, hump: factor },
                // A hump is at least √k, so up to there the second model cannot give less.
                None if 2.0 * own <= libm::log(small.h.order() as f64) => {
                    Amplification { rate: own, hump: 1.0 }
                }
                None => amplification()?,
            };
            self.rate = self.rate.max(seen.rate.min(own));
            self.hump = self.hump.max(seen.hump);
        }
        Ok(())
    }

    /// The factors on errors that have grown by the first and by the second model.
    pub(super) fn margins(&self) -> [f64; 2] {
        if let Some(stated) = self.envelope() {
            return [stated.factor, f64::INFINITY];
        }
        let size = if self.is_seen() || self.steps == 0 { self.dimension } else { self.steps };
        let shortfall = SMALL_BASIS / size.max(2) as f64;
        let unseen = 1.0 + f64::from(self.is_general) * shortfall * shortfall;
        if !self.is_seen() {
            return [if self.is_general { unseen.max(self.transient) } else { 1.0 }, f64::INFINITY];
        }
        // Where some growth shows even in a small basis, there is likely more.
        [libm::exp(self.abscissa).min(SAFETY), SAFETY * self.hump].map(|a| a * unseen * unseen)
    }

    /// Those that later cycles are likely to come to, and that then apply to today's error too. A
    /// numerical range that ends near 0 often turns out to cross it.
    pub(super) fn later_margins(&self) -> [f64; 2] {
        let [first, second] = self.margins();
        let may_grow = self.is_general && self.abscissa > -HARMLESS && self.envelope().is_none();
        [if may_grow { first.max(SAFETY) } else { first }, LATER_HUMP * second]
    }

    /// A further factor on rounding errors. Those of a few entries do not average out.
    pub(super) fn margin_of_rounding(&self, n: u64) -> f64 {
        let doubt = match self.hump / DOUBTFUL_HUMP {
            doubt if doubt > HIGH_HUMP => HIGH_HUMP.max(libm::cbrt(self.hump)),
            doubt => doubt,
        };
        let margin = if self.steps as u64 >= n { WHOLE_SPACE } else { 1.0 + SAFETY / n as f64 };
        margin * (doubt * (FEW_ENTRIES / n as f64).min(1.0)).max(1.0)
    }
}
