//! What the matrices H have shown of how A lets errors grow or decay.

use crate::error::Result;
use crate::krylov::Basis;
use crate::projected::{Flow, abscissa};
use crate::scalar::Scalar;

/// The factor on an estimate, since H shows only a part of A.
const MARGIN: f64 = 4.0;

/// Ritz values stray from the spectrum by up to this many times the defect of a short recurrence.
pub(super) const STRAY: f64 = 100.0;

/// Two models of ‖exp(sA)‖. The first, exp(abscissa · s), would be a bound if H showed all of A,
/// but is far too large for a non-normal A. The second is hump · exp(rate · s), or hump times the
/// growth of the solution if that is more.
#[derive(Clone, Copy, Debug)]
pub(super) struct Growth {
    /// The largest of any H so far.
    pub abscissa: f64,
    pub rate: f64,
    sure_rate: f64,
    hump: f64,
    /// The factor on all errors, since a small basis can miss the growth of a non-normal A.
    blindness: f64,
}

impl Default for Growth {
    fn default() -> Self {
        Self { abscissa: f64::NEG_INFINITY, rate: 0.0, sure_rate: 0.0, hump: 1.0, blindness: 1.0 }
    }
}

impl Growth {
    pub(super) fn is_seen(&self) -> bool {
        self.abscissa > 0.0
    }

    /// Takes in the numerical range of H from column `first` on.
    pub(super) fn observe<T: Scalar>(&mut self, basis: &Basis<T>, first: usize) -> Result<()> {
        self.abscissa = abscissa(&basis.h, first, basis.scale, self.abscissa)?;
        Ok(())
    }

    /// Takes in the abscissa of an H, whose eigenvalues may lie up to `doubt` beyond A's. There
    /// is no doubt about a Hermitian A.
    pub(super) fn trust(&mut self, abscissa: f64, doubt: f64) {
        self.abscissa = self.abscissa.max(abscissa);
        self.sure_rate = self.sure_rate.max(abscissa - doubt);
        self.rate = self.rate.max(self.sure_rate);
    }

    /// Takes in how the first block's H amplifies up to `time`.
    pub(super) fn observe_flow<T: Scalar>(
        &mut self,
        basis: &Basis<T>,
        flow: &mut Flow<T>,
        time: f64,
    ) -> Result<()> {
        let own = abscissa(&basis.h, 0, basis.scale, self.abscissa.min(0.0))?;
        if basis.has_defect() {
            self.blindness = 1.0 + (4.0 / (basis.slots() - 2).max(2) as f64).powi(2);
        }
        // A transient can pass for a rate in one cycle. A mode that matters shows in the next too.
        self.rate = 0.0;
        self.trust(own, if own > 0.0 { STRAY * basis.defect + basis.h.skewness() } else { 0.0 });
        if own > 0.0 {
            let seen = flow.amplification(time)?;
            self.rate = self.rate.max(seen.rate.min(own));
            self.hump = self.hump.max(seen.hump);
        }
        Ok(())
    }

    /// A further factor on rounding errors. A few entries' errors do not average out, and a large
    /// hump is itself uncertain.
    pub(super) fn doubt_of_rounding(&self, order: u64) -> f64 {
        (1.0 + 4.0 / order as f64) * (0.1 * self.hump).clamp(1.0, 32.0)
    }

    /// The factors on errors that have grown by the first and by the second model.
    pub(super) fn margins(&self) -> [f64; 2] {
        // Where some growth shows even in a small basis, there is likely more.
        let seen = [libm::exp(self.abscissa).min(MARGIN), MARGIN * self.hump];
        let seen = seen.map(|margin| margin * self.blindness);
        let margins = if self.is_seen() { seen } else { [1.0, f64::INFINITY] };
        margins.map(|margin| margin * self.blindness)
    }
}
