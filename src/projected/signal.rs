//! The residual's factor ψ(s) as a polynomial on each of some panels, from restart to restart.
//!
//! A restart passes ψ through the [`Response`] of its block. A panel is halved wherever the new ψ
//! is not resolved, until what the projection drops is below the rounding errors of the products.

use super::frame::NEGLIGIBLE;
use super::legendre::{self, Polynomial, TABLES, TERMS};
use super::{Frame, Piece, Response, SmallProblem};
use crate::scalar::{ROUNDOFF, Scalar, norm};

/// No panel is longer than the span over 2 to this power, so that the curve has a shape.
const LEAST_DEPTH: usize = 3;
/// Some 10 MB, and ten times what the longest waves in one cycle need.
const MAX_PANELS: usize = 30_000;
/// Rounding errors of a polynomial's value at an end of its panel, relative to its norm.
const EVALUATION_NOISE: f64 = 200.0 * f64::EPSILON;
/// A restart may also drop this share of the noise of all before it.
const EARLIER_NOISE: f64 = 0.05;

#[derive(Clone, Copy)]
struct Panel<T> {
    depth: usize,
    psi: Polynomial<T>,
    /// The noise-weighted norms of all the blocks' c at the panel's end, added in squares.
    size: f64,
}

pub(crate) struct Signal<T> {
    span: f64,
    /// The factor of e in c(0), which only the first block has.
    start: f64,
    panels: Vec<Panel<T>>,
}

impl<T: Scalar> Signal<T> {
    /// What drives the first block of a cycle, on panels that halve `depth` times towards 0.
    pub(crate) fn first(frame: &Frame<T>, span: f64, depth: usize) -> Self {
        let (start, level) =
            if frame.base.is_some() { (0.0, frame.beta) } else { (frame.beta, 0.0) };
        let (mut psi, depth) = ([T::ZERO; TERMS], depth.max(LEAST_DEPTH));
        psi[0] = T::from(level);
        let graded = std::iter::once(depth).chain((LEAST_DEPTH + 1..=depth).rev());
        let depths = graded.chain([LEAST_DEPTH; (1 << LEAST_DEPTH) - 1]);
        let panels = depths.map(|depth| Panel { depth, psi, size: 0.0 }).collect();
        Self { span, start, panels }
    }

    /// The coarsest [`Self::grid`].
    pub(crate) fn first_grid(span: f64) -> (f64, usize) {
        (span, LEAST_DEPTH)
    }

    /// The mean over the span of [`Piece::size`].
    pub(crate) fn mean_size(&self) -> f64 {
        self.panels.iter().map(|panel| libm::scalbn(panel.size, -(panel.depth as i32))).sum()
    }

    /// The span, and how often it is halved for the shortest panel.
    pub(crate) fn grid(&self) -> (f64, usize) {
        (self.span, self.panels.iter().map(|panel| panel.depth).max().unwrap_or(0))
    }

    /// The next ψ, and c at each of the rising `times`. `None` if ψ cannot be resolved.
    pub(crate) fn pass(
        &self,
        response: &Response<T>,
        small: &SmallProblem<T>,
        times: &[f64],
    ) -> Option<(Self, Vec<Vec<T>>)> {
        let mut waiting: Vec<_> = self.panels.iter().rev().copied().collect();
        let (mut panels, mut solutions) = (Vec::with_capacity(waiting.len()), Vec::new());
        let (mut state, mut from) = (response.state(&[T::from(self.start)]), 0.0);
        let (at_end, mut size_before, mut own_before) = (legendre::values(1.0), 0.0, self.start);
        while let Some(Panel { depth, psi, size }) = waiting.pop() {
            let next = response.advance(depth, &state, &psi);
            let mut output = response.output(depth, &state, &psi);
            let (height, own) =
                (norm(&output), small.frame.weighted_norm(response.solution(&next)));
            if !(height + own).is_finite() || panels.len() + waiting.len() > MAX_PANELS {
                return None;
            }
            // A wave that is far too short has small coefficients, but shows at the end.
            let mismatch = legendre::evaluate(&output, &at_end) - response.output_at(&next);
            let error = norm(&output[TERMS - 2..]).max(mismatch.modulus() / at_end[TERMS - 1]);
            let noise = ROUNDOFF * small.scale * own.max(own_before).max(EARLIER_NOISE * size);
            if error > noise + EVALUATION_NOISE * height && depth < response.depth() {
                let half = |side: usize, size| {
                    let psi = legendre::apply(&TABLES.halves[side], &psi);
                    Panel { depth: depth + 1, psi, size }
                };
                waiting.extend([half(1, size), half(0, size.max(size_before))]);
                continue;
            }
            let length = libm::scalbn(1.0, -(depth as i32));
            for time in &times[solutions.len()..] {
                let share = (time / self.span - from) / length;
                if share > 1.0 && !waiting.is_empty() {
                    break;
                }
                let inside = response.within(depth, &state, &psi, share);
                solutions.push(response.solution(&inside).to_vec());
            }
            if height < NEGLIGIBLE {
                output = [T::ZERO; TERMS];
            }
            panels.push(Panel { depth, psi: output, size: libm::hypot(size, own) });
            (state, from, size_before, own_before) = (next, from + length, size, own);
        }
        Some((Self { span: self.span, start: 0.0, panels }, solutions))
    }

    /// The residual curve after its origin, without norms.
    pub(crate) fn curve(&self) -> Vec<Piece> {
        let mut share = 0.0;
        let piece = |panel: &Panel<T>| {
            let length = libm::scalbn(1.0, -(panel.depth as i32));
            let values = legendre::apply(&TABLES.quadrature, &panel.psi);
            let residual = self.span * length * values.iter().map(|a| a.modulus()).sum::<f64>();
            share += length;
            Piece { time: share * self.span, residual, size: panel.size, ..Piece::default() }
        };
        self.panels.iter().map(piece).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::projected::Hessenberg;
    use num_complex::Complex64;

    /// Two blocks of order 1: c₁' = a c₁ from 1, and c₂' = b c₂ + 3 c₁ from 0.
    #[test]
    fn two_restarts_give_the_convolution() {
        let exp = |z: Complex64| Complex64::cis(z.im) * z.re.exp();
        let frame = Frame { beta: 1.0, ..Frame::default() };
        for (a, b) in [((-1.0, 700.0), (-2.0, -40.0)), ((-1e7, 0.0), (0.5, 0.0))] {
            let [a, b] = [a, b].map(|(re, im)| Complex64::new(re, im));
            let (mut signal, mut c, times) = (Signal::first(&frame, 0.7, 0), vec![], [0.123, 0.7]);
            for rate in [a, b] {
                let mut h = Hessenberg::default();
                h.push(&[rate], 3.0.into()).unwrap();
                let response = Response::new(&h, &[1.0.into()], signal.grid(), 0).unwrap();
                let (frame, scale) = (frame.clone(), rate.norm());
                let small =
                    SmallProblem { h, frame, scale, noise: 0.0, defect: 0.0, is_oblique: false };
                (signal, c) = signal.pass(&response, &small, &times).unwrap();
            }
            for (c, s) in c.iter().zip(times) {
                let exact = 3.0 * (exp(a * s) - exp(b * s)) / (a - b);
                assert!((c[0] - exact).norm() < 1e-11 * exact.norm(), "{} is not {exact}", c[0]);
            }
        }
    }
}
