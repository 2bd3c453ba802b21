//! A model of the work of both methods. Its unit is about a nanosecond of one core, but only ratios
//! are used.

use super::Stored;
use crate::scalar::Scalar;

// For the small problem of each step.
const SMALL_STEP: f64 = 8e3;
const SMALL_SOLVE: f64 = 1e5;
// For each unknown.
const SHORT_STEP: f64 = 2.5;
const LONG_STEP: f64 = 4.0;
const ARNOLDI_STEP: f64 = 15.0;
const CG_STEP: f64 = 2.5;
const SOLVE_ROW: f64 = 10.0;
const FACTOR_ROW: f64 = 100.0;
// For each entry of the matrices.
const PRODUCT_ENTRY: f64 = 0.4;
const ORDERING_ENTRY: f64 = 70.0;
const READING_ENTRY: f64 = 15.0;
// For each entry of Cholesky's factor.
const SOLVE_FILL: f64 = 1.7;
const ANALYSIS_FILL: f64 = 5.0;
const FACTOR_FILL: f64 = 15.0;
/// For each of its multiplications, which are mostly in dense products.
const FACTOR_PRODUCT: f64 = 0.12;

/// The polynomial method takes this many steps for each √(t‖A‖) if A is Hermitian in the norm,
const HERMITIAN_STEPS: f64 = 2.0;
/// and otherwise at least this many.
const GENERAL_STEPS: f64 = 3.0;
/// The iterations of one solve with M, unless M is diagonal.
const MASS_ITERATIONS: f64 = 30.0;

/// Of Cholesky's factor: its entries, and the multiplications that make it.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub fill: f64,
    pub products: f64,
}

/// Those of the polynomial method, for t‖A‖ = `stiffness`.
pub(super) fn steps(stiffness: f64, is_hermitian: bool) -> f64 {
    stiffness.sqrt() * if is_hermitian { HERMITIAN_STEPS } else { GENERAL_STEPS }
}

pub(super) struct Model {
    rows: f64,
    /// Those of A, and those of M.
    entries: f64,
    mass_entries: f64,
    /// 2 if the numbers are complex.
    parts: f64,
}

impl Model {
    pub(super) fn new<T: Scalar>(stored: Stored<T>) -> Self {
        Self {
            rows: stored.a.order() as f64,
            entries: stored.a.rows().1.len() as f64,
            mass_entries: stored.mass.map_or(0, |mass| mass.rows().1.len()) as f64,
            parts: T::PARTS as f64,
        }
    }

    /// Of the polynomial method.
    pub(super) fn step(&self, is_hermitian: bool) -> f64 {
        let vectors = if is_hermitian { SHORT_STEP } else { LONG_STEP };
        let iterations = match self.mass_entries {
            0.0 => 0.0,
            entries if entries <= self.rows => 1.0,
            _ => MASS_ITERATIONS,
        };
        let inner = iterations * (CG_STEP * self.rows + PRODUCT_ENTRY * self.mass_entries);
        let step = vectors * self.rows + PRODUCT_ENTRY * self.entries + inner;
        self.parts * (step + SMALL_STEP)
    }

    /// What no ordering can get below.
    pub(super) fn least_size(&self) -> Size {
        Size { fill: 0.5 * (self.entries.max(self.mass_entries) + self.rows), products: 0.0 }
    }

    /// A forecast, raised to that. It leaves out dense rows.
    pub(super) fn at_least(&self, size: Size) -> Size {
        Size { fill: size.fill.max(self.least_size().fill), ..size }
    }

    pub(super) fn ordering(&self) -> f64 {
        ORDERING_ENTRY * self.entries.max(self.mass_entries)
    }

    pub(super) fn analysis(&self, size: Size) -> f64 {
        ANALYSIS_FILL * size.fill
    }

    /// LU makes two factors, and a trial solve.
    pub(super) fn factoring(&self, size: Size, is_cholesky: bool) -> f64 {
        let reading = READING_ENTRY * (self.entries + self.mass_entries) + FACTOR_ROW * self.rows;
        let factor =
            self.parts * (FACTOR_FILL * size.fill + self.parts * FACTOR_PRODUCT * size.products);
        reading + if is_cholesky { factor } else { 2.5 * factor + self.solve(size) }
    }

    /// With its step of Arnoldi's method.
    pub(super) fn solve(&self, size: Size) -> f64 {
        let products = PRODUCT_ENTRY * (self.entries + 2.0 * self.mass_entries);
        let vectors = (SOLVE_ROW + ARNOLDI_STEP) * self.rows;
        SMALL_SOLVE + self.parts * (vectors + SOLVE_FILL * size.fill + products)
    }
}
