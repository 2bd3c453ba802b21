//! A callback with the bits of [`Csr::apply`], which is several times faster for constant stencils.
//! The long tests would otherwise spend most of their time outside the library.

use phirt_problems::{Csr, Entry, Source, heat, supg};
use std::ops::Range;

/// So many rows are summed side by side.
const ROWS: usize = 8;

pub fn product<T: Entry>(a: &Csr<T>) -> impl FnMut(&[T], &mut [T]) -> Result<(), i32> {
    let entries = |i: usize| a.row_start[i] as usize..a.row_start[i + 1] as usize;
    let stencil = |i| entries(i).map(move |k| (a.column[k] - i as i32, a.value[k].into()));
    // Rows, and whether they are ROWS with one stencil.
    let (mut groups, mut first): (Vec<(Range<usize>, bool)>, _) = (Vec::new(), 0);
    while first < a.order() {
        let end = first + ROWS;
        let is_even = end <= a.order() && (first + 1..end).all(|i| stencil(i).eq(stencil(first)));
        let end = if is_even { end } else { first + 1 };
        match groups.last_mut() {
            Some((rows, false)) if !is_even => rows.end = end,
            _ => groups.push((first..end, is_even)),
        }
        first = end;
    }
    move |x, y| {
        let terms = |i| a.column[entries(i)].iter().zip(&a.value[entries(i)]);
        for (rows, is_even) in &groups {
            if *is_even {
                let mut sums = [T::default(); ROWS];
                for (&j, &value) in terms(rows.start) {
                    let x = &x[j as usize..][..ROWS];
                    (0..ROWS).for_each(|row| sums[row] += value * x[row]);
                }
                y[rows.clone()].copy_from_slice(&sums);
                continue;
            }
            for i in rows.clone() {
                let mut sum = T::default();
                terms(i).for_each(|(&j, &value)| sum += value * x[j as usize]);
                y[i] = sum;
            }
        }
        Ok(())
    }
}

#[test]
fn it_has_the_bits_of_the_plain_product() {
    for a in [heat(16, Source::Sine).a, supg(20, 1e-3).a] {
        let x = crate::support::noise::<f64>(a.order(), 1);
        let [mut plain, mut fast] = [x.clone(), x.clone()];
        a.apply(&x, &mut plain);
        product(&a)(&x, &mut fast).unwrap();
        assert_eq!(plain, fast);
    }
}
