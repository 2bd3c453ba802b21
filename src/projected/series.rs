//! exp(sM) e₁ by Taylor's series on the vector, one panel of time after the other.
//!
//! A panel takes some twenty products with a vector, and then gives the state and the residual at
//! any time within it. So while s‖M‖ is small this is far cheaper than a dense exponential.

use super::Hessenberg;
use super::band::{Band, Line, add, lines, square};
use super::exponential::reciprocal_factorials;
use super::frame::NEGLIGIBLE;
use crate::error::{Result, try_reserve};
use crate::kernels::{Isa, USUAL_DIM};
use crate::scalar::{ROUNDOFF, Scalar};
use bytemuck::cast_slice;
use std::marker::PhantomData;

/// The most for a panel's length times ‖M‖. No term then exceeds the state 3³/3! = 4.5 times, so the
/// rounding errors stay near ε‖M‖ for each unit of time.
pub(super) const RADIUS: f64 = 3.0;
/// 3²⁸/28! is below ε already. The further terms are for the last entry.
pub(super) const MOST_DEGREE: usize = 32;
/// The last entry is resolved once a term adds less than this to it.
const RESOLVED: f64 = 3e-3;

const FACTORS: [f64; MOST_DEGREE + 3] = reciprocal_factorials();

pub(super) struct Series<T> {
    /// The length τ of a panel.
    pub step: f64,
    /// τM, its order, and the lines of a state.
    matrix: Band,
    order: usize,
    lines: usize,
    /// Whether a state has an entry before c, which does not count for its size.
    is_fed: bool,
    least_degree: usize,
    /// The state at the start of each panel so far.
    starts: Vec<Line>,
    /// (τM)ʲ times the start of the `current` panel, up to the `degree`.
    powers: Vec<Line>,
    current: usize,
    degree: usize,
    /// Whether that degree does for the last entry too, however small it is.
    pub is_resolved: bool,
    /// The latest state that was asked for, and its share of the current panel.
    state: Vec<Line>,
    share: f64,
    isa: Isa,
    entry: PhantomData<T>,
}

impl<T: Scalar> Default for Series<T> {
    fn default() -> Self {
        let room = |states: usize| Vec::with_capacity(states * lines::<T>(USUAL_DIM));
        Self {
            step: 0.0,
            matrix: Band::default(),
            order: 0,
            lines: 0,
            is_fed: false,
            least_degree: 0,
            starts: room(USUAL_DIM),
            powers: room(MOST_DEGREE + 1),
            current: 0,
            degree: 0,
            is_resolved: false,
            state: room(1),
            share: f64::NAN,
            isa: Isa::gentle(),
            entry: PhantomData,
        }
    }
}

impl<T: Scalar> Series<T> {
    /// For M = H, or for H with a first row and column that feed e₁ at the rate `feed`. Every entry
    /// is reached within so many `panels`.
    pub(super) fn reset(
        &mut self,
        h: &Hessenberg<T>,
        feed: Option<f64>,
        step: f64,
        panels: usize,
    ) -> Result<()> {
        self.matrix.set(h, feed, step)?;
        (self.step, self.is_fed, self.order) =
            (step, feed.is_some(), h.order() + usize::from(feed.is_some()));
        (self.lines, self.least_degree) = (lines::<T>(self.order), self.order.div_ceil(panels));
        self.powers.resize(self.powers.len().max((MOST_DEGREE + 1) * self.lines), [0.0; 8]);
        self.state.resize(self.lines, [0.0; 8]);
        self.starts.clear();
        self.starts.resize(self.lines, [0.0; 8]);
        self.starts[0][0] = 1.0;
        self.expand(0);
        Ok(())
    }

    /// Makes `panel` the current one. It is at most one beyond those so far.
    pub(super) fn enter(&mut self, panel: usize) -> Result<()> {
        if panel * self.lines == self.starts.len() {
            self.enter(panel - 1)?;
            self.state(1.0);
            if self.starts.capacity() < (panel + 1) * self.lines {
                try_reserve(&mut self.starts, panel * self.lines, "the small problem")?;
            }
            let flushed = |line: &Line| line.map(|a| if a.abs() < NEGLIGIBLE { 0.0 } else { a });
            self.starts.extend(self.state.iter().map(flushed));
        }
        if panel != self.current {
            self.expand(panel);
        }
        Ok(())
    }

    fn expand(&mut self, panel: usize) {
        let Self { order, lines, least_degree, .. } = *self;
        let (matrix, (mut before, mut rest)) = (&self.matrix, self.powers.split_at_mut(lines));
        before.copy_from_slice(&self.starts[panel * lines..][..lines]);
        let last_of = |x: &[Line]| {
            let entry = cast_slice::<_, T>(x)[order - 1];
            entry.re().abs() + entry.im().abs()
        };
        let c = &cast_slice::<_, T>(before)[usize::from(self.is_fed)..order];
        let (mut size, mut last) =
            (c.iter().map(|c| c.squared_modulus()).sum::<f64>(), last_of(before));
        let is_within_reach = Self::reaches(order, panel);
        (self.current, self.share) = (panel, f64::NAN);
        (self.degree, self.is_resolved) = self.isa.run(
            #[inline(always)]
            move || {
                for (j, &factor) in FACTORS[..=MOST_DEGREE].iter().enumerate().skip(1) {
                    let next;
                    (next, rest) = rest.split_at_mut(lines);
                    matrix.apply::<T>(before, next);
                    let own = factor * last_of(next);
                    last = if own > last { own } else { last };
                    let is_resolved = own < RESOLVED * last;
                    let may_end =
                        j >= least_degree && j % 2 == 0 && (is_resolved || !is_within_reach);
                    if j == 1 {
                        size += square(next);
                    } else if j == MOST_DEGREE
                        || may_end && square(next) * (factor * factor) <= ROUNDOFF * ROUNDOFF * size
                    {
                        return (j, is_resolved);
                    }
                    before = next;
                }
                unreachable!("the last degree ends the series")
            },
        );
    }

    /// Whether the last entry of a state of this `order` is to be resolved on a panel. One that is more
    /// than ten steps away for each panel is so small that its leading term will do.
    pub(super) fn reaches(order: usize, panel: usize) -> bool {
        order <= 10 * (panel + 1)
    }

    /// The state after this share of the current panel, and then zeros to the end of a line.
    pub(super) fn state(&mut self, share: f64) -> &[T] {
        if std::mem::replace(&mut self.share, share) != share {
            let (powers, lines, degree) = (&self.powers[..], self.lines, self.degree);
            let state = &mut self.state[..];
            self.isa.run(
                #[inline(always)]
                move || {
                    for (i, sum) in state.iter_mut().enumerate() {
                        let mut own = [0.0; 8];
                        for j in (0..=degree).rev() {
                            own = own.map(|a| a * share);
                            add(&mut own, FACTORS[j], &powers[j * lines + i]);
                        }
                        *sum = own;
                    }
                },
            );
        }
        cast_slice(&self.state)
    }

    /// The modulus of the last entry's integral between two shares of the current panel, and how
    /// late that comes, from 0 to 1.
    pub(super) fn integral(&self, from: f64, to: f64) -> (f64, f64) {
        let (entries, stride) = (cast_slice::<_, T>(&self.powers), self.lines * 8 / T::PARTS);
        // The first and the second antiderivative.
        let antiderivatives = |x: f64| {
            let (mut first, mut second) = (T::ZERO, T::ZERO);
            for j in (0..=self.degree).rev().take_while(|_| x != 0.0) {
                let a = entries[j * stride + self.order - 1];
                first = first.times(x) + a.times(FACTORS[j + 1]);
                second = second.times(x) + a.times(FACTORS[j + 2]);
            }
            (first.times(x), second.times(x * x))
        };
        let ((f0, g0), (f1, g1)) = (antiderivatives(from), antiderivatives(to));
        let (integral, moment) = ((f1 - f0).modulus(), (g1 - g0 - f0.times(to - from)).modulus());
        (self.step * integral, (1.0 - moment / (integral * (to - from))).max(0.0))
    }
}
