//! The kind of step for a run, and the vectors that it takes.

use super::drive::{Drive, Journey};
use super::groups::Groups;
use super::length::Stride;
use super::magnus::{self, Magnus};
use super::pieces::Pieces;
use super::step::Stepper;
use super::workshop::NEXT;
use crate::error::Result;
use crate::kernels::mix;
use crate::scalar::Scalar;

/// The vectors beside the solver's own, as the manual says. Up to a third of the basis is lent too,
/// and for a source no more than gives a polynomial of degree 7.
const PLACES: usize = magnus::PLACES;
const MOST_FOR_SOURCE: usize = 5;
/// A(s) and g(s) are sampled at least so many times in a run, as the manual says.
const SAMPLES: f64 = 125.0;

#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(super) has_average: bool,
    pub(super) has_source: bool,
    max_step: Option<f64>,
    /// The vectors of the pool, and the m that is left beside them.
    pub places: usize,
    pub krylov_dim: usize,
}

impl Plan {
    pub(crate) fn new<T: Scalar, V: ?Sized>(
        drive: &Drive<V>,
        has_terms: bool,
        m: usize,
        journey: &Journey<T>,
    ) -> Result<Self> {
        journey.check()?;
        let (has_average, has_source) =
            (has_terms || drive.average.is_some(), drive.source.is_some());
        let places = match (has_average, has_source) {
            (true, _) => PLACES,
            (false, true) => PLACES + (m / 3).min(MOST_FOR_SOURCE),
            (false, false) => (PLACES + m / 4).min(NEXT + journey.times.len()),
        };
        let krylov_dim = m - places.saturating_sub(PLACES);
        Ok(Self { has_average, has_source, max_step: drive.max_step, places, krylov_dim })
    }

    /// Mixes it into `state`, for the ranks to compare.
    pub(super) fn hash(&self, state: u64) -> u64 {
        let step = self.max_step.map_or(0, f64::to_bits);
        [self.has_average.into(), self.has_source.into(), step].into_iter().fold(state, mix)
    }

    pub(super) fn is_constant(&self) -> bool {
        !self.has_average && !self.has_source
    }

    /// The widest gap between two samples.
    pub(super) fn spacing(&self, whole: f64) -> f64 {
        self.max_step.map_or(whole / SAMPLES, |step| magnus::WIDEST_GAP * step)
    }

    pub(super) fn stepper<T: Scalar>(&self, whole: f64) -> Box<dyn Stepper<T>> {
        let (spacing, has_source) = (self.spacing(whole), self.has_source);
        if self.has_average {
            let stride = Stride::new(whole, spacing / magnus::WIDEST_GAP);
            Box::new(Magnus::new(stride, has_source))
        } else if has_source {
            let stride = Stride::new(whole, self.max_step.unwrap_or(whole));
            Box::new(Pieces::new(self.places, stride, spacing))
        } else {
            Box::new(Groups { places: self.places })
        }
    }
}
