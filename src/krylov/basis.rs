//! The relation Â V = V H + h q eₖᵀ, built one product at a time. Â is A times the whole time span.
//!
//! A step subtracts from Â q its projection on a window of the latest vectors, and H records what
//! was subtracted, so the relation holds whatever the window. It is the whole block (Arnoldi), or
//! two vectors (Lanczos) if the first three steps found nothing to subtract beyond those. For a
//! nearly Hermitian A, [`Pin`] chooses the multiples of two vectors in place of the projection.
//!
//! One pass takes the inner products of the window with both Â q and q. The latter give the Gram
//! matrix, which corrects the projection, and Pythagoras gives the norm of what will be left. A
//! second pass subtracts and scales. That keeps the window orthonormal with one sum over ranks.

use super::Space;
use super::pin::{Pin, Products};
use crate::error::{Error, Result, Status};
use crate::kernels::Id;
use crate::projected::{Frame, Hessenberg};
use crate::scalar::Scalar;

/// The slot of the solution at the start of a cycle, divided by its norm.
pub(crate) const STATE: usize = 0;

/// If a projection leaves less of the squared norm than this, rounding has left the remainder
/// overlaps of 1e-13 and a norm of 10 digits, and it is projected again.
const CANCELLATION: f64 = 1e-5;
/// What still cancels after this many projections lies in the window's span.
const PROJECTIONS: usize = 3;
/// The first step whose column of H can have an entry above the three diagonals.
const PROBE: usize = 2;

/// A smaller defect, relative to ‖Â‖, is put down to rounding: at the probe, and in the
/// thousands of steps that may follow.
const EXACT_AT_PROBE: f64 = 1e-11;
const EXACT: f64 = 3e-10;

/// What a step subtracts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Recurrence {
    /// The projection on the whole block.
    Full,
    /// The same, or on two vectors if the first steps show that to be enough.
    Probed,
    /// Two vectors, so that the spectrum of H stays below this: see [`Pin`].
    Pinned(f64),
}

/// The constant term of y' = Â y + f, as f = size · phase · u/‖u‖.
#[derive(Clone, Copy)]
pub(crate) struct Forcing<T> {
    pub u: Id,
    pub norm: f64,
    pub size: f64,
    pub phase: T,
}

pub(crate) struct Basis<T> {
    /// Â = time · A.
    time: T,
    slots: usize,
    pub h: Hessenberg<T>,
    pub frame: Frame<T>,
    /// The vectors in memory, with their slots: the latest of V, and then q.
    live: Vec<(Id, usize)>,
    /// The slots that were given back, and the first that has not been used in this cycle.
    free: Vec<usize>,
    fresh: usize,
    /// The Gram matrix of the window minus I: its lower triangle, by rows.
    gram: Vec<T>,
    /// The largest ‖Â q‖ in this solve.
    pub scale: f64,
    /// The largest entry of H that a Hermitian or skew-Hermitian A would not have made.
    pub defect: f64,
    may_shorten: bool,
    pub pin: Option<Pin<T>>,
    pub is_short: bool,
    /// Each vector is divided by this times its norm.
    pub stretch: f64,
    /// Whether A maps the basis into its own span.
    pub is_invariant: bool,
    /// The first order of H at which it did so, up to rounding errors.
    pub breakdown: Option<usize>,
    /// The number of steps up to the latest that cancelled after one that did not.
    pub cancelled_at: usize,
    cancelled: bool,
    is_retired: bool,
    window: Vec<Id>,
    terms: Vec<(Id, T)>,
}

impl<T: Scalar> Basis<T> {
    pub(crate) fn new(time: T, slots: usize) -> Self {
        Self {
            time,
            slots,
            h: Hessenberg::default(),
            frame: Frame::default(),
            live: Vec::new(),
            free: Vec::new(),
            fresh: 0,
            gram: Vec::new(),
            scale: 0.0,
            defect: 0.0,
            may_shorten: false,
            pin: None,
            is_short: false,
            stretch: 1.0,
            is_invariant: false,
            breakdown: None,
            cancelled_at: 0,
            cancelled: false,
            is_retired: false,
            window: Vec::new(),
            terms: Vec::new(),
        }
    }

    /// Starts a cycle from y = norm · [`STATE`]. Without forcing the first vector is y itself,
    /// since y + φ(Â) Â y cancels when the solution decays. With forcing it is the slope Â y + f.
    pub(crate) fn start(
        &mut self,
        space: &mut Space<T>,
        norm: f64,
        forcing: Option<Forcing<T>>,
        recurrence: Recurrence,
    ) -> Result<()> {
        self.h.clear();
        self.live.clear();
        self.free.clear();
        self.gram.clear();
        self.frame.along.clear();
        (self.fresh, self.defect, self.cancelled_at, self.breakdown) = (1, 0.0, 0, None);
        [self.is_invariant, self.cancelled, self.is_retired] = [false; 3];
        self.pin =
            if let Recurrence::Pinned(edge) = recurrence { Some(Pin::new(edge)) } else { None };
        self.is_short = self.pin.is_some();
        // With room for the whole space, Arnoldi ends exactly.
        self.may_shorten = recurrence == Recurrence::Probed && space.order >= self.slots as u64;
        let state = space.vectors.slot(STATE);
        let frame = &mut self.frame;
        let Some(forcing) = forcing else {
            (frame.unit, frame.beta, frame.base) = (norm, 1.0, None);
            self.live.push((state, STATE));
            return Ok(());
        };
        let unit = norm.max(forcing.size);
        (frame.unit, frame.base) = (unit, Some(norm / unit));
        let (x, slot) = self.take_slot(space);
        self.live.push((x, slot));
        let push = (forcing.u, forcing.phase.times(forcing.size / unit / forcing.norm));
        if norm > 0.0 {
            let scale = space.multiply(state, x, &[])?;
            self.observe(space.sums[0].re().sqrt() / scale)?;
            space.vectors.assign(x, &[push, (x, self.time.times(norm / unit))]);
        } else {
            space.vectors.assign(x, &[push]);
        }
        self.frame.beta = self.stretch * space.norm(x)?;
        if self.frame.beta >= f64::MIN_POSITIVE {
            space.vectors.assign(x, &[(x, T::from(1.0 / self.frame.beta))]);
        } else {
            // At rest: one vector, with no weight, is an invariant basis.
            (self.frame.beta, self.is_invariant, self.breakdown) = (0.0, true, Some(1));
            self.h.push(&[T::ZERO], T::ZERO)?;
        }
        Ok(())
    }

    /// Changes all later rounding errors, and nothing else.
    pub(crate) fn perturb(&mut self) {
        self.stretch += 1.234e-12;
    }

    /// Notes the norm of a product with A.
    fn observe(&mut self, norm: f64) -> Result<()> {
        self.scale = self.scale.max(norm * self.time.modulus());
        // The margin is for sums over a column of H.
        if self.scale < 1e300 {
            Ok(())
        } else {
            Err(Error::new(Status::Overflow, "t times the norm of A overflows"))
        }
    }

    /// One more column of H, and one more vector.
    pub(crate) fn extend(&mut self, space: &mut Space<T>) -> Result<()> {
        let (x, slot) = self.take_slot(space);
        let width = if self.is_short { self.live.len().min(2) } else { self.live.len() };
        self.window.clear();
        self.window.extend(self.live[self.live.len() - width..].iter().map(|&(id, _)| id));
        let q = self.window[width - 1];
        // The first block also tracks its angle to y, for the norm of the solution.
        let tracks = self.frame.base.is_some() && !self.is_retired;
        if tracks {
            self.window.push(space.vectors.slot(STATE));
        }
        let mut scale = space.multiply(q, x, &self.window)?;
        self.observe(space.sums[0].re().sqrt() / scale)?;
        if tracks {
            self.frame.along.push(space.sums[2 + 2 * width]);
            self.window.pop();
        }
        self.update_gram(&space.sums);

        // A q = Σ column · window + length · x, all the way.
        let (mut column, mut length) = (vec![T::ZERO; width], 1.0);
        let mut round = 0;
        loop {
            let mut factors = match self.pin {
                None => self.projection(&space.sums),
                Some(_) if round == 0 => self.pinned(&space.sums, scale),
                Some(_) => vec![T::ZERO; width],
            };
            if round == 0 && self.h.order() == PROBE && self.may_shorten && !self.is_retired {
                self.probe(&factors, scale);
            }
            if self.is_short {
                factors[..width.saturating_sub(2)].fill(T::ZERO);
            }
            let square = space.sums[0].re();
            let left = square - self.removed(&space.sums, &factors);
            length /= scale;
            column.iter_mut().zip(&factors).for_each(|(h, a)| *h += a.times(length));
            let clean = left > CANCELLATION * square;
            round += 1;
            let spans_all = width as u64 == space.order;
            let norm = self.stretch * if clean { left } else { square }.sqrt();
            if !(scale / norm).is_finite() || spans_all || !clean && round == PROJECTIONS {
                (self.is_invariant, length) = (true, 0.0);
                break;
            }
            self.terms.clear();
            let subtracted = self.window.iter().zip(&factors).filter(|(_, a)| **a != T::ZERO);
            self.terms.extend(subtracted.map(|(&id, &a)| (id, -a.over(norm))));
            self.terms.push((x, T::from(scale / norm)));
            space.vectors.assign(x, &self.terms);
            length *= norm;
            if clean {
                break;
            }
            scale = space.measure(q, x, &self.window)?;
        }
        self.live.push((x, slot));
        self.record(column, length, round > 1)
    }

    fn update_gram(&mut self, sums: &[T]) {
        let width = self.window.len();
        let kept = width * (width - 1) / 2;
        // A window of two keeps only the diagonal entry of its older vector.
        self.gram.drain(..self.gram.len() - kept);
        self.gram.extend((0..width).map(|i| sums[2 + 2 * i].conjugate()));
        self.gram[kept + width - 1] -= T::ONE;
    }

    /// (G − I) a
    fn gram_excess(&self, a: &[T]) -> Vec<T> {
        let mut product = vec![T::ZERO; a.len()];
        for i in 0..a.len() {
            let row = &self.gram[i * (i + 1) / 2..][..=i];
            let mut sum = row[i] * a[i];
            for ((&g, &other), product) in row[..i].iter().zip(a).zip(&mut product) {
                sum += g * other;
                *product += g.conjugate() * a[i];
            }
            product[i] += sum;
        }
        product
    }

    /// G⁻¹ V* x, to first order in G − I.
    fn projection(&self, sums: &[T]) -> Vec<T> {
        let mut factors: Vec<T> = (0..self.window.len()).map(|i| sums[1 + 2 * i]).collect();
        let excess = self.gram_excess(&factors);
        factors.iter_mut().zip(excess).for_each(|(a, excess)| *a -= excess);
        factors
    }

    /// The factors of the pinned recurrence, for the window and `scale` · x.
    fn pinned(&mut self, sums: &[T], scale: f64) -> Vec<T> {
        let (width, to_time) = (self.window.len(), self.time.over(scale));
        let [pp, qq] = [0, self.gram.len() - 1].map(|i| 1.0 + self.gram[i].re());
        let length = sums[0].re().sqrt() * to_time.modulus();
        let (px, qx) = (to_time * sums[1], to_time * sums[2 * width - 1]);
        let products = Products { pp, qq, xx: length * length, pq: sums[2], px, qx };
        let both =
            self.pin.as_mut().map_or([T::ZERO; 2], |pin| pin.coefficients(&products, self.scale));
        let inverse = to_time.conjugate().over(to_time.modulus()).over(to_time.modulus());
        both[2 - width..].iter().map(|&a| a * inverse).collect()
    }

    /// ‖x‖² − ‖x − V factors‖²
    fn removed(&self, sums: &[T], factors: &[T]) -> f64 {
        let with = |other: &mut dyn Iterator<Item = &T>| -> f64 {
            factors.iter().zip(other).map(|(a, &b)| (a.conjugate() * b).re()).sum()
        };
        let along = with(&mut sums[1..].iter().step_by(2));
        match self.pin {
            None => along,
            Some(_) => {
                2.0 * along
                    - with(&mut factors.iter())
                    - with(&mut self.gram_excess(factors).iter())
            }
        }
    }

    /// Chooses the short recurrence if H is as good as tridiagonal so far.
    fn probe(&mut self, factors: &[T], scale: f64) {
        let entries: Vec<T> = factors.iter().map(|a| self.time * a.over(scale)).collect();
        self.defect = self.defect.max(self.defect_of(&entries));
        self.is_short = self.defect < EXACT_AT_PROBE * self.scale;
    }

    /// The defect of the next column of H, given down to its diagonal.
    fn defect_of(&self, column: &[T]) -> f64 {
        let [far @ .., above, _] = column else { return 0.0 };
        let mismatch = (above.modulus() - self.h.below()).abs();
        far.iter().fold(mismatch, |largest, a| largest.max(a.modulus()))
    }

    fn record(&mut self, mut column: Vec<T>, length: f64, cancelled: bool) -> Result<()> {
        column.iter_mut().for_each(|a| *a *= self.time);
        let column = &column[if self.is_short { column.len().saturating_sub(2) } else { 0 }..];
        match &mut self.pin {
            Some(pin) => pin.advance(self.time.times(length)),
            None => self.defect = self.defect.max(self.defect_of(column)),
        }
        self.h.push(column, self.time.times(length))?;
        if self.h.below() <= 100.0 * f64::EPSILON * self.scale {
            self.breakdown.get_or_insert(self.h.order());
        }
        if cancelled && !self.cancelled {
            self.cancelled_at = self.h.order();
        }
        self.cancelled = cancelled;
        Ok(())
    }

    /// Whether H is clearly neither Hermitian nor skew-Hermitian.
    pub(crate) fn has_defect(&self) -> bool {
        self.defect > EXACT * self.scale
    }

    /// Whether the short recurrence has met a defect that would have ruled it out.
    pub(crate) fn is_spoiled(&self) -> bool {
        self.is_short && self.has_defect()
    }

    /// The slots of a cycle: the state, V and q.
    pub(crate) fn slots(&self) -> usize {
        self.slots
    }

    /// The number of slots that are free for further vectors.
    pub(crate) fn room(&self) -> usize {
        self.slots - self.fresh + self.free.len()
    }

    pub(crate) fn take_slot(&mut self, space: &mut Space<T>) -> (Id, usize) {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.fresh += 1;
            self.fresh - 1
        });
        (space.vectors.slot(slot), slot)
    }

    /// The vectors of V from column `first` on, which must still be in memory.
    pub(crate) fn columns(&self, first: usize) -> Vec<Id> {
        let end = self.live.len() - usize::from(self.frame.beta > 0.0);
        self.live[end - (self.h.order() - first)..end].iter().map(|&(id, _)| id).collect()
    }

    /// Frees the slots of V. If `linked`, its last vector stays, and the short recurrence goes on
    /// as if nothing had happened; otherwise the next window starts with q.
    pub(crate) fn retire(&mut self, linked: bool) {
        let retired = self.live.len() - 1 - usize::from(linked);
        let slots = self.live.drain(..retired).map(|(_, slot)| slot);
        self.free.extend(slots.filter(|&slot| slot != STATE).rev());
        self.frame.along.clear();
        self.is_retired = true;
    }
}
