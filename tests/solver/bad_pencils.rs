//! Bad mass matrices, shifts and shifted solves: a clear error, and a solver that still works.

use crate::banded::direct;
use crate::support::{Options, diagonal, diagonal_exact, matrix, noise, tridiagonal};
use phirt::{Method, Solver, Status};
use phirt_problems::{Csr, Problem, relative_error};
use std::cell::{Cell, RefCell};

const N: usize = 200;

fn problem() -> Problem<f64> {
    let a = diagonal((0..N).map(|i| -((i * i) as f64)));
    Problem { a, u: noise(N, 1), v: noise(N, 2), t: 1.0 }
}

#[track_caller]
fn refuses(
    solver: &mut Solver<f64>,
    Problem { u, v, t, .. }: &Problem<f64>,
    status: Status,
    cause: &str,
) {
    let error = solver.solve(*t, Some(u), Some(v), &mut [0.0; N]).unwrap_err();
    assert!(error.status() == status && error.to_string().contains(cause), "{error:?}");
}

#[track_caller]
fn works(solver: &mut Solver<f64>, problem: &Problem<f64>) {
    let mut w = [0.0; N];
    solver.solve(problem.t, Some(&problem.u), Some(&problem.v), &mut w).unwrap();
    assert!(relative_error(&w, &diagonal_exact(problem)) <= 1e-8);
}

#[test]
fn a_mass_matrix_must_be_hermitian_and_positive_definite() {
    let one_changed = |entry: f64| diagonal((0..N).map(|i| if i == 77 { entry } else { 1.0 }));
    let cases = [
        (tridiagonal(N, [0.2, 1.0, 0.21]), "Hermitian"),
        (tridiagonal(N, [0.51, 1.0, 0.51]), "definite"),
        (one_changed(-1e-3), "definite"),
        (one_changed(0.0), "definite"),
    ];
    let (problem, shifts) = (problem(), RefCell::default());
    for method in [Method::Auto, Method::Rt, Method::ShiftInvert] {
        for (mass, cause) in &cases {
            let mut solver = Options::new(method, 1e-8).solver(&problem.a);
            solver.set_shifted_solve(direct(&problem.a, Some(mass), &shifts));
            solver.set_mass(mass.callback());
            refuses(&mut solver, &problem, Status::InvalidArgument, cause);
            match solver.set_mass_matrix(matrix(mass)) {
                Ok(()) => refuses(&mut solver, &problem, Status::InvalidArgument, cause),
                Err(error) => assert!(error.to_string().contains(cause)),
            }
            solver.clear_mass();
            solver.set_shifted_solve(direct(&problem.a, None, &shifts));
            works(&mut solver, &problem);
        }
    }
    let mut solver = Options::new(Method::Auto, 1e-8).solver(&problem.a);
    assert!(solver.set_mass_matrix(matrix(&diagonal([1.0; N + 1]))).is_err());
    solver.set_mass(|_, y| {
        y.fill(f64::NAN);
        Ok(())
    });
    refuses(&mut solver, &problem, Status::NotFinite, "mass matrix");
    solver.set_mass_matrix(matrix(&one_changed(1.0))).unwrap();
    assert!(solver.set_reduction(|_| Ok(())).is_err());
    works(&mut solver, &problem);
}

#[test]
fn a_callback_may_fail_at_any_call() {
    let (problem, shifts, left) = (problem(), RefCell::default(), Cell::new(0u32));
    let counted = |code: i32| left.replace(left.get().wrapping_sub(1)).checked_sub(1).ok_or(code);
    let mut solver = Solver::new(N, |x, y| counted(5).map(|_| problem.a.apply(x, y))).unwrap();
    let mut solve = direct(&problem.a, None, &shifts);
    solver.set_mass(|x, y| counted(6).map(|_| y.copy_from_slice(x)));
    solver.set_shifted_solve(move |gamma, b, x| counted(7).and_then(|_| solve(gamma, b, x)));
    let mut causes = Vec::new();
    for call in 0.. {
        left.set(call);
        match solver.solve(1.0, Some(&problem.u), Some(&problem.v), &mut [0.0; N]) {
            Ok(_) => break,
            Err(error) => causes.push((error.status(), error.to_string())),
        }
    }
    assert!(causes.iter().all(|cause| cause.0 == Status::CallbackFailed));
    for text in ["matvec returned 5", "mass matrix's matvec returned 6", "shifted solve returned 7"]
    {
        assert!(causes.iter().any(|cause| cause.1.contains(text)), "{text}");
    }
    left.set(u32::MAX);
    works(&mut solver, &problem);
}

#[test]
fn a_nan_from_the_mass_matrix_is_reported_at_any_call() {
    let (mut problem, shifts) = (problem(), RefCell::default());
    problem.t = 1e-3;
    let (calls, bad) = (Cell::new(0), Cell::new([0; 2]));
    for (method, lasting) in [Method::Auto, Method::Rt, Method::ShiftInvert]
        .into_iter()
        .flat_map(|it| [(it, 1), (it, 1 << 30)])
    {
        for first in 0.. {
            let mut solver = Options::new(method, 1e-8).solver(&problem.a);
            solver.set_shifted_solve(direct(&problem.a, None, &shifts));
            solver.set_mass(|x, y| {
                y.copy_from_slice(x);
                if (bad.get()[0]..bad.get()[1]).contains(&calls.replace(calls.get() + 1)) {
                    y[7] = f64::NAN;
                }
                Ok(())
            });
            calls.set(0);
            bad.set([first, first + lasting]);
            let outcome =
                solver.solve(problem.t, Some(&problem.u), Some(&problem.v), &mut [0.0; N]);
            if calls.get() <= first {
                break;
            }
            let is_named = outcome.as_ref().is_err_and(|error| {
                error.status() == Status::NotFinite && error.to_string().contains("mass matrix")
            });
            assert!(is_named, "{method:?} {first} {lasting}: {outcome:?}");
            bad.set([0; 2]);
            works(&mut solver, &problem);
        }
    }
}

#[test]
fn shift_and_invert_needs_a_way_to_solve_and_a_sound_shift() {
    let (problem, shifts) = (problem(), RefCell::default());
    let mut solver = Options::new(Method::ShiftInvert, 1e-8).solver(&problem.a);
    refuses(&mut solver, &problem, Status::InvalidArgument, "no way to solve");
    solver.set_shifted_solve(direct(&problem.a, None, &shifts));
    assert!([f64::NAN, f64::INFINITY].iter().all(|&gamma| solver.set_shift(gamma).is_err()));
    solver.set_shift(-0.1).unwrap();
    refuses(&mut solver, &problem, Status::InvalidArgument, "sign of t");
    solver.set_shift(0.0).unwrap();
    works(&mut solver, &problem);
}

/// The problem with one eigenvalue at 1/γ, for the γ that the library chooses first, and that γ.
fn singular() -> (Problem<f64>, f64) {
    let (sound, shifts) = (problem(), RefCell::default());
    let mut solver = Options::new(Method::ShiftInvert, 1e-8).solver(&sound.a);
    solver.set_shifted_solve(direct(&sound.a, None, &shifts));
    works(&mut solver, &sound);
    let gamma: f64 = shifts.borrow()[0];
    let a: Csr<_> = diagonal([1.0 / gamma].into_iter().chain(sound.a.value[1..].iter().copied()));
    (Problem { a, ..problem() }, gamma)
}

#[test]
fn a_singular_matrix_gets_another_shift_if_the_choice_is_ours() {
    let ((problem, gamma), shifts) = (singular(), RefCell::default());
    let mut solver = Options::new(Method::ShiftInvert, 1e-8).solver(&problem.a);
    solver.set_shifted_solve(direct(&problem.a, None, &shifts));
    works(&mut solver, &problem);
    assert_eq!(shifts.borrow().len(), 2);
    solver.set_shift(gamma).unwrap();
    refuses(&mut solver, &problem, Status::NotFinite, "singular");
}

#[test]
fn a_nan_from_the_shifted_solve_leaves_no_trace_in_later_calls() {
    let (problem, shifts, fails) = (problem(), RefCell::default(), Cell::new(false));
    let mut solver = Options::new(Method::ShiftInvert, 1e-8).solver(&problem.a);
    let mut solve = direct(&problem.a, None, &shifts);
    let fails = &fails;
    solver.set_shifted_solve(move |gamma, b, x| {
        solve(gamma, b, x).map(|()| x[0] = if fails.take() { f64::NAN } else { x[0] })
    });
    works(&mut solver, &problem);
    let (first, solves) = (shifts.borrow()[0], solver.report().solves);
    for _ in 0..40 {
        fails.set(true);
        works(&mut solver, &problem);
    }
    works(&mut solver, &problem);
    assert_eq!((shifts.borrow().last(), solver.report().solves), (Some(&first), solves));
}

#[cfg(feature = "faer")]
#[test]
fn a_shift_that_growth_has_lowered_goes_with_that_growth() {
    let (sound, mut growing) = (problem(), problem());
    let mut solver = Options::new(Method::ShiftInvert, 1e-8).stored(&sound.a);
    works(&mut solver, &sound);
    let solves = solver.report().solves;
    for rate in [20.0, 1e4] {
        growing.a.value[0] = rate;
        solver.matrix_mut().unwrap().set_values(&growing.a.value).unwrap();
        for call in 0..5 {
            let outcome = solver.solve(1.0, Some(&growing.u), Some(&growing.v), &mut [0.0; N]);
            assert_eq!(outcome.is_ok(), rate == 20.0);
            assert!(call == 0 || outcome.is_err() || solver.report().factorisations == 0);
        }
        solver.matrix_mut().unwrap().set_values(&sound.a.value).unwrap();
        works(&mut solver, &sound);
        assert_eq!(solver.report().solves, solves);
    }
}

#[cfg(feature = "faer")]
#[test]
fn our_factors_must_exist_and_fit() {
    let (problem, gamma) = singular();
    let mut solver = Options::new(Method::ShiftInvert, 1e-8).stored(&problem.a);
    solver.set_shift(gamma).unwrap();
    refuses(&mut solver, &problem, Status::InvalidArgument, "singular");
    solver.set_shift(0.0).unwrap();
    solver.set_factor_memory(100);
    refuses(&mut solver, &problem, Status::OutOfMemory, "bytes");
    solver.set_factor_memory(0);
    works(&mut solver, &problem);
    solver.set_mass(|x, y| {
        y.copy_from_slice(x);
        Ok(())
    });
    refuses(&mut solver, &problem, Status::InvalidArgument, "no way to solve");
}

#[cfg(not(feature = "faer"))]
#[test]
fn a_build_without_faer_says_so() {
    let problem = problem();
    let mut solver = Options::new(Method::ShiftInvert, 1e-8).stored(&problem.a);
    refuses(&mut solver, &problem, Status::InvalidArgument, "without faer");
    solver.set_method(Method::Auto);
    solver.set_factor_memory(1 << 30);
    works(&mut solver, &problem);
}
