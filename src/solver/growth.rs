//! What the matrices H have shown of how A lets errors grow or decay.

use crate::error::Result;
use crate::krylov::Basis;
use crate::projected::{Flow, abscissa};
use crate::scalar::Scalar;

/// The factor on an estimate, since H shows only a part of A.
const MARGIN: f64 = 4.0;

/// Two models of ‖exp(sA)‖. The first, exp(abscissa · s), would be a bound if H showed all of A,
/// but is far too large for a non-normal A. The second is hump · exp(rate · s), or hump times the
/// growth of the solution if that is more.
#[derive(Clone, Copy, Debug)]
pub(super) struct Growth {
    /// The largest of any H so far.
    pub abscissa: f64,
    pub rate: f64,
    hump: f64,
}

impl Default for Growth {
    fn default() -> Self {
        Self { abscissa: f64::NEG_INFINITY, rate: 0.0, hump: 1.0 }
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

    /// Takes in the abscissa of an H that is as good as Hermitian.
    pub(super) fn trust(&mut self, abscissa: f64) {
        if abscissa > self.abscissa {
            (self.abscissa, self.rate) = (abscissa, self.rate.max(abscissa));
        }
    }

    /// Takes in how the first block's H amplifies up to `time`.
    pub(super) fn observe_flow<T: Scalar>(
        &mut self,
        basis: &Basis<T>,
        flow: &mut Flow<T>,
        time: f64,
    ) -> Result<()> {
        let own = abscissa(&basis.h, 0, basis.scale, self.abscissa.min(0.0))?;
        self.abscissa = self.abscissa.max(own);
        if own > 0.0 {
            let seen = flow.amplification(time)?;
            // The Ritz values of a Hermitian A leave no doubt: A has eigenvalues beyond them.
            self.rate = self.rate.max(seen.rate.min(own)).max(own - basis.h.skewness());
            self.hump = self.hump.max(seen.hump);
        }
        Ok(())
    }

    /// The factors on errors that have grown by the first and by the second model.
    pub(super) fn margins(&self) -> [f64; 2] {
        match self.is_seen() {
            true => [libm::exp(self.abscissa).min(MARGIN), MARGIN * self.hump],
            false => [1.0, f64::INFINITY],
        }
    }
}
