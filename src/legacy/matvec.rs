//! The caller's product, and the check that it takes the arguments (x, y).
//!
//! A callback that was edited to `matvec(n, x, y)` reads its n from our x, takes our y for its x, and
//! never writes to it. That would pass for A v = 0.

use super::{Failure, Flag, Outcome};
use crate::error::try_with_capacity;
use crate::kernels::mix;
use crate::scalar::Scalar;

/// Adding to this gives the sum, and adding +0 to it changes its bits.
const BLANK: f64 = -0.0;

pub(super) struct Matvec<F> {
    callback: F,
    /// The factor on each product.
    pub scale: f64,
    /// Those of the check included.
    pub calls: u64,
    /// Why [`Self::apply`] failed.
    pub failure: Option<Failure>,
}

impl<F> Matvec<F> {
    pub(super) fn new(callback: F) -> Self {
        Self { callback, scale: 1.0, calls: 0, failure: None }
    }

    pub(super) fn apply<T: Scalar>(&mut self, x: &[T], y: &mut [T]) -> Result<(), i32>
    where
        F: FnMut(&[T], &mut [T]),
    {
        if self.calls > 0 || y.is_empty() {
            self.calls += 1;
            (self.callback)(x, y);
        } else if !self.changes(x, y, BLANK) {
            self.failure = self.try_others(x, y).err();
            y.fill(T::from_parts(BLANK, BLANK));
        }
        if self.scale != 1.0 {
            y.iter_mut().for_each(|entry| *entry = entry.times(self.scale));
        }
        self.failure.as_ref().map_or(Ok(()), |_| Err(1))
    }

    /// Whether the product changes a bit of a y that is full of `filling`.
    fn changes<T: Scalar>(&mut self, x: &[T], y: &mut [T], filling: f64) -> bool
    where
        F: FnMut(&[T], &mut [T]),
    {
        y.fill(T::from_parts(filling, filling));
        self.calls += 1;
        (self.callback)(x, y);
        bytemuck::cast_slice::<T, u64>(y).iter().any(|&bits| bits != filling.to_bits())
    }

    /// After `first` has left y blank, A x is 0 if any product writes. A dense x shows a callback
    /// that skips zeros, and another filling one that writes −0.
    fn try_others<T: Scalar>(&mut self, first: &[T], y: &mut [T]) -> Outcome<()>
    where
        F: FnMut(&[T], &mut [T]),
    {
        let mut x = try_with_capacity(first.len(), "the check of matvec")?;
        // The low 32 bits of a small whole number are 0, and so is the n of an edited callback.
        // The signs change, for a callback that adds 0 · x.
        x.extend(first.iter().zip(0..).map(|(entry, i)| {
            let size = (1 + (mix(0, i) >> 32) % 1000) as f64;
            T::from(if entry.re() > 0.0 { -size } else { size })
        }));
        for filling in [BLANK, 1.0] {
            if self.changes(&x, y, filling) {
                return Ok(());
            }
        }
        let cause = "matvec never writes y: its arguments must be exactly (x, y), not (n, x, y)";
        Err(Failure::new(Flag::Other, cause))
    }
}
