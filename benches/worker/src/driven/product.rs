//! The product with A(s) that every solver gets: the plain one with each matrix, and their sum.

use crate::Value;
use bytemuck::{cast_slice, cast_slice_mut};
use phirt_problems::Driven;
use std::cell::RefCell;

pub struct Product<'a, T> {
    pub problem: &'a Driven<T>,
    coefficients: RefCell<Vec<f64>>,
    spare: RefCell<Vec<T>>,
}

impl<'a, T: Value> Product<'a, T> {
    pub fn new(problem: &'a Driven<T>) -> Self {
        let coefficients = vec![0.0; problem.terms.len()].into();
        Self { problem, coefficients, spare: problem.v.clone().into() }
    }

    /// Makes this the product with Σⱼ `weights[j]` A(`times[j]`).
    pub fn average(&self, times: &[f64], weights: &[f64]) {
        for (mean, (_, c)) in self.coefficients.borrow_mut().iter_mut().zip(&self.problem.terms) {
            *mean = times.iter().zip(weights).map(|(&s, weight)| weight * c(s)).sum();
        }
    }

    pub fn apply(&self, x: &[T], y: &mut [T]) {
        self.set_constant(x, y);
        self.add_terms(x, y);
    }

    /// y = A x.
    pub fn set_constant(&self, x: &[T], y: &mut [T]) {
        match self.problem.a.value.is_empty() {
            true => y.fill(T::from(0.0)),
            false => self.problem.a.apply(x, y),
        }
    }

    /// y += Σₖ cₖ Bₖ x.
    pub fn add_terms(&self, x: &[T], y: &mut [T]) {
        let spare = &mut self.spare.borrow_mut()[..];
        for ((b, _), &c) in self.problem.terms.iter().zip(&*self.coefficients.borrow()) {
            b.apply(x, spare);
            add(c, cast_slice(spare), cast_slice_mut(y));
        }
    }
}

/// y += c x.
pub fn add(c: f64, x: &[f64], y: &mut [f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += c * x);
}
