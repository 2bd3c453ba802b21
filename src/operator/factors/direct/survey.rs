//! What the entries of time · A suggest of its modes. These are estimates, and only choose a method.

use super::Stored;
use super::graph::Graph;
use super::memory::collected;
use super::pencil::Pencil;
use crate::error::Result;
use crate::scalar::Scalar;

/// A survey serves for times up to this factor from its own.
const REACH: f64 = 4.0;

#[derive(Clone, Copy)]
pub(super) struct Survey<T> {
    time: T,
    /// The largest rate, by the discs after scaling with the diagonal of M.
    pub stiffness: f64,
    /// The largest real part on the diagonal. If A is Hermitian, some mode grows as fast.
    pub growth: f64,
    /// The mean over the rows of √(the time in which diffusion crosses one cell).
    pub slowness: f64,
    /// The angle through which a mode may turn before it is damped.
    ///
    /// Between two unknowns, a skew part s and a Hermitian part h turn the wave number k by s k and
    /// damp it by h k². So the modes that last turn by s/√(1 + h): for convection that is the
    /// distance travelled over the distance diffused, and for a wave the number of cells crossed.
    pub phase: f64,
}

impl<T: Scalar> Survey<T> {
    pub(super) fn new(
        stored: Stored<T>,
        graph: &Graph,
        pencil: &Pencil<T>,
        time: T,
    ) -> Result<Self> {
        let (n, a) = (graph.order(), &pencil.a);
        // The entries count as left_i a_ij right_j, which is A in the coordinates of the norm.
        let scales = (0..n).map(|i| match (&pencil.mass, stored.weights) {
            (Some(mass), _) => [1.0 / mass[graph.diagonal(i)].re().sqrt(); 2],
            (None, Some(weights)) => [weights[i].sqrt(), 1.0 / weights[i].sqrt()],
            (None, None) => [1.0; 2],
        });
        let scales = collected(n, scales)?;
        // An unknown that never changes is only a source to its neighbours.
        let moves = collected(n, (0..n).map(|i| graph.places(i).any(|k| a[k] != T::ZERO)))?;
        let mut survey = Self { time, stiffness: 0.0, growth: f64::MIN, slowness: 0.0, phase: 0.0 };
        for i in (0..n).filter(|&i| moves[i]) {
            let (mut coupling, mut own, mut phase) = (0.0, T::ZERO, 0.0);
            for (j, k) in graph.row(i).filter(|&(j, _)| moves[j]) {
                let entry = (time * a[k]).times(scales[i][0] * scales[j][1]);
                if j == i {
                    own = entry;
                    continue;
                }
                let mirror = (time * a[graph.mirror(k)]).times(scales[j][0] * scales[i][1]);
                let parts = [entry + mirror.conjugate(), entry - mirror.conjugate()];
                let [hermitian, skew] = parts.map(|part| 0.5 * part.modulus());
                coupling += hermitian;
                phase += skew / (1.0 + hermitian).sqrt();
            }
            survey.stiffness = survey.stiffness.max(own.modulus() + coupling);
            survey.growth = survey.growth.max(own.re());
            survey.slowness += 1.0 / (1.0 + coupling).sqrt() / n as f64;
            survey.phase = survey.phase.max(phase + own.im().abs());
        }
        Ok(survey)
    }

    /// The same for another time, if that is near enough. It errs against factoring.
    pub(super) fn at(self, time: T) -> Option<Self> {
        let ratio = time / self.time;
        let (is_aligned, ratio) = (ratio.im().abs() <= 4.0 * f64::EPSILON, ratio.re());
        (is_aligned && (1.0 / REACH..=REACH).contains(&ratio)).then(|| Self {
            time,
            stiffness: self.stiffness * ratio,
            growth: self.growth * ratio,
            slowness: self.slowness / ratio.max(1.0).sqrt(),
            phase: self.phase * ratio.max(ratio.sqrt()),
        })
    }
}
