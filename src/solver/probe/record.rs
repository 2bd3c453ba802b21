//! What a solver keeps of its latest check, and when that may stand in for a new one.
//!
//! Noise and a constant term belong to the callback's code. So one that has proved exact needs no
//! further check where the caller bounds the growth. All else is taken over only if the caller has
//! said that A changes gradually.

use super::spectrum::Findings;
use crate::accuracy::{Growth, HARMLESS, SAFETY};
use crate::scalar::Number;
use num_complex::Complex64;

/// A check is due again after this many times its products. From the second check on, they are then
/// at most a twentieth of all.
const INTERVAL: u64 = 40;
/// A check covers times up to this much longer. Growth that it found harmless then stays within the
/// safety factor.
const LONGER: f64 = 1.5;

/// All rates are those of Â = `time` · A.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    pub time: Complex64,
    pub noise: f64,
    /// Whether the callback has shown no noise on products that were not zero.
    pub is_exact: bool,
    pub entries: u64,
    /// ‖Â‖ as a random vector has shown it. The rounding errors of a product follow from that.
    pub size: f64,
    /// ‖Â‖, the right edge of its numerical range, and whether it is neither Hermitian nor skew.
    pub scale: f64,
    pub edge: f64,
    pub is_general: bool,
    pub findings: Option<Findings>,
    /// The products of the check, and those of the solves since.
    pub cost: u64,
    pub age: u64,
}

impl Record {
    /// What holds for any time, if a bound is stated.
    pub(super) fn of_exactness(self, time: Complex64) -> Option<Self> {
        let (scale, edge) = (f64::INFINITY, f64::INFINITY);
        let size = self.size * (time.modulus() / self.time.modulus());
        self.is_exact.then_some(Self { time, size, scale, edge, findings: None, ..self })
    }

    /// What holds for this time, if A has changed little, and no check is due.
    pub(super) fn for_similar(self, time: Complex64) -> Option<Self> {
        let ratio = time.modulus() / self.time.modulus();
        let is_parallel = (time - self.time * ratio).modulus() <= 1e-9 * time.modulus();
        let [noise, size, scale, edge] =
            [self.noise, self.size, self.scale, self.edge].map(|rate| rate * ratio);
        let holds = is_parallel && ratio <= LONGER && self.age < INTERVAL * self.cost;
        holds.then_some(Self { time, noise, size, scale, edge, ..self })
    }

    /// Whether a pass has met another A: a larger one, one with more growth, or one that has lost
    /// its symmetry, as it does to noise.
    pub(crate) fn is_contradicted_by(&self, scale: f64, growth: &Growth) -> bool {
        growth.is_general && growth.coupling == 0.0 && !self.is_general
            || scale > SAFETY * self.scale + HARMLESS
            || growth.edge() > 2.0 * self.edge.max(0.0) + HARMLESS
    }
}
