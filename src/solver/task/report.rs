//! What a solve tells its caller, on the way and at the end.

/// The account of the latest solve.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Products with A.
    pub products: u64,
    /// The part of `products` that went to checks of A, from random vectors and from the inputs.
    pub check_products: u64,
    /// Cycles: one for each basis that advanced the solution in time.
    pub cycles: u64,
    /// Sums over ranks. They are counted on a single rank too.
    pub reductions: u64,
    /// Solves with M − γA.
    pub solves: u64,
    /// Numerical factorisations of M − γA that the library made.
    pub factorisations: u64,
    /// The norm of the error at `time_reached` is at most this, rounding errors included.
    pub error_bound: f64,
    /// Whether `error_bound` is an estimate, because of growth that no bound covers, or because it
    /// was measured by a second solve, or because the search for growth was skipped, was cut short
    /// or had no random vectors. If not, it is proven, or nothing has shown any growth.
    pub is_estimate: bool,
    /// Whether `error_bound` rests on a bound on the growth: the caller's, or one that the entries
    /// of a stored matrix prove. Otherwise it rests on what products with A have shown.
    pub is_proven: bool,
    /// The time at which the last column of w holds: the last time asked for, unless the solve
    /// stopped early.
    pub time_reached: f64,
    /// How many columns of w hold at the times asked for. The others hold at `time_reached`.
    pub outputs: usize,
    /// The norm of the last column of w.
    pub norm: f64,
    /// The steps of an [evolution](crate::Solver::evolve) that led to w.
    pub accepted_steps: u64,
    /// Those whose work was thrown away, in earlier passes too.
    pub rejected_steps: u64,
    /// Whether A has shown itself not to be dissipative, or nothing says that it is; and whether it is
    /// known that no mode grows, however long the time.
    pub(crate) may_grow: bool,
    pub(crate) is_stable: bool,
    /// Whether the monitor has asked to stop, even if too late.
    pub(crate) was_cancelled: bool,
    pub(crate) steps: Steps,
}

/// The statistics that only the EXPOKIT interface passes on. Times are unsigned.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Steps {
    pub exponentials: u64,
    pub squarings: u64,
    /// Cycles whose work was thrown away.
    pub rejected: u64,
    pub shortest: f64,
    pub longest: f64,
    /// The most that a cycle added to the error, rounding included.
    pub largest_error: f64,
    /// The size of the basis, and the start of its cycle, if it became invariant.
    pub breakdown: Option<(usize, f64)>,
    /// ‖v‖.
    pub first_norm: f64,
    /// The largest norm of the solution, over the start and the ends of the cycles.
    pub largest_norm: f64,
}

impl Steps {
    /// Takes in a cycle.
    pub(super) fn note(
        &mut self,
        span: f64,
        error: f64,
        norm: f64,
        breakdown: Option<(usize, f64)>,
    ) {
        self.shortest = if self.longest > 0.0 { self.shortest.min(span) } else { span };
        self.longest = self.longest.max(span);
        self.largest_error = self.largest_error.max(error);
        self.largest_norm = self.largest_norm.max(norm);
        self.breakdown = breakdown.or(self.breakdown);
    }
}

/// What the monitor sees: after each cycle, and every few dozen products inside a long one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time at which w holds if the solve is cancelled now.
    pub time_reached: f64,
    /// Products so far.
    pub products: u64,
    /// Completed cycles so far.
    pub cycles: u64,
    /// The mean norm of the residual over the time span of the current cycle.
    pub residual: f64,
    /// An estimate of the share of the solve's work that is done, from 0 to 1. It never falls, and
    /// moves inside a long cycle too.
    pub fraction_done: f64,
}
