use super::super::decision::prospect;
use super::super::{Factors, Stored};
use super::{DIFFUSION, NO_LIMIT, alone, closed, grid, mapped, store};
use crate::Complex64;
use crate::operator::Job;
use crate::scalar::Scalar;
use phirt_problems::*;

const SOLVES: f64 = 16.0;

/// How far `prospect` went. The first may take one product.
#[derive(Debug, PartialEq, PartialOrd)]
enum Answer {
    NoFromTheDiscs,
    NoFromTheEntries,
    NoFromTheOrdering,
    OnTrial,
    Yes,
}

fn ask<T: Scalar>(factors: &mut Factors<T>, stored: Stored<T>, time: T, limit: u64) -> Answer {
    let gamma = time.modulus().copysign(time.re()) / 12.0;
    let job = Job { time, gamma, solves: SOLVES, products: None };
    match prospect(factors, stored, job, limit).filter(|it| it.is_due) {
        Some(due) if due.patience().is_finite() => Answer::OnTrial,
        Some(_) => Answer::Yes,
        None if factors.ordering.is_some() => Answer::NoFromTheOrdering,
        None if factors.graph.is_some() => Answer::NoFromTheEntries,
        None => Answer::NoFromTheDiscs,
    }
}

fn answer<T: Scalar + Entry>(a: &Csr<T>, time: T) -> Answer {
    ask(&mut Factors::default(), alone(&store(a)), time, NO_LIMIT)
}

fn answer_to<T: Scalar + Entry>(problem: Problem<T>) -> Answer {
    answer(&problem.a, T::from(problem.t))
}

#[test]
fn stiff_diffusion_in_one_and_two_dimensions_pays() {
    assert_eq!(answer_to(stretched(300)), Answer::Yes);
    assert_eq!(answer(&grid(&[20_000], DIFFUSION), 1e6), Answer::Yes);
    assert_eq!(answer(&closed(&[4, 4, 3000]), 1e6), Answer::Yes);
    assert_eq!(answer(&grid(&[5000], DIFFUSION.map(|a| -a)), -1e6), Answer::Yes);
    assert_eq!(answer(&grid(&[5000], [1.001, -2.0, 0.999]), 1e6), Answer::Yes);
}

#[test]
fn mild_problems_are_refused_without_reading_an_entry() {
    assert_eq!(answer_to(tiny(100)), Answer::NoFromTheDiscs);
    assert_eq!(answer_to(cooling(128)), Answer::NoFromTheDiscs);
    assert_eq!(answer_to(absorber(64)), Answer::NoFromTheDiscs);
    assert_eq!(answer_to(packet(64)), Answer::NoFromTheDiscs);
    assert_eq!(answer(&grid(&[100, 100], DIFFUSION), 100.0), Answer::NoFromTheDiscs);
}

#[test]
fn diffusion_in_three_dimensions_is_refused_before_any_ordering() {
    assert!(answer_to(heat(40, Source::Sine)) <= Answer::NoFromTheEntries);
    // The solution is steady long before this time.
    assert_eq!(answer(&closed(&[30, 30, 30]), 1e12), Answer::NoFromTheEntries);
}

#[test]
fn a_large_norm_does_not_count_where_the_polynomial_method_ends_early() {
    // Cold walls drain these so soon that even reading the entries would show.
    assert_eq!(answer(&grid(&[30, 30, 30], DIFFUSION), 1e12), Answer::NoFromTheDiscs);
    assert_eq!(answer(&grid(&[4, 4, 3000], DIFFUSION), 1e6), Answer::NoFromTheDiscs);
    let plate = grid(&[100, 100], DIFFUSION);
    let penalty = mapped(&plate, |i, j, a| if i == j && i < 100 { -1e12 } else { a });
    assert_eq!(answer(&penalty, 100.0), Answer::NoFromTheEntries);
    let decaying = mapped(&grid(&[20_000], DIFFUSION), |i, j, a| a - 0.01 * f64::from(i == j));
    assert_eq!(answer(&decaying, 1e6), Answer::NoFromTheEntries);
}

#[test]
fn fast_oscillation_and_fast_growth_are_refused_or_only_tried() {
    let line = grid(&[5000], DIFFUSION);
    let complex = mapped(&line, |_, _, a| Complex64::from(a));
    let spinning = mapped(&complex, |i, j, a| if i == j { a + Complex64::I * 1e-3 } else { a });
    // No scaling makes it Hermitian, so only the discs can exclude growth.
    let skewed = |growth: f64| {
        let change = |i, j| if i == j { growth } else { -1e-6 * f64::from((i, j) == (0, 1)) };
        mapped(&grid(&[5000, 2], [1.0, -1.5, 1.0]), |i, j, a| a + change(i, j))
    };
    assert_eq!(answer(&skewed(0.0), 1e6), Answer::Yes);
    let answers = [
        answer(&membrane(60).a, 100.0),
        answer(&grid(&[5000], [1.0, 0.0, -1.0]), 1e6),
        answer(&grid(&[5000], [6.0, -2.0, -4.0]), 1e6),
        answer(&complex, Complex64::I * 1e6),
        answer(&line, -1e6),
        answer(&supg(64, 1.0 / 6400.0).a, 1e5),
    ];
    assert!(answers.iter().all(|answer| *answer <= Answer::NoFromTheEntries), "{answers:?}");
    assert_eq!(answer(&grid(&[5000], [1.0, -1.0, 0.0]), 1e6), Answer::OnTrial);
    assert_eq!(answer(&spinning, Complex64::from(1e6)), Answer::OnTrial);
    assert_eq!(answer(&skewed(1e-5), 1e6), Answer::OnTrial);
    assert_eq!(answer(&complex, Complex64::from(1e6)), Answer::Yes);
}

#[test]
fn solves_with_a_mass_matrix_make_milder_problems_pay_but_no_waves() {
    let mass = store(&grid(&[60, 60], [1.0 / 12.0, 1.0 / 3.0, 1.0 / 12.0]));
    for (stencil, pays) in [(DIFFUSION, true), ([1.0, 0.0, -1.0], false)] {
        let a = store(&grid(&[60, 60], stencil));
        let stored = Stored { mass: Some(&mass), ..alone(&a) };
        assert_eq!(ask(&mut Factors::default(), stored, 300.0, NO_LIMIT) == Answer::Yes, pays);
        assert_ne!(ask(&mut Factors::default(), alone(&a), 300.0, NO_LIMIT), Answer::Yes);
    }
}

#[test]
fn factors_that_exist_are_free() {
    let (a, mut factors) = (store(&grid(&[5000], DIFFUSION)), Factors::default());
    assert_ne!(ask(&mut factors, alone(&a), 6e3, NO_LIMIT), Answer::Yes);
    factors.prepare(alone(&a), 5e2, NO_LIMIT).unwrap();
    assert_eq!(ask(&mut factors, alone(&a), 6e3, NO_LIMIT), Answer::Yes);
}

#[test]
fn what_pays_within_a_limit_can_be_made_within_it() {
    let a = store(&closed(&[12, 2000]));
    let mut answers = Vec::new();
    for limit in (0..40).map(|k| k * 400_000) {
        let mut factors = Factors::default();
        answers.push(ask(&mut factors, alone(&a), 1.2e6, limit) == Answer::Yes);
        assert!(!answers.last().unwrap() || factors.prepare(alone(&a), 1e5, limit).is_ok());
        assert!(factors.bytes() <= limit);
    }
    assert!(answers.is_sorted() && !answers[0] && answers[39]);
}
