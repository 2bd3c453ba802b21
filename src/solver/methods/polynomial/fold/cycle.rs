//! A long cycle that is folded: when to test it, and when to end.
//!
//! Its recurrence is never restarted, so it takes the steps of an unrestarted method. The rational
//! function is checked against the exact small solution before the cycle may end.

use crate::accuracy::{Control, Growth};
use crate::error::Result;
use crate::krylov::{Basis, Compression, Recurrence, Tails, Target, span};
use crate::projected::{Chain, Rational, SmallProblem, abscissa};
use crate::scalar::{Scalar, taylor_term};
use crate::solver::methods::polynomial::long::{Continuation, Descent, Test, sample};
use crate::vectors::{Id, Vectors};

/// A pinned recurrence keeps the spectrum of span · H to the left of this. With 0 it would stall
/// sooner, and more would cost digits. Checked on `wall`.
pub(crate) const PIN: f64 = 2.0;
/// A Hermitian A takes √(span · ‖Â‖ · log(1/tolerance)) steps: this many roots for six digits. A
/// cycle is given up after four times as many.
pub(crate) const USUAL_STEPS: f64 = 4.0;
/// A pinned recurrence has stalled if its residual falls by less than e to this power in √(span ·
/// ‖Â‖) steps, a tenth of what Chebyshev's polynomials do. Measured on `wall` at Péclet numbers
/// from 100.
const SLOWEST_DESCENT: f64 = 0.25;

/// No table of poles beats this.
pub(crate) const BEST_ACCURACY: f64 = 5e-14;

/// What the folds so far have found.
pub(crate) struct Findings {
    /// Whether folds, and whether Lanczos, may be tried.
    pub folds: bool,
    pub tries_lanczos: bool,
    /// Whether a cycle has been long enough to find the slowest decay of A.
    pub knows_decay: bool,
}

pub(crate) struct Design {
    pub targets: Vec<Target>,
    pub rational: Rational,
    pub abscissa: f64,
    pub advances: bool,
}

pub(crate) struct Folding<'p> {
    found: &'p mut Findings,
    targets: Vec<Target>,
    advances: bool,
    span: f64,
    tails: Tails,
    /// That of H so far.
    abscissa: f64,
    descent: Descent,
    /// A recent step of a pinned recurrence, and its descent there.
    descended: (usize, f64),
    /// The mean residual at the latest test, and the share of its fall.
    standing: (f64, f64),
    next_test: usize,
}

impl<T: Scalar> Continuation<T> for Folding<'_> {
    fn targets(&self) -> &[Target] {
        &self.targets
    }

    fn compress(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        basis: &mut Basis<T>,
        _: &mut Control,
    ) -> Result<Option<Compression<T>>> {
        self.tails.absorb(vectors, basis, &self.targets).map(Some)
    }

    fn test(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        basis: &Basis<T>,
        control: &mut Control,
        sums: &[(Target, Id)],
        is_last: bool,
    ) -> Result<Test> {
        let small = &basis.small;
        if basis.dimension() < self.next_test && !is_last {
            return Ok(self.not_yet(small));
        }
        let (before, is_first) = (self.abscissa, self.next_test == 0);
        self.abscissa = abscissa(&small.h, small.scale, before)?;
        let (known, is_lost, doubt) = (control.growth, self.is_lost(basis), Growth::scatter(small));
        control.growth.trust(self.abscissa, doubt);
        let is_settled = !is_first && self.abscissa == before && doubt < before.abs();
        let test = match is_settled && self.loses_digits(small, control) {
            true => Test::Failed,
            false => self.test_residual(vectors, small, control, sums)?,
        };
        let (found, growth, edge) =
            (&mut *self.found, self.abscissa * self.span, self.tails.fold.rational.edge);
        let is_sure = doubt < self.abscissa.abs();
        let is_new_decay = !found.knows_decay && is_sure && growth < -1.0;
        match test {
            Test::Passed(_) => {
                found.knows_decay |= is_new_decay;
                // A pinned H goes this far right by itself, and the error allows for that.
                if small.is_oblique && growth < 0.5 * PIN + known.coupling && !known.is_seen() {
                    control.growth.abscissa = control.growth.abscissa.min(0.0);
                }
            }
            Test::NotYet { .. } if !is_lost => control.growth = known,
            // The next cycle has a rational function for what is now known of the spectrum.
            Test::Failed if is_sure && growth > edge => (),
            Test::Failed if is_new_decay && small.frame.base.is_none() => found.knows_decay = true,
            _ => {
                // If Lanczos has left the function's range, A is only nearly Hermitian.
                found.folds = !small.is_oblique && found.tries_lanczos && growth > edge;
                found.tries_lanczos &= !found.folds;
                control.growth = known;
                return Ok(Test::Failed);
            }
        }
        Ok(test)
    }

    fn block_end(&self) -> usize {
        self.next_test
    }

    fn advances(&self) -> bool {
        self.advances
    }
}

impl<'p> Folding<'p> {
    pub(crate) fn new<T: Scalar>(design: Design, found: &'p mut Findings) -> Self {
        let Design { targets, rational, abscissa, advances } = design;
        let (span, tails) = (span(&targets), Tails::new::<T>(&targets, rational));
        let (descent, descended, standing, next_test) = Default::default();
        Self {
            found,
            targets,
            advances,
            span,
            tails,
            abscissa,
            descent,
            descended,
            standing,
            next_test,
        }
    }

    fn not_yet<T: Scalar>(&self, small: &SmallProblem<T>) -> Test {
        let usual = small.h.order() as f64 / (USUAL_STEPS * (self.span * small.scale).sqrt());
        let done = self.standing.1.max(usual / (1.0 + usual.powi(4)).sqrt().sqrt());
        Test::NotYet { residual: self.standing.0, done, front: done * done }
    }

    /// Whether y, by a decay that the rational function does not know, ends below its error.
    fn loses_digits<T>(&self, small: &SmallProblem<T>, control: &Control) -> bool {
        let growth = self.abscissa * self.span;
        let tolerance = control.budget.relative_to(small.frame.unit, libm::exp(growth));
        let is_unknown = !self.found.knows_decay && growth < -1.0;
        is_unknown && small.frame.base.is_none() && tolerance < BEST_ACCURACY
    }

    /// Whether the cycle has stalled, or outlasted what a Hermitian A could need.
    fn is_lost<T: Scalar>(&mut self, basis: &Basis<T>) -> bool {
        let (k, root) = (basis.dimension(), (self.span * basis.small.scale).sqrt());
        let steps = (k - self.descended.0) as f64;
        // A stall after the first half seldom keeps the cycle from its end.
        if let Recurrence::Pinned(pin) = basis.recurrence
            && steps >= 0.25 * root + 10.0
            && (k as f64) < 0.5 * USUAL_STEPS * root
        {
            let (_, before) = std::mem::replace(&mut self.descended, (k, pin.descent));
            return pin.descent - before < SLOWEST_DESCENT * steps / root;
        }
        k as f64 > 4.0 * USUAL_STEPS * root + basis.slots.count as f64
    }

    fn test_residual<T: Scalar>(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        small: &SmallProblem<T>,
        control: &Control,
        sums: &[(Target, Id)],
    ) -> Result<Test> {
        let SmallProblem { h, frame, .. } = small;
        // The abscissa is rounded up, and the function is still nearly as good so far beyond its
        // edge.
        let fits = self.abscissa * self.span <= self.tails.fold.rational.edge + 0.3;
        let Some(chain) = Chain::new(h, self.span, self.abscissa).filter(|_| fits) else {
            return Ok(Test::Failed);
        };
        let (residuals, k) = (chain.residuals(frame), h.order());
        let integral = frame.beta * residuals.iter().sum::<f64>();
        let excess =
            integral / control.goal(small, self.span, sample(vectors, &sums[sums.len() - 1])?.norm);
        let (needed, fallen) = self.descent.note(k, excess);
        self.standing = (frame.unit * integral / self.span, fallen);
        // The next test is halfway to the goal. One costs about as much as k steps on 100 entries.
        let least = k as f64 * (1e3 / vectors.order() as f64).clamp(0.005, 0.1);
        let halfway = if excess > 1.0 { 0.5 * needed } else { 0.0 };
        let beyond = if excess > 1.0 { needed + 0.2 * least } else { f64::INFINITY };
        self.next_test = k + (halfway.clamp(least, 0.25 * k as f64).min(beyond) as usize).max(3);
        if excess > 1.0 {
            return Ok(self.not_yet(small));
        }

        let curve = chain.curve(frame, &residuals);
        let samples = sums.iter().map(|sum| sample(vectors, sum));
        let mut samples = samples.collect::<Result<Vec<_>>>()?;
        // V c is about as long as c, but for a pinned recurrence up to √k times longer.
        let (most, size) =
            (if small.is_oblique { (k as f64).sqrt() } else { 1.0 }, curve[curve.len() - 1].size);
        let norm = &mut samples[sums.len() - 1].norm;
        if frame.base.is_none() {
            // After strong decay the sum is all error.
            *norm = norm.min(2.0 * most * size);
        }
        // Even k random vectors of n entries lengthen some combination by 1 + √(k/n).
        let least = 1.0 + (k as f64 / vectors.order() as f64).sqrt();
        let gain = frame.beta * ((*norm + frame.base.unwrap_or(0.0)) / size).max(least).min(most);
        if control.judge(small, &curve[1..], &samples).is_none() {
            return Ok(self.not_yet(small));
        }
        let mut worst = 0.0f64;
        for ((sample, error), (target, _)) in
            samples.iter_mut().zip(self.tails.fold.errors(h, &chain)).zip(sums)
        {
            // As an error of y that would make this error in its integral. The last stands for all.
            let defect = gain * error * libm::pow(self.span, frame.phi_index(0) as f64)
                / taylor_term(1.0, target.integrals);
            worst = if defect < worst && !target.is_output { worst } else { defect };
            sample.defect = worst;
        }
        let arrival =
            control.judge(small, &curve[1..], &samples).filter(|arrival| arrival.is_precise);
        Ok(arrival.map_or(Test::Failed, Test::Passed))
    }
}
