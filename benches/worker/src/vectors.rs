//! Measures the two vector kernels of a Krylov step.

use crate::arguments::Arguments;
use crate::clock::median_of_short;
use crate::kernels::{self, Measure, Memory, Table, Team};
use crate::{Result, Value, stream};

/// A step that orthogonalises a vector of length n against `width` others.
pub fn measure<T: Value>(arguments: &Arguments, n: usize) -> Result<()> {
    let (width, budget): (usize, f64) = (arguments.get("width")?, arguments.get("budget")?);
    let values: Vec<T> = (0..n).map(|i| T::from((i as f64).sin())).collect();
    let vector_bytes = size_of_val(&*values);
    let (mut memory, mut team) = (Memory::new(n, &mut []), Team::new(1, vector_bytes)?);
    let mut vectors = Table::new(n, &mut memory, width + 1, 1, &mut team)?;
    let input = vectors.input(&values);
    let ids: Vec<_> = (0..=width).map(|index| vectors.slot(index)).collect();
    ids.iter().for_each(|&id| kernels::assign(&mut vectors, id, &[(input, T::from(1.0))]));

    let (x, window) = (ids[width], &ids[..width]);
    let products = Measure { x, scale: 1.0, q: ids[width - 1], window };
    let mut sums = vec![T::from(0.0); products.count()];
    // The weights sum to 1, so that x stays as it is.
    let terms: Vec<_> = ids.iter().map(|&id| (id, T::from(1.0 / ids.len() as f64))).collect();
    let bytes = ids.len() * vector_bytes;
    let inner = median_of_short(budget, bytes, || {
        kernels::measure(&mut vectors, products, None, &mut sums)
    })?;
    let update = median_of_short(budget, bytes, || kernels::assign(&mut vectors, x, &terms))?;
    println!("seconds {}\nbytes {bytes}", inner + update);
    println!("inner {}\nupdate {}", bytes as f64 / inner, (bytes + vector_bytes) as f64 / update);
    println!("bandwidth {}", stream::bandwidth(budget, bytes)?);
    Ok(())
}
