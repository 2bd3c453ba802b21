//! The mass matrix M: its product, its checks, and conjugate gradients with it.

use super::source::Matvec;
use super::{Matrix, Product, Source};
use crate::error::{Error, Result, Status, try_filled};
use crate::kernels::randomise;
use crate::scalar::{ROUNDOFF, Scalar};
use crate::vectors::{Arrays, Id, Measure, Vectors};

/// The rows of a callback are scaled to like size in so many rounds of so many products.
const EQUILIBRATION: [u64; 2] = [3, 8];
/// x*My and y*Mx differ by less than this through rounding, for x and y of norm 1.
const HERMITIAN: f64 = 1e-11;
/// A random vector has more than this share of every mode, over √n, but for one mode in a thousand.
const LEAST_SHARE: f64 = 1e-3;
/// The steps that look for a mode which is not positive, and those of a solve. The scaled mass matrix
/// of a finite element takes about fifty for a solve.
const MOST_STEPS: [u64; 2] = [300, 20_000];

/// M, as a solver keeps it.
pub(crate) struct MassMatrix<'a, T: Scalar> {
    pub source: Source<'a, T>,
    known: Known,
}

#[derive(Default)]
struct Known {
    /// A diagonal D for which D M D is near the identity.
    scales: Vec<f64>,
    is_definite: bool,
}

/// M, as one solve borrows it.
pub(crate) struct Mass<'a, T: Scalar> {
    product: Product<'a, T>,
    known: &'a mut Known,
    /// What a method here, or of the pencil, needs while it runs.
    pub scratch: [Id; Mass::<f64>::SCRATCH],
}

impl<'a, T: Scalar> MassMatrix<'a, T> {
    pub(crate) fn from_callback(matvec: Box<Matvec<'a, T>>) -> Self {
        Self { source: Source::Callback(matvec), known: Known::default() }
    }

    pub(crate) fn from_matrix(mut matrix: Matrix<T>) -> Result<Self> {
        matrix.unbalance()?;
        matrix.check_mass()?;
        let mut scales = try_filled(0.0, matrix.order(), "the mass matrix")?;
        scales.iter_mut().zip(matrix.diagonal()?).for_each(|(d, a)| *d = 1.0 / a.re().sqrt());
        let known = Known { scales, is_definite: false };
        Ok(Self { source: Source::Stored(Box::new(matrix)), known })
    }

    pub(crate) fn borrow(&mut self) -> Mass<'_, T> {
        Mass { product: self.source.product(), known: &mut self.known, scratch: [Id::ZERO; _] }
    }
}

impl<'a, T: Scalar> Mass<'a, T> {
    pub(crate) const SCRATCH: usize = 3;

    pub(crate) fn stored(&self) -> Option<&'a Matrix<T>> {
        self.product.stored()
    }

    /// x = M q
    pub(super) fn apply(&mut self, arrays: &mut Arrays<T>, q: Id, x: Id) -> Result<()> {
        self.product
            .apply(arrays, [q, x], |code| format!("the mass matrix's matvec returned {code}"))
    }

    /// An entry of D.
    pub(super) fn scale_of(&self, i: usize) -> f64 {
        self.known.scales[i]
    }

    /// Multiplies each entry of x by a function of its entry of D.
    pub(super) fn scale(&self, arrays: &mut Arrays<T>, x: Id, factor: impl Fn(f64) -> f64) {
        let entries = arrays.table.get_mut(x).iter_mut();
        entries.zip(&self.known.scales).for_each(|(x, &d)| *x = x.times(factor(d)));
    }

    /// Finds D, and refuses an M that is not Hermitian and positive definite. `x` and `y` are free.
    pub(crate) fn check(&mut self, arrays: &mut Arrays<T>, [x, y]: [Id; 2]) -> Result<()> {
        let is_new = arrays.any(!self.known.is_definite)?;
        if self.stored().is_none() {
            if is_new {
                self.equilibrate(arrays, [x, y])?;
            }
            self.check_symmetry(arrays, [x, y])?;
        }
        if is_new {
            // Conjugate gradients cannot reduce the share of a mode that is not positive.
            self.randomise(arrays, y, 0, |d| 1.0 / d);
            let share = LEAST_SHARE / (arrays.order as f64).sqrt();
            self.iterate(arrays, y, share, MOST_STEPS[0])?;
        }
        self.known.is_definite = true;
        Ok(())
    }

    fn randomise(&self, arrays: &mut Arrays<T>, x: Id, draw: u64, factor: impl Fn(f64) -> f64) {
        randomise(arrays.table.get_mut(x), None, arrays.seed ^ (draw << 40));
        self.scale(arrays, x, factor);
    }

    /// Ruiz's iteration, with the norms of the rows from products with random vectors.
    fn equilibrate(&mut self, arrays: &mut Arrays<T>, [x, y]: [Id; 2]) -> Result<()> {
        let ([rounds, draws], sizes) = (EQUILIBRATION, self.scratch[0]);
        self.known.scales = try_filled(1.0, arrays.table.get(x).len(), "the mass matrix")?;
        for round in 0..rounds {
            arrays.assign(sizes, &[])?;
            for draw in 0..draws {
                self.randomise(arrays, x, 1 + round * draws + draw, |d| d);
                self.apply(arrays, x, y)?;
                let (image, sizes) = arrays.table.pair(y, sizes);
                sizes.iter_mut().zip(image).for_each(|(sum, a)| *sum += a.modulus().into());
            }
            for (d, size) in self.known.scales.iter_mut().zip(arrays.table.get(sizes)) {
                match size.re() / draws as f64 {
                    0.0 => return Err(indefinite()),
                    size if size.is_finite() => *d = d.sqrt() / size.sqrt(),
                    _ => return Err(not_finite()),
                }
            }
        }
        Ok(())
    }

    fn check_symmetry(&mut self, arrays: &mut Arrays<T>, [x, y]: [Id; 2]) -> Result<()> {
        let ([mx, my, _], mut sums) = (self.scratch, Vec::new());
        for (draw, vector, image) in [(1, x, mx), (2, y, my)] {
            self.randomise(arrays, vector, draw, |d| d);
            self.apply(arrays, vector, image)?;
        }
        arrays.inner_products(Measure { x: mx, scale: 1.0, q: my, window: &[x, y] }, &mut sums)?;
        let [xx, xy, yx, yy] = [1, 2, 3, 4].map(|i| sums[i]);
        let defect = (xy - yx.conjugate()).modulus() + xx.im().abs();
        if !defect.is_finite() {
            Err(not_finite())
        } else if defect > HERMITIAN * (xx.modulus() + yy.modulus()) {
            Err(Error::argument("the mass matrix is not Hermitian"))
        } else {
            Ok(())
        }
    }

    /// x ← M⁻¹ x, as exactly as rounding allows. NaN in x stays there.
    pub(super) fn solve(&mut self, arrays: &mut Arrays<T>, x: Id) -> Result<()> {
        match self.iterate(arrays, x, ROUNDOFF, MOST_STEPS[1])? {
            true => Ok(()),
            false => Err(Error::argument(format!(
                "the mass matrix is singular or too ill-conditioned: {} steps of conjugate \
                 gradients did not solve with it",
                MOST_STEPS[1]
            ))),
        }
    }

    /// Conjugate gradients for x ← M⁻¹ x. Returns whether the residual has fallen to this `share`.
    fn iterate(&mut self, arrays: &mut Arrays<T>, x: Id, share: f64, steps: u64) -> Result<bool> {
        let ([r, p, s], mut sums) = (self.scratch, Vec::new());
        let mut dot = |arrays: &mut Arrays<T>, a: Id, b: Id| {
            let what = Measure { x: b, scale: 1.0, q: b, window: &[a] };
            arrays.inner_products(what, &mut sums).map(|()| sums[1].re())
        };
        arrays.table.copy(p, x);
        self.scale(arrays, p, |d| d);
        let unit = arrays.norm(p)?;
        if !unit.is_normal() {
            return match unit {
                f64::INFINITY => Err(Error::overflow()),
                _ if unit.is_nan() => Ok(true),
                _ => arrays.assign(x, &[]).map(|()| true),
            };
        }
        arrays.assign(r, &[(x, T::from(1.0 / unit))])?;
        self.scale(arrays, p, |d| d / unit);
        arrays.assign(x, &[])?;
        let mut square = 1.0;
        for _ in 0..steps {
            self.apply(arrays, p, s)?;
            let length = match dot(arrays, p, s)? {
                curvature if !curvature.is_finite() => return Err(not_finite()),
                curvature if curvature <= 0.0 => return Err(indefinite()),
                curvature => square / curvature,
            };
            arrays.assign(x, &[(x, T::ONE), (p, T::from(length * unit))])?;
            arrays.assign(r, &[(r, T::ONE), (s, T::from(-length))])?;
            let (residual, scaled) = arrays.table.pair(r, s);
            let entries = scaled.iter_mut().zip(residual).zip(&self.known.scales);
            entries.for_each(|((s, r), &d)| *s = r.times(d * d));
            let before = std::mem::replace(&mut square, dot(arrays, r, s)?);
            if square <= share * share {
                return Ok(true);
            }
            arrays.assign(p, &[(s, T::ONE), (p, T::from(square / before))])?;
        }
        Ok(false)
    }
}

pub(super) fn indefinite() -> Error {
    Error::argument("the mass matrix is not positive definite")
}

pub(super) fn not_finite() -> Error {
    Error::new(Status::NotFinite, "a product with the mass matrix holds NaN or infinity")
}
