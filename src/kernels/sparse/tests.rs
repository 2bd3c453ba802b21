//! The product and the survey against naive loops. Small integers make a product exact, in any order.

use super::{HEIGHT, Sliced};
use crate::kernels::{Isa, apply_rows, lay_out};
use crate::scalar::Scalar;
use num_complex::Complex64;
use phirt_problems::{Csr, Entry, Source, cylinder, heat};

/// Whether a matrix of order n has an entry in row i and column j.
type Shape = fn(n: usize, i: usize, j: usize) -> bool;

const BAND: Shape = |_, i, j| i.abs_diff(j) <= 2;
const ARROW: Shape = |n, i, j| i == j || i == n / 2 || j == 0;
const SCATTERED: Shape = |n, i, j| scramble(i * n + j).is_multiple_of(13);
const SHAPES: [Shape; 9] = [
    BAND,
    ARROW,
    SCATTERED,
    |n, i, j| SCATTERED(n, i.min(j), i.max(j)),
    |n, i, j| j == i + 5 || i == j && i % 11 < 7 || SCATTERED(n, i, j),
    |_, _, _| false,
    |_, _, _| true,
    |n, i, j| (i + 1) % n == j || (j + 3) % n == i,
    |n, i, j| i % 3 != 0 && scramble(i * n + j) % n < scramble(i) % n,
];

fn scramble(k: usize) -> usize {
    let z = (k as u64 + 1).wrapping_mul(0x2545_f491_4f6c_dd1d);
    ((z ^ (z >> 29)).wrapping_mul(0x2545_f491_4f6c_dd1d) >> 40) as usize
}

fn integer<T: Scalar>(k: usize) -> T {
    T::from_parts((scramble(k) % 201) as f64 - 100.0, (scramble(3 * k + 1) % 201) as f64 - 100.0)
}

fn shaped<T: Scalar + Entry>(shape: Shape, n: usize) -> Csr<T> {
    let places = (0..n * n).filter(|k| shape(n, k / n, k % n));
    Csr::from_triplets(n, places.map(|k| (k / n, k % n, integer(k))))
}

fn slice_up<T: Scalar>(a: &Csr<T>) -> Sliced<T> {
    let indices = bytemuck::cast_slice;
    let mut sliced = lay_out(indices(&a.row_start), indices(&a.column)).unwrap();
    sliced.fill(&a.value);
    sliced
}

/// NaN on both sides of x and all over y shows a stray load, and a row that is not set.
fn product<T: Scalar>(a: &Sliced<T>, isa: Isa, x: &[T], chunk: usize) -> Vec<T> {
    let fence = [T::from(f64::NAN); HEIGHT];
    let fenced = [&fence, x, &fence].concat();
    let mut y = vec![fence[0]; x.len()];
    for (k, y) in y.chunks_mut(chunk).enumerate() {
        apply_rows(a, isa, k * chunk, &fenced[HEIGHT..][..x.len()], y);
    }
    y
}

fn check_all_shapes<T: Scalar + Entry>() {
    for shape in SHAPES {
        for n in (0..20).chain([63, 64, 65, 131, 333]) {
            let mut a = shaped::<T>(shape, n);
            let mut sliced = slice_up(&a);
            let x: Vec<T> = (n..2 * n).map(integer).collect();
            // From all different to all shared and back.
            for period in [usize::MAX, 1, 5, usize::MAX] {
                a.value = (0..a.value.len()).map(|k| integer(k % period)).collect();
                sliced.fill(&a.value);
                let mut expected = x.clone();
                a.apply(&x, &mut expected);
                for isa in Isa::available() {
                    assert_eq!(product(&sliced, isa, &x, 64), expected, "{isa:?}, n = {n}");
                }
            }
        }
    }
}

#[test]
fn real_products_match_the_naive_loop() {
    check_all_shapes::<f64>();
}

#[test]
fn complex_products_match_the_naive_loop() {
    check_all_shapes::<Complex64>();
}

#[test]
fn bits_do_not_depend_on_the_chunks() {
    let x: Vec<f64> = (1..=2197).map(|k| 1.0 / f64::from(k)).collect();
    for a in SHAPES.map(|shape| shaped(shape, 333)).into_iter().chain([heat(13, Source::Sine).a]) {
        let (x, a) = (&x[..a.order()], slice_up(&a));
        for isa in Isa::available() {
            assert_eq!(product(&a, isa, x, 64), product(&a, isa, x, 2048), "{isa:?}");
        }
    }
}

#[test]
fn each_shape_gets_its_kind_of_term_and_few_gaps() {
    let [band, arrow, scattered] = [BAND, ARROW, SCATTERED].map(|shape| {
        let a = shaped::<f64>(shape, 800);
        let sliced = slice_up(&a);
        assert!(2 * HEIGHT * sliced.terms.len() < 3 * a.value.len());
        sliced
    });
    assert!(band.columns.len() <= 4 && band.tails.is_empty());
    assert_eq!(arrow.tails.iter().map(|tail| tail.row).collect::<Vec<_>>(), [400]);
    assert!(10 * scattered.columns.len() > 9 * scattered.terms.len());
}

#[test]
fn a_constant_stencil_shrinks_and_has_twins() {
    let a = heat(24, Source::Sine).a;
    let sliced = slice_up(&a);
    assert!(sliced.bytes() < 2 * a.value.len());
    let near_twins = sliced.slices.iter().filter(|slice| slice.twin == 3).count();
    assert!(2 * near_twins > sliced.slices.len());
}

/// Against the dense formulas.
fn check_survey<T: Scalar + Entry>(a: &Csr<T>, scales: Option<&[f64]>) {
    let (n, mut sliced) = (a.order(), slice_up(a));
    let mut dense = vec![T::ZERO; n * n];
    a.triplets().for_each(|(i, j, value)| dense[i * n + j] = value);
    let at = |i: usize, j: usize| dense[i * n + j];
    let (mut hulls, mut norms) = ([[[f64::MAX, f64::MIN]; 2]; 4], [0.0f64; 2]);
    for i in 0..n {
        let radius = |entry: &dyn Fn(usize) -> T| {
            let counted = |j: usize| entry(j).modulus() * scales.map_or(1.0, |s| s[j] / s[i]);
            (0..n).filter(|&j| j != i).map(counted).sum::<f64>()
        };
        let (row, column) = (radius(&|j| at(i, j)), radius(&|j| at(j, i)));
        let part = |sign: f64| 0.5 * radius(&|j| at(i, j) + at(j, i).conjugate().times(sign));
        let (own, sum) = (at(i, i), (0..n).map(|j| at(i, j)).sum());
        let discs =
            [(own, [1.0, -1.0].map(part)), (own, [row; 2]), (own, [column; 2]), (sum, [0.0; 2])];
        for (hull, (centre, radii)) in hulls.iter_mut().zip(discs) {
            for ((ends, centre), radius) in
                hull.iter_mut().zip([centre.re(), centre.im()]).zip(radii)
            {
                *ends = [ends[0].min(centre - radius), ends[1].max(centre + radius)];
            }
        }
        norms[0] = norms[0].max(own.modulus() + row.max(column));
        norms[1] = norms[1].max(own.modulus() + row.sqrt() * column.sqrt());
    }
    let found = sliced.survey(Isa::Portable, &a.value, scales);
    let is_near = |(x, y): (&f64, &f64)| x == y || (x - y).abs() <= 1e-13 * norms[0];
    for (own, expected) in found.hulls.iter().zip(&hulls) {
        let mut ends = own.as_flattened().iter().zip(expected.as_flattened()).take(2 * T::PARTS);
        assert!(ends.all(is_near), "n = {n}: {own:?} for {expected:?}");
    }
    assert!([found.norm, found.evened_norm].iter().zip(&norms).all(is_near));
    assert!(found.has_finite_sums);
    Isa::available().for_each(|isa| assert_eq!(sliced.survey(isa, &a.value, scales), found));
}

fn check_all_surveys<T: Scalar + Entry>(changes: &[fn(T) -> T]) {
    for (shape, n) in SHAPES.into_iter().flat_map(|it| [0, 1, 7, 8, 19, 64, 131].map(|n| (it, n))) {
        for change in changes {
            let mut a = shaped::<T>(shape, n);
            a.value.iter_mut().for_each(|value| *value = change(*value));
            let scales: Vec<f64> = (0..n).map(|i| (1 + scramble(i) % 9) as f64).collect();
            check_survey(&a, None);
            check_survey(&a, Some(&scales));
        }
    }
}

#[test]
fn surveys_match_the_dense_formulas_with_the_same_bits_everywhere() {
    check_all_surveys::<f64>(&[|x| x, |x| x * 1e250]);
    let on_an_axis =
        |z: Complex64| if z.re > 0.0 { z.re.into() } else { Complex64::new(0.0, z.im) };
    check_all_surveys::<Complex64>(&[|z| z, |z| z * 1e250, |z| z * 1e-250, on_an_axis]);
}

#[test]
fn a_survey_notices_any_value_that_is_not_finite() {
    for shape in SHAPES {
        let a = shaped::<Complex64>(shape, 27);
        let mut sliced = slice_up(&a);
        for k in 0..a.value.len() {
            let mut spoilt = a.value.clone();
            spoilt[k] = [f64::NAN.into(), Complex64::new(1.0, f64::NEG_INFINITY)][k % 2];
            assert!(Isa::available().all(|isa| !sliced.survey(isa, &spoilt, None).has_finite_sums));
        }
        assert!(sliced.survey(Isa::widest(), &a.value, None).has_finite_sums);
    }
}

#[test]
fn sharing_returns_after_values_that_had_none() {
    // The blocks of the second repeat only from one line of its grid to the next.
    for a in [heat(24, Source::Sine).a, cylinder(200).a] {
        let mut sliced = slice_up(&a);
        let shared = sliced.blocks.len();
        sliced.fill(&Vec::from_iter((0..a.value.len()).map(|k| k as f64 + 1.0)));
        assert_eq!(sliced.blocks.len(), sliced.terms.len() + 1);
        sliced.fill(&a.value);
        assert!(sliced.blocks.len() < shared + sliced.terms.len() / 10);
        sliced.fill(&a.value);
        assert!(sliced.blocks.len() <= 2 * shared, "{} for {shared}", sliced.blocks.len());
    }
}

#[test]
fn diagonals_are_found_again_after_scattered_rows() {
    let a = shaped::<f64>(
        |n, i, j| if i < 200 { SCATTERED(n, i, j) } else { i.abs_diff(j) <= 20 },
        800,
    );
    let sliced = slice_up(&a);
    assert!(sliced.slices[32..96].iter().all(|slice| slice.diagonal_terms().len() == 41));
}
