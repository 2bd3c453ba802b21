//! The search for fast modes that are hardly damped, where nothing shows that the spectrum is real.
//!
//! B maps the frequency ω to within σ/ω of the modes that decay at once. So a block can meet its
//! test on the region before any Ritz value has left that cluster. But the inputs hold at most |s|
//! of any mode, where s is the function of [`Roots`]. Further steps either bring |s| below the
//! tolerance all along the imaginary axis, which rules such modes out, or they bring one to light.
//! Beside a dense real spectrum, each gains only a factor of exp √(2σ/ω). So no number of steps
//! settles every ω, and the search has a limit.

use crate::projected::{Hessenberg, Inverted, Roots};
use crate::scalar::{Number, Scalar, norm};
use num_complex::Complex64;

/// The frequencies go from 1 up in octaves. After so many, B has no digit to tell them apart. Between
/// two of them |s| has no peak but at a Ritz value.
const OCTAVES: i32 = 48;
/// The fewest steps in all, and those of a block, for which the search was measured on the random
/// structures and circuits. The default basis has such blocks.
const FEWEST_STEPS: f64 = 28.0;
const BLOCK: f64 = 27.0;

/// The steps after which the search ends, for a tolerance of exp(−`digits`) and a solve that took so
/// many, in blocks of this length.
pub(super) fn most_steps(digits: f64, taken: u64, block: usize) -> u64 {
    // Twice those of a usual solve, since one that ends sooner has shown less. A block of k steps
    // gains the cosh of k times the rate, so short ones gain in proportion to their length.
    let steps = (2.0 * digits.round()).max(FEWEST_STEPS) * (BLOCK / block as f64).max(1.0);
    (steps as u64).max(taken + steps as u64 / 2)
}

pub(super) struct Ringing {
    sigma: Complex64,
    /// The length of the prelude, which ends in β v₁, and the roots of the blocks that have ended.
    prelude: usize,
    beta: f64,
    earlier: Roots,
    /// Points of the imaginary axis, each with the least that |s| has been there.
    shares: Vec<(Complex64, f64)>,
}

/// What the outputs have allowed for: the modes in the region, and any that has less than a share of
/// the unit at their first time.
pub(super) struct Allowance<'a> {
    pub small: &'a Inverted,
    pub share: f64,
    pub first: f64,
}

impl Ringing {
    pub(super) fn new<T: Scalar>(sigma: Complex64, prelude: usize, beta: f64) -> Self {
        let signs = &[Complex64::I, -Complex64::I][..T::PARTS];
        let points = (0..OCTAVES).flat_map(|j| signs.iter().map(move |i| i * libm::scalbn(1.0, j)));
        let shares = points.map(|point| (point, f64::INFINITY)).collect();
        Self { sigma, prelude, beta, earlier: Roots::default(), shares }
    }

    /// Takes in the roots of the current block so far.
    pub(super) fn note(&mut self, roots: &Roots) {
        for i in 0..self.shares.len() {
            let (point, least) = self.shares[i];
            let own = roots.at(self.sigma / (self.sigma - point)).modulus();
            self.shares[i].1 = least.min(own * self.source(point));
        }
    }

    /// Goes on to the block after one with these roots.
    pub(super) fn restart(&mut self, roots: &Roots) {
        self.earlier.0.extend(&roots.0);
    }

    /// Whether all that is left to ring are the [`Self::suspects`].
    pub(super) fn is_ruled_out(&self, allowed: &Allowance) -> bool {
        self.shares.iter().all(|it| it.1 <= allowed.share || allowed.small.region.admits(it.0))
    }

    /// The Ritz values of G that turn faster than they decay, and that may matter. Each is moved as
    /// far towards the imaginary axis as its residual allows.
    pub(super) fn suspects<T: Scalar>(
        &self,
        g: &Hessenberg<T>,
        roots: &Roots,
        allowed: &Allowance,
    ) -> Vec<Complex64> {
        let suspect = |i: usize| {
            let root = roots.0[i].0;
            let mode = self.sigma - self.sigma * root.reciprocal();
            if !mode.is_finite() || mode.im.abs() <= mode.re.abs() {
                return None;
            }
            let (residual, share) = ritz_pair(g, roots, i);
            // A frequency that the solve has followed is judged by its Ritz value, as it was there.
            let is_new = mode.im.abs() > allowed.small.frequency();
            let doubt =
                if is_new { self.sigma.modulus() * residual / root.norm_sqr() } else { 0.0 };
            let worst = Complex64::new((mode.re + doubt).min(mode.re.max(0.0)), mode.im);
            let left = self.source(mode) * share * libm::exp(worst.re * allowed.first);
            let is_harmless = left <= allowed.share || allowed.small.region.admits(worst);
            (!is_harmless).then_some(worst)
        };
        (0..roots.0.len()).filter_map(suspect).collect()
    }

    /// |s| before the current block.
    fn source(&self, point: Complex64) -> f64 {
        let own = self.beta * self.earlier.at(self.sigma / (self.sigma - point)).modulus();
        (0..self.prelude).fold(own, |s, _| s * ((self.sigma - point) / point).modulus())
    }
}

/// For the unit Ritz vector x of root i: ‖B x − θ x‖, and the share of x in the block's first vector.
fn ritz_pair<T: Scalar>(g: &Hessenberg<T>, roots: &Roots, i: usize) -> (f64, f64) {
    let (k, root) = (g.order(), roots.0[i].0);
    // The rows of G give the coordinates, from the last one up.
    let mut y = vec![Complex64::ONE; k];
    for i in (1..k).rev() {
        let row: Complex64 = (i..k).map(|j| g.get(i, j).complex() * y[j]).sum();
        y[i - 1] = (root * y[i] - row).over(roots.0[i - 1].1);
    }
    // Their product is the residue of s.
    let others = roots.0.iter().enumerate().filter(|other| other.0 != i);
    let factors = others.zip(&roots.0).map(|((_, other), own)| own.1 / (root - other.0).modulus());
    let length = norm(&y);
    // They overflow only where the last coordinate is nothing beside the others.
    ((roots.0[k - 1].1 / length).max(0.0), length * factors.product::<f64>())
}
