//! Long cycles of the short recurrence, for a spectrum near the negative real axis.
//!
//! The recurrence is never restarted, so the cycle takes the steps of an unrestarted method. Its one
//! horizon is the next output. The rational function behind the fold is checked against the exact
//! small solution before the cycle may end.

use super::long::{Arrival, EXACT, Extension, Horizon, Test};
use super::march::{March, Reach};
use crate::error::Result;
use crate::kernels::{Combination, Id};
use crate::projected::{Chain, Fold, Rational, Row, abscissa};
use crate::scalar::{Scalar, norm, taylor_term};

/// span · ‖Â‖ beyond this would take over 100,000 steps, and H would rival the basis in size.
const MAX_STIFFNESS: f64 = 1e9;
/// A cycle spans no more growth than e to this power, which its rational function pays in digits,
const MAX_GROWTH: f64 = 4.0;
/// and no more decay than this, so that nothing underflows.
const MAX_DECAY: f64 = 200.0;
/// The vectors of a block: at least, and as long as poles that may not be needed compete for them.
const SHORTEST_BLOCK: usize = 2;
const GOOD_BLOCK: usize = 6;
/// No fit is better than this in double precision.
const BEST_ACCURACY: f64 = 5e-14;

pub(super) struct Folding {
    span: f64,
    fold: Fold,
    tails: Vec<Id>,
    /// The abscissa of H so far.
    abscissa: f64,
    /// The step of the latest test, the logarithm of its residual over the goal, and its mean.
    tested: (usize, f64),
    residual: f64,
    next_test: usize,
}

impl<T: Scalar> March<'_, '_, T> {
    pub(super) fn plan_fold(&self, reach: &Reach<T>, due: f64) -> Option<Folding> {
        let (basis, plan) = (&self.run.basis, &self.run.plan);
        let (frame, rate) = (&basis.frame, self.run.growth.abscissa);
        let shifts = plan.knows_decay && frame.base.is_none();
        let mut span = due.min(plan.fold_span).min(MAX_STIFFNESS / basis.scale);
        if rate > 0.0 || shifts {
            span = span.min(if rate > 0.0 { MAX_GROWTH } else { MAX_DECAY } / rate.abs());
        }
        if !basis.is_short || span < 2.0 * reach.end().0.time {
            return None;
        }
        Chain::new(&basis.h, span, rate)?;
        let edge = match rate * span {
            growth if growth > 0.0 => 1.5 * growth + 0.5,
            decay if shifts => (decay + 0.5).min(0.0),
            _ => 0.0,
        };

        // The fit's error is relative to the largest norm on the way, and the tolerance is not.
        let start = frame.origin().norm;
        let largest = start.max(if frame.base.is_some() { frame.beta * span } else { 0.0 });
        let accuracy = |decay: f64| {
            let tolerance = (self.budget.rtol * decay).max(self.budget.atol / frame.unit / largest);
            (0.3 * span * tolerance).max(BEST_ACCURACY)
        };
        let feared_decay = match frame.base {
            Some(0.0) => 0.5,
            Some(_) => 1e-2,
            None => 1e-6,
        };
        let indices: Vec<_> =
            self.integrals_for(span).into_iter().map(|i| frame.phi_index(i)).collect();
        // The state and two vectors of the recurrence stay too.
        let room = basis.slots().checked_sub(indices.len() + 3)?;
        let fit =
            |accuracy, block| Rational::fit(&indices, edge, accuracy, room.checked_sub(block)?);
        let needed = accuracy(1.0).max(0.5 * reach.ledger.noise * span);
        let suffices = |fit: &(Rational, f64)| fit.1 <= needed;
        let roomy = fit(accuracy(feared_decay), GOOD_BLOCK).filter(suffices);
        let (rational, _) = roomy.or_else(|| fit(needed, SHORTEST_BLOCK).filter(suffices))?;
        Some(Folding {
            span,
            fold: Fold::new::<T>(span, rational),
            tails: Vec::new(),
            abscissa: rate,
            tested: (0, f64::NAN),
            residual: 0.0,
            next_test: 0,
        })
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
        Ok(tails.chain(sums).collect())
    }

    fn test(
        &mut self,
        march: &mut March<T>,
        horizons: &[Horizon],
    ) -> Result<Option<Option<Arrival>>> {
        let basis = &march.run.basis;
        let (k, is_exact) = (basis.h.order(), basis.defect <= EXACT * basis.scale);
        if k < self.next_test && march.can_grow() {
            return Ok(None);
        }
        self.abscissa = abscissa(&basis.h, 0, basis.scale, self.abscissa)?;
        let known = march.run.growth;
        march.run.growth.trust(self.abscissa);
        let test = self.test_residual(march, &horizons[0])?;
        if cfg!(debug_assertions) && std::env::var("PT").is_ok() {
            eprintln!(
                "fold k {k} span {:.2e} deg {} mu {:.2e} res {:.2e} defect {:.1e} scale {:.1e} {}",
                self.span,
                self.tails.len(),
                self.abscissa,
                self.tested.1,
                march.run.basis.defect,
                march.run.basis.scale,
                matches!(test, Test::Failed)
            );
        }
        if let Test::Passed(arrival) = test {
            march.run.plan.knows_decay |= self.span * march.run.growth.abscissa < -1.0;
            return Ok(Some(Some(arrival)));
        }
        if !is_exact {
            // A recurrence that is only nearly right can show growth that A does not have.
            march.run.growth = known;
        }
        // Lanczos reaches the rounding floor in half as many steps.
        let is_lost = k as f64 > 16.0 * (self.span * march.run.basis.scale).sqrt() + 200.0;
        if matches!(test, Test::NotYet) && !is_lost {
            return Ok(None);
        }
        let (plan, growth) = (&mut march.run.plan, self.abscissa * self.span);
        let is_new_growth = is_exact && growth > self.fold.rational.edge;
        let is_new_decay =
            !plan.knows_decay && march.term.forcing.is_none() && growth < -1.0 && !is_lost;
        if is_new_decay {
            plan.knows_decay = true;
            march.run.growth.trust(self.abscissa);
        } else if !is_new_growth {
            plan.fold_span = if plan.fold_span < 1.0 { 0.0 } else { self.span / 16.0 };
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
        let floor = ledger.noise * self.span * (frame.origin().norm + measured);
        let excess = integral / (march.budget.at(frame.unit * measured) / frame.unit).max(floor);
        self.schedule(h.order(), libm::log(excess), march.run.space.order);
        if excess > 1.0 {
            return Ok(Test::NotYet);
        }

        let curve = chain.curve(frame, &residuals);
        if frame.base.is_none() {
            // After strong decay the sum is all error.
            measured = measured.min(2.0 * curve[curve.len() - 1].size);
        }
        let test = |defect| march.test_horizon(0, &curve, measured, defect);
        if !matches!(test(0.0), Test::Passed(_)) {
            return Ok(test(0.0));
        }
        let defects =
            self.fold.results(h).into_iter().zip(&horizon.sums).map(|((j, used), &(i, _))| {
                let exact = chain.solutions(j, &[1.0]).remove(0);
                let difference: Vec<T> = used.into_iter().zip(exact).map(|(a, b)| a - b).collect();
                // As an error of y that would make this error in its integral.
                norm(&difference) * libm::pow(self.span, (j - i) as f64) / taylor_term(1.0, i)
            });
        let defect = defects.fold(0.0, |largest, d| if d < largest { largest } else { d });
        Ok(if defect.is_finite() { test(frame.beta * defect) } else { Test::Failed })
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
