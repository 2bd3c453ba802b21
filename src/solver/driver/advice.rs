//! What the caller can do about products that have failed.
//!
//! An option is named by its setter, in brackets, which is one word in every language but Python.

use super::case::Case;
use crate::error::Status;
use crate::solver::methods::Evidence;
use crate::solver::task::{Method, Work};

/// From this ‖Â‖ on, solves take far fewer steps than products and round less. Checked on the stiff
/// requests.
const STIFF: f64 = 1e4;

pub(super) fn for_status(status: Status, case: &Case, work: &Work) -> Option<&'static str> {
    let Evidence::Modelled(model) = case.candidate.evidence else { return None };
    let is_by_size = matches!(status, Status::WorkLimit | Status::RoundingFloor);
    let has_tried_solves = work.solves + work.factorisations > 0;
    if model.growth.is_badly_scaled() {
        Some(
            "if the unknowns are in very different units, scale them to like size, give weights \
             (set_weights), or pass a stored matrix, which is balanced",
        )
    } else if !is_by_size || model.scale < STIFF {
        None
    } else if case.settings.method == Method::Rt {
        (status == Status::WorkLimit).then_some("the default method (set_method) takes far fewer")
    } else if model.has_waves || has_tried_solves || case.known.noise > 0.0 {
        None
    } else if case.known.rates.is_some() {
        Some(
            "A is stiff, which suits shift-and-invert: choose that (set_method), or allow its \
             factors more memory (set_factor_memory)",
        )
    } else {
        Some(
            "A is stiff, which suits shift-and-invert: pass a stored matrix, or give a solve with \
             M - gamma A (set_shifted_solve)",
        )
    }
}
