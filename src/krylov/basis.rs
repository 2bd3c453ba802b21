//! The relation Â V = V H + h q eₖᵀ. Â is A times the whole time span.
//!
//! H records what each step really subtracted, so the relation holds whatever the [`Recurrence`],
//! and a wrong guess about A costs products but not accuracy.

use super::pin::{Pin, Products};
use super::projection::{Projection, coordinates};
use super::slots::{STATE, Slots};
use super::step::{MOST_PROJECTIONS, PROJECTIONS, Step};
use crate::error::{Error, Result, Status};
use crate::kernels::{Few, USUAL_DIM};
use crate::operator::{Forcing, Operator};
use crate::projected::{Cholesky, SmallProblem, Subspace, abscissa};
use crate::scalar::{ROUNDOFF, Scalar, norm};
use crate::vectors::{Combination, Id, Measure, Vectors};

/// The first order at which H can have an entry above the three diagonals.
const LANCZOS_TEST: usize = 3;
/// A smaller defect there, relative to ‖Â‖, is put down to rounding: a step keeps 11 digits or more.
pub(crate) const HERMITIAN: f64 = 1e-11;
/// The dimensions at which a first block checks its condition, about doubling, so that few steps
/// are lost if it is bad.
const CHECKS: [usize; 3] = [6, 12, 20];
/// The factors by which a vector may cancel: always, at most in a first block, whose Gram matrix
/// Arnoldi must go on from, and at most after a restart. Checked on the long random problems.
const HARMLESS_CONDITION: f64 = 30.0;
const FIRST_CONDITION: f64 = 1e4;
const LATER_CONDITION: f64 = 1e6;
/// The window of incomplete steps where two vectors are too few. It has a hundredth of their
/// condition, checked on `toggle` and `enzyme`.
const WIDE_WINDOW: usize = 6;
/// An A whose logarithmic norm is above this share of its norm is badly scaled, or grows fast. It
/// would amplify the further rounding errors of incomplete steps. Measured on `membrane`.
const BADLY_SCALED: f64 = 0.2;
/// The limit on ‖Â‖, which leaves room for sums over a column of H.
const MAX_SCALE: f64 = 1e300;

/// What a step subtracts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Recurrence<T> {
    /// The projection on all of V.
    Arnoldi,
    /// The projection on so many of the latest vectors. The Gram matrix of the whole block then
    /// gives Arnoldi's H, in one pass over V in place of two for each step.
    Incomplete(usize),
    /// That on two, where A is Hermitian or skew-Hermitian, which needs no Gram matrix.
    Lanczos,
    Pinned(Pin<T>),
}

pub(crate) struct Basis<T> {
    /// Â = time · A.
    time: T,
    pub small: SmallProblem<T>,
    pub slots: Slots,
    /// The vectors in memory: the latest of V, and then q.
    live: Vec<Id>,
    pub recurrence: Recurrence<T>,
    /// For an A that is not Hermitian: as short as V's condition has allowed so far.
    general: Recurrence<T>,
    /// Whether Lanczos may be tried.
    pub tries_lanczos: bool,
    /// The relative error that an ill-conditioned V may cause.
    pub precision: f64,
    /// Of the leading vectors of `live`, and of a short window.
    gram: Cholesky<T>,
    recent: Cholesky<T>,
    /// The columns that `gram` is about to get.
    gram_sums: Vec<T>,
    /// ‖q‖² in the latest step.
    square: f64,
    step: Step<T>,
    /// Each vector is divided by this times its norm.
    pub stretch: f64,
    pub history: History,
}

/// What has happened in the current cycle.
#[derive(Clone, Copy, Default)]
pub(crate) struct History {
    /// Whether A maps the basis into its own span.
    pub is_invariant: bool,
    /// The first order of H at which it did so, up to rounding errors.
    pub breakdown: Option<usize>,
    /// The order at the latest step that cancelled after one that did not.
    pub cancelled_at: Option<usize>,
    /// Whether the current block has had incomplete steps.
    is_skewed: bool,
    /// The number of vectors that the latest thick restart kept.
    kept: Option<usize>,
    is_folded: bool,
}

/// One that is yet to be [reset](Self::reset).
impl<T: Scalar> Default for Basis<T> {
    fn default() -> Self {
        Self {
            time: T::ZERO,
            small: SmallProblem::default(),
            slots: Slots::default(),
            live: Vec::with_capacity(USUAL_DIM),
            recurrence: Recurrence::Arnoldi,
            general: Recurrence::Arnoldi,
            tries_lanczos: true,
            precision: 0.0,
            gram: Cholesky::identity(0),
            recent: Cholesky::identity(0),
            gram_sums: Vec::with_capacity(USUAL_DIM * USUAL_DIM / 2),
            square: 1.0,
            step: Step::new(USUAL_DIM),
            stretch: 1.0,
            history: History::default(),
        }
    }
}

impl<T: Scalar> Basis<T> {
    /// An A that is not Hermitian gets Arnoldi.
    pub(crate) fn new(time: T, slots: usize) -> Self {
        let mut basis = Self::default();
        basis.reset(time, slots, false);
        basis
    }

    /// Forgets all but its memory. Only if it `may_truncate` are any steps incomplete.
    pub(crate) fn reset(&mut self, time: T, slots: usize, may_truncate: bool) {
        self.general = if may_truncate { Recurrence::Incomplete(2) } else { Recurrence::Arnoldi };
        (self.time, self.tries_lanczos) = (time, true);
        (self.precision, self.square, self.stretch) = (0.0, 1.0, 1.0);
        (self.small.scale, self.small.noise, self.step.projections) = (0.0, 0.0, PROJECTIONS);
        self.small.frame.reset(0.0, 0.0, None);
        self.slots.reset(slots, None);
        self.gram.truncate(0);
        self.step.window.clear();
        self.clear(None);
    }

    fn clear(&mut self, pin: Option<Pin<T>>) {
        self.recurrence = pin.map_or(Recurrence::Arnoldi, Recurrence::Pinned);
        (self.history, self.step.has_cancelled) = Default::default();
        (self.small.defect, self.small.is_oblique) = (0.0, pin.is_some());
        self.small.h.truncate(0);
        self.live.clear();
    }

    pub(crate) fn dimension(&self) -> usize {
        self.small.h.order()
    }

    /// Counts a basis as invariant only if what is left of a step is beyond the range of numbers.
    pub(crate) fn keep_any_remainder(&mut self) {
        self.step.projections = MOST_PROJECTIONS;
    }

    /// V and q, of a block that has not been folded.
    pub(crate) fn vectors(&self) -> &[Id] {
        &self.live
    }

    /// q
    pub(crate) fn latest(&self) -> Id {
        self.live[self.live.len() - 1]
    }

    /// Gives up a basis for a combination of its first vectors, the product with A
    /// that the relation predicts for it, and a free slot. The weights add up to 1.
    pub(crate) fn predicted_product(&mut self, vectors: &mut dyn Vectors<T>) -> Result<[Id; 3]> {
        let image = self.live.get(2).copied().map_or_else(|| self.slots.take(vectors), Ok)?;
        let weights: &[f64] = if self.dimension() >= 2 { &[1.1, -0.1] } else { &[1.0] };
        let share = |i: usize| {
            let parts = weights.iter().enumerate().skip(i.saturating_sub(1));
            parts.map(|(j, &w)| self.small.h.get(i, j).times(w)).sum::<T>() * self.time.reciprocal()
        };
        let terms: Few<_> = (0..=weights.len()).map(|i| (self.live[i], share(i))).collect();
        vectors.assign(image, &terms)?;
        let terms: Few<_> = self.live.iter().zip(weights).map(|(&v, &w)| (v, w.into())).collect();
        vectors.assign(self.live[0], &terms)?;
        Ok([self.live[0], image, self.live[1]])
    }

    /// Starts a cycle from y = norm · [`STATE`]. Without forcing the first vector is y itself,
    /// since y + φ(Â) Â y cancels when the solution decays. With forcing it is the slope Â y + f.
    pub(crate) fn start(
        &mut self,
        a: &mut dyn Operator<T>,
        norm: f64,
        forcing: Option<Forcing<T>>,
        pin: Option<Pin<T>>,
    ) -> Result<()> {
        let state = a.vectors().slot(STATE)?;
        self.slots.reset(self.slots.count, Some(state));
        self.clear(pin);
        let Some(forcing) = forcing else {
            self.small.frame.reset(norm, 1.0, None);
            self.live.push(state);
            return Ok(());
        };
        let (unit, x) = (norm.max(forcing.size), self.slots.take(a.vectors())?);
        self.live.push(x);
        let slope = [forcing.term(unit), (x, self.time.times(norm / unit))];
        if norm > 0.0 {
            self.step.window.clear();
            self.multiply(a, state, x)?;
        }
        a.vectors().assign(x, &slope[..1 + usize::from(norm > 0.0)])?;
        let mut beta = self.stretch * a.vectors().norm(x)?;
        if beta >= f64::MIN_POSITIVE {
            a.vectors().assign(x, &[(x, T::from(1.0 / beta))])?;
        } else {
            // At rest: one vector, with no weight, is an invariant basis.
            (beta, self.history.is_invariant, self.history.breakdown) = (0.0, true, Some(1));
            self.small.h.push(&[T::ZERO], T::ZERO)?;
        }
        self.small.frame.reset(unit, beta, Some(norm / unit));
        Ok(())
    }

    /// x = A q, and its inner products with the step's window. Returns the scale of x in those.
    fn multiply(&mut self, a: &mut dyn Operator<T>, q: Id, x: Id) -> Result<f64> {
        let (what, sums) =
            (Measure { x, scale: 1.0, q, window: &self.step.window }, &mut self.step.sums);
        a.multiply(what, sums)?;
        let scale = a.vectors().rescale(what, sums)?;
        if !sums[0].finite() {
            return Err(a.not_finite());
        }
        self.small.scale = self.small.scale.max(sums[0].re().sqrt() / scale * self.time.modulus());
        match self.small.scale < MAX_SCALE {
            true => Ok(scale),
            false => Err(Error::new(Status::Overflow, "t times the norm of A overflows")),
        }
    }

    pub(crate) fn can_extend(&self) -> bool {
        self.slots.free() > 0 && !self.history.is_invariant && !self.is_spoiled()
    }

    /// Whether Lanczos has met a defect that rules it out.
    pub(crate) fn is_spoiled(&self) -> bool {
        self.recurrence == Recurrence::Lanczos && self.small.has_defect()
    }

    /// One more column of H, and one more vector. If V turns out ill-conditioned, some may go.
    pub(crate) fn extend(&mut self, a: &mut dyn Operator<T>) -> Result<()> {
        let x = self.slots.take(a.vectors())?;
        let (len, History { kept, is_folded, .. }) = (self.live.len(), self.history);
        let width = match self.recurrence {
            Recurrence::Arnoldi => len,
            // A window may hold only vectors that were made orthogonal to each other.
            Recurrence::Incomplete(most) => {
                len.min(most).min(self.step.window.len() + 1).max(len.min(2))
            }
            _ => len.min(2),
        };
        self.step.window.clear();
        self.step.window.extend(&self.live[len - width..]);
        // The first block also tracks its angle to y, for the norm of the solution.
        let tracks = self.small.frame.base.is_some() && kept.is_none() && !is_folded;
        if tracks {
            self.step.window.push(a.vectors().slot(STATE)?);
        }
        if self.is_incomplete() {
            a.vectors().foresee(&self.live);
        }
        let scale = self.multiply(a, self.live[len - 1], x)?;
        self.step.window.truncate(width);
        self.small.frame.along.extend(self.step.sums.get(2 + 2 * width).map(|a| a.conjugate()));
        if self.dimension() + 1 == LANCZOS_TEST
            && self.recurrence == Recurrence::Arnoldi
            && kept.is_none()
        {
            self.try_lanczos(scale);
        }

        let (given, width) = (self.pinned(scale), self.step.window.len());
        let gram = if self.recurrence == Recurrence::Arnoldi {
            self.update_gram(a.vectors(), len - 1)?;
            &mut self.gram
        } else {
            self.recent.truncate(0);
            (1..width).for_each(|j| {
                self.recent.push_orthogonal(if j + 1 < width { 1.0 } else { self.square })
            });
            &mut self.recent
        };
        gram.push(self.step.sums[1..].as_chunks::<2>().0[..width].iter().map(|pair| pair[1]));
        self.square = self.step.sums[2 * width].re();
        let had_cancelled = self.step.has_cancelled;
        self.step.subtract(a.vectors(), (x, scale), gram, given, self.stretch)?;
        self.live.push(x);
        self.record(had_cancelled)?;

        self.history.is_skewed |= self.is_incomplete();
        let is_due = kept.is_none() && CHECKS.contains(&self.dimension());
        match self.recurrence {
            Recurrence::Incomplete(_) if is_due => self.check_condition(a.vectors()),
            _ if self.is_spoiled() && !is_folded => self.leave_lanczos(a.vectors()),
            _ => Ok(()),
        }
    }

    /// Turns to Lanczos if this step, for `scale` · A q, leaves H as good as tridiagonal.
    fn try_lanczos(&mut self, scale: f64) {
        let [far, above] =
            [1, 3].map(|i| self.step.sums[i].modulus() / scale * self.time.modulus());
        let defect = self.small.defect.max(far).max((above - self.small.h.below()).abs());
        if self.tries_lanczos && defect < HERMITIAN * self.small.scale {
            (self.recurrence, self.small.defect) = (Recurrence::Lanczos, defect);
            self.step.window.remove(0);
            self.step.sums.drain(1..3);
        }
    }

    /// The factors of a pinned step for the window and `scale` · A q, and the square they remove.
    fn pinned(&mut self, scale: f64) -> Option<([T; 2], f64)> {
        let Recurrence::Pinned(pin) = &mut self.recurrence else { return None };
        let (sums, width, to_time) =
            (&self.step.sums, self.step.window.len(), self.time.over(scale));
        let (size, qq) = (to_time.modulus(), sums[2 * width].re());
        let length = sums[0].re().sqrt() * size;
        let (px, qx) = (to_time * sums[1], to_time * sums[2 * width - 1]);
        let products = Products { pp: self.square, qq, xx: length * length, pq: sums[2], px, qx };
        let factors = pin.coefficients(&products, self.small.scale);
        let inverse = to_time.reciprocal();
        Some((factors.map(|a| a * inverse), products.removed(factors) / size / size))
    }

    /// Takes the latest step into H. After the third, Arnoldi gives way to the general recurrence.
    fn record(&mut self, had_cancelled: bool) -> Result<()> {
        let (Step { column, length, .. }, small) = (&mut self.step, &mut self.small);
        let (below, k) = (self.time.times(*length), small.h.order() + 1);
        column.iter_mut().for_each(|a| *a *= self.time);
        small.h.push(column, below)?;
        match &mut self.recurrence {
            Recurrence::Pinned(pin) => pin.advance(below),
            _ => small.defect = small.defect.max(small.h.defect(k - 1)),
        }
        if k == LANCZOS_TEST
            && self.recurrence == Recurrence::Arnoldi
            && self.history.kept.is_none()
        {
            let steep = BADLY_SCALED * small.scale;
            if self.general != Recurrence::Arnoldi
                && abscissa(&small.h, small.scale, steep)? > steep
            {
                self.general = Recurrence::Arnoldi;
            }
            self.recurrence = self.general;
        }
        self.history.is_invariant = *length == 0.0;
        if small.h.below() <= 100.0 * f64::EPSILON * small.scale {
            self.history.breakdown.get_or_insert(k);
        }
        if self.step.has_cancelled && !had_cancelled {
            self.history.cancelled_at = Some(k);
        }
        Ok(())
    }

    /// Makes `gram` that of the first `count` vectors.
    fn update_gram(&mut self, vectors: &mut dyn Vectors<T>, count: usize) -> Result<()> {
        self.gram.truncate(count);
        if self.gram.order() < count {
            vectors.gram(&self.live[..count], self.gram.order(), &mut self.gram_sums)?;
            let mut sums = self.gram_sums.iter().copied();
            (self.gram.order()..count).for_each(|j| self.gram.push(sums.by_ref().take(j + 1)));
        }
        Ok(())
    }

    /// Takes back the steps whose vectors nearly depend on the earlier ones, and then widens
    /// the window for good.
    fn check_condition(&mut self, vectors: &mut dyn Vectors<T>) -> Result<()> {
        let count = self.live.len() - usize::from(self.history.is_invariant);
        self.update_gram(vectors, count)?;
        let (limit, kept) =
            (self.precision / self.small.product_error().max(ROUNDOFF), self.history.kept);
        let limit = match kept {
            None => limit.min(FIRST_CONDITION),
            // After a restart the last vectors cancel most, and weigh least.
            Some(_) => (HARMLESS_CONDITION * limit).min(LATER_CONDITION),
        };
        let is_bad = |&j: &usize| norm(&coordinates(&self.gram, j)) > limit.max(HARMLESS_CONDITION);
        if let Some(j) = (kept.unwrap_or(0) + 2..count).find(is_bad) {
            self.take_back(j - 1);
            let widens = kept.is_some() && self.general == Recurrence::Incomplete(2);
            self.set_general(if widens {
                Recurrence::Incomplete(WIDE_WINDOW)
            } else {
                Recurrence::Arnoldi
            });
        }
        Ok(())
    }

    /// Undoes the steps of the current block beyond `order`.
    pub(crate) fn take_back(&mut self, order: usize) {
        self.slots.give_back(self.live.drain(order + 1..));
        self.gram.truncate(order + 1);
        self.small.h.truncate(order);
        self.small.frame.along.truncate(order);
        (self.history.is_invariant, self.history.breakdown) = (false, None);
    }

    pub(crate) fn set_general(&mut self, general: Recurrence<T>) {
        self.general = general;
        if self.is_incomplete() {
            self.recurrence = general;
        }
    }

    fn is_incomplete(&self) -> bool {
        matches!(self.recurrence, Recurrence::Incomplete(_))
    }

    /// Goes on by the general recurrence, if the current one is Lanczos's.
    pub(crate) fn leave_lanczos(&mut self, vectors: &mut dyn Vectors<T>) -> Result<()> {
        if self.recurrence != Recurrence::Lanczos {
            return Ok(());
        }
        (self.recurrence, self.history.is_skewed) = (self.general, true);
        self.check_condition(vectors)
    }

    /// The relation in an orthonormal basis. It must not have been folded.
    pub(crate) fn project(&mut self, vectors: &mut dyn Vectors<T>) -> Result<Projection<T>> {
        let mut projection = Projection::default();
        self.project_into(vectors, &mut projection).map(|()| projection)
    }

    /// The same, in the memory of an earlier one.
    pub(crate) fn project_into(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        projection: &mut Projection<T>,
    ) -> Result<()> {
        if self.is_incomplete() && self.history.is_skewed {
            self.check_condition(vectors)?;
        }
        // The kept vectors would hand on Arnoldi's small overlaps, and let them grow.
        let History { is_skewed, kept, .. } = self.history;
        if is_skewed || kept.is_some_and(|kept| kept > 0) {
            return projection.set_orthonormal(&self.small, &self.live, &self.gram, kept);
        }
        projection.set_plain(&self.small, &self.live);
        Ok(())
    }

    /// A thick restart: replaces V by a subspace of its `projection`. Returns the combinations that
    /// make the new vectors, from the old ones.
    pub(super) fn restart(
        &mut self,
        vectors: &mut dyn Vectors<T>,
        projection: &Projection<T>,
        subspace: Subspace<T>,
    ) -> Result<Vec<Combination<T>>> {
        let (k, kept, old) = (self.dimension(), subspace.vectors.len(), &projection.small);
        let mut combinations = Vec::new();
        self.slots.give_back(self.live.drain(..k));
        for (j, y) in subspace.vectors.iter().enumerate() {
            self.live.insert(j, self.slots.take(vectors)?);
            combinations.push(Combination { target: self.live[j], terms: projection.terms(y) });
        }
        // Where the Gram matrix covers q, the projection has another q.
        if self.gram.order() > k {
            let last: Vec<T> = (0..=k).map(|i| T::from(f64::from(i == k))).collect();
            combinations
                .push(Combination { target: self.live[kept], terms: projection.terms(&last) });
        }
        let noise = subspace.vectors.iter().zip(&subspace.errors).map(|(y, error)| {
            norm(&[1.0, old.frame.weighted_norm(y), error / old.product_error()])
        });
        self.small.frame.reset(old.frame.unit, old.frame.beta, old.frame.base);
        self.small.frame.noise.extend(noise);
        // An ill-conditioned V leaves them less than orthonormal, which must then be measured.
        self.gram = Cholesky::identity(if self.history.is_skewed { 0 } else { kept });
        self.small.h.copy_from(&subspace.h);
        self.square = 1.0;
        (self.history.is_skewed, self.history.kept) = (false, Some(kept));
        Ok(combinations)
    }

    /// Frees V, and returns its columns from `first` on, which must be folded before a slot is
    /// written. The last of them stays, so the short recurrence goes on as if nothing had happened.
    pub(crate) fn fold(&mut self, first: usize) -> Vec<Id> {
        let end = self.live.len() - 1;
        let columns = self.live[end - (self.dimension() - first)..end].to_vec();
        self.slots.give_back(self.live.drain(..end - 1));
        self.small.frame.along.clear();
        self.history.is_folded = true;
        columns
    }
}
