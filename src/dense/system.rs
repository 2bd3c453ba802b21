//! The problem as x' = M x, and one pass through its times.
//!
//! x is w, followed by the powers sʲ/j! that multiply the forcing. The units of time and of those
//! powers are powers of two, so that M holds A and u without rounding. So are any units of w.

use super::exponential::{Exponential, magnitude};
use super::gaps::{EULER_RADIUS, Gaps};
use super::sum::compensated_sum;
use super::{Random, Sectors, units};
use crate::error::{Error, Result, try_filled};
use crate::projected::Dense;
use crate::scalar::{ROUNDOFF, Scalar, power_of_two_below};

const PURPOSE: &str = "a dense solve";
/// The steps of the first pass from one time to the next. The exponential of a quarter of the span
/// is in the range of `f64` even if the solution crosses all of that range.
const STEPS: usize = 4;
/// What terms that cancel leave of themselves.
const RESIDUE: f64 = 16.0 * ROUNDOFF;

/// How far the entries of A may be from the true ones.
pub(crate) struct Uncertainty {
    /// Whether they have been rounded.
    pub is_rounded: bool,
    /// Beyond that, the entry at (i, j) has the noise `noise[i] · factors[j]`.
    pub noise: Vec<f64>,
    /// See [`units::factors`].
    pub factors: Vec<f64>,
}

pub(crate) struct System<'a, T> {
    pub(super) sectors: &'a Sectors,
    uncertainty: &'a Uncertainty,
    matrix: Dense<T>,
    /// x holds each leader times its scale.
    scales: Vec<f64>,
    start: Vec<T>,
    direction: T,
    unit_time: f64,
    pub(super) last_time: f64,
}

/// The dense exponentials so far, and their squarings.
#[derive(Clone, Copy, Default)]
pub(crate) struct Work {
    pub exponentials: u64,
    pub squarings: u64,
}

impl<'a, T: Scalar> System<'a, T> {
    /// The columns of `inputs` are v and those of u. The times will be multiples of `direction`.
    pub(crate) fn new(
        (a, uncertainty): (&Dense<T>, &'a Uncertainty),
        (inputs, sectors): (&Dense<T>, &'a Sectors),
        direction: T,
        last_time: f64,
    ) -> Result<Self> {
        let leaders = &sectors.leaders;
        let (a, scales) = units::scaled(sectors.reduce(a)?, &uncertainty.factors, leaders)?;
        let input = |i: usize, j: usize| inputs[(leaders[i], j)].times(scales[i]);
        let is_given = |&j: &usize| inputs.column(j).iter().any(|&x| x != T::ZERO);
        let (n, terms) = (a.order(), (1..inputs.columns()).rfind(is_given).unwrap_or(0));
        let unit_time = power_of_two_below(direction.times(last_time).modulus());
        // The power of the time alone may overflow where the product does not.
        let forcing = Dense::shaped_fn(n, terms, |i, j| {
            (0..=j).fold(input(i, j + 1), |u, _| u.times(unit_time))
        })?;
        let unit = power_of_two_below(forcing.norm());
        let matrix = Dense::from_fn(n + terms, |i, j| match (i < n, j < n) {
            (true, true) => a[(i, j)].times(unit_time),
            (true, false) => forcing[(i, j - n)].over(unit),
            (false, _) => T::from(f64::from(j >= n && i == j + 1)),
        })?;
        if !unit.is_finite() || !matrix.norm().is_finite() {
            return Err(Error::overflow());
        }
        let mut start = try_filled(T::ZERO, matrix.padded_order(), PURPOSE)?;
        (0..n).for_each(|i| start[i] = input(i, 0));
        if terms > 0 {
            start[n] = unit.into();
        }
        Ok(Self { sectors, uncertainty, matrix, scales, start, direction, unit_time, last_time })
    }

    /// The multiple of M whose exponential spans this time.
    fn factor(&self, time: f64) -> T {
        self.direction.times(time).over(self.unit_time)
    }

    /// What the weights make of the ith entry of x.
    fn importance(&self, i: usize) -> f64 {
        self.uncertainty.factors[self.sectors.leaders[i]] / self.scales[i]
    }

    /// ‖tM‖ at the last time.
    pub(super) fn scale(&self) -> f64 {
        self.factor(self.last_time).modulus() * self.matrix.norm()
    }

    /// The relative error that rounding and noise in the entries cause if nothing amplifies it.
    pub(super) fn floor(&self) -> f64 {
        let rows = self.uncertainty.noise.iter().zip(&self.uncertainty.factors);
        let noise = rows.fold(0.0, |most, (noise, factor)| (noise * factor).max(most));
        ROUNDOFF * self.scale() + noise * self.direction.times(self.last_time).modulus()
    }

    /// Whether Gershgorin's discs of the columns, of the rows or of the Hermitian part leave no
    /// more growth than the rounding of the entries explains.
    pub(super) fn cannot_grow(&self) -> bool {
        let (n, factor) = (self.sectors.leaders.len(), self.factor(self.last_time));
        let entry = |i, j| self.matrix[(i, j)] * factor;
        let is_within = |radius: &dyn Fn(usize, usize) -> T| {
            (0..n).all(|i| {
                let others = (0..n).filter(|&j| j != i);
                let edge = entry(i, i).re() + others.map(|j| radius(i, j).modulus()).sum::<f64>();
                edge <= 1.0 + ROUNDOFF * n as f64 * entry(i, i).modulus()
            })
        };
        is_within(&entry)
            || is_within(&|i, j| entry(j, i))
            || is_within(&|i, j| (entry(i, j) + entry(j, i).conjugate()).times(0.5))
    }

    /// The values of the leaders, in one column for each time.
    ///
    /// Pass 0 is the answer. Each later one takes another number of steps, which changes all its
    /// rounding errors, and is disturbed by as much as the time, A and a step are uncertain.
    pub(super) fn pass(&self, index: usize, times: &[f64], work: &mut Work) -> Result<Dense<T>> {
        let (mut random, is_disturbed) = (Random(index as u64), index > 0);
        let disturbed = is_disturbed.then(|| self.disturbed(&mut random)).transpose()?;
        let (matrix, n) = (disturbed.as_ref().unwrap_or(&self.matrix), self.sectors.leaders.len());
        let (steps, stretch) = match is_disturbed {
            true => (STEPS + 2 * index - 1, 1.0 + f64::EPSILON.copysign(random.draw())),
            false => (STEPS, 1.0),
        };
        let mut results = Dense::shaped(n, times.len())?;
        let mut x = try_filled(T::ZERO, self.start.len(), PURPOSE)?;
        let mut y = try_filled(T::ZERO, self.start.len(), PURPOSE)?;
        x.copy_from_slice(&self.start);
        let mut gaps = Gaps::new(times, n as u64, steps, |span| {
            let step =
                Exponential::new(matrix, self.factor(span).over(steps as f64).times(stretch))?;
            work.exponentials += 1;
            work.squarings += u64::from(step.squarings);
            Ok(step)
        });
        // What the exponentials leave of a gap is made up at once if it is short, or else in the next.
        let (mut now, mut lag) = (0.0, 0.0);
        let reach = EULER_RADIUS * self.last_time.abs() / self.scale();
        for (k, &time) in times.iter().enumerate() {
            if time != now {
                let gap = time - now + lag;
                let slack = reach.min(EULER_RADIUS * gap.abs()).max(f64::EPSILON * time.abs());
                let mut is_due = is_disturbed;
                lag = gaps.cross(gap, slack, |step| {
                    step.apply(&x, &mut y);
                    if std::mem::take(&mut is_due) {
                        add_rounding(step, &x, &mut y, &mut random);
                    }
                    std::mem::swap(&mut x, &mut y);
                })?;
                now = time;
                if lag != 0.0 && lag.abs() <= reach {
                    matrix.apply(&x, &mut y);
                    let factor = self.factor(std::mem::take(&mut lag));
                    x.iter_mut().zip(&y).for_each(|(x, &slope)| *x += slope * factor);
                }
            }
            (0..n).for_each(|i| results[(i, k)] = x[i].over(self.scales[i]));
        }
        Ok(results)
    }

    /// M with the entries of A moved at random by their uncertainty.
    fn disturbed(&self, random: &mut Random) -> Result<Dense<T>> {
        let (m, leaders) = (&self.matrix, &self.sectors.leaders);
        let (n, mut moved) = (leaders.len(), Dense::from_fn(m.order(), |i, j| m[(i, j)])?);
        // A line that sums to exactly zero is taken to have exact entries.
        let mut is_exact = try_filled(!self.uncertainty.is_rounded, n, PURPOSE)?;
        for (j, is_exact) in is_exact.iter_mut().enumerate() {
            *is_exact |= compensated_sum(m.column(j)[..n].iter().copied()) == T::ZERO;
        }
        let residues = self.residues()?;
        for (i, &leader) in leaders.iter().enumerate() {
            let row = (0..n).map(|j| m[(i, j)]);
            let is_empty = row.clone().all(|a| a == T::ZERO);
            let is_row_exact = compensated_sum(row.clone()) == T::ZERO;
            let noise = self.uncertainty.noise[leader] * self.unit_time * self.scales[i];
            for (j, a) in row.enumerate().filter(|&(j, a)| a != T::ZERO || i == j || is_empty) {
                let rounding = if self.size(i, j) < residues[i][0].min(residues[j][1]) {
                    1.0
                } else if is_row_exact || is_exact[j] {
                    0.0
                } else {
                    f64::EPSILON
                };
                let noise = noise * self.importance(j);
                let change =
                    a.times(rounding * random.draw::<f64>()) + random.draw::<T>().times(noise);
                moved[(i, j)] += change;
            }
        }
        Ok(moved)
    }

    /// That of an entry of M, as the weighted norm sees it.
    fn size(&self, i: usize, j: usize) -> f64 {
        magnitude(self.matrix[(i, j)]) * (self.importance(i) / self.importance(j))
    }

    /// For each row and column, the size below which an entry may be all that a callback's terms
    /// left when they cancelled. In a matrix of rates nothing cancels, and such an entry is meant.
    fn residues(&self) -> Result<Vec<[f64; 2]>> {
        let (m, n) = (&self.matrix, self.sectors.leaders.len());
        let mut sizes = try_filled([0.0f64; 2], n, PURPOSE)?;
        let places = || (0..n).flat_map(|j| (0..n).map(move |i| (i, j)));
        let has_sign = |sign: f64| {
            let is_rate = |a: T| a.im() == 0.0 && sign * a.re() >= 0.0;
            places().all(|(i, j)| i == j || is_rate(m[(i, j)]))
        };
        if self.uncertainty.is_rounded && !has_sign(1.0) && !has_sign(-1.0) {
            for (i, j) in places() {
                let size = RESIDUE * self.size(i, j);
                (sizes[i][0], sizes[j][1]) = (sizes[i][0].max(size), sizes[j][1].max(size));
            }
        }
        Ok(sizes)
    }
}

/// Adds to y = step · x a random error of the size of its rounding. Terms that cancel can leave the
/// same exact zero in every pass, which would pass for agreement.
fn add_rounding<T: Scalar>(step: &Exponential<T>, x: &[T], y: &mut [T], random: &mut Random) {
    for (i, y) in y[..step.diagonal.len()].iter_mut().enumerate() {
        let term = |a: T, x: T| ROUNDOFF * magnitude(a) * magnitude(x);
        let terms = (0..step.diagonal.len()).map(|j| term(step.off[(i, j)], x[j]));
        let largest = terms.fold(term(step.diagonal[i], x[i]), |a, b| if b > a { b } else { a });
        *y += random.draw::<T>().times(largest);
    }
}
