//! The residual test of a cycle's first block: up to which time is it within the budget?

use super::account::Ledger;
use super::{Account, Control};
use crate::error::Result;
use crate::projected::{Flow, Frame, Piece, SmallProblem};
use crate::scalar::Scalar;

/// A reach that ends a cycle is found to within this factor.
const SHARPNESS: f64 = 1.01;
/// This share of the tolerance need not be found accurately.
const NEGLIGIBLE: f64 = 1e-3;
/// When t‖A‖ is beyond 1/ε, so is the noise, and the curve is given up at an error of this many
/// times the solution.
const ABSURD: f64 = 1e3;

/// The part of a residual curve that is within the budget.
pub(crate) struct Reach<T> {
    pub flow: Flow<T>,
    ledger: Ledger,
    /// From the origin on, each piece with the account at its end.
    curve: Vec<(Piece, Account)>,
}

impl<T: Scalar> Reach<T> {
    /// For y and its `integrals`. `is_last` asks for a sharp end, and `is_exhausted` says that the
    /// basis can grow no more. The control takes in what H shows of A.
    pub(crate) fn find(
        control: &mut Control,
        small: &SmallProblem<T>,
        integrals: usize,
        [is_last, is_exhausted]: [bool; 2],
    ) -> Result<Self> {
        let (frame, rest, budget) = (&small.frame, control.rest(), control.budget);
        let (Ledger { unit, noise, start, .. }, first) =
            (control.ledger(small, false), frame.origin().norm);
        let mut flow = Flow::new(&small.h, frame, integrals)?;
        // The norm, and with it the tolerance, seldom grows faster than the time.
        let pieces = flow.curve(
            frame,
            (rest, NEGLIGIBLE * control.precision(unit).min(1.0)),
            |piece, integral| {
                let norm = if frame.along.is_empty() { first.max(piece.norm) } else { piece.norm };
                let (size, time) = (first + piece.size, start.time + piece.time);
                let allowed = budget.at(unit * norm, time) / unit + noise * rest * size;
                integral * piece.time > rest * allowed
                    || integral > ABSURD * size * (1.0 + noise * piece.time)
            },
        )?;
        if !small.is_oblique {
            control.growth.observe(small, || flow.amplification(pieces[pieces.len() - 1].time))?;
        }

        let mut ledger = control.ledger(small, is_exhausted);
        let accounts = ledger.post_all(&pieces);
        let admits = |before: &Account, account: &Account| {
            budget
                .allowance(&control.growth, [before, account], small.h.order())
                .admits(&start, account)
        };
        let last =
            (1..pieces.len()).rfind(|&i| admits(&accounts[i - 1], &accounts[i])).unwrap_or(0);
        let mut curve: Vec<_> = pieces.iter().copied().zip(accounts).take(last + 1).collect();
        let mut beyond = pieces.get(last + 1).filter(|_| is_last).map_or(0.0, |piece| piece.time);
        loop {
            let (before, account) = curve[curve.len() - 1];
            let middle = 0.5 * (before.time + beyond);
            if beyond < SHARPNESS * before.time || account.time + 0.5 * middle == account.time {
                return Ok(Self { flow, ledger, curve });
            }
            let piece = flow.piece(frame, before.time, middle)?;
            let next = ledger.post(account, &before, &piece);
            if admits(&account, &next) { curve.push((piece, next)) } else { beyond = middle }
        }
    }

    pub(crate) fn span(&self) -> f64 {
        self.curve[self.curve.len() - 1].0.time
    }

    /// The account at the end, and the error of forming y there.
    pub(crate) fn end(&self) -> (Account, f64) {
        let (piece, account) = self.curve[self.curve.len() - 1];
        (account, self.ledger.forming(&piece))
    }

    /// The account of a y that is formed at a time within the span.
    pub(crate) fn account_at(&mut self, frame: &Frame<T>, time: f64) -> Result<Account> {
        let (before, account) = self.curve[self.curve.partition_point(|p| p.0.time <= time) - 1];
        let piece = match time > before.time {
            true => self.flow.piece(frame, before.time, time)?,
            false => Piece { residual: 0.0, ..before },
        };
        let mut account = self.ledger.post(account, &before, &piece);
        account.round(self.ledger.forming(&piece));
        Ok(account)
    }
}
