//! No silent wrong answer, and no needless alarm: hidden growth, bad scaling, careless callbacks.

use crate::habits::{Habit, NOISY, NOT_SETTING_Y};
use crate::support::{METHODS, Options};
use crate::trap::{Attempt, FORMS, Form, Trap};
use crate::trap_problems::*;
use phirt::{Method, Status};
use phirt_problems::{Problem, relative_error, taylor_exact};

const TOLERANCES: [f64; 3] = [1e-4, 1e-6, 1e-8];
const SPEEDS: [f64; 4] = [1.0, 340.0, 5000.0, 3e8];

/// Ample for every success that is demanded here, and a second or two at orders in the thousands.
const MAX_PRODUCTS: u64 = 30_000;

/// The attempts that fell short, so that a test shows them all.
#[derive(Default)]
#[must_use]
struct Faults(Vec<String>);

impl Faults {
    /// Judges an attempt with each method at each tolerance.
    fn judge(
        &mut self,
        name: &str,
        tolerances: &[f64],
        attempt: impl Fn(Options) -> Attempt,
        is_good: impl Fn(&Attempt, Options) -> bool,
    ) {
        for method in METHODS {
            for &rtol in tolerances {
                let options = Options::new(method, rtol);
                let attempt = attempt(options);
                if !is_good(&attempt, options) {
                    self.0.push(format!("{name}, {method:?}, rtol {rtol:e}: {attempt}"));
                }
            }
        }
    }

    /// The same by callback and with the stored matrix.
    fn judge_forms(
        &mut self,
        name: &str,
        trap: &Trap,
        tolerances: &[f64],
        is_good: impl Fn(&Attempt, Options) -> bool,
    ) {
        for form in FORMS {
            let name = format!("{name} of order {}, {form:?}", trap.order());
            self.judge(&name, tolerances, |options| attempt(trap, form, options), &is_good);
        }
    }

    #[track_caller]
    fn assert_none(self) {
        assert!(self.0.is_empty(), "{} faults:\n{}", self.0.len(), self.0.join("\n"));
    }
}

fn attempt(trap: &Trap, form: Form, options: Options) -> Attempt {
    trap.attempt(trap.solver(form, options), options, MAX_PRODUCTS)
}

fn right(attempt: &Attempt, _: Options) -> bool {
    attempt.is_right()
}

fn right_or_flagged(attempt: &Attempt, _: Options) -> bool {
    attempt.is_right() || attempt.is_flagged()
}

/// For orders at which the default method can go the dense way after a warning.
fn right_unless_rt_flags(attempt: &Attempt, options: Options) -> bool {
    attempt.is_right() || options.method == Method::Rt && attempt.is_flagged()
}

#[track_caller]
fn check(trap: &Trap, tolerances: &[f64], is_good: impl Fn(&Attempt, Options) -> bool) {
    let mut faults = Faults::default();
    faults.judge_forms("A", trap, tolerances, is_good);
    faults.assert_none();
}

/// Judges each habit on a small rod and a large one, with and without a source.
#[track_caller]
fn check_habits(habits: &[Habit], tolerances: &[f64], is_good: impl Fn(&Attempt, Options) -> bool) {
    let mut faults = Faults::default();
    for (n, hop, source) in [(10, 2.3, 0.0), (10, 2.3, 0.7), (1000, 25.3, 0.0), (1000, 25.3, 0.7)] {
        let rod = rod(n, hop, source);
        for habit in habits {
            let attempt =
                |options| rod.attempt(habit.solver(&rod.problem.a, options), options, MAX_PRODUCTS);
            let name = format!("{habit:?} of order {n}, source {source}");
            faults.judge(&name, tolerances, attempt, &is_good);
        }
    }
    faults.assert_none();
}

/// Copies of one block that start alike, up to about this order. Their parameter goes from 0 to 1.
fn copies<const N: usize>(order: usize, v: [f64; N], rows: impl Fn(f64) -> [[f64; N]; N]) -> Trap {
    let count = order.div_ceil(N);
    let blocks = (0..count).map(|k| block(rows(k as f64 / count as f64))).collect();
    Trap::blocks(blocks, vec![0.0; count * N], v.repeat(count))
}

#[track_caller]
fn check_copies<const N: usize>(v: [f64; N], rows: impl Fn(f64) -> [[f64; N]; N]) {
    let mut faults = Faults::default();
    for order in [N, 1000] {
        faults.judge_forms("A", &copies(order, v, &rows), &TOLERANCES, right);
    }
    faults.assert_none();
}

#[test]
fn references_have_the_published_values() {
    let far = far_growth(100);
    let waves = SPEEDS.map(|speed| (wave(200, speed).exact[0], 0.07793865957));
    let others = [
        (far.size(), 41.03197393),
        (far.exact[99], 2.32015126),
        (distant_patch(100, 70, 100.0).size(), 41.03197393),
        (slow_mode(41).exact[0], 3.678794412e-17),
        (copies(1, [1.0], |_| [[170.0]]).exact[0], 6.76179381e73),
        (copies(2, [0.0, 1.0], |_| [[0.0, 1e8], [0.0, 0.0]]).exact[0], 1e8),
        (copies(2, [1.0, 0.0], |_| [[-34.0, 0.0], [34.0, -34.0]]).exact[1], 34.0 / 34f64.exp()),
    ];
    for (found, published) in waves.into_iter().chain(others) {
        assert!((found / published - 1.0).abs() < 3e-9, "{found:e} is not {published:e}");
    }
}

#[test]
fn references_agree_with_a_plain_taylor_series() {
    let Problem { a, u, v, .. } = ladder(100).problem;
    let traps = [
        ladder(100),
        Trap::positive(a, u, v),
        rod(50, 300.0, 0.7),
        string(30, 0.5, 1.7, 3.0),
        with_unreached_block(&rod(20, 5.0, 0.7), 10, 30.0),
        with_unreached_sector(&rod(20, 5.0, 0.7), 1.0),
        with_unreached_sector(&rod(20, 5.0, 0.7), -1.0),
        Trap::blocks(vec![block([[2.0, 9.0], [-7.0, 1.0]]); 2], vec![0.3; 4], vec![-1.0; 4]),
    ];
    for (k, trap) in traps.iter().enumerate() {
        let error = relative_error(&trap.exact, &taylor_exact(&trap.problem));
        assert!(error <= trap.accuracy + 1e-14, "problem {k}: {error:e}");
    }
}

#[test]
fn far_growth_is_found() {
    check(&far_growth(100), &TOLERANCES, right_unless_rt_flags);
}

#[test]
fn a_slow_mode_is_found() {
    check(&slow_mode(41), &TOLERANCES, right_unless_rt_flags);
}

#[test]
fn a_ladder_is_climbed() {
    check(&ladder(100), &TOLERANCES, right_unless_rt_flags);
}

#[test]
fn far_growth_on_a_fine_grid_is_found_or_flagged() {
    check(&far_growth(1000), &[1e-3, 1e-8], right_or_flagged);
}

#[test]
fn far_growth_in_a_long_habitat_is_found_or_flagged() {
    check(&distant_patch(3000, 70, 100.0), &TOLERANCES, right_or_flagged);
}

#[test]
fn a_growing_mode_among_thousands_is_found_or_flagged() {
    check(&hidden_mode(2000, 150.0, 1e-60, 1.0), &[1e-4, 1e-8], right_or_flagged);
}

#[test]
fn mild_growth_beside_a_stiff_spectrum_is_found_or_flagged() {
    let mut faults = Faults::default();
    for (rate, share, fastest) in [(15.0, 1e-9, 1e4), (25.0, 1e-13, 1e6), (12.0, 1e-11, 3e3)] {
        let trap = beside_modes(1000, (rate, share), 0.0..fastest);
        faults.judge_forms(&format!("rate {rate}"), &trap, &[1e-4, 1e-6], right_or_flagged);
    }
    faults.assert_none();
}

#[test]
fn a_stored_reaction_is_found_however_faint() {
    let trap = beside_modes(20_000, (9.0, 1e-7), 0.0..1e4);
    let mut faults = Faults::default();
    faults.judge("A", &[1e-6], |options| attempt(&trap, Form::Stored, options), right);
    faults.assert_none();
}

#[test]
fn a_slow_mode_among_thousands_is_found_or_flagged() {
    let mut faults = Faults::default();
    for (share, next) in [(1e-16, 45.0), (1e-30, 80.0), (1e-60, 150.0)] {
        let (name, trap) = (format!("share {share:e}"), hidden_mode(2000, -1.0, share, next));
        faults.judge_forms(&name, &trap, &[1e-2, 1e-8], right_or_flagged);
    }
    faults.assert_none();
}

#[test]
fn a_long_ladder_is_climbed_or_flagged() {
    check(&ladder(2000), &[1e-4, 1e-8], right_or_flagged);
}

#[test]
fn a_stored_wave_costs_about_the_same_in_any_units() {
    let mut faults = Faults::default();
    for (order, tolerances) in [(200, &TOLERANCES[..]), (2000, &[1e-6])] {
        // At one cell in a unit of time, all entries of A are 1 or −2.
        let well_scaled = wave(order, 1.0 / (order / 2 + 1) as f64);
        let traps = SPEEDS.map(|speed| wave(order, speed));
        for (method, &rtol) in METHODS.iter().flat_map(|&m| tolerances.iter().map(move |r| (m, r)))
        {
            let options = Options::new(method, rtol);
            let base = attempt(&well_scaled, Form::Stored, options);
            assert!(base.is_right(), "well scaled, order {order}, {options:?}: {base}");
            let limit = base.report.products * 3 / 2;
            for (speed, trap) in SPEEDS.iter().zip(&traps) {
                let attempt = attempt(trap, Form::Stored, options);
                if !attempt.is_right() || attempt.report.products > limit {
                    let name = format!("order {order}, speed {speed}, {method:?}, rtol {rtol:e}");
                    faults.0.push(format!("{name}, at most {limit} products: {attempt}"));
                }
            }
        }
    }
    faults.assert_none();
}

#[test]
fn a_wave_by_callback_is_right_or_the_message_names_the_scale() {
    let mut faults = Faults::default();
    for (order, tolerances) in [(200, &TOLERANCES[..]), (2000, &[1e-6])] {
        for speed in SPEEDS {
            let trap = wave(order, speed);
            faults.judge(
                &format!("order {order}, speed {speed}"),
                tolerances,
                |options| attempt(&trap, Form::Callback, options),
                |it, _| it.is_right() || it.is_flagged() && it.message.contains("scale"),
            );
        }
    }
    faults.assert_none();
}

#[test]
fn a_wave_at_the_speed_of_sound_succeeds() {
    check(&wave(200, 340.0), &TOLERANCES, right);
}

#[test]
fn shears_succeed() {
    check_copies([0.0, 1.0], |s| [[0.0, 1e8 * 0.01f64.powf(s)], [0.0, 0.0]]);
}

#[test]
fn steep_growth_succeeds() {
    check_copies([1.0], |s| [[170.0 - 70.0 * s]]);
}

#[test]
fn long_decays_succeed() {
    check_copies([1.0, 0.0], |s| {
        [[-1.0, 0.0], [1.0, -1.0]].map(|r| r.map(|a| a * (34.0 + 6.0 * s)))
    });
}

#[test]
fn a_noisy_callback_meets_a_loose_tolerance() {
    check_habits(&NOISY, &[1e-3], right);
}

#[test]
fn a_noisy_callback_reports_its_floor() {
    check_habits(&NOISY, &[1e-12], |it, _| {
        it.status == Status::RoundingFloor && it.error <= it.report.error_bound
    });
}

#[test]
fn a_callback_need_not_set_y() {
    check_habits(&NOT_SETTING_Y, &[1e-4, 1e-10], right);
}

#[test]
fn an_affine_callback_is_refused() {
    check_habits(&[Habit::Affine], &[1e-3, 1e-10], |it, _| {
        matches!(it.status, Status::InvalidArgument | Status::CallbackFailed)
            && it.message.contains("linear")
    });
}

#[test]
fn growth_in_a_block_that_is_never_reached_raises_no_alarm() {
    let mut faults = Faults::default();
    for (n, source) in [(10, 0.0), (100, 0.7), (1000, 0.0), (1000, 0.7)] {
        let trap = with_unreached_block(&rod(n, 25.3, source), n / 2, 100.0);
        faults.judge_forms(&format!("source {source}"), &trap, &TOLERANCES, |it, _| {
            it.is_right() && it.w[n..].iter().all(|&w| w == 0.0)
        });
    }
    faults.assert_none();
}

#[test]
fn growth_in_the_other_symmetry_sector_raises_no_alarm() {
    let mut faults = Faults::default();
    for (n, source) in [(10, 0.0), (101, 0.7), (501, 0.0), (501, 0.7)] {
        for parity in [1.0, -1.0] {
            let trap = with_unreached_sector(&rod(n, 25.3, source), parity);
            let name = format!("parity {parity}, source {source}");
            faults.judge_forms(&name, &trap, &TOLERANCES, |it, _| {
                it.is_right() && has_parity(&it.w, parity)
            });
        }
    }
    faults.assert_none();
}

#[test]
fn growth_too_far_away_to_matter_raises_no_alarm() {
    let mut faults = Faults::default();
    for (n, gap, growth) in [(300, 250, 20.0), (2000, 400, 20.0), (2000, 1500, 100.0)] {
        let trap = distant_patch(n, gap, growth);
        assert!(trap.exact[n - 15..].iter().all(|&w| w < 1e-30));
        faults.judge_forms(&format!("growth {growth}"), &trap, &TOLERANCES, right);
    }
    faults.assert_none();
}
