//! The values of A and M, at the places of the graph.

use super::Stored;
use super::graph::Graph;
use super::memory::{bytes, filled};
use crate::error::Result;
use crate::operator::Matrix;
use crate::scalar::Scalar;

pub(super) struct Pencil<T> {
    pub a: Vec<T>,
    pub mass: Option<Vec<T>>,
}

impl<T: Scalar> Pencil<T> {
    pub(super) fn new(stored: Stored<T>, graph: &Graph) -> Result<Self> {
        let mass = stored.mass.map(|mass| placed(mass, graph)).transpose()?;
        Ok(Self { a: placed(stored.a, graph)?, mass })
    }

    /// With room for a copy of either matrix, and for the vectors of those who study the values.
    pub(super) fn peak_bytes(stored: Stored<T>, graph: &Graph) -> u64 {
        let copies = 2 + usize::from(stored.mass.is_some());
        bytes::<T>(copies * graph.len()) + bytes::<f64>(4 * graph.order())
    }

    /// M − γA
    pub(super) fn shifted(self, graph: &Graph, gamma: f64) -> Vec<T> {
        let mut value = self.a;
        value.iter_mut().for_each(|entry| *entry = entry.times(-gamma));
        match self.mass {
            Some(mass) => value.iter_mut().zip(mass).for_each(|(entry, mass)| *entry += mass),
            None => (0..graph.order()).for_each(|i| value[graph.diagonal(i)] += T::ONE),
        }
        value
    }
}

fn placed<T: Scalar>(matrix: &Matrix<T>, graph: &Graph) -> Result<Vec<T>> {
    let ((start, column), given) = (matrix.rows(), matrix.working_values()?);
    if given.len() == graph.len() {
        return Ok(given);
    }
    let mut value = filled(T::ZERO, graph.len())?;
    for i in 0..graph.order() {
        let mut next = start[i] as usize;
        for (j, k) in graph.row(i) {
            if next < start[i + 1] as usize && column[next] as usize == j {
                value[k] = given[next];
                next += 1;
            }
        }
    }
    Ok(value)
}
