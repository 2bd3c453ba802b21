//! exp(tλ) = Σ weight · exp(t node)/(node − λ) to rounding, for all λ of a region and a range of t.
//!
//! It is Cauchy's integral, on a polygon around the region, by Gauss's rule on each panel.

use super::Region;
use super::legendre::{TABLES, TERMS};
use crate::scalar::Number;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// exp(−this) is below rounding.
const NEGLIGIBLE: f64 = 38.0;
/// The slope at which the polygon draws away from the region, so that its panels can grow.
const OPENING: f64 = 0.9;
/// Gauss's rule is exact to rounding on a panel this many times as long as the way to a pole,
const PAST_A_POLE: f64 = 1.3;
/// and for exp(z) on one of the first length, or of the second share of its depth.
const FOR_A_WAVE: [f64; 2] = [14.0, 1.2];
/// A region that takes more has waves too fast for shift-and-invert to follow.
const MOST_NODES: usize = 3000;

pub(super) struct Contour {
    /// Each with its weight, and followed by its mirror image.
    pub nodes: Vec<(Complex64, Complex64)>,
    /// The depth in the region at which it ends.
    pub end: f64,
}

impl Contour {
    /// For the times from `first` to 1, keeping this `gap` from the region. `None` if it would take
    /// too many nodes.
    pub(super) fn around(region: &Region, first: f64, gap: f64) -> Option<Self> {
        let (right, end) = (region.edge + gap, NEGLIGIBLE / first + gap);
        let mut contour = Self { nodes: Vec::new(), end };
        let (mut from, mut depth) = (Complex64::from(right), 0.0);
        while right - from.re < end {
            let height = region.height(1.5 * depth) + gap + OPENING * depth;
            let corner = Complex64::new(right - depth, height);
            let direction = (corner - from).over((corner - from).modulus());
            while from != corner {
                let left = (corner - from).modulus();
                let longest = (PAST_A_POLE * region.distance(from))
                    .min(FOR_A_WAVE[0].max(FOR_A_WAVE[1] * (right - from.re)));
                let ahead = region.distance(from + direction * longest.min(left));
                let panels = (left / longest.min(PAST_A_POLE * ahead)).ceil();
                let to = if panels > 1.0 { from + direction * (left / panels) } else { corner };
                if !panels.is_finite() || contour.nodes.len() + 2 * TERMS > MOST_NODES {
                    return None;
                }
                contour.add(from, to);
                from = to;
            }
            depth = (1.9 * depth + 0.9 * gap).min(1.001 * end);
        }
        Some(contour)
    }

    fn add(&mut self, from: Complex64, to: Complex64) {
        for (place, weight) in TABLES.gauss {
            let node = from + (to - from) * place;
            let weight = (to - from) * Complex64::new(0.0, -weight / TAU);
            self.nodes.extend([(node, weight), (node.conj(), weight.conj())]);
        }
    }
}

/// About the error of the rule for the sum of these `terms`, one for each node, with its weight.
///
/// Gauss's rule errs by the integrand's Legendre coefficient of twice its degree. That is
/// extrapolated on each panel, from the decay of the last coefficients that the nodes give.
pub(super) fn error_of_sum(terms: &[Complex64]) -> f64 {
    const STRIDE: usize = TERMS / 4;
    let on_panel = |panel: &[Complex64]| {
        let coefficient = |j: usize| {
            let factors = TABLES.quadrature[j].iter().zip(TABLES.gauss).map(|(a, node)| a / node.1);
            panel.iter().step_by(2).zip(factors).map(|(term, a)| term * a).sum::<Complex64>()
        };
        // One of a pair may vanish by symmetry.
        let size = |j: usize| coefficient(j).modulus() + coefficient(j - 1).modulus();
        let (earlier, last) = (size(TERMS - 1 - STRIDE), size(TERMS - 1));
        last * (last / earlier).min(1.0).powi((TERMS / STRIDE) as i32)
    };
    terms.chunks(2 * TERMS).map(|pair| on_panel(pair) + on_panel(&pair[1..])).sum()
}

/// exp(z), with the same bits on every processor.
pub(super) fn exp(z: Complex64) -> Complex64 {
    let (sine, cosine) = libm::sincos(z.im);
    Complex64::new(cosine, sine) * libm::exp(z.re)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_of_the_rule_is_estimated_for_waves_that_it_does_not_resolve() {
        let contour = Contour::around(&Region::around(&[Complex64::ZERO], 0.0), 1.0, 2.0).unwrap();
        for (t, most) in [(1.0, 1e-13), (5.0, 1e-6), (9.0, 1e3)] {
            // Each has the integral 0.
            let term = |&(z, weight): &(Complex64, Complex64)| weight * exp(z * t);
            let terms: Vec<_> = contour.nodes.iter().map(term).collect();
            let rounding = 1e-14 * terms.iter().map(|it| it.modulus()).sum::<f64>();
            let (error, estimate) =
                (terms.iter().sum::<Complex64>().modulus(), error_of_sum(&terms));
            assert!(
                error <= estimate + rounding && estimate <= most,
                "{t}: {error:e}, {estimate:e}"
            );
        }
    }

    #[test]
    fn the_sum_is_the_exponential_all_over_the_region() {
        let corners = [(0.0, 0.0), (-1e6, 0.0), (-1e6, 1e6), (-1e4, 3e4), (-1.0, 40.0), (9.0, 2.0)];
        for ((re, im), first) in corners.into_iter().flat_map(|it| [(it, 1.0), (it, 0.01)]) {
            let region = Region::around(&[Complex64::new(re, im)], 0.0);
            let contour = Contour::around(&region, first, 2.0).unwrap();
            for (point, t) in
                region.boundary(1e3, 1e7).into_iter().flat_map(|p| [(p, 1.0), (p, first)])
            {
                let term =
                    |&(z, weight): &(Complex64, Complex64)| weight * exp(z * t) / (z - point);
                let error = contour.nodes.iter().map(term).sum::<Complex64>() - exp(point * t);
                let size = libm::exp(region.edge * t);
                assert!(error.modulus() < 3e-14 * size, "{re} {im} {t} {point} {error}");
            }
        }
        assert!(Contour::around(&Region::around(&[Complex64::I * 1e3], 0.0), 1.0, 2.0).is_none());
    }
}
