//! The choice of γ, and the groups of outputs that share one.

use crate::kernels::Few;
use crate::operator::Solves;
use crate::scalar::Scalar;
use crate::solver::task::{Problem, Settings, Shift};
use std::ops::Range;

/// The best t/γ is this times the logarithm of the tolerance, within limits. Measured on
/// `elements`.
const SPEED: f64 = 0.8;
/// A γ is kept while the best one stays within this factor. That costs up to a third more solves,
/// checked on `elements`.
const SIMILAR: f64 = 3.3;
/// The times of a group differ by up to this factor. Checked on `elements`.
const WIDEST: f64 = 128.0;

/// Outputs, with the last time as a fraction of the last of all, and the first as one of that.
pub(super) struct Group {
    pub outputs: Range<usize>,
    pub last: f64,
    pub first: f64,
}

impl Group {
    /// About its solves, over those for one time.
    pub(super) fn effort(&self) -> f64 {
        libm::pow(self.first, -0.25)
    }
}

/// For the outputs after time 0, in their order, and so many terms of forcing.
pub(super) fn groups<T: Scalar>(problem: &Problem<T>, terms: usize) -> Few<Group> {
    // Forcing of degree p cancels by the factor's pth power at the early times: up to three digits.
    let widest = WIDEST.min(libm::pow(1e3, 1.0 / terms.max(1) as f64));
    let fraction = |time: f64| time / problem.last_time();
    let (mut groups, mut times) = (Few::new(), problem.times);
    while let Some(last) = times.last().map(|&time| fraction(time)).filter(|&last| last > 0.0) {
        let start = times.partition_point(|&time| fraction(time) * widest < last);
        let first = fraction(times[start]) / last;
        groups.push(Group { outputs: start..times.len(), last, first });
        times = &times[..start];
    }
    groups.reverse();
    groups
}

/// The logarithm of one over the tolerance.
pub(super) fn digits(settings: &Settings) -> f64 {
    -libm::log(settings.tolerance.rtol.clamp(f64::EPSILON, 0.5))
}

/// The shift for a group: the caller's, the one that is `kept`, or the best. A γ that was moved after
/// a failure holds only as long as our factors for it do.
pub(super) fn choose<T: Scalar>(
    kept: Shift,
    solves: &Solves<T>,
    problem: &Problem<T>,
    group: &Group,
) -> Shift {
    let (settings, time) = (&problem.settings, problem.time);
    let ratio = (SPEED * digits(settings)).clamp(6.0, 13.0);
    let size = time.modulus() * group.last * group.first.sqrt() / ratio;
    let best = size.max(f64::MIN_POSITIVE).copysign(time.re() + 0.0);
    if settings.shift != 0.0 {
        Shift { gamma: settings.shift, best: 0.0 }
    } else if (1.0 / SIMILAR..=SIMILAR).contains(&(best / kept.best)) {
        if solves.has_factors_for(kept.gamma) { kept } else { Shift { gamma: kept.best, ..kept } }
    } else {
        Shift { gamma: best, best }
    }
}
