//! A long cycle of thick restarts: when to restart, and when to end.
//!
//! The sums can far exceed y before they cancel, and that peak scales the rounding errors. A cycle
//! whose peak is too high is given up.

use crate::accuracy::{Control, SAFETY, SHARE};
use crate::error::Result;
use crate::krylov::{Basis, Block, Compression, Target, span};
use crate::projected::{Piece, RANGE, Signal, SmallProblem};
use crate::scalar::Scalar;
use crate::solver::methods::polynomial::long::{Continuation, Descent, Test, sample};
use crate::vectors::{Id, Vectors};

/// With a shorter block, thick restarts gain nothing on restarts in time. Checked on `supg`.
pub(crate) const SHORTEST_BLOCK: usize = 4;
/// The steps that a block may lose to get rid of a Ritz value. Measured on `enzyme`.
const STEPS_BACK: usize = 4;

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The most vectors that a restart keeps, and that a block has.
    pub keep: usize,
    pub block: usize,
    /// The solution's norm as far as it is known, in the cycle's unit.
    pub norm: f64,
    /// The steps that restarts in time would take for each unit of time.
    pub plain_pace: f64,
}

/// How the cycles so far have ended.
#[derive(Default)]
pub(crate) struct Record {
    /// The steps of those that were given up, and the span of the latest.
    pub lost_steps: usize,
    pub failed_span: Option<f64>,
    /// The squared steps of the latest over its span, if it passed. Gaps in the spectrum can keep
    /// this far below ‖Â‖.
    pub stiffness: Option<f64>,
}

pub(crate) struct Thick<'p, T> {
    record: &'p mut Record,
    targets: Vec<Target>,
    shape: Shape,
    /// The first block, until it is compressed, and from then on the latest ψ.
    first: Option<Block<T>>,
    signal: Option<Signal<T>>,
    steps: usize,
    /// The order of H after the latest restart, and that at which the next is due.
    kept: usize,
    block_end: usize,
    descent: Descent,
    /// The steps at the latest test, and the share of the span that was within the goal.
    front: (usize, f64),
}

/// The peak, relative to the solution, whose rounding errors leave room in the tolerance.
pub(crate) fn highest_peak<T>(small: &SmallProblem<T>, control: &Control, span: f64) -> f64 {
    (SHARE * control.affordable_size(small, span)).max(SAFETY * SAFETY)
}

impl Shape {
    pub(crate) fn affords<T: Scalar>(
        &self,
        block: &Block<T>,
        control: &Control,
        span: f64,
    ) -> bool {
        let norm = self.norm * libm::exp(control.growth.rate * span);
        block.residual.mean_size() <= highest_peak(&block.projection.small, control, span) * norm
    }
}

impl<'p, T: Scalar> Thick<'p, T> {
    pub(crate) fn new(
        targets: Vec<Target>,
        shape: Shape,
        first: Block<T>,
        record: &'p mut Record,
    ) -> Self {
        let (first, descent, (steps, kept, block_end, front)) =
            (Some(first), Descent::default(), Default::default());
        Self { record, targets, shape, first, signal: None, steps, kept, block_end, descent, front }
    }

    /// Solves the latest block. A spurious Ritz value on the right would make the sums explode,
    /// and seldom survives the loss of a step.
    fn solve_latest(
        &self,
        vectors: &mut dyn Vectors<T>,
        basis: &mut Basis<T>,
        control: &Control,
    ) -> Result<Option<Block<T>>> {
        for _ in 0..=STEPS_BACK {
            let block = Block::solve(basis.project(vectors)?, self.signal.as_ref(), &self.targets)?;
            if block
                .as_ref()
                .is_some_and(|block| self.shape.affords(block, control, span(&self.targets)))
            {
                return Ok(block);
            }
            if basis.dimension() <= self.kept + 1 {
                break;
            }
            basis.take_back(basis.dimension() - 1);
        }
        Ok(None)
    }

    fn give_up(&mut self) {
        self.record.failed_span = Some(span(&self.targets));
        self.record.lost_steps += self.steps;
        self.record.stiffness = None;
    }
}

/// The time up to which the residual is within `goal`, if it rises exponentially over a piece.
fn front(curve: &[Piece], goal: f64) -> f64 {
    let (mut time, mut integral) = (0.0, f64::MIN_POSITIVE);
    for piece in curve {
        if integral + piece.residual > goal {
            let share = libm::log(goal / integral) / libm::log(1.0 + piece.residual / integral);
            return time + share.max(0.0) * (piece.time - time);
        }
        (time, integral) = (piece.time, integral + piece.residual);
    }
    time
}

impl<T: Scalar> Continuation<T> for Thick<'_, T> {
    fn targets(&self) -> &[Target] {
        &self.targets
    }

    fn compress(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        basis: &mut Basis<T>,
        control: &mut Control,
    ) -> Result<Option<Compression<T>>> {
        self.steps += basis.dimension() - self.kept;
        let block = match self.first.take() {
            Some(block) => Some(block),
            None => self.solve_latest(vectors, basis, control)?,
        };
        let Some(block) = block else {
            self.give_up();
            return Ok(None);
        };
        let small = &block.projection.small;
        control.growth.observe(small, small.h.skewness(), || Ok(block.response.amplification()))?;
        let compression = block.restart(vectors, basis, self.shape.keep)?;
        (self.signal, self.kept) = (Some(block.residual), basis.dimension());
        Ok(Some(compression))
    }

    fn test(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        basis: &Basis<T>,
        control: &mut Control,
        sums: &[(Target, Id)],
        _: bool,
    ) -> Result<Test> {
        let curve = self.signal.as_ref().map(Signal::curve).unwrap_or_default();
        let integral: f64 = curve.iter().map(|piece| piece.residual).sum();
        let (end, small) = (sample(vectors, &sums[sums.len() - 1])?, &basis.small);
        let goal = control.goal(small, end.time, end.norm);
        // So small a sum has lost digits to underflow in the small problem.
        let is_gone = integral <= goal && small.frame.base.is_none() && end.norm < 1.0 / RANGE;
        if integral <= goal && !is_gone {
            let samples =
                sums.iter().map(|sum| sample(vectors, sum)).collect::<Result<Vec<_>>>()?;
            if let Some(arrival) = control.judge(small, &curve, &samples) {
                self.record.stiffness = Some((self.steps as f64).powi(2) / end.time);
                return Ok(Test::Passed(arrival));
            }
        }
        let plain_steps = self.shape.plain_pace * end.time + basis.slots.count as f64;
        if is_gone || self.steps as f64 > 2.0 * plain_steps {
            self.give_up();
            return Ok(Test::Failed);
        }
        let goal = goal * (control.estimate.time + end.time) / control.margin();
        let (needed, fallen) = self.descent.note(self.steps, integral / goal);
        let front = front(&curve, goal) / end.time;
        let (steps, before) = std::mem::replace(&mut self.front, (self.steps, front));
        let needed =
            needed.min((1.0 - front) / (front - before).max(0.0) * (self.steps - steps) as f64);
        self.block_end =
            (self.kept + SHORTEST_BLOCK).saturating_add(needed as usize).min(self.shape.block);
        let residual = small.frame.unit * integral / end.time;
        Ok(Test::NotYet { residual, done: fallen.max(front), front })
    }

    fn block_end(&self) -> usize {
        self.block_end
    }
}
