//! What single entries of a stored matrix show, as its products use them.

use super::Matrix;
use super::pattern::PURPOSE;
use crate::error::{Error, Result, try_filled};
use crate::scalar::Scalar;
use num_complex::Complex64;

/// What the rounding of an assembly may leave of m_ij − conj(m_ji), relative to √(m_ii m_jj).
const ASSEMBLY_ROUNDING: f64 = 1e-12;

/// The first few entries of row i beside the diagonal, each with its mirror image. It reads no
/// other values.
#[cfg(feature = "faer")]
pub(in crate::operator) fn pairs<T: Scalar>(
    matrix: &Matrix<T>,
    i: usize,
    most: usize,
) -> impl Iterator<Item = [T; 2]> {
    let places = matrix.pattern.row(i).map(|k| (matrix.pattern.column[k] as usize, k));
    places.filter(move |&(j, _)| j != i).take(most).map(move |(j, k)| {
        let mirror = matrix.pattern.place(j, i).map_or(T::ZERO, |k| matrix.sliced.value_at(j, k));
        [matrix.sliced.value_at(i, k), mirror]
    })
}

/// The entry at (i, i). It reads no other value.
#[cfg(feature = "faer")]
pub(in crate::operator) fn own<T: Scalar>(matrix: &Matrix<T>, i: usize) -> T {
    matrix.pattern.place(i, i).map_or(T::ZERO, |k| matrix.sliced.value_at(i, k))
}

/// Rejects what the entries show to be no mass matrix. One that passes may still be indefinite.
/// Returns the diagonal.
pub(crate) fn check_mass<T: Scalar>(matrix: &Matrix<T>) -> Result<Vec<T>> {
    let value = matrix.working_values()?;
    let diagonal = diagonal_of(matrix, &value)?;
    let refuse = |property: &str, [i, j]: [usize; 2], fault: &str| {
        let [row, column] = [i, j].map(|index| index + matrix.pattern.index_base);
        Err(Error::argument(format!(
            "the mass matrix is not {property}: its entry in row {row}, column {column} {fault}"
        )))
    };
    if let Some(i) = diagonal.iter().position(|entry| entry.re() <= 0.0) {
        return refuse("positive definite", [i, i], "is not positive");
    }
    for (i, j, k) in matrix.pattern.entries() {
        let scale = diagonal[i].re().sqrt() * diagonal[j].re().sqrt();
        let mirror = entry(matrix, &value, j, i).conjugate();
        if (value[k] - mirror).modulus() > ASSEMBLY_ROUNDING * scale {
            let fault = if i == j { "is not real" } else { "does not match its mirror image" };
            return refuse("Hermitian", [i, j], fault);
        }
        // The two roots may round up, which would let a singular minor pass.
        if i != j && value[k].modulus() >= scale * (1.0 - 2.0 * f64::EPSILON) {
            return refuse("positive definite", [i, j], "is too large for the diagonal");
        }
    }
    Ok(diagonal)
}

/// The eigenvalues of the principal submatrices of order 2 of `factor` · D A D, where D has the
/// entries `scale`. They lie in its numerical range, and show modes that are local.
pub(in crate::operator) fn for_each_local_mode<T: Scalar>(
    matrix: &Matrix<T>,
    factor: T,
    scale: impl Fn(usize) -> f64,
    mut visit: impl FnMut(Complex64),
) -> Result<()> {
    let value = matrix.working_values()?;
    let diagonal = diagonal_of(matrix, &value)?;
    let scaled = |i: usize, j: usize, a: T| (factor * a).times(scale(i) * scale(j)).complex();
    for (i, j, k) in matrix.pattern.entries().filter(|entry| entry.0 <= entry.1) {
        let [first, second] = [i, j].map(|i| scaled(i, i, diagonal[i]));
        let coupling = match i == j {
            true => Complex64::ZERO,
            false => scaled(i, j, value[k]) * scaled(j, i, entry(matrix, &value, j, i)),
        };
        let (mean, half) = (0.5 * (first + second), 0.5 * (first - second));
        let root = nalgebra::ComplexField::sqrt(half * half + coupling);
        [mean + root, mean - root].into_iter().filter(|it| it.is_finite()).for_each(&mut visit);
    }
    Ok(())
}

/// With zeros where the pattern has no entry.
fn diagonal_of<T: Scalar>(matrix: &Matrix<T>, value: &[T]) -> Result<Vec<T>> {
    let mut diagonal = try_filled(T::ZERO, matrix.order(), PURPOSE)?;
    diagonal.iter_mut().enumerate().for_each(|(i, own)| *own = entry(matrix, value, i, i));
    Ok(diagonal)
}

fn entry<T: Scalar>(matrix: &Matrix<T>, value: &[T], i: usize, j: usize) -> T {
    matrix.pattern.place(i, j).map_or(T::ZERO, |k| value[k])
}

#[cfg(test)]
mod tests {
    use super::{check_mass, diagonal_of};
    use crate::{Complex64, Matrix, Status};
    use phirt_problems::{enzyme, heston, membrane, stretched};

    #[test]
    fn the_values_come_back_as_given_even_after_balancing() {
        for a in [stretched(13).a, enzyme(20, 5).a, heston(12, 7).a, membrane(30).a] {
            let n = a.order();
            let mut matrix = Matrix::from_csr(n, &a.row_start, &a.column, &a.value, 0).unwrap();
            matrix.balance(1.0).unwrap();
            assert_eq!(matrix.values().unwrap(), a.value);
            let mut diagonal = vec![0.0; n];
            a.triplets().filter(|(i, j, _)| i == j).for_each(|(i, _, value)| diagonal[i] = value);
            assert_eq!(diagonal_of(&matrix, &matrix.values().unwrap()).unwrap(), diagonal);
            #[cfg(feature = "faer")]
            {
                matrix.unbalance().unwrap();
                let pairs = (0..n).flat_map(|i| super::pairs(&matrix, i, n));
                let beside = a.triplets().filter(|(i, j, _)| i != j);
                assert!(
                    pairs
                        .eq(beside.map(|(i, j, own)| [own, super::entry(&matrix, &a.value, j, i)]))
                );
            }
        }
    }

    #[test]
    fn the_values_come_back_as_given_even_without_their_phase() {
        let given = [(0.1, 0.7e9), (1e-3, 0.3), (1e5, 0.0), (-0.3, 1.1e9 / 1.3)];
        let given = given.map(|(re, im)| Complex64::new(re, im));
        let mut matrix = Matrix::from_csr(2, &[0, 2, 4], &[0, 1, 0, 1], &given, 0).unwrap();
        let (one, i) = (Complex64::ONE, Complex64::I);
        for (end, is_phase) in [
            (Some((one, 1.0)), true),
            (Some((-one, 2.0)), true),
            (Some((i, 1.0)), false),
            (Some((one + i, 1.0)), false),
            (Some((one, 1.0)), true),
            (Some((one, 1e300)), false),
            (Some((one, 1.0)), true),
            (None, false),
        ] {
            assert_eq!(matrix.take_out_phase(end).unwrap().im > 0.0, is_phase);
            matrix.balance(1.0).unwrap();
            assert_eq!(matrix.values().unwrap(), given);
            assert_eq!(matrix.rates(-i).euclidean < 1e8, is_phase);
        }
    }

    #[test]
    fn a_bad_mass_matrix_is_refused_by_its_entry() {
        let check = |value: [(f64, f64); 4]| {
            let value = value.map(|(re, im)| Complex64::new(re, im));
            check_mass(&Matrix::from_csr(2, &[1, 3, 5], &[1, 2, 1, 2], &value, 1).unwrap())
        };
        let diagonal = check([(4e-9, 0.0), (1.0, 1.0), (1.0 + 1e-13, -1.0), (1e9, 0.0)]);
        assert_eq!(diagonal, Ok(vec![4e-9.into(), 1e9.into()]));
        for (value, property, place) in [
            ([(2.0, 0.0), (1.0, 1.0), (1.0, 1.0), (2.0, 0.0)], "Hermitian", "row 1, column 2"),
            ([(2.0, 0.0), (1.0, 0.0), (1.0, 0.0), (2.0, 1e-9)], "Hermitian", "row 2, column 2"),
            ([(2.0, 0.0), (0.0, 0.0), (0.0, 0.0), (0.0, 0.0)], "definite", "row 2, column 2"),
            ([(2.0, 0.0), (2.0, 0.0), (2.0, 0.0), (2.0, 0.0)], "definite", "row 1, column 2"),
        ] {
            let error = check(value).unwrap_err();
            assert_eq!(error.status(), Status::InvalidArgument);
            assert!(
                [property, place].iter().all(|part| error.to_string().contains(part)),
                "{error}"
            );
        }
    }
}
