mod decisions;
mod solves;

use super::Stored;
use crate::operator::Matrix;
use crate::scalar::Scalar;
use phirt_problems::{Csr, Entry};

const NO_LIMIT: u64 = u64::MAX;

fn store<T: Scalar + Entry>(a: &Csr<T>) -> Matrix<T> {
    Matrix::from_csr(a.order(), &a.row_start, &a.column, &a.value, 0).unwrap()
}

fn alone<T: Scalar>(a: &Matrix<T>) -> Stored<'_, T> {
    Stored { a, mass: None, weights: None }
}

/// A grid with x varying fastest. Neighbours are coupled by `stencil[0]` to the one before and by
/// `stencil[2]` to the one after, and each direction adds `stencil[1]` to the diagonal.
fn grid<T: Scalar + Entry>(sides: &[usize], stencil: [T; 3]) -> Csr<T> {
    let n = sides.iter().product();
    let (mut triplets, mut stride) = (Vec::new(), 1);
    for &side in sides {
        for i in 0..n {
            triplets.push((i, i, stencil[1]));
            if i / stride % side > 0 {
                triplets.extend([(i, i - stride, stencil[0]), (i - stride, i, stencil[2])]);
            }
        }
        stride *= side;
    }
    Csr::from_triplets(n, triplets)
}

/// Diffusion with closed ends, whose rows sum to zero.
fn closed(sides: &[usize]) -> Csr<f64> {
    let open = grid(sides, [1.0, 0.0, 1.0]);
    let both = open.triplets().flat_map(|(i, j, a)| [(i, j, a), (i, i, -a)]);
    Csr::from_triplets(open.order(), both)
}

fn mapped<T: Entry, U: Entry>(a: &Csr<T>, map: impl Fn(usize, usize, T) -> U) -> Csr<U> {
    Csr::from_triplets(a.order(), a.triplets().map(|(i, j, entry)| (i, j, map(i, j, entry))))
}

const DIFFUSION: [f64; 3] = [1.0, -2.0, 1.0];
