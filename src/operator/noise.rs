//! How far a callback is from linear.

use super::Operator;
use crate::error::{Error, Result};
use crate::scalar::{ROUNDOFF, Scalar};
use crate::vectors::Id;

/// No power of two, so that every rounding changes, and negative, so that a finite difference
/// steps the other way.
const FACTOR: f64 = -0.7;
/// A product in double precision errs by less than this, relative to its norm.
const ROUNDING: f64 = 32.0 * ROUNDOFF;
/// One random vector meets less of the noise than the worst vector does.
const MARGIN: f64 = 2.0;
/// Stands for zero, by whose norm a finite difference may divide.
const NEARLY_ZERO: f64 = 1e-60;
/// A constant term is to blame if it explains all but this share of the mismatch.
const UNEXPLAINED: f64 = 0.1;

/// The error in the product of a unit vector, or 0 if it is no more than rounding.
///
/// `x` is a random vector of about that norm, and `image` the product that earlier ones predict for
/// it. Both are overwritten, as is `spare`.
pub(crate) fn noise<T: Scalar>(a: &mut dyn Operator<T>, [x, image, spare]: [Id; 3]) -> Result<f64> {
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
    if a.vectors().norm(image)? <= UNEXPLAINED * mismatch {
        return Err(Error::argument(format!(
            "matvec is not linear: A times 0 has the norm {:.1e}; move boundary values and \
             other constant terms into u",
            a.vectors().norm(spare)?
        )));
    }
    Ok(MARGIN * mismatch)
}
