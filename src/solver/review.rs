//! What a solve makes of its audit: nothing, larger errors, or a new start that knows of the growth.

use super::Progress;
use super::audit::{Audit, HARMLESS, Hidden, STEEP, Seen};
use super::solve::Job;
use crate::accuracy::Growth;
use crate::error::{Error, Result, Status};
use crate::krylov::Basis;
use crate::operator::Operator;
use crate::projected::SmallProblem;
use crate::scalar::Scalar;
use crate::vectors::Id;

/// A solution that has fallen to this share of its largest norm may owe its success to decay.
const DECAYED: f64 = 0.01;
/// The share of the rounding errors up to which a part of the solution may have gone unnoticed.
const UNHEARD: f64 = 0.1;
/// An error that is raised to the tolerance stays at this share of it.
const NEARLY: f64 = 0.99;
/// Short cycles spread the residual over the time, and leave only this much margin for each step.
const MARGIN_OF_A_STEP: f64 = 0.4;
/// A new start can drive the truncation error down, but not the rounding errors. Their model
/// exceeds them by up to this factor.
const PESSIMISM: f64 = 1e3;

/// What is known after the attempts.
pub(super) struct Case<'a, T> {
    /// See [`Audit::inputs`].
    pub inputs: &'a [(Id, f64, f64)],
    pub growth: Growth,
    /// The relative change in the solution that the errors of the products would cause.
    pub floor: f64,
    /// ‖Â‖
    pub scale: f64,
    pub glimpse: Option<&'a SmallProblem<T>>,
    /// The products before the first attempt.
    pub checks: u64,
    /// See [`Audit::glimpsed`].
    pub glimpsed: u64,
}

pub(super) enum Finding {
    /// A bound on the growth covers all that the errors were given.
    Proven,
    /// Nothing has shown any growth.
    Clean,
    /// There is no more growth that matters than was seen, or the outputs' errors now allow for it.
    Sound,
    /// The errors may have grown more than was thought, which only a stricter solve can tell.
    Doubtful,
    /// There is this much, and another attempt may cope with it.
    Again(Growth),
    Failed(Error),
}

impl<T: Scalar> Job<'_, '_, T> {
    pub(super) fn review(
        &mut self,
        a: &mut dyn Operator<T>,
        basis: &dyn Fn() -> Basis<T>,
        case: Case<T>,
    ) -> Result<Finding> {
        let Case { inputs, growth, floor, scale, glimpse, checks, glimpsed } = case;
        let moved = self.outputs.iter().filter(|output| output.time > 0.0);
        let tolerances: Vec<_> = moved.map(|o| (o.time, self.settings.tolerance(o.norm))).collect();
        if inputs.is_empty() || tolerances.is_empty() {
            return Ok(Finding::Proven);
        }
        let last = self.outputs[self.outputs.len() - 1];
        let largest = self.report.steps.largest_norm.max(last.norm).max(f64::MIN_POSITIVE);
        let tolerance = self.settings.tolerance(last.norm);
        let accuracy = libm::log(tolerance) - libm::log(largest);
        let allowed = tolerance.max(last.truncation + last.rounding);
        let needed_decay =
            Some(libm::log(allowed) - libm::log(largest) - libm::log(UNHEARD * floor))
                .filter(|&rate| rate < 0.0 && last.norm < DECAYED * largest);
        // A mode shows in H before it matters, but a transient may have passed by then,
        let exponent = match growth.is_general && growth.is_seen() {
            true => libm::log(last.gain),
            false => growth.exponent().max(0.0),
        };
        // and errors may have been let decay before a slow mode showed.
        let [exponent, rate, edge] = match needed_decay.is_some() && last.relief < 0.0 {
            true if !growth.is_seen() || last.relief < -HARMLESS => [last.relief; 3],
            _ => [exponent, growth.lasting_rate().max(0.0), growth.abscissa.max(0.0)],
        };
        let is_steep = growth.is_general && edge > (STEEP * scale).max(exponent);
        let decay = libm::log(last.norm.max(f64::MIN_POSITIVE)) - libm::log(largest);
        let is_whole = self.report.steps.breakdown == Some((a.vectors().order() as usize, 0.0))
            && !a.vectors().lacks().order;
        let has_growth = growth.is_seen();
        let seen = Seen {
            exponent,
            rate,
            edge,
            decay,
            has_growth,
            is_general: growth.is_general,
            is_steep,
            is_whole,
            is_masked: growth.coupling > 0.0,
        };
        let stiffness = a.rates(-self.time).map(|backwards| backwards.euclidean);
        let extent = stiffness.or(glimpse.map(|small| small.scale)).unwrap_or(0.0).max(scale);
        let rates = a.rates(self.time);
        // Errors were taken to decay with the solution. That is confirmed only as far as needed.
        let unheard = (UNHEARD * floor * largest).min(NEARLY * tolerance);
        if let Some(last) = self.outputs.last_mut() {
            last.rounding = last.rounding.max(unheard - last.truncation);
        }

        let (watch, cycles, mut is_cancelled) = (&mut self.watch, self.report.cycles, false);
        let mut pause = |a: &mut dyn Operator<T>| {
            let (products, residual) = (a.products(), 0.0);
            let progress =
                Progress { time_reached: 1.0, products, cycles, residual, fraction_done: 1.0 };
            is_cancelled |= watch.tell(a.vectors(), progress)?;
            Ok(is_cancelled)
        };
        let mut audit = Audit {
            basis,
            pause: &mut pause,
            inputs,
            tolerances: &tolerances,
            seen,
            accuracy,
            needed_decay,
            extent,
            local_rate: rates.map(|rates| rates.local),
            products: a.products() - checks,
            checks,
            glimpsed,
            max_products: self.settings.max_products,
            margin: HARMLESS.min(MARGIN_OF_A_STEP * self.settings.krylov_dim as f64),
            witnessed: 0.0,
            has_found_growth: false,
        };
        if growth
            .envelope()
            .is_some_and(|it| needed_decay.is_none() || audit.is_settled_by(it.rate))
        {
            return Ok(Finding::Proven);
        }
        if rates.is_some_and(|rates| audit.is_settled_by(rates.least)) {
            return Ok(Finding::Sound);
        }
        let found = match audit.run(a, glimpse)? {
            None if audit.has_found_growth => return Ok(Finding::Sound),
            None => return Ok(Finding::Clean),
            Some(Hidden::Transient) => return Ok(Finding::Doubtful),
            Some(Hidden::Mode(found)) => found,
        };

        let (mut is_met, size) = (true, inputs.iter().map(|input| input.2).sum::<f64>());
        for output in self.outputs.iter_mut().filter(|output| output.time > 0.0) {
            let exponent = found.exponent() - found.lasting_rate() * (1.0 - output.time);
            let factor = libm::exp(exponent - seen.exponent.max(0.0) * output.time).max(1.0);
            output.truncation = (output.truncation * factor).max(0.0);
            output.rounding = output.rounding.max(floor * size * libm::exp(exponent));
            is_met &=
                output.truncation + output.rounding <= self.settings.tolerance.limit(output.norm);
        }
        let last = self.outputs[self.outputs.len() - 1];
        let tolerance = self.settings.tolerance.limit(last.norm);
        // Attempts that hold none of a slow mode of a non-normal A can agree.
        let pessimism = if has_growth && found.exponent() <= 0.0 { 1.0 } else { PESSIMISM };
        Ok(if is_met {
            Finding::Sound
        } else if is_cancelled {
            Finding::Failed(Error::new(Status::Cancelled, "the monitor cancelled"))
        } else if last.rounding <= pessimism * tolerance {
            Finding::Again(found)
        } else {
            let cause = match found.exponent() {
                growth if growth > 0.0 => format!("growth by a factor of e^{growth:.0}"),
                _ => "a mode that decays more slowly than the solution".into(),
            };
            let message = format!(
                "the tolerance {tolerance:.1e} could not be met, since A has {cause}, which the \
                 inputs hardly show: the error may be {:.1e}; shorten t",
                last.truncation + last.rounding
            );
            Finding::Failed(Error::new(Status::Inaccurate, message))
        })
    }
}
