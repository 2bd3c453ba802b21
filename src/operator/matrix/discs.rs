//! What Gershgorin's discs prove of exp(sA).
//!
//! The numerical range has its real parts within the spectrum of (A + A*)/2, and its imaginary
//! parts within that of (A − A*)/2i. The discs of these two bound the growth in the 2-norm, and
//! those of A's own columns and rows that in the 1- and the ∞-norm. With weights S², all that
//! is said of S A S⁻¹.

use super::balance::is_lopsided;
use super::pattern::Pattern;
use super::weighted::Roots;
use crate::error::Result;
use crate::kernels::{Isa, Sliced};
use crate::operator::interface::Rates;
use crate::scalar::Scalar;

/// A centre makes up this share of A's norm, so that taking it out gains two bits or so. Above 2/3 it
/// is within a factor of 2 of each diagonal entry, which makes that exact (Sterbenz's lemma).
const MOST: f64 = 0.75;

/// Each holds up to the rounding of a row's sum, and is infinite if that overflows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Discs {
    /// The lower and the upper ends of the real and of the imaginary parts: for the numerical range,
    /// for the discs of the rows and of the columns, and for the sums of the rows.
    hulls: [Hull; 4],
    /// With weights, the hulls for the rows and columns of A itself, and the logarithm of the
    /// factor that a bound from them loses in the weighted norm.
    unweighted: Option<([Hull; 2], f64)>,
}

type Hull = [[f64; 2]; 2];

/// What one look at the values finds.
pub(super) struct Survey {
    /// The discs of A in the norm with the weights S².
    pub discs: Discs,
    /// Whether balancing S A S⁻¹ might be worth it, for some time.
    pub is_lopsided: bool,
}

/// For values in the order of the pattern, which `sliced` need not hold. Refuses any that is not
/// finite.
pub(super) fn survey<T: Scalar>(
    pattern: &Pattern,
    sliced: &mut Sliced<T>,
    value: &[T],
    roots: Option<&Roots>,
) -> Result<Survey> {
    let isa = Isa::widest();
    let mut own = sliced.survey(isa, value, None);
    if !own.has_finite_sums {
        pattern.check_merged(value)?;
    }
    let mut unweighted = None;
    if let Some(roots) = roots {
        unweighted = Some(([own.hulls[1], own.hulls[2]], roots.spread()));
        let similar = roots.similar(pattern, value)?;
        own = sliced.survey(isa, &similar, None);
        // S⁻¹ H S has the spectrum of the Hermitian part H. If the weights make A symmetric it is
        // A itself, whose discs end at 0 for a conservation law where those of H do not.
        let other = sliced.survey(isa, &similar, Some(roots.diagonal()));
        for (ends, other) in own.hulls[0].iter_mut().zip(other.hulls[0]) {
            *ends = [ends[0].max(other[0]), ends[1].min(other[1])];
        }
    }
    let discs = Discs { hulls: own.hulls, unweighted };
    Ok(Survey { discs, is_lopsided: is_lopsided(own.norm, own.evened_norm) })
}

impl Discs {
    /// The real or imaginary σ in the middle of the rows' discs, if σI makes up most of a complex A.
    /// Otherwise 0, as it is whenever the pattern lacks a diagonal entry.
    pub(super) fn centre<T: Scalar>(&self) -> T {
        let [re, im] = self.hulls[1].map(|[low, high]| 0.5 * low + 0.5 * high);
        let centre = if re.abs() > im.abs() { T::from(re) } else { T::from_parts(0.0, im) };
        let is_most = T::IS_COMPLEX && centre.modulus() > MOST * self.size();
        if is_most { centre } else { T::ZERO }
    }

    /// About ‖A‖, by the discs of the rows.
    pub(super) fn size(&self) -> f64 {
        let [width, height] = self.hulls[1].map(|[low, high]| high.max(-low));
        libm::hypot(width, height)
    }

    /// For exp(s · time · A).
    pub(super) fn rates<T: Scalar>(&self, time: T) -> Rates {
        let reach = |factor: f64, ends: [f64; 2]| match factor {
            0.0 => 0.0,
            _ => factor * ends[usize::from(factor > 0.0)],
        };
        let rate = |[re, im]: Hull| reach(time.re(), re) + reach(-time.im(), im);
        let [euclidean, rows, columns, local] = self.hulls.map(rate);
        let unweighted = self
            .unweighted
            .map_or(f64::INFINITY, |([rows, columns], loss)| rate(rows).min(rate(columns)) + loss);
        Rates { euclidean, least: euclidean.min(rows).min(columns).min(unweighted), local }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Complex64, Matrix};
    use phirt_problems::{Csr, packet};

    #[test]
    fn a_skew_hermitian_matrix_grows_only_off_the_real_axis_of_time() {
        let a = packet(9).a;
        let matrix = Matrix::from_csr(a.order(), &a.row_start, &a.column, &a.value, 0).unwrap();
        let rate = |time: Complex64| matrix.rates(time).euclidean;
        assert_eq!([rate(Complex64::ONE), rate(-Complex64::ONE)], [0.0; 2]);
        assert!(rate(Complex64::I) > 8.0 && rate(-Complex64::I).abs() < 1e-14);
    }

    #[test]
    fn every_pattern_of_order_four_matches_the_dense_formulas() {
        for pattern in 0..1u32 << 16 {
            let is_there = |i: usize, j: usize| pattern >> (4 * i + j) & 1 == 1;
            let a = |i, j| if is_there(i, j) { (5 * i + 3 * j) as f64 - 10.5 } else { 0.0 };
            let places = (0..16).map(|k| (k / 4, k % 4)).filter(|&(i, j)| is_there(i, j));
            let csr = Csr::from_triplets(4, places.map(|(i, j)| (i, j, a(i, j))));
            let stored = Matrix::from_csr(4, &csr.row_start, &csr.column, &csr.value, 0).unwrap();
            for time in [2.0, -1.0] {
                let rate = |b: &dyn Fn(usize, usize) -> f64| {
                    let term = |i, j| if i == j { time * b(i, i) } else { (time * b(i, j)).abs() };
                    (0..4).map(|i| (0..4).map(|j| term(i, j)).sum()).fold(f64::MIN, f64::max)
                };
                let euclidean = rate(&|i, j| (a(i, j) + a(j, i)) / 2.0);
                let least = euclidean.min(rate(&a)).min(rate(&|i, j| a(j, i)));
                let sums = (0..4).map(|i| (0..4).map(|j| time * a(i, j)).sum());
                let expected = [euclidean, least, sums.fold(f64::MIN, f64::max)];
                let found = stored.rates(time);
                assert_eq!([found.euclidean, found.least, found.local], expected);
            }
        }
    }
}
