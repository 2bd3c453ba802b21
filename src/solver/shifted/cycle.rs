//! The loop for one group of outputs: extend, test, and then add the block and stop or restart.
//!
//! The first block chooses the region and its contour anew at each step, from its Ritz values.
//! Later blocks have to live with that choice, or ask for a new start.

use super::Inputs;
use super::shift::Group;
use super::spectrum::{Grounds, Spectrum};
use super::sums::{Block, Sums};
use crate::error::{Error, Result, Status};
use crate::krylov::{Basis, Prelude, STATE};
use crate::operator::{Forcing, Inverse, Operator};
use crate::projected::{Inverted, Region, Roots};
use crate::scalar::Scalar;
use crate::solver::Progress;
use crate::solver::solve::Job;
use num_complex::Complex64;

/// The edge of a region stays within this, so that its exponential is in range.
const FURTHEST_EDGE: f64 = 650.0;
/// A solution that decays by less than e to this power gains nothing from a region left of 0.
const LITTLE_DECAY: f64 = -3.0;
/// The range of |σ|. Beyond it B is as good as 0 or I.
const SIGMAS: [f64; 2] = [1e-12, 1e6];
/// Ritz values of a general A may stray for a step or two. A full block drops up to so many.
const STRAY_STEPS: usize = 3;
/// Fewer steps show nothing of how a general A amplifies errors.
const FEWEST_GENERAL_STEPS: usize = 4;
/// A new start allows for modes this much further right, and this many times as high.
const FORESIGHT: [f64; 2] = [2.0, 1.5];
/// It has stalled if so many solves do not halve the error, or after so many in all.
const PATIENCE: [u64; 2] = [150, 2000];
/// The monitor is called at least once in so many steps.
const QUIET_STEPS: usize = 32;

pub(super) enum End {
    /// The errors are within the tolerance, or as small as rounding allows.
    Done(Grounds),
    /// The region has to hold these points too.
    Outgrown(Vec<Complex64>),
    Unsuitable,
    Stopped(Error),
}

pub(super) struct Cycle<'c, 'j, 'w, 'p, 'a, T: Scalar> {
    job: &'c mut Job<'j, 'w, T>,
    b: &'c mut Inverse<'p, 'a, T>,
    spectrum: &'c Spectrum,
    sigma: Complex64,
    group: &'c Group,
    prelude: Prelude<T>,
    basis: Basis<T>,
    sums: Sums,
    /// That of the latest test, and whether a block has been added with it.
    small: Option<Inverted>,
    is_fixed: bool,
}

impl<'c, 'j, 'w, 'p, 'a, T: Scalar> Cycle<'c, 'j, 'w, 'p, 'a, T> {
    /// The basis has the first `slots`, and the prelude those after them.
    pub(super) fn run(
        job: &'c mut Job<'j, 'w, T>,
        b: &'c mut Inverse<'p, 'a, T>,
        (spectrum, sigma): (&'c Spectrum, T),
        Inputs { v, forcing }: &Inputs<T>,
        (group, slots): (&'c Group, usize),
    ) -> Result<End> {
        let shortened = |&(j, f): &(usize, Forcing<T>)| {
            (j, Forcing { size: (0..=j).fold(f.size, |size, _| size * group.last), ..f })
        };
        let forcing: Vec<_> = forcing.iter().map(shortened).collect();
        let unit = forcing.iter().map(|(_, f)| f.size).fold(v.1.max(f64::MIN_POSITIVE), f64::max);
        let is_in_range = (SIGMAS[0]..SIGMAS[1]).contains(&sigma.modulus());
        if !is_in_range
            || spectrum.is_out_of_reach()
            || !Inverted::reaches(&Region::around(&spectrum.points, 0.0), group.first)
        {
            return Ok(End::Unsuitable);
        } else if let Some(cause) = limit(job, b, Prelude::length(&forcing)) {
            return Ok(End::Stopped(cause));
        }
        let prelude = Prelude::new(b, sigma, *v, &forcing, (unit, slots))?;
        let sums = Sums::new(job, b, group, (unit, v.1))?;
        let mut basis = Basis::new(T::ONE, slots, false);
        basis.probes = false;
        // The least remainder may be a mode that grows.
        basis.keep_any_remainder();
        let (sigma, small, is_fixed) = (sigma.complex(), None, false);
        Self { job, b, spectrum, sigma, group, prelude, basis, sums, small, is_fixed }.blocks()
    }

    fn blocks(&mut self) -> Result<End> {
        let (first, mut best) = (self.b.solves, (f64::INFINITY, self.b.solves));
        loop {
            let roots = match self.block()? {
                Ok(roots) => roots,
                Err(end) => return Ok(end),
            };
            let (b, job, block, sums) = self.parts(&roots);
            let (solved, miss) = sums.add(job, b, &block)?;
            let growth = block.small.region.edge + libm::log(sums.amplification);
            let is_complete = block.small.region.edge > self.spectrum.exceeded;
            self.job.report.cycles += 1;
            let is_cancelled = self.tell()?;
            if miss <= 1.0 {
                return Ok(if is_complete {
                    End::Done(self.spectrum.grounds(growth))
                } else {
                    End::Unsuitable
                });
            } else if let Some(cause) = is_cancelled {
                return Ok(End::Stopped(cause));
            } else if miss < 0.5 * best.0 {
                best = (miss, self.b.solves);
            }
            let has_stalled = self.b.solves > (best.1 + PATIENCE[0]).min(first + PATIENCE[1]);
            if has_stalled || self.basis.history.is_invariant || self.basis.order() == 0 {
                return Ok(End::Unsuitable);
            }
            self.small.iter_mut().for_each(|small| small.restart(&solved, &roots));
            (self.is_fixed, self.prelude.vectors, self.prelude.norms) =
                (true, Vec::new(), Vec::new());
            let state = self.b.vectors().slot(STATE)?;
            self.b.vectors().assign(state, &[(self.basis.latest(), T::ONE)])?;
        }
    }

    /// Extends a new basis until its error is small enough or the memory is full. Returns its roots,
    /// with `small` fit for them.
    fn block(&mut self) -> Result<std::result::Result<Roots, End>> {
        self.basis.start(self.b, 1.0, None, None)?;
        if self.prelude.beta == 0.0 {
            return Ok(self.look());
        }
        loop {
            if let Some(cause) = limit(self.job, self.b, 1) {
                return Ok(Err(End::Stopped(cause)));
            }
            self.basis.extend(self.b)?;
            self.b.note_norm(self.basis.small.scale);
            let (order, seen) = (self.basis.order(), self.look());
            if !self.basis.can_extend() {
                return Ok(self.without_strays(seen));
            } else if let Ok(roots) = seen {
                let is_early = !self.is_fixed && order < FEWEST_GENERAL_STEPS;
                let (b, job, block, sums) = self.parts(&roots);
                if !(block.is_general && is_early) && sums.would_do(job, b, &block)? {
                    return Ok(Ok(roots));
                }
            }
            if order % QUIET_STEPS == 0
                && let Some(cause) = self.tell()?
            {
                return Ok(Err(End::Stopped(cause)));
            }
        }
    }

    /// Takes back the last steps of a full block, if the Ritz values are in reach without them.
    fn without_strays(
        &mut self,
        seen: std::result::Result<Roots, End>,
    ) -> std::result::Result<Roots, End> {
        let order = self.basis.order();
        if seen.is_ok() || self.basis.history.is_invariant {
            return seen;
        }
        let mut shorter =
            (order.saturating_sub(STRAY_STEPS).max(FEWEST_GENERAL_STEPS)..order).rev();
        let found = shorter.find_map(|order| {
            self.basis.take_back(order);
            self.look().ok()
        });
        found.map_or(seen, Ok)
    }

    /// The roots of the block so far, if `small` can be made to serve the modes that they stand for.
    fn look(&mut self) -> std::result::Result<Roots, End> {
        let roots = Roots::new(&self.basis.small.h);
        let roots = roots.ok_or(End::Unsuitable)?;
        let mut modes = self.spectrum.modes(&roots, self.sigma, self.basis.small.scale);
        if let Some(small) = self.small.as_ref().filter(|_| self.is_fixed) {
            modes.retain(|&mode| !small.admits(mode));
            let further =
                |mode: &Complex64| Complex64::new(mode.re + FORESIGHT[0], FORESIGHT[1] * mode.im);
            return match modes.is_empty() {
                true => Ok(roots),
                false => Err(End::Outgrown(modes.iter().map(further).collect())),
            };
        }
        modes.extend(&self.spectrum.points);
        let prelude = (self.prelude.vectors.len(), self.prelude.beta);
        let decays = prelude.0 == 0 && modes.iter().all(|mode| mode.re < LITTLE_DECAY);
        let region = Region::around(&modes, if decays { -FURTHEST_EDGE } else { 0.0 });
        let times = [self.group.first, self.spectrum.ceiling];
        let is_in_range = region.edge < FURTHEST_EDGE;
        self.small =
            is_in_range.then(|| Inverted::new::<T>(region, self.sigma, times, prelude)).flatten();
        self.small.as_ref().map(|_| roots).ok_or(End::Unsuitable)
    }

    fn parts<'s>(
        &'s mut self,
        roots: &'s Roots,
    ) -> (&'s mut Inverse<'p, 'a, T>, &'s mut Job<'j, 'w, T>, Block<'s, T>, &'s mut Sums) {
        let Self { job, b, spectrum, basis, prelude, sums, small, .. } = self;
        let small = small.as_ref().expect("the roots come with a small problem");
        let is_general = spectrum.is_general(&basis.small.h, basis.small.scale);
        let margin = spectrum.margin(is_general);
        (b, job, Block { small, basis, prelude, roots, is_general, margin }, sums)
    }

    /// Tells the monitor. Returns the cause if it cancels.
    fn tell(&mut self) -> Result<Option<Error>> {
        let before = &self.job.outputs[..self.group.outputs.start];
        let (residual, fraction_done) = self.sums.progress();
        let progress = Progress {
            time_reached: before.last().map_or(0.0, |output| output.time),
            products: self.b.products(),
            cycles: self.job.report.cycles,
            residual,
            fraction_done,
        };
        let is_cancelled = self.job.watch.tell(self.b.vectors(), progress)?;
        Ok(is_cancelled.then(|| Error::new(Status::Cancelled, "the monitor cancelled")))
    }
}

/// The cause for a stop, if the limit leaves no room for so many solves and the check of a block.
fn limit<T: Scalar>(job: &Job<T>, b: &Inverse<T>, solves: usize) -> Option<Error> {
    let (most, (checks, products)) = (job.settings.max_products, Sums::MOST_CHECKS);
    (b.solves + solves as u64 + checks > most || b.products() + products > most).then(|| {
        Error::new(Status::WorkLimit, format!("the limit of {most} products or solves was reached"))
    })
}
