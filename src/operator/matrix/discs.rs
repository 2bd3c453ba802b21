//! What Gershgorin's discs prove of exp(sA).
//!
//! The numerical range has its real parts within the spectrum of (A + A*)/2, and its imaginary
//! parts within that of (A − A*)/2i. The discs of these two bound the growth in the 2-norm, and
//! those of A's own columns and rows that in the 1- and the ∞-norm. With weights S², all that
//! is said of S A S⁻¹.

use super::pattern::{PURPOSE, Pattern};
use super::weighted::Roots;
use crate::error::{Result, try_filled};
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

/// The sums of the moduli beside one diagonal entry.
#[derive(Clone, Copy)]
pub(super) struct Radii<T> {
    pub diagonal: T,
    /// That of the whole row, with the signs.
    sum: T,
    pub row: f64,
    pub column: f64,
    /// Twice those of the Hermitian and of the skew-Hermitian part.
    parts: [f64; 2],
    /// How many entries from the row's start have been counted.
    counted: usize,
}

/// The discs of A in the norm with the weights S², and the radii of S A S⁻¹.
pub(super) fn survey<T: Scalar>(
    pattern: &Pattern,
    value: &[T],
    roots: Option<&Roots>,
) -> Result<(Discs, Vec<Radii<T>>)> {
    let rows = radii(pattern, value)?;
    let discs = Discs::new(&rows);
    let Some(roots) = roots else { return Ok((discs, rows)) };
    drop(rows);
    Discs::weighted(pattern, value, roots, &discs)
}

fn radii<T: Scalar>(pattern: &Pattern, value: &[T]) -> Result<Vec<Radii<T>>> {
    scaled_radii(pattern, value, |_, _| 1.0)
}

/// The entries at (i, j) of the Hermitian and the skew-Hermitian part count `ratio(j, i)` times.
///
/// One pass over the rows. An entry right of the diagonal takes its mirror image along, which is
/// the first uncounted one in its row but for those that have no image themselves.
fn scaled_radii<T: Scalar>(
    pattern: &Pattern,
    value: &[T],
    ratio: impl Fn(usize, usize) -> f64,
) -> Result<Vec<Radii<T>>> {
    let (diagonal, sum) = (T::ZERO, T::ZERO);
    let empty = Radii { diagonal, sum, row: 0.0, column: 0.0, parts: [0.0; 2], counted: 0 };
    let mut rows = try_filled(empty, pattern.order(), PURPOSE)?;
    let uncounted = |rows: &[Radii<T>], i: usize| pattern.row(i).skip(rows[i].counted);
    for i in 0..rows.len() {
        rows[i].sum = value[pattern.row(i)].iter().copied().sum();
        for k in uncounted(&rows, i) {
            let j = pattern.column[k] as usize;
            if j == i {
                rows[i].diagonal = value[k];
                continue;
            }
            let mut mirror = T::ZERO;
            if j > i {
                for k in uncounted(&rows, j).take_while(|&k| pattern.column[k] as usize <= i) {
                    rows[j].counted += 1;
                    match pattern.column[k] as usize {
                        column if column == i => mirror = value[k],
                        column => widen(&mut rows, [j, column], value[k], T::ZERO, &ratio),
                    }
                }
            }
            widen(&mut rows, [i, j], value[k], mirror, &ratio);
        }
    }
    Ok(rows)
}

/// Counts the entry at (i, j) and its mirror image.
#[inline(always)]
fn widen<T: Scalar>(
    rows: &mut [Radii<T>],
    [i, j]: [usize; 2],
    entry: T,
    mirror: T,
    ratio: impl Fn(usize, usize) -> f64,
) {
    let parts = [entry + mirror.conjugate(), entry - mirror.conjugate()].map(T::modulus);
    let (entry, mirror) = (entry.modulus(), mirror.modulus());
    for (i, j, row, column) in [(i, j, entry, mirror), (j, i, mirror, entry)] {
        let (own, parts) = (&mut rows[i], parts.map(|part| part * ratio(j, i)));
        (own.row, own.column) = (own.row + row, own.column + column);
        own.parts = [own.parts[0] + parts[0], own.parts[1] + parts[1]];
    }
}

impl Discs {
    fn new<T: Scalar>(rows: &[Radii<T>]) -> Self {
        let mut hulls = [[[f64::MAX, f64::MIN]; 2]; 4];
        for own in rows {
            let radii = [own.parts.map(|sum| 0.5 * sum), [own.row; 2], [own.column; 2], [0.0; 2]];
            let centres = [own.diagonal, own.diagonal, own.diagonal, own.sum];
            for ((hull, centre), radii) in hulls.iter_mut().zip(centres).zip(radii) {
                let centres = [centre.re(), centre.im()];
                for ((ends, centre), radius) in hull.iter_mut().zip(centres).zip(radii) {
                    *ends = [ends[0].min(centre - radius), ends[1].max(centre + radius)];
                }
            }
        }
        Self { hulls, unweighted: None }
    }

    /// Those of S A S⁻¹, with its radii. `plain` are those of A.
    fn weighted<T: Scalar>(
        pattern: &Pattern,
        value: &[T],
        roots: &Roots,
        plain: &Self,
    ) -> Result<(Self, Vec<Radii<T>>)> {
        let similar = roots.similar(pattern, value)?;
        // S⁻¹ H S has the spectrum of the Hermitian part H. If the weights make A symmetric it is
        // A itself, whose discs end at 0 for a conservation law where those of H do not.
        let other = Self::new(&scaled_radii(pattern, &similar, |i, j| roots.ratio(i, j))?);
        let rows = radii(pattern, &similar)?;
        let mut hulls = Self::new(&rows).hulls;
        for (ends, other) in hulls[0].iter_mut().zip(other.hulls[0]) {
            *ends = [ends[0].max(other[0]), ends[1].min(other[1])];
        }
        let unweighted = Some(([plain.hulls[1], plain.hulls[2]], roots.spread()));
        Ok((Self { hulls, unweighted }, rows))
    }

    /// The real or imaginary σ in the middle of the rows' discs, if σI makes up most of a complex A.
    /// Otherwise 0, as it is whenever the pattern lacks a diagonal entry.
    pub(super) fn centre<T: Scalar>(&self) -> T {
        let [re, im] = self.hulls[1].map(|[low, high]| 0.5 * low + 0.5 * high);
        let [width, height] = self.hulls[1].map(|[low, high]| high.max(-low));
        let centre = if re.abs() > im.abs() { T::from(re) } else { T::from_parts(0.0, im) };
        let is_most = T::IS_COMPLEX && centre.modulus() > MOST * libm::hypot(width, height);
        if is_most { centre } else { T::ZERO }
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
