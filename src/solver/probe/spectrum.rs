//! What is known of A beside the bases of a solve: proven, stated or probed.

use super::record::Record;
use crate::accuracy::{Envelope, Growth, HARMLESS};
use crate::operator::{Operator, Rates};
use crate::projected::Roots;
use crate::scalar::{ROUNDOFF, Scalar};
use crate::solver::task::{Checks, Problem};
use num_complex::Complex64;

/// The model of the rounding errors covers a forcing that errs by this much.
const INPUT_ROUNDING: f64 = 8.0 * ROUNDOFF;

/// It borrows nothing. All rates are those of Â, and each part is filled in when it is first
/// needed.
#[derive(Clone)]
pub(crate) struct Spectrum {
    /// Proven by the entries of a stored matrix: its rates, and a bound on ‖Â‖.
    pub rates: Option<Rates>,
    pub stiffness: Option<f64>,
    /// Stated by the caller.
    pub stated: Option<Envelope>,
    /// The error in Â q for a unit vector, if that is more than rounding, or else 0.
    pub noise: f64,
    /// The number of entries that errors spread over: the length of the vectors if that is known,
    /// and otherwise about the entries of the latest random vector.
    pub entries: u64,
    /// Whether random vectors reach only the entries that the solution does.
    pub is_partial: bool,
    /// Whether the limit on products, or the monitor, has ended a probe early.
    pub is_cut_short: bool,
    pub first_steps: Option<FirstSteps>,
    pub outline: Option<Outline>,
    pub inverse: Option<InverseRitzValues>,
    pub findings: Option<Findings>,
    /// The earlier check that the noise and the findings are from, if they are.
    pub recalled: Option<Record>,
}

/// The steps that measure the noise. Their H is in the scratch memory.
#[derive(Clone, Copy)]
pub(crate) struct FirstSteps {
    pub scale: f64,
    pub noise: f64,
    pub is_general: bool,
    pub is_skew: bool,
    /// About the entries of their random vector.
    pub entries: u64,
    pub products: u64,
}

/// The fastest modes.
#[derive(Clone)]
pub(crate) struct Outline {
    pub points: Vec<Complex64>,
    pub shape: Shape,
    /// ‖Â‖
    pub scale: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Hermitian,
    General,
    /// With waves, fast growth, or transients that the shifted inverse does not show.
    Steep,
}

/// Those of (M − γA)⁻¹ M, and its norm.
#[derive(Clone)]
pub(crate) struct InverseRitzValues {
    pub gamma: f64,
    pub roots: Roots,
    pub scale: f64,
}

/// What the search for growth has found.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Findings {
    /// Whether it was asked to confirm a decay.
    pub covers_decay: bool,
    /// Whether A is not dissipative, however little that matters.
    pub has_growth: bool,
    pub hidden: Option<Hidden>,
    /// Whether it found growth that matters to some inputs, if not to these.
    pub is_suspect: bool,
}

/// Growth that a pass did not allow for, and that may matter.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Hidden {
    /// A mode that the inputs have a share of, and that outlasts all that the pass saw.
    Mode(Growth),
    /// Growth of an A that is not normal. Whether it meets the errors is not known.
    Transient,
}

impl Spectrum {
    /// Nothing is known of A, but that its vectors have so many entries.
    pub(crate) fn unknown(entries: u64) -> Self {
        Self {
            rates: None,
            stiffness: None,
            stated: None,
            noise: 0.0,
            entries,
            is_partial: false,
            is_cut_short: false,
            first_steps: None,
            outline: None,
            inverse: None,
            findings: None,
            recalled: None,
        }
    }

    /// What is known without a product.
    pub(crate) fn given<T: Scalar>(problem: &Problem<T>, a: &mut dyn Operator<T>) -> Self {
        let lacks = a.vectors().lacks();
        Self {
            rates: a.rates(problem.time),
            stiffness: a.rates(-problem.time).map(|backwards| backwards.euclidean),
            stated: problem.settings.envelope.map(|stated| stated.over(problem.time.modulus())),
            is_partial: lacks.random,
            ..Self::unknown(if lacks.length { 1 } else { problem.n })
        }
    }

    /// Takes over as much of an earlier check as the caller's options allow.
    pub(crate) fn recall<T: Scalar>(
        &mut self,
        record: Record,
        problem: &Problem<T>,
        has_mass: bool,
    ) {
        let (time, is_occasional) =
            (problem.time.complex(), problem.settings.checks == Checks::Occasional);
        let exact = record.of_exactness(time).filter(|_| self.stated.is_some() && !has_mass);
        self.recalled = exact.or_else(|| record.for_similar(time).filter(|_| is_occasional));
        if let Some(Record { noise, entries, findings, .. }) = self.recalled {
            (self.noise, self.findings) = (noise, findings);
            self.entries = if self.entries == 1 { entries } else { self.entries };
        }
    }

    /// Drops that again.
    pub(crate) fn forget(&mut self) {
        (self.recalled, self.noise, self.findings) = (None, 0.0, None);
    }

    /// Whether a solve rests on the caller's word that A has changed little.
    pub(crate) fn has_skipped_check(&self) -> bool {
        self.recalled.is_some_and(|record| record.scale.is_finite())
    }

    /// What a later solve may take over, after checks of this `cost` and a pass that has seen this.
    pub(crate) fn record(
        &self,
        time: Complex64,
        scale: f64,
        seen: &Growth,
        cost: u64,
    ) -> Option<Record> {
        let (first, findings) = (self.first_steps, self.findings);
        let is_sound = !self.is_cut_short && !findings.is_some_and(|it| it.is_suspect);
        is_sound.then(|| Record {
            time,
            noise: first.map_or(0.0, |first| first.noise),
            is_exact: first.is_some_and(|first| first.noise == 0.0 && first.scale > 0.0),
            entries: self.entries,
            size: self.size(),
            scale: self.extent(scale),
            edge: seen.edge(),
            is_general: seen.is_general && seen.coupling == 0.0
                || first.is_none_or(|first| first.is_general),
            findings,
            cost,
            age: 0,
        })
    }

    /// The bound by which errors are carried along, if there is one worth using.
    pub(crate) fn envelope(&self) -> Option<Envelope> {
        let proven = self.rates.map(|rates| Envelope { factor: 1.0, rate: rates.euclidean });
        // Growth by e is no worse than the margin on an estimate.
        proven.filter(|proven| proven.rate <= 1.0).or(self.stated)
    }

    /// Whether no mode grows: by the discs up to rounding, by the caller's word, or since A is skew.
    pub(crate) fn is_stable(&self) -> bool {
        let rounding = INPUT_ROUNDING * self.stiffness.unwrap_or(0.0);
        self.rates.is_some_and(|rates| rates.least <= rounding)
            || self.stated.is_some_and(|stated| stated.rate <= 0.0 && stated.factor == 1.0)
            || self.first_steps.is_some_and(|first| first.is_skew)
    }

    /// Counts the relative error of a forcing as noise, unless it is mere rounding.
    pub(crate) fn allow_for_input_error(&mut self, error: f64) {
        if error > INPUT_ROUNDING {
            self.noise = self.noise.max(error);
        }
    }

    /// About ‖Â‖, given the `scale` that a basis has shown.
    pub(crate) fn extent(&self, scale: f64) -> f64 {
        let probed = self.first_steps.map(|first| first.scale);
        self.stiffness.or(probed).unwrap_or(0.0).max(scale)
    }

    /// The size of the terms that may cancel in Â q, as far as a basis may fail to show it. It does
    /// where A maps both the inputs and its own rounding errors near 0. That takes an A far from
    /// normal, which the discs of a stored one can rule out.
    pub(crate) fn size(&self) -> f64 {
        match self.rates {
            Some(rates) => self.stiffness.filter(|_| rates.least > HARMLESS),
            None => self.first_steps.map(|it| it.scale).or(self.recalled.map(|it| it.size)),
        }
        .unwrap_or(0.0)
    }

    /// Whether a search has looked into all that a pass with this need has assumed, or has found more already.
    pub(crate) fn has_searched(&self, needed_decay: Option<f64>) -> bool {
        let covers =
            |it: Findings| it.covers_decay || it.hidden.is_some() || needed_decay.is_none();
        self.findings.is_some_and(covers)
    }

    pub(crate) fn hidden(&self) -> Option<Hidden> {
        self.findings?.hidden
    }
}
