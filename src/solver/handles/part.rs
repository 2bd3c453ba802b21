//! The part of a stored system that v and u can come to. The rest of w is exactly 0.
//!
//! It may be small enough for the dense way, and its rates may be far milder than the rest.

use crate::error::{Result, try_filled, try_with_capacity};
use crate::operator::{Limits, Matrix};
use crate::scalar::Scalar;
use crate::solver::task::{Input, Request};

const PURPOSE: &str = "the entries that v and u come to";
/// By convention: a part is worth its copy of A if it has one in so many unknowns at most.
const FEWER: usize = 4;
/// Below this t‖A‖, the few products that a search costs would be felt in a solve.
const MILD: f64 = 30.0;
/// More would be felt in a solve with factors.
const MOST_SWEEPS: usize = 100;

/// Its unknowns, in rising order.
#[derive(PartialEq)]
pub(super) struct Part(Vec<usize>);

impl Part {
    /// For a request that has passed its check. `None` if the whole system is as good.
    pub(super) fn find<T: Scalar>(a: &Matrix<T>, request: &Request<T>) -> Result<Option<Self>> {
        let (n, stiffness) = (a.order(), a.size() * request.last_time().modulus());
        // A solve by products takes at least so many.
        let sweeps = (stiffness.sqrt() as usize).min(MOST_SWEEPS);
        let limits = Limits { unknowns: n / FEWER, sweeps };
        let entries = |input| (0..).zip(request.vector(input)).filter(|it| *it.1 != T::ZERO);
        let is_sparse = |input| entries(input).nth(limits.unknowns).is_none();
        if !(stiffness >= MILD && request.inputs().all(is_sparse)) {
            return Ok(None);
        }
        let mut is_source = try_filled(false, n, PURPOSE)?;
        request.inputs().flat_map(entries).for_each(|(i, _)| is_source[i] = true);
        Ok(a.reach(is_source, limits)?.filter(|unknowns| !unknowns.is_empty()).map(Self))
    }

    pub(super) fn unknowns(&self) -> &[usize] {
        &self.0
    }

    /// Its entries of x, of which an empty one has none.
    pub(super) fn gather<V: Copy>(&self, x: &[V]) -> Result<Vec<V>> {
        let mut own = try_with_capacity(self.0.len(), PURPOSE)?;
        own.extend(self.0.iter().filter_map(|&i| x.get(i)));
        Ok(own)
    }

    /// Has `solve` answer the request on the part. w is left alone unless the answer is usable.
    pub(super) fn serve<T: Scalar, R>(
        &self,
        request: Request<T>,
        solve: impl FnOnce(Request<T>) -> Result<R>,
    ) -> Result<R> {
        let (count, direction, times) = (self.0.len(), request.direction, request.times);
        let mut vectors = try_with_capacity(request.u.len() + 1, PURPOSE)?;
        for input in request.inputs() {
            vectors.push(self.gather(request.vector(input))?);
        }
        let mut inputs = try_with_capacity(vectors.len(), PURPOSE)?;
        inputs.extend(vectors.iter().map(|x| Input::from((!x.is_empty()).then_some(&x[..]))));
        let mut w = try_filled(T::ZERO, count * times.len(), PURPOSE)?;
        let outcome = solve(Request { direction, times, u: &inputs[1..], v: inputs[0], w: &mut w });
        if outcome.as_ref().err().is_none_or(|error| error.status().is_usable()) {
            let n = request.w.len() / times.len();
            for (whole, own) in request.w.chunks_mut(n).zip(w.chunks(count)) {
                whole.fill(T::ZERO);
                self.0.iter().zip(own).for_each(|(&i, &entry)| whole[i] = entry);
            }
        }
        outcome
    }
}
