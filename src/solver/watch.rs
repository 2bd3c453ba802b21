//! What the monitor is told.

use super::Progress;
use crate::error::Result;
use crate::scalar::Scalar;
use crate::vectors::Vectors;
use std::ops::ControlFlow;

pub(super) type Monitor<'a> = dyn FnMut(&Progress) -> ControlFlow<()> + 'a;

pub(super) struct Watch<'a> {
    pub monitor: Option<&'a mut Monitor<'a>>,
    /// Whether any rank has one.
    pub is_watched: bool,
    /// The last time asked for, and the modulus of that times the direction.
    pub last_time: f64,
    pub length: f64,
    /// The index of the current term, and the number of terms.
    pub term: (usize, usize),
    pub fraction_done: f64,
    /// Whether a monitor has cancelled, maybe just as a part of the solve ended anyway.
    pub is_cancelled: bool,
}

impl Watch<'_> {
    /// Passes on the progress of a term in the time that runs from 0 to 1, and returns whether any
    /// rank's monitor has cancelled.
    pub(super) fn tell<T: Scalar>(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        own: Progress,
    ) -> Result<bool> {
        if !self.is_watched {
            return Ok(false);
        }
        let done = (self.term.0 as f64 + own.fraction_done) / self.term.1 as f64;
        self.fraction_done = self.fraction_done.max(done).min(1.0);
        let progress = Progress {
            time_reached: own.time_reached.min(1.0) * self.last_time,
            residual: own.residual / self.length,
            fraction_done: self.fraction_done,
            ..own
        };
        let cancels = self.monitor.as_mut().is_some_and(|monitor| monitor(&progress).is_break());
        vectors.any(cancels).inspect(|&any| self.is_cancelled |= any)
    }
}
