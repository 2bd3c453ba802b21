//! Two steps from a random vector, and a product that they predict: how linear is a callback?

use super::spectrum::{FirstSteps, Spectrum};
use super::walk::{draw, extend};
use crate::error::{Error, Result};
use crate::krylov::Basis;
use crate::operator::Operator;
use crate::scalar::{ROUNDOFF, Scalar};
use crate::solver::task::{Problem, Work};
use crate::vectors::Id;

/// The most products that this takes.
pub(crate) const NOISE_PRODUCTS: u64 = 4;
/// A product in double precision errs by less than this, relative to its norm.
const ROUNDING: f64 = 32.0 * ROUNDOFF;
/// No power of two, so that every rounding changes, and negative, so that a finite difference
/// steps the other way.
const FACTOR: f64 = -0.7;
/// One random vector meets less of the noise than the worst vector does. Checked on the noisy
/// traps.
const MARGIN: f64 = 2.0;
/// Stands for zero, by whose norm a finite difference may divide.
const NEARLY_ZERO: f64 = 1e-60;

/// Fills in the noise of a callback, unless that is known or the limit leaves no room.
pub(crate) fn measure_noise<T: Scalar>(
    problem: &Problem<T>,
    a: &mut dyn Operator<T>,
    known: &mut Spectrum<T>,
    work: &mut Work,
) -> Result<()> {
    let is_needed = known.rates.is_none() && known.first_steps.is_none() && !problem.is_trivial();
    if is_needed && work.products_left(a) <= 2 * NOISE_PRODUCTS {
        known.is_cut_short = true;
    } else if is_needed {
        let first = first_steps(a, problem.time, problem.slots)?;
        known.noise = first.small.noise;
        work.check_products += first.products;
        if a.vectors().lacks().length {
            known.entries = first.entries;
        }
        known.first_steps = Some(first);
    }
    known.allow_for_input_error(a.input_error());
    Ok(())
}

/// Fails if the callback's product with zero is not zero.
pub(crate) fn refuse_constant_term<T: Scalar>(a: &mut dyn Operator<T>, time: T) -> Result<()> {
    first_steps(a, time, 3).map(drop)
}

fn first_steps<T: Scalar>(a: &mut dyn Operator<T>, time: T, slots: usize) -> Result<FirstSteps<T>> {
    let (mut basis, before) = (Basis::new(time, slots, false), a.products());
    let entries = draw(a)?;
    basis.start(a, 1.0, None, None)?;
    extend(a, &mut basis, 2)?;
    // Noise, or a constant term, would leave H less symmetric.
    let is_symmetric = basis.dimension() == 2 && basis.small.defect <= ROUNDING * basis.small.scale;
    if !is_symmetric && basis.small.scale > 0.0 {
        let vectors = basis.predicted_product(a.vectors())?;
        basis.small.noise = time.modulus() * noise(a, vectors)?;
    }
    Ok(FirstSteps { small: basis.small, entries, products: a.products() - before })
}

/// The error in the product of a unit vector, or 0 if it is no more than rounding.
///
/// `x` is a random vector of about that norm, and `image` the product that earlier ones predict for
/// it. Both are overwritten, as is `spare`.
fn noise<T: Scalar>(a: &mut dyn Operator<T>, [x, image, spare]: [Id; 3]) -> Result<f64> {
    let size = a.vectors().norm(image)?;
    a.vectors().assign(x, &[(x, T::from(FACTOR))])?;
    a.apply(x, spare)?;
    a.vectors().assign(image, &[(image, T::from(-FACTOR)), (spare, T::ONE)])?;
    let mismatch = a.vectors().norm(image)?;
    if mismatch.is_nan() {
        return Err(a.not_finite());
    } else if mismatch <= ROUNDING * size + f64::MIN_POSITIVE {
        return Ok(0.0);
    }
    a.vectors().assign(x, &[(x, T::from(NEARLY_ZERO))])?;
    a.apply(x, spare)?;
    a.vectors().assign(image, &[(image, T::ONE), (spare, T::from(FACTOR - 1.0))])?;
    // A constant term is to blame if it explains the mismatch to a digit.
    if a.vectors().norm(image)? <= 0.1 * mismatch {
        return Err(Error::argument(format!(
            "matvec is not linear: A times 0 has the norm {:.1e}; move boundary values and \
             other constant terms into u",
            a.vectors().norm(spare)?
        )));
    }
    Ok(MARGIN * mismatch)
}
