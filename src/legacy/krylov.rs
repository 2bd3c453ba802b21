//! The PHIV and EXPV routines.

use super::markov::{Chain, Repair};
use super::matvec::Matvec;
use super::{Failure, Flag, Outcome};
use crate::error::{Status, try_filled, try_with_capacity};
use crate::scalar::Scalar;
use crate::solver::{Input, Progress, Report, Request, Settings, Solver, Tolerance};
use std::ops::ControlFlow;

/// An error of this share of ‖w‖ is no cause for a warning, whatever `tol` is.
const HALF_PRECISION: f64 = 1.5e-8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Phiv,
    Expv,
    /// DMEXPV
    Markov,
}

/// Sizes that have passed EXPOKIT's checks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sizes {
    pub n: usize,
    pub m: usize,
    /// The smallest legal `lwsp`. No entry of `wsp` beyond it is touched.
    pub reals: usize,
    /// How many entries of `iwsp` receive statistics.
    pub integers: usize,
}

impl Sizes {
    pub(crate) fn check(family: Family, n: i64, m: i64, lwsp: i64, liwsp: i64) -> Outcome<Self> {
        Failure::unless_at_least(Flag::Order, "n", n, 0)?;
        Failure::unless_at_least(Flag::Order, "m", m, 1)?;
        let k = i128::from(m) + if family == Family::Phiv { 3 } else { 2 };
        let reals = (i128::from(n) + 5 * k).saturating_mul(k).saturating_add(7);
        Failure::unless_at_least(Flag::FirstLength, "lwsp", lwsp, reals)?;
        Failure::unless_at_least(Flag::SecondLength, "liwsp", liwsp, k)?;
        let integers = liwsp.min(7) as usize;
        Ok(Self { n: n as usize, m: m as usize, reals: reals as usize, integers })
    }
}

/// The tolerance to use in place of `tol`, if EXPOKIT would replace it.
pub(crate) fn replaced_tolerance(tol: f64) -> Outcome<Option<f64>> {
    Failure::unless_finite("tol", tol)?;
    Ok((tol <= f64::EPSILON).then(|| f64::EPSILON.sqrt()))
}

/// The arguments of one call, with arrays of the lengths in `sizes`.
pub(crate) struct Call<'a, T> {
    pub family: Family,
    pub sizes: Sizes,
    pub t: f64,
    pub tol: f64,
    pub u: Input<&'a [T]>,
    pub v: Input<&'a [T]>,
    pub w: &'a mut [T],
    pub wsp: &'a mut [T],
}

/// How a call ends that has a usable w.
pub(crate) struct Ending {
    pub flag: Flag,
    /// For stderr.
    pub warning: Option<String>,
    /// The statistics for `iwsp`.
    pub counts: [u64; 7],
}

impl<T: Scalar> Call<'_, T> {
    /// Solves, and leaves the real statistics in `wsp`. `trace` gets one line for each cycle.
    pub(crate) fn run(
        self,
        matvec: impl FnMut(&[T], &mut [T]),
        trace: Option<impl FnMut(&str)>,
    ) -> Outcome<Ending> {
        let Self { family, sizes, t, tol, u, v, w, wsp } = self;
        Failure::unless_finite("t", t)?;
        let tolerance = tolerance(tol, t);
        let chain = (family == Family::Markov).then(|| match v {
            Input::Given(v) => Chain::starting_at(v),
            _ => Chain::starting_at(w),
        });
        let settings = Settings {
            tolerance: chain.map_or(tolerance, |chain| chain.before_repair(tolerance)),
            krylov_dim: sizes.m,
            fills_first_basis: chain.is_some(),
            ..Settings::default()
        };

        // A chain may be solved twice, so its start is kept here and not by the solver.
        let start =
            (chain.is_some() && matches!(v, Input::Output(_))).then(|| copy(w)).transpose()?;
        let v = start.as_deref().map_or(v, Input::Given);

        let mut matvec = Matvec::new(matvec);
        let request = Request { direction: T::ONE, times: &[t], u: &[u], v, w };
        let (status, mut report) = solve(settings, request, wsp, &mut matvec, trace)
            .inspect_err(|_| start.iter().for_each(|start| w.copy_from_slice(start)))?;

        let repair = chain.map(|chain| chain.repair(w, &report)).unwrap_or_default();
        report.error_bound += repair.moved;
        let limit = tolerance.limit(report.norm);
        let is_rounding = matches!(status, Status::Success | Status::RoundingFloor);
        if let Some(chain) = chain
            && (report.error_bound > limit && is_rounding && !repair.is_unexplained)
            && let Some(other) = solve_differently(settings, (t, v), wsp, &mut matvec)
        {
            report.error_bound = report.error_bound.min(chain.measured_error(w, other, &report));
        }
        report.products = matvec.calls;

        let slots = if family == Family::Phiv { 8 } else { 10 };
        for (slot, value) in wsp[..slots].iter_mut().zip(real_statistics(&report, repair.drift)) {
            *slot = value.into();
        }
        let flag = match Flag::from(status) {
            Flag::WorkLimit => Flag::WorkLimit,
            _ if report.error_bound <= limit => Flag::Success,
            _ => Flag::Inaccurate,
        };
        let warning = (flag == Flag::Inaccurate).then(|| warning(status, repair, &report));
        Ok(Ending { flag, warning, counts: integer_statistics(&report, sizes.m) })
    }
}

/// A solve that leaves a usable w.
fn solve<T: Scalar>(
    settings: Settings,
    request: Request<T>,
    wsp: &mut [T],
    matvec: &mut Matvec<impl FnMut(&[T], &mut [T])>,
    trace: Option<impl FnMut(&str)>,
) -> Outcome<(Status, Report)> {
    let mut solver = Solver::in_memory(request.w.len(), settings, wsp, |x, y| matvec.apply(x, y))?;
    if let Some(trace) = trace {
        solver.set_monitor(once_a_cycle(trace));
    }
    let (outcome, report) = (solver.run(request), solver.report());
    drop(solver);
    match outcome {
        Ok(_) => Ok((Status::Success, report)),
        Err(error) if error.status().is_usable() => Ok((error.status(), report)),
        Err(error) => Err(matvec.failure.take().unwrap_or_else(|| error.into())),
    }
}

/// exp(tA) v with other errors: a shorter basis takes other steps, and a scaled A rounds otherwise.
fn solve_differently<T: Scalar>(
    settings: Settings,
    (t, v): (f64, Input<&[T]>),
    wsp: &mut [T],
    matvec: &mut Matvec<impl FnMut(&[T], &mut [T])>,
) -> Option<Vec<T>> {
    const SCALE: f64 = 1.1;
    let Input::Given(start) = v else { return None };
    let krylov_dim = Some(settings.krylov_dim - 1).filter(|&m| m > 0)?;
    let mut w = try_filled(T::ZERO, start.len(), "a second solution").ok()?;
    let request = Request { direction: T::ONE, times: &[t / SCALE], u: &[], v, w: &mut w };
    matvec.scale = SCALE;
    let settings = Settings { krylov_dim, ..settings };
    let (status, _) = solve(settings, request, wsp, matvec, None::<fn(&str)>).ok()?;
    matches!(status, Status::Success | Status::RoundingFloor).then_some(w)
}

fn copy<T: Scalar>(vector: &[T]) -> Outcome<Vec<T>> {
    let mut copy = try_with_capacity(vector.len(), "a copy of v")?;
    copy.extend(vector);
    Ok(copy)
}

/// Aims at tol · min(1, |t|, ‖w‖), and settles for tol · min(1, |t|) or half precision.
fn tolerance(tol: f64, t: f64) -> Tolerance {
    let cap = tol * t.abs().min(1.0);
    let (enough_rtol, enough_atol) = (HALF_PRECISION, cap);
    Tolerance { rtol: tol, atol: 0.0, cap, enough_rtol, enough_atol, insists: true }
}

fn warning(status: Status, repair: Repair, report: &Report) -> String {
    let cause = match status {
        _ if repair.is_unexplained => "A is not a transposed generator, or v not a distribution",
        Status::Inaccurate => "the problem amplifies errors",
        _ => "tol is below what rounding errors allow",
    };
    let Report { error_bound, norm, .. } = report;
    format!("{cause}: the error may be {error_bound:.1e}, and w has the norm {norm:.1e}")
}

fn once_a_cycle(mut trace: impl FnMut(&str)) -> impl FnMut(&Progress) -> ControlFlow<()> {
    let mut traced = 0;
    move |&Progress { cycles, products, time_reached, residual, .. }| {
        if cycles > traced {
            traced = cycles;
            trace(&format!(
                "cycle {cycles}, time {time_reached:.6e}, products {products}, \
                 residual {residual:.2e}"
            ));
        }
        ControlFlow::Continue(())
    }
}

fn integer_statistics(report: &Report, m: usize) -> [u64; 7] {
    let steps = &report.steps;
    [
        report.products,
        steps.exponentials,
        steps.squarings,
        report.cycles,
        steps.rejected,
        steps.breakdown.is_some().into(),
        steps.breakdown.map_or(m, |(size, _)| size) as u64,
    ]
}

fn real_statistics(report: &Report, drift: f64) -> [f64; 10] {
    let steps = &report.steps;
    // v = 0 stays as it is, which counts as no growth.
    let growth = |norm: f64| if steps.first_norm > 0.0 { norm / steps.first_norm } else { 1.0 };
    let mean_error = report.error_bound / report.cycles.max(1) as f64;
    [
        steps.shortest,
        steps.longest,
        // A distribution is repaired once, at the end, so the largest drift is also their sum.
        drift,
        drift,
        // The sum has the growth of the errors in it, and none of an attempt that was thrown away.
        steps.largest_error.max(mean_error).min(report.error_bound),
        report.error_bound,
        steps.breakdown.map_or(0.0, |(_, start)| start),
        report.time_reached,
        growth(steps.largest_norm),
        growth(report.norm),
    ]
}
