//! Finished factors of any kind, with the workspace of their solves.

use super::analysis::Analysis;
use super::memory::{bytes, bytes_of, copied, filled};
use super::ordering::Ordering;
use super::pivoted::Pivoted;
use super::{elimination, trial};
use crate::error::Result;
use crate::scalar::Scalar;

pub(super) enum Numeric<T> {
    /// S (M − γA) S⁻¹ = L R*, in the order of elimination.
    Panels {
        lower: Vec<T>,
        /// R, unless it is L.
        upper: Option<Vec<T>>,
        /// S, unless it is the identity.
        scales: Option<Vec<f64>>,
        work: Vec<T>,
    },
    Pivoted(Box<Pivoted<T>>),
}

impl<T: Scalar> Numeric<T> {
    pub(super) fn cholesky(
        analysis: &Analysis,
        mut lower: Vec<T>,
        scales: Option<&[f64]>,
    ) -> Result<Self> {
        invert_diagonal(analysis, &mut lower);
        let scales = scales.map(copied);
        Ok(Self::Panels { lower, upper: None, scales: scales.transpose()?, work: work(analysis)? })
    }

    pub(super) fn lu(analysis: &Analysis, [lower, mut upper]: [Vec<T>; 2]) -> Result<Self> {
        invert_diagonal(analysis, &mut upper);
        Ok(Self::Panels { lower, upper: Some(upper), scales: None, work: work(analysis)? })
    }

    /// The most that making and trying factors in panels takes, beside the values of M − γA.
    pub(super) fn peak_bytes(analysis: &Analysis, is_hermitian: bool) -> u64 {
        let n = analysis.order();
        let solving = bytes::<T>(n) + bytes::<f64>(n) + trial::peak_bytes::<T>(n);
        let factors = bytes::<T>(analysis.len()) * if is_hermitian { 1 } else { 2 };
        factors + elimination::working_bytes::<T>(analysis).max(solving)
    }

    pub(super) fn solve(&mut self, ordering: &Ordering, analysis: &Analysis, b: &[T], x: &mut [T]) {
        match self {
            Self::Pivoted(own) => own.solve(b, x),
            Self::Panels { lower, upper, scales, work } => {
                let (y, upper) = (&mut work[..], upper.as_ref().unwrap_or(lower));
                for (i, (&step, b)) in ordering.step.iter().zip(b).enumerate() {
                    y[step as usize] = scales.as_ref().map_or(*b, |scales| b.times(scales[i]));
                }
                for panel in analysis.panels() {
                    panel.forward(lower, y);
                }
                for panel in analysis.panels().rev() {
                    panel.backward(upper, y);
                }
                for (i, (&step, x)) in ordering.step.iter().zip(x).enumerate() {
                    let y = y[step as usize];
                    *x = scales.as_ref().map_or(y, |scales| y.over(scales[i]));
                }
            }
        }
    }

    pub(super) fn bytes(&self) -> u64 {
        match self {
            Self::Pivoted(own) => own.bytes(),
            Self::Panels { lower, upper, scales, work } => {
                let optional = [upper.as_deref().map(bytes_of), scales.as_deref().map(bytes_of)];
                bytes_of(lower) + bytes_of(work) + optional.into_iter().flatten().sum::<u64>()
            }
        }
    }
}

fn work<T: Scalar>(analysis: &Analysis) -> Result<Vec<T>> {
    filled(T::ZERO, analysis.order())
}

fn invert_diagonal<T: Scalar>(analysis: &Analysis, factor: &mut [T]) {
    for (_, place) in analysis.panels().flat_map(|panel| panel.diagonal()) {
        factor[place] = factor[place].reciprocal();
    }
}
