//! The modes that the error function of one group has to cover, beside the Ritz values of the
//! solve.
//!
//! Cholesky's factors prove that all modes are real, and slower than 1/γ if they grow. Otherwise
//! the probe's outline of the spectrum stands in for that.

use crate::accuracy::{HARMLESS, SAFETY};
use crate::error::Result;
use crate::operator::{Factored, Inverse, Pencil};
use crate::projected::{Hessenberg, Roots};
use crate::scalar::{Number, ROUNDOFF, Scalar};
use crate::solver::probe::{self, COVERED, OVERFLOWING, Shape, Spectrum};
use crate::solver::task::Work;
use num_complex::Complex64;

/// A G is Hermitian up to the errors of the solves if it departs from that by less than this share.
/// Checked on the random pencils.
const NEARLY_HERMITIAN: f64 = 1e-6;
/// A Ritz value of B below this share of its norm has fewer than three digits.
const VANISHING: f64 = 1e3 * ROUNDOFF;
/// The factor on the error function of a normal A, for the gaps between its samples.
const SAMPLING_MARGIN: f64 = 1.2;
/// A proof that loses more than three digits is of no use.
const WIDEST_SPREAD: f64 = 1e3;
/// A region reaches 0.5 beyond its modes, so an edge below this shows no growth.
const NO_GROWTH: f64 = 0.6;

/// For one group of outputs, in its time.
pub(super) struct Enclosure {
    pub points: Vec<Complex64>,
    pub sigma: Complex64,
    shape: Shape,
    /// If the spectrum is proven real: the factor by which ‖f(A)‖ may exceed the largest |f|.
    spread: Option<f64>,
    /// Whether it is, however large that factor, and the outline has shown no transport.
    pub is_real: bool,
    /// No mode grows faster than this by the entries and factors, and than that by the caller too.
    proven_bound: f64,
    bound: f64,
    /// The rate up to which hidden modes are allowed for.
    pub ceiling: f64,
    /// Some mode is known to grow faster than this.
    pub exceeded: f64,
}

/// What the errors of a group rest on.
pub(super) struct Grounds {
    pub growth: f64,
    pub is_proven: bool,
    pub is_estimate: bool,
}

/// A group's share of the whole `time`, and what factors have shown for its γ.
pub(super) struct Span<T> {
    pub time: T,
    pub fraction: f64,
    pub factored: Factored,
}

impl Enclosure {
    /// Probes as far as needed, with a basis of so many `slots`.
    pub(super) fn new<T: Scalar>(
        b: &mut Inverse<T>,
        Span { time, fraction, factored }: Span<T>,
        slots: usize,
        known: &mut Spectrum,
        work: &mut Work,
    ) -> Result<Self> {
        let sigma = time.times(fraction).over(b.gamma()).complex();
        let factored = if sigma.im == 0.0 { factored } else { Factored::General };
        let discs = discs(&b.pencil, time);
        let (proven_bound, spread) = match factored {
            Factored::Definite { spread } => {
                (sigma.re.min(fraction * discs), Some(spread).filter(|&it| it <= WIDEST_SPREAD))
            }
            _ => (fraction * discs, None),
        };
        let stated = known.stated.map(|it| fraction * it.rate + libm::log(it.factor));
        let bound = proven_bound.min(stated.unwrap_or(proven_bound));
        let covered = if spread.is_some() { OVERFLOWING } else { COVERED };
        let mut own = Self {
            points: Vec::new(),
            sigma,
            shape: Shape::Hermitian,
            spread,
            is_real: factored != Factored::General,
            proven_bound,
            bound,
            ceiling: if bound <= covered { bound } else { sigma.modulus().min(covered) },
            exceeded: if factored == Factored::Indefinite { sigma.re } else { f64::NEG_INFINITY },
        };
        if spread.is_none() {
            let all = slots + Inverse::<T>::SCRATCH;
            let outline = probe::outline(&mut b.pencil, time, all, discs, known, work)?;
            own.points = outline.points.iter().map(|point| own.bounded(point * fraction)).collect();
            own.shape = outline.shape;
            // Drift gives Ritz values that look like waves. The solve's own show how far that matters.
            if own.shape == Shape::Steep && discs <= HARMLESS && has_real_spectrum(&b.pencil, time)?
            {
                own.points.iter_mut().for_each(|point| point.im = 0.0);
                (own.shape, own.is_real) = (Shape::General, false);
            }
        }
        if bound > COVERED
            && own.shape == Shape::General
            && let Some(inverse) = probe::inverse_ritz_values(b, slots, known, work)?
        {
            own.points.extend(own.modes(&inverse.roots, inverse.scale));
        }
        Ok(own)
    }

    /// The modes that the Ritz values of G stand for. `scale` is ‖G‖.
    pub(super) fn modes(&self, roots: &Roots, scale: f64) -> Vec<Complex64> {
        let is_real = self.spread.is_some();
        let seen =
            roots.0.iter().map(|root| if is_real { root.0.re.max(0.0).into() } else { root.0 });
        let seen = seen.filter(|root| root.modulus() > VANISHING * scale);
        seen.map(|root| self.bounded(self.sigma - self.sigma * root.reciprocal())).collect()
    }

    fn bounded(&self, point: Complex64) -> Complex64 {
        Complex64::new(point.re.min(self.proven_bound), point.im)
    }

    pub(super) fn is_out_of_reach(&self) -> bool {
        self.shape == Shape::Steep
    }

    /// Whether A may be far from normal, given G and its norm.
    pub(super) fn is_general<T: Scalar>(&self, g: &Hessenberg<T>, scale: f64) -> bool {
        self.shape != Shape::Hermitian
            || self.spread.is_none() && g.asymmetry() > NEARLY_HERMITIAN * scale
    }

    pub(super) fn margin(&self, is_general: bool) -> f64 {
        self.spread.unwrap_or(1.0) * if is_general { SAFETY } else { SAMPLING_MARGIN }
    }

    /// For a solve whose errors were taken to grow by e to the power `growth`.
    pub(super) fn grounds(&self, growth: f64) -> Grounds {
        let is_refuted = self.spread.is_none() && growth > self.bound.max(0.0) + 1.0;
        let is_general = self.shape == Shape::General;
        let is_proven = !is_general && self.bound <= self.ceiling && !is_refuted;
        Grounds { growth, is_proven, is_estimate: !is_proven && (is_general || growth > NO_GROWTH) }
    }
}

/// Whether the entries of a stored A prove that of `time` · A.
fn has_real_spectrum<T: Scalar>(pencil: &Pencil<T>, time: T) -> Result<bool> {
    match pencil.a.stored()[0] {
        Some(a) if pencil.mass.is_none() && time.im() == 0.0 => a.has_real_spectrum(),
        _ => Ok(false),
    }
}

/// The rate of growth that the entries of a stored A rule out.
pub(super) fn discs<T: Scalar>(pencil: &Pencil<T>, time: T) -> f64 {
    match (pencil.a.rates(time), &pencil.mass) {
        (Some(rates), None) => rates.least,
        // A dissipative A is so with every M.
        (Some(rates), _) if rates.euclidean <= 0.0 => 0.0,
        _ => f64::INFINITY,
    }
}
