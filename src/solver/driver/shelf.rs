//! The result of the pass before, which a retry is compared with and falls back on.
//!
//! It is a copy of w. On arrays that is allocated. The caller's own vectors are only m + 3, so
//! there the basis gives up slots for it. Where it has too few, sums with random vectors give the
//! distance, and the retry must run to its end.

use crate::error::{Result, try_with_capacity};
use crate::kernels::Few;
use crate::krylov::STATE;
use crate::scalar::{Scalar, norm, power_of_two_below};
use crate::solver::methods::{Candidate, Evidence, Output};
use crate::solver::task::{Operators, Problem, SMALLEST_DIM, Work};
use crate::vectors::{Id, SKETCH_LEN};

const PURPOSE: &str = "the comparison of two solves";
/// A retry that must finish needs room for this many times the products of the pass before: what a
/// pass takes with steps a third as long, ten times over.
const AMPLE: u64 = 30;

pub(super) struct Shelf {
    candidate: Option<Box<Candidate>>,
    store: Store,
}

enum Store {
    /// One for each output, from the first retry on.
    Copies(Few<Id>),
    Sketches(Vec<Sketch>),
    Nothing,
}

/// The sums of a vector over `unit` with random vectors.
struct Sketch {
    sums: [f64; SKETCH_LEN],
    unit: f64,
}

impl Shelf {
    pub(super) fn new<T: Scalar>(problem: &Problem<T>, operators: &mut Operators<T>) -> Self {
        let spare = usize::from(problem.layout.spare.is_some());
        let room = problem.slots.saturating_sub(SMALLEST_DIM + 2) + spare;
        let store = if operators.arrays().is_some() || problem.times.len() <= room {
            Store::Copies(Few::new())
        } else if operators.pencil.can_sketch() {
            Store::Sketches(Vec::new())
        } else {
            Store::Nothing
        };
        Self { candidate: None, store }
    }

    pub(super) fn can_compare(&self) -> bool {
        !matches!(self.store, Store::Nothing)
    }

    /// Whether the limit and the monitor allow for another pass like that of `candidate`.
    pub(super) fn affords<T: Scalar>(
        &self,
        candidate: &Candidate,
        operators: &mut Operators<T>,
        work: &Work,
    ) -> bool {
        let Evidence::Modelled(model) = candidate.evidence else { return false };
        let factor = if matches!(self.store, Store::Copies(_)) { 1 } else { AMPLE };
        !work.is_cancelled() && work.products_left(operators.a()) >= factor * model.products
    }

    /// Keeps what w holds, unless that is worth less than what is kept. Returns false if it must
    /// not be overwritten.
    pub(super) fn keep<T: Scalar>(
        &mut self,
        candidate: &Candidate,
        problem: &mut Problem<T>,
        operators: &mut Operators<T>,
        work: &mut Work,
    ) -> Result<bool> {
        let is_outdone =
            candidate.stop.is_some() && self.restorable().is_some_and(|kept| kept.stop.is_none());
        if candidate.is_void() || is_outdone {
            return Ok(true);
        }
        match &mut self.store {
            Store::Copies(copies) => {
                if copies.is_empty() {
                    let Some(made) = make_room(problem, operators)? else { return Ok(false) };
                    *copies = made;
                }
                for (&copy, output) in copies.iter().zip(&candidate.outputs) {
                    operators.a().vectors().assign(copy, &[(output.id, T::ONE)])?;
                }
            }
            // Another method may take any number of products, so it cannot be made to finish.
            _ if matches!(candidate.evidence, Evidence::Final { .. }) => return Ok(false),
            Store::Sketches(sketches) => {
                *sketches = try_with_capacity(candidate.outputs.len(), PURPOSE)?;
                for output in &candidate.outputs {
                    sketches.push(Sketch::new(output, operators)?);
                }
            }
            Store::Nothing => (),
        }
        work.must_finish = !matches!(self.store, Store::Copies(_));
        work.time_kept =
            candidate.stop.as_ref().map_or(1.0, |stop| stop.time / problem.last_time());
        self.candidate = Some(Box::new(candidate.clone()));
        Ok(true)
    }

    /// Gives the outputs of a polynomial pass their distances from those that are kept.
    pub(super) fn compare<T: Scalar>(
        &self,
        candidate: &mut Candidate,
        operators: &mut Operators<T>,
    ) -> Result<()> {
        let has_use =
            matches!(candidate.evidence, Evidence::Modelled(_)) && candidate.stop.is_none();
        if !has_use || self.candidate.as_ref().is_none_or(|kept| kept.stop.is_some()) {
            return Ok(());
        }
        for (i, output) in candidate.outputs.iter_mut().enumerate() {
            output.distance = match &self.store {
                Store::Copies(copies) => {
                    let vectors = operators.a().vectors();
                    let difference = vectors.slot(STATE)?;
                    vectors.assign(difference, &[(output.id, T::ONE), (copies[i], -T::ONE)])?;
                    Some(vectors.norm(difference)?.min(f64::INFINITY))
                }
                Store::Sketches(kept) => Some(Sketch::new(output, operators)?.distance(&kept[i])),
                Store::Nothing => None,
            };
        }
        Ok(())
    }

    /// The candidate that is kept, if its vectors are.
    pub(super) fn restorable(&self) -> Option<&Candidate> {
        self.candidate.as_deref().filter(|_| matches!(self.store, Store::Copies(_)))
    }

    /// Puts that back in w.
    pub(super) fn restore<T: Scalar>(&mut self, operators: &mut Operators<T>) -> Result<Candidate> {
        let (Some(candidate), Store::Copies(copies)) = (self.candidate.take(), &self.store) else {
            unreachable!("only what is restorable is restored")
        };
        for (output, &copy) in candidate.outputs.iter().zip(copies) {
            operators.a().vectors().assign(output.id, &[(copy, T::ONE)])?;
        }
        Ok(*candidate)
    }
}

/// A vector for each output, unless some rank lacks the memory.
fn make_room<T: Scalar>(
    problem: &mut Problem<T>,
    operators: &mut Operators<T>,
) -> Result<Option<Few<Id>>> {
    let count = problem.times.len();
    if let Some(a) = operators.arrays() {
        let copies = a.arrays.table.temporaries(count).ok();
        return Ok(if a.arrays.ranks.any(copies.is_none())? { None } else { copies });
    }
    let mut copies = Few::from_iter(problem.layout.spare);
    while copies.len() < count {
        problem.slots -= 1;
        copies.push(operators.a().vectors().slot(problem.slots)?);
    }
    Ok(Some(copies))
}

impl Sketch {
    fn new<T: Scalar>(output: &Output, operators: &mut Operators<T>) -> Result<Self> {
        let unit = power_of_two_below(output.norm);
        Ok(Self { sums: operators.pencil.sketch(output.id, 1.0 / unit)?, unit })
    }

    fn distance(&self, other: &Self) -> f64 {
        let difference: [f64; SKETCH_LEN] =
            std::array::from_fn(|k| self.sums[k] - other.sums[k] * (other.unit / self.unit));
        self.unit * norm(&difference)
    }
}
