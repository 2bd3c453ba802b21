//! On seeded random problems, success means that the true error is within the tolerance, and
//! ordinary problems succeed. `PHIRT_CASES=first..end` chooses the seeds.

use crate::driver::{Carrier, Driver, Inner, on};
use crate::model::{Block, Kind, Model, Random, cast, distance, norm};
use crate::tally::{self, Outcome};
use phirt::{Complex64, Method, Status};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Symmetric,
    Singular,
    NearlySymmetric,
    Skew,
    Normal,
    Growing,
    NonNormal,
    Defective,
    Convection,
    Markov,
    BadlyScaled,
}
use Family::*;

const FAMILIES: [Family; 11] = [
    Symmetric,
    Singular,
    NearlySymmetric,
    Skew,
    Normal,
    Growing,
    NonNormal,
    Defective,
    Convection,
    Markov,
    BadlyScaled,
];

/// Cases that need each of the margins in the error estimates.
const HARD_SEEDS: [u64; 35] = [
    3668, 4107, 4634, 6178, 8490, 11353, 11519, 12961, 13704, 15529, 20373, 28998, 76392, 94729,
    108548, 139020, 162326, 179149, 202144, 314417, 341009, 369741, 378601, 387442, 409480, 412993,
    1056768, 1129376, 1151208, 6012344, 7025142, 7032380, 7068464, 7098704, 8022305,
];

fn square(order: usize, mut entry: impl FnMut(usize, usize) -> Complex64) -> Block {
    (0..order).map(|i| (0..order).map(|j| entry(i, j)).collect()).collect()
}

/// A block of at most `room` rows, for a matrix of about the norm `size`.
fn block(family: Family, random: &mut Random, room: usize, size: f64, is_complex: bool) -> Block {
    let spread = if random.chance(0.5) { random.uniform() } else { random.decades(-5.0, 0.0) };
    let (decay, wave) = (-size * spread, size * random.between(-1.0, 1.0));
    let pair = |re: f64, im: f64| match (is_complex, room) {
        (false, 2..) => square(2, |i, j| [re, im, -im, re][2 * i + j].into()),
        _ => vec![vec![Complex64::new(re, f64::from(is_complex) * im)]],
    };
    let order = room.min(2 + random.below(3));
    match family {
        Symmetric => vec![vec![decay.into()]],
        Singular => vec![vec![(f64::from(random.chance(0.8)) * decay).into()]],
        NearlySymmetric => pair(decay, (size * spread).sqrt() * wave / size),
        Skew => pair(0.0, wave),
        Normal | BadlyScaled => pair(decay, wave),
        Growing if random.chance(0.3) => {
            pair(size.min(20.0) * random.uniform(), random.pick(&[0.0, 0.0, 3.0]))
        }
        Growing => vec![vec![decay.into()]],
        NonNormal => square(order, |i, j| match j.cmp(&i) {
            std::cmp::Ordering::Less => 0.0.into(),
            std::cmp::Ordering::Equal => (-size * random.decades(-3.0, 0.0)).into(),
            std::cmp::Ordering::Greater => size * random.entry(is_complex),
        }),
        Defective => {
            square(order, |i, j| (decay * f64::from(i == j) + wave * f64::from(i + 1 == j)).into())
        }
        Convection => {
            let (wind, order) = (random.uniform(), room.min(10));
            let stencil =
                |offset| [1.0 + wind, -2.0, 1.0 - wind].get(offset).map_or(0.0, |a| a * size / 4.0);
            square(order, |i, j| stencil((j + 1).wrapping_sub(i)).into())
        }
        Markov => {
            let rates = square(order, |i, j| {
                (f64::from(i != j) * size * random.decades(-3.0, -0.5)).into()
            });
            square(order, |i, j| {
                if i == j {
                    -rates.iter().map(|row| row[j]).sum::<Complex64>()
                } else {
                    rates[i][j]
                }
            })
        }
    }
}

#[derive(Debug)]
pub struct Case {
    pub family: Family,
    pub n: usize,
    pub m: usize,
    pub method: Method,
    /// About ‖tA‖.
    pub size: f64,
    pub rtol: f64,
    pub is_absolute: bool,
    pub terms: usize,
    pub times: Vec<f64>,
    /// The powers of two that scale A against t, and the solution.
    pub scales: [i32; 2],
    /// If set, the unknowns get units within 2 to ± this power, and weights that make up for them.
    units: Option<f64>,
}

impl Case {
    pub fn new(random: &mut Random) -> Self {
        let (family, m) =
            (random.pick(&FAMILIES), random.pick(&[2, 3, 5, 10, 15, 20, 30, 30, 30, 30]));
        let is_stiff = matches!(family, Symmetric | Singular | NearlySymmetric | Growing);
        // Beyond these, small bases and waves only take long.
        let decades = if m < 10 {
            1.5
        } else if is_stiff && m >= 15 {
            5.0
        } else {
            3.0
        };
        let digits = if m < 5 { 6.0 } else { 14.0 };
        let mut times = vec![1.0];
        while times.len() < 4 && random.chance(0.15) {
            times.insert(0, times[0] * random.decades(-2.0, 0.0));
        }
        let terms = random.pick(&[0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 2, 4]);
        let extreme = |random: &mut Random, most: f64| {
            (f64::from(random.chance(0.3)) * random.between(-most, most)) as i32
        };
        let time_scale = extreme(random, 665.0 / terms.max(1) as f64);
        let (low, high) =
            ((time_scale * terms as i32).max(0) - 665, (time_scale * terms as i32).min(0) + 665);
        Self {
            family,
            n: random.decades(0.0, 2.2) as usize,
            m,
            method: random.pick(&[Method::Auto, Method::Auto, Method::Rt]),
            size: random.decades(-2.0, decades).max(random.decades(-2.0, decades)),
            rtol: random.decades(-digits, -2.0),
            is_absolute: random.chance(0.2),
            terms,
            times,
            scales: [time_scale, extreme(random, 665.0).clamp(low, high)],
            units: None,
        }
    }

    /// Long vectors, and a span that fills the memory: incomplete steps and thick restarts.
    fn large(random: &mut Random) -> Self {
        Self {
            n: random.decades(3.0, 3.4) as usize,
            m: random.pick(&[8, 10, 15, 20, 30, 30, 30]),
            method: Method::Auto,
            size: random.decades(1.0, 3.3),
            rtol: random.decades(-11.0, -2.0),
            ..Self::new(random)
        }
    }

    fn mixed(random: &mut Random) -> Self {
        if random.chance(0.04) { Self::large(random) } else { Self::new(random) }
    }

    fn weighted(random: &mut Random) -> Self {
        let case = Self::mixed(random);
        Self { units: Some(random.pick(&[0.0, 3.0, 20.0, 100.0])), ..case }
    }

    /// D, which holds powers of two, and the roots of the weights for D⁻¹ w. In half of the cases
    /// those are D, and otherwise they leave a norm of w that has nothing to do with A.
    fn units_and_roots(&self, random: &mut Random) -> [Vec<f64>; 2] {
        let Some(most) = self.units else { return [vec![1.0; self.n], vec![1.0; self.n]] };
        let d: Vec<_> = (0..self.n).map(|_| random.between(-most, most).round().exp2()).collect();
        let decades = random.pick(&[0.0, 0.3]);
        let roots = d.iter().map(|d| d * random.decades(-decades, decades)).collect();
        [d, roots]
    }

    pub fn model(&self, random: &mut Random, is_complex: bool) -> Model {
        let (mut blocks, mut rows) = (Vec::new(), 0);
        while rows < self.n {
            blocks.push(block(self.family, random, self.n - rows, self.size, is_complex));
            rows += blocks[blocks.len() - 1].len();
        }
        let mut model = Model::new(blocks);
        if self.family == BadlyScaled {
            model.weights.fill_with(|| random.between(-7.0, 7.0).round().exp2());
        }
        if random.chance(0.8) { model.mixed(random) } else { model }
    }

    /// v, and the columns of u.
    pub fn inputs(
        &self,
        random: &mut Random,
        is_complex: bool,
    ) -> (Vec<Complex64>, Vec<Complex64>) {
        let mut vector = |may_vanish: bool| {
            let size = f64::from(!(may_vanish && random.chance(0.25))) * random.decades(-3.0, 1.0);
            let is_uneven = random.chance(0.2);
            let entries = random.vector(self.n, is_complex).into_iter();
            entries
                .map(|x| x * size * if is_uneven { random.decades(-6.0, 0.0) } else { 1.0 })
                .collect::<Vec<_>>()
        };
        let v = vector(self.terms > 0);
        (v, (0..self.terms).flat_map(|j| vector(j > 0)).collect())
    }

    pub fn direction(&self, random: &mut Random, is_complex: bool) -> Complex64 {
        let turns = is_complex && self.family == Symmetric && self.size < 1e3;
        Complex64::cis(f64::from(turns) * random.pick(&[0.0, 0.2, -1.0, 1.5]))
    }

    fn run<T: Kind>(&self, random: &mut Random, is_complex: bool, carrier: Carrier) -> Outcome {
        let (n, mut model) = (self.n, self.model(random, is_complex));
        let (v, u) = self.inputs(random, is_complex);
        let direction = self.direction(random, is_complex);
        let exact: Vec<_> =
            self.times.iter().map(|&t| model.solution(direction, t, &u, &v)).collect();
        let [d, roots] = self.units_and_roots(random);
        let in_units =
            |x: &[Complex64]| -> Vec<_> { x.iter().zip(&d).map(|(x, d)| x / d).collect() };
        let weighed =
            |x: &[Complex64]| -> Vec<_> { x.iter().zip(&roots).map(|(x, s)| x * s).collect() };
        let exact: Vec<_> = exact.iter().map(|w| weighed(&in_units(w))).collect();
        let (u, v) = (u.chunks(n).flat_map(in_units).collect::<Vec<_>>(), in_units(&v));
        let norms = || exact.iter().map(|w| norm(w.iter().copied()));
        let (rtol, atol) = if self.is_absolute {
            (0.0, self.rtol * norms().fold(1e-30, f64::max))
        } else {
            (self.rtol, 0.0)
        };

        let sign = random.pick(&[1.0, 1.0, -1.0]);
        let [unit_time, unit] = self.scales.map(|power| 2f64.powi(power));
        let scaled = |j: usize| (0..=j).fold(unit, |scale, _| scale / (sign * unit_time));
        let scaled_u: Vec<T> =
            u.chunks(n).enumerate().flat_map(|(j, u)| cast(u, scaled(j))).collect();
        let times: Vec<f64> = self.times.iter().map(|t| t * sign * unit_time).collect();
        model.weights.iter_mut().zip(&d).for_each(|(weight, d)| *weight /= d);
        let mut solver = Driver::new(carrier, n, model.callback(sign / unit_time));
        if let (Some(_), Inner::Arrays(solver)) = (self.units, &mut solver.inner) {
            solver.set_weights(&roots.iter().map(|s| s * s).collect::<Vec<_>>()).unwrap();
        }
        on!(solver.set_tolerances(rtol, atol * unit)).unwrap();
        on!(solver.set_krylov_dim(self.m)).unwrap();
        on!(solver.set_method(self.method));
        on!(solver.set_max_products(100_000)).unwrap();
        let mut w = vec![T::default(); n * times.len()];
        let outcome = solver.solve_along(
            T::cast(direction),
            &times,
            &scaled_u,
            Some(&cast(&v, unit)),
            &mut w,
        );

        let errors = w.chunks(n).zip(&exact).map(|(w, exact)| {
            distance(&weighed(&Vec::from_iter(w.iter().map(|w| w.lift()))), &cast(exact, unit))
        });
        let errors: Vec<_> = errors.collect();
        // The exact answer is found before the scaling, and underflows there.
        let resolved = |tolerance: f64| (unit * tolerance.max(1e-290)).max(f64::MIN_POSITIVE);
        let misses =
            errors.iter().zip(norms()).map(|(error, norm)| error / resolved(atol.max(rtol * norm)));
        let miss = misses.fold(0.0, |worst, miss| if miss <= worst { worst } else { miss });
        let is_tame = match self.family {
            NonNormal | Defective => self.size <= 30.0,
            // Its weights amplify the callback's own rounding errors by up to 2²⁸.
            BadlyScaled => self.size <= 30.0 && self.rtol >= 2e-6 * self.size.max(0.1),
            _ => true,
        };
        let keeps_size = norms().all(|size| size > 1e-4 * norm(weighed(&v)));
        let is_ordinary =
            is_tame && keeps_size && self.m >= 5 && self.rtol >= 1e-9_f64.max(1e-12 * self.size);
        let (status, report) = (
            outcome.map_or_else(|error| error.status(), |_| Status::Success),
            on!(solver.report()),
        );
        // The exact answer has been rounded.
        let doubt = resolved(f64::EPSILON * norm(exact[exact.len() - 1].iter().copied()));
        let is_claimed =
            status == Status::Success || !report.is_estimate && report.outputs == times.len();
        let is_false = is_claimed && errors[errors.len() - 1] > report.error_bound + doubt;
        Outcome {
            family: format!("{:?}", self.family),
            status,
            miss,
            is_ordinary,
            flaw: is_false.then_some(if report.is_estimate {
                "low estimate"
            } else {
                "false bound"
            }),
            is_beyond_reach: false,
            products: report.products,
            description: format!("{self:?}, error {:e}, {report:?}", errors[errors.len() - 1]),
        }
    }
}

#[test]
fn success_means_that_the_tolerance_was_met() {
    check(Case::new, Carrier::Arrays, 2000, &HARD_SEEDS);
}

#[test]
fn so_it_does_for_long_vectors() {
    check(Case::large, Carrier::Arrays, 100, &[11274, 11380]);
}

#[test]
fn so_it_does_with_weights() {
    check(Case::weighted, Carrier::Arrays, 1000, &[]);
}

#[test]
fn so_it_does_on_the_callers_vectors() {
    check(
        Case::mixed,
        Carrier::Full,
        500,
        &[401960, 8000627, 8000652, 8001796, 8005656, 8008392, 8009411],
    );
    check(Case::mixed, Carrier::Blocks, 250, &[]);
}

#[test]
fn so_it_does_with_the_required_operations_alone() {
    check(Case::mixed, Carrier::Bare, 500, &[195]);
}

#[test]
fn known_faults() {
    let run = |random: &mut Random| run(Case::new(random), random, Carrier::Arrays);
    // A matrix far from normal amplifies errors more than the safety factors allow for.
    tally::known("low estimate", &[6018971, 7056495, 8062383, 10000136], run);
    // The error exceeds the model by up to a quarter, within the tolerance.
    tally::known("false bound", &[9002227, 9091672, 10018287, 10064466, 20055398], run);
    tally::known("low estimate", &[9073193], run);
    // Stiff growth under restarts in time leaves no products for a further pass.
    tally::known("needless alarm", &[369114], run);
    // The transient of a badly scaled matrix stays unconfirmed.
    tally::known("needless alarm", &[7027467, 10093708], run);
    // The dense way confirms no digit of a result that is right.
    tally::known("needless alarm", &[8091024], run);
    // Two vectors show too little of a matrix that grows.
    let weighted = |random: &mut Random| self::run(Case::weighted(random), random, Carrier::Arrays);
    tally::known("false bound", &[10001982], weighted);
}

#[test]
fn known_faults_on_long_and_on_bare_vectors() {
    // The truncation error exceeds its estimate by up to an eighth, within the tolerance.
    let long = |random: &mut Random| run(Case::large(random), random, Carrier::Arrays);
    tally::known("low estimate", &[8000577, 8004590], long);
    tally::known("false bound", &[8003378, 10004222, 20003506], long);
    let bare = |random: &mut Random| run(Case::mixed(random), random, Carrier::Bare);
    // Each stricter pass meets more of a badly scaled matrix, so that none confirms the one before.
    tally::known("needless alarm", &[8001902, 8007811], bare);
    // Without the length of the vectors, the rounding errors of one entry lack their margin.
    tally::known("low estimate", &[8008581], bare);
}

fn check(draw: fn(&mut Random) -> Case, carrier: Carrier, count: usize, hard: &[u64]) {
    tally::check(count, hard, |random| run(draw(random), random, carrier));
}

fn run(case: Case, random: &mut Random, carrier: Carrier) -> Outcome {
    match random.chance(0.3) {
        true => case.run::<Complex64>(random, true, carrier),
        false => case.run::<f64>(random, false, carrier),
    }
}
