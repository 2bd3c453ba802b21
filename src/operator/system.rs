//! What the method asks of M and of the caller's shifted solve, beside A.

use super::{Matrix, OnArrays, Operator};
use crate::error::Result;
use crate::scalar::Scalar;
use crate::vectors::{Id, SKETCH_LEN};

/// What the diagonal D is, for which D M D should be near the identity.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scaling {
    Diagonal,
    /// Only a multiple of the identity is to be had.
    Uniform,
}

/// The matrices of a problem, on vectors whose inner product leaves M out. A method may be called
/// only if the problem has the matrix or the solve that it needs.
pub(crate) trait System<'a, T: Scalar>: Operator<T> {
    /// x = M q
    fn weigh(&mut self, q: Id, x: Id) -> Result<()>;

    /// Finds D. One from an earlier solve may serve, unless M `is_new`.
    fn equilibrate(&mut self, free: [Id; 3], is_new: bool) -> Result<Scaling>;

    /// x = factor · D^power q, for a power of −1, 1 or 2. q may be x.
    fn scale(&mut self, ids: [Id; 2], power: i32, factor: f64) -> Result<()>;

    /// [`crate::vectors::Vectors::randomise`] without weights, and with other entries for each `draw`.
    fn draw(&mut self, x: Id, draw: u64) -> Result<()>;

    /// x = (M − γA)⁻¹ b by the caller, which counts among the `solves`.
    fn solve(&mut self, gamma: f64, ids: [Id; 2], solves: &mut u64) -> Result<()>;

    /// The sums of scale · x with some of the caller's random vectors.
    fn sketch(&mut self, _x: Id, _scale: f64) -> Result<[f64; SKETCH_LEN]> {
        unreachable!("arrays are copied instead")
    }

    /// A and M, where they are stored.
    fn stored(&self) -> [Option<&'a Matrix<T>>; 2] {
        [None; 2]
    }

    /// For the dense way and for factors, which need the entries of vectors.
    fn on_arrays(&mut self) -> Option<&mut OnArrays<'a, T>> {
        None
    }
}
