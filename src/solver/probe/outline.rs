//! The modes that the shifted inverse B hides.
//!
//! B maps all fast modes near 0, those that grow or oscillate as well as those that decay, so its
//! Ritz values cannot tell them apart. Products with a random vector show the fastest modes, the
//! entries of a stored matrix the local ones, and a few solves the growth a little beyond 1/γ.

use super::spectrum::{InverseRitzValues, Outline, Shape, Spectrum};
use super::walk::{draw, extend};
use crate::accuracy::HARMLESS;
use crate::error::Result;
use crate::krylov::{Basis, HERMITIAN, Recurrence, normalise};
use crate::operator::{Inverse, Lumped, Operator, Pencil};
use crate::projected::{Hessenberg, Roots, SmallProblem, abscissa, eigenvalues};
use crate::scalar::{Number, Scalar};
use crate::solver::task::Work;
use num_complex::Complex64;

/// The error function of shift-and-invert allows for hidden modes up to this rate, about 3/γ.
pub(crate) const COVERED: f64 = 30.0;
/// exp of more than this is nearly out of range.
pub(crate) const OVERFLOWING: f64 = 650.0;
/// The products for any A, and the most for a Hermitian one, which takes twice the first at least.
/// They keep the outline cheaper than the solves, checked on `elements`.
const PRODUCTS: usize = 30;
const MOST_PRODUCTS: usize = 250;
/// The solves from a random vector. Measured on the random traps.
const SOLVES: usize = 5;
/// Transients are out of reach if the numerical range passes the spectrum by this share of ‖Â‖, and
/// waves if it runs within 16° of the imaginary axis. Checked on the random pencils.
const TRANSIENT: f64 = 0.25;
const TURN: Complex64 = Complex64::new(0.96, 0.28);

/// The outline of `time` · A, from a basis of so many slots. No mode is beyond the rate `bound`.
pub(crate) fn outline<'k, T: Scalar>(
    pencil: &mut Pencil<T>,
    time: T,
    slots: usize,
    bound: f64,
    known: &'k mut Spectrum,
    work: &mut Work,
) -> Result<&'k Outline> {
    let outline = match known.outline.take() {
        Some(outline) => outline,
        None => {
            let (a, basis) = (Lumped(pencil), Basis::new(time, slots));
            // Half of the limit is left for the solves.
            let most = usize::try_from(work.limit.div_ceil(2)).unwrap_or(usize::MAX);
            let mut survey =
                Survey { a, basis, most, is_tame: bound <= HARMLESS, is_cut_short: false };
            let before = survey.a.products();
            let outline = survey.run(time, known.stated.is_some())?;
            work.check_products += survey.a.products() - before;
            known.is_cut_short |= survey.is_cut_short;
            outline
        }
    };
    Ok(known.outline.insert(outline))
}

/// From a few solves with B's current γ, unless the limit leaves no room.
pub(crate) fn inverse_ritz_values<'k, T: Scalar>(
    b: &mut Inverse<T>,
    slots: usize,
    known: &'k mut Spectrum,
    work: &Work,
) -> Result<Option<&'k InverseRitzValues>> {
    known.inverse.take_if(|inverse| inverse.gamma != b.gamma());
    if known.inverse.is_none() && b.solves + 2 * SOLVES as u64 > work.limit {
        known.is_cut_short = true;
    } else if known.inverse.is_none() {
        let mut basis = Basis::new(T::ONE, slots);
        basis.tries_lanczos = false;
        draw(b)?;
        basis.start(b, 1.0, None, None)?;
        extend(b, &mut basis, SOLVES)?;
        let roots = Roots::new(&basis.small.h);
        known.is_cut_short |= roots.is_none();
        let (gamma, scale) = (b.gamma(), basis.small.scale);
        known.inverse = roots.map(|roots| InverseRitzValues { gamma, roots, scale });
    }
    Ok(known.inverse.as_ref())
}

struct Survey<'l, 'p, 'a, T: Scalar> {
    a: Lumped<'l, 'p, 'a, T>,
    basis: Basis<T>,
    /// The limit on the steps.
    most: usize,
    /// Whether the entries rule out growth.
    is_tame: bool,
    is_cut_short: bool,
}

impl<T: Scalar> Survey<'_, '_, '_, T> {
    fn run(&mut self, time: T, is_stated: bool) -> Result<Outline> {
        self.basis.tries_lanczos = self.a.vectors().order() >= self.basis.slots.count as u64;
        draw(&mut self.a)?;
        let small = self.block(0, PRODUCTS)?;
        match small.h.asymmetry() <= HERMITIAN * small.scale {
            true => self.hermitian(self.is_tame || is_stated),
            false => self.general(small, time),
        }
    }

    /// Up to `steps` steps from the state, after so many `before`.
    fn block(&mut self, before: usize, steps: usize) -> Result<SmallProblem<T>> {
        self.basis.start(&mut self.a, 1.0, None, None)?;
        extend(&mut self.a, &mut self.basis, steps.min(self.most - before))?;
        self.is_cut_short |= self.basis.can_extend() && self.basis.dimension() < steps;
        Ok(self.basis.project(self.a.vectors())?.small)
    }

    /// Goes on by Lanczos's recurrence, as far as it takes to find growth that is not covered.
    fn hermitian(&mut self, is_bounded: bool) -> Result<Outline> {
        let basis = &mut self.basis;
        // A gain of e^7.6 finds a mode of which a random vector has 1e-3, or 1/√n for n = 1e6.
        let needed = |rate: f64| (0.5 * 7.6 * (basis.small.scale / rate).sqrt()) as usize;
        let wanted = match is_bounded || needed(OVERFLOWING) > MOST_PRODUCTS {
            true => 2 * PRODUCTS,
            false => needed(COVERED).clamp(2 * PRODUCTS, MOST_PRODUCTS),
        };
        while basis.recurrence == Recurrence::Lanczos && basis.dimension() < wanted.min(self.most) {
            basis.fold(basis.dimension());
            if !basis.can_extend() {
                break;
            }
            basis.extend(&mut self.a)?;
        }
        self.is_cut_short |= basis.dimension() == self.most;
        let SmallProblem { h, scale, .. } = &basis.small;
        let points = vec![abscissa(h, *scale, f64::NEG_INFINITY)?.into()];
        Ok(Outline { points, shape: Shape::Hermitian, scale: *scale })
    }

    /// Takes the Ritz values of the first block, and in a small memory those of a few more.
    fn general(&mut self, mut small: SmallProblem<T>, time: T) -> Result<Outline> {
        // B's own Ritz values show the modes up to about 1/γ.
        let is_fast = |mode: &Complex64| mode.modulus() > COVERED / 3.0;
        let (mut points, mut steps) = (self.a.local_modes(time)?.to_vec(), 0);
        points.retain(is_fast);
        loop {
            let (own, scale) = (eigenvalues(&small.h), small.scale);
            let is_wavy = own.is_none() || has_waves(&small)?;
            points.extend(own.into_iter().flatten());
            // Errors decay only as fast as the numerical range shows, however far the spectrum is.
            points.push(abscissa(&small.h, scale, f64::NEG_INFINITY)?.min(0.0).into());
            let rightmost = points.iter().map(|point| point.re).fold(0.0, f64::max);
            let limit = rightmost + HARMLESS.max(TRANSIENT * scale);
            let grows =
                !self.is_tame && (rightmost > COVERED || abscissa(&small.h, scale, limit)? > limit);
            steps += small.h.order();
            let is_done = 3 * steps >= 2 * PRODUCTS || self.basis.history.is_invariant;
            self.is_cut_short |= !is_done && steps == self.most;
            if is_wavy || grows || is_done || steps == self.most {
                let shape = if is_wavy || grows { Shape::Steep } else { Shape::General };
                return Ok(Outline { points, shape, scale });
            }
            normalise(self.a.vectors(), self.basis.latest(), 1.0, 1.0)?;
            self.basis.tries_lanczos = false;
            small = self.block(steps, PRODUCTS)?;
        }
    }
}

/// Whether a dissipative H has a numerical range that runs up the imaginary axis. Ritz values may
/// miss that, the more so with a diagonal in place of M.
fn has_waves<T: Scalar>(SmallProblem { h, scale, .. }: &SmallProblem<T>) -> Result<bool> {
    let passes = |turn: Complex64, limit: f64| -> Result<bool> {
        let mut turned = Hessenberg::default();
        for j in 0..h.order() {
            let column: Vec<_> = (0..j + 2).map(|i| turn * h.get(i, j).complex()).collect();
            turned.push(&column[..j + 1], column[j + 1])?;
        }
        Ok(abscissa(&turned, *scale, limit)? > limit)
    };
    Ok(!passes(Complex64::ONE, HARMLESS)?
        && (passes(TURN, COVERED)? || passes(TURN.conj(), COVERED)?))
}
