//! A cheap forecast of the residual's integral, from its Laplace transform.
//!
//! The transform of h cₖ is 1/p(z), where p is the polynomial that makes q from the first vector.
//! If cₖ keeps its sign, the integral up to T is at most exp(zT)/p(z) for every z > 0, and by the
//! saddle point about 1/√(2π zT) of the least such value. A frequency that all of H shares does not
//! change |cₖ|, and is added to z. Nothing rests on it but when to test.

use super::Hessenberg;
use super::band::{Line, add};
use crate::kernels::{Isa, USUAL_DIM};
use crate::scalar::Scalar;
use std::sync::LazyLock;

/// The values of zT. The best is near the logarithm of the accuracy, or the order if that is less.
const POINTS: Line = [2.5, 4.0, 6.3, 10.0, 16.0, 25.0, 40.0, 63.0];

/// The square of √(2π zT)/exp(zT)
static WEIGHTS: LazyLock<Line> =
    LazyLock::new(|| POINTS.map(|x| std::f64::consts::TAU * x * libm::exp(-2.0 * x)));

/// The real and the imaginary parts of a number for each point.
type Values = [Line; 2];

pub(crate) struct Laplace {
    span: f64,
    is_forced: bool,
    /// The points z, and the polynomial of each vector so far at them.
    points: Values,
    values: Vec<Values>,
    isa: Isa,
}

impl Default for Laplace {
    fn default() -> Self {
        let values = Vec::with_capacity(USUAL_DIM);
        Self { span: 0.0, is_forced: false, points: Values::default(), values, isa: Isa::gentle() }
    }
}

impl Laplace {
    /// Starts anew for the time `span`, and for c' = H c + e₁ if `is_forced`.
    pub(crate) fn reset(&mut self, span: f64, is_forced: bool) {
        (self.span, self.is_forced, self.points[0]) = (span, is_forced, POINTS.map(|x| x / span));
        self.set_frequency(0.0);
    }

    fn set_frequency(&mut self, frequency: f64) {
        self.points[1] = [frequency; _];
        self.values.clear();
        self.values.push([[1.0; _], [0.0; _]]);
    }

    /// The forecast for an H that has gained columns. After it has lost some, it may be off.
    pub(crate) fn forecast<T: Scalar>(&mut self, h: &Hessenberg<T>) -> f64 {
        let k = h.order();
        if T::IS_COMPLEX {
            let sum: f64 = h.columns().map(|column| column[column.len() - 2].im()).sum();
            let mean = sum / (k + usize::from(self.is_forced)) as f64;
            // A frequency that is off by Δ lowers the forecast by exp((ΔT)²/2k).
            if ((mean - self.points[1][0]) * self.span).powi(2) > 0.2 * k as f64 {
                self.set_frequency(mean);
            }
        }
        self.values.truncate(k);
        let weights = &*WEIGHTS;
        let squares = self.isa.run(
            #[inline(always)]
            || {
                for j in self.values.len() - 1..k {
                    self.step(h.column(j));
                }
                let last = self.values[k];
                let [re, im] = if self.is_forced { self.times_points::<T>(&last) } else { last };
                std::array::from_fn::<f64, 8, _>(|i| (re[i] * re[i] + im[i] * im[i]) * weights[i])
            },
        );
        // NaN stands for a value beyond the range.
        let best = squares.into_iter().fold(0.0, |best, own| if own <= best { best } else { own });
        (1.0 / best.sqrt()).max(0.0)
    }

    #[inline(always)]
    fn step<T: Scalar>(&mut self, column: &[T]) {
        let [column @ .., below] = column else { return };
        let mut sum = self.times_points::<T>(&self.values[self.values.len() - 1]);
        for (&entry, values) in column.iter().zip(&self.values[self.values.len() - column.len()..])
        {
            add_multiple(&mut sum, -entry, values);
        }
        let mut next = Values::default();
        add_multiple(&mut next, below.reciprocal(), &sum);
        self.values.push(next);
    }

    #[inline(always)]
    fn times_points<T: Scalar>(&self, values: &Values) -> Values {
        let mut product = values.map(|part| std::array::from_fn(|i| part[i] * self.points[0][i]));
        if T::IS_COMPLEX {
            add(&mut product[0], -self.points[1][0], &values[1]);
            add(&mut product[1], self.points[1][0], &values[0]);
        }
        product
    }
}

#[inline(always)]
fn add_multiple<T: Scalar>(sum: &mut Values, factor: T, [re, im]: &Values) {
    add(&mut sum[0], factor.re(), re);
    if T::IS_COMPLEX {
        add(&mut sum[0], -factor.im(), im);
        add(&mut sum[1], factor.re(), im);
        add(&mut sum[1], factor.im(), re);
    }
}
