//! A callback with the bits of [`Csr::apply`], which is several times faster for constant stencils.
//! The long tests would otherwise spend most of their time outside the library.

use crate::support::{noise, tridiagonal};
use phirt_problems::{Csr, Entry, Source, heat};
use std::collections::HashMap;
use std::ops::Range;

/// So many rows are summed side by side. A matrix gains only if a stencil serves as many.
const ROWS: usize = 16;

/// The offsets of a row's columns from the diagonal, and its values.
type Stencil<T> = Vec<(isize, T)>;

/// Neighbouring rows, and the place of the stencil that they share.
type Run = (Range<usize>, usize);

/// The distinct stencils, and the rows.
fn runs<T: Entry>(a: &Csr<T>) -> (Vec<Stencil<T>>, Vec<Run>) {
    let (mut stencils, mut places) = (Vec::new(), HashMap::new());
    let mut runs: Vec<Run> = Vec::new();
    for (i, row) in a.row_start.windows(2).enumerate() {
        let term = |k: i32| (a.column[k as usize] as isize - i as isize, a.value[k as usize]);
        let stencil = (row[0]..row[1]).map(term);
        let bits = stencil.clone().map(|(j, a)| (j, a.into().re.to_bits(), a.into().im.to_bits()));
        let place = *places.entry(Vec::from_iter(bits)).or_insert_with(|| {
            stencils.push(stencil.collect());
            stencils.len() - 1
        });
        match runs.last_mut() {
            Some((rows, last)) if *last == place => rows.end += 1,
            _ => runs.push((i..i + 1, place)),
        }
    }
    (stencils, runs)
}

/// Fills whole groups of K entries of y, which starts at the row `first`. Returns the rest of y.
fn sum<'y, T: Entry, const K: usize>(
    stencil: &Stencil<T>,
    x: &[T],
    first: usize,
    y: &'y mut [T],
) -> &'y mut [T] {
    let (groups, rest) = y.as_chunks_mut::<K>();
    for (y, row) in groups.iter_mut().zip((first..).step_by(K)) {
        let mut sums = [T::default(); K];
        for &(offset, value) in stencil {
            let x = &x[row.wrapping_add_signed(offset)..][..K];
            (0..K).for_each(|i| sums[i] += value * x[i]);
        }
        *y = sums;
    }
    rest
}

pub fn product<T: Entry>(a: &Csr<T>) -> impl FnMut(&[T], &mut [T]) -> Result<(), i32> {
    let (stencils, runs) = runs(a);
    move |x, y| {
        if stencils.len() * ROWS > a.order() {
            return a.callback()(x, y);
        }
        for (rows, place) in &runs {
            let rest = sum::<T, ROWS>(&stencils[*place], x, rows.start, &mut y[rows.clone()]);
            sum::<T, 1>(&stencils[*place], x, rows.end - rest.len(), rest);
        }
        Ok(())
    }
}

#[test]
fn it_has_the_bits_of_the_plain_product() {
    for a in [heat(24, Source::Sine).a, tridiagonal(1000, [1.1, -2.0, 0.9])] {
        assert!(runs(&a).0.len() * ROWS <= a.order());
        let x = noise::<f64>(a.order(), 1);
        let [mut plain, mut fast] = [x.clone(), x.clone()];
        a.apply(&x, &mut plain);
        product(&a)(&x, &mut fast).unwrap();
        assert_eq!(plain, fast);
    }
}
