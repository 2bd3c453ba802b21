//! The entries of the solution that a symmetry keeps equal, opposite or zero.
//!
//! Solving for one entry of each class keeps the symmetry exact, and keeps rounding errors out of
//! the other sectors, where they might grow. The classes come from colour refinement: each entry
//! gets a hash of its inputs, and then again and again one of its row and of the hashes that the
//! row meets. Every hash is an odd function, so opposite entries get opposite hashes.

use super::sum::compensated_sum;
use crate::error::{Result, try_filled, try_with_capacity};
use crate::kernels::mix;
use crate::projected::Dense;
use crate::scalar::Scalar;

const PURPOSE: &str = "the symmetries of a dense matrix";

pub(crate) struct Sectors {
    /// For each entry its class and its sign there, unless it stays zero.
    pub classes: Vec<Option<(usize, f64)>>,
    /// For each class its first entry, whose sign is positive.
    pub leaders: Vec<usize>,
}

impl Sectors {
    /// Of w' = a w + forcing. The columns of `inputs` are v and those of u.
    pub(crate) fn new<T: Scalar>(a: &Dense<T>, inputs: &Dense<T>) -> Result<Self> {
        let n = a.order();
        let mut colours = try_filled(0, n, PURPOSE)?;
        for j in 0..inputs.columns() {
            colours.iter_mut().zip(inputs.column(j)).for_each(|(c, &x)| *c = join(*c, hash(x)));
        }
        let (mut this, mut links) = (Self::from_colours(&colours)?, Vec::new());
        let mut sums = try_filled(0i64, n, PURPOSE)?;
        while this.leaders.len() < n {
            if links.is_empty() {
                let places = (0..n).flat_map(|j| (0..n).map(move |i| (i, j)));
                let places = places.filter(|&at| a[at] != T::ZERO);
                links = try_with_capacity(places.clone().count(), PURPOSE)?;
                links.extend(places.map(|at| (at, hash(a[at]))));
            }
            sums.fill(0);
            for &((i, j), link) in &links {
                sums[i] = sums[i].wrapping_add(link.wrapping_mul(colours[j]));
            }
            colours.iter_mut().zip(&sums).for_each(|(colour, &sum)| *colour = join(*colour, sum));
            let finer = Self::from_colours(&colours)?;
            if finer.leaders.len() <= this.leaders.len() {
                break;
            }
            this = finer;
        }
        Ok(this)
    }

    fn from_colours(colours: &[i64]) -> Result<Self> {
        let mut classes = try_with_capacity(colours.len(), PURPOSE)?;
        let mut leaders: Vec<usize> = try_with_capacity(colours.len(), PURPOSE)?;
        for (i, &colour) in colours.iter().enumerate() {
            classes.push((colour != 0).then(|| {
                let is_alike =
                    |&leader: &usize| colours[leader].unsigned_abs() == colour.unsigned_abs();
                let class = leaders.iter().position(is_alike).unwrap_or_else(|| {
                    leaders.push(i);
                    leaders.len() - 1
                });
                (class, if colours[leaders[class]] == colour { 1.0 } else { -1.0 })
            }));
        }
        Ok(Self { classes, leaders })
    }

    /// The matrix by which `a` acts on the leaders.
    pub(super) fn reduce<T: Scalar>(&self, a: &Dense<T>) -> Result<Dense<T>> {
        let mut reduced = Dense::zeros(self.leaders.len())?;
        let mut members = try_with_capacity(a.order(), PURPOSE)?;
        for class in 0..self.leaders.len() {
            members.clear();
            members.extend(self.classes.iter().enumerate().filter_map(|(j, place)| {
                place.filter(|place| place.0 == class).map(|(_, sign)| (j, sign))
            }));
            for (entry, &i) in reduced.column_mut(class).iter_mut().zip(&self.leaders) {
                *entry = compensated_sum(members.iter().map(|&(j, sign)| a[(i, j)].times(sign)));
            }
        }
        Ok(reduced)
    }

    /// The whole vector whose leaders have the values `x`.
    pub(crate) fn expand<T: Scalar>(&self, x: &[T], whole: &mut [T]) {
        for (entry, place) in whole.iter_mut().zip(&self.classes) {
            *entry = place.map_or(T::ZERO, |(class, sign)| x[class].times(sign));
        }
    }
}

/// A hash with odd(−x) = −odd(x).
fn odd(x: i64) -> i64 {
    mix(x as u64, 0).wrapping_sub(mix(x.wrapping_neg() as u64, 0)) as i64
}

fn join(first: i64, second: i64) -> i64 {
    odd(odd(first).wrapping_add(second))
}

fn hash<T: Scalar>(x: T) -> i64 {
    let part = |x: f64| odd(x.abs().to_bits() as i64 * if x < 0.0 { -1 } else { 1 });
    join(part(x.re()), part(x.im()))
}
