//! The columns of w, and what a term adds to them.

use super::long::Demand;
use crate::accuracy::{Account, Control, Reach};
use crate::error::Result;
use crate::krylov::{Projection, STATE, Target};
use crate::scalar::{Scalar, taylor_term};
use crate::vectors::{Combination, Id, Vectors};

/// The outputs that one pass over a first block forms, and that one long cycle may serve.
const IN_A_PASS: usize = 16;
const IN_A_CYCLE: usize = 1000;

/// A column of w, and its errors.
#[derive(Clone, Copy)]
pub(super) struct Output {
    /// As a fraction of the last time. All times below the session are.
    pub time: f64,
    pub id: Id,
    pub norm: f64,
    pub truncation: f64,
    pub rounding: f64,
    /// The growth that the oldest of them were given.
    pub gain: f64,
    /// The logarithm of the most decay that any were given.
    pub relief: f64,
}

impl Output {
    pub(super) fn new(time: f64, id: Id) -> Self {
        Self { time, id, norm: 0.0, truncation: 0.0, rounding: 0.0, gain: 1.0, relief: 0.0 }
    }
}

/// The outputs, as a term sees them. It adds to them the `integrals`-fold integral of its y.
pub(super) struct Outputs<'a> {
    pub columns: &'a mut [Output],
    /// The first that has not been reached.
    pub pending: usize,
    pub integrals: usize,
    /// Whether they are to be y and nothing else. Those not yet reached are then free to hold sums.
    pub is_alone: bool,
}

impl Outputs<'_> {
    pub(super) fn is_done(&self) -> bool {
        self.pending == self.columns.len()
    }

    /// The time of the latest that has been reached, or 0.
    pub(super) fn reached(&self) -> f64 {
        self.columns[..self.pending].last().map_or(0.0, |output| output.time)
    }

    /// The time from the start of the cycle to each pending output.
    pub(super) fn dues(&self, control: &Control) -> impl Iterator<Item = f64> {
        self.columns[self.pending..]
            .iter()
            .map(|output| (output.time - control.account.time).max(0.0))
    }

    pub(super) fn demand(&self, control: &Control) -> Demand {
        let dues = self.dues(control).take(if self.is_alone { IN_A_CYCLE } else { 1 }).collect();
        Demand { dues, rest: control.rest(), integrals: self.integrals, is_alone: self.is_alone }
    }

    /// Books the errors of the first pending output, which has been reached with this account.
    pub(super) fn deliver(&mut self, control: &Control, account: &Account) {
        let (output, [truncation, rounding]) =
            (&mut self.columns[self.pending], control.errors(account));
        let weight = taylor_term(output.time, self.integrals);
        output.truncation += weight * truncation;
        output.rounding += weight * rounding;
        output.gain = output.gain.max(control.gain(account));
        output.relief = output.relief.min(account.relief);
        self.pending += 1;
    }

    /// What the i-fold integral of y over a cycle gives to an output that is due `gap` after it.
    fn weights(&self, gap: f64) -> Vec<f64> {
        let p = self.integrals;
        (0..=p).map(|i| if i > 0 || p == 0 { taylor_term(gap, p - i) } else { 0.0 }).collect()
    }

    /// Adds what a first block gives up to its reach. Integrals also go to the outputs beyond it.
    pub(super) fn serve<T: Scalar>(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        control: &Control,
        (projection, reach): (&Projection<T>, &mut Reach<T>),
    ) -> Result<()> {
        let (frame, mut sums) = (&projection.small.frame, Vec::new());
        for i in self.pending..self.columns.len() {
            let Output { id, time, .. } = self.columns[i];
            let (due, span) = ((time - control.account.time).max(0.0), reach.span());
            if due <= span {
                self.deliver(control, &reach.account_at(frame, due)?);
            } else if self.integrals == 0 {
                break;
            }
            let at = (due.min(span), &self.weights((due - span).max(0.0))[..]);
            let mut terms = solution(vectors, projection, reach, at, frame.unit)?;
            terms.push((id, T::ONE));
            sums.push(Combination { target: id, terms });
            if sums.len() == IN_A_PASS {
                vectors.combine(&std::mem::take(&mut sums))?;
            }
        }
        if sums.is_empty() { Ok(()) } else { vectors.combine(&sums) }
    }

    /// Takes the `sums` of a long cycle, which are in its `unit`, with their accounts.
    pub(super) fn collect<T: Scalar>(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        control: &Control,
        (sums, unit): (&[(Target, Id)], f64),
        accounts: &[Account],
    ) -> Result<()> {
        if self.is_alone {
            for ((_, sum), account) in sums.iter().zip(accounts).filter(|(sum, _)| sum.0.is_output)
            {
                vectors.assign(*sum, &[(*sum, T::from(unit))])?;
                self.deliver(control, account);
            }
            return Ok(());
        }
        for i in self.pending..self.columns.len() {
            let Output { id, time, .. } = self.columns[i];
            let gap = time - control.account.time - sums[0].0.time;
            if gap <= 0.0 {
                self.deliver(control, &accounts[accounts.len() - 1]);
            } else if self.integrals == 0 {
                break;
            }
            let weights = self.weights(gap.max(0.0));
            let terms =
                sums.iter().map(|(target, sum)| (*sum, T::from(unit * weights[target.integrals])));
            vectors.assign(id, &terms.chain([(id, T::ONE)]).collect::<Vec<_>>())?;
        }
        Ok(())
    }
}

/// The terms of factor · Σ weights[i] · (the i-fold integral of y up to `time`), by a first block.
pub(super) fn solution<T: Scalar>(
    vectors: &mut dyn Vectors<T>,
    projection: &Projection<T>,
    reach: &mut Reach<T>,
    (time, weights): (f64, &[f64]),
    factor: f64,
) -> Result<Vec<(Id, T)>> {
    let frame = &projection.small.frame;
    let c: Vec<T> = reach.flow.read(time, weights)?.iter().map(|c| c.times(frame.beta)).collect();
    let mut terms = projection.terms(&c, factor);
    if let Some(base) = frame.base.filter(|&base| base > 0.0) {
        let sum: f64 = weights.iter().enumerate().map(|(i, w)| w * taylor_term(time, i)).sum();
        terms.push((vectors.slot(STATE)?, T::from(base * sum * factor)));
    }
    Ok(terms)
}
