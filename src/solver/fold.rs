//! Long cycles of the short recurrence, for a spectrum near the negative real axis.
//!
//! The recurrence is never restarted, so the cycle takes the steps of an unrestarted method. Its one
//! horizon is the next output. The rational function behind the fold is checked against the exact
//! small solution before the cycle may end.

use super::account::ROUNDOFF;
use super::growth::STRAY;
use super::long::{Arrival, Extension, Horizon, Test};
use super::march::March;
use crate::error::Result;
use crate::kernels::{Combination, Id};
use crate::krylov::{Basis, Recurrence};
use crate::projected::{Chain, Fold, Phi, Rational, Row, abscissa};
use crate::scalar::{Scalar, taylor_term};

/// span · ‖Â‖ beyond this would take over 100,000 steps, and H would rival the basis in size.
const MAX_STIFFNESS: f64 = 1e9;
/// A cycle spans no more growth than e to this power, which its rational function pays in digits,
const MAX_GROWTH: f64 = 4.0;
/// and no more decay than this, so that nothing underflows.
const MAX_DECAY: f64 = 200.0;
/// The vectors of a block: at least, and as long as poles that may not be needed compete for them.
const SHORTEST_BLOCK: usize = 2;
const GOOD_BLOCK: usize = 6;
/// A pinned recurrence keeps the spectrum of span · H to the left of this. With 0 it would stall
/// sooner, and more would cost digits.
const PIN: f64 = 2.0;
/// With a larger defect, relative to ‖Â‖, H amplifies the error of a fit by many digits, and the
/// best one is taken.
const FAR_FROM_NORMAL: f64 = 1e-5;
/// No fit is better than this in double precision.
const BEST_ACCURACY: f64 = 5e-14;

pub(super) struct Folding {
    span: f64,
    fold: Fold,
    tails: Vec<Id>,
    /// The abscissa of H so far.
    abscissa: f64,
    /// The step of the latest test, the logarithm of its residual over the goal.
    tested: (usize, f64),
    /// A recent step of a pinned recurrence, and its descent there.
    descended: (usize, f64),
    residual: f64,
    next_test: usize,
}

impl<T: Scalar> March<'_, '_, T> {
    /// The recurrence for the next cycle.
    pub(super) fn recurrence(&self) -> Recurrence {
        if let Some(span) = self.pinned_span(self.due(self.pending)) {
            Recurrence::Pinned(self.pin_for(span))
        } else if self.run.plan.probes {
            Recurrence::Probed
        } else {
            Recurrence::Full
        }
    }

    /// The span of a pinned cycle, if that would take clearly fewer steps than plain restarts.
    fn pinned_span(&self, due: f64) -> Option<f64> {
        let (scale, slots) = (self.run.basis.scale, self.run.basis.slots() as f64);
        let defect = self.run.plan.pins.filter(|_| self.run.plan.folds)?;
        // For convection and diffusion, this keeps the Péclet number near 4 on the length that
        // diffusion covers in the span. Beyond that the vectors of the recurrence grow.
        let span = self.fold_span(due).min(4.0 * scale / defect / defect);
        let root = (span * scale).sqrt();
        // Plain restarts lengthen as the solution smooths, until they span slots²/4 over ‖Â‖.
        let pays =
            4.0 * root < 0.5 * slots * span / self.stride && (span == due || root > 2.0 * slots);
        // Growth that comes from non-normality makes H amplify the fit's error beyond repair.
        let is_safe = !(self.run.growth.is_seen() && self.is_far_from_normal());
        (pays && is_safe && span > 4.0 * self.stride).then_some(span)
    }

    fn is_far_from_normal(&self) -> bool {
        self.run.plan.pins.is_some_and(|defect| defect > FAR_FROM_NORMAL * self.run.basis.scale)
    }

    fn pin_for(&self, span: f64) -> f64 {
        1.5 * self.run.growth.abscissa.max(0.0) + PIN / span
    }

    /// After a full first block of Arnoldi: whether to restart, and go on with a pinned fold.
    pub(super) fn plans_pin(&mut self, due: f64) -> bool {
        let basis = &self.run.basis;
        self.run.plan.pins = (!basis.is_short).then_some(basis.defect);
        let fits = |span: f64| self.fit(span, self.pin_for(span) * span).is_some();
        let pays = self.pinned_span(due).is_some_and(fits);
        self.run.plan.pins.take_if(|_| !pays);
        pays
    }

    fn shifts(&self) -> bool {
        self.run.plan.knows_decay && self.term.forcing.is_none() && self.run.plan.pins.is_none()
    }

    fn fold_span(&self, due: f64) -> f64 {
        let (span, rate) =
            (due.min(MAX_STIFFNESS / self.run.basis.scale), self.run.growth.abscissa);
        match rate > 0.0 {
            true => span.min(MAX_GROWTH / rate),
            false if self.shifts() => span.min(MAX_DECAY / rate.abs()),
            false => span,
        }
    }

    pub(super) fn plan_fold(&self, due: f64) -> Option<Folding> {
        let (basis, rate) = (&self.run.basis, self.run.growth.abscissa);
        let span = if basis.pin.is_some() { self.pinned_span(due)? } else { self.fold_span(due) };
        if !self.run.plan.folds || !basis.is_short || span < 2.0 * self.stride {
            return None;
        }
        let edge = match (basis.pin, rate * span) {
            (Some(pin), _) => pin.edge * span,
            (None, growth) if growth > 0.0 => 1.5 * growth + 0.5,
            (None, decay) if self.shifts() => (decay + 0.5).min(0.0),
            _ => 0.0,
        };
        Chain::new(&basis.h, span, basis.pin.map_or(rate, |pin| pin.edge))?;
        Some(Folding {
            span,
            fold: Fold::new::<T>(span, self.fit(span, edge)?),
            tails: Vec::new(),
            abscissa: rate,
            tested: (0, f64::NAN),
            descended: (0, 0.0),
            residual: 0.0,
            next_test: 0,
        })
    }

    /// A rational function that is accurate enough, if one fits in the memory.
    fn fit(&self, span: f64, edge: f64) -> Option<Rational> {
        let (basis, frame) = (&self.run.basis, &self.run.basis.frame);
        // The fit's error is relative to the largest norm on the way, and the tolerance is not.
        let start = frame.origin().norm;
        let largest = start.max(if frame.base.is_some() { frame.beta * span } else { 0.0 });
        let accuracy = |decay: f64| {
            let tolerance = (self.budget.rtol * decay).max(self.budget.atol / frame.unit / largest);
            (0.3 * span * tolerance * libm::exp(-edge.max(0.0))).max(BEST_ACCURACY)
        };
        let feared_decay = match frame.base {
            Some(0.0) => 0.5,
            Some(_) => 1e-2,
            None => 1e-6,
        };
        let orders = self.integrals_for(span).into_iter();
        let indices: Vec<_> =
            orders.map(|i| Phi { index: frame.phi_index(i), time: 1.0 }).collect();
        // The state and two vectors of the recurrence stay too.
        let room = basis.slots().checked_sub(indices.len() + 3)?;
        let fit =
            |accuracy, block| Rational::fit(&indices, edge, accuracy, room.checked_sub(block)?);
        let needed = accuracy(1.0).max(0.5 * self.budget.hush * ROUNDOFF * basis.scale * span);
        let suffices = |fit: &(Rational, f64)| fit.1 <= needed;
        let wanted = if self.is_far_from_normal() { 0.0 } else { accuracy(feared_decay) };
        let roomy = fit(wanted, GOOD_BLOCK).filter(suffices);
        Some(roomy.or_else(|| fit(needed, SHORTEST_BLOCK).filter(suffices))?.0)
    }
}

impl<T: Scalar> Extension<T> for Folding {
    const LINKED: bool = true;

    fn spans(&self) -> Vec<f64> {
        vec![self.span]
    }

    fn retire(
        &mut self,
        march: &mut March<T>,
        horizons: &[Horizon],
        columns: &[Id],
    ) -> Result<Vec<Combination<T>>> {
        let (run, old_tails) = (&mut *march.run, self.tails.clone());
        self.tails
            .resize_with(self.fold.rational.degree(), || run.basis.take_slot(&mut run.space).0);
        let update = self.fold.update(&run.basis.h);
        let combination = |target, row: &Row<T>, factor| {
            let terms = columns.iter().zip(&row.block).chain(old_tails.iter().zip(&row.tails));
            let terms = terms.filter(|term| *term.1 != T::ZERO);
            Combination { target, terms: terms.map(|(&id, a)| (id, a.times(factor))).collect() }
        };
        let tails =
            self.tails.iter().zip(&update.tails).map(|(&id, row)| combination(id, row, 1.0));
        let sums = horizons[0].sums.iter().zip(&update.sums).map(|(&(i, id), row)| {
            let j = run.basis.frame.phi_index(i);
            combination(id, row, run.basis.frame.beta * libm::pow(self.span, j as f64))
        });
        // In this order none of them overwrites what a later one reads.
        Ok(sums.chain(tails).collect())
    }

    fn test(
        &mut self,
        march: &mut March<T>,
        horizons: &[Horizon],
    ) -> Result<Option<Option<Arrival>>> {
        let basis = &march.run.basis;
        let (k, is_pinned) = (basis.h.order(), basis.pin.is_some());
        if k < self.next_test && march.can_grow() {
            return Ok(None);
        }
        self.abscissa = abscissa(&basis.h, 0, basis.scale, self.abscissa)?;
        let (known, is_lost) = (march.run.growth, self.is_lost(basis));
        let doubt = if is_pinned { f64::INFINITY } else { STRAY * basis.defect };
        march.run.growth.trust(self.abscissa, doubt);
        let test = self.test_residual(march, &horizons[0])?;
        let is_last = self.span == march.rest();
        let (run, growth) = (&mut *march.run, self.abscissa * self.span);
        let is_sure = doubt < self.abscissa.abs();
        let is_new_decay = !run.plan.knows_decay && is_sure && growth < -1.0;
        match test {
            Test::Passed(arrival) => {
                run.plan.knows_decay |= is_new_decay;
                // A pinned H strays this far by itself, and the account has paid for it already.
                if is_pinned && growth < 0.5 * PIN && is_last && !known.is_seen() {
                    run.growth.abscissa = run.growth.abscissa.min(0.0);
                }
                return Ok(Some(Some(arrival)));
            }
            Test::NotYet if !is_lost => {
                run.growth = known;
                return Ok(None);
            }
            // The next cycle has a rational function for what is now known of the spectrum.
            Test::Failed if is_sure && growth > self.fold.rational.edge => (),
            Test::Failed if is_new_decay && march.term.forcing.is_none() => {
                run.plan.knows_decay = true
            }
            _ => {
                run.growth = known;
                // If Lanczos has strayed, A is only nearly Hermitian, and Arnoldi will tell how nearly.
                run.plan.folds = !is_pinned && run.plan.probes && growth > self.fold.rational.edge;
                run.plan.probes &= !run.plan.folds;
            }
        }
        Ok(Some(None))
    }

    fn block_end(&self) -> usize {
        self.next_test
    }

    fn standing(&self) -> (Option<Arrival>, f64) {
        (None, self.residual)
    }
}

impl Folding {
    /// Whether the cycle has stalled, or outlasted what a Hermitian A could need.
    fn is_lost<T: Scalar>(&mut self, basis: &Basis<T>) -> bool {
        // A Hermitian A takes 4 of these to reach 1e-6, and 7 to the rounding floor.
        let (k, root) = (basis.h.order(), (self.span * basis.scale).sqrt());
        let Some(pin) = basis.pin else { return k as f64 > 16.0 * root + 200.0 };
        let steps = (k - self.descended.0) as f64;
        // A stall after the first half seldom keeps the cycle from its end.
        if steps >= 0.25 * root + 10.0 && (k as f64) < 2.0 * root {
            let (_, before) = std::mem::replace(&mut self.descended, (k, pin.descent));
            // Chebyshev's polynomials would descend ten times as fast.
            return pin.descent - before < 0.25 * steps / root;
        }
        k as f64 > 9.0 * root + 100.0
    }

    fn test_residual<T: Scalar>(
        &mut self,
        march: &mut March<T>,
        horizon: &Horizon,
    ) -> Result<Test> {
        let mut measured = march.norm_at(horizon)?;
        let (basis, ledger) = (&march.run.basis, march.ledger(true));
        let (h, frame) = (&basis.h, &basis.frame);
        let fits = self.abscissa * self.span <= self.fold.rational.edge + 0.3;
        let Some(chain) = Chain::new(h, self.span, self.abscissa).filter(|_| fits) else {
            return Ok(Test::Failed);
        };
        let residuals = chain.residuals(frame);
        let integral = frame.beta * residuals.iter().sum::<f64>();
        self.residual = frame.unit * integral / self.span;
        let floor = ledger.hush * ledger.noise * self.span * (frame.origin().norm + measured);
        let excess = integral / (march.budget.at(frame.unit * measured) / frame.unit).max(floor);
        self.schedule(h.order(), libm::log(excess), march.run.space.order);
        if excess > 1.0 {
            return Ok(Test::NotYet);
        }

        let curve = chain.curve(frame, &residuals);
        // V c is about as long as c, but for a pinned recurrence up to √k times longer.
        let most = if basis.pin.is_some() { (h.order() as f64).sqrt() } else { 1.0 };
        let size = curve[curve.len() - 1].size;
        if frame.base.is_none() {
            // After strong decay the sum is all error.
            measured = measured.min(2.0 * most * size);
        }
        let gain = ((measured + frame.base.unwrap_or(0.0)) / size).max(1.0).min(most);
        let test = |defect| march.test_horizon(0, &curve, measured, defect);
        if !matches!(test(0.0), Test::Passed(_)) {
            return Ok(test(0.0));
        }
        let defects =
            self.fold.errors(h, &chain).into_iter().zip(&horizon.sums).map(|(error, &(i, _))| {
                let j = frame.phi_index(i);
                // As an error of y that would make this error in its integral.
                error * libm::pow(self.span, (j - i) as f64) / taylor_term(1.0, i)
            });
        let defect = defects.fold(0.0, |largest, d| if d < largest { largest } else { d });
        Ok(if defect.is_finite() { test(gain * frame.beta * defect) } else { Test::Failed })
    }

    /// Puts the next test halfway to where the residual is heading for the goal.
    fn schedule(&mut self, k: usize, log_excess: f64, order: u64) {
        let (before, log_before) = std::mem::replace(&mut self.tested, (k, log_excess));
        let fall = (log_before - log_excess) / (k - before) as f64;
        let halfway = if fall > 0.0 { 0.5 * log_excess / fall } else { f64::INFINITY };
        // A test costs about as much as k steps on 100 entries.
        let least = k as f64 * (1e3 / order as f64).clamp(0.005, 0.1);
        self.next_test = k + (halfway.clamp(least, 0.25 * k as f64) as usize).max(3);
    }
}
