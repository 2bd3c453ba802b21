//! Pseudo-random numbers that are the same in every run.

use crate::kernels::mix;
use crate::scalar::Scalar;

/// The state, which may start as any seed.
pub(crate) struct Random(pub u64);

impl Random {
    /// A number whose parts have either sign, and a size from 1/2 to 3/2.
    pub(crate) fn draw<T: Scalar>(&mut self) -> T {
        self.0 = mix(self.0, 0);
        let part = |bits: u32| {
            let x = f64::from(bits as i32) / -f64::from(i32::MIN);
            // Fills the significand, so that arithmetic on it rounds.
            (x + 0.5f64.copysign(x)) * (1.0 - 1e-9 / 3.0)
        };
        T::from_parts(part(self.0 as u32), part((self.0 >> 32) as u32))
    }
}
