//! A cheap forecast of the residual's integral, from its Laplace transform.
//!
//! The transform of h cₖ is 1/p(z), where p is the polynomial that makes q from the first vector.
//! If cₖ keeps its sign, the integral up to T is at most exp(zT)/p(z) for every z > 0, and by the
//! saddle point about 1/√(2π zT) of the least such value. Nothing rests on it but when to test.

use super::Hessenberg;
use crate::scalar::Scalar;
use std::sync::LazyLock;

/// The values of zT. The best is near the logarithm of the accuracy, or the order if that is less.
const POINTS: [f64; 8] = [2.5, 4.0, 6.3, 10.0, 16.0, 25.0, 40.0, 63.0];

/// exp(zT)/√(2π zT)
static SADDLES: LazyLock<[f64; POINTS.len()]> =
    LazyLock::new(|| POINTS.map(|x| libm::exp(x) / (std::f64::consts::TAU * x).sqrt()));

pub(crate) struct Laplace<T> {
    span: f64,
    is_forced: bool,
    /// The polynomial of each vector so far, at the points.
    values: Vec<[T; POINTS.len()]>,
}

impl<T: Scalar> Laplace<T> {
    /// For the time `span`, and for c' = H c + e₁ if `is_forced`.
    pub(crate) fn new(span: f64, is_forced: bool) -> Self {
        Self { span, is_forced, values: Vec::new() }
    }

    /// The forecast for an H that has one column more than before, or has lost some.
    pub(crate) fn forecast(&mut self, h: &Hessenberg<T>) -> f64 {
        let k = h.order();
        self.values.resize(k, [T::ONE; POINTS.len()]);
        let [column @ .., below] = h.column(k - 1) else { return 0.0 };
        let mut next: [T; POINTS.len()] =
            std::array::from_fn(|i| self.values[k - 1][i].times(POINTS[i] / self.span));
        for (&entry, values) in column.iter().rev().zip(self.values.iter().rev()) {
            next.iter_mut().zip(values).for_each(|(next, &value)| *next -= entry * value);
        }
        let inverse = below.reciprocal();
        self.values.push(next.map(|value| value * inverse));
        let input = |i: usize| if self.is_forced { self.span / POINTS[i] } else { 1.0 };
        let bound = |i: usize| (SADDLES[i] * input(i) / self.values[k][i].modulus()).max(0.0);
        (0..POINTS.len()).map(bound).fold(f64::INFINITY, f64::min)
    }
}
