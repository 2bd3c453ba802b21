//! Polynomial forcing, several times and complex time, against dense answers.

use crate::model::{Kind, Model, Random, cast, distance, norm};
use crate::support::{METHODS, Options};
use phirt::{Complex64, Method, Report, Solver};

const N: usize = 300;

/// A symmetric matrix with the spectrum in [−size, 0].
fn stiff(size: f64) -> Model {
    let spectrum = (0..N).map(|i| -size * (i as f64 / (N - 1) as f64).powi(3));
    Model::diagonal(spectrum).mixed(&mut Random::new(1))
}

/// `sizes` scales v, and then each column of u.
#[track_caller]
fn check<T: Kind>(
    model: &Model,
    options: Options,
    (direction, times): (Complex64, &[f64]),
    sizes: &[f64],
) -> Report {
    let random = &mut Random::new(2);
    let entries = sizes.iter().flat_map(|&size| cast::<T>(&random.vector(N, true), size));
    let inputs: Vec<T> = entries.collect();
    let mut solver = options.apply(Solver::new(N, model.callback(1.0)).unwrap());
    let (mut w, (v, u)) = (vec![T::default(); N * times.len()], inputs.split_at(N));
    let report = solver.solve_along(T::cast(direction), times, u, Some(v), &mut w).unwrap();
    let inputs: Vec<_> = inputs.iter().map(|x| x.lift()).collect();
    for (w, &time) in w.chunks(N).zip(times) {
        let exact = model.solution(direction, time, &inputs[N..], &inputs[..N]);
        let error = distance(w, &exact) / norm(exact);
        assert!(error <= options.rtol, "{options:?}: {error:e} at {time}");
    }
    report
}

const AT_ONE: (Complex64, &[f64]) = (Complex64::ONE, &[1.0]);

#[test]
fn ten_terms_of_any_sizes() {
    let mixed = [1e-12, 1.0, 1e-9, 0.0, 1e8, 1.0, 1e-30, 1e11, 1.0, 1e12, 1e3];
    for options in METHODS.map(|method| Options::new(method, 1e-10)) {
        for sizes in [[1.0; 11], mixed] {
            check::<f64>(&stiff(500.0), options, AT_ONE, &sizes);
            check::<Complex64>(&stiff(5.0), options, (Complex64::ONE, &[-0.1, -0.7]), &sizes);
        }
    }
}

#[test]
fn high_terms_stay_accurate_when_a_is_very_stiff() {
    let (model, options) = (stiff(1e6), Options::new(Method::Auto, 1e-8));
    let one = check::<f64>(&model, options, AT_ONE, &[0.0, 1.0]);
    let last = check::<f64>(&model, options, AT_ONE, &[0., 0., 0., 0., 0., 0., 0., 0., 1.]);
    // Restarts would take ten times as many, so the cycle was a long one of the short recurrence.
    assert!(last.cycles == 1 && last.products <= 2 * one.products, "{last:?}");
    check::<f64>(&model, options, AT_ONE, &[1.0, 1.0, 1e2, 1e-6, 1e4, 1.0, 1e5, 1.0, 1e7]);
}

#[test]
fn many_times_in_one_call() {
    let times: Vec<f64> = (0..=40).map(|i| f64::from(i / 2) / 20.0).collect();
    for options in METHODS.map(|method| Options::new(method, 1e-9)) {
        for sizes in [&[1.0][..], &[1.0; 2], &[1.0; 4]] {
            check::<f64>(&stiff(2e3), options, (Complex64::ONE, &times), sizes);
        }
        let [one, all] = [&[1.0], &times[..]]
            .map(|times| check::<f64>(&stiff(10.0), options, (Complex64::ONE, times), &[1.0; 2]));
        assert_eq!(all.products, one.products);
    }
}

#[test]
fn complex_times() {
    for options in METHODS.map(|method| Options::new(method, 1e-10)) {
        for direction in [-Complex64::I, Complex64::I, Complex64::new(0.3, 2.0)] {
            for sizes in [&[1.0][..], &[1.0; 3]] {
                check::<Complex64>(&stiff(100.0), options, (direction, &[0.2, 1.0]), sizes);
            }
        }
    }
}
