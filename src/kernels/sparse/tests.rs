//! The product against a naive loop. Small integers make every sum exact, in any order.

use super::{HEIGHT, Sliced};
use crate::kernels::{Isa, apply_rows, lay_out};
use crate::scalar::Scalar;
use num_complex::Complex64;
use phirt_problems::{Csr, Entry, Source, heat};

/// Whether a matrix of order n has an entry in row i and column j.
type Shape = fn(n: usize, i: usize, j: usize) -> bool;

const BAND: Shape = |_, i, j| i.abs_diff(j) <= 2;
const ARROW: Shape = |n, i, j| i == j || i == n / 2 || j == 0;
const SCATTERED: Shape = |n, i, j| scramble(i * n + j).is_multiple_of(13);
const SHAPES: [Shape; 7] = [
    BAND,
    ARROW,
    SCATTERED,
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
