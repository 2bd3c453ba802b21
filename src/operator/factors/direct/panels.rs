//! Solves with a triangular factor whose diagonal holds the reciprocals.
//!
//! Most panels are a few columns wide, where faer's solves spend their time choosing kernels.

use super::analysis::Analysis;
use crate::scalar::{Scalar, dot};

pub(super) fn invert_diagonal<T: Scalar>(analysis: &Analysis, factor: &mut [T]) {
    for (_, place) in analysis.panels().flat_map(|panel| panel.diagonal()) {
        factor[place] = factor[place].reciprocal();
    }
}

/// x = L⁻¹ x. `work` is as long as the tallest panel.
pub(super) fn forward<T: Scalar>(analysis: &Analysis, factor: &[T], x: &mut [T], work: &mut [T]) {
    for panel in analysis.panels() {
        let (values, height) = (&factor[panel.values()], panel.height());
        if panel.width == 1 {
            let own = x[panel.first] * values[0];
            x[panel.first] = own;
            panel.below.iter().zip(&values[1..]).for_each(|(&i, &l)| x[i as usize] -= l * own);
            continue;
        }
        let work = &mut work[..height];
        work[..panel.width].copy_from_slice(&x[panel.columns()]);
        work[panel.width..].fill(T::ZERO);
        // Two columns at a time halve the traffic on `work`.
        for (j, pair) in (0..).step_by(2).zip(values.chunks(2 * height)) {
            let (left, right) = pair.split_at(height);
            let first = work[j] * left[j];
            work[j] = first;
            if right.is_empty() {
                work[j + 1..].iter_mut().zip(&left[j + 1..]).for_each(|(x, &l)| *x -= l * first);
                break;
            }
            let second = (work[j + 1] - left[j + 1] * first) * right[j + 1];
            work[j + 1] = second;
            for ((x, &l), &r) in work[j + 2..].iter_mut().zip(&left[j + 2..]).zip(&right[j + 2..]) {
                *x -= l * first + r * second;
            }
        }
        x[panel.columns()].copy_from_slice(&work[..panel.width]);
        panel.below.iter().zip(&work[panel.width..]).for_each(|(&i, &sum)| x[i as usize] += sum);
    }
}

/// x = (R*)⁻¹ x
pub(super) fn backward<T: Scalar>(analysis: &Analysis, factor: &[T], x: &mut [T], work: &mut [T]) {
    for panel in analysis.panels().rev() {
        let (values, height) = (&factor[panel.values()], panel.height());
        if panel.width == 1 {
            // The nearest row was the last to be solved for, so it is the last to be waited for.
            let terms = panel.below.iter().zip(&values[1..]).rev();
            let own =
                terms.fold(x[panel.first], |sum, (&i, r)| sum - r.conjugate() * x[i as usize]);
            x[panel.first] = own * values[0].conjugate();
            continue;
        }
        let work = &mut work[..height];
        work[panel.width..].iter_mut().zip(panel.below).for_each(|(own, &i)| *own = x[i as usize]);
        for (j, column) in values.chunks_exact(height).enumerate().rev() {
            let own = x[panel.first + j] - dot(&column[j + 1..], &work[j + 1..]);
            work[j] = own * column[j].conjugate();
        }
        x[panel.columns()].copy_from_slice(&work[..panel.width]);
    }
}
