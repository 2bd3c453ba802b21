//! Our kernels for `gram` and `transform`, for adapters whose vectors hold plain arrays.
//!
//! They are not in phirt.h. The adapters' headers compile them into users' programs, so they must
//! stay as they are. `x` lists `count` different arrays of n entries, and no sum crosses ranks.

use super::boundary::boundary;
use super::pointers::{count, slice, slice_mut};
use crate::error::{Error, Result, try_with_capacity};
use crate::kernels::{self, Combination, Id, Memory, Table, Team};
use crate::{Complex64, Scalar};
use std::ffi::{c_int, c_void};

struct Block {
    n: i64,
    count: i64,
    x: *const *mut c_void,
}

impl Block {
    /// Runs `body` on a table of the arrays, of which the first `targets` may be written.
    unsafe fn with_table<T: Scalar>(
        &self,
        targets: usize,
        body: impl FnOnce(&mut Table<T>, &[Id]) -> Result<()>,
    ) -> Result<()> {
        let (n, x) =
            (count(self.n, "n")?, unsafe { slice(self.x, count(self.count, "count")?, "x") }?);
        let (mut memory, mut team) = (Memory::new(n, &mut []), Team::new(1, 0)?);
        let mut table = Table::new(n, &mut memory, 0, x.len(), &mut team)?;
        let mut ids = try_with_capacity(x.len(), "the list of vectors")?;
        for (j, &array) in x.iter().enumerate() {
            ids.push(match j < targets {
                true => table.output(unsafe { slice_mut(array.cast(), n, "x") }?),
                false => table.input(unsafe { slice(array.cast(), n, "x") }?),
            });
        }
        body(&mut table, &ids)
    }

    /// A number of the arrays.
    fn part(&self, value: i64, name: &str) -> Result<usize> {
        if value > self.count {
            return Err(Error::argument(format!("{name} = {value} exceeds count")));
        }
        count(value, name)
    }

    unsafe fn gram<T: Scalar>(&self, first: i64, out: *mut T) -> Result<()> {
        let (first, mut sums) = (self.part(first, "first")?, Vec::new());
        let body = |table: &mut Table<T>, ids: &[Id]| {
            let out = unsafe { slice_mut(out, ids.len() * (ids.len() - first), "out") }?;
            kernels::gram(table, ids, first, &mut sums);
            let mut sums = sums.into_iter();
            for (column, j) in out.chunks_mut(ids.len().max(1)).zip(first..) {
                column.fill(T::ZERO);
                column[..j + 1].iter_mut().zip(&mut sums).for_each(|(out, sum)| *out = sum);
            }
            Ok(())
        };
        unsafe { self.with_table(0, body) }
    }

    unsafe fn transform<T: Scalar>(&self, targets: i64, c: *const T) -> Result<()> {
        let targets = self.part(targets, "targets")?;
        let body = |table: &mut Table<T>, ids: &[Id]| {
            let c = unsafe { slice(c, ids.len() * targets, "c") }?;
            let combination = |(column, &target): (&[T], &Id)| {
                let terms = ids.iter().copied().zip(column.iter().copied());
                Combination { target, terms: terms.filter(|term| term.1 != T::ZERO).collect() }
            };
            let combinations = c.chunks(ids.len().max(1)).zip(ids).map(combination);
            kernels::combine(table, &Vec::from_iter(combinations));
            Ok(())
        };
        unsafe { self.with_table(targets, body) }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn phirt_internal_gram(
    is_complex: c_int,
    n: i64,
    count: i64,
    x: *const *mut c_void,
    first: i64,
    out: *mut c_void,
) -> c_int {
    let block = Block { n, count, x };
    boundary(|| match is_complex {
        0 => unsafe { block.gram::<f64>(first, out.cast()) },
        _ => unsafe { block.gram::<Complex64>(first, out.cast()) },
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn phirt_internal_transform(
    is_complex: c_int,
    n: i64,
    count: i64,
    x: *const *mut c_void,
    targets: i64,
    c: *const c_void,
) -> c_int {
    let block = Block { n, count, x };
    boundary(|| match is_complex {
        0 => unsafe { block.transform::<f64>(targets, c.cast()) },
        _ => unsafe { block.transform::<Complex64>(targets, c.cast()) },
    })
}
