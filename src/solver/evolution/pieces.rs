//! A step for a constant A and a source: a polynomial takes the place of g, and one solve does the rest.
//!
//! The misfit is one more residual, so its integral enters the error. The polynomial interpolates at
//! Chebyshev's nodes, and is checked between them and at both ends, where a jump cannot hide.

use super::groups::of_solve;
use super::length::{Span, Stride};
use super::step::{Start, Step, Stepper};
use super::workshop::{NEXT, OTHER, STATE, Workshop};
use crate::error::Result;
use crate::kernels::Few;
use crate::scalar::Scalar;
use std::f64::consts::PI;

/// The place of the first term. The others follow it.
const TERMS: usize = NEXT + 1;
/// The share of a step's error that is the misfit's. The rest is the solve's.
const MISFIT_SHARE: f64 = 0.7;
/// The share of that which terms may take that are left out.
const DROPPED_SHARE: f64 = 0.1;

pub(super) struct Pieces {
    stride: Stride,
    /// The widest gap between two samples.
    spacing: f64,
    nodes: Few<f64>,
    latest: Fit,
}

/// The places from `TERMS` on hold Newton's divided differences, for the fraction of the span.
#[derive(Clone, Copy, Default)]
struct Fit {
    end: f64,
    terms: usize,
    /// The largest, and what it may be.
    misfit: f64,
    allowed: f64,
    is_floored: bool,
}

impl Pieces {
    pub(super) fn new(places: usize, stride: Stride, spacing: f64) -> Self {
        let count = places - TERMS;
        let nodes = (0..count).map(|j| chebyshev((j as f64 + 0.5) / count as f64)).collect();
        Self { stride, spacing, nodes, latest: Fit::default() }
    }

    /// Leaves out the terms that do not matter, and turns the others into the uⱼ of a solve.
    fn convert<T: Scalar>(&mut self, span: Span, shop: &mut Workshop<T>) -> Result<()> {
        let (nodes, fit, time) =
            (&self.nodes, &mut self.latest, shop.direction.times(span.length()));
        shop.compute(|pool| {
            let mut dropped = 0.0;
            while fit.terms > 1 {
                let size = pool.norm_of_load(TERMS + fit.terms - 1)?;
                if dropped + size > DROPPED_SHARE * fit.allowed {
                    break;
                }
                (dropped, fit.terms) = (dropped + size, fit.terms - 1);
            }
            fit.misfit += dropped;
            for k in (0..fit.terms - 1).rev() {
                for j in TERMS + k..TERMS + fit.terms - 1 {
                    pool.assign(j, &[(j, 1.0), (j + 1, -nodes[k])])?;
                }
            }
            let mut factor = T::ONE;
            (1..fit.terms).try_for_each(|j| {
                factor *= time.reciprocal().times(j as f64);
                pool.assign(TERMS + j, &[(TERMS + j, factor)])
            })
        })
    }
}

/// Interpolates g at the nodes, and checks that at gaps of at most `spacing`.
fn fit<T: Scalar>(
    (nodes, spacing): (&[f64], f64),
    start: &Start,
    span: Span,
    shop: &mut Workshop<T>,
) -> Result<Fit> {
    let (terms, length) = (nodes.len(), span.length().abs());
    let samples = (TERMS..).zip(nodes).map(|(place, &node)| shop.sample(span.at(node), place));
    let noise = span.noise(&samples.collect::<Result<Few<_>>>()?);
    // In this order the rounding errors stay as small as the differences (Björck and Pereyra).
    shop.compute(|pool| {
        for (k, j) in (1..terms).flat_map(|k| (k..terms).rev().map(move |j| (k, j))) {
            let place = TERMS + j;
            pool.assign(place, &[(place, 1.0), (place - 1, -1.0)])?;
            pool.assign(place, &[(place, 1.0 / (nodes[j] - nodes[j - k]))])?;
        }
        Ok(())
    })?;
    let error =
        MISFIT_SHARE * start.budget.share_with_decay(length) * start.budget.limit(start.norm);
    let duration = length * shop.direction.modulus();
    let (wanted, floor) = (error / duration, noise.max(start.budget.floor(start.norm) / duration));
    let gaps = terms.max((0.5 * PI * length / spacing).ceil() as usize);
    let mut misfit = 0.0f64;
    for time in (0..=gaps).map(|i| span.at(chebyshev(i as f64 / gaps as f64))) {
        shop.sample(time, OTHER)?;
        let fraction = (time - span.start) / span.length();
        let weights = nodes.iter().scan(-1.0, |weight, node| {
            Some(std::mem::replace(weight, *weight * (fraction - node)))
        });
        let sum: Few<_> = (TERMS..).zip(weights).chain([(OTHER, 1.0)]).collect();
        let own = shop.compute(|pool| {
            pool.assign(OTHER, &sum)?;
            pool.norm_of_load(OTHER)
        })?;
        misfit = misfit.max(if own.is_nan() { f64::INFINITY } else { own });
    }
    Ok(Fit { end: span.end, terms, misfit, allowed: wanted.max(floor), is_floored: floor > wanted })
}

impl Fit {
    fn ratio(&self) -> f64 {
        if self.misfit == 0.0 { 0.0 } else { self.misfit / self.allowed }
    }
}

fn chebyshev(fraction: f64) -> f64 {
    0.5 - 0.5 * libm::cos(PI * fraction)
}

impl<T: Scalar> Stepper<T> for Pieces {
    fn advance(&mut self, start: &Start, shop: &mut Workshop<T>) -> Result<Step> {
        let Self { stride, spacing, nodes, latest, .. } = self;
        let (mut span, samples) = (stride.first_of(start.gap()), (&nodes[..], *spacing));
        *latest = fit(samples, start, span, shop)?;
        if latest.ratio() > 1.0 {
            shop.report.rejected_steps += 1;
            span = stride.shorten(span, latest.ratio(), |span| {
                *latest = fit(samples, start, span, shop)?;
                Ok(latest.ratio())
            })?;
            if latest.end != span.end {
                *latest = fit(samples, start, span, shop)?;
            }
        }
        stride.adapt(span, latest.ratio(), nodes.len());
        self.convert(span, shop)?;

        let (Fit { terms, misfit, is_floored, .. }, length) = (self.latest, span.length());
        let share = (1.0 - MISFIT_SHARE) * start.budget.share(length);
        let tolerance = start.budget.for_solve(share, start.norm);
        shop.leg.cover(span.start, span.end, true);
        let solved = shop.solve((STATE, TERMS..TERMS + terms), &[length], NEXT, tolerance)?;
        let mut step = of_solve(solved, span, NEXT, 1);
        step.is_floored |= is_floored || step.error > tolerance.aim(step.norm);
        step.error += misfit * shop.direction.times(step.span.length()).modulus();
        Ok(step)
    }
}
