//! Measures y = A x alone.

use crate::arguments::Arguments;
use crate::clock::median_of_short;
use crate::kernels::{Isa, Sliced, apply_rows, lay_out};
use crate::{Result, Value, stream};
use bytemuck::cast_slice;
use phirt_problems::{Csr, relative_error};

/// x and y, each at the start of a cache line as the solver's vectors are.
pub struct Vectors<T> {
    buffers: [Vec<T>; 2],
    n: usize,
}

impl<T: Value> Vectors<T> {
    pub fn new(n: usize) -> Self {
        let buffer = || (0..n + 8).map(|i| T::from((i as f64).sin())).collect();
        Self { buffers: [buffer(), buffer()], n }
    }

    pub fn split(&mut self) -> (&[T], &mut [T]) {
        let [x, y] = self.buffers.each_mut().map(|buffer| {
            let start = buffer.as_ptr().align_offset(64);
            &mut buffer[start..][..self.n]
        });
        (x, y)
    }

    /// Times a product that reads `matrix_bytes` beside the vectors, and checks its answer.
    pub fn time(
        &mut self,
        arguments: &Arguments,
        a: &Csr<T>,
        matrix_bytes: usize,
        mut product: impl FnMut(&[T], &mut [T]),
    ) -> Result<()> {
        let (x, y) = self.split();
        let (budget, bytes) = (arguments.get("budget")?, matrix_bytes + 2 * size_of_val(x));
        let seconds = median_of_short(budget, bytes, || product(x, y))?;
        let mut expected = x.to_vec();
        a.apply(x, &mut expected);
        assert!(relative_error(y, &expected) < 1e-12, "the product is wrong");
        println!("seconds {seconds}\nbytes {bytes}\nentries {}", a.value.len());
        println!("bandwidth {}", stream::bandwidth(budget, bytes)?);
        Ok(())
    }
}

pub fn csr_bytes<T>(a: &Csr<T>) -> usize {
    size_of_val(&*a.row_start) + size_of_val(&*a.column) + size_of_val(&*a.value)
}

pub fn measure<T: Value>(arguments: &Arguments, a: &Csr<T>) -> Result<()> {
    let mut vectors = Vectors::new(a.order());
    if !arguments.has("stored") {
        return vectors.time(arguments, a, csr_bytes(a), |x, y| a.apply(x, y));
    }
    let (sliced, isa) = (store(a)?, Isa::widest());
    vectors.time(arguments, a, sliced.bytes(), |x, y| apply_rows(&sliced, isa, 0, x, y))
}

/// Times `handles` copies of the stored matrix, which lie at different places in memory.
pub fn handles<T: Value>(arguments: &Arguments, a: &Csr<T>) -> Result<()> {
    /// Each copy's best turn counts, so that a slow spell of the machine does not.
    const TURNS: usize = 5;
    let count: usize = arguments.get("handles")?;
    let copies = (0..count).map(|_| store(a)).collect::<Result<Vec<_>>>()?;
    let (budget, isa) = (arguments.get::<f64>("budget")? / TURNS as f64, Isa::widest());
    let (mut vectors, mut best) = (Vectors::new(a.order()), vec![f64::INFINITY; count]);
    let (x, y) = vectors.split();
    for _ in 0..TURNS {
        for (copy, best) in copies.iter().zip(&mut best) {
            let bytes = copy.bytes() + 2 * size_of_val(x);
            *best = best.min(median_of_short(budget, bytes, || apply_rows(copy, isa, 0, x, y))?);
        }
    }
    println!("fastest {}", best.iter().copied().fold(f64::NAN, f64::min));
    println!("slowest {}", best.iter().copied().fold(f64::NAN, f64::max));
    Ok(())
}

fn store<T: Value>(a: &Csr<T>) -> Result<Sliced<T>> {
    let mut sliced = lay_out(cast_slice(&a.row_start), cast_slice(&a.column))?;
    sliced.fill(&a.value);
    Ok(sliced)
}
