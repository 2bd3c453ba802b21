//! Fast, lightly damped modes, which the shifted inverse maps close to those that decay.

use crate::banded::direct;
use crate::exact::{self, narrow, widen};
use crate::model::{Block, Model, Random, cast};
use crate::support::{Options, matrix};
use crate::tally::{self, Outcome};
use crate::trap::{FORMS, Form, Trap};
use crate::trap_problems::{block, scaled};
use phirt::{Complex64, Method, Status};
use phirt_problems::{Csr, Problem, mounted, norm};
use std::cell::RefCell;

/// w at the end of [`mounted`], from the equations of motion. M's lower half has the masses.
fn motion(Problem { a, v, t, .. }: &Problem<f64>, mass: &Csr<f64>) -> Vec<f64> {
    let (n, half) = (v.len(), v.len() / 2);
    let mut rows = vec![vec![Complex64::ZERO; n]; n];
    (0..half).for_each(|i| rows[i][half + i] = Complex64::ONE);
    for (i, j, force) in a.triplets().filter(|entry| entry.0 >= half) {
        rows[i][j] = (force / mass.value[mass.row_start[i] as usize]).into();
    }
    let v: Vec<_> = v.iter().map(|&x| widen(x.into())).collect();
    exact::solution(&rows, widen(t.into()), &[], &v).into_iter().map(|w| narrow(w).re).collect()
}

fn energy_norm(mass: &Csr<f64>, x: &[f64]) -> f64 {
    mass.triplets().map(|(i, j, m)| x[i] * m * x[j]).sum::<f64>().sqrt()
}

/// The status and the true error in tolerances: by the caller's solve under both methods, and by
/// our factors.
fn outcomes(problem: &Problem<f64>, mass: &Csr<f64>, exact: &[f64]) -> Vec<(Status, f64)> {
    const RTOL: f64 = 1e-6;
    let (Problem { a, v, t, .. }, shifts) = (problem, RefCell::default());
    let mut solvers = Vec::new();
    for method in [Method::ShiftInvert, Method::Auto] {
        let mut solver = Options::new(method, RTOL).solver(a);
        solver.set_mass(mass.callback());
        solver.set_shifted_solve(direct(a, Some(mass), &shifts));
        solvers.push(solver);
    }
    if cfg!(feature = "faer") {
        let mut solver = Options::new(Method::ShiftInvert, RTOL).stored(a);
        solver.set_mass_matrix(matrix(mass)).unwrap();
        solvers.push(solver);
    }
    let outcomes = solvers.iter_mut().map(|solver| {
        let mut w = v.clone();
        solver.set_max_products(1000).unwrap();
        let outcome = solver.solve(*t, None, Some(v), &mut w);
        w.iter_mut().zip(exact).for_each(|(w, exact)| *w -= exact);
        let miss = energy_norm(mass, &w) / (RTOL * energy_norm(mass, exact));
        (outcome.map_or_else(|error| error.status(), |_| Status::Success), miss)
    });
    outcomes.collect()
}

#[test]
fn a_part_that_rings_on_its_mount_is_right_or_flagged() {
    let cases = [
        (40, 1e-4, 30.0, 0.3),
        (20, 1e-5, 100.0, 1.0),
        (20, 1e-8, 300.0, 0.3),
        (20, 1e-2, 10.0, 1.0),
        (20, 1e-6, 6.0, 0.3),
    ];
    for (cells, part, frequency, damping) in cases {
        let (problem, mass) = mounted(cells, part, frequency, damping);
        let exact = motion(&problem, &mass);
        // As SciPy's dense exponential has it.
        assert!(cells != 40 || (energy_norm(&mass, &exact) - 0.0175415226).abs() < 1e-9);
        for (status, miss) in outcomes(&problem, &mass, &exact) {
            let is_flagged = status != Status::Success && status.is_usable();
            assert!(is_flagged || miss <= 1.0, "{part} {frequency}: {status:?} {miss:e}");
        }
    }
}

#[test]
fn a_mount_that_has_come_to_rest_is_no_obstacle() {
    let (mut problem, mass) = mounted(20, 1e-4, 30.0, 0.3);
    // A damper that leaves exp(−60) of the ringing.
    let (i, c) = (23 + 20, 12.0 * 1e-4);
    let damper = [(i, i, -c), (i - 1, i - 1, -c), (i, i - 1, c), (i - 1, i, c)];
    problem.a = Csr::from_triplets(46, problem.a.triplets().chain(damper));
    let outcomes = outcomes(&problem, &mass, &motion(&problem, &mass));
    assert!(outcomes.iter().all(|it| it.0 == Status::Success && it.1 <= 1.0), "{outcomes:?}");
}

#[derive(Debug)]
struct Case {
    /// A structure has modes with stiffness-proportional damping. A circuit's only decay.
    is_structure: bool,
    modes: usize,
    /// The size of the lowest mode's eigenvalue, and that of the highest over it.
    lowest: f64,
    range: f64,
    /// The power by which v's share falls with the mode's number.
    smoothness: f64,
    /// The mode that rings.
    frequency: f64,
    decay: f64,
    share: f64,
    forcing: f64,
    form: Form,
    options: Options,
}

impl Case {
    fn new(random: &mut Random) -> Self {
        let (rtol, m) = (random.decades(-8.0, -3.0), random.pick(&[10, 15, 20, 30, 30, 30, 40]));
        Self {
            is_structure: random.chance(0.5),
            modes: random.decades(1.0, 1.9) as usize,
            lowest: random.between(0.5, 4.0),
            range: random.decades(2.0, 6.0).min(rtol * 1e12),
            smoothness: random.between(0.0, 2.0),
            frequency: random.decades(1.0, 3.5),
            decay: if random.chance(0.75) {
                random.between(0.0, 5.0)
            } else {
                random.decades(1.7, 2.5)
            },
            share: random.decades(rtol.log10() + 1.0, -1.0),
            forcing: f64::from(random.chance(0.4)) * random.decades(-3.0, 1.0),
            form: random.pick(&FORMS),
            options: Options { m, ..Options::new(Method::ShiftInvert, rtol) },
        }
    }

    /// The modes are mixed, so that no pair of entries shows the one that rings.
    fn trap(&self, random: &mut Random) -> Trap {
        let Self { modes, lowest, range, frequency, decay, .. } = *self;
        let mode = |j: usize| -> Block {
            let rate = lowest * (j as f64).powf(range.ln() / (modes as f64).ln());
            let turn = (rate * lowest).sqrt() * 2.0;
            match self.is_structure {
                true => block([[0.0, turn], [-turn, -rate]]),
                false => block([[-rate, 0.0], [0.0, -1.3 * rate]]),
            }
        };
        let ring = block([[-decay, frequency], [-frequency, -decay]]);
        let blocks: Vec<_> = (1..=modes).map(mode).chain([ring]).collect();
        let shares = (1..=modes).map(|j| (j as f64).powf(-self.smoothness)).chain([self.share]);
        let modal = shares.flat_map(|share| [share, share * random.between(-1.0, 1.0)]).collect();
        let model = Model::new(blocks).mixed(random);
        let (v, n) = (model.with_shares(modal), model.order());
        let (mut product, mut triplets) = (model.callback(1.0), Vec::new());
        for j in 0..n {
            let (unit, mut column) = (Vec::from_iter((0..n).map(|i| f64::from(i == j))), v.clone());
            product(&unit, &mut column).unwrap();
            triplets.extend(column.into_iter().enumerate().map(|(i, a)| (i, j, a)));
        }
        let a = Csr::from_triplets(n, triplets.into_iter().filter(|entry| entry.2 != 0.0));
        let u = scaled(&v, self.forcing);
        let [load, start] = [&u, &v].map(|x| Vec::from_iter(x.iter().map(Complex64::from)));
        let exact = cast(&model.solution(1.0.into(), 1.0, &load, &start), 1.0);
        // Assembling A has rounded its entries.
        let accuracy = 8.0 * f64::EPSILON * a.norm_1() * norm(&v) / norm(&exact);
        Trap { problem: Problem { a, u, v, t: 1.0 }, exact, accuracy }
    }

    fn run(self, random: &mut Random) -> Outcome {
        let (trap, shifts) = (self.trap(random), RefCell::default());
        let mut solver = trap.solver(self.form, self.options);
        if self.form == Form::Callback || !cfg!(feature = "faer") {
            solver.set_shifted_solve(direct(&trap.problem.a, None, &shifts));
        }
        let attempt = trap.attempt(solver, self.options, 20_000);
        Outcome {
            family: if self.is_structure { "Structure" } else { "Circuit" }.into(),
            status: attempt.status,
            miss: attempt.miss,
            is_ordinary: self.frequency < 20.0 && self.options.m >= 30 && self.options.rtol > 1e-6,
            flaw: attempt.has_false_bound().then_some("false bound"),
            is_beyond_reach: false,
            products: attempt.report.solves,
            description: format!("{self:?}: {attempt}"),
        }
    }
}

#[test]
fn random_structures_and_circuits_are_right_or_flagged() {
    tally::check(120, &[13, 22, 126, 339, 536, 9001083], |random| Case::new(random).run(random));
}

/// Each has m = 10, and the short blocks of such a basis do not bring the mode to light.
#[test]
fn known_misses_of_a_small_basis() {
    tally::known("wrong", &[124, 605, 1025, 1270, 1491], |random| Case::new(random).run(random));
}
