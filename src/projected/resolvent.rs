//! The LU factors of z − τH for a tridiagonal H, a column at a time, for many z at once.
//!
//! Sums over z cancel heavily, and adding z to the huge diagonal of a stiff H would round each z
//! differently. So the pivots are those for one reference point, whose rounding errors are a small
//! change of H that all z share, plus differences that are carried to full relative accuracy.

use super::Hessenberg;
use crate::scalar::Scalar;
use num_complex::Complex64;

/// Smaller entries of L⁻¹ e₁ are dropped before they become subnormal.
const NEGLIGIBLE: f64 = 1e-140;

/// One point's entries for the latest column.
#[derive(Clone, Copy)]
pub(super) struct Factors {
    /// 1 over the pivot.
    pub inverse: Complex64,
    /// The entry of L⁻¹ e₁.
    pub forward: Complex64,
    difference: Complex64,
}

#[derive(Clone)]
pub(super) struct Resolvent {
    span: f64,
    reference: f64,
    offsets: Vec<Complex64>,
    inverse: Complex64,
    /// The number of columns done.
    pub columns: usize,
    pub latest: Vec<Factors>,
}

impl Resolvent {
    /// The numerical range of span · H, balanced, must lie to the left of `edge`.
    pub(super) fn new(span: f64, edge: f64, points: impl Iterator<Item = Complex64>) -> Self {
        // A whole number is added to a large entry without rounding.
        let reference = libm::ceil(edge) + 8.0;
        let offsets: Vec<_> = points.map(|z| z - reference).collect();
        let zero = Complex64::ZERO;
        let latest =
            vec![Factors { inverse: zero, forward: zero, difference: zero }; offsets.len()];
        Self { span, reference, offsets, inverse: zero, columns: 0, latest }
    }

    /// Takes the next column of H, and returns span times its entry above the diagonal.
    pub(super) fn advance<T: Scalar>(&mut self, h: &Hessenberg<T>) -> Complex64 {
        let j = self.columns;
        let entry = |i, j| h.get(i, j).times(self.span).complex();
        let zero = Complex64::ZERO;
        let (above, below) = if j == 0 { (zero, zero) } else { (entry(j - 1, j), entry(j, j - 1)) };
        let fill = above * self.inverse * below;
        let pivot = self.reference - entry(j, j) - fill;
        for (factors, &offset) in self.latest.iter_mut().zip(&self.offsets) {
            let forward =
                if j == 0 { Complex64::ONE } else { below * factors.inverse * factors.forward };
            factors.forward = if forward.l1_norm() < NEGLIGIBLE { zero } else { forward };
            factors.difference = offset + fill * factors.difference * factors.inverse;
            factors.inverse = reciprocal(pivot + factors.difference);
        }
        self.inverse = reciprocal(pivot);
        self.columns += 1;
        above
    }
}

#[inline]
fn reciprocal(z: Complex64) -> Complex64 {
    z.conj() * (1.0 / z.norm_sqr())
}

/// The factors of a run of columns, for back substitution.
#[derive(Default)]
pub(super) struct Block {
    above: Vec<Complex64>,
    /// For each column, the factors of all points.
    factors: Vec<Factors>,
}

impl Block {
    /// Factorises all the columns that `resolvent` has not seen.
    pub(super) fn new<T: Scalar>(resolvent: &mut Resolvent, h: &Hessenberg<T>) -> Self {
        Self::up_to(h.order(), resolvent, h)
    }

    /// The same, for those before column `end`.
    pub(super) fn up_to<T: Scalar>(
        end: usize,
        resolvent: &mut Resolvent,
        h: &Hessenberg<T>,
    ) -> Self {
        let mut block = Self::default();
        while resolvent.columns < end {
            block.above.push(resolvent.advance(h));
            block.factors.extend_from_slice(&resolvent.latest);
        }
        block
    }

    /// For one point, the block's entries of (z − τH)⁻¹ e₁, or if `from_last` of (z − τH)⁻¹ eₖ.
    /// Before them comes the factor that the same solve for eₖ had in the block before.
    pub(super) fn solve(&self, point: usize, from_last: bool) -> Vec<Complex64> {
        self.substitute(point, if from_last { Complex64::ONE } else { Complex64::ZERO }, !from_last)
    }

    /// Back substitution, with `coupled` added to the last row's right-hand side, which is e₁ if
    /// `has_first` and else 0. The result starts with what the block before must add in turn.
    pub(super) fn substitute(
        &self,
        point: usize,
        mut coupled: Complex64,
        has_first: bool,
    ) -> Vec<Complex64> {
        let len = self.above.len();
        let points = self.factors.len() / len.max(1);
        let mut x = vec![Complex64::ZERO; len + 1];
        for j in (0..len).rev() {
            let factors = self.factors[j * points + point];
            let value =
                factors.inverse * if has_first { coupled + factors.forward } else { coupled };
            x[j + 1] = if value.l1_norm() < NEGLIGIBLE { Complex64::ZERO } else { value };
            coupled = self.above[j] * x[j + 1];
        }
        x[0] = coupled;
        x
    }
}

/// Adds weight · x to `sum`. For a real H the point stands for its conjugate too.
pub(super) fn accumulate<T: Scalar>(sum: &mut [T], weight: Complex64, x: &[Complex64]) {
    let weight = if T::IS_COMPLEX { weight } else { 2.0 * weight };
    for (sum, &x) in sum.iter_mut().zip(x) {
        let term = weight * x;
        *sum += T::from_parts(term.re, term.im);
    }
}

/// Values that belong to points above the real axis, and for a complex H their conjugates as well.
pub(super) fn mirrored<T: Scalar>(values: &[Complex64]) -> impl Iterator<Item = Complex64> {
    let mirror = if T::IS_COMPLEX { values } else { &[] };
    values.iter().copied().chain(mirror.iter().map(Complex64::conj))
}
