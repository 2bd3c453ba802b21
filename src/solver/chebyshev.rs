//! Waves in a stored matrix: exp(sÂ) y as a Chebyshev series, when Â is skew-Hermitian.
//!
//! Gershgorin's discs put the spectrum in i [centre − radius, centre + radius], and there
//! exp(i z cos θ) = J₀(z) + 2 Σ iᵏ Jₖ(z) cos kθ. The series ends soon after k = z, never restarts,
//! and its tail bounds the error. It cannot adapt to the part of the spectrum that y really has,
//! so it is used only after a cycle has shown that Lanczos is slower.

use super::Method;
use super::account::ROUNDOFF;
use super::march::March;
use crate::error::Result;
use crate::kernels::Id;
use crate::krylov::STATE;
use crate::scalar::Scalar;

/// The longest z of one series. Its tail is then 2% of its length, and the monitor is not kept
/// waiting.
const MAX_PHASE: f64 = 4000.0;
/// The vectors that are added to the sum at once: few enough to be still in the cache.
const BLOCK: usize = 6;

impl<T: Scalar> March<'_, '_, T> {
    /// The centre and the radius, if A is stored and Â is skew-Hermitian.
    fn frequencies(&self) -> Option<(f64, f64)> {
        let (range, time) = (self.run.space.matrix()?.numerical_range(), self.run.time);
        let ([low, high], factor) = match (range.re == [0.0; 2], range.im == [0.0; 2]) {
            (true, _) if time.im() == 0.0 => (range.im, time.re()),
            (_, true) if time.re() == 0.0 => (range.re, time.im()),
            _ => return None,
        };
        // The discs hold up to rounding, and the polynomials grow quickly outside.
        let radius = 0.5 * (high - low) + 1e-12 * high.abs().max(low.abs());
        let centre = if T::IS_COMPLEX { 0.5 * (low + high) } else { 0.0 };
        Some((factor * centre, factor.abs() * (radius + (0.5 * (low + high) - centre).abs())))
    }

    /// Takes y towards the next output by a series, if that applies and saves products.
    pub(super) fn expand(&mut self) -> Result<bool> {
        let (basis, norm) = (&self.run.basis, self.account.norm);
        let applies = self.run.settings.method == Method::Auto && self.term.forcing.is_none();
        let Some((centre, radius)) = self.frequencies().filter(|_| applies && basis.slots() >= 4)
        else {
            return Ok(false);
        };
        let due = self.due(self.pending);
        let end = self.account.time + due / libm::ceil(radius * due / MAX_PHASE);
        let span = if radius * due > MAX_PHASE { end - self.account.time } else { due };
        if !(span > self.stride && radius * span > 1.0) {
            return Ok(false);
        }
        let noise = ROUNDOFF * (radius + centre.abs()) * span;
        let allowed = 0.5 * self.budget.at(norm) / norm * span;
        let (factors, tail) = bessel_series(radius * span, allowed.max(self.budget.hush * noise));
        let products = factors.len() as u64 - 1;
        let by_lanczos = (basis.slots() - 1) as f64 * span / self.stride;
        if products as f64 >= by_lanczos || !self.run.has_products_left(products) {
            return Ok(false);
        }

        let sum = self.sum_series(&factors, centre, radius, span)?;
        let mut account = self.account;
        (account.time, account.local_truncation) = (account.time + span, tail * norm);
        if tail <= allowed {
            account.truncation.add(tail * norm)
        } else {
            account.round(tail * norm)
        }
        account.round((noise + 8.0 * ROUNDOFF) * norm);
        self.run.basis.frame.unit = norm;
        while !self.is_done() && self.due(self.pending) <= span {
            self.run
                .space
                .vectors
                .assign(self.run.outputs[self.pending].id, &[(sum, T::from(norm))]);
            self.deliver(&account);
        }
        self.restart((!self.is_done()).then_some(sum), account, 0.0).map(|()| true)
    }

    /// Σ factors[k] · pₖ, times the phase of the centre. With B = (Â − i centre)/radius, the vectors
    /// pₖ = iᵏ Tₖ(B/i) y₀ obey pₖ₊₁ = 2 B pₖ + pₖ₋₁, which is real if Â is.
    fn sum_series(&mut self, factors: &[f64], centre: f64, radius: f64, span: f64) -> Result<Id> {
        let (space, time) = (&mut self.run.space, self.run.time);
        let ring = (self.run.basis.slots() - 1).min(BLOCK);
        let p: Vec<Id> = (STATE..STATE + ring).map(|slot| space.vectors.slot(slot)).collect();
        let sum = space.vectors.slot(STATE + ring);
        let (sin, cos) = libm::sincos(centre * span);
        let (phase, shift) = (T::from_parts(cos, sin), T::from_parts(0.0, -centre / radius));
        let mut terms = Vec::new();
        for (k, &factor) in factors.iter().enumerate() {
            if k > 0 {
                let (twice, [x, q]) = (k.min(2) as f64, [k, k - 1].map(|k| p[k % ring]));
                let before = (k > 1).then(|| (p[(k - 2) % ring], T::ONE));
                let others: Vec<_> = [(q, shift.times(twice))].into_iter().chain(before).collect();
                space.recur(q, x, time.times(twice / radius), &others);
            }
            terms.push((p[k % ring], phase.times(factor)));
            if (k + 1) % ring == 0 || k + 1 == factors.len() {
                space.vectors.assign(sum, &terms);
                terms = vec![(sum, T::ONE)];
            }
        }
        Ok(sum)
    }
}

/// J₀(z), 2 J₁(z), 2 J₂(z), … until the moduli of the rest sum to at most `allowed`, and that sum.
/// Miller's backward recurrence, for z ≥ 1.
fn bessel_series(z: f64, allowed: f64) -> (Vec<f64>, f64) {
    // There Jₖ(z) is below 1e-30.
    let top = (z + 18.0 * libm::cbrt(z)) as usize + 20;
    let mut j = vec![0.0; top + 2];
    j[top] = 1.0;
    (1..=top).rev().for_each(|k| j[k - 1] = 2.0 * k as f64 / z * j[k] - j[k + 1]);
    j[1..].iter_mut().for_each(|a| *a *= 2.0);
    let unit: f64 = j.iter().step_by(2).sum();
    j.iter_mut().for_each(|a| *a /= unit);
    let mut tail = 0.0;
    while let Some(last) = j.pop_if(|last| tail + last.abs() <= allowed.min(0.1)) {
        tail += last.abs();
    }
    (j, tail)
}
