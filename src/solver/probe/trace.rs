//! Whether the solution comes to the growth that a search has found.
//!
//! A block or a symmetry sector that nothing enters does no harm. A walk from each input either
//! shows the mode, or bounds the input's share of it.

use super::question::Question;
use super::spectrum::Hidden;
use super::walk::{Outcome, Probe, Restart, TargetEigenvalue, Walk};
use crate::accuracy::{Growth, NEGLIGIBLE_SHARE};
use crate::error::Result;
use crate::kernels::Few;
use crate::scalar::Scalar;
use crate::solver::task::{Problem, Source};

/// A pass that is a thousand times stricter reveals what grows by up to e to this power.
const REVEALED: f64 = 7.0;

/// What a random vector has shown.
#[derive(Clone, Copy)]
pub(super) struct Suspect {
    pub growth: Growth,
    /// The pass has allowed for modes up to this rate.
    pub limit: f64,
    /// A mode that decays shows only as a Ritz value.
    pub decays: bool,
    /// The logarithm of the most that the vector has grown.
    pub peak: f64,
    /// The most steps from each input.
    pub steps: u64,
}

/// The inputs that are not zero, with the norms that they would give w if A were zero.
pub(super) fn inputs<T: Scalar>(problem: &Problem<T>) -> Result<Few<(Source, f64)>> {
    let v = (problem.v.norm > 0.0).then_some((problem.v, problem.v.norm));
    let u = problem.forcing()?.into_iter().map(|(j, forcing)| (problem.u[j], forcing.size));
    Ok(v.into_iter().chain(u).collect())
}

pub(super) fn trace<T: Scalar>(
    Suspect { growth, limit, decays, peak, steps }: Suspect,
    question: &Question,
    probe: &mut Probe<T>,
) -> Result<Option<Hidden>> {
    let rate = growth.lasting_rate();
    if rate <= limit {
        return Ok(Some(Hidden::Transient));
    }
    // An exponent that is short of the abscissa may be too low by half.
    let exponent = growth.abscissa.min(growth.exponent() + 0.5 * growth.exponent().abs());
    let shows = |walk: &Walk| match decays {
        true => walk.rightmost > 0.5 * (limit + rate),
        false => walk.growth().lasting_rate() > limit,
    };
    let mut is_clear = true;
    for (input, size) in inputs(probe.problem)? {
        let gains = question.deadlines.iter().map(|output| {
            exponent - rate * (1.0 - output.time) + libm::log(size)
                - libm::log(NEGLIGIBLE_SHARE * output.tolerance)
        });
        let gain = gains.fold(f64::MIN, f64::max);
        if gain <= 0.0 {
            continue;
        }
        let edge = if decays { limit } else { f64::INFINITY };
        let mut walk = Walk::from_input(probe, input, Restart::FromLatest, edge)?;
        let outcome = walk.follow(probe, TargetEigenvalue { rate, gain }, steps, shows)?;
        // Short of a mode, only amplification that is not normal keeps the gain from rising,
        let may_be_transient =
            walk.growth().is_general && peak < question.assumed.exponent + REVEALED;
        if shows(&walk) || outcome != Outcome::Clear && !may_be_transient {
            return Ok(Some(Hidden::Mode(growth)));
        }
        // and the gain at one rate does not rule that out.
        is_clear &= outcome == Outcome::Clear && !walk.growth().is_seen();
    }
    Ok((!is_clear).then_some(Hidden::Transient))
}
