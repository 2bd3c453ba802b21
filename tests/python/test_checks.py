"""How often A is checked, in the steps of a time loop."""

import gc
import pickle
import weakref

import numpy as np
import phirt
import pytest
from problems import N, drift, error, random, solution
from scipy.sparse.linalg import aslinearoperator

A, V, T = drift(), random(N), 0.2


def step(solver, a=A, v=V):
    assert error(solver.solve(T, v), solution(a, T, v)) < 1e-8
    return solver.report


@pytest.mark.parametrize("options", [{}, {"checks": "always"}])
def test_by_default_each_solve_is_checked(options):
    solver = phirt.Solver(A.dot, **options)
    for _ in range(3):
        report = step(solver)
        assert 0 < report.check_products < report.products


def test_the_count_is_summed_over_the_columns():
    one, two = phirt.Solver(A.dot), phirt.Solver(A.dot)
    two.solve(T, np.column_stack([V, V]))
    assert two.report.check_products == step(one).check_products + step(one).check_products


@pytest.mark.parametrize("v", [V, V + 1j])
def test_occasional_checks(v):
    solver = phirt.Solver(A.dot, checks="occasional")
    assert step(solver, v=v).check_products > 0
    for options in {}, {"checks": "occasional"}:
        solver.update(**options)
        report = step(solver, v=v)
        assert report.check_products == 0 and report.is_estimate
    solver.update(checks="always")
    assert step(solver, v=v).check_products > 0


def test_a_single_solve_takes_the_option():
    assert error(phirt.solve(A.dot, T, V, checks="occasional"), solution(A, T, V)) < 1e-8


def test_a_copy_keeps_the_option_and_checks_anew():
    solver = phirt.Solver(A.dot, checks="occasional")
    step(solver)
    copy = pickle.loads(pickle.dumps(solver))
    assert copy.report == solver.report
    assert step(copy).check_products > 0
    assert step(copy).check_products == 0


def test_a_bound_saves_the_checks_until_the_function_is_replaced():
    solver = phirt.Solver(A.dot, growth_bound=(1, 0))
    first, second = step(solver), step(solver)
    assert second.check_products == 0 and second.is_proven
    solver.update(A.dot)
    assert step(solver) == first


@pytest.mark.parametrize("form", [lambda a: a.dot, aslinearoperator])
def test_a_new_function_in_each_step_is_not_checked_each_time(form):
    solver, counts = phirt.Solver(form(A), checks="occasional"), []
    for a in A, 1.001 * A, 1.002 * A:
        solver.update(form(a))
        counts.append(step(solver, a).check_products)
    assert counts[0] > 0 and counts[1:] == [0, 0]


def test_any_operator_can_follow_any_other():
    solver, other, small = phirt.Solver(A.dot, checks="occasional"), drift(N, True), drift(40)
    for a in A, 2 * A, other, A, small, other:
        for form in a.dot, aslinearoperator(a), a, a.dot:
            solver.update(form)
            for is_complex in False, True:
                step(solver, a, random(a.shape[0], is_complex=is_complex))


def test_a_failed_update_keeps_the_old_function():
    solver = phirt.Solver(A.dot, checks="occasional")
    step(solver)
    with pytest.raises(ValueError, match="Krylov dimension"):
        solver.update((2 * A).dot, krylov_dim=0)
    step(solver)


def test_a_replaced_function_is_let_go():
    def function(x):
        return A @ x

    solver, alive = phirt.Solver(function, checks="occasional"), weakref.ref(function)
    step(solver)
    solver.update((2 * A).dot)
    del function
    gc.collect()
    assert alive() is None
    step(solver, 2 * A)


@pytest.mark.parametrize("value", ["never", "Always", 1, True, None, ["always"]])
def test_bad_values(value):
    words = r"checks must be one of \['always', 'occasional'\], not "
    with pytest.raises(ValueError, match=words):
        phirt.Solver(A, checks=value)
    with pytest.raises(ValueError, match=words):
        phirt.Solver(A).update(checks=value)
    with pytest.raises(ValueError, match=words):
        phirt.solve(A, T, V, checks=value)
