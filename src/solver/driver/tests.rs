//! The verdict on passes that are made up.

use super::case::Case;
use super::conclusion::flags;
use super::verdict::{Verdict, verify};
use crate::accuracy::{Envelope, Growth};
use crate::error::{Error, Status};
use crate::solver::methods::{Candidate, Effort, Evidence, Model, Obstacle, Output, Stop};
use crate::solver::probe::{Findings, Hidden, Spectrum};
use crate::solver::task::{Settings, Tolerance};
use crate::vectors::Id;

/// A pass at the default rtol of 1e-8, from a v of norm 1 to a w of norm 1, for ‖Â‖ = 1e5.
struct Pass {
    output: Output,
    model: Model,
    known: Spectrum,
    settings: Settings,
    may_retry: bool,
}

impl Pass {
    /// After a search that has found nothing.
    fn new(truncation: f64, rounding: f64) -> Self {
        let mut growth = Growth::new(30);
        growth.trust(0.0, 0.0);
        let output = Output { truncation, rounding, ..Output::new(Id(0), 1.0) };
        Self {
            output: Output { norm: 1.0, unbalanced_norm: 1.0, ..output },
            model: Model { scale: 1e5, ..Model::new(Effort::FIRST, growth, 1.0, 1.0) },
            known: Spectrum { findings: Some(Findings::default()), ..Spectrum::unknown(10_000) },
            settings: Settings::default(),
            may_retry: true,
        }
    }

    fn with_hidden(mut self, hidden: Hidden) -> Self {
        let findings = Findings { has_growth: true, hidden: Some(hidden), ..Findings::default() };
        self.known.findings = Some(findings);
        self
    }

    /// The next pass, as the verdict has asked for it, with its errors and its distance from this.
    fn retried(&self, truncation: f64, distance: f64) -> Self {
        let output = Output { truncation, distance: Some(distance), ..self.output };
        let model = Model { effort: self.effort(), ..self.model };
        Self { output, model, known: self.known.clone(), ..*self }
    }

    fn look<R>(&self, stop: Option<Stop>, at: impl Fn(&Case) -> R) -> R {
        let evidence = Evidence::Modelled(self.model);
        let candidate = &Candidate { outputs: [self.output].into_iter().collect(), stop, evidence };
        let Self { known, settings, may_retry, .. } = self;
        at(&Case { candidate, known, settings, may_retry: *may_retry, can_compare: true })
    }

    fn verdict(&self) -> Verdict {
        self.look(None, verify)
    }

    fn accepts(&self) -> bool {
        matches!(self.verdict(), Verdict::Accept)
    }

    fn probes(&self) -> bool {
        matches!(self.verdict(), Verdict::Probe(_))
    }

    #[track_caller]
    fn effort(&self) -> Effort {
        let verdict = self.verdict();
        if let Verdict::Retry(effort) = verdict { effort } else { panic!("{verdict:?}") }
    }

    #[track_caller]
    fn obstacle(&self) -> Obstacle {
        let verdict = self.verdict();
        if let Verdict::Warn(obstacle) = verdict { obstacle } else { panic!("{verdict:?}") }
    }

    /// Whether the error is proven, and whether it is an estimate.
    fn flags(&self) -> (bool, bool) {
        self.look(None, flags)
    }
}

fn mode(rate: f64) -> Hidden {
    let mut growth = Growth::new(30);
    growth.trust(rate, 0.0);
    Hidden::Mode(growth)
}

#[test]
fn a_success_needs_a_bound_or_a_search() {
    let mut pass = Pass::new(5e-9, 1e-11);
    assert!(pass.accepts() && pass.flags() == (false, false));
    pass.known.findings = None;
    assert!(pass.probes());
    pass.model.growth = pass.model.growth.within(Some(Envelope { factor: 1.0, rate: 0.0 }));
    assert!(pass.accepts() && pass.flags() == (true, false));
}

#[test]
fn a_search_that_was_cut_short_is_not_clean() {
    let mut pass = Pass::new(5e-9, 1e-11);
    pass.known.is_cut_short = true;
    assert!(pass.accepts() && pass.flags() == (false, true));
}

#[test]
fn a_success_that_rests_on_decay_needs_a_search_for_slow_modes() {
    let mut pass = Pass::new(1e-29, 1e-30);
    (pass.output.norm, pass.output.unbalanced_norm) = (1e-20, 1e-20);
    assert!(pass.probes());
    pass.known.findings = Some(Findings { covers_decay: true, ..Findings::default() });
    assert!(pass.accepts());
}

#[test]
fn a_truncation_error_that_is_too_large_asks_for_a_stricter_pass() {
    let mut pass = Pass::new(1e-6, 1e-11);
    assert!((1e-4..1e-2).contains(&pass.effort().strictness));
    pass.may_retry = false;
    assert_eq!(pass.obstacle(), Obstacle::Amplification);
}

#[test]
fn the_tolerance_of_a_balanced_solve_is_that_of_the_callers_units() {
    let mut pass = Pass::new(5e-9, 1e-14);
    pass.output.unbalanced_norm = 1e-3;
    assert!(pass.effort().strictness < 2e-3);
}

#[test]
fn a_modelled_rounding_error_gives_way_to_a_distance() {
    let first = Pass::new(1e-9, 2e-8);
    assert!(first.effort().strictness == 1.0 && first.effort().round == 1);
    let near = first.retried(1e-9, 1e-10);
    assert!(near.accepts() && near.flags() == (false, true));
    assert_eq!(first.retried(1e-9, 1e-8).obstacle(), Obstacle::Rounding);
}

#[test]
fn no_distance_lowers_what_passes_share() {
    let mut pass = Pass::new(1e-9, 1e-6);
    pass.output.distance = Some(0.0);
    assert_eq!(pass.obstacle(), Obstacle::Rounding);
    pass.known.noise = 1e-7;
    assert_eq!(pass.obstacle(), Obstacle::NoisyProducts);
}

#[test]
fn sums_that_have_cancelled_are_given_up_for_good() {
    let mut first = Pass::new(1e-9, 1e-6);
    first.model.may_have_cancelled = true;
    assert!(first.effort().avoids_cancellation);
    let mut second = first.retried(1e-9, 1e-6);
    (second.output.rounding, second.model.may_have_cancelled) = (1e-11, false);
    for hidden in [Hidden::Transient, mode(5.0)] {
        second = second.with_hidden(hidden);
        assert!(second.effort().avoids_cancellation);
    }
}

#[test]
fn a_solution_that_has_lost_digits_of_v_is_split() {
    let mut pass = Pass::new(1e-9, 1e-6);
    (pass.model.may_split, pass.model.first_norm) = (true, 1e3);
    assert!(pass.effort().splits);
}

#[test]
fn a_hidden_mode_is_harmless_or_allowed_for_or_out_of_reach() {
    let pass = |rate| Pass::new(1e-9, 1e-11).with_hidden(mode(rate));
    assert!(pass(1.0).accepts() && pass(1.0).flags() == (false, true));
    let mut again = pass(5.0).retried(1e-9, 1e-9);
    again.model.has_hidden_mode = true;
    assert!(again.accepts());
    assert_eq!(pass(50.0).obstacle(), Obstacle::HiddenMode(50.0));
}

#[test]
fn a_transient_needs_a_much_stricter_pass_that_agrees() {
    let mut first = Pass::new(1e-9, 1e-11).with_hidden(Hidden::Transient);
    assert!(first.effort().confirms && first.effort().strictness <= 1e-3);
    assert!(first.retried(1e-12, 1e-9).accepts());
    assert!(first.retried(1e-12, 1e-8).effort().strictness <= 1e-6);
    let error = |distance| first.retried(1e-12, distance).look(None, |it| it.read(it.last()).error);
    assert!(error(1e-3).total() < 1e-2 && error(0.5).total() == f64::INFINITY);
    first.may_retry = false;
    assert_eq!(first.obstacle(), Obstacle::Unconfirmed);
}

#[test]
fn a_pass_that_saw_less_growth_is_no_fallback() {
    let (earlier, mut later) = (Pass::new(1e-9, 1e-11), Pass::new(1e-6, 1e-11));
    let earlier = earlier.look(None, |it| it.candidate.clone());
    assert!(!later.look(None, |it| it.candidate.discredits(&earlier)));
    later.model.growth.trust(10.0, 0.0);
    assert!(later.look(None, |it| it.candidate.discredits(&earlier)));
}

#[test]
fn an_aim_within_the_limit_is_pursued_only_on_request() {
    let mut pass = Pass::new(1e-6, 1e-11);
    pass.settings.tolerance = Tolerance { enough_atol: 1e-4, ..pass.settings.tolerance };
    assert!(pass.accepts());
    pass.settings.tolerance.insists = true;
    assert!(pass.effort().strictness < 1e-2);
    pass.may_retry = false;
    assert!(pass.accepts());
}

#[test]
fn nan_is_no_success() {
    let pass = Pass { may_retry: false, ..Pass::new(f64::NAN, 0.0) };
    assert!(matches!(pass.verdict(), Verdict::Warn(_)));
}

#[test]
fn a_finished_answer_outranks_one_that_was_stopped() {
    let cause = Error::new(Status::WorkLimit, "");
    let stop = Some(Stop { cause, outputs: 0, time: 0.9 });
    let (exact, rough) = (Pass::new(0.0, 0.0), Pass::new(1.0, 0.0));
    let unconfirmed = Pass::new(0.0, 0.0).with_hidden(Hidden::Transient);
    assert!(matches!(exact.look(stop.clone(), verify), Verdict::Stopped));
    let ranks = [(&exact, stop), (&unconfirmed, None), (&rough, None), (&exact, None)]
        .map(|(pass, stop)| pass.look(stop, |case| case.rank()));
    assert!(ranks.is_sorted_by(|a, b| a < b), "{ranks:?}");
}
