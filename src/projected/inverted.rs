//! The small problem of a relation B V = V G + g q eₖᵀ, for B = (I − Â/σ)⁻¹.
//!
//! With b = σ/(σ − z), the resolvent of Â is (b (b − B)⁻¹ − I)/(σ − z). At each node z of a
//! [contour](super::contour), V (b − G)⁻¹ e₁ stands for (b − B)⁻¹ v₁, and leaves s(z) (b − B)⁻¹ q
//! with a number s. So a restart goes on from q with s as its source, G is never inverted, and the
//! error is E(Â) q, where
//!
//! ```text
//! E(λ) = Σ weight · exp(tz) s(z) (σ − λ)/((σ − z)(z − λ)).
//! ```
//!
//! The largest |E| on the spectrum bounds the error if A is normal. The restart is that of Frommer,
//! Güttel and Schweitzer, SIAM J. Matrix Anal. Appl. 35, 2014.

use super::contour::{Contour, error_of_sum, exp};
use super::{Hessenberg, Region, eigenvalues};
use crate::scalar::{Number, ROUNDOFF, Scalar, norm};
use num_complex::Complex64;

/// The contour keeps this gap from the region. A wider one takes fewer nodes, and cancels more.
const GAP: f64 = 2.0;
/// E has reached its limit for λ → ∞ this many times beyond σ and the contour.
const FAR: [f64; 2] = [1e4, 30.0];
/// Modes right of the region are allowed for at the first distance and its multiples by the second
/// number, and in steps of the third from 0 on.
const HIDDEN_SPACING: [f64; 3] = [0.7, 1.5, 2.0];

/// The function s(b) = Π h/(b − θ), as pairs of a Ritz value θ and a subdiagonal entry h.
#[derive(Clone, Default)]
pub(crate) struct Roots(pub Vec<(Complex64, f64)>);

impl Roots {
    /// Those of a block. `None` if they cannot be found.
    pub(crate) fn new<T: Scalar>(g: &Hessenberg<T>) -> Option<Self> {
        let below = (0..g.order()).map(|j| g.get(j + 1, j).re());
        Some(Self(eigenvalues(g)?.into_iter().zip(below).collect()))
    }

    pub(crate) fn at(&self, b: Complex64) -> Complex64 {
        self.0.iter().fold(Complex64::ONE, |s, &(root, h)| s * (b - root).inv() * h)
    }
}

struct Node {
    z: Complex64,
    weight: Complex64,
    /// σ/(σ − z)
    b: Complex64,
    /// s before the current block.
    source: Complex64,
}

/// A λ at which the error is looked at.
struct Sample {
    point: Complex64,
    /// (σ − λ)/((σ − z)(z − λ)) for each node.
    kernel: Vec<Complex64>,
}

pub(crate) struct Inverted {
    pub region: Region,
    /// The depth in the region from which a mode has decayed by the first time.
    depth: f64,
    sigma: Complex64,
    nodes: Vec<Node>,
    /// On the boundary, and right of the region. The latter come with s before the current block.
    samples: Vec<Sample>,
    hidden: Vec<(Sample, Complex64)>,
    /// The length of the [`Prelude`](crate::krylov::Prelude), until the first block has ended.
    prelude: Option<usize>,
}

/// A block's part of the solution: for each node, the coefficients of the prelude and of V.
pub(crate) struct Solved {
    width: usize,
    coefficients: Vec<Complex64>,
    /// The first coefficient less the share of −I, which only the first block has.
    heads: Vec<Complex64>,
    /// s after the block.
    pub residuals: Vec<Complex64>,
}

impl Inverted {
    /// For the times from `first` to 1, and for modes that may be hidden up to the rate `ceiling`.
    /// The prelude has this length, and ends in β v₁. `None` if the region is out of reach.
    pub(crate) fn new<T: Scalar>(
        region: Region,
        sigma: Complex64,
        [first, ceiling]: [f64; 2],
        (prelude, beta): (usize, f64),
    ) -> Option<Self> {
        // A pole of high order at 0 would cancel on a narrow contour.
        let contour = Contour::around(&region, first, GAP.max(prelude as f64))?;
        let source = |z: Complex64| (0..prelude).fold(beta.into(), |s, _| s * (sigma - z) / z);
        let node = |&(z, weight): &(Complex64, Complex64)| Node {
            z,
            weight,
            b: sigma / (sigma - z),
            source: source(z),
        };
        let nodes: Vec<_> = contour.nodes.iter().map(node).collect();
        let sample = |point: Complex64| {
            let share = (sigma - point) / sigma;
            let kernel = nodes.iter().map(|node| share * node.b * (node.z - point).inv());
            Sample { point, kernel: kernel.collect() }
        };
        let far = (FAR[0] * sigma.modulus()).max(FAR[1] * contour.end);
        let mut points = region.boundary(contour.end, far);
        if T::IS_COMPLEX {
            let images: Vec<_> = points.iter().filter(|p| p.im > 0.0).map(|p| p.conj()).collect();
            points.extend(images);
        }
        let next = |&rate: &f64| {
            let further = region.edge + HIDDEN_SPACING[1] * (rate - region.edge);
            (rate < ceiling).then_some(further.min(rate.max(0.0) + HIDDEN_SPACING[2]).min(ceiling))
        };
        let rates = std::iter::successors(Some(region.edge + HIDDEN_SPACING[0]), next);
        let rates = rates.filter(|&rate| rate <= ceiling && sigma != rate.into());
        let hidden = rates.map(|rate| (sample(rate.into()), source(rate.into()))).collect();
        let samples = points.into_iter().map(sample).collect();
        Some(Self {
            region,
            depth: contour.end,
            sigma,
            nodes,
            samples,
            hidden,
            prelude: Some(prelude),
        })
    }

    /// Whether there is a contour around this region, for the times from `first` to 1.
    pub(crate) fn reaches(region: &Region, first: f64) -> bool {
        Contour::around(region, first, GAP).is_some()
    }

    /// Whether the contour serves this λ.
    pub(crate) fn admits(&self, point: Complex64) -> bool {
        self.region.admits(point) || self.region.edge - point.re > self.depth
    }

    /// The highest in the region, of the modes that last until the first time.
    pub(crate) fn frequency(&self) -> f64 {
        self.region.height(self.depth)
    }

    /// The factors by which the nodes enter the solution at this time.
    pub(crate) fn weights(&self, time: f64) -> Vec<Complex64> {
        self.nodes.iter().map(|node| node.weight * exp(node.z * time)).collect()
    }

    /// The length of time from `start` on, over which a polynomial through so many of Chebyshev's
    /// points gives all weights to rounding.
    pub(crate) fn span(&self, start: f64, points: usize) -> f64 {
        // For exp(zs) on a length h, it errs by 4 (|z| h/4)ᵖ/p!.
        let allowed = libm::lgamma(points as f64 + 1.0) + libm::log(0.25 * ROUNDOFF);
        let of_node = |node: &Node| {
            let decay = (self.region.edge - node.z.re).max(0.0) * start;
            4.0 * libm::exp((allowed + decay) / points as f64) / node.z.modulus()
        };
        self.nodes.iter().map(of_node).fold(f64::INFINITY, f64::min)
    }

    /// s after a block with these roots. It takes less work than [`Self::solve`].
    pub(crate) fn residuals(&self, roots: &Roots) -> Vec<Complex64> {
        self.nodes.iter().map(|node| node.source * roots.at(node.b)).collect()
    }

    /// The largest |E| in the region.
    pub(crate) fn error(&self, weights: &[Complex64], residuals: &[Complex64]) -> f64 {
        let terms: Vec<_> = weights.iter().zip(residuals).map(|(w, s)| w * s).collect();
        largest(self.samples.iter().map(|sample| sum(&terms, &sample.kernel)))
    }

    /// The same to its right. The contour misses a mode there, but v has at most |s| of it.
    pub(crate) fn hidden_error(
        &self,
        (time, weights): (f64, &[Complex64]),
        residuals: &[Complex64],
        roots: &Roots,
    ) -> f64 {
        largest(self.hidden.iter().map(|(Sample { point, kernel }, source)| {
            let share = source * roots.at(self.sigma / (self.sigma - point));
            let terms = self.nodes.iter().zip(weights).zip(residuals.iter().zip(kernel));
            let terms =
                terms.map(|((node, w), (s, k))| w * (s * k - share * (node.z - point).inv()));
            terms.sum::<Complex64>() + exp(point * time) * share
        }))
    }

    /// For the first `order` columns of G.
    pub(crate) fn solve<T: Scalar>(&self, g: &Hessenberg<T>, order: usize) -> Solved {
        let prelude = self.prelude.unwrap_or(0);
        let (width, mut work) = (prelude + order, vec![Complex64::ZERO; order * order]);
        let (mut coefficients, mut heads, mut residuals) = (Vec::new(), Vec::new(), Vec::new());
        for node in &self.nodes {
            let (start, ratio) = (coefficients.len(), (self.sigma - node.z) / node.z);
            coefficients
                .extend(std::iter::successors(Some(ratio), |y| Some(y * ratio)).take(prelude));
            coefficients.resize(start + width, Complex64::ZERO);
            let y = &mut coefficients[start..];
            if order > 0 {
                y[prelude] = node.source;
                solve_shifted(g, node.b, &mut y[prelude..], &mut work);
            }
            residuals.push(match order {
                0 => node.source,
                _ => y[width - 1] * g.get(order, order - 1).complex(),
            });
            heads.push(match (self.prelude, y.first()) {
                (_, None) => Complex64::ZERO,
                (None, Some(first)) => node.b * first,
                (Some(0), _) => y.iter().enumerate().map(|(j, y)| g.get(0, j).complex() * y).sum(),
                (_, Some(&first)) => first,
            });
        }
        Solved { width, coefficients, heads, residuals }
    }

    /// What the block adds to the solution with these weights, and the sum of the moduli that
    /// cancel in each coefficient.
    pub(crate) fn combination<T: Scalar>(
        &self,
        solved: &Solved,
        weights: &[Complex64],
    ) -> (Vec<T>, Vec<f64>) {
        let (mut sums, mut sizes) = (vec![Complex64::ZERO; solved.width], vec![0.0; solved.width]);
        let rows = solved.coefficients.chunks(solved.width.max(1)).zip(&solved.heads);
        for ((node, weight), (y, head)) in self.nodes.iter().zip(weights).zip(rows) {
            let factor = weight * node.b / self.sigma;
            let (first, rest) = (factor * head, factor * node.b);
            let terms = [first].into_iter().chain(y[1..].iter().map(|y| rest * y));
            for ((sum, size), term) in sums.iter_mut().zip(&mut sizes).zip(terms) {
                (*sum, *size) = (*sum + term, *size + term.l1_norm());
            }
        }
        (sums.into_iter().map(|sum| T::from_parts(sum.re, sum.im)).collect(), sizes)
    }

    /// The error of the contour's rule for the block's last column. It is made for the modes in the
    /// region, but restarts on an A that is far from normal give s ever faster waves along it.
    pub(crate) fn quadrature_error(&self, solved: &Solved, weights: &[Complex64]) -> f64 {
        let column = solved.coefficients.chunks(solved.width.max(1)).filter_map(<[_]>::last);
        let terms = self.nodes.iter().zip(weights).zip(column);
        let terms = terms.map(|((node, weight), y)| weight * node.b * node.b / self.sigma * y);
        error_of_sum(&terms.collect::<Vec<_>>())
    }

    /// For each column, the most by which an error in its product with B enters the solution.
    pub(crate) fn sensitivities(&self, solved: &Solved, weights: &[Complex64]) -> Vec<f64> {
        let of_column = |j: usize| {
            let column = solved.coefficients.iter().skip(j).step_by(solved.width);
            self.error(weights, &column.copied().collect::<Vec<_>>())
        };
        (0..solved.width).map(of_column).collect()
    }

    /// Goes on to the block after one with these roots.
    pub(crate) fn restart(&mut self, solved: &Solved, roots: &Roots) {
        self.nodes.iter_mut().zip(&solved.residuals).for_each(|(node, &s)| node.source = s);
        for (sample, source) in &mut self.hidden {
            *source *= roots.at(self.sigma / (self.sigma - sample.point));
        }
        self.prelude = None;
    }
}

fn sum(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The largest modulus. NaN counts as infinite.
fn largest(values: impl Iterator<Item = Complex64>) -> f64 {
    values.map(|a| if a.is_nan() { f64::INFINITY } else { norm(&[a]) }).fold(0.0, f64::max)
}

/// y ← (b − G)⁻¹ y, by elimination with pivoting. `rows` has room for a square of y's order.
fn solve_shifted<T: Scalar>(
    g: &Hessenberg<T>,
    b: Complex64,
    y: &mut [Complex64],
    rows: &mut [Complex64],
) {
    let k = y.len();
    for j in 0..k {
        let column = g.column(j);
        let first = j + 2 - column.len();
        (0..first).for_each(|i| rows[i * k + j] = Complex64::ZERO);
        (first..k).zip(column).for_each(|(i, a)| rows[i * k + j] = -a.complex());
        rows[j * k + j] += b;
    }
    for i in 1..k {
        let (above, below) = rows[(i - 1) * k..].split_at_mut(k);
        let (above, below) = (&mut above[i - 1..], &mut below[i - 1..k]);
        if below[0].l1_norm() > above[0].l1_norm() {
            above.swap_with_slice(below);
            y.swap(i - 1, i);
        }
        let factor = below[0] / above[0];
        below.iter_mut().zip(above).for_each(|(a, pivot)| *a -= factor * *pivot);
        y[i] -= factor * y[i - 1];
    }
    for i in (0..k).rev() {
        let row = &rows[i * k..][i..k];
        y[i] = (y[i] - sum(&row[1..], &y[i + 1..])) / row[0];
    }
}
