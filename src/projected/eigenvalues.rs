//! The eigenvalues of a Hessenberg matrix, by the QR algorithm with single complex shifts.
//!
//! Unlike nalgebra's, it has exceptional shifts, and deflates against the whole matrix. So it also
//! ends on the multiple eigenvalues that a basis finds once it has spanned an invariant subspace.

use super::Hessenberg;
use crate::scalar::{Number, Scalar, norm};
use nalgebra::{ComplexField, DMatrix};
use num_complex::Complex64;

/// The steps for one eigenvalue. Each so many of them has an exceptional shift.
const STEPS: [usize; 2] = [200, 10];

/// `None` if the iteration does not converge.
pub(crate) fn eigenvalues<T: Scalar>(h: &Hessenberg<T>) -> Option<Vec<Complex64>> {
    let k = h.order();
    let scale = (0..k).map(|j| norm(h.column(j))).fold(f64::MIN_POSITIVE, f64::max);
    let mut a = DMatrix::from_fn(k, k, |i, j| h.get(i, j).over(scale).complex());
    for last in (1..k).rev() {
        for step in 1.. {
            let is_negligible = |&i: &usize| a[(i, i - 1)].l1_norm() <= f64::EPSILON;
            let first = (1..last + 1).rfind(is_negligible).unwrap_or(0);
            if first == last {
                break;
            } else if step > STEPS[0] {
                return None;
            }
            let (corner, below) = (a[(last, last)], a[(last, last - 1)]);
            let half = 0.5 * (a[(last - 1, last - 1)] - corner);
            let root = ComplexField::sqrt(half * half + below * a[(last - 1, last)]);
            // Wilkinson's: the eigenvalue of the last two rows that is nearer the corner.
            let offset = if (half.conj() * root).re < 0.0 { half + root } else { half - root };
            let exceptional = Complex64::new(0.7, 0.4) * below.l1_norm();
            let shift = corner + if step % STEPS[1] == 0 { exceptional } else { offset };
            sweep(&mut a, first, last + 1, shift);
        }
    }
    Some(a.diagonal().iter().map(|value| value * scale).collect())
}

/// One step on the rows and columns from `first` up to `end`.
fn sweep(a: &mut DMatrix<Complex64>, first: usize, end: usize, shift: Complex64) {
    let mut pair = [a[(first, first)] - shift, a[(first + 1, first)]];
    for i in first..end - 1 {
        let length = norm(&pair);
        let [c, s] =
            if length > 0.0 { pair.map(|x| x.over(length)) } else { [1.0, 0.0].map(Into::into) };
        for j in i.saturating_sub(1).max(first)..end {
            let [x, y] = [a[(i, j)], a[(i + 1, j)]];
            (a[(i, j)], a[(i + 1, j)]) = (c.conj() * x + s.conj() * y, c * y - s * x);
        }
        for row in first..end.min(i + 3) {
            let [x, y] = [a[(row, i)], a[(row, i + 1)]];
            (a[(row, i)], a[(row, i + 1)]) = (x * c + y * s, y * c.conj() - x * s.conj());
        }
        pair = [a[(i + 1, i)], a[(end.min(i + 3) - 1, i)]];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(k: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<Complex64> {
        let mut h = Hessenberg::default();
        for j in 0..k {
            h.push(&Vec::from_iter((0..=j).map(|i| entry(i, j))), entry(j + 1, j)).unwrap();
        }
        eigenvalues(&h).unwrap()
    }

    #[test]
    fn a_cyclic_shift_and_a_rod_have_their_known_eigenvalues() {
        for k in [1, 2, 3, 8, 31] {
            let angle = |i: usize, whole: usize| std::f64::consts::TAU * i as f64 / whole as f64;
            let has = |values: &[Complex64], z: Complex64| {
                values.iter().any(|it| (it - z).norm() < 1e-13)
            };
            let cyclic = of(k, |i, j| f64::from(i == (j + 1) % k));
            assert!((0..k).all(|i| has(&cyclic, Complex64::cis(angle(i, k)))), "{cyclic:?}");
            let rod = of(k, |i, j| f64::from(i.abs_diff(j) == 1));
            assert!(
                (1..=k).all(|i| has(&rod, (2.0 * angle(i, 2 * k + 2).cos()).into())),
                "{rod:?}"
            );
        }
    }
}
