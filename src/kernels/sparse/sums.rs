//! The centres and the radii of Gershgorin's discs, a slice at a time.
//!
//! Each entry is fetched with its mirror image, so a row has at hand all that its column holds too,
//! but for the entries that have no image. Those are added to their columns one by one.

use super::ahead::{Ahead, ask_for};
use super::indices::{Indices, fetch, successive};
use super::lanes::{Entries, Lanes};
use super::mirrors::Pairing;
use super::{HEIGHT, Sliced, Tail};
use crate::scalar::Scalar;
use pulp::Simd;

/// Scattered images are asked for so many terms early.
const LEAD: usize = 4;

// The sums of a row. Pairs are for the real and the imaginary parts. A real type needs none of the
// latter, since its time is real too.
pub(super) const ROW: usize = 0;
pub(super) const COLUMN: usize = 1;
/// Twice the radius of the Hermitian part, and of the skew-Hermitian part.
pub(super) const PARTS: [usize; 2] = [2, 5];
pub(super) const DIAGONAL: [usize; 2] = [3, 6];
/// That of the whole row, with the signs.
pub(super) const SIGNED: [usize; 2] = [4, 7];

pub(super) type Sums<S> = [Lanes<S>; 8];

pub(super) const fn sum_count<T: Scalar>() -> usize {
    2 + 3 * T::PARTS
}

/// Goes through the terms in their order.
pub(super) struct Walk<'a, S, T> {
    simd: S,
    a: &'a Sliced<T>,
    value: &'a [T],
    scales: Option<&'a [f64]>,
    /// For each column, the sum of the moduli that have no image.
    unpaired: &'a mut [f64],
    ahead: Ahead,
    /// Those that are still to come.
    images: &'a [Indices],
    tails: &'a [Tail],
}

impl<'a, S: Simd, T: Scalar> Walk<'a, S, T> {
    /// `value` and `scales` are as for [`Sliced::survey`].
    #[inline(always)]
    pub(super) fn new(
        simd: S,
        a: &'a Sliced<T>,
        value: &'a [T],
        scales: Option<&'a [f64]>,
        unpaired: &'a mut [f64],
    ) -> Self {
        assert!(value.len() == a.entries && scales.is_none_or(|scales| scales.len() == a.order));
        assert!(a.mirrors.is_symmetric || unpaired.len() >= a.order);
        unpaired.fill(0.0);
        let ahead = Ahead::new(value, a.terms.len());
        Self { simd, a, value, scales, unpaired, ahead, images: &a.mirrors.images, tails: &a.tails }
    }

    /// The sums of the next slice, without what unpaired entries add to their columns.
    #[inline(always)]
    pub(super) fn slice(&mut self, index: usize) -> Sums<S> {
        let (zero, slice) = (Lanes::splat(self.simd, 0.0), self.a.slices[index]);
        let first_row = index * HEIGHT;
        // The slice's own terms and then each tail go through one loop, which is slow to compile.
        let (mut terms, mut tail) = (slice.diagonals..slice.tails, None);
        let mut sums = [zero; _];
        loop {
            let mut own = [zero; _];
            for term in terms {
                let rows = || tail.map_or(successive(first_row as u32), |row| [row; HEIGHT]);
                self.add(&mut own, term as usize, term < slice.gathered, rows);
            }
            match tail {
                None => sums = own,
                Some(row) => {
                    let lane = Lanes::from_bits(self.simd, 1 << (row as usize % HEIGHT));
                    for k in 0..sum_count::<T>() {
                        let total = Lanes::splat(self.simd, own[k].get().iter().sum());
                        sums[k] += zero.if_below(lane, total, zero);
                    }
                }
            }
            match self.tails {
                [next, later @ ..] if (next.row as usize) < first_row + HEIGHT => {
                    (terms, tail, self.tails) = (next.terms.clone(), Some(next.row), later);
                }
                _ => return sums,
            }
        }
    }

    /// Counts the next term, whose lanes are in these `rows`.
    #[inline(always)]
    fn add(
        &mut self,
        sums: &mut Sums<S>,
        term: usize,
        is_diagonal: bool,
        rows: impl Fn() -> Indices,
    ) {
        let (simd, zero) = (self.simd, Lanes::splat(self.simd, 0.0));
        let Pairing { diagonal, paired, unpaired } = self.a.mirrors.pairings[term];
        self.ahead.step(self.value);
        let mut entry = Entries::new(simd, fetch(self.value, &self.a.sources[term], T::ZERO));
        Self::add_entries(sums, SIGNED, entry);
        if paired | unpaired == 0 {
            return Self::add_entries(sums, DIAGONAL, entry);
        }
        if diagonal != 0 {
            Self::add_entries(sums, DIAGONAL, entry.only(diagonal));
            entry = entry.only(!diagonal);
        }

        let mut row = entry.modulus::<T>();
        let (mut column, mut parts, mut alone) = (zero, [row; 2], row);
        if paired != 0 {
            let mut image = self.next_images(is_diagonal);
            if paired != u8::MAX {
                (image, alone) = (
                    image.only(paired),
                    zero.if_below(Lanes::from_bits(simd, unpaired), row, zero),
                );
            }
            let hermitian = Entries { re: entry.re + image.re, im: entry.im - image.im };
            let skew = Entries { re: entry.re - image.re, im: entry.im + image.im };
            (column, parts) =
                (image.modulus::<T>(), [hermitian.modulus::<T>(), skew.modulus::<T>()]);
        }
        if let Some(scales) = self.scales {
            let own = Lanes::new(simd, fetch(scales, &rows(), 1.0));
            let other = Lanes::new(simd, fetch(scales, &self.columns(term, is_diagonal), 1.0));
            // Only a subnormal weight can take a ratio out of range.
            let most = Lanes::splat(simd, f64::MAX);
            let ratio = most.min(other / own);
            (row, column, parts) =
                (row * ratio, column * ratio, [parts[0] * ratio, parts[1] * ratio]);
            if unpaired != 0 {
                alone = alone * most.min(own / other);
            }
        }

        sums[ROW] += row;
        sums[COLUMN] += column;
        for part in 0..T::PARTS {
            sums[PARTS[part]] += parts[part];
        }
        if unpaired != 0 {
            self.add_to_columns(term, is_diagonal, alone);
        }
    }

    #[inline(always)]
    fn next_images(&mut self, is_diagonal: bool) -> Entries<S> {
        if !is_diagonal && let Some(later) = self.images.get(LEAD) {
            ask_for(self.value, later);
        }
        let places = self.images.split_off_first().expect("each paired term has images");
        Entries::new(self.simd, fetch(self.value, places, T::ZERO))
    }

    #[inline(always)]
    fn add_entries(sums: &mut Sums<S>, [re, im]: [usize; 2], entries: Entries<S>) {
        sums[re] += entries.re;
        if T::IS_COMPLEX {
            sums[im] += entries.im;
        }
    }

    #[inline(always)]
    fn add_to_columns(&mut self, term: usize, is_diagonal: bool, moduli: Lanes<S>) {
        let at = self.a.terms[term].at as usize;
        if is_diagonal {
            let sums = self.unpaired[at..].first_chunk_mut().expect("a diagonal lies within x");
            *sums = (Lanes::new(self.simd, *sums) + moduli).get();
        } else {
            for (&j, modulus) in self.a.columns[at].iter().zip(moduli.get()) {
                // SAFETY: all columns are below the order, and `new` has checked the length.
                unsafe { *self.unpaired.get_unchecked_mut(j as usize) += modulus };
            }
        }
    }

    #[inline(always)]
    fn columns(&self, term: usize, is_diagonal: bool) -> Indices {
        let at = self.a.terms[term].at;
        if is_diagonal { successive(at) } else { self.a.columns[at as usize] }
    }
}
