//! The series of Bessel functions, summed as a contour integral.
//!
//! Σⱼ e⁻ˣ Iⱼ(x) zʲ = exp(x (z + 1/z)/2 − x) over all integers j, and Σᵢ (i + 2)(i + 1) qⁱ is
//! 2/(1 − q)³. So the series is the mean, over any circle |z| > ρ, of
//!
//! ```text
//! F(z) = 8 exp(x (z + 1/z)/2 − x) (ρ/z)ᵏ / (1 − ρ/z)³.
//! ```
//!
//! On the circle through its saddle point, F is a single bump round the real axis. Nothing cancels,
//! the height can be held as a logarithm, and the midpoint rule converges geometrically. The cost
//! does not grow with k or x, as that of a sum term by term would.

use super::search::last_float;
use num_complex::Complex64;
use std::f64::consts::PI;

/// The circle |z| = ρ eᵈ.
struct Circle {
    /// x (|z| + 1/|z|)/2, x (|z| − 1/|z|)/2, and the first of these less x.
    even: f64,
    odd: f64,
    exponent: f64,
    /// ρ/|z|, and 1 less that.
    q: f64,
    gap: f64,
}

impl Circle {
    fn new(x: f64, rho: f64, d: f64) -> Self {
        let outer = x * rho / 2.0 * libm::exp(d);
        // 1 − 1/|z|, in a form that keeps its digits near |z| = 1.
        let excess = -libm::expm1(-d - libm::log(rho));
        Self {
            even: outer * (1.0 + (1.0 - excess) * (1.0 - excess)),
            odd: outer * excess * (2.0 - excess),
            exponent: outer * excess * excess,
            q: libm::exp(-d),
            gap: -libm::expm1(-d),
        }
    }

    /// The real part of F(|z| e^(iθ))/F(|z|), or `None` from where it is negligible.
    fn bump(&self, k: f64, angle: f64) -> Option<f64> {
        let (sine, half_sine) = (libm::sin(angle), libm::sin(angle / 2.0));
        let versine = 2.0 * half_sine * half_sine;
        let decay = self.even * versine;
        // e⁻⁴⁵ is 1e-4 ε.
        (decay < 45.0).then(|| {
            let phase = self.odd * sine - k * angle;
            let pole = 1.0 + Complex64::new(versine, sine) * (self.q / self.gap);
            let turn = Complex64::new(libm::cos(phase), libm::sin(phase));
            libm::exp(-decay) * (turn / (pole * pole * pole)).re
        })
    }
}

/// 4 e⁻ˣ Σ_{j ≥ k} (j − k + 2)(j − k + 1) ρʲ Iⱼ(x), for k ≥ 2, x ≥ 0 and ρ ≥ 1. It is 0 or infinity
/// only if the sum is out of range.
pub(super) fn bessel_series(k: f64, x: f64, rho: f64) -> f64 {
    // eᵈ is finite up to here. If the saddle lies further out, the sum underflows.
    const FURTHEST: f64 = 700.0;
    // The logarithm of a number that is well out of range, as is its reciprocal.
    const OUT_OF_RANGE: f64 = 760.0;

    // log F is convex in d on the real axis, and the saddle is its minimum.
    let d = last_float(FURTHEST, |d| {
        let circle = Circle::new(x, rho, d);
        circle.odd < k + 3.0 * circle.q / circle.gap
    });
    let circle = Circle::new(x, rho, d);
    let log_height = libm::log(8.0) + circle.exponent - k * d - 3.0 * libm::log(circle.gap);
    // The bump's width is 1/σ, where σ² is the second derivative of log F.
    let sigma = libm::hypot(circle.even.sqrt(), (3.0 * circle.q).sqrt() / circle.gap);
    if log_height < -OUT_OF_RANGE {
        return 0.0;
    }
    if !sigma.is_finite() || log_height - libm::log(sigma) > OUT_OF_RANGE {
        return f64::INFINITY;
    }
    // The rule's error is F's Fourier coefficient of order 2 · points. The slowest decay is the
    // pole's, j² exp(−√3 j/σ), which is below 1e-20 at j = 32σ. The 8 more cover a small σ.
    let points = libm::ceil(16.0 * sigma + 8.0);
    let sum: f64 = (0u32..)
        .map(|j| f64::from(j) + 0.5)
        .take_while(|&j| j < points)
        .map_while(|j| circle.bump(k, PI * j / points))
        .sum();
    libm::exp(log_height + libm::log(sum / points))
}
