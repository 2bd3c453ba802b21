//! A as a dense matrix, from its products with unit vectors.

use crate::accuracy::FORMING;
use crate::dense::{Random, Uncertainty, factors};
use crate::error::{Result, try_filled, try_with_capacity};
use crate::operator::{OnArrays, Operator, Product};
use crate::projected::Dense;
use crate::scalar::{ROUNDOFF, Scalar};
use crate::solver::task::{QUIET_STEPS, Standing, Work};

const PURPOSE: &str = "a dense solve";

/// The columns of A that the solution can reach from `inputs`, and zeros for the others. That takes
/// at most n + 2 products. Gives nothing if the monitor cancels.
pub(super) fn assemble<T: Scalar>(
    a: &mut OnArrays<T>,
    inputs: &Dense<T>,
    work: &mut Work,
) -> Result<Option<(Dense<T>, Uncertainty)>> {
    let n = inputs.rows();
    let (mut matrix, mut x) = (Dense::zeros(n)?, try_filled(T::ZERO, n, PURPOSE)?);
    let (mut is_reached, mut reached) =
        (try_filled(false, n, PURPOSE)?, try_with_capacity(n, PURPOSE)?);
    let mut visit = |vector: &[T], reached: &mut Vec<usize>| {
        let is_new =
            |&i: &usize| vector[i] != T::ZERO && !std::mem::replace(&mut is_reached[i], true);
        reached.extend((0..n).filter(is_new));
    };
    (0..inputs.columns()).for_each(|j| visit(inputs.column(j), &mut reached));
    let is_rounded = matches!(a.product, Product::Callback(_));
    let (noise, factors) = (try_filled(0.0, n, PURPOSE)?, factors(n, a.arrays.table.weights())?);
    let mut uncertainty = Uncertainty { is_rounded, noise, factors };
    // If the probe need not wait for the columns, it shows at once whether A is zero.
    let mut early = None;
    if is_rounded
        && reached.len() == n
        && (is_uniform_and_at_rest(a, inputs)?
            || is_zero(&early.insert(probe(a, &reached, &uncertainty.factors)?)[1]))
    {
        return Ok(Some((matrix, uncertainty)));
    }
    let mut done = 0;
    while let Some(&j) = reached.get(done) {
        // A callback's noise may depend on the size of x, so that is the same as in the probe.
        let factor = if is_rounded { uncertainty.factors[j] } else { 1.0 };
        x[j] = T::from(1.0 / factor);
        multiply(a, &x, matrix.column_mut(j))?;
        matrix.column_mut(j).iter_mut().for_each(|entry| *entry = entry.times(factor));
        x[j] = T::ZERO;
        visit(matrix.column(j), &mut reached);
        done += 1;
        if done % QUIET_STEPS == 0 {
            work.tell(a, Standing { time: 0.0, residual: 0.0, done: 0.0 })?;
            if work.is_cancelled() {
                return Ok(None);
            }
        }
    }
    if is_rounded {
        let probe = early.map_or_else(|| probe(a, &reached, &uncertainty.factors), Ok)?;
        measure_noise(&matrix, &probe, &mut uncertainty.noise)?;
    }
    Ok(Some((matrix, uncertainty)))
}

/// Whether the inputs are multiples of a vector of ones, and A maps that to zero. It is the usual
/// state of rest, and the rounded columns of A would only come near it.
fn is_uniform_and_at_rest<T: Scalar>(a: &mut OnArrays<T>, inputs: &Dense<T>) -> Result<bool> {
    let n = inputs.rows();
    let is_uniform = |j| inputs.column(j).iter().all(|&x| x == inputs[(0, j)]);
    // With one or two unknowns the test would save next to nothing.
    if n < 3 || !(0..inputs.columns()).all(is_uniform) {
        return Ok(false);
    }
    let mut y = try_filled(T::ZERO, n, PURPOSE)?;
    multiply(a, &try_filled(T::ONE, n, PURPOSE)?, &mut y)?;
    Ok(is_zero(&y))
}

fn is_zero<T: Scalar>(x: &[T]) -> bool {
    x.iter().all(|&x| x == T::ZERO)
}

/// A vector that is random in the `reached` entries and even in the weighted norm, and its product.
fn probe<T: Scalar>(
    a: &mut OnArrays<T>,
    reached: &[usize],
    factors: &[f64],
) -> Result<[Vec<T>; 2]> {
    let (n, mut random) = (a.arrays.order as usize, Random(0));
    let (mut x, mut y) = (try_filled(T::ZERO, n, PURPOSE)?, try_filled(T::ZERO, n, PURPOSE)?);
    reached.iter().for_each(|&j| x[j] = random.draw::<T>().over(factors[j]));
    multiply(a, &x, &mut y)?;
    Ok([x, y])
}

/// For each row, how far the callback's product y is from `matrix` · x, beyond rounding.
fn measure_noise<T: Scalar>(
    matrix: &Dense<T>,
    [x, y]: &[Vec<T>; 2],
    noise: &mut [f64],
) -> Result<()> {
    let n = matrix.order();
    let mut sizes = try_filled(0.0, n, PURPOSE)?;
    let mut shares = try_with_capacity(n, PURPOSE)?;
    for i in 0..n {
        let terms = (0..n).map(|j| matrix[(i, j)] * x[j]);
        let discrepancy = (y[i] - terms.clone().sum()).modulus();
        sizes[i] = terms.map(T::modulus).sum();
        if discrepancy > (FORMING + (n as f64).sqrt()) * ROUNDOFF * sizes[i] {
            noise[i] = discrepancy;
        }
        shares.extend((sizes[i] > 0.0).then(|| noise[i] / sizes[i]));
    }
    // One row can agree by chance, so none is trusted more than the median row.
    shares.sort_unstable_by(f64::total_cmp);
    let typical = shares.get(shares.len() / 2).copied().unwrap_or(0.0);
    noise.iter_mut().zip(sizes).for_each(|(noise, size)| *noise = noise.max(typical * size));
    Ok(())
}

/// y = A x, through two vectors of the workspace.
fn multiply<T: Scalar>(a: &mut OnArrays<T>, x: &[T], y: &mut [T]) -> Result<()> {
    let (source, target) = (a.arrays.table.slot(0), a.arrays.table.slot(1));
    a.arrays.table.pair(target, source).1.copy_from_slice(x);
    a.apply(source, target)?;
    y.copy_from_slice(a.arrays.table.get(target));
    if y.iter().all(|y| y.finite()) { Ok(()) } else { Err(a.not_finite()) }
}
