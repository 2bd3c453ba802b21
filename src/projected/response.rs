//! The small problem c' = H c + ψ(s) e for a polynomial ψ, on panels of the lengths span/2ᵈ.
//!
//! On a panel, c at the end and the residual's factor h cₖ(s) are linear in c at the start and in
//! ψ. Those maps are exact on the shortest panel by Taylor's series, and double with the squarings
//! of the exponential. So no stiffness limits a panel, and the only approximation is that h cₖ is
//! projected on the polynomials again.

use super::exponential::Propagator;
use super::frame::NEGLIGIBLE;
use super::legendre::{self, POWERS, Polynomial, TABLES, TERMS};
use super::{Amplification, Dense, Hessenberg};
use crate::error::Result;
use crate::scalar::{Scalar, taylor_term};

/// The maps of one panel, beside its propagator.
struct Maps<T> {
    /// From ψ to c at the end.
    drive: Dense<T>,
    /// From c at the start, and from ψ, to h cₖ.
    free: Dense<T>,
    forced: Dense<T>,
}

pub(crate) struct Response<T> {
    span: f64,
    /// H and e, times the span, after a chain of integrators that ψ passes first.
    matrix: Dense<T>,
    input: Vec<T>,
    chain: usize,
    /// h
    below: T,
    /// From the shortest panel to the whole span.
    rungs: Vec<Propagator<T>>,
    maps: Vec<Maps<T>>,
}

impl<T: Scalar> Response<T> {
    /// For the `integrals`-fold integral of c from c(0) = 0, where e is `input`. The shortest panel
    /// is at most span/2^`depth`.
    pub(crate) fn new(
        h: &Hessenberg<T>,
        input: &[T],
        (span, depth): (f64, usize),
        integrals: usize,
    ) -> Result<Self> {
        let (k, mut matrix) = (h.order(), h.to_dense(integrals, span)?);
        let mut feed = vec![T::ZERO; matrix.padded_order()];
        feed[integrals..].iter_mut().zip(input).for_each(|(feed, a)| *feed = a.times(span));
        for j in (0..integrals).rev() {
            (j..matrix.order()).for_each(|i| matrix[(i, j)] = feed[i]);
            feed.fill(T::ZERO);
            feed[j] = T::from(span);
        }
        // A long chain has powers beyond the Taylor polynomial's, which only squaring builds up.
        let extra = integrals.checked_ilog2().map_or(0, |log| log as i32 + 2);
        let halvings = (Propagator::<T>::halvings(matrix.norm()) + extra).max(depth as i32);
        let mut rungs = Vec::from_iter((0..=halvings).map(|_| Propagator::blank(&matrix)));
        rungs[0].set(&matrix, halvings, &mut std::array::from_fn(|_| matrix.blank()))?;
        let (below, maps) = (h.get(k, k - 1), Vec::new());
        let mut response = Self { span, matrix, input: feed, chain: integrals, below, rungs, maps };
        response.maps.push(response.shortest(libm::scalbn(1.0, -halvings))?);
        let halving = legendre::halving()?;
        for level in 0..halvings as usize {
            let [.., rung, next] = &mut response.rungs[..level + 2] else { unreachable!() };
            response.maps.push(response.maps[level].doubled(rung, &halving)?);
            next.set_doubled(rung)?;
            next.flush_below(NEGLIGIBLE);
        }
        Ok(response)
    }

    /// c(x) = Σ (τH)ⁱ (Jⁱ c(0) + τ e Jⁱ⁺¹ ψ), where J integrates from 0 to x.
    fn shortest(&self, step: f64) -> Result<Maps<T>> {
        let (order, powers) = (self.matrix.order(), POWERS - 1);
        let transposed = Dense::from_fn(order, |i, j| self.matrix[(j, i)])?;
        let series = |matrix: &Dense<T>, first: Vec<T>| -> Vec<Vec<T>> {
            let next = |x: &Vec<T>| {
                let mut y = x.clone();
                matrix.apply(x, &mut y);
                y.iter_mut().for_each(|y| *y = y.times(step));
                Some(y)
            };
            std::iter::successors(Some(first), next).take(powers).collect()
        };
        let mut last = vec![T::ZERO; self.input.len()];
        last[order - 1] = self.below;
        let columns = series(&self.matrix, self.input.iter().map(|a| a.times(step)).collect());
        let (rows, integrals) = (series(&transposed, last), &TABLES.integrals);
        let means = Dense::shaped_fn(powers, TERMS, |i, j| T::from(integrals[i][j][0]))?;
        let monomials = Dense::shaped_fn(TERMS, powers, |i, j| T::from(integrals[j][0][i]))?;
        let mut forced = [[T::ZERO; TERMS]; TERMS];
        for (column, integral) in columns.iter().zip(&integrals[1..]) {
            let (gain, entries) = (self.below * column[order - 1], integral.as_flattened());
            forced
                .as_flattened_mut()
                .iter_mut()
                .zip(entries)
                .for_each(|(a, &b)| *a += gain.times(b));
        }
        Ok(Maps {
            drive: Dense::shaped_fn(order, powers, |i, j| columns[j][i])?.product(&means)?,
            free: monomials.product(&Dense::shaped_fn(powers, order, |i, j| rows[i][j])?)?,
            forced: Dense::from_fn(TERMS, |i, j| forced[j][i])?,
        })
    }

    /// How often the span is halved for the shortest panel.
    pub(crate) fn depth(&self) -> usize {
        self.rungs.len() - 1
    }

    pub(crate) fn amplification(&self) -> Amplification {
        let finest = libm::scalbn(self.span, -(self.depth() as i32));
        let range = self.chain..self.matrix.order();
        Amplification::measure(&self.rungs, finest, range, self.below.modulus())
    }

    /// The state in which c is `start` and then zeros.
    pub(super) fn state(&self, start: &[T]) -> Vec<T> {
        let mut state = vec![T::ZERO; self.input.len()];
        state[self.chain..][..start.len()].copy_from_slice(start);
        state
    }

    /// The part of a state that is c.
    pub(super) fn solution<'x>(&self, state: &'x [T]) -> &'x [T] {
        &state[self.chain..self.matrix.order()]
    }

    /// The state at the end of a panel.
    pub(super) fn advance(&self, depth: usize, state: &[T], psi: &Polynomial<T>) -> Vec<T> {
        let (level, mut next, mut driven) = (self.depth() - depth, state.to_vec(), state.to_vec());
        self.rungs[level].apply(state, &mut next);
        self.maps[level].drive.apply(psi, &mut driven);
        let flushed = |c: T| if c.re().abs() + c.im().abs() < NEGLIGIBLE { T::ZERO } else { c };
        next.iter_mut().zip(driven).for_each(|(a, b)| *a = flushed(*a + b));
        next
    }

    /// h cₖ over a panel, projected.
    pub(super) fn output(&self, depth: usize, state: &[T], psi: &Polynomial<T>) -> Polynomial<T> {
        let (maps, [mut free, mut forced]) = (&self.maps[self.depth() - depth], [*psi; 2]);
        maps.free.apply(state, &mut free);
        maps.forced.apply(psi, &mut forced);
        std::array::from_fn(|j| free[j] + forced[j])
    }

    /// h cₖ in a state.
    pub(super) fn output_at(&self, state: &[T]) -> T {
        self.below * state[self.matrix.order() - 1]
    }

    /// The state after the share x of a panel: a half for each binary digit, and then the series.
    pub(super) fn within(&self, depth: usize, state: &[T], psi: &Polynomial<T>, x: f64) -> Vec<T> {
        if x >= 1.0 {
            return self.advance(depth, state, psi);
        }
        if depth < self.depth() {
            let [left, right] = TABLES.halves.each_ref().map(|half| legendre::apply(half, psi));
            return match x < 0.5 {
                true => self.within(depth + 1, state, &left, 2.0 * x),
                false => {
                    let middle = self.advance(depth + 1, state, &left);
                    self.within(depth + 1, &middle, &right, 2.0 * x - 1.0)
                }
            };
        }
        let (step, values) = (libm::scalbn(1.0, -(depth as i32)), legendre::values(x));
        let (mut sum, mut product) = (self.state(&[]), self.state(&[]));
        for i in (0..POWERS - 1).rev() {
            let integral = legendre::apply(&TABLES.integrals[i + 1], psi);
            let (own, driven) = (taylor_term(x, i), legendre::evaluate(&integral, &values));
            self.matrix.apply(&sum, &mut product);
            for (j, sum) in sum.iter_mut().enumerate() {
                *sum = (product[j] + self.input[j] * driven).times(step) + state[j].times(own);
            }
        }
        sum
    }
}

impl<T: Scalar> Maps<T> {
    /// The maps of two such panels in a row.
    fn doubled(&self, rung: &Propagator<T>, halving: &[[Dense<T>; 2]; 2]) -> Result<Self> {
        let [[left, from_left], [right, from_right]] = halving;
        let sum = |[a, b]: [&Dense<T>; 2], addend: Dense<T>| -> Result<_> {
            let mut sum = a.product_plus(b, (1.0, &addend))?;
            sum.flush_below(NEGLIGIBLE);
            Ok(sum)
        };
        let join = |first: &_, second: &_| sum([from_left, first], from_right.product(second)?);
        let middle = self.drive.product(left)?;
        let forced_later = sum([&self.free, &middle], self.forced.product(right)?)?;
        Ok(Self {
            drive: sum([&self.drive, right], rung.times(&middle)?)?,
            free: join(&self.free, &rung.after(&self.free)?)?,
            forced: join(&self.forced.product(left)?, &forced_later)?,
        })
    }
}
