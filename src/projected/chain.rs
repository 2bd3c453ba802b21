//! The small problem for a long tridiagonal H, in O(k), by Cauchy's integral on a hyperbola.
//!
//! The trapezoid rule on the hyperbola is exact to rounding if the spectrum lies in a sector around
//! the negative real axis, and [`Chain::new`] proves that it does.

use super::abscissa::is_left_of;
use super::resolvent::{Block, Resolvent, accumulate, mirrored};
use super::sweep::Sweep;
use super::{Frame, Hessenberg, Phi, Piece};
use crate::scalar::Scalar;
use num_complex::Complex64;

/// The tangent of the sector's half-angle, 25°.
const SECTOR: f64 = 0.466;
/// z(θ) = SIZE (1 + sin(iθ − ANGLE)). The angle halves the room between the sector and the
/// imaginary axis, which gives the rule an error of exp(−2π ANGLE/SPACING + SIZE) = 4e-16.
const ANGLE: f64 = 0.567;
const SIZE: f64 = 4.0;
const SPACING: f64 = 0.09;
/// Nodes where the integrand has fallen by e to this power are left out.
const CUTOFF: f64 = 36.0;
/// One hyperbola serves this many halvings of the time.
const OCTAVES: i32 = 4;
/// Samples in each. Within the sector, c turns by less than a radian between them while it matters.
const SAMPLES: i32 = 16;

/// H over the time `span`.
pub(crate) struct Chain<'a, T> {
    h: &'a Hessenberg<T>,
    span: f64,
    /// The vertex of the sector, as a rate.
    vertex: f64,
}

/// Nodes above the real axis and their weights, for exp(sx) with s from `shortest` to 1.
fn hyperbola(vertex: f64, shortest: f64) -> (Vec<Complex64>, Vec<Complex64>) {
    let (sin, cos) = libm::sincos(ANGLE);
    let nodes = (0..).map(|i| {
        let theta = SPACING * (f64::from(i) + 0.5);
        let (sinh, cosh) = (libm::sinh(theta), libm::cosh(theta));
        let z = Complex64::new(1.0 - sin * cosh, cos * sinh) * SIZE;
        (z, Complex64::new(cos * cosh, sin * sinh) * (SIZE * SPACING / std::f64::consts::TAU))
    });
    nodes.take_while(|(z, _)| z.re * shortest > -CUTOFF).map(|(z, w)| (z + vertex, w)).unzip()
}

fn exp(z: Complex64) -> Complex64 {
    let (sin, cos) = libm::sincos(z.im);
    Complex64::new(cos, sin) * libm::exp(z.re)
}

impl<'a, T: Scalar> Chain<'a, T> {
    /// `None` unless the numerical range of H, balanced, lies in a sector whose vertex is a little
    /// to the right of `abscissa`.
    pub(crate) fn new(h: &'a Hessenberg<T>, span: f64, abscissa: f64) -> Option<Self> {
        let columns: Vec<_> = (0..h.order()).map(|j| h.balanced(j)).collect();
        // Moving the vertex by x/span costs a factor of eˣ in accuracy.
        let mut vertices = [0.5, 3.0, 8.0].into_iter().map(|margin| abscissa + margin / span);
        let vertex = vertices.find(|&vertex| {
            [1.0 / SECTOR, -1.0 / SECTOR].into_iter().all(|tilt| {
                let tilted =
                    columns.iter().map(|(a, b)| (a.re() + tilt * a.im(), b.re + tilt * b.im));
                is_left_of(vertex, tilted)
            })
        })?;
        Some(Self { h, span, vertex })
    }

    /// The vertex for φⱼ, whose integrand has a pole of order j at 0 and a saddle near j.
    fn vertex_for(&self, j: usize, span: f64) -> f64 {
        let vertex = self.vertex * span;
        if j == 0 { vertex } else { vertex.max(0.7 * j as f64 - 0.5) }
    }

    /// sʲ φⱼ(s · span · H) e₁, for each s of `times`, which rise to at most 1.
    pub(crate) fn solutions(&self, j: usize, times: &[f64]) -> Vec<Vec<T>> {
        let vertex = self.vertex_for(j, self.span);
        let (nodes, weights) = hyperbola(vertex, times[0]);
        let nodes: Vec<_> = mirrored::<T>(&nodes).zip(mirrored::<T>(&weights)).collect();
        let mut sums = vec![vec![T::ZERO; self.h.order()]; times.len()];
        // A few nodes at a time, since the factors of a long H take much memory.
        for nodes in nodes.chunks(8) {
            let mut resolvent = Resolvent::new(self.span, vertex, nodes.iter().map(|node| node.0));
            let block = Block::new(&mut resolvent, self.h);
            for (point, &(z, weight)) in nodes.iter().enumerate() {
                let x = block.solve(point, false);
                for (sum, &s) in sums.iter_mut().zip(times) {
                    accumulate(sum, weight * exp(z * s) / z.powu(j as u32), &x[1..]);
                }
            }
        }
        sums
    }

    /// The rule of [`Self::solutions`] for functions of one index: the solves at its nodes, and
    /// each function's weights for them.
    pub(super) fn rule(&self, functions: &[Phi]) -> (Sweep<'a, T>, Vec<Vec<Complex64>>) {
        let j = functions[0].index;
        let vertex = self.vertex_for(j, self.span);
        let shortest = functions.iter().map(|phi| phi.time).fold(1.0, f64::min);
        let (nodes, weights) = hyperbola(vertex, shortest);
        let weights_for = |phi: &Phi| {
            let weight =
                |(&z, &w): (&Complex64, &Complex64)| match (z.re - vertex) * phi.time > -CUTOFF {
                    true => w * exp(z * phi.time) / z.powu(j as u32),
                    false => Complex64::ZERO,
                };
            nodes.iter().zip(&weights).map(weight).collect()
        };
        let resolvent = Resolvent::new(self.span, vertex, mirrored::<T>(&nodes));
        (Sweep::new(resolvent, self.h), functions.iter().map(weights_for).collect())
    }

    /// The integrals of |h cₖ| up to span/16, and from there over each octave up to the span.
    ///
    /// Each is the variation of the antiderivative over the samples. That is exact for a Hermitian
    /// H, where cₖ keeps its sign. Otherwise the early times get hyperbolas of their own, as long
    /// as they matter.
    pub(crate) fn residuals(&self, frame: &Frame<T>) -> [f64; OCTAVES as usize + 1] {
        let samples = if self.keeps_sign() { 1 } else { SAMPLES };
        let mut integrals = self.variations(frame, self.span, samples);
        let (mut span, mut earliest) = (self.span, std::mem::take(&mut integrals[0]));
        let limit = 0.01 * integrals.iter().sum::<f64>();
        while samples > 1 && earliest > limit + 0.01 * integrals[0] && span > 1e-12 * self.span {
            span = libm::scalbn(span, -OCTAVES);
            let [first, rest @ ..] = self.variations(frame, span, samples);
            integrals[0] += rest.iter().sum::<f64>();
            earliest = first;
        }
        integrals[0] += earliest;
        integrals
    }

    fn keeps_sign(&self) -> bool {
        (0..self.h.order())
            .map(|j| self.h.balanced(j))
            .all(|(diagonal, side)| (diagonal.im().abs() + side.im.abs()) * self.span < 0.01)
    }

    fn variations(&self, frame: &Frame<T>, span: f64, samples: i32) -> [f64; OCTAVES as usize + 1] {
        let j = frame.phi_index(1);
        let vertex = self.vertex_for(j, span);
        let (nodes, weights) = hyperbola(vertex, libm::scalbn(1.0, -OCTAVES));
        let mut resolvent = Resolvent::new(span, vertex, mirrored::<T>(&nodes));
        (0..self.h.order()).for_each(|_| _ = resolvent.advance(self.h));
        let factor = self.h.below() * libm::pow(span, j as f64);
        let terms = mirrored::<T>(&nodes).zip(mirrored::<T>(&weights)).zip(&resolvent.latest);
        let terms: Vec<_> =
            terms.map(|((z, w), f)| (z, w * f.forward * f.inverse / z.powu(j as u32))).collect();
        let (mut integrals, mut before) = ([0.0; OCTAVES as usize + 1], T::ZERO);
        for i in 0..=OCTAVES * samples {
            let s = libm::exp2(f64::from(i) / f64::from(samples) - f64::from(OCTAVES));
            let mut value = [T::ZERO];
            let felt = terms.iter().filter(|(z, _)| (z.re - vertex) * s > -CUTOFF);
            felt.for_each(|&(z, term)| accumulate(&mut value, term, &[exp(z * s)]));
            integrals[((i + samples - 1) / samples) as usize] +=
                factor * (value[0] - before).modulus();
            before = value[0];
        }
        integrals
    }

    /// The curve whose residuals [`Self::residuals`] gave.
    pub(crate) fn curve(&self, frame: &Frame<T>, residuals: &[f64]) -> Vec<Piece> {
        let times: Vec<f64> = (-OCTAVES..=0).map(|octave| libm::scalbn(1.0, octave)).collect();
        let j = frame.phi_index(0);
        let weight = libm::pow(self.span, j as f64);
        let pieces = self.solutions(j, &times).into_iter().zip(times).zip(residuals);
        let pieces = pieces.map(|((c, s), &r)| frame.piece(s * self.span, r, &c, weight));
        std::iter::once(frame.origin()).chain(pieces).collect()
    }
}
