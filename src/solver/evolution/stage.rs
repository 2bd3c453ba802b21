//! What an evolution needs of a solver: a pool of vectors, known by their places, and all that a
//! caller could do with those.

use crate::error::Result;
use crate::kernels::{Few, Ranks};
use crate::scalar::Scalar;
use crate::solver::task::{Errand, Input, Report, Settings};
use std::ops::{ControlFlow, Range};

/// A plain solve. Its outputs take the places from `first_output` on, and v may be among them.
pub(crate) struct Solve<'s, T> {
    pub direction: T,
    pub times: &'s [f64],
    pub v: usize,
    pub u: Range<usize>,
    pub first_output: usize,
}

/// What one rank does by itself.
pub(crate) enum Call<'c> {
    /// Makes A the average over these times, with these weights.
    Average(&'c [f64], &'c [f64]),
    /// Puts g at this time in a place.
    Sample(f64, usize),
    /// Copies the caller's w to a place, or from one.
    Load(usize),
    Store(usize),
}

pub(crate) trait Stage<T: Scalar> {
    /// The options of the next solves.
    fn settings(&mut self) -> &mut Settings;

    fn ranks(&mut self) -> Ranks<'_>;

    fn solve(&mut self, solve: &Solve<T>) -> (Report, Result<()>);

    /// The errand gets the pool as the outputs of a solve.
    fn compute(&mut self, errand: &mut Errand<T>) -> (Report, Result<()>);

    fn call(&mut self, call: Call) -> Result<()>;

    fn observe(&mut self, index: usize, time: f64, place: usize) -> ControlFlow<()>;
}

impl<T> Solve<'_, T> {
    /// v and the columns of u, and the outputs, in a pool with `len` entries for each place.
    pub(crate) fn divide<'p, E>(
        &self,
        pool: &'p mut [E],
        len: usize,
    ) -> (Few<Input<&'p [E]>>, &'p mut [E]) {
        let outputs = self.first_output..self.first_output + self.times.len();
        let (before, rest) = pool.split_at_mut(outputs.start * len);
        let (w, after) = rest.split_at_mut(outputs.len() * len);
        let (before, after) = (&*before, &*after);
        let input = |place: usize| match place {
            _ if place < outputs.start => Input::Given(&before[place * len..][..len]),
            _ if place < outputs.end => Input::Output(place - outputs.start),
            _ => Input::Given(&after[(place - outputs.end) * len..][..len]),
        };
        ([self.v].into_iter().chain(self.u.clone()).map(input).collect(), w)
    }
}
