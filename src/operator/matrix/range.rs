//! Bounds on the numerical range {x*Ax : ‖x‖ = 1}, and so on the spectrum.
//!
//! Its real parts lie within the spectrum of (A + A*)/2, and its imaginary parts within that of
//! (A − A*)/2i. Gershgorin's discs enclose both.

use super::pattern::{PURPOSE, Pattern};
use crate::error::{Result, try_filled};
use crate::scalar::Scalar;

/// The lower and upper ends of the real and the imaginary part. They hold up to the rounding of a
/// row's sum, and are infinite if that overflows. `im` is exactly zero for a Hermitian matrix, and
/// `re` for a skew-Hermitian one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rectangle {
    pub re: [f64; 2],
    pub im: [f64; 2],
}

#[derive(Clone, Copy)]
struct Row<T> {
    diagonal: T,
    /// Of the discs for the real and the imaginary part.
    diameters: [f64; 2],
    /// How many entries from the row's start have been counted.
    counted: usize,
}

impl Rectangle {
    /// One pass over the rows. An entry right of the diagonal takes its mirror image along, which is
    /// the first uncounted one in its row but for those that have no image themselves.
    pub(super) fn enclosing<T: Scalar>(pattern: &Pattern, value: &[T]) -> Result<Self> {
        let empty = Row { diagonal: T::ZERO, diameters: [0.0; 2], counted: 0 };
        let mut rows = try_filled(empty, pattern.order(), PURPOSE)?;
        let uncounted = |rows: &[Row<T>], i: usize| pattern.row(i).skip(rows[i].counted);
        for i in 0..rows.len() {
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
                            column => widen(&mut rows, [j, column], value[k], T::ZERO),
                        }
                    }
                }
                widen(&mut rows, [i, j], value[k], mirror);
            }
        }
        let hull = |part: usize| {
            let discs = rows.iter().map(|row| {
                let centre = [row.diagonal.re(), row.diagonal.im()][part];
                [centre - row.diameters[part] / 2.0, centre + row.diameters[part] / 2.0]
            });
            discs.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default()
        };
        Ok(Self { re: hull(0), im: hull(1) })
    }
}

/// Counts an entry and its mirror image in the discs of both their rows.
#[inline(always)]
fn widen<T: Scalar>(rows: &mut [Row<T>], pair: [usize; 2], entry: T, mirror: T) {
    let growth = [entry + mirror.conjugate(), entry - mirror.conjugate()].map(T::modulus);
    for i in pair {
        rows[i].diameters[0] += growth[0];
        rows[i].diameters[1] += growth[1];
    }
}

#[cfg(test)]
mod tests {
    use super::Rectangle;
    use crate::{Complex64, Matrix, Scalar};
    use phirt_problems::{Csr, Source, heat, packet};

    fn store<T: Scalar>(a: &Csr<T>) -> Matrix<T> {
        Matrix::from_csr(a.row_start.len() - 1, &a.row_start, &a.column, &a.value, 0).unwrap()
    }

    #[test]
    fn symmetry_gives_exact_zeros_and_follows_new_values() {
        assert_eq!(store(&heat(8, Source::Sine).a).numerical_range().im, [0.0; 2]);
        let a = packet(9).a;
        let mut matrix = store(&a);
        let skew = matrix.numerical_range();
        assert!(skew.re == [0.0; 2] && skew.im[0] < -8.0 && skew.im[1].abs() < 1e-14);
        matrix.set_values(&a.value.iter().map(|a| -a * Complex64::I).collect::<Vec<_>>()).unwrap();
        assert_eq!(matrix.numerical_range(), Rectangle { re: skew.im, im: [0.0; 2] });
    }

    #[test]
    fn every_pattern_of_order_four_matches_the_dense_formula() {
        for pattern in 0..1u32 << 16 {
            let is_there = |i: usize, j: usize| pattern >> (4 * i + j) & 1 == 1;
            let a = |i, j| if is_there(i, j) { (5 * i + 3 * j) as f64 - 10.5 } else { 0.0 };
            let places = (0..16).map(|k| (k / 4, k % 4)).filter(|&(i, j)| is_there(i, j));
            let stored = store(&Csr::from_triplets(4, places.map(|(i, j)| (i, j, a(i, j)))));
            let hull = |sign: f64| {
                let part = |i, j| (a(i, j) + sign * a(j, i)) / 2.0;
                let radius = |i| (0..4).filter(|&j| j != i).map(|j| part(i, j).abs()).sum::<f64>();
                let lowest = (0..4).map(|i| part(i, i) - radius(i)).fold(f64::MAX, f64::min);
                [lowest, (0..4).map(|i| part(i, i) + radius(i)).fold(f64::MIN, f64::max)]
            };
            assert_eq!(stored.numerical_range(), Rectangle { re: hull(1.0), im: hull(-1.0) });
        }
    }
}
