//! What is known of the spectrum of Â beside the Ritz values of the solve itself.
//!
//! B maps all fast modes near 0, those that grow or oscillate as well as those that decay, so its
//! Ritz values cannot tell them apart. Cholesky's factors prove that there are none of the first
//! two kinds. Otherwise products with a random vector show the fastest modes, the entries of a stored
//! matrix the local ones, and for a general A a few solves show growth a little beyond 1/γ.

use crate::accuracy::Envelope;
use crate::error::Result;
use crate::krylov::{Basis, Recurrence, STATE};
use crate::operator::{Factored, Inverse, Lumped, Operator, Pencil};
use crate::projected::{Hessenberg, Region, Roots, SmallProblem, abscissa, eigenvalues};
use crate::scalar::{Number, ROUNDOFF, Scalar};
use crate::solver::march::normalise;
use crate::solver::settings::Settings;
use num_complex::Complex64;

/// The products of a survey. Lanczos's recurrence goes on, to between the other two numbers.
const PRODUCTS: [usize; 3] = [30, 60, 250];
/// It finds a mode of rate r in this many times √(‖Â‖/r) steps,
const STEPS_TO_A_MODE: f64 = 3.8;
/// and takes the fewest if the most would not find one that grows by e to this power.
const OVERFLOWING: f64 = 650.0;
/// A general A is also searched with so many solves.
const SEARCH_SOLVES: usize = 5;
/// The search also reports the modes that decay more slowly than this.
const SLOW: f64 = -10.0;
/// B's own Ritz values show the modes that are slower than this.
const FAST: f64 = 10.0;
/// An H is Hermitian up to rounding if it departs from that by less than this share of its norm,
const HERMITIAN: f64 = 1e-11;
/// and a G up to the errors of the solves by less than this.
const NEARLY_HERMITIAN: f64 = 1e-6;
/// A Ritz value of B below this share of its norm is put down to rounding.
const VANISHING: f64 = 1e3 * ROUNDOFF;
/// An A is out of reach if its numerical range passes its spectrum by the first number and the
/// second share of its norm, or if a Ritz value is beyond [`COVERED`]. Its transients then amplify
/// errors in ways that B does not show.
const STEEP: [f64; 2] = [3.0, 0.25];
/// The rotation by 16°, within which of the imaginary axis a fast mode counts as a wave.
const TURN: Complex64 = Complex64::new(0.96, 0.28);
/// The error function allows for hidden modes up to this rate, and up to any that a proof leaves
/// open where no survey is made.
const COVERED: f64 = 30.0;
/// The factors on its largest value at the samples: for a normal A, and for a general one.
const MARGINS: [f64; 2] = [1.2, 4.0];
/// A proof that loses a larger factor is of no use.
const WIDEST_SPREAD: f64 = 1e3;
/// Products are cheaper below this ‖Â‖, and where the spectrum has this height at this depth.
const MILD: f64 = 100.0;
const WAVY: [f64; 2] = [40.0, 10.0];
/// An edge below this shows no growth.
const NO_GROWTH: f64 = 0.6;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// Proven real, with the factor by which ‖f(A)‖ may exceed the largest |f|.
    Real(f64),
    /// As far as products show.
    Hermitian,
    General,
    Steep,
}

/// For one group of outputs, in its time.
pub(super) struct Spectrum {
    pub points: Vec<Complex64>,
    shape: Shape,
    /// No mode grows faster than the first, by the entries, or than the second, by the caller too.
    bounds: [f64; 2],
    /// The rate up to which hidden modes are allowed for.
    pub ceiling: f64,
    /// Some mode is known to grow faster than this.
    pub exceeded: f64,
}

impl Spectrum {
    /// The modes that the Ritz values of G stand for. `scale` is ‖G‖.
    pub(super) fn modes(&self, roots: &Roots, sigma: Complex64, scale: f64) -> Vec<Complex64> {
        let is_real = matches!(self.shape, Shape::Real(_));
        let seen =
            roots.0.iter().map(|root| if is_real { root.0.re.max(0.0).into() } else { root.0 });
        let seen = seen.filter(|root| root.modulus() > VANISHING * scale);
        seen.map(|root| self.bounded(sigma - sigma * root.reciprocal())).collect()
    }

    fn bounded(&self, point: Complex64) -> Complex64 {
        Complex64::new(point.re.min(self.bounds[0]), point.im)
    }

    pub(super) fn is_out_of_reach(&self) -> bool {
        self.shape == Shape::Steep
    }

    /// Whether A may be far from normal, given G and its norm.
    pub(super) fn is_general<T: Scalar>(&self, g: &Hessenberg<T>, scale: f64) -> bool {
        match self.shape {
            Shape::Real(_) => false,
            Shape::Hermitian => asymmetry(g) > NEARLY_HERMITIAN * scale,
            _ => true,
        }
    }

    pub(super) fn margin(&self, is_general: bool) -> f64 {
        MARGINS[usize::from(is_general)]
            * if let Shape::Real(spread) = self.shape { spread } else { 1.0 }
    }

    /// For a solve whose errors were taken to grow by e to the power `growth`.
    pub(super) fn grounds(&self, growth: f64) -> Grounds {
        let is_refuted = self.shape == Shape::Hermitian && growth > self.bounds[1].max(0.0) + 1.0;
        let is_general = self.shape == Shape::General;
        let is_proven = !is_general && self.bounds[1] <= self.ceiling && !is_refuted;
        Grounds { growth, is_proven, is_estimate: !is_proven && (is_general || growth > NO_GROWTH) }
    }
}

/// What the errors of a group rest on.
pub(super) struct Grounds {
    pub growth: f64,
    pub is_proven: bool,
    pub is_estimate: bool,
}

/// What products with a random vector show, in the time of the whole solve.
struct Fastest {
    points: Vec<Complex64>,
    shape: Shape,
    /// ‖Â‖
    scale: f64,
}

/// Looks at A, each way at most once in a solve.
pub(super) struct Survey<T> {
    time: T,
    stated: Option<Envelope>,
    max_products: u64,
    /// Those of a basis.
    pub slots: usize,
    fastest: Option<Fastest>,
}

impl<T: Scalar> Survey<T> {
    pub(super) fn new(time: T, settings: &Settings, slots: usize) -> Self {
        let stated = settings.envelope.map(|stated| stated.over(time.modulus()));
        Self { time, stated, max_products: settings.max_products, slots, fastest: None }
    }

    /// Whether A is stiff, and has no waves.
    pub(super) fn suits_solves(&mut self, pencil: &mut Pencil<T>) -> Result<bool> {
        let Fastest { points, shape, scale } = self.fastest(pencil)?;
        let height = Region::around(points, 0.0).height(WAVY[1]);
        Ok(*scale > MILD && *shape != Shape::Steep && height < WAVY[0])
    }

    /// For the times up to this `fraction` of the last, and the B for σ, with what its factors show.
    pub(super) fn spectrum(
        &mut self,
        b: &mut Inverse<T>,
        (factored, sigma): (Factored, T),
        fraction: f64,
    ) -> Result<Spectrum> {
        let (sigma, is_real_time) = (sigma.complex(), sigma.im() == 0.0);
        let mut bound = fraction * discs(&b.pencil, self.time);
        let (shape, points) = match factored {
            Factored::Definite { spread } if is_real_time && spread <= WIDEST_SPREAD => {
                (Shape::Real(spread), &[][..])
            }
            _ => self.fastest(&mut b.pencil).map(|fastest| (fastest.shape, &fastest.points[..]))?,
        };
        let points: Vec<_> = points.iter().map(|point| point * fraction).collect();
        if matches!(factored, Factored::Definite { .. }) && is_real_time {
            bound = bound.min(sigma.re);
        }
        let stated = self.stated.map(|it| fraction * it.rate + libm::log(it.factor));
        let bounds = [bound, bound.min(stated.unwrap_or(bound))];
        let is_indefinite = factored == Factored::Indefinite && is_real_time;
        let covered = if matches!(shape, Shape::Real(_)) { OVERFLOWING } else { COVERED };
        let mut spectrum = Spectrum {
            points: Vec::new(),
            shape,
            bounds,
            ceiling: if bounds[1] <= covered { bounds[1] } else { sigma.modulus().min(covered) },
            exceeded: if is_indefinite { sigma.re } else { f64::NEG_INFINITY },
        };
        spectrum.points = points.into_iter().map(|point| spectrum.bounded(point)).collect();
        if bounds[1] > COVERED && shape == Shape::General && self.has_room(b.solves, SEARCH_SOLVES)
        {
            let mut basis = from_random(b, Basis::new(T::ONE, self.slots, false), false)?;
            while basis.can_extend() && basis.order() < SEARCH_SOLVES {
                basis.extend(b)?;
            }
            let roots = Roots::new(&basis.small.h).unwrap_or_default();
            let modes = spectrum.modes(&roots, sigma, basis.small.scale).into_iter();
            spectrum.points.extend(modes.filter(|mode| mode.re > SLOW));
        }
        Ok(spectrum)
    }

    /// Whether the limit leaves as much room after so many more steps as before them.
    fn has_room(&self, done: u64, steps: usize) -> bool {
        done + 2 * steps as u64 <= self.max_products
    }

    fn fastest(&mut self, pencil: &mut Pencil<T>) -> Result<&Fastest> {
        let fastest = match self.fastest.take() {
            Some(fastest) => fastest,
            None => self.multiply(pencil)?,
        };
        Ok(self.fastest.insert(fastest))
    }

    fn multiply(&self, pencil: &mut Pencil<T>) -> Result<Fastest> {
        let is_tame = discs(pencil, self.time) <= STEEP[0];
        let (a, slots) = (&mut Lumped(pencil), self.slots + Inverse::<T>::SCRATCH);
        let probes = a.vectors().order() >= slots as u64;
        let mut basis = from_random(a, Basis::new(self.time, slots, false), probes)?;
        let goes_on = |basis: &Basis<T>, most: usize| {
            basis.order() < most && (basis.order() == 0 || self.has_room(1, basis.order()))
        };
        while basis.can_extend() && goes_on(&basis, PRODUCTS[0]) {
            basis.extend(a)?;
        }
        let small = basis.project(a.vectors())?.small;
        if asymmetry(&small.h) <= HERMITIAN * small.scale {
            let needed = |rate: f64| (STEPS_TO_A_MODE * (small.scale / rate).sqrt()) as usize;
            let is_bounded = is_tame || self.stated.is_some();
            let most = match is_bounded || needed(OVERFLOWING) > PRODUCTS[2] {
                true => PRODUCTS[1],
                false => needed(COVERED).clamp(PRODUCTS[1], PRODUCTS[2]),
            };
            while basis.recurrence == Recurrence::Lanczos && goes_on(&basis, most) {
                basis.fold(basis.order());
                if !basis.can_extend() {
                    break;
                }
                basis.extend(a)?;
            }
            let (h, scale) = (&basis.small.h, basis.small.scale);
            let points = vec![abscissa(h, scale, f64::NEG_INFINITY)?.into()];
            return Ok(Fastest { points, shape: Shape::Hermitian, scale });
        }
        let local = a.local_modes(self.time)?.into_iter().filter(|mode| mode.modulus() > FAST);
        let (mut points, mut is_steep, mut small) = (Vec::from_iter(local), false, small);
        let mut steps = small.h.order();
        loop {
            let own = eigenvalues(&small.h);
            is_steep |= own.is_none() || has_waves(&small)?;
            points.extend(own.into_iter().flatten());
            let rightmost = points.iter().map(|point| point.re).fold(0.0, f64::max);
            let limit = rightmost + STEEP[0].max(STEEP[1] * small.scale);
            is_steep |= !is_tame
                && (rightmost > COVERED || abscissa(&small.h, small.scale, limit)? > limit);
            // A small memory takes its steps in several blocks.
            let is_short = 3 * steps < 2 * PRODUCTS[0] && self.has_room(1, steps + slots);
            if is_steep || !is_short || basis.history.is_invariant {
                let shape = if is_steep { Shape::Steep } else { Shape::General };
                return Ok(Fastest { points, shape, scale: small.scale });
            }
            normalise(a, basis.latest(), 1.0, 1.0)?;
            basis.probes = false;
            basis.start(a, 1.0, None, None)?;
            while basis.can_extend() {
                basis.extend(a)?;
            }
            (steps, small) = (steps + basis.order(), basis.project(a.vectors())?.small);
        }
    }
}

/// Whether a dissipative H has a numerical range that runs up the imaginary axis. Ritz values may
/// miss that, the more so with a diagonal in place of M.
fn has_waves<T: Scalar>(SmallProblem { h, scale, .. }: &SmallProblem<T>) -> Result<bool> {
    let passes = |turn: Complex64, limit: f64| -> Result<bool> {
        let mut turned = Hessenberg::default();
        for j in 0..h.order() {
            let column: Vec<_> = (0..j + 2).map(|i| turn * h.get(i, j).complex()).collect();
            turned.push(&column[..j + 1], column[j + 1])?;
        }
        Ok(abscissa(&turned, *scale, limit)? > limit)
    };
    Ok(!passes(Complex64::ONE, STEEP[0])?
        && (passes(TURN, COVERED)? || passes(TURN.conj(), COVERED)?))
}

/// The rate of growth that the entries of a stored A rule out.
fn discs<T: Scalar>(pencil: &Pencil<T>, time: T) -> f64 {
    match (pencil.a.rates(time), &pencil.mass) {
        (Some(rates), None) => rates.least,
        // A dissipative A is so with every M.
        (Some(rates), _) if rates.euclidean <= 0.0 => 0.0,
        _ => f64::INFINITY,
    }
}

fn from_random<T: Scalar>(
    a: &mut dyn Operator<T>,
    mut basis: Basis<T>,
    probes: bool,
) -> Result<Basis<T>> {
    let state = a.vectors().slot(STATE)?;
    a.vectors().randomise(state)?;
    let norm = a.vectors().norm(state)?;
    normalise(a, state, norm, 1.0)?;
    basis.probes = probes;
    basis.start(a, 1.0, None, None).map(|()| basis)
}

/// The largest entry of H − H*.
fn asymmetry<T: Scalar>(h: &Hessenberg<T>) -> f64 {
    let pairs = (0..h.order()).flat_map(|j| (0..j + 1).map(move |i| (i, j)));
    pairs.map(|(i, j)| (h.get(i, j) - h.get(j, i).conjugate()).modulus()).fold(0.0, f64::max)
}
