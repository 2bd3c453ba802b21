//! What the blocks add to a group of outputs, and to their errors.
//!
//! The truncation error is that of the latest block. The errors of the solves are measured after
//! each block, on a random combination of its columns, each weighted by what it can do to w.

use super::panels::Panel;
use super::shift::Group;
use crate::accuracy::{FORMING, LOOSEST, NOISE_SHARE};
use crate::error::Result;
use crate::kernels::randomise;
use crate::krylov::{Basis, Prelude};
use crate::operator::{Inverse, Operator};
use crate::projected::{Inverted, Roots, Solved};
use crate::scalar::{ROUNDOFF, Scalar, norm};
use crate::solver::methods::output::{self, IN_A_PASS, Output};
use crate::solver::task::{Problem, Tolerance};
use crate::vectors::{Combination, Id};
use num_complex::Complex64;

/// The roundings in each term of the contour's sum, beside those of its exponent.
const ROUNDINGS: f64 = 2.0 * FORMING;
/// The safety factors with one to four samples of the solves' errors. Those errors may lie along
/// one mode, where a random combination cancels by so much about once in a thousand times.
const LUCK: [f64; 4] = [500.0, 40.0, 15.0, 8.0];
/// That on one column's error. Its step of refinement may itself err by a third, or by rounding.
const ALONE: f64 = 2.0;
/// The sensitivities are found at times up to this factor apart. They are norms of sums of
/// exponentials, and so are interpolated by their logarithms.
const SPARSE: f64 = 1.5;
/// The outputs that are tested at each step. All are after each block, so this affects only the
/// cost.
const WATCHED: usize = 4;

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

/// What a block adds at one time, in its unit, and the errors that it leaves.
struct Part<T> {
    coefficients: Vec<T>,
    truncation: f64,
    rounding: f64,
}

/// An output, with the latest estimates of its norm and its rounding error.
#[derive(Clone, Copy)]
struct Watched {
    index: usize,
    norm: f64,
    rounding: f64,
}

pub(super) struct Sums<'o> {
    outputs: &'o mut [Output],
    tolerance: Tolerance,
    /// The last time, as a fraction of the last of all.
    last: f64,
    unit: f64,
    first_norm: f64,
    watched: Vec<Watched>,
    /// The most by which the error of a general A has been seen to exceed its error function.
    pub amplification: f64,
    /// The latest truncation error, and that over its goal at its highest and now.
    error: f64,
    highest_miss: f64,
    miss: f64,
}

/// The solves and the products that the check of a block may take.
pub(super) const CHECK_SOLVES: u64 = LUCK.len() as u64;
pub(super) const CHECK_PRODUCTS: u64 = 2 * CHECK_SOLVES;

impl<'o> Sums<'o> {
    /// Clears the group's `outputs`. The blocks come in this `unit`.
    pub(super) fn new<T: Scalar>(
        problem: &Problem<T>,
        b: &mut Inverse<T>,
        group: &Group,
        outputs: &'o mut [Output],
        unit: f64,
    ) -> Result<Self> {
        for output in outputs.iter_mut() {
            *output = Output::new(output.id, output.time);
            b.vectors().assign(output.id, &[])?;
        }
        let count = WATCHED.min(outputs.len());
        let place = |i: usize| i * (outputs.len() - 1) / (count - 1).max(1);
        let watched =
            (0..count).map(|i| Watched { index: place(i), norm: f64::MAX, rounding: 0.0 });
        Ok(Self {
            watched: watched.collect(),
            outputs,
            tolerance: problem.working_tolerance(),
            last: group.last,
            unit,
            first_norm: problem.v.norm,
            amplification: 1.0,
            error: 0.0,
            highest_miss: 1.0,
            miss: 1.0,
        })
    }

    /// The latest truncation error, and the share of its digits that have been won.
    pub(super) fn progress(&self) -> (f64, f64) {
        let left = libm::log(self.miss.max(1.0)) / libm::log(self.highest_miss.max(2.0));
        (self.error.min(f64::MAX), if left < 1.0 { 1.0 - left } else { 0.0 })
    }

    /// The share of the unit that a mode may have in the outputs without being noticed.
    pub(super) fn negligible_share(&self) -> f64 {
        let goals = self.outputs.iter().map(|output| self.goal(output.norm, output.rounding));
        // The truncation error may have taken up the goal, and such modes come in pairs.
        NOISE_SHARE * goals.fold(f64::MAX, f64::min) / self.unit
    }

    /// The solution of a block with which the watched outputs would be accurate enough.
    pub(super) fn would_do<T: Scalar>(
        &mut self,
        b: &mut Inverse<T>,
        block: &Block<T>,
    ) -> Result<Option<Solved>> {
        let (dimension, residuals) = (block.basis.dimension(), block.small.residuals(block.roots));
        let times = self.watched.iter().map(|it| self.outputs[it.index].time / self.last);
        let weights: Vec<_> = times.map(|time| (time, block.small.weights(time))).collect();
        let errors = weights.iter().map(|(time, w)| block.truncation((*time, w), &residuals));
        let errors: Vec<_> = errors.collect();
        // The norms are also taken anew at each doubling of the basis.
        if self.miss(&errors) > 1.0 && !(dimension >= 4 && dimension.is_power_of_two()) {
            return Ok(None);
        }
        let solved = block.small.solve(&block.basis.small.h, dimension);
        for (i, (_, weights)) in weights.iter().enumerate() {
            let output = self.outputs[self.watched[i].index];
            let (c, rounding) = block.coefficients(&solved, weights);
            let terms = block.vectors().zip(c).map(|(id, c)| (id, c.times(self.unit)));
            let terms: Vec<_> = terms.chain([(output.id, T::ONE)]).collect();
            let spare = b.scratch[1];
            b.vectors().assign(spare, &terms)?;
            let norm = b.vectors().norm(spare)?.min(f64::MAX);
            let rounding = output.rounding + self.unit * rounding;
            self.watched[i] = Watched { norm, rounding, ..self.watched[i] };
        }
        if self.miss(&errors) > 1.0 {
            return Ok(None);
        }
        self.calibrate(block, &solved);
        Ok((self.miss(&errors) <= 1.0).then_some(solved))
    }

    /// The solution of a block that has to end as it is.
    pub(super) fn solve<T: Scalar>(&mut self, block: &Block<T>) -> Solved {
        let solved = block.small.solve(&block.basis.small.h, block.basis.dimension());
        self.calibrate(block, &solved);
        solved
    }

    /// The most by which the watched outputs miss their goals, with these values of the error
    /// function.
    fn miss(&mut self, errors: &[f64]) -> f64 {
        let errors = errors.iter().map(|error| self.unit * self.amplification * error);
        let misses = self
            .watched
            .iter()
            .zip(errors)
            .map(|(watched, error)| (error / self.goal(watched.norm, watched.rounding), error));
        let (miss, error) = misses.fold((0.0, 0.0), |a, b| if b.0 > a.0 { b } else { a });
        (self.error, self.miss) = (error, miss);
        self.highest_miss = self.highest_miss.max(miss.min(f64::MAX));
        miss
    }

    fn tolerance(&self, norm: f64) -> f64 {
        let loosest = LOOSEST * norm.max(self.first_norm);
        self.tolerance.aim(norm).min(loosest.max(f64::MIN_POSITIVE))
    }

    /// The truncation error at which to stop.
    fn goal(&self, norm: f64, rounding: f64) -> f64 {
        let left = self.tolerance(norm) - rounding;
        // Where rounding leaves next to nothing, the residual need only be small beside that.
        let noise = 2.0 * NOISE_SHARE * rounding;
        if left > 2.0 * NOISE_SHARE * noise { (1.0 - NOISE_SHARE) * left } else { noise }
    }

    /// Compares the error function at earlier steps with the change that has come since.
    fn calibrate<T: Scalar>(&mut self, block: &Block<T>, solved: &Solved) {
        let (small, dimension) = (block.small, block.basis.dimension());
        let gaps = std::iter::successors(Some(1), |gap| Some(2 * gap));
        for gap in gaps.take_while(|&gap| block.is_general && gap < dimension) {
            let earlier = small.solve(&block.basis.small.h, dimension - gap);
            for watched in &self.watched {
                let weights = small.weights(self.outputs[watched.index].time / self.last);
                let change = block.change(solved, &earlier, &weights);
                let ratio = change / small.error(&weights, &earlier.residuals);
                self.amplification = self.amplification.max(ratio.min(f64::MAX));
            }
        }
    }

    /// Adds a block to all outputs. Returns the most by which one then misses its goal. The limit
    /// leaves `room` for so many measurements of the solves' errors.
    pub(super) fn add<T: Scalar>(
        &mut self,
        b: &mut Inverse<T>,
        block: &Block<T>,
        solved: &Solved,
        room: u64,
    ) -> Result<f64> {
        let times: Vec<_> = self.outputs.iter().map(|output| output.time / self.last).collect();
        let (factor, mut done) = (self.unit * self.amplification, 0);
        while done < times.len() {
            let panel = Panel::new(block.small, &times[done..]);
            let parts: Vec<_> = panel.times.iter().map(|&t| block.part(solved, t)).collect();
            for outputs in self.outputs[done..][..panel.outputs].chunks_mut(IN_A_PASS) {
                let mut combinations = Vec::new();
                for output in outputs.iter_mut() {
                    let time = output.time / self.last;
                    let mut terms: Vec<_> = block.vectors().map(|id| (id, T::ZERO)).collect();
                    terms.truncate(parts[0].coefficients.len());
                    for (part, share) in parts.iter().zip(panel.factors(time)) {
                        let pairs = terms.iter_mut().zip(&part.coefficients);
                        pairs.for_each(|(term, c)| term.1 += c.times(share * self.unit));
                    }
                    terms.push((output.id, T::ONE));
                    combinations.push(Combination { target: output.id, terms });
                    let [before, after] = panel.beside(time).map(|j| &parts[j]);
                    output.truncation = factor * before.truncation.max(after.truncation);
                    output.rounding += self.unit * before.rounding.max(after.rounding);
                }
                b.vectors().combine(&combinations)?;
                output::measure(outputs, b.vectors())?;
            }
            done += panel.outputs;
        }
        let (shape, mut reaches) = block.sensitivities(solved, &times);
        reaches.iter_mut().for_each(|reach| *reach *= factor * block.margin);
        let outputs = self.outputs.iter().zip(&reaches);
        let allowed = outputs.map(|(output, reach)| {
            let tolerance = self.tolerance(output.norm);
            let left = tolerance - output.truncation - output.rounding;
            left.max(NOISE_SHARE * tolerance) / reach
        });
        let noise = Self::measure(b, block, &shape, allowed.fold(f64::MAX, f64::min), room)?;

        let mut worst = (0.0, self.watched[0]);
        for (index, reach) in reaches.into_iter().enumerate() {
            self.outputs[index].rounding += reach * noise;
            let output = self.outputs[index];
            let own = Watched { index, norm: output.norm, rounding: output.rounding };
            self.watched.iter_mut().filter(|it| it.index == index).for_each(|it| *it = own);
            let miss = output.truncation / self.goal(output.norm, output.rounding);
            let is_met = output.truncation + output.rounding <= self.tolerance(output.norm);
            if !is_met && (miss > worst.0 || miss.is_nan()) {
                worst = (miss.min(f64::MAX), own);
            }
        }
        if self.watched.iter().all(|watched| watched.index != worst.1.index) {
            self.watched[1] = worst.1;
        }
        self.miss = worst.0;
        Ok(worst.0)
    }

    /// The error of the solves of a block whose columns have these relative sensitivities. An error
    /// of `allowed` would take up the tolerance.
    fn measure<T: Scalar>(
        b: &mut Inverse<T>,
        block: &Block<T>,
        shape: &[f64],
        allowed: f64,
        room: u64,
    ) -> Result<f64> {
        let sizes = shape.iter().zip(block.prelude.norms.iter().chain(std::iter::repeat(&1.0)));
        let least =
            ROUNDOFF * block.basis.small.scale.max(1.0) * sizes.map(|(a, b)| a * b).sum::<f64>();
        let defect = |b: &mut Inverse<T>, factors: &[f64]| {
            let [source, load, image] = block.relation(factors);
            b.defect([&source, &load, &image])
        };
        let (mut factors, mut measured) = (shape.to_vec(), Vec::new());
        let (mut mean, mut noise) = (0.0, 0.0);
        for (draw, luck) in LUCK.into_iter().enumerate() {
            randomise(&mut factors, None, b.solves);
            // With even odds for the signs.
            let signed = factors.iter_mut().zip(shape).enumerate();
            signed.for_each(|(j, (a, size))| {
                *a *= if (j >> (draw % 2)) % 2 == 0 { *size } else { -size }
            });
            measured.push(defect(b, &factors)?);
            mean = norm(&measured) / (measured.len() as f64).sqrt();
            noise = luck * mean + least;
            if noise <= allowed {
                return Ok(noise);
            }
        }
        // Where only the allowance for bad luck is in the way, each column is measured by itself.
        if ALONE * mean + least <= allowed && CHECK_SOLVES + shape.len() as u64 <= room {
            let mut sum = 0.0;
            for (j, size) in shape.iter().enumerate() {
                let column: Vec<_> = (0..shape.len()).map(|i| f64::from(i == j)).collect();
                sum += size * defect(b, &column)?;
            }
            noise = noise.min(ALONE * sum + least);
        }
        Ok(noise)
    }
}

impl<T: Scalar> Block<'_, T> {
    /// The prelude, V and q.
    fn vectors(&self) -> impl Iterator<Item = Id> {
        self.prelude.vectors.iter().chain(self.basis.vectors()).copied()
    }

    /// The coefficients of what it adds with these weights, and the rounding error of that.
    fn coefficients(&self, solved: &Solved, weights: &[Complex64]) -> (Vec<T>, f64) {
        let (c, sizes) = self.small.combination::<T>(solved, weights);
        let (length, edge) = (self.prelude.norms.len(), self.small.region.edge);
        let early: f64 =
            sizes.iter().zip(&self.prelude.norms).map(|(size, norm)| size * norm).sum();
        (c, ROUNDOFF * (ROUNDINGS + edge.abs()) * (early + norm(&sizes[length..])))
    }

    fn part(&self, solved: &Solved, time: f64) -> Part<T> {
        let weights = self.small.weights(time);
        let (coefficients, mut rounding) = self.coefficients(solved, &weights);
        if self.is_general {
            rounding += self.small.quadrature_error(solved, &weights);
        }
        let truncation = self.truncation((time, &weights), &solved.residuals);
        Part { coefficients, truncation, rounding }
    }

    /// How errors in the columns' solves enter w: the share of each column, and the factor at each time.
    fn sensitivities(&self, solved: &Solved, times: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut shape, mut reaches) = (Vec::new(), Vec::with_capacity(times.len()));
        let mut latest = (0.0, 1.0);
        while let rest @ [_, ..] = &times[reaches.len()..] {
            let count = rest.partition_point(|&time| time <= SPARSE * latest.0).max(1);
            let (start, end) = (latest.0, rest[count - 1]);
            let sensitivities = self.small.sensitivities(solved, &self.small.weights(end));
            let most = sensitivities.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            shape.resize(sensitivities.len(), 0.0f64);
            shape.iter_mut().zip(sensitivities).for_each(|(a, own)| *a = a.max(own / most));
            let between = |&time: &f64| match time < end && most.is_finite() {
                true => most * libm::pow(latest.1 / most, (end - time) / (end - start)),
                false => most,
            };
            reaches.extend(rest[..count].iter().map(between));
            latest = (end, most);
        }
        (shape, reaches)
    }

    /// The norm of what the steps since an `earlier` one add, beyond rounding.
    fn change(&self, solved: &Solved, earlier: &Solved, weights: &[Complex64]) -> f64 {
        let (mut change, sizes) = self.small.combination::<T>(solved, weights);
        let before = self.small.combination::<T>(earlier, weights).0;
        change.iter_mut().zip(before).for_each(|(now, before)| *now -= before);
        let length = self.prelude.norms.len();
        norm(&change[length..]) - ROUNDINGS * ROUNDOFF * norm(&sizes[length..])
    }

    /// The error function's largest value at a time with these weights, with its margin.
    fn truncation(&self, at: (f64, &[Complex64]), residuals: &[Complex64]) -> f64 {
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
