//! The first steps from a random vector, and a product that they predict: how linear is a callback?
//!
//! Where ‖Â‖ is small they also settle the search for growth, which then takes no steps of its own.

use super::spectrum::{Findings, FirstSteps};
use super::walk::{Probe, dilution, draw, extend};
use crate::accuracy::{HARMLESS, LOOSEST};
use crate::error::{Error, Result};
use crate::krylov::Basis;
use crate::operator::Operator;
use crate::projected::Hessenberg;
use crate::scalar::{ROUNDOFF, Scalar};
use crate::solver::task::Problem;

/// The most products that the noise takes.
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

/// The first steps spare a short call the search if they rule out a mode at this many times ‖Â‖.
/// Measured on `tiny` and on the random traps.
const NEARBY: f64 = 1.4;
/// They go on for that up to this rate and this many steps, which a search would take too.
const MILD_RATE: f64 = 12.0;
pub(super) const FEWEST_STEPS: u64 = 6;
/// A random vector has 1/n of a mode's rate in Re x*Âx. Modes may cancel there to this share, about
/// once in as many matrices.
const CHANCE: f64 = 1e-4;

/// Fills in the noise of a callback, unless that is known or the limit leaves no room.
pub(crate) fn measure_noise<T: Scalar>(probe: &mut Probe<T>) -> Result<()> {
    let known = &*probe.known;
    let is_known = known.rates.is_some() || known.first_steps.is_some() || known.recalled.is_some();
    if !is_known && !probe.problem.is_trivial() {
        match probe.work.products_left(probe.a) > 2 * NOISE_PRODUCTS {
            true => first_steps(probe)?,
            false => probe.known.is_cut_short = true,
        }
    }
    probe.known.allow_for_input_error(probe.a.input_error());
    Ok(())
}

/// Fails if the callback's product with zero is not zero.
pub(crate) fn refuse_constant_term<T: Scalar>(a: &mut dyn Operator<T>, time: T) -> Result<()> {
    let mut basis = Basis::new(time, 3);
    draw(a)?;
    basis.start(a, 1.0, None, None)?;
    extend(a, &mut basis, 1)?;
    noise(a, &mut basis).map(drop)
}

fn first_steps<T: Scalar>(Probe { problem, a, known, work, scratch }: &mut Probe<T>) -> Result<()> {
    let (basis, before) = (&mut scratch.block.basis, a.products());
    let entries = draw(*a)?;
    if a.vectors().lacks().length {
        known.entries = entries;
    }
    basis.reset(problem.time, problem.slots, false);
    basis.start(*a, 1.0, None, None)?;
    extend(*a, basis, 1)?;
    // Only for a skew-Hermitian Â, without noise or a constant term, does Re x*Âx vanish.
    let rounding = ROUNDING * basis.small.scale;
    let is_resolved = !known.is_partial && rounding * entries as f64 <= CHANCE;
    let is_skew = is_resolved && basis.small.h.get(0, 0).re().abs() <= rounding;
    let mut is_general = false;
    if is_skew {
        known.findings = Some(Findings::default());
    } else {
        extend(*a, basis, 2)?;
        // Noise, or a constant term, would leave H less symmetric.
        is_general = basis.dimension() < 2 || basis.small.defect > ROUNDING * basis.small.scale;
        let harmful = least_harmful(problem)?;
        while known.stated.is_none()
            && basis.can_extend()
            && (basis.dimension() as u64) < FEWEST_STEPS.min(work.products_left(*a) / 4)
            && NEARBY * basis.small.scale <= MILD_RATE
            && !settles(&basis.small.h, basis.small.scale, [0.0, harmful], known.entries)
        {
            basis.extend(*a)?;
        }
    }
    scratch.first_steps.copy_from(&basis.small.h);
    let noise = if is_general { problem.time.modulus() * noise(*a, basis)? } else { 0.0 };
    let (scale, products) = (basis.small.scale, a.products() - before);
    known.first_steps = Some(FirstSteps { scale, noise, is_general, is_skew, entries, products });
    (known.noise, work.check_products) = (noise, work.check_products + products);
    Ok(())
}

/// The rate that the search is likely to ask about: a pass takes about a step for each digit, even
/// from a smooth vector. Checked on the steps of a time loop.
fn least_harmful<T: Scalar>(problem: &Problem<T>) -> Result<f64> {
    let size = problem.forcing()?.iter().fold(problem.v.norm, |sum, (_, f)| sum + f.size);
    let accuracy = (problem.settings.tolerance.aim(size) / size).min(LOOSEST);
    Ok((-0.5 * libm::log(accuracy)).max(HARMLESS))
}

/// Whether the H of the first steps rules out any mode that is well beyond the rate `allowed` for, or
/// is at the `harmful` one.
pub(super) fn settles<T: Scalar>(
    h: &Hessenberg<T>,
    scale: f64,
    [allowed, harmful]: [f64; 2],
    entries: u64,
) -> bool {
    let nearby = allowed + (NEARBY * scale).max(HARMLESS);
    h.log_gain(harmful.min(nearby)) >= 1.1 * dilution(entries)
}

/// The error in the product of a unit vector, or 0 if it is no more than rounding. It gives up the
/// `basis` for a random vector x of about that norm, whose image the relation predicts.
fn noise<T: Scalar>(a: &mut dyn Operator<T>, basis: &mut Basis<T>) -> Result<f64> {
    if basis.small.scale == 0.0 {
        return Ok(0.0);
    }
    let [x, image, spare] = basis.predicted_product(a.vectors())?;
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
