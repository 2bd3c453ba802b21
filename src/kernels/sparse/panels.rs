//! Solves with a sparse lower triangle whose diagonal holds the reciprocals.
//!
//! Most panels are too small to repay the set-up of a dense kernel, and the rest wait for memory.
//! So plain loops take a few columns at a time, and ask for the values well before they need them.

use crate::error::{Result, try_with_capacity};
use crate::kernels::memory::advise_huge_pages;
use crate::kernels::simd::prefetch;
use crate::scalar::Scalar;
use std::array;
use std::ops::Range;

/// The columns that share one access to x.
const GROUP: usize = 4;
/// How many bytes ahead the values are asked for. A group of columns is rarely longer.
const AHEAD: usize = 16 << 10;

/// A run of columns with one pattern. Its values go by columns: a square on the diagonal, and under
/// it the rows `below`.
pub(crate) struct Panel<'a> {
    pub first: usize,
    pub width: usize,
    pub below: &'a [u32],
    pub offset: usize,
}

impl Panel<'_> {
    #[inline]
    pub(crate) fn height(&self) -> usize {
        self.width + self.below.len()
    }

    #[inline]
    pub(crate) fn columns(&self) -> Range<usize> {
        self.first..self.first + self.width
    }

    /// Where its values are in a factor.
    #[inline]
    pub(crate) fn values(&self) -> Range<usize> {
        self.offset..self.offset + self.width * self.height()
    }

    /// Each column, with the place of its diagonal entry in a factor.
    pub(crate) fn diagonal(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        self.columns().zip((self.offset..).step_by(self.height() + 1))
    }

    /// Which of its rows this row of the matrix is. None before `from` is searched.
    #[inline]
    pub(crate) fn find(&self, row: usize, from: usize) -> usize {
        if row < self.first + self.width {
            return row - self.first;
        }
        let from = from.max(self.width);
        match &self.below[from - self.width..] {
            [next, ..] if *next as usize == row => from,
            rest => from + rest.partition_point(|&other| (other as usize) < row),
        }
    }

    /// This panel's part of x = L⁻¹ x. The panels go in order.
    #[inline(always)]
    pub(crate) fn forward<T: Scalar>(&self, factor: &[T], x: &mut [T]) {
        let grouped = self.width - self.width % GROUP;
        for j in (0..grouped).step_by(GROUP) {
            self.forward_group::<T, GROUP>(j, factor, x);
        }
        match self.width - grouped {
            0 => {}
            1 => self.forward_group::<T, 1>(grouped, factor, x),
            2 => self.forward_group::<T, 2>(grouped, factor, x),
            _ => self.forward_group::<T, 3>(grouped, factor, x),
        }
    }

    /// This panel's part of x = (L*)⁻¹ x. The panels go in reverse.
    #[inline(always)]
    pub(crate) fn backward<T: Scalar>(&self, factor: &[T], x: &mut [T]) {
        let grouped = self.width - self.width % GROUP;
        match self.width - grouped {
            0 => {}
            1 => self.backward_group::<T, 1>(grouped, factor, x),
            2 => self.backward_group::<T, 2>(grouped, factor, x),
            _ => self.backward_group::<T, 3>(grouped, factor, x),
        }
        for j in (0..grouped / GROUP).rev() {
            self.backward_group::<T, GROUP>(j * GROUP, factor, x);
        }
    }

    #[inline(always)]
    fn forward_group<T: Scalar, const W: usize>(&self, j: usize, factor: &[T], x: &mut [T]) {
        let group = Group::<T, W>::new(self, j, factor);
        let ahead = group.start + AHEAD / size_of::<T>();
        ask_for(factor, ahead);
        let (own, inside) = x[self.columns()][j..].split_at_mut(W);
        let mut y: [T; W] = array::from_fn(|w| own[w]);
        for w in 0..W {
            y[w] = (0..w).fold(y[w], |sum, v| sum - group.square[v][w] * y[v]) * group.square[w][w];
        }
        own.copy_from_slice(&y);
        let sum =
            |l: &[&[T]; W], r: usize| (1..W).fold(l[0][r] * y[0], |sum, w| sum + l[w][r] * y[w]);
        for (r, x) in inside.iter_mut().enumerate() {
            ask_for(factor, ahead + W * (j + W + r));
            *x -= sum(&group.inside, r);
        }
        for (r, &i) in self.below.iter().enumerate() {
            if W > 1 {
                ask_for(factor, ahead + W * (self.width + r));
            }
            x[i as usize] -= sum(&group.below, r);
        }
    }

    #[inline(always)]
    fn backward_group<T: Scalar, const W: usize>(&self, j: usize, factor: &[T], x: &mut [T]) {
        let group = Group::<T, W>::new(self, j, factor);
        let ahead = group.start.wrapping_sub(AHEAD / size_of::<T>());
        ask_for(factor, ahead);
        let mut y: [T; W] = array::from_fn(|w| x[self.first + j + w]);
        let mut subtract = |l: &[&[T]; W], r: usize, x: T| {
            (0..W).for_each(|w| y[w] -= l[w][r].conjugate() * x);
        };
        // The nearest rows were the last to be solved for, so they are the last to be waited for.
        for (r, &i) in self.below.iter().enumerate().rev() {
            if W > 1 {
                ask_for(factor, ahead.wrapping_add(W * (self.width + r)));
            }
            subtract(&group.below, r, x[i as usize]);
        }
        let (own, inside) = x[self.columns()][j..].split_at_mut(W);
        for (r, &x) in inside.iter().enumerate().rev() {
            ask_for(factor, ahead.wrapping_add(W * (j + W + r)));
            subtract(&group.inside, r, x);
        }
        for w in (0..W).rev() {
            let column = group.square[w];
            y[w] = (w + 1..W).fold(y[w], |sum, v| sum - column[v].conjugate() * y[v])
                * column[w].conjugate();
        }
        own.copy_from_slice(&y);
    }
}

/// W columns of a panel, each in three parts.
struct Group<'a, T, const W: usize> {
    /// Where the first is in the factor.
    start: usize,
    /// In the rows of these columns, in those of the panel's later columns, and below the panel.
    square: [&'a [T]; W],
    inside: [&'a [T]; W],
    below: [&'a [T]; W],
}

impl<'a, T, const W: usize> Group<'a, T, W> {
    #[inline(always)]
    fn new(panel: &Panel, j: usize, factor: &'a [T]) -> Self {
        let start = panel.offset + j * panel.height();
        let mut group = Self { start, square: [&[]; W], inside: [&[]; W], below: [&[]; W] };
        for w in 0..W {
            let column = &factor[start + w * panel.height()..];
            group.square[w] = &column[j..][..W];
            group.inside[w] = &column[j + W..panel.width];
            group.below[w] = &column[panel.width..][..panel.below.len()];
        }
        group
    }
}

#[inline(always)]
fn ask_for<T>(factor: &[T], place: usize) {
    if let Some(entry) = factor.get(place) {
        prefetch(std::ptr::from_ref(entry).cast());
    }
}

/// Zeros for the values of a factor. Huge pages save faults now, and TLB misses in every solve.
pub(crate) fn empty_factor<T: Scalar>(len: usize, purpose: &str) -> Result<Vec<T>> {
    let mut factor = try_with_capacity(len, purpose)?;
    advise_huge_pages(factor.spare_capacity_mut());
    factor.resize(len, T::ZERO);
    Ok(factor)
}
