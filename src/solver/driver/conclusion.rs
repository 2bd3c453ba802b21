//! The report and the status that a final verdict comes to.

use super::advice;
use super::case::{Case, Reading};
use super::estimate::Grounds;
use super::verdict::Verdict;
use crate::error::{Error, Result, Status};
use crate::scalar::Scalar;
use crate::solver::methods::{Evidence, Obstacle};
use crate::solver::probe::Spectrum;
use crate::solver::task::{Problem, Report, Work};

pub(super) fn conclude<T: Scalar>(
    case: &Case,
    verdict: Verdict,
    problem: &Problem<T>,
    work: &Work,
) -> Result<(Report, Option<Error>)> {
    let (last, stop) = (case.read(case.last()), case.candidate.stop.as_ref());
    let (is_proven, is_estimate) = flags(case);
    let mut report = Report {
        error_bound: last.error.total(),
        is_proven,
        is_estimate,
        time_reached: stop.map_or(problem.last_time(), |stop| stop.time),
        outputs: stop.map_or(problem.times.len(), |stop| stop.outputs),
        norm: last.output.unbalanced_norm,
        may_grow: may_grow(case),
        is_stable: case.known.is_stable(),
        steps: work.steps,
        ..work.report()
    };
    if let Some(pass) = case.estimator().filter(|_| !problem.is_trivial()) {
        // Errors were taken to decay with the solution. That is confirmed only as far as needed.
        let overlooked = pass.overlooked().min(last.aim.next_down());
        report.error_bound = report.error_bound.max(overlooked);
        let is_unconfirmed =
            matches!(verdict, Verdict::Warn(_)) && pass.overlooked() > report.error_bound;
        report.is_estimate |= is_unconfirmed && !is_proven;
    }
    let cause = match (verdict, case.worst(|reading| reading.limit)) {
        (Verdict::Warn(obstacle), Some(worst)) => Some(missed(obstacle, &worst)),
        _ => stop.map(|stop| stop.cause.clone()),
    };
    match (cause, work.cancellation()) {
        (Some(error), _) if !error.status().is_usable() => Err(error),
        (Some(cause), Some(cancelled)) if stop.is_none() => {
            Ok((report, Some(cancelled.with_advice(&cause.to_string()))))
        }
        (Some(_), Some(cancelled)) => Ok((report, Some(cancelled))),
        (Some(cause), None) => match advice::for_status(cause.status(), case, work) {
            Some(advice) => Ok((report, Some(cause.with_advice(advice)))),
            None => Ok((report, Some(cause))),
        },
        (None, _) => Ok((report, None)),
    }
}

/// Whether the error is proven, and whether it is an estimate.
pub(super) fn flags(case: &Case) -> (bool, bool) {
    let (known, is_measured) = (case.known, case.readings().any(|it| it.error.is_measured));
    let model = match &case.candidate.evidence {
        &Evidence::Final { is_proven, is_estimate, .. } => return (is_proven, is_estimate),
        Evidence::Modelled(model) => model,
    };
    let is_bounded = match case.estimator() {
        Some(pass) => known.hidden().is_none() && pass.grounds() == Grounds::Proven,
        None => model.growth.envelope().is_some(),
    };
    let is_searched = !known.is_cut_short && !known.is_partial;
    let is_clean = known.findings.is_some_and(|it| !it.has_growth && it.hidden.is_none());
    let seems_dissipative = is_searched && is_clean && !model.growth.is_seen();
    // Where the entries prove a bound, there was no check to skip.
    let is_skipped = known.has_skipped_check() && !(is_bounded && known.rates.is_some());
    let is_unsure = is_measured || is_skipped;
    (is_bounded && !is_unsure, is_unsure || !(is_bounded || seems_dissipative))
}

/// Whether errors from before the solve may have grown in it.
fn may_grow(case: &Case) -> bool {
    let Spectrum { stated, findings, .. } = case.known;
    match &case.candidate.evidence {
        Evidence::Final { is_estimate, .. } => {
            *is_estimate || stated.is_some_and(|it| it.rate > 0.0 || it.factor > 1.0)
        }
        Evidence::Modelled(model) => {
            model.growth.is_seen()
                || findings.is_some_and(|it| it.has_growth || it.hidden.is_some())
        }
    }
}

/// The one status for a missed tolerance.
fn missed(obstacle: Obstacle, worst: &Reading) -> Error {
    use Status::{Inaccurate, RoundingFloor};
    let unmet = |reason: &str| (Inaccurate, format!("could not be met, since {reason}"));
    let below = |source: &str| (RoundingFloor, format!("is below what {source}"));
    let (status, cause) = match obstacle {
        Obstacle::Rounding => below("rounding errors allow"),
        Obstacle::NoisyProducts => below("the noise in matvec's products allows"),
        Obstacle::InexactSolves => below("the shifted solve's errors allow"),
        Obstacle::Amplification => unmet("the problem amplifies errors"),
        Obstacle::HiddenMode(growth) if growth > 0.0 => unmet(&format!(
            "A has growth by a factor of e^{growth:.0}, which the inputs hardly show (shorten t)"
        )),
        Obstacle::HiddenMode(_) => unmet(
            "A has a mode that decays more slowly than the solution, which the inputs hardly show \
             (shorten t)",
        ),
        Obstacle::Unconfirmed => unmet(
            "the problem amplifies errors, and there was no room for a stricter solve: raise the \
             limit on products (set_max_products), or on your own vectors give the operation that \
             makes random ones, raise m (set_krylov_dim), or ask for fewer times",
        ),
        Obstacle::Spectrum => unmet(
            "shift-and-invert does not converge here: A has waves, fast growth or unknowns of very \
             different scale, or gamma is far from t/10: use the default method (set_method)",
        ),
        Obstacle::NoDigit => unmet("t times A is so large that rounding errors leave no digit"),
    };
    let (limit, error) = (worst.limit, worst.error.total());
    let mut message = format!("the absolute tolerance {limit:.1e} {cause}");
    if error.is_finite() {
        message += &format!(": the error may be {error:.1e}");
    }
    if let Some(share) = Some(error / worst.output.unbalanced_norm).filter(|it| it.is_finite()) {
        message += &format!(", or {share:.1e} relative to the norm of w");
    }
    Error::new(status, message)
}
