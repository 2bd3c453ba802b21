//! Rational approximations to the functions φⱼ on a half-line, with common poles.
//!
//! The poles are those that are best for exp, at one time or over a range of times, moved right.
//! Each function's weights are fitted to them.

use super::poles::{POLES, RANGE_POLES};
use super::weights::{Fitter, Phi};
use num_complex::Complex64;

/// Poles of rising degree, and how to fit with them.
struct Table {
    poles: &'static [&'static [(f64, f64)]],
    /// Each pair of poles divides the error by at most this.
    gain: f64,
    /// At least four times as many as there are weights.
    points: usize,
    /// Half of the points are within this distance of the edge.
    stretch: f64,
    /// The shortest time that the poles serve.
    shortest: f64,
    /// The best shift of the poles, for each unit of the index.
    shift: f64,
}

const ONE_TIME: Table =
    Table { poles: &POLES, gain: 86.0, points: 64, stretch: 9.0, shortest: 1.0, shift: 0.7 };
/// Its poles were optimised for both indices, on these points.
const RANGE: Table = Table {
    poles: &RANGE_POLES,
    gain: 10.0,
    points: 128,
    stretch: 36.0,
    shortest: 1.0 / Rational::TIME_RATIO,
    shift: 0.0,
};

impl Table {
    /// The sets of poles worth trying. The highest degree that is allowed always is.
    fn candidates(&self, accuracy: f64, max_degree: usize) -> &[&[(f64, f64)]] {
        let allowed = self.poles.partition_point(|poles| 2 * poles.len() <= max_degree);
        let falls_short = |poles: &&[_]| libm::pow(self.gain, -(poles.len() as f64)) > accuracy;
        &self.poles[self.poles.partition_point(falls_short).min(allowed.saturating_sub(1))..allowed]
    }

    /// Chebyshev points, mapped to the half-line.
    fn distances(&self) -> Vec<f64> {
        let angle = |i| std::f64::consts::FRAC_PI_2 * (i as f64 + 0.5) / self.points as f64;
        let tangents = (0..self.points).map(|i| libm::tan(angle(i)));
        tangents.map(|tangent| self.stretch * tangent * tangent).collect()
    }
}

/// Each function ≈ Σ weight/(pole − x) + its conjugate, for x up to `edge`.
pub(crate) struct Rational {
    pub edge: f64,
    pub(super) poles: Vec<Complex64>,
    /// Each function, and its weights.
    pub(super) functions: Vec<(Phi, Vec<Complex64>)>,
}

impl Rational {
    /// The times of one fit may differ by this factor. A pair of poles then gains one digit, where
    /// for a single time it gains two.
    pub(crate) const TIME_RATIO: f64 = 8.0;

    /// The fit of the lowest degree whose error is within `accuracy`, or else of the highest up to
    /// `max_degree`, and its error. That is relative to each function's own size.
    ///
    /// Either all times are 1 and the indices are in order, or all times are at least 1/`TIME_RATIO` and
    /// the indices are all 0 or all 1.
    pub(crate) fn fit(
        functions: &[Phi],
        edge: f64,
        accuracy: f64,
        max_degree: usize,
    ) -> Option<(Self, f64)> {
        let by_time = |a: &&Phi, b: &&Phi| a.time.total_cmp(&b.time);
        let extremes = [*functions.iter().min_by(by_time)?, *functions.iter().max_by(by_time)?];
        let is_range = extremes[0].time < 1.0;
        let (first, last) = (functions[0].index, functions[functions.len() - 1].index);
        assert!(!is_range || (first <= 1 && functions.iter().all(|f| f.index == first)));
        let table = if is_range { &RANGE } else { &ONE_TIME };
        let shift = edge + 0.5 * table.shift * (first + last) as f64;
        let (distances, middle) = (table.distances(), table.shortest.sqrt());

        let candidates = table.candidates(accuracy, max_degree);
        candidates.iter().enumerate().find_map(|(place, poles)| {
            let poles: Vec<_> =
                poles.iter().map(|&(re, im)| Complex64::new(re + shift, im)).collect();
            let fails = |error: f64| error > accuracy && place + 1 < candidates.len();
            let (mut fitted, mut error) = (Vec::with_capacity(functions.len()), 0.0f64);
            for group in functions.chunk_by(|a, b| a.index == b.index) {
                let fitter =
                    Fitter::new(&poles, edge, &distances, Phi { time: middle, ..group[0] });
                if is_range && extremes.iter().any(|&phi| fails(fitter.fit(phi).1)) {
                    return None;
                }
                for &phi in group {
                    let (weights, misfit) = fitter.fit(phi);
                    if fails(misfit) {
                        return None;
                    }
                    fitted.push((phi, weights));
                    error = error.max(misfit);
                }
            }
            Some((Self { edge, poles, functions: fitted }, error))
        })
    }

    /// The number of real vectors, or of complex ones, that stand for the poles.
    pub(crate) fn degree(&self) -> usize {
        2 * self.poles.len()
    }
}
