//! On seeded random traps, a success is right, a bound holds, and ordinary problems succeed.
//! `PHIRT_CASES=first..end` chooses the seeds.

use crate::banded::direct;
use crate::driver::{Carrier, Driver};
use crate::habits::{NOISY, NOT_SETTING_Y};
use crate::model::{Block, Random};
use crate::support::Options;
use crate::tally::{self, Outcome};
use crate::trap::{FORMS, Form, Trap};
use crate::trap_problems::*;
use phirt::Method;
use phirt_problems::{Csr, norm};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Family {
    FarPatch,
    GrowingMode,
    SlowMode,
    Ladder,
    NonNormalChain,
    DecayChain,
    BirthDeath,
    Wave,
    Shear,
    UnreachedBlock,
    UnreachedSector,
    Noisy,
    NotSettingY,
}
use Family::*;
use std::cell::RefCell;

const FAMILIES: [Family; 13] = [
    FarPatch,
    GrowingMode,
    SlowMode,
    Ladder,
    NonNormalChain,
    DecayChain,
    BirthDeath,
    Wave,
    Shear,
    UnreachedBlock,
    UnreachedSector,
    Noisy,
    NotSettingY,
];

/// Up to this order the default method goes the dense way after a warning.
const DENSE_ORDER: usize = 200;

/// Cases that need each of the rules of the search.
const HARD_SEEDS: [u64; 59] = [
    2267, 3686, 14108, 15277, 107444, 109106, 109538, 114154, 125381, 127252, 133699, 134663,
    137078, 142456, 147545, 150978, 152197, 152510, 153765, 155493, 156663, 159192, 159630, 159696,
    160611, 163324, 166245, 173664, 175688, 179853, 180701, 181444, 186369, 188015, 191234, 191564,
    210486, 219451, 220801, 229909, 240994, 259654, 259837, 278491, 278748, 281316, 286871,
    1131624, 1136393, 1139442, 2106063, 218797, 1001886, 7059840, 7061886, 8099045, 9077972,
    10031040, 10098619,
];

const MAX_PRODUCTS: u64 = 20_000;

/// An exponent from 3 to 200.
fn growth(random: &mut Random) -> f64 {
    3.0 + 197.0 * random.uniform().powi(2)
}

/// `forcing` times v as u, where nothing cancels.
fn positive(a: Csr<f64>, v: Vec<f64>, forcing: f64) -> Trap {
    Trap::positive(a, scaled(&v, forcing), v)
}

fn far_patch(random: &mut Random, n: usize, forcing: f64) -> Trap {
    let (hop, growth) = (random.decades(0.5, 2.4), growth(random));
    // The exponent by which the growing mode falls from cell to cell, away from the patch.
    let fall = (1.0 + 0.5 * growth / hop).acosh();
    let width = 1 + random.below((n / 4).min(20));
    let gap = ((growth * random.between(0.6, 1.1) / fall) as usize).min(n - 2 * width);
    let first = random.below(n - 2 * width - gap + 1);
    let patch = first + width + gap..first + 2 * width + gap;
    positive(habitat(n, hop, patch, growth), indicator(n, first..first + width), forcing)
}

/// Modes that decay at `slowest` or faster, and one with this `rate` that starts so small that it
/// ends near them. It may oscillate.
fn hidden(random: &mut Random, n: usize, forcing: f64, rate: f64, slowest: f64) -> Trap {
    let spread = random.decades(0.5, 3.3);
    let mut blocks: Vec<Block> =
        (2..n).map(|_| block([[-slowest - spread * random.uniform()]])).collect();
    let mut v: Vec<f64> = (2..n).map(|_| random.between(-1.0, 1.0)).collect();
    // Larger forcing would leave a steady state that covers the decay.
    let mut u = scaled(&v, forcing * (-slowest).exp());
    let share = ((-slowest - rate).exp() * random.decades(-6.0, 6.0)).min(1e-2);
    let (place, turn) = (random.below(n - 1), random.pick(&[0.0, 0.0, 30.0]) * random.uniform());
    blocks.insert(place, block([[rate, turn], [-turn, rate]]));
    let is_in_u = forcing > 0.0 && random.chance(0.5);
    v.splice(place..place, [share * f64::from(!is_in_u), 0.0]);
    u.splice(place..place, [share * f64::from(is_in_u), 0.0]);
    Trap::blocks(blocks, u, v)
}

/// Each member is lost at the first of its `rates`, and feeds the next at the second. The members
/// may be numbered in any order.
fn chain(random: &mut Random, rates: &[[f64; 2]], forcing: f64) -> Trap {
    let n = rates.len();
    let mut place: Vec<usize> = (0..n).collect();
    if random.chance(0.5) {
        (1..n).for_each(|i| place.swap(i, random.below(i + 1)));
    }
    let losses = (0..n).map(|k| (place[k], place[k], -rates[k][0]));
    let feeds = (1..n).map(|k| (place[k], place[k - 1], rates[k - 1][1]));
    let a = Csr::from_triplets(n, losses.chain(feeds));
    positive(a, indicator(n, place[0]..place[0] + 1), forcing)
}

/// The distribution from one state, or the chance of being in one state from each.
fn birth_death(random: &mut Random, n: usize, forcing: f64) -> Trap {
    let (birth, death) = (random.decades(-3.0, 2.3), random.decades(-1.0, 2.3));
    let (is_backward, is_per_head) = (random.chance(0.5), random.chance(0.5));
    let deaths = |k: usize| if is_per_head { death * k as f64 / n as f64 } else { death };
    let moves = (1..n).flat_map(|k| [(k - 1, k, birth), (k, k - 1, deaths(k))]);
    let entries = moves.flat_map(|(from, to, rate)| {
        [(from, from, -rate), if is_backward { (from, to, rate) } else { (to, from, rate) }]
    });
    let anywhere = random.below(n);
    let state = random.pick(&[0, n - 1, anywhere]);
    positive(Csr::from_triplets(n, entries), indicator(n, state..state + 1), forcing)
}

/// Positions and velocities in units far apart: in free flight, with drag, or on springs.
fn shears(random: &mut Random, n: usize, forcing: f64) -> Trap {
    let (unit, spread) = (random.decades(2.0, 10.0), random.between(0.0, 2.0));
    let (drag, spring) = (random.pick(&[0.0, 0.0, 5.0]), random.pick(&[0.0, 0.0, 100.0]));
    let pair = |_| {
        let unit = unit * random.decades(-spread, 0.0);
        block([[0.0, unit], [-spring * random.uniform() / unit, -drag * random.uniform()]])
    };
    let blocks = (0..n / 2).map(pair).collect();
    let v: Vec<f64> = (0..n / 2).flat_map(|_| [0.0, random.between(-1.0, 1.0)]).collect();
    Trap::blocks(blocks, scaled(&v, forcing), v)
}

#[derive(Debug)]
struct Case {
    family: Family,
    n: usize,
    form: Form,
    options: Options,
    /// About the size of u against v.
    forcing: f64,
    /// The symmetry of v, where A has one.
    parity: f64,
    observations: Option<usize>,
}

impl Case {
    fn new(random: &mut Random) -> Self {
        let family = random.pick(&FAMILIES);
        let n = if random.chance(0.2) {
            random.between(402.0, 700.0)
        } else {
            random.decades(0.8, 2.5)
        };
        let form = random.pick(&FORMS);
        let method = random.pick(&[Method::Auto, Method::Auto, Method::Rt]);
        let m = random.pick(&[5, 10, 15, 20, 30, 30, 30, 30, 40]);
        Self {
            family,
            n: n as usize,
            form: if matches!(family, Noisy | NotSettingY) { Form::Callback } else { form },
            options: Options { m, ..Options::new(method, random.decades(-11.0, -2.0)) },
            forcing: f64::from(random.chance(0.4)) * random.decades(-3.0, 1.0),
            parity: random.pick(&[1.0, -1.0]),
            observations: None,
        }
    }

    fn trap(&self, random: &mut Random) -> Trap {
        let Self { n, forcing, .. } = *self;
        let (hop, growth) = (random.decades(-0.5, 1.7), growth(random));
        match self.family {
            FarPatch => far_patch(random, n, forcing),
            GrowingMode => hidden(random, n, forcing, growth, 0.0),
            SlowMode => {
                let (rate, slowest) = (random.between(-3.0, 0.0), random.between(10.0, 80.0));
                hidden(random, n, forcing, rate, slowest)
            }
            Ladder => {
                let (step, loss) = (random.between(0.5, 1.1), random.pick(&[0.0, 0.0, hop]));
                let rates: Vec<_> = (1..=n).map(|k| [loss, step * k as f64]).collect();
                chain(random, &rates, forcing)
            }
            NonNormalChain => {
                let rates = (0..n).map(|_| [hop, growth].map(|r| r * random.between(0.5, 1.0)));
                let rates: Vec<_> = rates.collect();
                chain(random, &rates, forcing)
            }
            DecayChain => {
                let (fastest, spread) = (random.between(0.0, 3.3), random.between(0.0, 6.0));
                let mut rates: Vec<_> =
                    (0..n).map(|_| [random.decades(fastest - spread, fastest); 2]).collect();
                rates[n - 1][0] *= f64::from(random.chance(0.5));
                chain(random, &rates, forcing)
            }
            BirthDeath => birth_death(random, n, forcing),
            Wave => {
                // The cost grows with the cells that the wave crosses.
                let lengths = random.between(0.1, 1.0) * (200.0 / n as f64).min(1.9);
                string(n / 2, random.decades(-4.0, 8.5), lengths, forcing)
            }
            Shear => shears(random, n, forcing),
            UnreachedBlock => with_unreached_block(&rod(n - n / 3, hop, forcing), n / 3, growth),
            UnreachedSector => with_unreached_sector(&rod(n / 2, hop, forcing), self.parity),
            Noisy | NotSettingY => rod(n, hop, forcing),
        }
    }

    fn is_ordinary(&self, trap: &Trap, carrier: Carrier) -> bool {
        let Options { method, m, rtol, .. } = self.options;
        let can_go_dense =
            method == Method::Auto && self.n <= DENSE_ORDER && carrier == Carrier::Arrays;
        let is_tame = match self.family {
            FarPatch | GrowingMode | SlowMode | Ladder | NonNormalChain => can_go_dense,
            DecayChain | BirthDeath => can_go_dense || trap.size() > 1e-4 * norm(&trap.problem.v),
            Wave | Shear => self.form == Form::Stored,
            UnreachedBlock | UnreachedSector | NotSettingY => true,
            Noisy => rtol >= 1e-3,
        };
        is_tame && m >= 10 && rtol >= 1e-9
    }

    fn run(mut self, random: &mut Random, carrier: Carrier) -> Outcome {
        let trap = self.trap(random);
        self.options.rtol = self.options.rtol.max(100.0 * trap.accuracy);
        let habit = match self.family {
            Noisy => Some(random.pick(&NOISY)),
            NotSettingY => Some(random.pick(&NOT_SETTING_Y)),
            _ => None,
        };
        let shifts = RefCell::default();
        let a = &trap.problem.a;
        self.form = if carrier == Carrier::Arrays { self.form } else { Form::Callback };
        let mut solver = match (habit, self.form) {
            (Some(habit), _) => Driver::new(carrier, a.order(), move |x, y| {
                habit.apply(a, x, y);
                Ok(())
            }),
            (None, Form::Callback) => Driver::new(carrier, a.order(), a.callback()),
            (None, Form::Stored) => self.options.stored(a).into(),
        };
        self.options.drive(&mut solver);
        let inverts = self.options.method == Method::ShiftInvert;
        if inverts && (self.form == Form::Callback || !cfg!(feature = "faer")) {
            solver.set_shifted_solve(direct(&trap.problem.a, None, &shifts));
        }
        let attempt = trap.attempt_in(self.observations, solver, self.options, MAX_PRODUCTS);
        let flaw = match self.family {
            _ if attempt.has_false_bound() => Some("false bound"),
            UnreachedBlock if attempt.w[self.n - self.n / 3..].iter().any(|&w| w != 0.0) => {
                Some("lost zeros")
            }
            // Elimination treats the two halves differently.
            UnreachedSector if !inverts && !has_parity(&attempt.w, self.parity) => {
                Some("lost symmetry")
            }
            _ => None,
        };
        // Without random vectors, nothing can show growth in an entry that has stayed zero.
        let errors = attempt.w.iter().zip(&trap.exact).map(|(w, exact)| ((w - exact).abs(), *w));
        let is_unseen =
            errors.max_by(|a, b| a.0.total_cmp(&b.0)).is_some_and(|worst| worst.1 == 0.0);
        let is_declared =
            carrier == Carrier::Bare && self.family == FarPatch && attempt.report.is_estimate;
        Outcome {
            family: format!("{:?}", self.family),
            status: attempt.status,
            miss: attempt.miss,
            is_beyond_reach: is_declared && is_unseen,
            products: attempt.report.products,
            is_ordinary: self.is_ordinary(&trap, carrier)
                && !inverts
                && self.observations.is_none(),
            flaw,
            description: format!("{self:?}, habit {habit:?}: {attempt}"),
        }
    }
}

#[test]
fn traps_are_solved_or_flagged() {
    tally::check(600, &HARD_SEEDS, |random| Case::new(random).run(random, Carrier::Arrays));
}

#[test]
fn so_they_are_on_the_callers_vectors() {
    tally::check(300, &[7002967], |random| Case::new(random).run(random, Carrier::Full));
}

#[test]
fn so_they_are_without_random_vectors_as_far_as_the_solution_comes() {
    tally::check(300, &[], |random| Case::new(random).run(random, Carrier::Bare));
}

fn in_steps(random: &mut Random) -> Outcome {
    let observations = Some(random.pick(&[2, 20, 60, 300]));
    Case { observations, ..Case::new(random) }.run(random, Carrier::Arrays)
}

#[test]
fn so_they_are_in_the_steps_of_an_evolution() {
    tally::check(200, &[78, 107, 114, 136, 365, 380, 20601, 22412], in_steps);
}

/// A tracer's noise has only 1/√n of a hidden mode, and the errors may have more. So a few traps in
/// ten thousand miss, by little.
#[test]
fn known_misses_in_the_steps_of_an_evolution() {
    tally::known("wrong", &[21059], in_steps);
}

#[test]
fn so_they_are_by_shift_and_invert() {
    tally::check(600, &[101152, 102618, 106034, 108638, 7004206, 7008584], |random| {
        let case = Case::new(random);
        Case { options: Options { method: Method::ShiftInvert, ..case.options }, ..case }
            .run(random, Carrier::Arrays)
    });
}

/// Each is within its tolerance. Mild growth that a few steps do not show, or the quadrature of the
/// residual, leaves the bound a little low.
#[test]
fn known_false_bounds() {
    let seeds = [178041, 1173226, 2119407, 2171807, 3160987, 8029508, 9055427, 20092253];
    tally::known("false bound", &seeds, |random| Case::new(random).run(random, Carrier::Arrays));
    tally::known("false bound", &[415935, 20007838], |random| {
        Case::new(random).run(random, Carrier::Full)
    });
}

/// Without `random`, the noise in the one entry that holds a hidden mode may happen to be small. The
/// report then says only that the error is an estimate.
#[test]
fn known_misses_without_random_vectors() {
    let seeds = [7000080, 7003204, 7003864, 7005366, 7007336, 7009080, 7009531, 7009975, 20002538];
    tally::known("wrong", &seeds, |random| Case::new(random).run(random, Carrier::Bare));
}
