//! Whether a positive diagonal D makes D A Hermitian, as cell volumes do for finite volumes.
//!
//! Each pair of entries fixes a ratio, d_j / d_i = a_ij / conj(a_ji). So a spanning forest gives D,
//! and the other entries confirm or refute it. With S = √D, the matrix S A S⁻¹ is Hermitian.

use super::Stored;
use super::graph::Graph;
use super::memory::{bytes_of, collected, filled};
use crate::error::Result;
use crate::operator::matrix::entries::check_mass;
use crate::scalar::Scalar;

/// The asymmetry that counts as rounding. Cholesky's method drops it, and γ‖A‖ magnifies what is
/// dropped, so it must stay near the rounding of the entries themselves.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// What each step through the forest adds to the error of D. The steps add like a random walk.
const STEP_ROUNDING: f64 = 8.0 * f64::EPSILON;
/// The range of D, which leaves the scaled vectors room.
const WIDEST: f64 = 1e100;

pub(super) enum Symmetry {
    /// `scales` is S, unless A is Hermitian as it stands.
    Hermitian {
        scales: Option<Vec<f64>>,
        spread: f64,
    },
    General,
}

impl Symmetry {
    pub(super) fn new<T: Scalar>(stored: Stored<T>, graph: &Graph, a: &[T]) -> Result<Self> {
        let n = graph.order();
        let diagonal = collected(n, (0..n).map(|i| a[graph.diagonal(i)].modulus()))?;
        let entries = Entries { graph, a, diagonal };
        let is_plain = entries.are_hermitian(|_| 1.0, ROUNDING);
        let plain = |spread| Self::Hermitian { scales: None, spread };
        if let Some(mass) = stored.mass {
            return match check_mass(mass) {
                Ok(_) if is_plain => Ok(plain(1.0)),
                Err(error) if error.status() == crate::Status::OutOfMemory => Err(error),
                _ => Ok(Self::General),
            };
        }
        if is_plain && stored.weights.is_none() {
            return Ok(plain(1.0));
        }
        let Some(Forest { mut d, depth, spread }) = entries.forest(is_plain, stored.weights)?
        else {
            return Ok(Self::General);
        };
        if is_plain {
            return Ok(plain(spread));
        }
        d.iter_mut().for_each(|d| *d = d.sqrt());
        let rounding = ROUNDING + STEP_ROUNDING * (depth as f64).sqrt();
        Ok(match entries.are_hermitian(|i| d[i], rounding) {
            true => Self::Hermitian { scales: Some(d), spread },
            false => Self::General,
        })
    }

    pub(super) fn spread(&self) -> Option<f64> {
        match self {
            Self::Hermitian { spread, .. } => Some(*spread),
            Self::General => None,
        }
    }

    pub(super) fn bytes(&self) -> u64 {
        match self {
            Self::Hermitian { scales: Some(scales), .. } => bytes_of(scales),
            _ => 0,
        }
    }
}

struct Entries<'a, T> {
    graph: &'a Graph,
    a: &'a [T],
    /// Its moduli.
    diagonal: Vec<f64>,
}

struct Forest {
    d: Vec<f64>,
    depth: usize,
    spread: f64,
}

impl<T: Scalar> Entries<'_, T> {
    /// An entry that should cancel in an assembly leaves this much, at (i, j) and at (j, i).
    fn noise(&self, i: usize, j: usize) -> f64 {
        ROUNDING * self.diagonal[i].min(self.diagonal[j])
    }

    /// After scaling by S, up to a change of A that is small beside each entry or beside the diagonal.
    fn are_hermitian(&self, scale: impl Fn(usize) -> f64, rounding: f64) -> bool {
        (0..self.graph.order()).all(|i| {
            self.graph.row(i).take_while(|&(j, _)| j <= i).all(|(j, k)| {
                let ratio = scale(i) / scale(j);
                let entry = self.a[k].times(ratio);
                let gap = (entry - self.a[self.graph.mirror(k)].conjugate().over(ratio)).modulus();
                gap / rounding <= entry.modulus().min(f64::MAX)
                    || gap * ratio.max(1.0 / ratio) <= self.noise(i, j)
            })
        })
    }

    /// Breadth first, which keeps the paths short. None if the ratios leave the range.
    fn forest(&self, is_plain: bool, weights: Option<&[f64]>) -> Result<Option<Forest>> {
        let n = self.graph.order();
        let mut forest = Forest { d: filled(0.0, n)?, depth: 0, spread: 1.0 };
        let (d, mut queue) = (&mut forest.d, filled((0u32, 0u32), n)?);
        for root in 0..n {
            if d[root] > 0.0 {
                continue;
            }
            (d[root], queue[0]) = (1.0, (root as u32, 0));
            let (mut next, mut end) = (0, 1);
            while next < end {
                let (i, depth) = (queue[next].0 as usize, queue[next].1);
                next += 1;
                for (j, k) in self.graph.row(i) {
                    if d[j] > 0.0 {
                        continue;
                    }
                    let [entry, mirror] = [k, self.graph.mirror(k)].map(|k| self.a[k].modulus());
                    if entry.max(mirror) <= self.noise(i, j) {
                        continue;
                    }
                    d[j] = if is_plain { 1.0 } else { d[i] * (entry / mirror) };
                    if !(1.0 / WIDEST..=WIDEST).contains(&d[j]) {
                        return Ok(None);
                    }
                    queue[end] = (j as u32, depth + 1);
                    end += 1;
                }
            }
            let component = queue[..end].iter().map(|&(i, _)| i as usize);
            let root_of = |i: usize| d[i].sqrt() / weights.map_or(1.0, |weights| weights[i].sqrt());
            let (least, most) = (component.map(root_of))
                .fold((f64::INFINITY, 0.0), |(least, most), s| (s.min(least), s.max(most)));
            forest.spread = forest.spread.max(most / least);
            forest.depth = forest.depth.max(queue[end - 1].1 as usize);
        }
        Ok(Some(forest))
    }
}
