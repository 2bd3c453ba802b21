//! Two steps from a random vector, before a solve through a callback: is its product linear?

use super::march::normalise;
use crate::error::Result;
use crate::krylov::{Basis, STATE};
use crate::operator::{Operator, noise};
use crate::projected::SmallProblem;
use crate::scalar::{ROUNDOFF, Scalar};

/// The most products that a glimpse takes.
pub(super) const PRODUCTS: u64 = 4;
/// Noise, or a constant term, would leave H less symmetric than this, relative to ‖Â‖.
const SYMMETRIC: f64 = 32.0 * ROUNDOFF;

/// Returns H, with the noise of a product. `basis` is new, and its time has the modulus `length`.
pub(super) fn glimpse<T: Scalar>(
    a: &mut dyn Operator<T>,
    mut basis: Basis<T>,
    length: f64,
) -> Result<SmallProblem<T>> {
    let state = a.vectors().slot(STATE)?;
    a.vectors().randomise(state)?;
    let norm = a.vectors().norm(state)?;
    normalise(a, state, norm, 1.0)?;
    basis.start(a, 1.0, None, None)?;
    while basis.order() < 2 && basis.can_extend() {
        basis.extend(a)?;
    }
    let is_symmetric = basis.order() == 2 && basis.small.defect <= SYMMETRIC * basis.small.scale;
    if !is_symmetric && basis.small.scale > 0.0 {
        let vectors = basis.predicted_product(a.vectors())?;
        basis.small.noise = length * noise(a, vectors)?;
    }
    Ok(basis.small)
}
