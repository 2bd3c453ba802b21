//! What the blocks add to a group of outputs, and to their errors.
//!
//! The truncation error is that of the latest block. The errors of the solves are measured after
//! each block, on a random combination of its columns, each weighted by what it can do to w.

use super::shift::Group;
use crate::error::{Error, Result};
use crate::kernels::randomise;
use crate::krylov::{Basis, Prelude};
use crate::operator::{Inverse, Operator};
use crate::projected::{Inverted, Roots, Solved};
use crate::scalar::{ROUNDOFF, Scalar, norm};
use crate::solver::solve::Job;
use crate::vectors::{Combination, Id};
use std::ops::Range;

/// The truncation error may take this share of what rounding leaves of the tolerance,
const SHARE: f64 = 0.9;
/// and need not be below this share of the rounding error.
const UNHEARD: f64 = 0.2;
/// No tolerance is looser than this share of the solution or its start, so that a basis looks at A.
const LOOSEST: f64 = 1e-2;
/// The roundings in each term of the contour's sum, beside those of its exponent.
const ROUNDINGS: f64 = 8.0;
/// The factors on the mean of one to four measurements of the solves' errors. Those errors may lie
/// along one mode, where a random combination cancels by so much about once in a thousand times.
const LUCK: [f64; 4] = [500.0, 40.0, 15.0, 8.0];
/// No further measurement is made for an error that fits, or is below this share of the tolerance,
const NEGLIGIBLE: f64 = 0.1;
/// and none at all if errors this many times those of an earlier block would be that share of it.
const LATER_BLOCKS: f64 = 1e3;
/// The outputs that are tested at each step, and that one pass over a block forms.
const WATCHED: usize = 4;
const IN_A_PASS: usize = 16;
/// The norms are taken anew at least at each such order and its doubles.
const FIRST_REVIEW: usize = 4;

/// A block as it stands.
pub(super) struct Block<'s, T> {
    pub small: &'s Inverted,
    pub basis: &'s Basis<T>,
    /// Without vectors after the first block.
    pub prelude: &'s Prelude<T>,
    pub roots: &'s Roots,
    pub is_general: bool,
    pub margin: f64,
}

/// An output, with the latest estimates of its norm and its rounding error.
#[derive(Clone, Copy)]
struct Watched {
    index: usize,
    norm: f64,
    rounding: f64,
}

pub(super) struct Sums {
    outputs: Range<usize>,
    /// The last time, as a fraction of the last of all.
    last: f64,
    unit: f64,
    first_norm: f64,
    watched: Vec<Watched>,
    /// The most by which the error of a general A has been seen to exceed its error function.
    pub amplification: f64,
    /// The largest error of the solves in a block so far, for a sensitivity of 1. Zero at first.
    noise: f64,
    /// The latest truncation error, and that over its goal at first and now.
    progress: [f64; 3],
}

impl Sums {
    /// The solves and the products that the check of a block may take.
    pub(super) const MOST_CHECKS: (u64, u64) = (LUCK.len() as u64, 2 * LUCK.len() as u64);

    /// Clears the outputs. The blocks come in this `unit`, and `first_norm` is that of v.
    pub(super) fn new<T: Scalar>(
        job: &mut Job<T>,
        b: &mut Inverse<T>,
        group: &Group,
        (unit, first_norm): (f64, f64),
    ) -> Result<Self> {
        let outputs = group.outputs.clone();
        for output in &mut job.outputs[outputs.clone()] {
            (output.norm, output.truncation, output.rounding) = (0.0, 0.0, 0.0);
            b.vectors().assign(output.id, &[])?;
        }
        let count = WATCHED.min(outputs.len());
        let place = |i: usize| outputs.start + i * (outputs.len() - 1) / (count - 1).max(1);
        let watched =
            (0..count).map(|i| Watched { index: place(i), norm: f64::MAX, rounding: 0.0 });
        let (watched, last, progress) = (watched.collect(), group.last, [0.0, 1.0, 1.0]);
        Ok(Self {
            outputs,
            last,
            unit,
            first_norm,
            watched,
            amplification: 1.0,
            noise: 0.0,
            progress,
        })
    }

    /// The latest truncation error, and the share of its digits that have been won.
    pub(super) fn progress(&self) -> (f64, f64) {
        let [error, first, now] = self.progress;
        let left = libm::log(now.max(1.0)) / libm::log(first.max(2.0));
        (error.min(f64::MAX), if left < 1.0 { 1.0 - left } else { 0.0 })
    }

    /// Whether the watched outputs would be accurate enough with this block.
    pub(super) fn would_do<T: Scalar>(
        &mut self,
        job: &Job<T>,
        b: &mut Inverse<T>,
        block: &Block<T>,
    ) -> Result<bool> {
        let (order, residuals) = (block.basis.order(), block.small.residuals(block.roots));
        let times = self.watched.iter().map(|it| job.outputs[it.index].time / self.last);
        let weights: Vec<_> = times.map(|time| (time, block.small.weights(time))).collect();
        let errors = weights.iter().map(|(time, w)| block.truncation((*time, w), &residuals));
        let errors: Vec<_> = errors.collect();
        if self.miss(job, &errors) > 1.0 && !(order >= FIRST_REVIEW && order.is_power_of_two()) {
            return Ok(false);
        }
        let solved = block.small.solve(&block.basis.small.h, order);
        for (i, (_, weights)) in weights.iter().enumerate() {
            let output = job.outputs[self.watched[i].index];
            let (mut terms, rounding) = self.terms(block, &solved, weights);
            terms.push((output.id, T::ONE));
            let spare = b.scratch[1];
            b.vectors().assign(spare, &terms)?;
            let norm = b.vectors().norm(spare)?.min(f64::MAX);
            self.watched[i] =
                Watched { norm, rounding: output.rounding + rounding, ..self.watched[i] };
        }
        let miss = self.miss(job, &errors);
        if miss <= 1.0 {
            self.calibrate(job, block, &solved);
        }
        Ok(miss <= 1.0 && self.miss(job, &errors) <= 1.0)
    }

    /// The most by which the watched outputs miss their goals, with these values of the error function.
    fn miss<T: Scalar>(&mut self, job: &Job<T>, errors: &[f64]) -> f64 {
        let errors = errors.iter().map(|error| self.unit * self.amplification * error);
        let misses = self.watched.iter().zip(errors).map(|(watched, error)| {
            (error / self.goal(job, watched.norm, watched.rounding), error)
        });
        let (miss, error) = misses.fold((0.0, 0.0), |a, b| if b.0 > a.0 { b } else { a });
        self.progress = [error, self.progress[1].max(miss.min(f64::MAX)), miss];
        miss
    }

    fn tolerance<T: Scalar>(&self, job: &Job<T>, norm: f64) -> f64 {
        let loosest = LOOSEST * norm.max(self.first_norm);
        job.settings.tolerance(norm).min(loosest.max(f64::MIN_POSITIVE))
    }

    /// The truncation error at which to stop.
    fn goal<T: Scalar>(&self, job: &Job<T>, norm: f64, rounding: f64) -> f64 {
        let left = self.tolerance(job, norm) - rounding;
        if left > UNHEARD * UNHEARD * rounding { SHARE * left } else { UNHEARD * rounding }
    }

    /// What a block adds to an output with these weights, and the rounding error of that.
    fn terms<T: Scalar>(
        &self,
        block: &Block<T>,
        solved: &Solved,
        weights: &[num_complex::Complex64],
    ) -> (Vec<(Id, T)>, f64) {
        let (c, sizes) = block.small.combination::<T>(solved, weights);
        let (length, edge) = (block.prelude.norms.len(), block.small.region.edge);
        let early: f64 =
            sizes.iter().zip(&block.prelude.norms).map(|(size, norm)| size * norm).sum();
        let rounding = ROUNDOFF * (ROUNDINGS + edge.abs()) * (early + norm(&sizes[length..]));
        let terms = block.vectors().zip(c).map(|(id, c)| (id, c.times(self.unit)));
        (terms.collect(), self.unit * rounding)
    }

    /// Compares the error function at earlier steps with the change that has come since.
    fn calibrate<T: Scalar>(&mut self, job: &Job<T>, block: &Block<T>, solved: &Solved) {
        let (small, order, length) = (block.small, block.basis.order(), block.prelude.norms.len());
        let gaps = std::iter::successors(Some(1), |gap| Some(2 * gap));
        for gap in gaps.take_while(|&gap| block.is_general && gap < order) {
            let earlier = small.solve(&block.basis.small.h, order - gap);
            for watched in &self.watched {
                let weights = small.weights(job.outputs[watched.index].time / self.last);
                let (mut change, sizes) = small.combination::<T>(solved, &weights);
                let before = small.combination::<T>(&earlier, &weights).0;
                change.iter_mut().zip(before).for_each(|(now, before)| *now -= before);
                let change =
                    norm(&change[length..]) - ROUNDINGS * ROUNDOFF * norm(&sizes[length..]);
                let ratio = change / small.error(&weights, &earlier.residuals);
                self.amplification = self.amplification.max(ratio.min(f64::MAX));
            }
        }
    }

    /// Adds a block to all outputs. Returns the most by which one then misses its goal.
    pub(super) fn add<T: Scalar>(
        &mut self,
        job: &mut Job<T>,
        b: &mut Inverse<T>,
        block: &Block<T>,
    ) -> Result<(Solved, f64)> {
        let solved = block.small.solve(&block.basis.small.h, block.basis.order());
        self.calibrate(job, block, &solved);
        let (mut shape, mut reaches) = (Vec::new(), Vec::new());
        for outputs in job.outputs[self.outputs.clone()].chunks_mut(IN_A_PASS) {
            let mut combinations = Vec::new();
            for output in outputs.iter_mut() {
                let time = output.time / self.last;
                let (weights, factor) = (block.small.weights(time), self.unit * self.amplification);
                let (mut terms, rounding) = self.terms(block, &solved, &weights);
                terms.push((output.id, T::ONE));
                combinations.push(Combination { target: output.id, terms });
                output.truncation = factor * block.truncation((time, &weights), &solved.residuals);
                output.rounding += rounding;

                let sensitivities = block.small.sensitivities(&solved, &weights);
                let most = sensitivities.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
                shape.resize(sensitivities.len(), 0.0f64);
                shape.iter_mut().zip(sensitivities).for_each(|(a, own)| *a = a.max(own / most));
                reaches.push(factor * block.margin * most);
            }
            b.vectors().combine(&combinations)?;
            for output in outputs {
                output.norm = b.vectors().norm(output.id)?;
                if !output.norm.is_finite() {
                    return Err(Error::overflow());
                }
            }
        }
        let outputs = job.outputs[self.outputs.clone()].iter().zip(&reaches);
        let allowed = outputs.map(|(output, reach)| {
            let tolerance = self.tolerance(job, output.norm);
            let left = tolerance - output.truncation - output.rounding;
            left.max(NEGLIGIBLE * tolerance) / reach
        });
        let noise = self.measure(b, block, &shape, allowed.fold(f64::MAX, f64::min))?;

        let mut worst = (0.0, self.watched[0]);
        for (index, reach) in self.outputs.clone().zip(reaches) {
            job.outputs[index].rounding += reach * noise;
            let output = job.outputs[index];
            let own = Watched { index, norm: output.norm, rounding: output.rounding };
            self.watched.iter_mut().filter(|it| it.index == index).for_each(|it| *it = own);
            let miss = output.truncation / self.goal(job, output.norm, output.rounding);
            let is_met = output.truncation + output.rounding <= self.tolerance(job, output.norm);
            if !is_met && (miss > worst.0 || miss.is_nan()) {
                worst = (miss.min(f64::MAX), own);
            }
        }
        if self.watched.iter().all(|watched| watched.index != worst.1.index) {
            self.watched[1] = worst.1;
        }
        self.progress[2] = worst.0;
        Ok((solved, worst.0))
    }

    /// The error of the solves of a block whose columns have these relative sensitivities. An error
    /// of `allowed` would take up the tolerance.
    fn measure<T: Scalar>(
        &mut self,
        b: &mut Inverse<T>,
        block: &Block<T>,
        shape: &[f64],
        allowed: f64,
    ) -> Result<f64> {
        let assumed = LATER_BLOCKS * self.noise;
        if assumed > 0.0 && assumed <= NEGLIGIBLE * allowed {
            return Ok(assumed);
        }
        let (mut factors, mut measured, mut noise) = (shape.to_vec(), Vec::new(), 0.0);
        for (draw, luck) in LUCK.into_iter().enumerate() {
            randomise(&mut factors, None, b.solves);
            // With even odds for the signs.
            let signed = factors.iter_mut().zip(shape).enumerate();
            signed.for_each(|(j, (a, size))| {
                *a *= if (j >> (draw % 2)) % 2 == 0 { *size } else { -size }
            });
            let [source, load, image] = block.relation(&factors);
            measured.push(b.defect([&source, &load, &image])?);
            let sizes = shape.iter().zip(block.prelude.norms.iter().chain(std::iter::repeat(&1.0)));
            let least = ROUNDOFF
                * block.basis.small.scale.max(1.0)
                * sizes.map(|(a, b)| a * b).sum::<f64>();
            let mean = norm(&measured) / (measured.len() as f64).sqrt();
            (noise, self.noise) = (luck * mean + least, self.noise.max(least).max(mean));
            if noise <= allowed {
                break;
            }
        }
        Ok(noise)
    }
}

impl<T: Scalar> Block<'_, T> {
    /// The prelude, V and q.
    fn vectors(&self) -> impl Iterator<Item = Id> {
        self.prelude.vectors.iter().chain(self.basis.vectors()).copied()
    }

    /// The error function's largest value at a time with these weights, with its margin.
    fn truncation(
        &self,
        at: (f64, &[num_complex::Complex64]),
        residuals: &[num_complex::Complex64],
    ) -> f64 {
        let hidden = self.small.hidden_error(at, residuals, self.roots);
        self.margin * self.small.error(at.1, residuals).max(hidden)
    }

    /// A combination of the columns, the forcing that went with it, and what the relation gives for
    /// its product with B.
    fn relation(&self, factors: &[f64]) -> [Vec<(Id, T)>; 3] {
        let (g, length) = (&self.basis.small.h, self.prelude.vectors.len());
        let (mut image, mut load) = (vec![T::ZERO; factors.len() + 1], Vec::<(Id, T)>::new());
        for (j, &factor) in factors.iter().enumerate() {
            if let Some(k) = j.checked_sub(length) {
                (0..k + 2).for_each(|i| image[length + i] += g.get(i, k).times(factor));
                continue;
            }
            image[j] += factor.into();
            image[j + 1] += T::from(factor * if j + 1 == length { self.prelude.beta } else { 1.0 });
            load.extend(self.prelude.loads[j].iter().map(|&(u, a)| (u, a.times(factor))));
        }
        let source = self.vectors().zip(factors.iter().map(|&factor| T::from(factor))).collect();
        [source, load, self.vectors().zip(image).collect()]
    }
}
