//! The arguments of one solve.

use crate::error::{Error, Result, Status};
use crate::kernels::{Few, mix};
use crate::scalar::Scalar;

/// Where an input vector is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Input<V> {
    Zero,
    Given(V),
    /// This column of the output, as it is on entry.
    Output(usize),
}

/// w' = A w + Σⱼ uⱼ sʲ/j!, w(0) = v, at each s = direction · time.
#[derive(Debug)]
pub(crate) struct Request<'a, T> {
    pub direction: T,
    pub times: &'a [f64],
    pub u: &'a [Input<&'a [T]>],
    pub v: Input<&'a [T]>,
    /// One column for each time.
    pub w: &'a mut [T],
}

impl<V> From<Option<V>> for Input<V> {
    fn from(vector: Option<V>) -> Self {
        vector.map_or(Self::Zero, Self::Given)
    }
}

impl<V> Input<V> {
    pub(crate) fn map<W>(self, change: impl FnOnce(V) -> W) -> Input<W> {
        match self {
            Self::Zero => Input::Zero,
            Self::Given(vector) => Input::Given(change(vector)),
            Self::Output(column) => Input::Output(column),
        }
    }
}

impl<'a, T: Scalar> Request<'a, T> {
    /// v, and then the columns of u.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = Input<&'a [T]>> {
        [self.v].into_iter().chain(self.u.iter().copied())
    }

    /// The entries of an input, or none for zero. The request has passed its check.
    pub(crate) fn vector(&self, input: Input<&'a [T]>) -> &[T] {
        let n = self.w.len() / self.times.len();
        match input {
            Input::Zero => &[],
            Input::Given(vector) => vector,
            Input::Output(column) => &self.w[column * n..][..n],
        }
    }

    /// With its direction.
    pub(crate) fn last_time(&self) -> T {
        self.direction.times(self.times[self.times.len() - 1])
    }

    /// Checks all but the vectors' values, for vectors of length `n`.
    pub(crate) fn check(&self, n: usize) -> Result<()> {
        let Self { direction, times, u, v, w } = self;
        check_times(*direction, times)?;
        let wrong = |name, len, expected: &str| {
            Err(Error::argument(format!("{name} has {len} entries, but needs {expected} = {n}")))
        };
        if n.checked_mul(times.len()) != Some(w.len()) {
            return wrong("w", w.len(), "for each time n");
        }
        for (name, input) in u.iter().map(|u| ("a column of u", u)).chain([("v", v)]) {
            match *input {
                Input::Given(vector) if vector.len() != n => return wrong(name, vector.len(), "n"),
                Input::Output(column) => assert!(column < times.len()),
                _ => (),
            }
        }
        Ok(())
    }
}

pub(crate) fn check_times<T: Scalar>(direction: T, times: &[f64]) -> Result<()> {
    let name = |i| if times.len() == 1 { "t".into() } else { format!("times[{i}]") };
    if times.is_empty() {
        return Err(Error::argument("times must hold at least one time"));
    }
    if !direction.finite() {
        return Err(Error::new(Status::NotFinite, "t, or its direction, is NaN or infinite"));
    }
    if let Some(i) = times.iter().position(|t| !t.is_finite()) {
        return Err(Error::new(Status::NotFinite, format!("{} is {}", name(i), times[i])));
    }
    let is_ordered = |[a, b]: [f64; 2]| a == 0.0 || (a > 0.0 && b >= a) || (a < 0.0 && b <= a);
    if let Some(i) = times.windows(2).position(|pair| !is_ordered([pair[0], pair[1]])) {
        return Err(Error::argument(format!(
            "times must have one sign and be in order away from 0, but {} = {} follows {}",
            name(i + 1),
            times[i + 1],
            times[i]
        )));
    }
    Ok(())
}

/// Mixes the times, which all ranks must agree on, into `state`.
pub(crate) fn hash_times<T: Scalar>(state: u64, direction: T, times: &[f64]) -> u64 {
    let numbers = [direction.re(), direction.im()].into_iter();
    numbers.chain(times.iter().copied()).map(|x| (x + 0.0).to_bits()).fold(state, mix)
}

/// The columns of the output that are among the `inputs`, in their order.
pub(crate) fn aliased<V>(inputs: impl Iterator<Item = Input<V>>) -> Few<usize> {
    let column = |input| if let Input::Output(j) = input { Some(j) } else { None };
    let mut columns: Few<_> = inputs.filter_map(column).collect();
    columns.sort_unstable();
    columns.dedup();
    columns
}
