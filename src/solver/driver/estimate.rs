//! The error of a polynomial pass: its own model, corrected by the pass before and by the search.
//!
//! Rounding errors are only modelled, and on the safe side. Where the model stands in the way, the
//! distance from a pass that rounded differently takes its place. That distance cannot show a
//! residual that both have put down to noise, nor the errors that they share.

use crate::accuracy::{BIAS, FORMING, Growth, HARMLESS, NOISE_SHARE, SAFETY};
use crate::scalar::ROUNDOFF;
use crate::solver::methods::{Model, Output};
use crate::solver::probe::{Assumed, Hidden, Spectrum};
use crate::solver::task::Settings;

/// Growth lines errors up with one mode, where two passes are more likely to agree by chance. The
/// safety factor on their distance rises with its square, up to this. Measured on the random problems.
const SAFETY_WITH_GROWTH: f64 = 32.0;
/// A mode beyond this rate carries nearly all of the error. Measured on the random traps.
const DOMINANT_RATE: f64 = 10.0;
/// With growth, the model's safety factors alone can come to this. Measured on orani678.
const GROWTH_MARGINS: f64 = 1e5;
/// Short cycles spread the residual over the time, and leave only this much margin for each step.
/// Measured on the random traps at m = 5.
const MARGIN_OF_A_STEP: f64 = 0.4;

#[derive(Clone, Copy, Debug)]
pub(super) struct OutputError {
    pub truncation: f64,
    pub rounding: f64,
    /// Whether a distance stands in for a model.
    pub is_measured: bool,
}

impl OutputError {
    pub(super) fn as_given(output: &Output) -> Self {
        Self { truncation: output.truncation, rounding: output.rounding, is_measured: false }
    }

    /// Infinite in place of NaN.
    pub(super) fn total(&self) -> f64 {
        (self.truncation + self.rounding).min(f64::INFINITY)
    }
}

/// A polynomial pass that has come to its `last` output.
pub(super) struct Estimator<'e> {
    pub model: &'e Model,
    pub last: &'e Output,
    pub known: &'e Spectrum,
    pub settings: &'e Settings,
}

impl Estimator<'_> {
    /// For an output after time 0.
    pub(super) fn error(&self, output: &Output) -> OutputError {
        let mut error = self.compared(output);
        match self.unheeded() {
            Some(Hidden::Mode(found)) => {
                let assumed = self.assumed().exponent.max(0.0) * output.time;
                let exponent = found.exponent() - found.lasting_rate() * (1.0 - output.time);
                // Zero times infinity is zero here.
                error.truncation =
                    (error.truncation * libm::exp(exponent - assumed)).max(error.truncation);
                let excited = self.floor() * self.model.input_size * libm::exp(exponent);
                error.rounding = error.rounding.max(excited);
            }
            // If a pass with much smaller residuals is near the one before, nothing has amplified
            // them.
            Some(Hidden::Transient) => {
                let distance = output.distance.filter(|_| self.confirms());
                // Two passes that share no digit do not bound each other's errors.
                let most =
                    self.settings.tolerance.limit(output.unbalanced_norm).max(0.1 * output.norm);
                let measured = distance.map(|it| SAFETY * it).filter(|&it| it <= most);
                let measured = measured.unwrap_or(f64::INFINITY);
                (error.truncation, error.is_measured) = (error.truncation.max(measured), true);
            }
            None => (),
        }
        error
    }

    /// Whether the pass is much stricter than the one before, and has met the same A. If its
    /// numerical range is far wider, both have cut off a part of the solution that is still growing.
    fn confirms(&self) -> bool {
        let Model { effort, growth, .. } = self.model;
        let is_alike = |before: Growth| growth.edge() <= 2.0 * before.edge().max(0.0) + HARMLESS;
        effort.confirms && effort.growth.is_some_and(is_alike)
    }

    /// The growth that the search has found, unless the pass has allowed for it.
    pub(super) fn unheeded(&self) -> Option<Hidden> {
        self.known.hidden().filter(|_| !self.model.has_hidden_mode)
    }

    /// The model's error, with what the distance from the pass before shows of the rounding.
    fn compared(&self, output: &Output) -> OutputError {
        let (model, given) = (self.model, OutputError::as_given(output));
        let is_in_the_way = given.total() > self.settings.tolerance.aim(output.unbalanced_norm);
        let Some(distance) = output.distance.filter(|_| is_in_the_way) else { return given };
        let gain =
            if model.growth.is_seen() { libm::exp(2.0 * model.growth.exponent()) } else { 1.0 };
        let margin = (SAFETY * gain).clamp(SAFETY, SAFETY_WITH_GROWTH);
        let rounding = (margin * distance + model.effort.noise_share * output.rounding)
            .max(self.shared_rounding(output));
        if rounding < given.rounding {
            OutputError { rounding, is_measured: true, ..given }
        } else {
            given
        }
    }

    /// The rounding error that two passes may share, which no comparison can lower.
    ///
    /// They share the errors of forming w. They can also agree by chance: noise over n entries has
    /// 1/√n of its norm along any one mode, and an error made of d roundings repeats to about 2⁻ᵈ.
    /// d is n, but is small for what one dominant mode has amplified.
    pub(super) fn shared_rounding(&self, output: &Output) -> f64 {
        let (model, growth, n) = (self.model, &self.model.growth, self.known.entries as f64);
        let forming = FORMING * (2.0 + BIAS * model.cycles as f64) * ROUNDOFF * output.norm;
        let plain = SAFETY * self.product_error() * output.time * output.norm;
        let noise = if growth.is_seen() { output.rounding.min(plain) } else { output.rounding };
        let amplified = (output.rounding - GROWTH_MARGINS * plain).max(0.0);
        let roundings = match growth.lasting_rate() > DOMINANT_RATE {
            true if growth.is_general => 2.0,
            true => 20.0,
            false => n,
        };
        let repeated =
            ((output.rounding - noise) * libm::exp2(-n)).max(amplified * libm::exp2(-roundings));
        forming + (SAFETY / n.sqrt()).min(1.0) * noise + repeated
    }

    /// The factor on the pass's rounding errors for noise that it has not allowed for.
    pub(super) fn further_noise(&self) -> f64 {
        let allowed_for = self.model.noise.max(ROUNDOFF * self.model.scale);
        // The errors of forming w are among them, and do not grow with the noise.
        let forming = FORMING * ROUNDOFF;
        ((self.product_error() + forming) / (allowed_for + forming)).clamp(1.0, f64::MAX)
    }

    /// The error in Â q for a unit vector.
    fn product_error(&self) -> f64 {
        let (seen, size) = (self.model.scale, self.known.size());
        // The model's margin covers a basis that has shown the greater part of A's size.
        self.known.noise.max(ROUNDOFF * if size > SAFETY * seen { size } else { seen })
    }

    /// The relative change in the solution that the errors of the products would cause without
    /// growth.
    pub(super) fn floor(&self) -> f64 {
        self.product_error() + 2.0 * FORMING * ROUNDOFF
    }

    /// A part of the solution up to this norm may have been put down to noise on the way.
    pub(super) fn overlooked(&self) -> f64 {
        NOISE_SHARE * self.floor() * self.model.largest_norm.max(self.last.norm)
    }

    /// Where the tolerance is met only since errors decay: the slowest rate that would do.
    pub(super) fn needed_decay(&self) -> Option<f64> {
        let allowed = self.settings.tolerance.aim(self.last.unbalanced_norm);
        let (allowed, overlooked) =
            (allowed.max(self.compared(self.last).total()), self.overlooked());
        (allowed < overlooked).then(|| log(allowed) - log(overlooked))
    }

    /// What the errors have taken for granted about exp(sÂ).
    pub(super) fn assumed(&self) -> Assumed {
        let Self { model, last, settings, .. } = self;
        let (growth, largest) = (&model.growth, model.largest_norm.max(last.norm));
        let tolerance = settings.tolerance.aim(last.unbalanced_norm);
        let error = self.compared(last).total();
        let needed_decay = self.needed_decay();
        // A mode shows in H before it matters, but a transient may have passed by then,
        let exponent = match growth.is_general && growth.is_seen() {
            true => libm::log(model.gain),
            false => growth.exponent().max(0.0),
        };
        // and errors may have been let decay before a slow mode showed.
        let has_relief = model.relief < if growth.is_seen() { -HARMLESS } else { 0.0 };
        let [exponent, rate, edge] = match needed_decay.is_some() && has_relief {
            true => [model.relief; 3],
            false => [exponent, growth.lasting_rate().max(0.0), growth.abscissa.max(0.0)],
        };
        Assumed {
            exponent,
            margin: HARMLESS.min(MARGIN_OF_A_STEP * settings.krylov_dim as f64),
            rate,
            edge,
            scale: model.scale,
            decay: log(last.norm) - log(largest),
            accuracy: log(tolerance) - log(largest),
            needed_decay,
            is_tight: SAFETY * error > tolerance,
            has_growth: growth.is_seen(),
            is_general: growth.is_general,
            is_whole: model.is_whole,
            is_masked: growth.coupling > 0.0,
        }
    }

    /// What is known for certain of the growth that was assumed.
    pub(super) fn grounds(&self) -> Grounds {
        if self.model.input_size == 0.0 || self.last.time == 0.0 {
            return Grounds::Proven;
        }
        // Errors that were let decay need a bound that shows as much decay.
        let is_covered = |rate| self.needed_decay().is_none() || self.assumed().follows_from(rate);
        if self.model.growth.envelope().is_some_and(|envelope| is_covered(envelope.rate)) {
            Grounds::Proven
        } else if self.known.rates.is_some_and(|rates| self.assumed().follows_from(rates.least)) {
            Grounds::NoHiddenMode
        } else {
            Grounds::Open
        }
    }
}

fn log(norm: f64) -> f64 {
    libm::log(norm.max(f64::MIN_POSITIVE))
}

#[derive(PartialEq)]
pub(super) enum Grounds {
    /// A bound covers all that the errors were given.
    Proven,
    /// The entries rule out any mode beyond those seen, though not a transient.
    NoHiddenMode,
    Open,
}
