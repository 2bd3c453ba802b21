//! All that a verdict depends on. It has no vector, no operator and no count of work.

use super::estimate::{Estimator, OutputError};
use crate::solver::methods::{Candidate, Evidence, Output};
use crate::solver::probe::Spectrum;
use crate::solver::task::Settings;

pub(super) struct Case<'c> {
    /// Its outputs have their distances from the pass before.
    pub candidate: &'c Candidate,
    pub known: &'c Spectrum,
    pub settings: &'c Settings,
    /// Whether there is room for another polynomial pass, and a way to take its distance from this.
    pub may_retry: bool,
    pub can_compare: bool,
}

/// An output, its error, and what that is allowed.
pub(super) struct Reading {
    pub output: Output,
    pub error: OutputError,
    pub aim: f64,
    pub limit: f64,
}

impl Case<'_> {
    /// That of a polynomial pass which has come to its end.
    pub(super) fn estimator(&self) -> Option<Estimator<'_>> {
        let (Evidence::Modelled(model), None) = (&self.candidate.evidence, &self.candidate.stop)
        else {
            return None;
        };
        Some(Estimator { model, last: self.last(), known: self.known, settings: self.settings })
    }

    pub(super) fn last(&self) -> &Output {
        &self.candidate.outputs[self.candidate.outputs.len() - 1]
    }

    pub(super) fn read(&self, output: &Output) -> Reading {
        let (tolerance, norm) = (self.settings.tolerance, output.unbalanced_norm);
        let estimator = self.estimator().filter(|_| output.time > 0.0);
        let rounding = output.rounding * estimator.as_ref().map_or(1.0, Estimator::further_noise);
        let output = Output { rounding, ..*output };
        let error = estimator.map_or(OutputError::as_given(&output), |it| it.error(&output));
        Reading { output, error, aim: tolerance.aim(norm), limit: tolerance.limit(norm) }
    }

    pub(super) fn readings(&self) -> impl Iterator<Item = Reading> {
        self.candidate.outputs.iter().map(|output| self.read(output))
    }

    /// The output that misses `goal` by the largest factor, if any does.
    pub(super) fn worst(&self, goal: impl Fn(&Reading) -> f64) -> Option<Reading> {
        let miss = |reading: &Reading| reading.error.total() / goal(reading);
        self.readings().filter(|it| miss(it) > 1.0).max_by(|a, b| miss(a).total_cmp(&miss(b)))
    }

    /// Greater for a candidate that has come further, and then for one that misses by less.
    pub(super) fn rank(&self) -> (f64, f64) {
        let time = match &self.candidate.stop {
            _ if self.candidate.is_void() => -1.0,
            Some(stop) => stop.time.abs(),
            None => f64::INFINITY,
        };
        (time, -self.worst(|it| it.aim).map_or(0.0, |it| it.error.total() / it.limit))
    }
}
