//! The options that do not depend on the kind of vectors.

/// Their methods, for a solver with the fields `settings`, `monitor`, `reduction`, `drive`,
/// `experience` and `report`.
macro_rules! options {
    ([$($generics:tt)*] $solver:ty, $a:lifetime) => {
        const _: () = {
            use std::ops::ControlFlow;
            use $crate::accuracy::Envelope;
            use $crate::error::{Error, Result};
            use $crate::solver::task::{Checks, Method, Progress, Report, Shift, Tolerance};

            impl<$($generics)*> $solver {
                /// Asks for an error of at most max(atol, rtol · ‖w‖₂) in each column of w.
                pub fn set_tolerances(&mut self, rtol: f64, atol: f64) -> Result<()> {
                    for (name, value) in [("rtol", rtol), ("atol", atol)] {
                        if !(0.0..f64::INFINITY).contains(&value) {
                            let message = format!("{name} must be finite and not negative, but is {value:e}");
                            return Err(Error::argument(message));
                        }
                    }
                    self.settings.tolerance = Tolerance::new(rtol.abs(), atol.abs());
                    Ok(())
                }

                /// Counts an error up to max(atol, rtol · ‖w‖₂) as a success, until the tolerances
                /// are set again. Those stay the aim.
                pub(crate) fn settle_for(&mut self, rtol: f64, atol: f64) {
                    self.settings.tolerance.enough_rtol = rtol;
                    self.settings.tolerance.enough_atol = atol;
                }

                /// Chooses how the bases are built.
                pub fn set_method(&mut self, method: Method) {
                    self.settings.method = method;
                }

                /// Chooses how often A is checked for noise and for hidden growth.
                pub fn set_checks(&mut self, checks: Checks) {
                    if std::mem::replace(&mut self.settings.checks, checks) != checks {
                        self.experience.record = None;
                    }
                }

                /// Limits the products of each solve, and its shifted solves; the default is ten
                /// million. A solve also stops as soon as its cycles show that it would need
                /// several times the limit.
                pub fn set_max_products(&mut self, limit: u64) -> Result<()> {
                    if limit == 0 {
                        return Err(Error::argument("the limit on products must be at least 1"));
                    }
                    self.settings.max_products = limit;
                    Ok(())
                }

                /// States that ‖exp(sA)‖₂ ≤ factor · exp(rate · |s|) for all s between 0 and the
                /// times solved for. The errors are then carried along by this bound, and no
                /// products are spent on a search for growth. A dissipative A has the factor 1 and
                /// the rate 0. An infinite factor withdraws it.
                pub fn set_growth_bound(&mut self, factor: f64, rate: f64) -> Result<()> {
                    if factor.is_nan() || factor < 1.0 || !rate.is_finite() {
                        return Err(Error::argument(format!(
                            "a growth bound needs a factor of at least 1 and a finite rate, but has \
                             {factor:e} and {rate:e}"
                        )));
                    }
                    self.settings.envelope =
                        factor.is_finite().then_some(Envelope { factor, rate: rate + 0.0 });
                    Ok(())
                }

                /// Calls `monitor` as a solve goes on. `Break` cancels the solve.
                pub fn set_monitor(&mut self, monitor: impl FnMut(&Progress) -> ControlFlow<()> + $a) {
                    self.monitor = Some(Box::new(monitor));
                }

                /// Removes the monitor.
                pub fn clear_monitor(&mut self) {
                    self.monitor = None;
                }

                /// Fixes γ, which must have the sign of t. With 0, the default, it is about t/10,
                /// and is kept while t stays within a factor of 3.
                pub fn set_shift(&mut self, gamma: f64) -> Result<()> {
                    if !gamma.is_finite() {
                        return Err(Error::argument(format!("the shift gamma must be finite, but is {gamma}")));
                    }
                    self.settings.shift = gamma + 0.0;
                    self.experience.shift = Shift::default();
                    Ok(())
                }

                /// Makes A constant again, but for any terms.
                pub fn clear_average(&mut self) {
                    self.drive.average = None;
                }

                /// Removes the source.
                pub fn clear_source(&mut self) {
                    self.drive.source = None;
                }

                /// Limits the steps under an A(s) or a source, so that no pulse which lasts a fifth
                /// of `step` is stepped over. With 0, the default, that holds for a pulse of a
                /// hundredth of the run.
                pub fn set_max_step(&mut self, step: f64) -> Result<()> {
                    if step.is_nan() || step < 0.0 {
                        return Err(Error::argument(format!("the longest step must not be negative, but is {step}")));
                    }
                    self.drive.max_step = Some(step).filter(|step| step.is_normal());
                    Ok(())
                }

                pub(super) fn ranks(&mut self) -> $crate::kernels::Ranks<'_> {
                    $crate::kernels::Ranks::new(self.reduction.as_mut().map(|sum| &mut **sum as _))
                }

                /// Ends a call whose arguments are bad, so that the other ranks fail too.
                pub(crate) fn refuse(&mut self, error: Error) -> Error {
                    self.report = Report::default();
                    self.ranks().refuse(error)
                }

                /// The account of the latest solve, whatever its outcome.
                pub fn report(&self) -> Report {
                    self.report
                }
            }
        };
    };
}
pub(super) use options;
