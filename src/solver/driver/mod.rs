//! The loop over passes: choose a method, run it, verify its result, and retry if that can help.

mod advice;
mod case;
mod choice;
mod conclusion;
mod estimate;
mod shelf;
#[cfg(test)]
mod tests;
mod verdict;

use super::methods::{self, Candidate};
use super::probe::{self, Probe, Question, Record, Spectrum};
use super::task::{Operators, Problem, Report, Scratch, Work};
use crate::error::{Error, Result};
use crate::scalar::Scalar;
use case::Case;
use choice::{Choice, Last, Situation};
use shelf::Shelf;
use verdict::{Verdict, verify};

const MAX_PASSES: usize = 4;

/// Returns the report of a usable w, and the cause if it is not what was asked for. `record` is that
/// of the latest check, before and after.
pub(super) fn solve<T: Scalar>(
    problem: &mut Problem<T>,
    operators: &mut Operators<T>,
    work: &mut Work,
    scratch: &mut Scratch<T>,
    record: &mut Option<Record>,
) -> Result<(Report, Option<Error>)> {
    (work.steps.first_norm, work.steps.largest_norm) = (problem.v.norm, problem.v.norm);
    let (mut known, shelf) =
        (Spectrum::given(problem, operators.a()), Shelf::new(problem, operators));
    record.inspect(|&record| known.recall(record, problem, operators.has_mass()));
    Driver { problem, operators, work, scratch, record, known, shelf }.run()
}

struct Driver<'d, 'r, 'p, 'a, 'w, T: Scalar> {
    problem: &'d mut Problem<'r, T>,
    operators: &'d mut Operators<'p, 'a, T>,
    work: &'d mut Work<'w>,
    scratch: &'d mut Scratch<T>,
    record: &'d mut Option<Record>,
    known: Spectrum,
    /// The result of the pass before.
    shelf: Shelf,
}

impl<T: Scalar> Driver<'_, '_, '_, '_, '_, T> {
    fn run(&mut self) -> Result<(Report, Option<Error>)> {
        let mut choice = Choice::new(self.problem, self.operators)?;
        let mut plan = self.choose(&mut choice, None)?.expect("there is a first plan");
        let mut passes_left = MAX_PASSES;
        let (latest, verdict) = loop {
            passes_left -= 1;
            let Self { problem, operators, work, scratch, known, shelf, .. } = self;
            work.rivals = choice.rivals(plan);
            let mut candidate = methods::run(plan, problem, operators, known, work, scratch)?;
            shelf.compare(&mut candidate, operators)?;
            (work.limit, work.must_finish) = (problem.settings.max_products, false);

            let may_repeat = choice.leaves_room(passes_left);
            let verdict = self.judge(&candidate, may_repeat)?;
            let last = Last { plan, candidate: &candidate, verdict: &verdict };
            let next = if passes_left > 0 { self.choose(&mut choice, Some(last))? } else { None };
            let Self { problem, operators, work, shelf, .. } = self;
            match next {
                Some(next) if shelf.keep(&candidate, problem, operators, work)? => plan = next,
                _ => break (candidate, verdict),
            }
        };
        let is_final = matches!(verdict, Verdict::Accept) && self.shelf.restorable().is_none();
        let best = if is_final { latest } else { self.better_of(latest)? };
        let verdict = if is_final { verdict } else { self.judge(&best, false)? };
        *self.record = self.next_record(&best, &verdict);
        conclusion::conclude(&self.case(&best, false), verdict, self.problem, self.work)
    }

    fn choose(&mut self, choice: &mut Choice, last: Option<Last>) -> Result<Option<methods::Plan>> {
        let Self { problem, operators, known, work, scratch, .. } = self;
        choice.choose(last, &mut Situation { problem, operators, known, work, scratch })
    }

    /// The verdict, after the probe that it may ask for.
    fn judge(&mut self, candidate: &Candidate, may_repeat: bool) -> Result<Verdict> {
        loop {
            let may_retry = may_repeat && self.shelf.affords(candidate, self.operators, self.work);
            match verify(&self.case(candidate, may_retry)) {
                Verdict::Probe(question) => self.probe(Some(&question))?,
                Verdict::Recheck => self.probe(None)?,
                verdict => return Ok(verdict),
            }
        }
    }

    /// Answers a question. Without one, it measures the noise in place of what was recalled.
    fn probe(&mut self, question: Option<&Question>) -> Result<()> {
        let Self { problem, operators, work, scratch, known, .. } = self;
        let probe = &mut Probe { problem, a: operators.a(), known, work, scratch };
        let Some(question) = question else {
            probe.known.forget();
            return probe::measure_noise(probe);
        };
        probe::search(question, probe)
    }

    /// A check is recorded only if its solve has succeeded.
    fn next_record(&mut self, best: &Candidate, verdict: &Verdict) -> Option<Record> {
        let (cost, products) = (self.work.check_products, self.operators.a().products());
        if cost == 0 {
            return self.record.map(|record| Record { age: record.age + products, ..record });
        }
        let case = self.case(best, false);
        let pass = case.estimator().filter(|_| matches!(verdict, Verdict::Accept))?;
        self.known.record(self.problem.time.complex(), pass.model.scale, &pass.model.growth, cost)
    }

    /// Puts the earlier result back if that has come further, or misses the tolerance by less.
    fn better_of(&mut self, latest: Candidate) -> Result<Candidate> {
        let rank = |candidate| self.case(candidate, false).rank();
        match self.shelf.restorable() {
            Some(earlier) if rank(earlier) > rank(&latest) && !latest.discredits(earlier) => {
                self.shelf.restore(self.operators)
            }
            _ => Ok(latest),
        }
    }

    fn case<'c>(&'c self, candidate: &'c Candidate, may_retry: bool) -> Case<'c> {
        Case {
            candidate,
            known: &self.known,
            settings: &self.problem.settings,
            may_retry,
            can_compare: self.shelf.can_compare(),
        }
    }
}
