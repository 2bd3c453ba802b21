"""The options, the statuses, and a Solver that is kept."""

import copy
import gc
import pickle
import weakref

import numpy as np
import phirt
import pytest
import scipy.sparse
from problems import N, band, drift, endless, error, random, solution
from scipy.sparse.linalg import aslinearoperator, splu

A, V, U = drift(), random(N), random(N, seed=1)
STIFF, MASS = 1e5 * band(N, 1, -2, 1), band(N, 1, 4, 1) / 6


def with_mass(a, mass, t, v, u):
    inverse = np.linalg.inv(mass.toarray())
    return solution(inverse @ a.toarray(), t, v, inverse @ u)


@pytest.mark.parametrize("mass", [MASS, band(N, 1j, 4, -1j)])
@pytest.mark.parametrize(
    "form", [scipy.sparse.coo_array, aslinearoperator, lambda m: m.toarray(), lambda m: m.dot]
)
def test_mass(mass, form):
    for a in A, A.dot:
        w = phirt.solve(a, 1, V, U, mass=form(mass), rtol=1e-9)
        assert error(w, with_mass(A, mass, 1, V, U)) < 1e-8


def test_weights_set_the_norm():
    units = np.where(np.arange(N) < N // 2, 1, 1e-12)
    a = scipy.sparse.block_diag([band(N // 2, 0.1, 0, -0.1), band(N // 2, 5, 0, -5)])
    exact, solver = solution(a, 1, V), phirt.Solver(a.dot, rtol=1e-6, method="rt")
    assert error(solver.solve(1, units * V) / units, exact) > 1e-3
    solver.update(weights=units**-2)
    assert error(solver.solve(1, units * V) / units, exact) < 1e-6


@pytest.mark.parametrize("v", [V, V + 1j * U])
def test_the_callers_shifted_solve(v):
    shifts = []

    def shifted(gamma, b):
        shifts.append(gamma)
        return splu(scipy.sparse.csc_matrix(MASS - gamma * STIFF)).solve(b)

    solver = phirt.Solver(STIFF, mass=MASS, shifted_solve=shifted, shift=1e-3)
    assert error(solver.solve(0.01, v, U), with_mass(STIFF, MASS, 0.01, v, U)) < 1e-7
    assert set(shifts) == {1e-3} and solver.report.factorisations == 0
    assert len(shifts) == solver.report.solves * (2 if np.iscomplexobj(v) else 1)


def test_factors_are_kept_and_renewed():
    solver, w = phirt.Solver(STIFF, mass=MASS, method="shift_invert", rtol=1e-9), V
    for step in range(3):
        w = solver.solve(0.002, w, U)
        assert solver.report.factorisations == (step == 0) and solver.report.solves > 0
    assert error(w, with_mass(STIFF, MASS, 0.006, V, U)) < 1e-7
    solver.update(2 * STIFF)
    assert error(solver.solve(0.002, V, U), with_mass(2 * STIFF, MASS, 0.002, V, U)) < 1e-8
    assert solver.report.factorisations == 1


def test_factor_memory():
    n = 2000
    a, v = band(n, 1, -2, 1), np.sin(np.pi * np.arange(1, n + 1) / (n + 1))
    solver = phirt.Solver(a, factor_memory=10**8, rtol=1e-6)
    w = solver.solve(1e6, v + 1e-3 * np.sin(999 * np.pi * np.arange(1, n + 1) / (n + 1)))
    assert error(w, np.exp(-4e6 * np.sin(np.pi / (2 * n + 2)) ** 2) * v) < 1e-6
    assert solver.report.factorisations == 1
    with pytest.raises(MemoryError):
        phirt.solve(a, 1e6, v, factor_memory=10, method="shift_invert")


def test_counts_may_be_written_as_floats():
    a, v = band(50, 1, -2, 1), np.ones(50)
    w = phirt.solve(a, 1.0, v, factor_memory=1e9, max_products=1e8)
    assert np.array_equal(w, phirt.solve(a, 1.0, v, factor_memory=10**9, max_products=10**8))


def test_options_reach_the_library():
    def report(**options):
        solver = phirt.Solver(A.dot, **{"method": "rt"} | options)
        w = solver.solve(3, V)
        assert np.linalg.norm(w - solution(A, 3, V)) <= solver.report.error_bound
        return solver.report

    usual = report()
    assert usual == report(rtol=1e-8, atol=0, threads=2, growth_bound=None)
    assert report(rtol=1e-3).products < usual.products < report(rtol=1e-12).products
    assert report(atol=1e-2).products < usual.products
    assert report(krylov_dim=np.int8(8)).cycles > usual.cycles
    assert report(growth_bound=(1, 0)).is_proven and not usual.is_proven


def test_the_report_counts_every_column_and_direction():
    calls = []
    solver = phirt.Solver(lambda x: calls.append(x) or A @ x)
    solver.solve([1, -1], random(N, 3))
    assert solver.report.products == len(calls)


def test_a_missed_tolerance_warns_once_at_the_callers_line():
    for solve in phirt.Solver(A, rtol=1e-20).solve, lambda *x: phirt.solve(A, *x, rtol=1e-20):
        with pytest.warns(phirt.AccuracyWarning, match="rounding errors") as caught:
            w = solve(1, np.column_stack([V, U]))
        assert [warning.filename for warning in caught] == [__file__]
        assert error(w[:, 1], solution(A, 1, U)) < 1e-13


@pytest.mark.parametrize("t", [40, -40, 40 + 0.1j])
@pytest.mark.parametrize("cause", ["limit", "monitor"])
def test_a_stopped_solve_raises_and_can_go_on(t, cause):
    a, seen = band(N, 1, 0, -1), []
    stop = {"monitor": lambda at: seen.append(at) or at.cycles >= 2}
    options = stop if cause == "monitor" else {"max_products": 45}
    with pytest.raises(phirt.Stopped, match=cause) as caught:
        phirt.solve(a, t, V, method="rt", krylov_dim=15, **options)
    stopped = pickle.loads(pickle.dumps(caught.value))
    assert 0 < (stopped.time_reached / t).real < 1
    assert error(stopped.w, solution(a, stopped.time_reached, V)) < 1e-8
    assert cause == "limit" or seen[-1].time_reached == stopped.time_reached


def test_a_hopeless_solve_stops_early():
    with pytest.raises(phirt.Stopped):
        phirt.solve(*endless()[0])


def test_a_solver_has_its_own_copies():
    a, weights = drift(), np.ones(N)
    solver = phirt.Solver(a, weights=weights)
    a.data[:], a.indices[:], weights[:] = 0, 0, -1
    for v in V, V + 1j * U, V:
        assert error(solver.solve(1, v), solution(A, 1, v)) < 1e-8


def test_updates():
    solver, flipped = phirt.Solver(A), A[::-1]
    other = drift(is_complex=True)
    for a in 2 * A, other, A, flipped, A.toarray(), other.dot, A.dot, drift(5):
        solver.update(a)
        matrix = getattr(a, "__self__", a)
        for v in random(matrix.shape[0]), random(matrix.shape[0], is_complex=True):
            assert error(solver.solve(1, v), solution(matrix, 1, v)) < 1e-8
    solver.update(A)
    for mass in MASS, MASS.dot, band(N, 1j, 4, -1j), None:
        solver.update(mass=mass, rtol=1e-9)
        matrix = band(N, 0, 1, 0) if mass is None else getattr(mass, "__self__", mass)
        assert error(solver.solve(1, V, U), with_mass(A, matrix, 1, V, U)) < 1e-8


def test_a_failed_update_changes_nothing():
    solver = phirt.Solver(A)
    w = solver.solve(1, V)
    with pytest.raises(ValueError, match="Krylov dimension"):
        solver.update(2 * A, rtol=0.1, krylov_dim=0)
    assert np.array_equal(solver.solve(1, V), w)


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_copies_are_independent(clone):
    solver = phirt.Solver(A)
    w = solver.solve(1, V)
    other = clone(solver)
    other.update(2 * A)
    assert error(other.solve(1, V), solution(A, 2, V)) < 1e-8
    assert np.array_equal(solver.solve(1, V), w)


def test_a_solve_lets_go_without_the_collector():
    """Otherwise a loop of solves would hoard workspaces, whose size Python does not know."""

    def function(x):
        return A @ x

    alive = weakref.ref(function)
    gc.disable()
    try:
        phirt.solve(function, 1, V)
        del function
        assert alive() is None
    finally:
        gc.enable()


def test_a_stiff_matrix_is_factored_unless_that_is_forbidden():
    a, v = band(2000, 1, -2, 1), np.ones(2000)
    solver = phirt.Solver(a, rtol=1e-6)
    w = solver.solve(1e5, v)
    assert solver.report.factorisations == 1
    for memory, factorisations in (0, 0), (None, 1):
        solver.update(factor_memory=memory)
        assert error(solver.solve(1e5, v), w) < 2e-6
        assert solver.report.factorisations == factorisations


def test_a_message_names_the_options_as_python_has_them():
    with pytest.raises(phirt.Stopped, match=r"\(max_products\).*\(krylov_dim\).*\(shifted_solve\)"):
        phirt.solve(band(2000, 1, -2, 1).dot, 1e7, np.arange(2000), max_products=200)
