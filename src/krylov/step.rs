//! One step: a product, less its projection on a window of the latest vectors.
//!
//! One pass takes the inner products of the window with both A q and q. The latter give the Gram
//! matrix, so the window need not be orthonormal, and Pythagoras gives the norm of what will be
//! left. A second pass subtracts and scales. So a step takes one sum over ranks.

use crate::error::Result;
use crate::projected::Cholesky;
use crate::scalar::{Scalar, dot};
use crate::vectors::{Id, Measure, Vectors};

/// If a projection leaves less of the squared norm than this, rounding has left the remainder
/// overlaps of 1e-13 and a norm of 10 digits, and it is projected again.
const CANCELLATION: f64 = 1e-5;
/// Each gains 16 digits: these resolve what a solve needs, and the whole range of numbers.
pub(super) const PROJECTIONS: usize = 3;
pub(super) const MOST_PROJECTIONS: usize = 20;

/// A q = Σ column · window + length · x. The lists are kept from step to step for their memory.
pub(super) struct Step<T> {
    pub window: Vec<Id>,
    /// The inner products of x and of q with the window, as [`Vectors::inner_products`] gives them.
    pub sums: Vec<T>,
    pub column: Vec<T>,
    /// Zero if the window's span holds A q.
    pub length: f64,
    pub has_cancelled: bool,
    /// What still cancels after this many projections is taken to lie in the window's span.
    pub projections: usize,
    factors: Vec<T>,
    terms: Vec<(Id, T)>,
}

impl<T: Scalar> Step<T> {
    pub(super) fn new(room: usize) -> Self {
        let (window, terms) = (Vec::with_capacity(room), Vec::with_capacity(room));
        let [sums, column, factors] = [2 * room, room, room].map(Vec::with_capacity);
        let projections = PROJECTIONS;
        Self {
            window,
            sums,
            column,
            length: 0.0,
            has_cancelled: false,
            projections,
            factors,
            terms,
        }
    }

    /// Turns x = A q, whose `sums` are for `scale` · x, into the next vector, of norm 1/`stretch`.
    /// `given` are factors to subtract in place of the projection, and the square that they remove.
    pub(super) fn subtract(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        (x, mut scale): (Id, f64),
        gram: &Cholesky<T>,
        given: Option<([T; 2], f64)>,
        stretch: f64,
    ) -> Result<()> {
        let width = self.window.len();
        self.column.clear();
        self.column.resize(width, T::ZERO);
        self.length = 1.0;
        for round in 1.. {
            self.factors.clear();
            let removed = match given {
                None => {
                    self.factors.extend(
                        self.sums[1..].as_chunks::<2>().0[..width].iter().map(|pair| pair[0]),
                    );
                    gram.solve_adjoint(&mut self.factors);
                    let removed = dot(&self.factors, &self.factors).re();
                    gram.solve(&mut self.factors);
                    removed
                }
                Some((factors, removed)) if round == 1 => {
                    self.factors.extend(&factors[2 - width..]);
                    removed
                }
                Some(_) => 0.0,
            };
            let square = self.sums[0].re();
            let is_clean = square - removed > CANCELLATION * square;
            let norm = stretch * if is_clean { square - removed } else { square }.sqrt();
            (self.length, self.has_cancelled) = (self.length / scale, round > 1);
            self.column.iter_mut().zip(&self.factors).for_each(|(h, a)| *h += a.times(self.length));
            let spans_all = width as u64 == vectors.order() && !vectors.lacks().length;
            if !(scale / norm).is_finite() || spans_all || !is_clean && round == self.projections {
                self.length = 0.0;
                break;
            }
            self.terms.clear();
            let (subtracted, factor) = (self.window.iter().zip(&self.factors), -1.0 / norm);
            self.terms.extend(subtracted.map(|(&id, a)| (id, a.times(factor))));
            self.terms.push((x, T::from(scale / norm)));
            vectors.assign(x, &self.terms)?;
            self.length *= norm;
            if is_clean {
                break;
            }
            let what = Measure { x, scale: 1.0, q: x, window: &self.window };
            vectors.inner_products(what, &mut self.sums)?;
            scale = vectors.rescale(what, &mut self.sums)?;
        }
        Ok(())
    }
}
