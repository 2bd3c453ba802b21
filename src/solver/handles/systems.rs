//! The mass matrix and the ways to solve with M − γA, as a solver keeps them.

use crate::kernels::Weights;
use crate::operator::{
    ArrayMass, Factors, MassChecks, MassMatrix, Matrix, ShiftedSolve, Solves, Source, Stored,
};
use crate::scalar::Scalar;
use crate::solver::task::{Method, Settings};

/// Factors with no fill take up to this many numbers for each entry of A while they are made. That
/// is more than a handle holds for a dense A.
const WITHOUT_FILL: usize = 5;

pub(super) struct Systems<'a, T: Scalar> {
    mass: Option<MassMatrix<'a, T>>,
    solve: Option<Box<ShiftedSolve<'a, T>>>,
    factors: Factors<T>,
    /// If the caller has set it.
    factor_memory: Option<u64>,
    /// The digest of the pattern of A that the factors are for, and the edition of its values.
    pattern: u64,
    edition: u64,
    checks: MassChecks,
}

/// What one solve may use.
pub(super) struct Borrowed<'s, T: Scalar> {
    pub mass: Option<ArrayMass<'s, T>>,
    pub checks: &'s mut MassChecks,
    pub solve: Option<&'s mut ShiftedSolve<'s, T>>,
    pub solves: Option<Solves<'s, T>>,
}

impl<T: Scalar> Default for Systems<'_, T> {
    fn default() -> Self {
        let (factors, factor_memory, pattern, edition, checks) = Default::default();
        Self { mass: None, solve: None, factors, factor_memory, pattern, edition, checks }
    }
}

impl<'a, T: Scalar> Systems<'a, T> {
    pub(super) fn has_mass(&self) -> bool {
        self.mass.is_some()
    }

    /// Whether the system is w' = A w + u, and only we solve with it.
    pub(super) fn is_plain(&self) -> bool {
        self.mass.is_none() && self.solve.is_none()
    }

    pub(super) fn factor_memory(&self) -> Option<u64> {
        self.factor_memory
    }

    /// Whether this method may take the caller's solves, which are for A as given.
    pub(super) fn needs_given_matrix(&self, method: Method) -> bool {
        self.solve.is_some() && method != Method::Rt
    }

    pub(super) fn has_stored_mass(&self) -> bool {
        self.mass.as_ref().is_some_and(|mass| matches!(mass.source, Source::Stored(_)))
    }

    /// After a change in the values of A, or in the weights.
    pub(super) fn outdate(&mut self) {
        self.factors.outdate();
    }

    /// What a solve with these settings may use. `a` is the stored matrix, if there is one.
    pub(super) fn borrow<'s>(
        &'s mut self,
        settings: &Settings,
        a: Option<&'s Matrix<T>>,
        weights: Option<&'s Weights>,
    ) -> Borrowed<'s, T> {
        let (mass, method) = (self.mass.as_mut().map(MassMatrix::borrow), settings.method);
        let stored_mass = mass.as_ref().map_or(Some(None), |mass| mass.stored().map(Some));
        let solves = match (&self.solve, a.zip(stored_mass)) {
            _ if method == Method::Rt => None,
            (Some(_), _) => Some(Solves::Callers),
            (None, Some((a, mass))) => {
                let limit = match (method, self.factor_memory) {
                    (Method::ShiftInvert, None | Some(0)) => u64::MAX,
                    (_, limit) => limit.unwrap_or_else(|| default_limit(settings, a, mass)),
                };
                if std::mem::replace(&mut self.edition, a.edition()) != self.edition {
                    self.factors.outdate();
                }
                if std::mem::replace(&mut self.pattern, a.pattern_digest()) != self.pattern {
                    self.factors = Factors::default();
                }
                let stored = Stored { a, mass, weights: weights.map(Weights::given) };
                (limit > 0).then_some(Solves::Factors(&mut self.factors, stored, limit))
            }
            _ => None,
        };
        let solve = self.solve.as_mut().map(|solve| &mut **solve as _);
        Borrowed { mass, checks: &mut self.checks, solve, solves }
    }

    pub(super) fn set_solve(&mut self, solve: Option<Box<ShiftedSolve<'a, T>>>) {
        if solve.is_some() {
            self.factors = Factors::default();
        }
        self.solve = solve;
    }

    pub(super) fn set_factor_memory(&mut self, bytes: u64) {
        if self.factors.bytes() > bytes {
            self.factors = Factors::default();
        }
        self.factor_memory = Some(bytes);
    }

    pub(super) fn replace_mass(&mut self, mass: Option<MassMatrix<'a, T>>) {
        let digest = |mass: &Option<MassMatrix<T>>| match mass.as_ref().map(|mass| &mass.source) {
            Some(Source::Stored(matrix)) => Some(matrix.pattern_digest()),
            _ => None,
        };
        if digest(&mass) != digest(&self.mass) {
            self.factors = Factors::default();
        }
        (self.mass, self.checks) = (mass, MassChecks::default());
        self.outdate();
    }
}

/// As much again as the matrices and the basis take.
fn default_limit<T: Scalar>(settings: &Settings, a: &Matrix<T>, mass: Option<&Matrix<T>>) -> u64 {
    let basis = (settings.slots(a.order() as u64) + 1) * a.order() * size_of::<T>();
    let held = a.bytes() + mass.map_or(0, Matrix::bytes) + basis;
    held.max(WITHOUT_FILL * a.entry_count() * size_of::<T>()) as u64
}
