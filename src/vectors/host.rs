//! The caller's operations on its own vectors, which are known here only by their places in a list.

use crate::error::{Error, Status};

/// `Err` carries the caller's own code.
pub(crate) type Outcome = Result<(), i32>;

/// The order that stands for an unknown one: restarts cost little beside steps, but no shorter blocks
/// are taken for the sake of a cache.
const GUESSED_ORDER: u64 = 30_000;

/// A callback that sets one vector from another.
#[derive(Clone, Copy)]
pub(crate) enum Map {
    Matvec,
    Mass,
    /// With γ.
    Shifted(f64),
}

/// A callback that changes one vector.
#[derive(Clone, Copy)]
pub(crate) enum Change {
    /// A seed, and the ends of the interval.
    Random(u64, [f64; 2]),
    /// The exponent of M's diagonal.
    Scale(f64),
}

/// What the caller gives beyond the operations that it must.
#[derive(Clone, Copy)]
pub(crate) struct Offers {
    pub length: Option<u64>,
    /// Whether the products with A and M need no zeros in their result.
    pub overwrites: bool,
    pub random: bool,
    pub mass: bool,
    pub scale: bool,
    pub shifted: bool,
    pub gram: bool,
    pub transform: bool,
}

pub(crate) trait Host<T> {
    /// Makes sure of so many vectors of workspace, and appends them to the list. It is called once.
    fn reserve(&mut self, count: usize) -> crate::error::Result<()>;

    fn dots(&mut self, x: &[usize], y: usize, out: &mut [T]) -> Outcome;

    fn combine(&mut self, y: usize, a: T, c: &[T], x: &[usize]) -> Outcome;

    fn gram(&mut self, x: &[usize], first: usize, out: &mut [T]) -> Outcome;

    fn transform(&mut self, x: &[usize], targets: usize, c: &[T]) -> Outcome;

    fn map(&mut self, map: Map, x: usize, y: usize) -> Outcome;

    fn change(&mut self, change: Change, x: usize) -> Outcome;
}

impl Offers {
    pub(crate) fn order(&self) -> u64 {
        self.length.unwrap_or(GUESSED_ORDER)
    }

    /// What all ranks must agree on.
    pub(crate) fn words(&self) -> impl Iterator<Item = u64> {
        let flags = [self.random, self.mass, self.scale, self.shifted, self.gram, self.transform];
        flags.into_iter().map(u64::from).chain(self.length)
    }
}

impl Map {
    /// The message for a code from the call of this number.
    pub(crate) fn failure(self, code: i32, call: u64) -> String {
        match self {
            Self::Matvec => format!("matvec returned {code} at product {call}"),
            Self::Mass => format!("the mass matrix's matvec returned {code}"),
            Self::Shifted(_) => format!("the shifted solve returned {code} at solve {call}"),
        }
    }
}

pub(crate) fn failure(operation: &'static str) -> impl Fn(i32) -> Error {
    move |code| Error::new(Status::CallbackFailed, format!("{operation} returned {code}"))
}
