//! The vectors of one solve: workspace, inputs and outputs, all named by number.
//!
//! The kernels may read and write one vector in the same loop, on several threads, which slices
//! cannot express. This table holds the borrows, and is the only source of the kernels' pointers.

use super::{Memory, Team, Weights};
use crate::error::{Result, try_filled, try_with_capacity};
use crate::scalar::Scalar;
use std::marker::PhantomData;
use std::slice;

/// A vector in a [`Table`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Id(pub usize);

impl Id {
    /// A vector of zeros that takes no memory. It may be measured by itself, copied, digested and
    /// be a term of `assign`, so one rank may pass it where others have a slice.
    pub(crate) const ZERO: Self = Self(usize::MAX);
}

/// The first `f64` of a vector.
#[derive(Clone, Copy)]
pub(super) struct Start(pub *mut f64);

// SAFETY: the threads of one loop write disjoint rows, and only rows that no other thread reads.
unsafe impl Sync for Start {}

#[derive(Clone, Copy, PartialEq)]
enum Access {
    Read,
    Write,
}

pub(crate) struct Table<'a, T> {
    pub(super) n: usize,
    pub(super) team: &'a mut Team,
    weights: Option<&'a Weights>,
    table: Vec<(Start, Access)>,
    /// The number of slots in the caller's memory, and of all slots. They head the table.
    lent: usize,
    slots: usize,
    /// The spacing of our own slots, and how many of them have values.
    stride: usize,
    initialised: &'a mut usize,
    /// Lists that the kernels of each step reuse.
    pub(super) starts: Vec<Start>,
    pub(super) factors: Vec<T>,
    /// The vectors that live only as long as the table.
    temporary: Vec<Vec<T>>,
    borrows: PhantomData<&'a mut [T]>,
}

impl<'a, T: Scalar> Table<'a, T> {
    /// A table of `slots` vectors from `memory`, with room for `others` more.
    pub(crate) fn new(
        n: usize,
        memory: &'a mut Memory<T>,
        slots: usize,
        others: usize,
        team: &'a mut Team,
    ) -> Result<Self> {
        assert_eq!(n, memory.n);
        memory.reserve(slots)?;
        let mut table = try_with_capacity(slots.saturating_add(others), "the list of vectors")?;
        let lent = memory.lent(slots);
        for (layout, count) in memory.layouts(slots).iter().zip([lent, slots - lent]) {
            let start = |j| Start(layout.first.wrapping_add(j * layout.stride).cast());
            table.extend((0..count).map(|j| (start(j), Access::Write)));
        }
        let (stride, initialised) = (memory.padded(), &mut memory.initialised);
        let (starts, factors) = (Vec::new(), Vec::new());
        Ok(Self {
            n,
            team,
            weights: None,
            table,
            lent,
            slots,
            stride,
            initialised,
            starts,
            factors,
            temporary: Vec::new(),
            borrows: PhantomData,
        })
    }

    /// Sets the weights of all inner products from now on. A new table has none.
    pub(crate) fn set_weights(&mut self, weights: Option<&'a Weights>) {
        assert!(weights.is_none_or(|weights| weights.lanes().len() == self.n * T::PARTS));
        self.weights = weights;
    }

    pub(crate) fn weights(&self) -> Option<&'a Weights> {
        self.weights
    }

    /// A vector of the workspace, with whatever values it was left with.
    pub(crate) fn slot(&mut self, index: usize) -> Id {
        assert!(index < self.slots);
        while self.lent + *self.initialised <= index {
            let (Start(start), _) = self.table[self.lent + *self.initialised];
            // SAFETY: our slots have that many entries, and no `Id` of this one has been given out.
            unsafe { start.write_bytes(0, self.stride * T::PARTS) };
            *self.initialised += 1;
        }
        Id(index)
    }

    pub(crate) fn input(&mut self, vector: &'a [T]) -> Id {
        self.add(vector.as_ptr().cast_mut(), vector.len(), Access::Read)
    }

    pub(crate) fn output(&mut self, vector: &'a mut [T]) -> Id {
        self.add(vector.as_mut_ptr(), vector.len(), Access::Write)
    }

    /// New vectors of zeros.
    pub(crate) fn temporaries(&mut self, count: usize) -> Result<Vec<Id>> {
        const PURPOSE: &str = "a copy of w";
        let mut ids = try_with_capacity(count, PURPOSE)?;
        self.temporary.push(try_filled(T::ZERO, self.n.saturating_mul(count), PURPOSE)?);
        let first = self.temporary.last_mut().expect("it was just added").as_mut_ptr();
        ids.extend(
            (0..count).map(|j| self.add(first.wrapping_add(j * self.n), self.n, Access::Write)),
        );
        Ok(ids)
    }

    /// That of the next input or output.
    pub(crate) fn next_id(&self) -> Id {
        Id(self.table.len())
    }

    fn add(&mut self, start: *mut T, len: usize, access: Access) -> Id {
        assert_eq!(len, self.n);
        self.table.push((Start(start.cast()), access));
        Id(self.table.len() - 1)
    }

    /// The number of vectors, which bounds every [`Id`] but [`Id::ZERO`].
    pub(super) fn count(&self) -> usize {
        self.table.len()
    }

    pub(super) fn source(&self, id: Id) -> Start {
        self.table[id.0].0
    }

    pub(super) fn target(&self, id: Id) -> Start {
        assert!(self.table[id.0].1 == Access::Write);
        self.source(id)
    }

    /// The entries; none for [`Id::ZERO`].
    pub(crate) fn get(&self, id: Id) -> &[T] {
        if id == Id::ZERO {
            return &[];
        }
        // SAFETY: the table borrows n initialised entries there, and writes need `&mut self`.
        unsafe { slice::from_raw_parts(self.source(id).0.cast(), self.n) }
    }

    /// One vector to read and another to write.
    pub(crate) fn pair(&mut self, x: Id, y: Id) -> (&[T], &mut [T]) {
        assert_ne!(x, y);
        // SAFETY: as in `get`; a writable vector overlaps no other in the table.
        (self.get(x), unsafe { slice::from_raw_parts_mut(self.target(y).0.cast(), self.n) })
    }

    pub(crate) fn get_mut(&mut self, id: Id) -> &mut [T] {
        self.pair(Id::ZERO, id).1
    }

    /// How many of `ids`, from the first, are successive slots of one matrix, and their spacing.
    #[cfg(feature = "openblas")]
    pub(super) fn run_of_slots(&self, ids: &[Id]) -> (usize, usize) {
        let Some(&Id(first)) = ids.first() else { return (0, 0) };
        let end = if first < self.lent { self.lent } else { self.slots };
        let count =
            ids.iter().zip(first..end).take_while(|&(id, expected)| id.0 == expected).count();
        let address = |index| self.source(Id(index)).0.addr();
        if count < 2 {
            (0, 0)
        } else {
            (count, (address(first + 1) - address(first)) / size_of::<T>())
        }
    }
}
