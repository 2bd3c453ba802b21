//! The vectors of one solve: workspace, inputs and outputs, all named by number.
//!
//! The kernels may read and write one vector in the same loop, on several threads, which slices
//! cannot express. This table holds the borrows, and is the only source of the kernels' pointers.

use super::lists::{Few, USUAL_DIM, reserve_few};
use super::{Memory, Team, Weights};
use crate::error::{Result, try_filled, try_reserve};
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

/// The lists of a table, which outlast it for their memory alone.
pub(super) struct Lists<T> {
    vectors: Vec<(Start, Access)>,
    /// Those that the kernels of each step reuse.
    pub starts: Vec<Start>,
    pub factors: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        let (starts, factors) =
            (Vec::with_capacity(2 * USUAL_DIM), Vec::with_capacity(2 * USUAL_DIM));
        Self { vectors: Vec::new(), starts, factors }
    }
}

pub(crate) struct Table<'a, T> {
    pub(super) n: usize,
    pub(super) team: &'a mut Team,
    weights: Option<&'a Weights>,
    pub(super) lists: &'a mut Lists<T>,
    /// The number of slots in the caller's memory, and of all slots. They head the table.
    lent: usize,
    slots: usize,
    /// The spacing of our own slots, and how many of them have values.
    stride: usize,
    initialised: &'a mut usize,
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
        let (lent, layouts, stride) = (memory.lent(slots), memory.layouts(slots), memory.padded());
        let Memory { initialised, lists, .. } = memory;
        lists.vectors.clear();
        try_reserve(&mut lists.vectors, slots.saturating_add(others), "the list of vectors")?;
        for (layout, count) in layouts.iter().zip([lent, slots - lent]) {
            let start = |j| Start(layout.first.wrapping_add(j * layout.stride).cast());
            lists.vectors.extend((0..count).map(|j| (start(j), Access::Write)));
        }
        Ok(Self {
            n,
            team,
            weights: None,
            lists,
            lent,
            slots,
            stride,
            initialised,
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
    #[inline]
    pub(crate) fn slot(&mut self, index: usize) -> Id {
        assert!(index < self.slots);
        while self.lent + *self.initialised <= index {
            let (Start(start), _) = self.lists.vectors[self.lent + *self.initialised];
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
    pub(crate) fn temporaries(&mut self, count: usize) -> Result<Few<Id>> {
        const PURPOSE: &str = "a copy of w";
        let mut ids = Few::new();
        reserve_few(&mut ids, count, PURPOSE)?;
        self.temporary.push(try_filled(T::ZERO, self.n.saturating_mul(count), PURPOSE)?);
        let first = self.temporary.last_mut().expect("it was just added").as_mut_ptr();
        ids.extend(
            (0..count).map(|j| self.add(first.wrapping_add(j * self.n), self.n, Access::Write)),
        );
        Ok(ids)
    }

    /// That of the next input or output.
    pub(crate) fn next_id(&self) -> Id {
        Id(self.lists.vectors.len())
    }

    fn add(&mut self, start: *mut T, len: usize, access: Access) -> Id {
        assert_eq!(len, self.n);
        self.lists.vectors.push((Start(start.cast()), access));
        Id(self.lists.vectors.len() - 1)
    }

    /// The number of vectors, which bounds every [`Id`] but [`Id::ZERO`].
    pub(super) fn count(&self) -> usize {
        self.lists.vectors.len()
    }

    #[inline]
    pub(super) fn source(&self, id: Id) -> Start {
        self.lists.vectors[id.0].0
    }

    /// Makes the list of starts that of these vectors.
    #[inline]
    pub(super) fn list_sources(&mut self, ids: &[Id]) {
        let Lists { vectors, starts, .. } = &mut *self.lists;
        starts.clear();
        starts.extend(ids.iter().map(|id| vectors[id.0].0));
    }

    pub(super) fn clear_terms(&mut self) {
        self.lists.starts.clear();
        self.lists.factors.clear();
    }

    /// Adds to the lists of starts and of factors.
    #[inline]
    pub(super) fn list_term(&mut self, id: Id, factor: T) {
        let source = self.source(id);
        self.lists.starts.push(source);
        self.lists.factors.push(factor);
    }

    #[inline]
    pub(super) fn target(&self, id: Id) -> Start {
        assert!(self.lists.vectors[id.0].1 == Access::Write);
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
    #[inline]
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
