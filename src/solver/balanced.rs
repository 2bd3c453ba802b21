//! A solve with a balanced matrix: for ŵ = D⁻¹ w, but to the tolerance of w.
//!
//! No entry of D exceeds 1, so an error is no larger in w than in ŵ. But ‖w‖ may be far below ‖ŵ‖,
//! and the relative tolerance has to make up for that.

use super::settings::Settings;
use super::{Input, Report, Request, Tolerance};
use crate::error::{Result, Status, try_with_capacity};
use crate::kernels::{Weights, weighted_norm};
use crate::scalar::Scalar;

/// The first guess at ‖w‖/‖ŵ‖. It does not ask for a relative error below the second number.
const GUESS: [f64; 2] = [4e-3, 1e-11];
/// The guess is low, so an error up to this many times the aim is not worth measuring.
const LENIENCE: f64 = 8.0;
/// A second solve allows for a ratio this much smaller than the first one found.
const CAUTION: f64 = 0.5;

/// Solves `request` through `solve`, which has the balanced matrix and the same `weights`.
pub(super) fn solve_balanced<T: Scalar>(
    scales: &[f64],
    weights: Option<&Weights>,
    settings: Settings,
    request: Request<T>,
    report: &mut Report,
    mut solve: impl FnMut(Settings, Request<T>, &mut Report) -> Result<()>,
) -> Result<()> {
    let n = scales.len();
    request.check(n)?;
    let Request { direction, times, u, v, w } = request;
    let mut copies = try_with_capacity(u.len() + 1, "the terms")?;
    for input in [&v].into_iter().chain(u) {
        let vector = match *input {
            Input::Zero => &[],
            Input::Given(vector) => vector,
            Input::Output(column) => &w[column * n..][..n],
        };
        let mut copy = try_with_capacity(vector.len(), "the scaled inputs")?;
        copy.extend(vector.iter().zip(scales).map(|(x, &scale)| x.over(scale)));
        copies.push(copy);
    }
    let inputs: Vec<_> =
        copies.iter().map(|copy| Some(&copy[..]).filter(|it| !it.is_empty()).into()).collect();

    let rtol = settings.tolerance.rtol;
    let mut own = settings;
    own.tolerance.rtol = (GUESS[0] * rtol).max(GUESS[1].min(rtol));
    let settles = settings.tolerance.enough_rtol > rtol;
    if settles {
        own.tolerance.enough_rtol *= GUESS[0];
    } else if times.len() == 1 {
        // Whether the error is within the true tolerance can then be told afterwards.
        own.tolerance.enough_rtol = (LENIENCE * own.tolerance.rtol).min(rtol);
    }
    let (mut spent, mut is_first) = (Report::default(), true);
    loop {
        let request = Request { direction, times, u: &inputs[1..], v: inputs[0], w };
        let outcome = solve(own, request, report);
        report.add_work(&spent);
        let status = outcome.as_ref().map_or_else(|error| error.status(), |()| Status::Success);
        if !status.is_usable() {
            for (input, copy) in [&v].into_iter().chain(u).zip(&copies) {
                if let Input::Output(column) = *input {
                    w[column * n..][..n].copy_from_slice(copy);
                    unscale(&mut w[column * n..][..n], scales);
                }
            }
            return outcome;
        }
        // The relative tolerance for ŵ that would do for each column.
        let (mut enough, mut is_met) = (f64::MAX, true);
        for (j, column) in w.chunks_mut(n).enumerate() {
            let scaled = weighted_norm(column, weights);
            unscale(column, scales);
            report.norm = weighted_norm(column, weights);
            let (tolerance, is_last) =
                (settings.tolerance.limit(report.norm), j + 1 == times.len());
            enough = enough.min(tolerance / scaled);
            is_met &= times[j] == 0.0
                || is_last && report.error_bound <= tolerance
                || status == Status::Success && own.tolerance.limit(scaled) <= tolerance;
        }
        if matches!(status, Status::WorkLimit | Status::Cancelled) {
            return outcome;
        } else if is_met {
            return Ok(());
        }
        let is_other = status == Status::Success || CAUTION * enough > 2.0 * own.tolerance.rtol;
        if !(is_first && is_other && report.products + 2 < settings.max_products) {
            return outcome.and(Err(crate::Error::new(
                Status::Inaccurate,
                "the tolerance could not be confirmed, since the unknowns differ so much in scale",
            )));
        }
        own.tolerance = match settles {
            true => Tolerance { enough_rtol: CAUTION * enough, ..own.tolerance },
            false => Tolerance::new(CAUTION * enough, settings.tolerance.atol),
        };
        own.max_products -= report.products;
        (spent, is_first) = (*report, false);
    }
}

fn unscale<T: Scalar>(vector: &mut [T], scales: &[f64]) {
    vector.iter_mut().zip(scales).for_each(|(x, &scale)| *x = x.times(scale));
}
