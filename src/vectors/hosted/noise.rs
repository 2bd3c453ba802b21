//! A random vector from rounding errors, where combinations are the only way to make a vector.
//!
//! The low digits of a vector's entries are as good as random. But a mode can hide where the entries
//! are tiny, so the noise must not be in proportion to them. Underflow rounds to multiples of a fixed
//! δ, which leaves an error of like size in all entries from δ to 2⁵² δ, and none in larger ones. A
//! few such bands give every entry that is not zero the same share.

use super::Hosted;
use crate::error::Result;
use crate::kernels::mix;
use crate::scalar::{ROUNDOFF, Scalar};
use crate::vectors::{Id, Vectors};
use libm::ldexp;

/// The exponents of the first δ, for a vector of norm 1, and from one δ to the next. The first band
/// is for inner products with small weights.
const BANDS: [i32; 2] = [6, -50];
/// The last reaches entries of 1e-104, which matter after growth by e²⁴⁰.
const BAND_COUNT: i32 = 8;
/// The exponent of the least number, and that of a norm for which all factors are in range.
const LEAST: i32 = -1074;
const WORKING: i32 = -400;
/// The mean square of an error in rounding to whole numbers.
const VARIANCE: f64 = 1.0 / 12.0;
/// A norm beyond this shows a host that flushes small numbers to zero.
const FLUSHED: f64 = 1e12;
/// A multiple this much larger, less the multiple, keeps half the digits of a number.
const HALF_THE_DIGITS: i32 = 26;

impl<T: Scalar> Hosted<'_, T> {
    /// Sets x to noise in the entries of the `sources`, which are given with their norms. Returns about
    /// the number of those entries, or else 1. It overwrites the slots 1 and 2.
    pub(super) fn noise(&mut self, x: Id, sources: &[(Id, f64)], draw: u64) -> Result<f64> {
        let (sum, band, power) = (self.slot(1)?, self.slot(2)?, |e| T::from(ldexp(1.0, e)));
        // From 1/2 to 1, and with all their digits, so that the entries of the sum have them too.
        let factor = |i| 0.5 + (mix(draw, i) >> 12) as f64 * ROUNDOFF;
        let terms = sources.iter().zip(0..).map(|(&(id, norm), i)| (id, T::from(factor(i) / norm)));
        self.assign(sum, &terms.collect::<Vec<_>>())?;
        self.assign_underflowing(sum, &[(sum, power(WORKING))])?;
        for i in 0..BAND_COUNT {
            let delta = WORKING + BANDS[0] + i * BANDS[1];
            self.assign_underflowing(band, &[(sum, power(LEAST - delta))])?;
            self.assign_underflowing(band, &[(band, power(delta - LEAST)), (sum, -T::ONE)])?;
            self.assign_underflowing(x, &[(band, power(-delta)), (x, T::from(f64::from(i > 0)))])?;
        }
        let norm = self.norm(x)?;
        if norm < FLUSHED {
            return Ok(norm * norm / VARIANCE / T::PARTS as f64);
        }
        // All that such a host can give is noise in proportion to the entries.
        self.assign(x, &[(sum, T::from(ldexp(1.0, HALF_THE_DIGITS) + 1.0))])?;
        self.assign(x, &[(x, T::ONE), (sum, -power(HALF_THE_DIGITS))])?;
        self.assign(x, &[(x, T::ONE), (sum, T::from(ldexp(1.0, -HALF_THE_DIGITS - 2) - 1.0))])?;
        self.assign(x, &[(x, power(HALF_THE_DIGITS - WORKING))]).map(|()| 1.0)
    }
}
