//! The Ritz values of H, and the invariant subspace of those nearest 0.

use super::Hessenberg;
use crate::error::Result;
use crate::scalar::{Scalar, dot, norm};
use nalgebra::DMatrix;
use num_complex::Complex64;

type Matrix = DMatrix<Complex64>;

/// QR steps for each eigenvalue. Two are usual, and a cyclic shift never converges.
const MAX_STEPS: usize = 30;
/// Ritz values whose moduli are this close, relative to ‖H‖, are kept or dropped together. That
/// covers the conjugate pairs of a real H.
const CLUSTER: f64 = 1e-10;
/// A subspace with a larger residual, relative to ‖H‖, is not invariant.
const INVARIANCE: f64 = 200.0 * f64::EPSILON;

/// H = scale · Q T Q*, with T upper triangular.
pub(crate) struct Schur {
    scale: f64,
    q: Matrix,
    t: Matrix,
}

/// Orthonormal columns Y for which Â (V Y) = (V Y) `h` + its own h q eₖᵀ is again a relation with
/// a Hessenberg matrix, and the same q.
pub(crate) struct Subspace<T> {
    pub vectors: Vec<Vec<T>>,
    pub h: Hessenberg<T>,
    /// For each column, the norm of what that relation leaves out.
    pub errors: Vec<f64>,
}

impl<T> Default for Subspace<T> {
    fn default() -> Self {
        Self { vectors: Vec::new(), h: Hessenberg::default(), errors: Vec::new() }
    }
}

impl Schur {
    /// `None` if the QR algorithm does not converge.
    pub(crate) fn new<T: Scalar>(h: &Hessenberg<T>) -> Option<Self> {
        let k = h.order();
        let scale = (0..k).map(|j| norm(h.column(j))).fold(f64::MIN_POSITIVE, f64::max);
        // nalgebra deflates relative to the diagonal, which is zero for a wave unless it is shifted.
        let shifted = |i, j| h.get(i, j).over(scale).complex() - f64::from(i == j) / 8.0;
        let (q, mut t) = if T::IS_COMPLEX {
            Matrix::from_fn(k, k, shifted).try_schur(f64::EPSILON, MAX_STEPS * k)?.unpack()
        } else {
            let real = DMatrix::from_fn(k, k, |i, j| shifted(i, j).re);
            let (q, t) = real.try_schur(f64::EPSILON, MAX_STEPS * k)?.unpack();
            (q.map(Complex64::from), t.map(Complex64::from))
        };
        (0..k).for_each(|i| t[(i, i)] += 1.0 / 8.0);
        let mut schur = Self { scale, q, t };
        (1..k).for_each(|i| schur.split_pair(i - 1));
        Some(schur)
    }

    /// Makes the block of order 2 at i triangular, where the real form has left one.
    fn split_pair(&mut self, i: usize) {
        let [a, b, c, d] = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(r, s)| self.t[(i + r, i + s)]);
        if c != Complex64::ZERO {
            let half = 0.5 * (a - d);
            let root = nalgebra::ComplexField::sqrt(half * half + b * c);
            let root = if (half.conj() * root).re < 0.0 { -root } else { root };
            self.rotate(i, [half + root, c]);
        }
    }

    /// Turns the plane of i and i + 1 so that its first axis is `x`, an eigenvector of that block.
    fn rotate(&mut self, i: usize, x: [Complex64; 2]) {
        let (length, k) = (norm(&x), self.t.nrows());
        if length == 0.0 {
            return;
        }
        let [c, s] = x.map(|a| a / length);
        for column in self.t.as_mut_slice().chunks_exact_mut(k).skip(i) {
            let [a, b] = [column[i], column[i + 1]];
            (column[i], column[i + 1]) = (c.conj() * a + s.conj() * b, c * b - s * a);
        }
        for (matrix, rows) in [(&mut self.t, i + 2), (&mut self.q, k)] {
            let (first, second) = matrix.as_mut_slice()[i * k..].split_at_mut(k);
            for (a, b) in first[..rows].iter_mut().zip(second) {
                (*a, *b) = (*a * c + *b * s, *b * c.conj() - *a * s.conj());
            }
        }
        self.t[(i + 1, i)] = Complex64::ZERO;
    }

    /// Moves at most `most` Ritz values, those nearest 0, to the front, and returns their number.
    fn sort(&mut self, most: usize) -> usize {
        let moduli: Vec<f64> = self.t.diagonal().iter().map(|a| norm(&[*a])).collect();
        let mut sorted = moduli.clone();
        sorted.sort_by(f64::total_cmp);
        let count = (1..=most).rfind(|&i| sorted[i] - sorted[i - 1] > CLUSTER).unwrap_or(0);
        for (place, from) in (0..moduli.len()).filter(|&i| moduli[i] < sorted[count]).enumerate() {
            for i in (place..from).rev() {
                self.rotate(i, [self.t[(i, i + 1)], self.t[(i + 1, i + 1)] - self.t[(i, i)]]);
            }
        }
        count
    }

    /// The subspace of at most `most` < k Ritz values. It is empty if rounding has spoiled it.
    pub(crate) fn slowest<T: Scalar>(
        mut self,
        h: &Hessenberg<T>,
        most: usize,
    ) -> Result<Subspace<T>> {
        let (k, count) = (h.order(), self.sort(most));
        if count == 0 {
            return Ok(Subspace::default());
        }
        let leading = self.q.columns(0, count).map(|a| a);
        let y = if T::IS_COMPLEX {
            leading.map(|a| T::from_parts(a.re, a.im))
        } else {
            real_basis(&leading)
        };
        let y: Vec<Vec<T>> = y.as_slice().chunks(k).map(<[T]>::to_vec).collect();
        let dense = h.to_dense(0, 1.0 / self.scale)?;
        let image = |y: &Vec<T>| {
            let mut image = vec![T::ZERO; dense.padded_order()];
            dense.apply(y, &mut image);
            image
        };

        // Householder's reduction keeps the first axis and makes a Hessenberg matrix. So it is
        // given the adjoint of [Y*HY, 0; eₖᵀY, 0], backwards.
        let images: Vec<_> = y.iter().map(image).collect();
        let entry = |i: usize, j: usize| match (i == count, j == count) {
            (_, true) => T::ZERO,
            (true, _) => y[j][k - 1],
            _ => dot(&y[i], &images[j]),
        };
        let turned = |i, j| entry(count - j, count - i).complex().conj();
        let turn = Matrix::from_fn(count + 1, count + 1, turned).hessenberg().q();
        let mut vectors = vec![vec![T::ZERO; k]; count];
        for (i, j) in (0..count * count).map(|place| (place / count, place % count)) {
            let a = turn[(count - i, count - j)];
            add(&mut vectors[j], T::from_parts(a.re, a.im), &y[i]);
        }

        let mut subspace = Subspace::default();
        for (j, vector) in vectors.iter().enumerate() {
            let (mut left, mut column) = (image(vector), Vec::new());
            for other in vectors.iter().take(j + 2) {
                let part = dot(other, &left);
                add(&mut left, -part, other);
                column.push(part.times(self.scale));
            }
            let coupling = h.get(k, k - 1) * vector[k - 1];
            let (below, lost) = column.get(j + 1).map_or((coupling, T::ZERO), |&a| (a, coupling));
            subspace.h.push(&column[..=j], below)?;
            subspace.errors.push(libm::hypot(self.scale * norm(&left), lost.modulus()));
        }
        let is_invariant = subspace.errors.iter().all(|&error| error <= INVARIANCE * self.scale);
        Ok(if is_invariant { Subspace { vectors, ..subspace } } else { Subspace::default() })
    }
}

/// Real orthonormal columns with the span of z, which is its own conjugate: Gram-Schmidt on the
/// real and imaginary parts, the longest first.
fn real_basis<T: Scalar>(z: &Matrix) -> DMatrix<T> {
    let parts = |j| {
        [z.column(j).iter().map(|a| a.re).collect(), z.column(j).iter().map(|a| a.im).collect()]
    };
    let mut left: Vec<Vec<f64>> = (0..z.ncols()).flat_map(parts).collect();
    let mut basis = Vec::new();
    for _ in 0..z.ncols() {
        let squares = left.iter().map(|x| dot(x, x)).enumerate();
        let (longest, square) = squares.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let unit: Vec<f64> = left.swap_remove(longest).iter().map(|a| a / square.sqrt()).collect();
        for x in &mut left {
            let part = dot(&unit, x);
            add(x, -part, &unit);
        }
        basis.extend(unit.into_iter().map(T::from));
    }
    DMatrix::from_vec(z.nrows(), z.ncols(), basis)
}

/// x += factor · y
fn add<T: Scalar>(x: &mut [T], factor: T, y: &[T]) {
    x.iter_mut().zip(y).for_each(|(x, &y)| *x += factor * y);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Toeplitz and tridiagonal, with the eigenvalues on + 2 √(below · above) cos(jπ/21).
    fn check<T: Scalar>([below, on, above]: [T; 3], most: usize, kept: usize) {
        let mut h = Hessenberg::default();
        (0..20).for_each(|j| h.push(&[above, on][usize::from(j == 0)..], below).unwrap());
        let root = (below * above).complex().sqrt();
        let value =
            |j| on.complex() + 2.0 * root * (f64::from(j) * std::f64::consts::PI / 21.0).cos();
        let mut exact: Vec<f64> = (1..=20).map(|j| value(j).norm()).collect();
        exact.sort_by(f64::total_cmp);
        let subspace = Schur::new(&h).unwrap().slowest(&h, most).unwrap();
        assert_eq!(subspace.vectors.len(), kept);
        let found = crate::projected::eigenvalues(&subspace.h).unwrap();
        let mut found: Vec<f64> = found.iter().map(|a| a.norm()).collect();
        found.sort_by(f64::total_cmp);
        assert!(found.iter().zip(exact).all(|(a, b)| (a - b).abs() < 1e-11), "{found:?}");
    }

    #[test]
    fn the_ritz_values_nearest_zero_are_kept() {
        check([1.2, -2.0, 0.8], 7, 7);
        check([1.0, 0.0, -1.0], 7, 6);
        check([1.1, -0.3, -0.9], 8, 8);
        check([1.0.into(), Complex64::new(-1.0, 2.0), Complex64::new(-0.9, 0.1)], 7, 7);
    }
}
