//! The PHIV and EXPV routines.

use super::markov::Chain;
use super::{Failure, Flag, Outcome};
use crate::scalar::Scalar;
use crate::solver::{Input, Progress, Report, Request, Solver};
use std::ops::ControlFlow;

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
    pub u: Input<'a, T>,
    pub v: Input<'a, T>,
    pub w: &'a mut [T],
    pub wsp: &'a mut [T],
}

impl<T: Scalar> Call<'_, T> {
    /// Solves, and leaves the real statistics in `wsp`. Returns the flag and the integer ones.
    /// `trace` gets one line for each cycle.
    pub(crate) fn run(
        self,
        mut matvec: impl FnMut(&[T], &mut [T]),
        trace: Option<impl FnMut(&str)>,
    ) -> Outcome<(Flag, [u64; 7])> {
        let Self { family, sizes, t, tol, u, v, w, wsp } = self;
        Failure::unless_finite("t", t)?;
        let allowed = tol * t.abs().min(1.0);
        let chain = (family == Family::Markov).then(|| match v {
            Input::Given(v) => Chain::starting_at(v),
            _ => Chain::starting_at(w),
        });
        let atol = chain.map_or(allowed, |chain| allowed / chain.amplification());

        let mut solver = Solver::in_memory(sizes.n, sizes.m, wsp, |x: &[T], y: &mut [T]| {
            matvec(x, y);
            Ok(())
        })?;
        // At t = 0 the product above is 0, and the solver wants one tolerance that is not.
        solver.set_tolerances(0.0, atol.max(f64::MIN_POSITIVE))?;
        if let Some(trace) = trace {
            solver.set_monitor(once_a_cycle(trace));
        }
        let mut flag = match solver.run(Request { direction: T::ONE, times: &[t], u: &[u], v, w }) {
            Ok(_) => Flag::Success,
            Err(error) if error.status().is_usable() => error.status().into(),
            Err(error) => return Err(error.into()),
        };
        let report = solver.report();
        drop(solver);

        let mut drift = 0.0;
        if let Some(chain) = chain {
            let repair = chain.repair(w);
            drift = repair.drift;
            flag = chain.judge(flag, repair, allowed, &report);
        }
        let slots = if family == Family::Phiv { 8 } else { 10 };
        for (slot, value) in wsp[..slots].iter_mut().zip(real_statistics(&report, drift)) {
            *slot = value.into();
        }
        Ok((flag, integer_statistics(&report, sizes.m)))
    }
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
    [
        steps.shortest,
        steps.longest,
        // A distribution is repaired once, at the end, so the largest drift is also their sum.
        drift,
        drift,
        steps.largest_error,
        steps.summed_error,
        steps.breakdown.map_or(0.0, |(_, start)| start),
        report.time_reached,
        growth(steps.largest_norm),
        growth(report.norm),
    ]
}
