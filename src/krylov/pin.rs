//! A three-term recurrence for an A that is only nearly Hermitian.
//!
//! Lanczos's coefficients would give H eigenvalues far to the right of A's. Here each vector is,
//! up to scale, the residual r of an iteration for (σ − Â) x = q₁, and the next is the shortest
//!
//! r + ω (Â − σ) r + ν (r − the residual before),  with ω > 0 and ν ≥ 0.
//!
//! Those signs make H − σ the generator of a chain of births and deaths, whose spectrum is real and
//! negative whatever A is. For a Hermitian A it is the conjugate residual method, and as quick as
//! Lanczos. The vectors are far from orthogonal, which the residual test does not mind.

use crate::scalar::Scalar;

/// No ω is below this over ‖Â‖. Shorter steps only occur in a stall, and would make H huge.
/// Checked on `wall`.
const SHORTEST_STEP: f64 = 0.1;

/// The inner products among the latest vector q, the one before it, p, and x = Â q.
pub(super) struct Products<T> {
    pub pp: f64,
    pub qq: f64,
    pub xx: f64,
    pub pq: T,
    pub px: T,
    pub qx: T,
}

impl<T: Scalar> Products<T> {
    /// ‖x‖² − ‖x − a p − b q‖²
    pub(super) fn removed(&self, [a, b]: [T; 2]) -> f64 {
        let mixed = a.conjugate() * (self.px - self.pq * b) + b.conjugate() * self.qx;
        2.0 * mixed.re() - a.squared_modulus() * self.pp - b.squared_modulus() * self.qq
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Pin<T> {
    /// σ
    pub edge: f64,
    /// The logarithm of the factor by which the residual has fallen.
    pub descent: f64,
    /// If the residual is q, the one before is this times p.
    ratio: T,
    omega: f64,
}

impl<T: Scalar> Pin<T> {
    pub(crate) fn new(edge: f64) -> Self {
        Self { edge, descent: 0.0, ratio: T::ZERO, omega: 0.0 }
    }

    /// The multiples of p and of q to subtract from Â q. `scale` is about ‖Â‖.
    pub(super) fn coefficients(&mut self, products: &Products<T>, scale: f64) -> [T; 2] {
        let (&Products { pp, qq, xx, pq, px, qx }, sigma) = (products, self.edge);
        // The normal equations for y = x − σ q and z = q − ratio · p.
        let [along_q, along_x] = [pq, px].map(|a| (self.ratio.conjugate() * a).re());
        let (yy, yq) = (xx - 2.0 * sigma * qx.re() + sigma * sigma * qq, qx.re() - sigma * qq);
        let (zz, zq) = (qq - 2.0 * along_q + self.ratio.squared_modulus() * pp, qq - along_q);
        let yz = yq - (along_x - sigma * along_q);
        let determinant = yy * zz - yz * yz;
        let (omega, nu) = ((yz * zq - zz * yq) / determinant, (yz * yq - yy * zq) / determinant);
        let has_momentum = self.ratio != T::ZERO && omega > 0.0 && nu > 0.0 && nu.is_finite();
        let (omega, nu) = if has_momentum { (omega, nu) } else { (-yq / yy, 0.0) };
        self.omega = omega.max(SHORTEST_STEP / (scale + sigma.abs()));
        [self.ratio.times(nu / self.omega), T::from(sigma - (1.0 + nu) / self.omega)]
    }

    /// Takes the entry of H by which the remainder was divided.
    pub(super) fn advance(&mut self, below: T) {
        self.ratio = T::ONE / below.times(self.omega);
        self.descent += libm::log(self.ratio.modulus());
    }
}
