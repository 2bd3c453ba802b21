//! The solver as its callers see it.
#![allow(missing_docs, unused)]

use super::{Input, Progress, Report, Request};
use crate::error::{Error, Result, Status};
use crate::operator::Matvec;
use crate::scalar::Scalar;
use std::ops::ControlFlow;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    #[default]
    Auto,
    Rt,
}

pub struct Solver<'a, T: Scalar> {
    n: usize,
    matvec: Matvec<'a, T>,
    report: Report,
}

impl<'a, T: Scalar> Solver<'a, T> {
    /// Allocates the workspace. Defaults: rtol 1e-8, atol 0, m 30, PHIRT_NUM_THREADS or 1 thread.
    pub fn new(
        n: usize,
        matvec: impl FnMut(&[T], &mut [T]) -> std::result::Result<(), i32> + 'a,
    ) -> Result<Self> {
        Ok(Self { n, matvec: Box::new(matvec), report: Report::default() })
    }
    /// The basis lives in `memory`, of at least n (min(m, n) + 2) entries; more is used for padding.
    /// With less it is allocated. One more vector is allocated if an input is also the output.
    /// A tolerance below the rounding floor gives `RoundingFloor`, with w as good as it can be.
    pub(crate) fn in_memory(
        n: usize,
        m: usize,
        memory: &'a mut [T],
        matvec: impl FnMut(&[T], &mut [T]) -> std::result::Result<(), i32> + 'a,
    ) -> Result<Self> {
        Self::new(n, matvec)
    }
    pub fn order(&self) -> usize {
        self.n
    }
    pub fn set_tolerances(&mut self, rtol: f64, atol: f64) -> Result<()> {
        Ok(())
    }
    pub fn set_method(&mut self, method: Method) {}
    pub fn set_krylov_dim(&mut self, m: usize) -> Result<()> {
        Ok(())
    }
    pub fn set_threads(&mut self, threads: usize) -> Result<()> {
        Ok(())
    }
    /// At least 1; the default is 10,000,000.
    pub fn set_max_products(&mut self, limit: u64) -> Result<()> {
        Ok(())
    }
    pub fn set_monitor(&mut self, monitor: impl FnMut(&Progress) -> ControlFlow<()> + 'a) {}
    pub fn clear_monitor(&mut self) {}
    /// `sum` replaces each entry by its sum over all ranks, with the same bits on each.
    /// An error for a stored matrix.
    pub fn set_reduction(
        &mut self,
        sum: impl FnMut(&mut [f64]) -> std::result::Result<(), i32> + 'a,
    ) -> Result<()> {
        Ok(())
    }
    pub fn clear_reduction(&mut self) {}
    pub fn report(&self) -> Report {
        self.report
    }
    pub fn solve(
        &mut self,
        t: f64,
        u: Option<&[T]>,
        v: Option<&[T]>,
        w: &mut [T],
    ) -> Result<Report> {
        self.run(Request { direction: T::ONE, times: &[t], u: &[u.into()], v: v.into(), w })
    }
    /// u is n × terms and w is n × times.len(), by columns.
    pub fn solve_poly(
        &mut self,
        times: &[f64],
        u: &[T],
        v: Option<&[T]>,
        w: &mut [T],
    ) -> Result<Report> {
        self.solve_along(T::ONE, times, u, v, w)
    }
    /// The same at the times `direction * times[i]`.
    pub fn solve_along(
        &mut self,
        direction: T,
        times: &[f64],
        u: &[T],
        v: Option<&[T]>,
        w: &mut [T],
    ) -> Result<Report> {
        Err(Error::new(Status::Internal, "not built yet"))
    }
    /// Checks all lengths and values. `Err` for every status but success; see `report` then.
    pub(crate) fn run(&mut self, request: Request<T>) -> Result<Report> {
        Err(Error::new(Status::Internal, "not built yet"))
    }
    /// Ends a solve whose arguments the caller found bad, so that the other ranks fail too.
    pub(crate) fn refuse(&mut self, error: Error) -> Error {
        error
    }
}
