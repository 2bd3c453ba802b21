//! Whether a cycle is folded, how far, and with which rational function.

use super::cycle::{BEST_ACCURACY, Design, Findings, PIN, USUAL_STEPS};
use crate::accuracy::{Control, Growth, SHARE};
use crate::krylov::{Basis, Pin, Recurrence, Target, span};
use crate::projected::{Chain, Phi, Rational, SmallProblem};
use crate::scalar::Scalar;
use crate::solver::methods::polynomial::cost::Restarts;
use crate::solver::methods::polynomial::long::Demand;

/// span · ‖Â‖ beyond this would take over 100,000 steps, and H would rival the basis in size.
const MAX_STIFFNESS: f64 = 1e9;
/// A cycle spans no more growth than e to this power, which its rational function pays in two
/// digits,
const MAX_GROWTH: f64 = 4.0;
/// and no more decay than this, so that nothing underflows.
const MAX_DECAY: f64 = 200.0;
/// Nor more than this and eight times the decay so far. By then the slowest mode is often alone,
/// and a few steps reach any time. Checked on `cooling`.
const FIRST_DECAY: f64 = 30.0;
/// The vectors that a block keeps as long as poles that may not be needed compete for them. Checked
/// on `heat`.
const BLOCK: usize = 6;
/// The largest span · defect²/‖Â‖ for a pin: the square of the Péclet number on the length that
/// diffusion covers. Beyond it the vectors of the recurrence grow, and thick restarts are quicker.
/// Checked on `wall`.
const MAX_PECLET: f64 = 4.0;
/// The share of H's skew part that counts as a defect. Convection alone makes at most this much.
/// Measured on `absorber`.
const WAVE_DEFECT: f64 = 0.25;
/// Thick restarts lose little while √(span · ‖Â‖) is below so many times the memory. Checked on the
/// application problems.
const MILD: f64 = 2.0;

/// What the cycles so far suggest.
pub(crate) struct FoldPolicy {
    pub found: Findings,
    /// The defect that Arnoldi found, if the next folds are to be pinned.
    defect: Option<f64>,
    /// The span of the current cycle, if it is pinned.
    pinned_span: f64,
}

impl FoldPolicy {
    pub(crate) fn new(folds: bool) -> Self {
        let found = Findings { folds, tries_lanczos: true, knows_decay: false };
        Self { found, defect: None, pinned_span: 0.0 }
    }

    fn shifts<T>(&self, small: &SmallProblem<T>) -> bool {
        self.found.knows_decay && small.frame.base.is_none() && self.defect.is_none()
    }

    /// The spans that a fold could have: up to the last output that one function can serve along
    /// with the first, and up to the first.
    fn spans<T>(&self, small: &SmallProblem<T>, growth: &Growth, demand: &Demand) -> Vec<f64> {
        let most = (MAX_STIFFNESS / small.scale).min(match growth.edge() {
            rate if rate > 0.0 => MAX_GROWTH / rate,
            rate if self.shifts(small) => {
                (MAX_DECAY / rate.abs()).min(FIRST_DECAY / rate.abs() + 8.0 * (1.0 - demand.rest))
            }
            _ => f64::MAX,
        });
        let first = demand.dues[0];
        let last = demand
            .dues
            .iter()
            .rfind(|&&due| due > first && due <= most.min(Rational::TIME_RATIO * first));
        last.copied().into_iter().chain([first.min(most)]).collect()
    }

    /// The span of a pinned cycle, if that is the quickest way and a function fits.
    fn pinned_span<T: Scalar>(
        &self,
        basis: &Basis<T>,
        control: &Control,
        demand: &Demand,
        restarts: &Restarts,
    ) -> Option<f64> {
        let (small, growth, defect) =
            (&basis.small, &control.growth, self.defect.filter(|_| self.found.folds)?);
        // Growth that comes from non-normality makes H amplify the fit's error beyond repair.
        let is_safe = !growth.is_seen();
        let is_near = demand.longest() * defect * defect <= MAX_PECLET * small.scale;
        let mut spans =
            self.spans(small, growth, demand).into_iter().filter(|_| is_safe && is_near);
        spans.find(|&span| {
            let (root, slots) = ((span * small.scale).sqrt(), basis.slots.count as f64);
            let pays = 2.0 * USUAL_STEPS * root < slots * span / restarts.stride
                && (span == demand.longest() || root > MILD * slots);
            let fits = || {
                self.fit(basis, control, &demand.targets(span), pin_for(growth, span) * span)
                    .is_some()
            };
            let is_long = span > USUAL_STEPS * restarts.stride;
            pays && is_long && restarts.lose_to_fold::<T>(span) && fits()
        })
    }

    /// After a full first block: whether to restart in time, and go on with a pinned fold.
    pub(crate) fn will_pin<T: Scalar>(
        &mut self,
        basis: &Basis<T>,
        orthonormal: &SmallProblem<T>,
        control: &Control,
        demand: &Demand,
        restarts: &Restarts,
    ) -> bool {
        let is_general =
            matches!(basis.recurrence, Recurrence::Arnoldi | Recurrence::Incomplete(_));
        // Waves leave the sector of a fold, and show as a skew part but hardly as a defect.
        let defect = || orthonormal.defect.max(WAVE_DEFECT * orthonormal.h.skewness());
        self.defect = (self.found.folds && is_general).then(defect);
        let pays = self.pinned_span(basis, control, demand, restarts).is_some();
        self.defect.take_if(|_| !pays);
        pays
    }

    /// The pin for the next cycle, if it is to have one.
    pub(crate) fn pin<T: Scalar>(
        &mut self,
        basis: &Basis<T>,
        control: &Control,
        demand: impl FnOnce() -> Demand,
        restarts: &Restarts,
    ) -> Option<Pin<T>> {
        self.defect?;
        self.pinned_span = self.pinned_span(basis, control, &demand(), restarts)?;
        Some(Pin::new(pin_for(&control.growth, self.pinned_span)))
    }

    /// A fold that goes on from a full first block, if one pays and fits in the memory.
    pub(crate) fn design<T: Scalar>(
        &self,
        basis: &Basis<T>,
        control: &Control,
        demand: &Demand,
        restarts: &Restarts,
    ) -> Option<Design> {
        let (small, rate) = (&basis.small, control.growth.edge());
        let is_mild = (demand.longest() * small.scale).sqrt() < MILD * basis.slots.count as f64;
        // A fold's error is relative to the start, and its function serves few outputs.
        let decays = small.frame.base.is_none() && rate * demand.longest() < -MAX_GROWTH;
        let (spans, pin) = match basis.recurrence {
            Recurrence::Pinned(pin) => (vec![self.pinned_span], Some(pin.edge)),
            Recurrence::Lanczos
                if self.found.folds && !(is_mild && (decays || demand.dues.len() > 1)) =>
            {
                (self.spans(small, &control.growth, demand), None)
            }
            _ => return None,
        };
        // A pinned recurrence was weighed before it began.
        let pays = |span| pin.is_some() || restarts.lose_to_fold::<T>(span);
        spans.into_iter().filter(|&span| span >= 2.0 * restarts.stride && pays(span)).find_map(
            |span| {
                let edge = match (pin, rate * span) {
                    (Some(edge), _) => edge * span,
                    (None, growth) if growth > 0.0 => beyond(growth) + 0.5,
                    (None, decay) if self.shifts(small) => (decay + 0.5).min(0.0),
                    _ => 0.0,
                };
                Chain::new(&small.h, span, pin.unwrap_or(rate))?;
                let targets = demand.targets(span);
                let rational = self.fit(basis, control, &targets, edge)?;
                // Where outputs are dense, a fold from this one's end would get less far than from
                // here.
                let restart_time = |&due: &f64| span + Rational::TIME_RATIO * (due - span);
                let next = demand.dues.iter().find(|&&due| due > span && targets[0].time < span);
                let advances = next.map(restart_time).is_none_or(|end| {
                    end >= demand.longest().min(0.5 * Rational::TIME_RATIO * span)
                });
                Some(Design { targets, rational, abscissa: rate, advances })
            },
        )
    }

    /// A rational function that is accurate enough, if one fits in the memory.
    fn fit<T: Scalar>(
        &self,
        basis: &Basis<T>,
        control: &Control,
        targets: &[Target],
        edge: f64,
    ) -> Option<Rational> {
        let (frame, noise) = (&basis.small.frame, basis.small.product_error());
        let budget = &control.budget;
        let span = span(targets);
        // The fit's error is relative to the largest norm on the way, and the tolerance is not.
        let largest =
            frame.origin().norm.max(if frame.base.is_some() { frame.beta * span } else { 0.0 });
        let accuracy = |decay: f64| {
            let tolerance = budget.relative_to(frame.unit * largest, decay);
            (SHARE * span * tolerance * libm::exp(-edge.max(0.0))).max(BEST_ACCURACY)
        };
        let phi = |target: &Target| Phi {
            index: frame.phi_index(target.integrals),
            time: target.time / span,
        };
        let functions: Vec<_> = targets.iter().map(phi).collect();
        // The state and two vectors of the recurrence stay too.
        let room =
            basis.slots.count.checked_sub(targets.iter().filter(|t| !t.is_output).count() + 3)?;
        let needed = accuracy(1.0).max(0.5 * budget.noise_share * noise * span);
        let fit = |accuracy, block| {
            Rational::fit(&functions, edge, accuracy, room.checked_sub(block)?)
                .filter(|fit| fit.1 <= needed)
        };
        // Where there is room, it provides for a fall of the solution: by half from zero, by two
        // digits with forcing, and otherwise by any. An H that is not normal amplifies its error
        // too.
        let fall = frame.base.map_or(0.0, |base| if base > 0.0 { 1e-2 } else { 0.5 });
        let wanted = if self.defect.is_some() { 0.0 } else { accuracy(fall) };
        Some(fit(wanted, BLOCK).or_else(|| fit(needed, 2))?.0)
    }
}

fn pin_for(growth: &Growth, span: f64) -> f64 {
    beyond(growth.edge().max(0.0)) + PIN / span
}

/// Ritz values lie inside the spectrum, so a function has to hold this far for one that grows.
fn beyond(rate: f64) -> f64 {
    1.5 * rate
}
