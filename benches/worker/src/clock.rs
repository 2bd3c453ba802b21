//! Timing: the median of repeated runs, and the callback that every solver gets.

use crate::{Result, Value};
use phirt_problems::Csr;
use std::cell::Cell;
use std::time::Instant;

/// Runs `work` once, and again while that fits into `budget` seconds. Gives the time and the result
/// of the run that took the median time.
pub fn median<R>(budget: f64, mut work: impl FnMut() -> Result<R>) -> Result<(f64, R)> {
    let (mut runs, mut spent) = (Vec::new(), 0.0);
    loop {
        let start = Instant::now();
        let result = work()?;
        let seconds = start.elapsed().as_secs_f64();
        runs.push((seconds, result));
        spent += seconds;
        if spent + seconds > budget {
            runs.sort_by(|a, b| a.0.total_cmp(&b.0));
            return Ok(runs.swap_remove((runs.len() - 1) / 2));
        }
    }
}

/// The median time of work that may be too short for the clock, and goes through `bytes` of memory.
pub fn median_of_short(budget: f64, bytes: usize, mut work: impl FnMut()) -> Result<f64> {
    /// Takes tens of microseconds even from the first cache.
    const BATCH_BYTES: usize = 4 << 20;
    let batch = BATCH_BYTES.div_ceil(bytes);
    let run = || {
        (0..batch).for_each(|_| work());
        Ok(())
    };
    Ok(median(budget, run)?.0 / batch as f64)
}

/// The plain product, with an account of its calls.
pub struct Callback<'a, T> {
    pub a: &'a Csr<T>,
    products: Cell<u64>,
    seconds: Cell<f64>,
}

impl<'a, T: Value> Callback<'a, T> {
    pub fn new(a: &'a Csr<T>) -> Self {
        Self { a, products: Cell::new(0), seconds: Cell::new(0.0) }
    }

    pub fn apply(&self, x: &[T], y: &mut [T]) {
        /// With fewer entries, reading the clock would be over 1% of a product.
        const WORTH_TIMING: usize = 10_000;
        let start = (self.a.value.len() >= WORTH_TIMING).then(Instant::now);
        self.a.apply(x, y);
        self.products.update(|count| count + 1);
        self.seconds.update(|sum| sum + start.map_or(0.0, |start| start.elapsed().as_secs_f64()));
    }

    /// The products, and the time in them, since this was last asked.
    pub fn take(&self) -> (u64, f64) {
        (self.products.take(), self.seconds.take())
    }
}
