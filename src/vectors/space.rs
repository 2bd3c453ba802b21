//! Vectors of any type, and the list that gives them their places in one solve.

use super::host::{Change, Host, Map, Offers, Outcome, failure};
use crate::error::{Result, try_reserve};
use crate::scalar::Scalar;

/// The operations on vectors that a [`VectorSolver`](crate::VectorSolver) never looks into. An `Err`
/// ends the solve at once, and its code appears in the message. Where the vectors are spread over
/// ranks, an operation must fail on all or on none.
pub trait VectorSpace {
    /// `f64` or [`Complex64`](crate::Complex64).
    type Scalar: Scalar;
    /// A whole vector, or this rank's part of one.
    type Vector;

    /// A new vector. Its entries may be anything.
    fn create(&mut self) -> std::result::Result<Self::Vector, i32>;

    /// Sets `out[j]` to Σ conj(`x[j]`) y over all ranks, with the same bits on each. y may be among
    /// the x. Any other inner product will do, and the tolerances then hold in its norm.
    fn dots(
        &mut self,
        x: &[&Self::Vector],
        y: &Self::Vector,
        out: &mut [Self::Scalar],
    ) -> std::result::Result<(), i32>;

    /// y = a y + Σ `c[j]` `x[j]`. The sum may be empty. If a = 0, y must not be read: it may hold NaN.
    fn combine(
        &mut self,
        y: &mut Self::Vector,
        a: Self::Scalar,
        c: &[Self::Scalar],
        x: &[&Self::Vector],
    ) -> std::result::Result<(), i32>;
}

type Product<'a, V> = Box<dyn FnMut(&V, &mut V) -> Outcome + 'a>;
type Shifted<'a, V> = Box<dyn FnMut(f64, &V, &mut V) -> Outcome + 'a>;
type Random<'a, V> = Box<dyn FnMut(u64, f64, f64, &mut V) -> Outcome + 'a>;
type Scale<'a, V> = Box<dyn FnMut(f64, &mut V) -> Outcome + 'a>;
type Gram<'a, V, T> = Box<dyn FnMut(&[&V], usize, &mut [T]) -> Outcome + 'a>;
type Transform<'a, V, T> = Box<dyn FnMut(&mut [&mut V], usize, &[T]) -> Outcome + 'a>;

/// All that the caller has given.
pub(crate) struct Operations<'a, S: VectorSpace> {
    pub space: S,
    pub matvec: Product<'a, S::Vector>,
    pub length: Option<u64>,
    pub overwrites: bool,
    pub random: Option<Random<'a, S::Vector>>,
    pub mass: Option<Product<'a, S::Vector>>,
    pub scale: Option<Scale<'a, S::Vector>>,
    pub shifted: Option<Shifted<'a, S::Vector>>,
    pub gram: Option<Gram<'a, S::Vector, S::Scalar>>,
    pub transform: Option<Transform<'a, S::Vector, S::Scalar>>,
}

impl<'a, S: VectorSpace> Operations<'a, S> {
    pub(crate) fn new(space: S, matvec: Product<'a, S::Vector>) -> Self {
        let (length, overwrites, random, mass, scale, shifted, gram, transform) =
            Default::default();
        Self { space, matvec, length, overwrites, random, mass, scale, shifted, gram, transform }
    }

    pub(crate) fn offers(&self) -> Offers {
        Offers {
            length: self.length,
            overwrites: self.overwrites,
            random: self.random.is_some(),
            mass: self.mass.is_some(),
            scale: self.scale.is_some(),
            shifted: self.shifted.is_some(),
            gram: self.gram.is_some(),
            transform: self.transform.is_some(),
        }
    }
}

pub(crate) enum Place<'s, V> {
    Read(&'s V),
    Write(&'s mut V),
    /// While an operation writes it.
    Taken,
}

pub(crate) struct Places<'s, 'a, S: VectorSpace> {
    pub operations: &'s mut Operations<'a, S>,
    /// Until it joins the list.
    pub workspace: Option<&'s mut Vec<S::Vector>>,
    pub list: Vec<Place<'s, S::Vector>>,
}

fn read<'p, V>(list: &'p [Place<V>], place: usize) -> &'p V {
    match &list[place] {
        Place::Read(vector) => vector,
        Place::Write(vector) => vector,
        Place::Taken => unreachable!("a vector is read while it is written"),
    }
}

fn take<'s, V>(list: &mut [Place<'s, V>], place: usize) -> &'s mut V {
    let Place::Write(vector) = std::mem::replace(&mut list[place], Place::Taken) else {
        unreachable!("an input is written")
    };
    vector
}

fn read_all<'p, V>(list: &'p [Place<V>], places: &[usize]) -> Vec<&'p V> {
    places.iter().map(|&place| read(list, place)).collect()
}

impl<'a, S: VectorSpace> Places<'_, 'a, S> {
    fn write(
        &mut self,
        place: usize,
        body: impl FnOnce(&mut Operations<'a, S>, &[Place<S::Vector>], &mut S::Vector) -> Outcome,
    ) -> Outcome {
        let vector = take(&mut self.list, place);
        let outcome = body(self.operations, &self.list, vector);
        self.list[place] = Place::Write(vector);
        outcome
    }
}

const OFFERED: &str = "only what was offered is called";

impl<S: VectorSpace> Host<S::Scalar> for Places<'_, '_, S> {
    fn reserve(&mut self, count: usize) -> Result<()> {
        const PURPOSE: &str = "the list of vectors";
        let workspace = self.workspace.take().expect("a solve reserves once");
        try_reserve(workspace, count.saturating_sub(workspace.len()), PURPOSE)?;
        try_reserve(&mut self.list, count, PURPOSE)?;
        while workspace.len() < count {
            workspace.push(self.operations.space.create().map_err(failure("create"))?);
        }
        self.list.extend(workspace[..count].iter_mut().map(Place::Write));
        Ok(())
    }

    fn dots(&mut self, x: &[usize], y: usize, out: &mut [S::Scalar]) -> Outcome {
        self.operations.space.dots(&read_all(&self.list, x), read(&self.list, y), out)
    }

    fn combine(&mut self, y: usize, a: S::Scalar, c: &[S::Scalar], x: &[usize]) -> Outcome {
        self.write(y, |operations, list, y| operations.space.combine(y, a, c, &read_all(list, x)))
    }

    fn gram(&mut self, x: &[usize], first: usize, out: &mut [S::Scalar]) -> Outcome {
        self.operations.gram.as_mut().expect(OFFERED)(&read_all(&self.list, x), first, out)
    }

    fn transform(&mut self, x: &[usize], targets: usize, c: &[S::Scalar]) -> Outcome {
        let mut vectors: Vec<_> = x.iter().map(|&place| take(&mut self.list, place)).collect();
        let outcome = self.operations.transform.as_mut().expect(OFFERED)(&mut vectors, targets, c);
        x.iter().zip(vectors).for_each(|(&place, vector)| self.list[place] = Place::Write(vector));
        outcome
    }

    fn map(&mut self, map: Map, x: usize, y: usize) -> Outcome {
        self.write(y, |operations, list, y| match map {
            Map::Matvec => (operations.matvec)(read(list, x), y),
            Map::Mass => operations.mass.as_mut().expect(OFFERED)(read(list, x), y),
            Map::Shifted(gamma) => {
                operations.shifted.as_mut().expect(OFFERED)(gamma, read(list, x), y)
            }
        })
    }

    fn change(&mut self, change: Change, x: usize) -> Outcome {
        self.write(x, |operations, _, x| match change {
            Change::Random(seed, [low, high]) => {
                operations.random.as_mut().expect(OFFERED)(seed, low, high, x)
            }
            Change::Scale(exponent) => operations.scale.as_mut().expect(OFFERED)(exponent, x),
        })
    }
}
