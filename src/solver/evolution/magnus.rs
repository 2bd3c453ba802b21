//! A step for an A(s): the commutator-free Magnus scheme of order 4 with three exponentials, of
//! Alvermann and Fehske, J. Comput. Phys. 230, 2011. A source is one more column of A.
//!
//! A step is taken in two halves, and [now and then](super::forecast) whole as well. A fifteenth of
//! their distance is the error of the halves. Neither sees what A does between their nodes or near the
//! ends. So in each step their average of A is compared with that of a rule which includes the ends.

use super::budget::{Budget, ROUNDING};
use super::forecast::Forecast;
use super::length::{Span, Stride};
use super::stage::Call;
use super::step::{Start, Step, Stepper};
use super::workshop::{NEXT, OTHER, STATE, Workshop};
use crate::error::{Result, Status};
use crate::scalar::Scalar;
use crate::solver::task::Tolerance;

const ORDER: usize = 4;
/// 2⁴ − 1
const RICHARDSON: f64 = 15.0;
/// Gauss's nodes are 1/2 ∓ √15/10 and 1/2.
const NODES: [f64; 3] = [0.11270166537925831, 0.5, 0.8872983346207417];
const WEIGHTS: [f64; 3] = [5.0 / 18.0, 8.0 / 18.0, 5.0 / 18.0];
/// (10/87) √(5/3)
const TILT: f64 = 0.14839016652135696;
/// The weights of the nodes in each exponential.
const ROWS: [[f64; 3]; 3] = [
    [37.0 / 240.0 + TILT, -1.0 / 30.0, 37.0 / 240.0 - TILT],
    [-11.0 / 360.0, 23.0 / 45.0, -11.0 / 360.0],
    [37.0 / 240.0 - TILT, -1.0 / 30.0, 37.0 / 240.0 + TILT],
];
/// Lobatto's rule, whose nodes are 1/2 ∓ √21/14 among others.
const CHECK_NODES: [f64; 5] = [0.0, 0.17267316464601143, 0.5, 0.8273268353539886, 1.0];
const CHECK_WEIGHTS: [f64; 5] =
    [9.0 / 180.0, 49.0 / 180.0, 64.0 / 180.0, 49.0 / 180.0, 9.0 / 180.0];
/// The widest gap between the nodes of a step.
pub(super) const WIDEST_GAP: f64 = 0.2;
/// Wherever a jump is, the error of the halves is at most so many times their distance from that rule.
const JUMP: f64 = 3.0;

/// The share of a step's error that the solves may make. They make about half of that.
const SOLVES_SHARE: f64 = 0.4;
/// Where A is stiff the order can fall to 1, and the error of the halves rise to their distance from
/// the whole. So at the end of its step an error counts so many times, and may take this share of the
/// tolerance. Where errors decay, each further step leaves no more than one part in so many of that.
const PASSING: f64 = 2.0 * RICHARDSON;
const STIFF_SHARE: f64 = 0.5;
const WIPED_OUT: f64 = 3.0;
/// Solves whose errors exceed this share of w, and the tolerance, have met the wrong sign of a stiff A.
/// A step is shortened for that up to so many times.
const WILD: (f64, usize) = (1e-8, 12);
/// Such errors are exponential in the length. Those that change by less than this are noise.
const TAME: f64 = 25.0;
/// Re x*Ax is rounding below this share of ‖x‖ ‖Ax‖, and mild damping below this share of Im x*Ax.
const SKEW: f64 = 1e-13;
const WAVE: f64 = 0.1;

/// The three further places.
const SPARE: [usize; 3] = [NEXT + 1, NEXT + 2, NEXT + 3];
pub(super) const PLACES: usize = NEXT + 4;

pub(super) struct Magnus {
    stride: Stride,
    has_source: bool,
    forecast: Forecast,
    /// Whether the latest step ended at one of the times or at a kink, where A may change unseen.
    has_arrived: bool,
    /// Whether the solves have large errors at any length.
    is_noisy: bool,
}

/// What the solves of a step have come to.
#[derive(Clone, Copy, Default)]
struct Sweep {
    norm: f64,
    error: f64,
    may_grow: bool,
    is_unstable: bool,
}

/// What a span's two averages of A have shown.
struct Survey {
    error: f64,
    is_skew: bool,
    is_wave: bool,
}

/// The error that a span may make, now that its halves have been taken.
struct Allowance<'a> {
    budget: &'a Budget,
    span: Span,
    norm: f64,
    /// Below these, distances are those of rounding, and those of the solves.
    rounding: f64,
    floor: f64,
}

impl<'a> Allowance<'a> {
    fn new(start: &'a Start, span: Span, halves: &Sweep) -> Self {
        let (budget, norm) = (&start.budget, halves.norm);
        let rounding = budget.floor(norm.max(start.norm));
        Self { budget, span, norm, rounding, floor: 2.0 * halves.error + rounding }
    }

    fn wanted(&self, part: Span) -> f64 {
        let share = (1.0 - 0.5 * SOLVES_SHARE) * self.budget.share_with_decay(part.length());
        share * self.budget.limit(self.norm)
    }

    /// For the span, or a first part of it.
    fn of(&self, part: Span) -> f64 {
        let floor = self.floor * part.length() / self.span.length();
        self.wanted(part).max(floor).max(self.rounding).max(f64::MIN_POSITIVE)
    }

    /// For the distance from the whole step, which may be left over at the `next_time`.
    fn of_distance(&self, next_time: f64) -> f64 {
        let steps_left = ((next_time - self.span.end) / self.span.length()).abs();
        let relief = if self.budget.is_traced { libm::pow(WIPED_OUT, steps_left) } else { 1.0 };
        let passing = STIFF_SHARE * self.budget.limit(self.norm) * relief;
        self.of(self.span).min((passing / PASSING).max(self.floor))
    }
}

impl Magnus {
    pub(super) fn new(stride: Stride, has_source: bool) -> Self {
        Self {
            stride,
            has_source,
            forecast: Forecast::default(),
            has_arrived: true,
            is_noisy: false,
        }
    }

    /// Takes the halves of the span, to the place `NEXT`. Across a jump or a pulse, the negative weights
    /// can turn a stiff decay into growth. The span is then shortened.
    fn halves<T: Scalar>(
        &mut self,
        span: &mut Span,
        start: &Start,
        shop: &mut Workshop<T>,
    ) -> Result<Sweep> {
        let (budget, mut tries) = (&start.budget, 0..WILD.1);
        let (first, mut before) = ((*span, self.stride), f64::NAN);
        let most = budget.limit(start.norm).max(WILD.0 * start.norm.max(budget.least_norm));
        loop {
            shop.leg.cover(span.start, span.end, false);
            let tolerance = budget.for_solve(share_of_a_solve(*span, start), start.norm);
            let sweep = self.sweep(&span.halves(), NEXT, tolerance, shop);
            let error = match &sweep {
                Ok(sweep) if sweep.may_grow && !self.is_noisy => sweep.error,
                Err(error) if error.status() == Status::Overflow => f64::INFINITY,
                _ => 0.0,
            };
            if (1.0 / TAME..TAME).contains(&(error / std::mem::replace(&mut before, error))) {
                ((*span, self.stride), self.is_noisy) = (first, true);
                continue;
            } else if error <= most
                || tries.next().is_none()
                || self.stride.check_room(*span).is_err()
            {
                return sweep;
            }
            shop.report.rejected_steps += 1;
            self.stride.adapt(*span, f64::INFINITY, ORDER);
            *span = self.stride.first_of(start.gap());
        }
    }

    /// Puts the distance of the halves from the whole in the place `OTHER`. Returns their error.
    fn measure<T: Scalar>(&self, span: Span, start: &Start, shop: &mut Workshop<T>) -> Result<f64> {
        let share = 0.5 * RICHARDSON * share_of_a_solve(span, start);
        self.sweep(&[span], OTHER, start.budget.for_solve(share, start.norm), shop)?;
        shop.compute(|pool| {
            pool.assign(OTHER, &[(NEXT, 1.0), (OTHER, -1.0)])?;
            Ok(pool.norm(OTHER)? / RICHARDSON)
        })
    }

    /// Takes the scheme over each span, from w to the place `to`.
    fn sweep<T: Scalar>(
        &self,
        spans: &[Span],
        to: usize,
        tolerance: Tolerance,
        shop: &mut Workshop<T>,
    ) -> Result<Sweep> {
        let (mut from, mut sweep) = (STATE, Sweep::default());
        for &span in spans {
            let times = NODES.map(|node| span.at(node));
            let sums = ROWS.map(|row| row.iter().sum::<f64>());
            let rows = [0, 1, 2].map(|i| ROWS[i].map(|weight| weight / sums[i]));
            if self.has_source {
                average_source(times, rows, shop)?;
            }
            for ((row, sum), u) in rows.iter().zip(sums).zip(SPARE) {
                shop.call(Call::Average(&times, row))?;
                let inputs =
                    (std::mem::replace(&mut from, to), u..u + usize::from(self.has_source));
                let report =
                    shop.solve(inputs, &[sum * span.length()], to, tolerance)?.complete()?;
                (sweep.norm, sweep.error) = (report.norm, sweep.error + report.error_bound);
                sweep.may_grow |= report.may_grow;
                sweep.is_unstable |= !report.is_stable;
            }
        }
        Ok(sweep)
    }

    /// Compares the averages on the vector of norm 1 in the first spare place, for a w of this norm.
    fn survey<T: Scalar>(&self, span: Span, norm: f64, shop: &mut Workshop<T>) -> Result<Survey> {
        let ([x, y, z], halves) = (SPARE, span.halves());
        let times: [_; 6] = std::array::from_fn(|i| halves[i / 3].at(NODES[i % 3]));
        let weights: [_; 6] = std::array::from_fn(|i| 0.5 * WEIGHTS[i % 3]);
        let check_times = CHECK_NODES.map(|node| span.at(node));
        shop.check_leave()?;
        shop.call(Call::Average(&times, &weights))?;
        let (size, quotient) = shop.compute(|pool| Ok((pool.apply(x, y)?, pool.dot(x, y)?)))?;
        shop.check_leave()?;
        shop.call(Call::Average(&check_times, &CHECK_WEIGHTS))?;
        let mut misfit = shop.compute(|pool| {
            pool.apply(x, z)?;
            pool.assign(y, &[(y, 1.0), (z, -1.0)])?;
            Ok(norm * (pool.norm(y)? - ROUNDING * size).max(0.0))
        })?;
        if self.has_source {
            let checks = check_times.into_iter().zip(CHECK_WEIGHTS.map(|weight| -weight));
            let mut sizes = Vec::new();
            for (i, (time, weight)) in times.into_iter().zip(weights).chain(checks).enumerate() {
                sizes.push(shop.sample(time, z)?);
                shop.compute(|pool| pool.assign(y, &[(z, weight), (y, 1.0)][..1 + i.min(1)]))?;
            }
            misfit += (shop.compute(|pool| pool.norm_of_load(y))? - span.noise(&sizes)).max(0.0);
        }
        let (time, length) = (shop.direction.times(span.length()), span.length().abs());
        let (rate, turn) = ((time * quotient).re().abs(), (time * quotient).im().abs());
        let is_skew = rate <= SKEW * (size * time.modulus()).max(1.0);
        Ok(Survey {
            error: JUMP * length * shop.direction.modulus() * misfit,
            is_skew: is_skew && !self.has_source,
            is_wave: is_skew || rate <= WAVE * turn,
        })
    }
}

/// Puts the averages of g by the rows in the spare places.
fn average_source<T: Scalar>(
    times: [f64; 3],
    mut rows: [[f64; 3]; 3],
    shop: &mut Workshop<T>,
) -> Result<()> {
    times
        .into_iter()
        .zip(SPARE)
        .try_for_each(|(time, place)| shop.sample(time, place).map(drop))?;
    shop.compute(|pool| {
        for i in 0..3 {
            let pivot = rows[i];
            pool.assign(SPARE[i], &[0, 1, 2].map(|k| (SPARE[k], pivot[k])))?;
            // The later rows now have that average in the place of its sample.
            for row in &mut rows[i + 1..] {
                let factor = row[i] / pivot[i];
                *row = [0, 1, 2].map(|k| if k == i { factor } else { row[k] - factor * pivot[k] });
            }
        }
        Ok(())
    })
}

/// Puts a vector of norm 1 in the first spare place, which holds all that w has at either end of the
/// step. With unequal weights the two cannot cancel.
fn blend<T: Scalar>([before, after]: [f64; 2], shop: &mut Workshop<T>) -> Result<()> {
    let inverse = |norm: f64| if norm.is_normal() { 1.0 / norm } else { 0.0 };
    shop.compute(|pool| {
        pool.assign(SPARE[0], &[(STATE, 0.5 * inverse(before)), (NEXT, inverse(after))])?;
        let scale = inverse(pool.norm(SPARE[0])?);
        pool.assign(SPARE[0], &[(SPARE[0], scale)])
    })
}

/// Of the tolerance, for each of the six in the halves.
fn share_of_a_solve(span: Span, start: &Start) -> f64 {
    SOLVES_SHARE * start.budget.share(span.length()) / 6.0
}

impl<T: Scalar> Stepper<T> for Magnus {
    fn advance(&mut self, start: &Start, shop: &mut Workshop<T>) -> Result<Step> {
        let (mut span, mut arrears, mut is_cut) = (self.stride.first_of(start.gap()), 0.0, false);
        loop {
            let halves = self.halves(&mut span, start, shop)?;
            let (norm, length) = (halves.norm, span.length().abs());
            blend([start.norm, norm], shop)?;
            let (survey, allowance) =
                (self.survey(span, norm, shop)?, Allowance::new(start, span, &halves));
            let (misfit, most) =
                (survey.error / allowance.of(span), allowance.of_distance(start.times[0]));
            let arrives = span.end == start.times[0];
            // A tracer needs each step's error, and the observer all that are before it.
            let may_skip = !(start.budget.is_traced || self.has_arrived || arrives || is_cut);
            let forecast = self.forecast.error(length, survey.error, most).filter(|_| may_skip);
            let mut error = forecast.unwrap_or(0.0);
            let fits = misfit <= 1.0;
            if fits && forecast.is_some() {
                self.forecast.skip(length);
            } else if fits {
                error = self.measure(span, start, shop)?;
                let [recent, owed] = self.forecast.learn(length, error, survey.error);
                arrears += owed;
                self.stride.adapt(span, (recent / most).max(misfit), ORDER);
            }
            if fits && error <= most {
                self.has_arrived = arrives || is_cut;
                let own = error.max(survey.error) + halves.error;
                let keeps_norm =
                    survey.is_skew && (norm - start.norm).abs() <= own && norm.is_normal();
                if keeps_norm {
                    shop.compute(|pool| pool.assign(NEXT, &[(NEXT, start.norm / norm)]))?;
                }
                return Ok(Step {
                    span,
                    place: NEXT,
                    norm: if keeps_norm { start.norm } else { norm },
                    served: 0,
                    error: own + arrears,
                    truncation: if forecast.is_none() { error } else { 0.0 },
                    share: 0.0,
                    passing_error: PASSING * error,
                    is_floored: allowance.floor > allowance.wanted(span),
                    needs_tracer: halves.may_grow || !survey.is_wave,
                    is_stable: !halves.is_unstable,
                    warning: None,
                    stop: None,
                });
            }

            shop.report.rejected_steps += 1;
            self.stride.check_room(span)?;
            span = if error > most {
                self.stride.first_of(start.gap())
            } else {
                let mut stride = self.stride;
                let misfit_of =
                    |part| Ok(self.survey(part, norm, shop)?.error / allowance.of(part));
                let shorter = stride.shorten(span, misfit, misfit_of)?;
                (self.stride, is_cut) = (stride, true);
                shorter
            };
        }
    }

    /// For the tracer one exponential, of order 2, will do.
    fn freeze(&mut self, span: Span, shop: &mut Workshop<T>) -> Result<()> {
        shop.call(Call::Average(&NODES.map(|node| span.at(node)), &WEIGHTS))
    }
}
