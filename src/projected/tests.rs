//! Rational functions and folds against closed forms.

use super::weights::stress;
use super::{Chain, Fold, Hessenberg, Phi, Rational, Row};
use crate::scalar::{Scalar, norm, taylor_term};
use num_complex::Complex64;
use std::f64::consts::PI;

/// Bounds on the error over the whole range of times, for the degrees 8, 10, …, 24.
const RANGE_ERRORS: [f64; 9] = [2e-4, 2e-5, 3e-6, 3e-7, 3e-8, 4e-9, 5e-10, 6e-11, 7e-12];

fn range(index: usize, count: usize) -> Vec<Phi> {
    let time = |i| Rational::TIME_RATIO.powf(i as f64 / (count - 1) as f64 - 1.0);
    (0..count).map(|i| Phi { index, time: time(i) }).collect()
}

fn one_time(indices: &[usize]) -> Vec<Phi> {
    indices.iter().map(|&index| Phi { index, time: 1.0 }).collect()
}

fn exact(Phi { index, time }: Phi, x: Complex64) -> Complex64 {
    if (x * time).norm() < 2.0 {
        return (0..40).map(|i| x.powu(i) * taylor_term(time, index + i as usize)).sum();
    }
    (0..index).fold((x * time).exp(), |phi, i| (phi - taylor_term(time, i)) / x)
}

/// The largest relative error on a fine grid, and the largest relative sum of the terms' moduli.
fn measure(rational: &Rational) -> (f64, f64) {
    let (mut error, mut cancellation) = (0.0f64, 0.0f64);
    for (phi, weights) in &rational.functions {
        let size = exact(*phi, rational.edge.into()).re;
        for distance in (-150..400).map(|i| 10f64.powf(0.02 * f64::from(i))).chain([0.0]) {
            let x = rational.edge - distance;
            let terms = weights.iter().zip(&rational.poles).map(|(w, z)| 2.0 * w / (z - x));
            let misfit = terms.clone().sum::<Complex64>() - exact(*phi, x.into());
            error = error.max(misfit.re.abs() * stress(*phi, distance) / size);
            cancellation = cancellation.max(terms.map(Complex64::norm).sum::<f64>() / size);
        }
    }
    (error, cancellation)
}

#[test]
fn each_degree_serves_the_whole_range_of_times() {
    for (index, edge) in [(0, 0.0), (1, 0.0), (0, -150.0), (0, 6.5), (1, 2.0), (1, 6.5)] {
        for (degree, bound) in (8..).step_by(2).zip(RANGE_ERRORS) {
            let (rational, claimed) = Rational::fit(&range(index, 60), edge, 0.0, degree).unwrap();
            let (error, cancellation) = measure(&rational);
            println!("φ{index} to {edge}, degree {degree}: {error:.1e}, claimed {claimed:.1e}");
            assert_eq!(rational.degree(), degree);
            // With growth, φ₁ falls away from the edge faster than its stress rises.
            assert!(error <= bound * if index == 1 { 1.0 + edge } else { 1.0 });
            assert!(error <= 1.5 * claimed && claimed <= 1.1 * error);
            assert!(cancellation < 500.0);
        }
    }
}

#[test]
fn each_degree_serves_one_time() {
    for indices in [&[0][..], &[1], &[0, 1, 2], &[3]] {
        for degree in (4..=16).step_by(2) {
            let (rational, claimed) = Rational::fit(&one_time(indices), 0.0, 0.0, degree).unwrap();
            let error = measure(&rational).0;
            println!("φ{indices:?}, degree {degree}: {error:.1e}, claimed {claimed:.1e}");
            assert!(error <= 1.5 * claimed + 1e-13);
            assert!(claimed <= 50.0 * 86f64.powi(-(degree as i32) / 2) + 6e-14);
        }
    }
}

#[test]
fn the_lowest_degree_that_suffices_is_taken() {
    for functions in [range(0, 1000), range(1, 2), one_time(&[1, 2])] {
        for accuracy in [1e-5, 1e-8, 1e-11] {
            let (rational, error) = Rational::fit(&functions, 0.0, accuracy, 99).unwrap();
            let (_, lower) = Rational::fit(&functions, 0.0, 0.0, rational.degree() - 1).unwrap();
            assert!(error <= accuracy && lower > accuracy);
        }
    }
    assert!(Rational::fit(&range(0, 2), 0.0, 1.0, 7).is_none());
    assert!(Rational::fit(&one_time(&[0]), 0.0, 1.0, 3).is_none());
}

/// The function of rate · tridiag(1, −2, 1), times e₁, from its eigenvectors.
fn closed_form<T: Scalar>(phi: Phi, rate: Complex64, order: usize) -> Vec<T> {
    let mut sum = vec![Complex64::ZERO; order];
    for mode in 1..=order {
        let angle = |multiple: usize| PI * (multiple % (2 * order + 2)) as f64 / (order + 1) as f64;
        let value = exact(phi, -4.0 * rate * (0.5 * angle(mode)).sin().powi(2));
        let weight = value * 2.0 * angle(mode).sin() / (order + 1) as f64;
        sum.iter_mut().zip(1..).for_each(|(sum, row)| *sum += weight * angle(row * mode).sin());
    }
    sum.iter().map(|z| T::from_parts(z.re, z.im)).collect()
}

/// Folds the unit vectors, seven at a time, and compares the sums and the reported errors.
fn check_fold<T: Scalar>(rate: T, order: usize, functions: &[Phi], degree: usize, bound: f64) {
    let span = 4.0;
    let (rational, _) = Rational::fit(functions, 0.0, 0.0, degree).unwrap();
    let (mut fold, mut h) = (Fold::new::<T>(span, rational), Hessenberg::default());
    let mut sums = vec![vec![T::ZERO; order]; functions.len()];
    let mut tails = vec![vec![T::ZERO; order]; degree];
    for start in (0..order).step_by(7) {
        for j in start..order.min(start + 7) {
            h.push(&[rate, rate.times(-2.0)][usize::from(j == 0)..], rate).unwrap();
        }
        let update = fold.update(&h);
        let add = |row: &Row<T>, mut sum: Vec<T>| {
            sum[start..].iter_mut().zip(&row.block).for_each(|(sum, &a)| *sum += a);
            for (tail, &a) in tails.iter().zip(&row.tails) {
                sum.iter_mut().zip(tail).for_each(|(sum, &x)| *sum += a * x);
            }
            sum
        };
        sums = update.sums.iter().zip(sums).map(|(row, sum)| add(row, sum)).collect();
        tails = update.tails.iter().map(|row| add(row, vec![T::ZERO; order])).collect();
    }

    let errors = fold.errors(&h, &Chain::new(&h, span, 0.0).unwrap());
    assert_eq!((sums.len(), errors.len()), (functions.len(), functions.len()));
    for ((&phi, sum), reported) in functions.iter().zip(sums).zip(errors) {
        let exact = closed_form::<T>(phi, rate.times(span).complex(), order);
        let error = norm(&sum.iter().zip(exact).map(|(&a, b)| a - b).collect::<Vec<_>>());
        assert!(error <= bound * taylor_term(phi.time, phi.index), "{phi:?}: {error:e}");
        assert!((reported - error).abs() <= 1e-13, "{phi:?}: {reported:e} for {error:e}");
    }
}

#[test]
fn a_fold_gives_each_function_and_knows_its_error() {
    let cases = [
        (range(0, 5), 10, 1e-4),
        (range(0, 5), 24, 1e-10),
        (range(1, 5), 10, 1e-4),
        (range(1, 5), 24, 1e-10),
        ([0.5, 0.125, 0.7].map(|time| Phi { index: 1, time }).to_vec(), 16, 1e-7),
        (one_time(&[0, 1, 2]), 8, 1e-6),
    ];
    for (functions, degree, bound) in cases {
        for (order, rate) in [(1, 0.5), (64, 300.0), (150, 2000.0)] {
            check_fold(rate, order, &functions, degree, bound);
            check_fold(Complex64::new(rate, 0.05 * rate), order, &functions, degree, bound);
        }
    }
}
