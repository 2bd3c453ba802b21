//! The choice of γ, and the groups of outputs that share one.

use crate::scalar::Scalar;
use crate::solver::outputs::Output;
use crate::solver::settings::Settings;
use std::ops::Range;

/// The best t/γ is the first number times the logarithm of the tolerance, between the other two.
const RATIO: [f64; 3] = [0.8, 6.0, 13.0];
/// A γ is kept while the best one stays within this factor. That costs up to a third more solves.
const SIMILAR: f64 = 3.3;
/// The times of a group differ by up to the first factor. Forcing of degree p cancels by its pth
/// power at the early ones, which must not exceed the second.
const WIDEST: [f64; 2] = [128.0, 1e3];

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
pub(super) fn groups(outputs: &[Output], terms: usize) -> Vec<Group> {
    let widest = WIDEST[0].min(libm::pow(WIDEST[1], 1.0 / terms.max(1) as f64));
    let (mut groups, mut end) = (Vec::new(), outputs.len());
    while let Some(last) = outputs[..end].last().map(|output| output.time).filter(|&t| t > 0.0) {
        let start = outputs[..end].partition_point(|output| output.time * widest < last);
        groups.push(Group { outputs: start..end, last, first: outputs[start].time / last });
        end = start;
    }
    groups.reverse();
    groups
}

/// The logarithm of one over the tolerance.
pub(super) fn digits(settings: &Settings) -> f64 {
    -libm::log(settings.tolerance.rtol.clamp(f64::EPSILON, 0.5))
}

/// The latest γ, and the best one at the time when it was chosen. Zero before the first.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Kept {
    pub(super) gamma: f64,
    best: f64,
}

impl Kept {
    /// For a group of the times up to `time`.
    pub(super) fn choose<T: Scalar>(self, settings: &Settings, time: T, group: &Group) -> Self {
        let ratio = (RATIO[0] * digits(settings)).clamp(RATIO[1], RATIO[2]);
        let size = time.modulus() * group.last * group.first.sqrt() / ratio;
        let best = size.max(f64::MIN_POSITIVE).copysign(time.re() + 0.0);
        if settings.shift != 0.0 {
            Self { gamma: settings.shift, best: 0.0 }
        } else if (1.0 / SIMILAR..=SIMILAR).contains(&(best / self.best)) {
            self
        } else {
            Self { gamma: best, best }
        }
    }
}
