//! The one budget of a solve: its limit on products, its counts, and the monitor that can cancel
//! it.

use super::leg::Leg;
use super::report::{Progress, Report, Steps};
use super::rival::{Outlook, Rival};
use super::settings::Settings;
use crate::error::{Error, Result, Status};
use crate::operator::Operator;
use crate::scalar::Scalar;
use std::ops::ControlFlow;

/// The monitor is called at least once in so many products or solves, as the manual says.
pub(crate) const QUIET_STEPS: usize = 32;

pub(crate) type Monitor<'a> = dyn FnMut(&Progress) -> ControlFlow<()> + 'a;

/// Which of the terms, or of the groups of outputs, a pass is at.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub index: usize,
    pub count: usize,
}

impl Part {
    pub(crate) const WHOLE: Self = Self { index: 0, count: 1 };

    /// The share of the pass, where so much of this part is `done`.
    fn share(self, done: f64) -> f64 {
        (self.index as f64 + done) / self.count as f64
    }
}

/// How far a part has come, in the time that runs from 0 to 1. See [`Progress`].
pub(crate) struct Standing {
    pub time: f64,
    pub residual: f64,
    pub done: f64,
}

pub(crate) struct Work<'w> {
    monitor: Option<&'w mut Monitor<'w>>,
    /// Whether any rank has one.
    is_watched: bool,
    /// The last time asked for, and the modulus of that times the direction.
    last_time: f64,
    length: f64,
    fraction_done: f64,
    has_cancelled: bool,
    leg: Option<Leg>,
    /// The products, and the solves, at which the current pass must stop.
    pub limit: u64,
    /// Those that may take over from it, and what it has shown them.
    pub rivals: [Option<Rival>; 2],
    pub outlook: Outlook,
    pub part: Part,
    /// The time at which the answer of an earlier pass holds.
    pub time_kept: f64,
    /// Whether a stop would lose that answer, so that a cancellation waits for the pass to end.
    pub must_finish: bool,
    pub check_products: u64,
    pub cycles: u64,
    pub solves: u64,
    pub factorisations: u64,
    /// They are only passed on, and decide nothing.
    pub steps: Steps,
}

impl<'w> Work<'w> {
    pub(crate) fn new(
        settings: &Settings,
        monitor: Option<&'w mut Monitor<'w>>,
        is_watched: bool,
        direction: impl Scalar,
        times: &[f64],
    ) -> Self {
        let last_time = times[times.len() - 1];
        Self {
            monitor,
            is_watched,
            last_time,
            length: direction.times(last_time).modulus(),
            fraction_done: 0.0,
            has_cancelled: false,
            leg: settings.leg,
            limit: settings.max_products,
            rivals: [None; 2],
            outlook: Outlook::default(),
            part: Part::WHOLE,
            time_kept: 0.0,
            must_finish: false,
            check_products: 0,
            cycles: 0,
            solves: 0,
            factorisations: 0,
            steps: Steps::default(),
        }
    }

    pub(crate) fn products_left<T: Scalar>(&self, a: &dyn Operator<T>) -> u64 {
        self.limit.saturating_sub(a.products())
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.has_cancelled && !self.must_finish
    }

    /// The cause for a stop, if any rank's monitor has asked for one.
    pub(crate) fn cancellation(&self) -> Option<Error> {
        self.is_cancelled().then(|| Error::new(Status::Cancelled, "the monitor cancelled"))
    }

    /// Leaves the pass no more products if a rival is due, now that so much of its part is `done`.
    pub(crate) fn make_way(&mut self, products: u64, done: f64) {
        self.outlook = Outlook::new(products, self.part.share(done));
        if done < 1.0 && self.rivals.iter().flatten().any(|rival| rival.is_due(self.outlook)) {
            self.limit = self.limit.min(products);
        }
    }

    /// Calls the monitor, unless it has cancelled.
    pub(crate) fn tell<T: Scalar>(&mut self, a: &mut dyn Operator<T>, own: Standing) -> Result<()> {
        if !self.is_watched || self.has_cancelled {
            return Ok(());
        }
        self.fraction_done = self.fraction_done.max(self.part.share(own.done)).min(1.0);
        let progress = Progress {
            time_reached: own.time.max(self.time_kept).min(1.0) * self.last_time,
            products: a.products(),
            cycles: self.cycles,
            residual: own.residual / self.length,
            fraction_done: self.fraction_done,
        };
        let progress = self.leg.map_or(progress, |leg| leg.frame(progress));
        let cancels = self.monitor.as_mut().is_some_and(|monitor| monitor(&progress).is_break());
        self.has_cancelled = a.vectors().any(cancels)?;
        Ok(())
    }

    /// Counts a cycle over the times from `start` to `end`. See [`Steps::note`].
    pub(crate) fn count_cycle(
        &mut self,
        [start, end]: [f64; 2],
        error: f64,
        norm: f64,
        breakdown: Option<usize>,
    ) {
        let length = self.last_time.abs();
        let breakdown = breakdown.map(|dimension| (dimension, start * length));
        self.cycles += 1;
        self.steps.note((end - start) * length, error, norm, breakdown);
    }

    /// A report of the counts alone.
    pub(crate) fn report(&self) -> Report {
        let Self {
            check_products,
            cycles,
            solves,
            factorisations,
            has_cancelled: was_cancelled,
            ..
        } = *self;
        Report {
            check_products,
            cycles,
            solves,
            factorisations,
            was_cancelled,
            ..Report::default()
        }
    }
}
