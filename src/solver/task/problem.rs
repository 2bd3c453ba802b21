//! The data of one solve. Inside, time runs from 0 to 1, and Â is A times the whole time.

use super::operators::Operators;
use super::settings::{Method, Settings};
use super::tolerance::Tolerance;
use crate::error::{Error, Result, Status};
use crate::kernels::{Few, reserve_few, weighted_norm};
use crate::krylov::{Basis, STATE};
use crate::operator::Forcing;
use crate::scalar::Scalar;
use crate::vectors::{Id, Vectors};

/// Shorter vectors stay in the first caches. Arnoldi's steps then cost less than a Gram matrix.
/// Checked on the application problems.
const LONG_VECTORS: u64 = 1000;
/// The first guess at ‖w‖ over the norm of a balanced solution is this share of the inputs' ratio,
/// but no less than the second number. The third is the least rtol that it may ask for. Checked on
/// waves in SI units.
const BALANCED_SHARE: f64 = 0.25;
const BALANCED_RATIO: f64 = 4e-3;
const BALANCED_RTOL: f64 = 1e-11;

/// v, or a column of u.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub id: Id,
    /// Finite, and 0 below the normal range.
    pub norm: f64,
}

/// Where the vectors of a request are.
pub(crate) struct Layout<'p, T> {
    /// v, and then the columns of u.
    pub inputs: &'p [Id],
    /// The first column of w. The others follow it.
    pub first_output: Id,
    /// A vector that no method uses.
    pub spare: Option<Id>,
    /// D, if the matrix is balanced, so that all vectors are D⁻¹ times the caller's. No entry
    /// exceeds 1, so an error is no larger in the caller's units.
    pub scales: Option<&'p [f64]>,
    /// σ, if the products are those of A − σI, where exp(sσ) is only a phase. Otherwise 0.
    pub centre: T,
}

pub(crate) struct Problem<'p, T> {
    pub settings: Settings,
    pub direction: T,
    pub times: &'p [f64],
    /// The last time, times the direction.
    pub time: T,
    pub v: Source,
    /// With a mass matrix these are loads, until they are [divided](Self::divide_by_mass).
    pub u: Few<Source>,
    /// While they are: the loads.
    loads: Option<Few<Source>>,
    pub layout: Layout<'p, T>,
    /// The length of the vectors.
    pub n: u64,
    /// The slots that a polynomial basis may use.
    pub slots: usize,
    /// The least ratio of an input's norm in the caller's units to its balanced one.
    input_ratio: f64,
}

impl<'p, T: Scalar> Problem<'p, T> {
    /// Measures the inputs, and refuses those that are not finite.
    pub(crate) fn new(
        settings: Settings,
        direction: T,
        times: &'p [f64],
        layout: Layout<'p, T>,
        operators: &mut Operators<T>,
    ) -> Result<Self> {
        let columns = layout.inputs.len() - 1;
        let v = measure(operators.a().vectors(), layout.inputs[0], || "v".into())?;
        let mut u = Few::new();
        reserve_few(&mut u, columns, "the terms")?;
        for (j, &id) in layout.inputs[1..].iter().enumerate() {
            u.push(measure(operators.pencil.a.vectors(), id, || name_of_u(j, columns))?);
        }
        let (time, n) = (direction.times(times[times.len() - 1]), operators.a().vectors().order());
        if !time.modulus().is_finite() {
            return Err(Error::overflow());
        }
        let (loads, slots) = (None, settings.slots(n));
        let input_ratio = 1.0;
        let own =
            Self { settings, direction, times, time, v, u, loads, layout, n, slots, input_ratio };
        let inputs = own.u.iter().chain([&own.v]).filter(|input| input.norm > 0.0);
        let ratios = inputs.map(|it| own.unbalanced_norm(operators, it.id, it.norm) / it.norm);
        Ok(Self { input_ratio: ratios.fold(1.0, f64::min), ..own })
    }

    pub(crate) fn last_time(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// Each column of w, and its time as a fraction of the last.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = (Id, f64)> {
        let fraction = |t: &f64| if self.time == T::ZERO { 0.0 } else { t / self.last_time() };
        (self.layout.first_output.0..).map(Id).zip(self.times.iter().map(fraction))
    }

    /// Whether w is v, whatever A is.
    pub(crate) fn is_trivial(&self) -> bool {
        self.time == T::ZERO || self.v.norm == 0.0 && self.u.iter().all(|u| u.norm == 0.0)
    }

    /// The columns of u that are not zero, with their indices.
    pub(crate) fn forcing(&self) -> Result<Few<(usize, Forcing<T>)>> {
        let (length, mut forcing) = (self.time.modulus(), Few::new());
        for (j, &Source { id: u, norm }) in self.u.iter().enumerate() {
            // The power of the time alone may overflow where the product does not.
            let size = (0..=j).fold(norm, |size, _| size * length);
            if size.is_normal() {
                let phase = (0..=j).fold(T::ONE, |phase, _| phase * self.time.over(length));
                forcing.push((j, Forcing { u, norm, size, phase }));
            } else if !size.is_finite() {
                return Err(Error::overflow());
            }
        }
        Ok(forcing)
    }

    /// Replaces u by M⁻¹u, in the slots after a basis.
    pub(crate) fn divide_by_mass(&mut self, operators: &mut Operators<T>) -> Result<()> {
        if !operators.has_mass() || self.loads.is_some() {
            return Ok(());
        }
        self.loads = Some(self.u.clone());
        let (pencil, first, columns) =
            (&mut operators.pencil, self.settings.slots(self.n), self.u.len());
        for (j, u) in self.u.iter_mut().enumerate() {
            let (quotient, spare) = (pencil.slot(first + j)?, pencil.slot(STATE)?);
            pencil.divide(u.id, quotient, spare)?;
            *u = measure(pencil, quotient, || name_of_u(j, columns))?;
        }
        Ok(())
    }

    /// Undoes that, for a method that takes the loads and may overwrite those slots.
    pub(crate) fn restore_loads(&mut self) {
        if let Some(loads) = self.loads.take() {
            self.u = loads;
        }
    }

    /// Makes it a new polynomial basis, for products with this much `noise`.
    pub(crate) fn reset(&self, basis: &mut Basis<T>, noise: f64) {
        let may_truncate = self.settings.method != Method::Rt && self.n >= LONG_VECTORS;
        basis.reset(self.time, self.slots, may_truncate);
        // With room for the whole space, Arnoldi ends exactly.
        basis.tries_lanczos = self.n >= self.settings.slots(self.n) as u64;
        basis.small.noise = noise;
    }

    /// The tolerance by the norms that a method sees, as far as it can be known beforehand.
    pub(crate) fn working_tolerance(&self) -> Tolerance {
        let tolerance = self.settings.tolerance;
        let ratio = BALANCED_RATIO.max(BALANCED_SHARE * self.input_ratio);
        let guess = (ratio * tolerance.rtol).max(BALANCED_RTOL.min(tolerance.rtol));
        if self.layout.scales.is_some() {
            Tolerance { rtol: guess, ..tolerance }
        } else {
            tolerance
        }
    }

    /// The norm in the caller's units of a vector that has this `norm`. It overwrites [`STATE`].
    pub(crate) fn unbalanced_norm(&self, operators: &mut Operators<T>, x: Id, norm: f64) -> f64 {
        let (Some(scales), Some(a)) = (self.layout.scales, operators.arrays()) else { return norm };
        let table = &mut a.arrays.table;
        let (state, weights) = (table.slot(STATE), table.weights());
        let (x, unbalanced) = table.pair(x, state);
        unbalanced.iter_mut().zip(x).zip(scales).for_each(|((y, x), &d)| *y = x.times(d));
        weighted_norm(unbalanced, weights)
    }
}

fn name_of_u(j: usize, columns: usize) -> String {
    if columns == 1 { "u".into() } else { format!("column {j} of u") }
}

fn measure<T: Scalar>(
    vectors: &mut dyn Vectors<T>,
    id: Id,
    name: impl Fn() -> String,
) -> Result<Source> {
    match vectors.norm(id)? {
        f64::INFINITY => {
            Err(Error::new(Status::Overflow, format!("the norm of {} overflows", name())))
        }
        norm if norm.is_nan() => {
            Err(Error::new(Status::NotFinite, format!("{} holds NaN or infinity", name())))
        }
        norm => Ok(Source { id, norm: if norm.is_normal() { norm } else { 0.0 } }),
    }
}
