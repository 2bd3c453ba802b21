//! Whether a pass has met the tolerance, and if not whether another could. All here is pure.
//!
//! | What stands in the way | The next pass |
//! |---|---|
//! | Truncation: the cycles spend a tolerance that depends on a norm they can only forecast | Is stricter |
//! | Rounding, by its model | Rounds differently, so that the distance shows it |
//! | Rounding, since sums have cancelled | Gives v its own basis, or does without long sums |
//! | A mode that the search has found | Allows for its growth |
//! | A transient that the search has found | Is much stricter, so that the distance shows its effect |

use super::MAX_PASSES;
use super::case::{Case, Reading};
use super::estimate::{Estimator, Grounds};
use crate::accuracy::{NOISE_SHARE, SAFETY, SHARE, gain_of_shorter_steps};
use crate::dense::FLOOR_MARGIN;
use crate::solver::methods::{Effort, Evidence, Obstacle};
use crate::solver::probe::{Deadline, Hidden, Question};

/// The factor on the residuals of a pass that confirms the one before. Measured on the random
/// traps.
const STRICTER: f64 = 1e-3;

#[derive(Debug)]
pub(super) enum Verdict {
    Accept,
    /// The error will do, but growth that the pass has not allowed for keeps it from its aim.
    Tolerate,
    /// The estimate rests on assumptions that nothing has confirmed.
    Probe(Question),
    /// It rests on an earlier check, which no longer does.
    Recheck,
    Retry(Effort),
    Warn(Obstacle),
    /// The pass has not come to the last time.
    Stopped,
}

pub(super) fn verify(case: &Case) -> Verdict {
    let miss = case.worst(|reading| reading.limit);
    let Some(pass) = case.estimator() else {
        return match (&case.candidate.stop, case.candidate.evidence, miss) {
            (Some(_), ..) => Verdict::Stopped,
            (_, Evidence::Final { obstacle, .. }, Some(_)) => Verdict::Warn(obstacle),
            _ => Verdict::Accept,
        };
    };
    let recalled = case.known.recalled;
    if recalled
        .is_some_and(|record| record.is_contradicted_by(pass.model.scale, &pass.model.growth))
    {
        return Verdict::Recheck;
    } else if let Some(effort) =
        case.may_retry.then(|| remedy(case, &pass, miss.as_ref())).flatten()
    {
        return Verdict::Retry(effort);
    }
    let is_open = !case.known.has_searched(pass.needed_decay()) && pass.grounds() == Grounds::Open;
    if recalled.is_some() && (is_open || miss.is_some()) {
        Verdict::Recheck
    } else if is_open {
        let moved = case.readings().filter(|reading| reading.output.time > 0.0);
        let deadlines = moved.map(|it| Deadline { time: it.output.time, tolerance: it.aim });
        Verdict::Probe(Question { assumed: pass.assumed(), deadlines: deadlines.collect() })
    } else if let Some(worst) = miss {
        Verdict::Warn(obstacle(&pass, &worst))
    } else if pass.unheeded().is_some() && case.worst(|reading| reading.aim).is_some() {
        Verdict::Tolerate
    } else {
        Verdict::Accept
    }
}

/// The effort of a pass that could do better, for the worst `miss` of the limit.
fn remedy(case: &Case, pass: &Estimator, miss: Option<&Reading>) -> Option<Effort> {
    let same = pass.model.effort.again(pass.model.growth);
    match (miss, pass.unheeded()) {
        (None, _) if !case.settings.tolerance.insists => None,
        (None, _) => for_aim(pass, &case.worst(|reading| reading.aim)?, same),
        // The pass has allowed for noise that is no longer there.
        (Some(_), None) if 2.0 * case.known.noise < pass.model.noise => Some(same),
        (Some(worst), None) => for_limit(case, pass, worst, same),
        // That can drive the truncation error down, but not the rounding errors.
        (Some(worst), Some(Hidden::Mode(_))) => {
            (worst.error.rounding <= worst.limit).then_some(same)
        }
        (Some(_), Some(Hidden::Transient)) => {
            // The pass may have stayed far below its budget.
            let used = case.readings().map(|it| it.output.truncation / it.aim).fold(0.0, f64::max);
            let used = used.clamp(STRICTER * STRICTER * same.strictness, same.strictness);
            let (strictness, noise_share) = (STRICTER * used, STRICTER * same.noise_share);
            case.can_compare.then_some(Effort { strictness, noise_share, confirms: true, ..same })
        }
    }
}

/// Makes every change that could bring the `worst` output within its limit.
fn for_limit(case: &Case, pass: &Estimator, worst: &Reading, same: Effort) -> Option<Effort> {
    let (model, Reading { error, limit, .. }) = (pass.model, worst);
    let leaves_room = |it: Reading| pass.shared_rounding(&it.output) <= (1.0 - SHARE) * it.limit;
    let can_compare = case.can_compare && case.readings().all(leaves_room);
    let goal = if can_compare { SHARE * limit } else { limit.max(error.rounding) };
    let mut next = same.stricter(error.truncation / goal);
    next.splits |= has_cancelled_v(pass, worst);
    // Long sums are far quicker, so they stay as long as a comparison may clear them.
    let is_hopeless = next.splits || model.effort.is_repeat || !can_compare;
    // They can spoil either part of the error by chance, which the last pass cannot afford.
    let is_last = next.round as usize + 1 == MAX_PASSES;
    if model.may_have_cancelled && (error.rounding > SHARE * limit && is_hopeless || is_last) {
        next = next.without_cancellation();
    }
    // What both passes put down to noise must fit the tolerance too.
    let room = case.readings().map(|it| it.limit / it.output.rounding).fold(1.0, f64::min);
    if can_compare && next.noise_share > 2.0 * NOISE_SHARE * room {
        next.noise_share = NOISE_SHARE * room;
    }
    // Only the distance between passes of equal effort is all rounding.
    next.is_repeat = !next.differs(&same);
    (!next.is_repeat || can_compare && !model.effort.is_repeat).then_some(next)
}

/// An error within the limit is not worth measuring, but is worth lowering where it is no floor.
fn for_aim(pass: &Estimator, worst: &Reading, same: Effort) -> Option<Effort> {
    let (model, Reading { output, error, aim, .. }) = (pass.model, worst);
    // The model of rounding errs on the safe side, so a further pass goes for the aim itself.
    let is_worth_it = error.truncation > error.rounding;
    let mut next = if is_worth_it { same.stricter(error.truncation / aim) } else { same };
    let strictest = libm::exp(-gain_of_shorter_steps(pass.settings.krylov_dim));
    next.strictness = next.strictness.max(strictest.min(same.strictness));
    let has_lost_digits = error.rounding > aim.max(SAFETY * SAFETY * pass.floor() * output.norm);
    next.splits |= has_lost_digits && has_cancelled_v(pass, worst);
    if model.may_have_cancelled && has_lost_digits && (same.splits || !is_floor(pass, worst)) {
        next = next.without_cancellation();
    }
    next.differs(&same).then_some(next)
}

/// Whether v and u₀ shared a basis, on which the solution has lost a digit of v.
fn has_cancelled_v(pass: &Estimator, worst: &Reading) -> bool {
    pass.model.may_split && worst.output.norm < 0.1 * pass.model.first_norm
}

/// Whether the rounding error is no more than the products' own, with the margins on that.
fn is_floor(pass: &Estimator, worst: &Reading) -> bool {
    let margin = if pass.model.growth.is_seen() { FLOOR_MARGIN } else { SAFETY * SAFETY };
    worst.error.rounding <= margin * pass.floor() * worst.output.norm.max(pass.model.largest_norm)
}

fn obstacle(pass: &Estimator, worst: &Reading) -> Obstacle {
    let is_amplified = pass.model.growth.is_seen() && !is_floor(pass, worst);
    match pass.unheeded() {
        Some(Hidden::Mode(found)) => Obstacle::HiddenMode(found.exponent()),
        Some(Hidden::Transient) if !pass.model.effort.confirms => Obstacle::Unconfirmed,
        _ if is_amplified || worst.error.rounding < worst.error.truncation => {
            Obstacle::Amplification
        }
        _ if pass.known.noise > 0.0 => Obstacle::NoisyProducts,
        _ => Obstacle::Rounding,
    }
}
