//! The loop for one group of outputs: extend, test, and then add the block and stop or restart.
//!
//! The first block chooses the region and its contour anew at each step, from its Ritz values.
//! Later blocks have to live with that choice, or ask for a new start.

use super::enclosure::{Enclosure, Grounds};
use super::ringing::{self, Allowance, Ringing};
use super::shift::{self, Group};
use super::sums::{Block, CHECK_PRODUCTS, CHECK_SOLVES, Sums};
use crate::accuracy::HARMLESS;
use crate::error::{Error, Result, Status};
use crate::krylov::{Basis, Prelude, STATE};
use crate::operator::{Inverse, Operator};
use crate::projected::{Inverted, Region, Roots, Solved};
use crate::scalar::{Number, Scalar};
use crate::solver::methods::output::Output;
use crate::solver::probe::OVERFLOWING;
use crate::solver::task::{Problem, QUIET_STEPS, Standing, Work};
use num_complex::Complex64;

/// The range of |σ|. Beyond it B is as good as 0 or I.
const SIGMAS: std::ops::Range<f64> = 1e-12..1e6;
/// Fewer steps show nothing of how a general A amplifies errors. Checked on the random pencils.
const FEWEST_GENERAL_STEPS: usize = 4;
/// It has stalled if so many solves do not halve the error. Checked on `enzyme`.
const PATIENCE: u64 = 150;
/// The limit on the solves of one start.
const MOST_SOLVES: u64 = 2000;

pub(super) enum End {
    /// The errors are within the tolerance, or as small as rounding allows.
    Done(Grounds),
    /// The region has to hold these points too.
    Outgrown(Vec<Complex64>),
    Unsuitable,
    Stopped(Error),
}

impl End {
    /// The next start allows for some more than these modes, so that it is the last.
    fn outgrown(modes: &[Complex64]) -> Self {
        Self::Outgrown(modes.iter().map(|it| Complex64::new(it.re + 2.0, 1.5 * it.im)).collect())
    }
}

/// A value, or the end that stands in its way.
type Or<V> = std::result::Result<V, End>;

struct Cycle<'c, 'w, 'p, 'a, T: Scalar> {
    b: &'c mut Inverse<'p, 'a, T>,
    work: &'c mut Work<'w>,
    enclosure: &'c Enclosure,
    group: &'c Group,
    /// The time of the latest output before the group.
    reached: f64,
    prelude: Prelude<T>,
    basis: Basis<T>,
    sums: Sums<'c>,
    ringing: Ringing,
    /// That of the latest test.
    small: Option<Inverted>,
    /// The blocks that have been added. They all have one region.
    blocks: usize,
}

/// The basis has the first `slots`, and the prelude those after them.
pub(super) fn run<T: Scalar>(
    problem: &Problem<T>,
    b: &mut Inverse<T>,
    work: &mut Work,
    enclosure: &Enclosure,
    group: &Group,
    outputs: &mut [Output],
    slots: usize,
) -> Result<End> {
    let (v, mut forcing) = (problem.v, problem.forcing()?);
    for (j, f) in &mut forcing {
        f.size = (0..=*j).fold(f.size, |size, _| size * group.last);
    }
    let unit = forcing.iter().map(|(_, f)| f.size).fold(v.norm.max(f64::MIN_POSITIVE), f64::max);
    if !SIGMAS.contains(&enclosure.sigma.modulus())
        || enclosure.is_out_of_reach()
        || !Inverted::reaches(&Region::around(&enclosure.points, 0.0), group.first)
    {
        return Ok(End::Unsuitable);
    } else if let Some(cause) = cause_to_stop(work, b, Prelude::length(&forcing)) {
        return Ok(End::Stopped(cause));
    }
    let sigma = T::from_parts(enclosure.sigma.re, enclosure.sigma.im);
    let prelude = Prelude::new(b, sigma, (v.id, v.norm), &forcing, (unit, slots))?;
    let reached = outputs[..group.outputs.start].last().map_or(0.0, |output| output.time);
    let sums = Sums::new(problem, b, group, &mut outputs[group.outputs.clone()], unit)?;
    let mut basis = Basis::new(T::ONE, slots);
    basis.tries_lanczos = false;
    // The least remainder may be a mode that grows.
    basis.keep_any_remainder();
    let ringing = Ringing::new::<T>(enclosure.sigma, prelude.vectors.len(), prelude.beta);
    let (small, blocks) = (None, 0);
    Cycle { b, work, enclosure, group, reached, prelude, basis, sums, ringing, small, blocks }
        .run(shift::digits(&problem.settings))
}

impl<'c, 'p, 'a, T: Scalar> Cycle<'c, '_, 'p, 'a, T> {
    fn run(&mut self, digits: f64) -> Result<End> {
        let (first, mut best) = (self.b.solves, (f64::INFINITY, self.b.solves));
        self.basis.start(self.b, 1.0, None, None)?;
        loop {
            let (roots, solved) = match self.block()? {
                Ok(block) => block,
                Err(end) => return Ok(end),
            };
            let (solves_left, products_left) =
                (self.work.limit.saturating_sub(self.b.solves), self.work.products_left(self.b));
            let room = solves_left.min(products_left / (CHECK_PRODUCTS / CHECK_SOLVES));
            let (b, block, sums) = self.parts(&roots);
            let may_ring = block.is_general;
            let solved = solved.unwrap_or_else(|| sums.solve(&block));
            let (miss, edge) = (sums.add(b, &block, &solved, room)?, block.small.region.edge);
            self.blocks += 1;
            self.work.cycles += 1;
            self.tell()?;
            if miss <= 1.0 && edge > self.enclosure.exceeded {
                let growth = edge + libm::log(self.sums.amplification);
                let done = End::Done(self.enclosure.grounds(growth));
                if !may_ring || self.enclosure.is_real || self.prelude.beta == 0.0 {
                    return Ok(done);
                }
                let (taken, block) = (self.b.solves - first, self.basis.slots.count - 1);
                let last = first + ringing::most_steps(digits, taken, block);
                return Ok(self.listen(roots, last)?.unwrap_or(done));
            } else if miss <= 1.0 {
                return Ok(End::Unsuitable);
            } else if let Some(cause) = self.work.cancellation() {
                return Ok(End::Stopped(cause));
            } else if miss < 0.5 * best.0 {
                best = (miss, self.b.solves);
            }
            let last = (best.1 + PATIENCE).min(first + MOST_SOLVES).min(self.b.most_solves);
            let has_stalled = self.b.solves > last;
            if has_stalled || self.basis.history.is_invariant || self.basis.dimension() == 0 {
                return Ok(End::Unsuitable);
            }
            self.small.iter_mut().for_each(|small| small.restart(&solved, &roots));
            (self.prelude.vectors, self.prelude.norms) = (Vec::new(), Vec::new());
            self.restart(&roots)?;
        }
    }

    /// Starts a new basis from q, after a block with these roots.
    fn restart(&mut self, roots: &Roots) -> Result<()> {
        self.ringing.restart(roots);
        let state = self.b.vectors().slot(STATE)?;
        self.b.vectors().assign(state, &[(self.basis.latest(), T::ONE)])?;
        self.basis.start(self.b, 1.0, None, None)
    }

    /// Goes on from a block with these `roots`, and leaves the outputs alone, until ringing is ruled
    /// out or the count of solves is at `last`. A suspect is followed to the end of its block.
    /// Returns the end that stands in the way of the outputs, if there is one.
    fn listen(&mut self, mut roots: Roots, last: u64) -> Result<Option<End>> {
        let small = self.small.take().expect("a block has been added");
        let (share, first) = (self.sums.negligible_share(), self.group.first);
        let allowed = Allowance { small: &small, share, first };
        loop {
            let suspects = self.ringing.suspects(&self.basis.small.h, &roots, &allowed);
            let is_over = self.b.solves >= last
                || self.basis.history.is_invariant
                || self.ringing.is_ruled_out(&allowed);
            let is_full = !self.basis.can_extend();
            if is_full && !suspects.is_empty() {
                return Ok(Some(End::outgrown(&suspects)));
            } else if is_over && suspects.is_empty() {
                return Ok(None);
            } else if let Some(cause) = cause_to_stop(self.work, self.b, 1) {
                return Ok(Some(End::Stopped(cause)));
            } else if is_full {
                self.restart(&roots)?;
            }
            self.basis.extend(self.b)?;
            let Some(next) = Roots::new(&self.basis.small.h) else {
                return Ok(Some(End::Unsuitable));
            };
            self.ringing.note(&next);
            roots = next;
            if self.b.solves.is_multiple_of(QUIET_STEPS as u64) {
                self.tell()?;
            }
        }
    }

    /// Extends the basis until its error is small enough or the memory is full. Returns its
    /// roots, with `small` fit for them, and its solution if a test has needed that.
    fn block(&mut self) -> Result<Or<(Roots, Option<Solved>)>> {
        if self.prelude.beta == 0.0 {
            return Ok(self.look().map(|roots| (roots, None)));
        }
        loop {
            if let Some(cause) = cause_to_stop(self.work, self.b, 1) {
                return Ok(Err(End::Stopped(cause)));
            }
            self.basis.extend(self.b)?;
            self.b.note_norm(self.basis.small.scale);
            let (dimension, seen) = (self.basis.dimension(), self.look());
            if !self.basis.can_extend() {
                return Ok(seen.map(|roots| (roots, None)));
            } else if let Ok(roots) = seen {
                let is_early = self.blocks == 0 && dimension < FEWEST_GENERAL_STEPS;
                let (b, block, sums) = self.parts(&roots);
                if !(block.is_general && is_early)
                    && let Some(solved) = sums.would_do(b, &block)?
                {
                    return Ok(Ok((roots, Some(solved))));
                }
            }
            if dimension % QUIET_STEPS == 0 {
                self.tell()?;
            }
        }
    }

    /// The roots of the block so far, if `small` can be made to serve the modes that they stand
    /// for.
    fn look(&mut self) -> Or<Roots> {
        let roots = Roots::new(&self.basis.small.h).ok_or(End::Unsuitable)?;
        self.ringing.note(&roots);
        let mut modes = self.enclosure.modes(&roots, self.basis.small.scale);
        if let Some(small) = self.small.as_ref().filter(|_| self.blocks > 0) {
            modes.retain(|&mode| !small.admits(mode));
            return if modes.is_empty() { Ok(roots) } else { Err(End::outgrown(&modes)) };
        }
        modes.extend(&self.enclosure.points);
        let prelude = (self.prelude.vectors.len(), self.prelude.beta);
        let decays = prelude.0 == 0 && modes.iter().all(|mode| mode.re < -HARMLESS);
        let region = Region::around(&modes, if decays { -OVERFLOWING } else { 0.0 });
        let (sigma, times) = (self.enclosure.sigma, [self.group.first, self.enclosure.ceiling]);
        let is_in_range = region.edge < OVERFLOWING;
        self.small =
            is_in_range.then(|| Inverted::new::<T>(region, sigma, times, prelude)).flatten();
        self.small.as_ref().map(|_| roots).ok_or(End::Unsuitable)
    }

    fn parts<'s>(
        &'s mut self,
        roots: &'s Roots,
    ) -> (&'s mut Inverse<'p, 'a, T>, Block<'s, T>, &'s mut Sums<'c>) {
        let Self { b, enclosure, basis, prelude, sums, small, .. } = self;
        let small = small.as_ref().expect("the roots come with a small problem");
        let is_general = enclosure.is_general(&basis.small.h, basis.small.scale);
        let margin = enclosure.margin(is_general);
        (b, Block { small, basis, prelude, roots, is_general, margin }, sums)
    }

    fn tell(&mut self) -> Result<()> {
        let (residual, done) = self.sums.progress();
        self.work.tell(self.b, Standing { time: self.reached, residual, done })
    }
}

/// The monitor, or a limit that leaves no room for so many solves and the check of a block.
fn cause_to_stop<T: Scalar>(work: &Work, b: &Inverse<T>, solves: usize) -> Option<Error> {
    let limit = work.limit;
    let is_spent =
        b.solves + solves as u64 + CHECK_SOLVES > limit || work.products_left(b) < CHECK_PRODUCTS;
    let message =
        || format!("the limit of {limit} products or solves was reached (set_max_products)");
    work.cancellation().or(is_spent.then(|| Error::new(Status::WorkLimit, message())))
}
