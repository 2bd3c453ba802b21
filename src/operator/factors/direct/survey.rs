//! What the entries of time · A suggest of its modes. These are estimates, and only choose a method.

use super::Stored;
use super::graph::Graph;
use super::levels::farthest_from;
use super::memory::{collected, filled};
use super::pencil::Pencil;
use crate::error::Result;
use crate::operator::Matrix;
use crate::operator::matrix::entries;
use crate::scalar::Scalar;

/// A survey serves for times up to this factor from its own.
const REACH: f64 = 4.0;
/// The polynomial method gets rid of a few isolated eigenvalues in few steps, however large they are.
const OUTLIERS: usize = 16;
/// The rows of a sample, and the most entries of each.
const SAMPLE: usize = 32;
/// A row that loses more than this share of what it exchanges holds the solution near zero.
pub(super) const WALL: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Survey<T> {
    time: T,
    /// The largest rate, by the discs after scaling with the diagonal of M. It leaves out the few
    /// stiffest rows, and any excess of the diagonal, such as a penalty on the boundary.
    pub stiffness: f64,
    /// The largest real part on the diagonal. If A is Hermitian, some mode grows as fast.
    pub growth: f64,
    /// The mean rate at which a constant decays, away from the walls.
    pub decay: f64,
    /// How many cells the farthest row is from a wall.
    pub inland: f64,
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
    /// The order is not 0.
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
        let (mut rates, mut is_wall) = (filled(0.0, n)?, filled(false, n)?);
        let (mut growth, mut phase, mut slowness, mut decay) = (f64::MIN, 0.0f64, 0.0, 0.0);
        for i in (0..n).filter(|&i| moves[i]) {
            let (mut coupling, mut turn, mut own, mut sum) = (0.0, 0.0, T::ZERO, T::ZERO);
            for (j, k) in graph.row(i).filter(|&(j, _)| moves[j]) {
                sum += a[k];
                let entry = (time * a[k]).times(scales[i][0] * scales[j][1]);
                if j == i {
                    own = entry;
                    continue;
                }
                let mirror = (time * a[graph.mirror(k)]).times(scales[j][0] * scales[i][1]);
                let [hermitian, angle] = exchange(entry, mirror);
                coupling += hermitian;
                turn += angle;
            }
            let leak = -(time * sum).re() * scales[i][0] * scales[i][1];
            is_wall[i] = leak > WALL * coupling;
            decay += if is_wall[i] { 0.0 } else { leak / n as f64 };
            rates[i] = coupling + own.modulus().min(2.0 * coupling);
            growth = growth.max(own.re());
            slowness += 1.0 / (1.0 + coupling).sqrt() / n as f64;
            phase = phase.max(turn + own.im().abs());
        }
        let rank = OUTLIERS.min(n / 4);
        let stiffness = *rates.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
        let inland = farthest_from(graph, is_wall)?;
        Ok(Self { time, stiffness, growth, decay, slowness, inland, phase })
    }

    /// The same for another time, if that is near enough. It errs against factoring.
    pub(super) fn at(self, time: T) -> Option<Self> {
        let ratio = time / self.time;
        let (is_aligned, ratio) = (ratio.im().abs() <= 4.0 * f64::EPSILON, ratio.re());
        (is_aligned && (1.0 / REACH..=REACH).contains(&ratio)).then(|| Self {
            time,
            stiffness: self.stiffness * ratio,
            growth: self.growth * ratio,
            decay: self.decay * ratio,
            inland: self.inland,
            slowness: self.slowness / ratio.max(1.0).sqrt(),
            phase: self.phase * ratio.max(ratio.sqrt()),
        })
    }
}

/// The Hermitian part of a pair of entries, and their share of [`Survey::phase`].
fn exchange<T: Scalar>(entry: T, mirror: T) -> [f64; 2] {
    let parts = [entry + mirror.conjugate(), entry - mirror.conjugate()];
    let [hermitian, skew] = parts.map(|part| 0.5 * part.modulus());
    [hermitian, skew / (1.0 + hermitian).sqrt()]
}

/// At most [`Survey::phase`], from a few rows, and there from the pairs that no scaling could make
/// Hermitian. Transport is so cheap by products that a whole survey would be felt.
pub(super) fn sampled_phase<T: Scalar>(a: &Matrix<T>, time: T) -> f64 {
    let of_row = |i: usize| {
        let pairs = entries::pairs(a, i, SAMPLE).map(|pair| pair.map(|entry| time * entry));
        let opposed = pairs.filter(|&[entry, mirror]| (entry * mirror).re() < 0.0);
        opposed.map(|[entry, mirror]| exchange(entry, mirror)[1]).sum::<f64>()
    };
    sample(a).map(of_row).fold(0.0, f64::max)
}

/// The least rate on the diagonal of a few rows, but for those that never change.
pub(super) fn slowest_row<T: Scalar>(a: &Matrix<T>, time: T) -> f64 {
    let rates = sample(a).map(|i| (time * entries::own(a, i)).modulus());
    rates.filter(|&rate| rate > 0.0).reduce(f64::min).unwrap_or(0.0)
}

fn sample<T: Scalar>(a: &Matrix<T>) -> impl Iterator<Item = usize> {
    (0..a.order()).step_by(a.order() / SAMPLE + 1)
}
