"""Evolutions against closed forms and Runge-Kutta, with A in each of its forms."""

import copy
import pickle

import numpy as np
import phirt
import pytest
import scipy.sparse
from problems import N, band, dense, drift, error, random, runge_kutta, solution, worst_error
from scipy.sparse.linalg import aslinearoperator

B, C = drift(), band(N, 1, np.pi, -2) @ scipy.sparse.diags(np.linspace(0, 1, N))
V, U, TIMES = random(N), random(N, seed=1), np.array([0.25, 0.5, 1.5])
BUFFER = np.zeros((N, N))


def whole(s):
    return B + np.cos(s) * C


def refills_one_array(s):
    BUFFER[:] = dense(whole(s))
    return BUFFER


def source(s):
    return np.sin(3 * s + np.arange(N))


FORMS = {
    "sparse": [B, (C, np.cos)],
    "dense": (dense(B), [dense(C), np.cos]),
    "nested lists": [dense(B).tolist(), (dense(C).tolist(), np.cos)],
    "several constants": [B / 2, (C, np.cos), dense(B) / 4, B.tocoo() / 4],
    "no constant": [(B, lambda s: 1), (C, np.cos)],
    "operator": [aslinearoperator(B), (C, np.cos)],
    "operator in a pair": [dense(B), (aslinearoperator(C), np.cos)],
    "methods": [B.dot, (C.dot, np.cos)],
    "function": whole,
    "function in a list": [B, lambda s: np.cos(s) * C],
    "function that refills": refills_one_array,
    "function to operators": lambda s: aslinearoperator(whole(s)),
}


@pytest.mark.parametrize("v", [V, V + 1j * U], ids=["real", "complex"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a(form, v):
    w = phirt.evolve(FORMS[form], TIMES, v, source=source, rtol=1e-6)
    assert w.dtype == v.dtype
    assert worst_error(w, runge_kutta(whole, TIMES, v, source=source)) < 1e-6


@pytest.mark.parametrize(
    "a",
    [B, dense(B).tolist(), list(dense(B)), B.dot, lambda x: B @ x, aslinearoperator(B)]
    + [[B - C, C], [aslinearoperator(B - C), C]],
)
def test_a_constant_a_is_as_in_solve(a):
    exact = [solution(B, t, V) for t in TIMES]
    assert worst_error(phirt.evolve(a, TIMES + 2, V, start=2), exact) < 1e-8
    assert worst_error(phirt.solve(a, TIMES, V), exact) < 1e-8


def test_a_spin_in_a_rotating_field_forwards_and_back():
    z, up = np.diag([0.5, -0.5]), np.array([[0, 0.5], [0, 0]])
    a = [-3j * z, (-1j * up, lambda s: np.exp(-2j * s)), (-1j * up.T, lambda s: np.exp(2j * s))]
    times, v = np.linspace(0, 5, 11), np.array([1.0, 0])
    exact = [solution(-2j * z, t, solution(-1j * (z + up + up.T), t, v)) for t in times]
    solver = phirt.Solver(a, rtol=1e-9)
    assert worst_error(solver.evolve(times, v), exact) < 1e-9
    assert solver.report.accepted_steps >= 10 and solver.report.is_estimate
    assert worst_error(solver.evolve(times[::-1], exact[-1], start=5), exact[::-1]) < 1e-9


@pytest.mark.parametrize("direction", [-1j, 0.3 - 0.7j, 1 + 0j])
def test_complex_times(direction):
    times, seen = 1j + direction * np.linspace(0, 1, 7), []
    w = phirt.evolve(B, times, V, start=1j, observe=lambda s, w: seen.append(s) or w)
    assert seen == times.tolist()
    assert worst_error(w, [solution(B, t - 1j, V) for t in times]) < 1e-8


def test_the_shape_is_that_of_the_times_and_v():
    a = FORMS["sparse"]
    assert np.array_equal(phirt.evolve(a, 0.5, V), phirt.evolve(a, [0.5], V)[0])
    assert phirt.evolve(a, [], V).shape == (0, N)
    assert phirt.evolve(np.zeros((0, 0)), [1, 2], []).shape == (2, 0)
    assert np.array_equal(phirt.evolve(a, [0, 0], V), [V, V])


def late(s):
    return 1j * (s - 0.5) ** 4 if s > 0.5 else 0.0


@pytest.mark.parametrize("observes", [False, True])
@pytest.mark.parametrize("role", ["stored", "operator", "function", "source"])
def test_values_that_turn_complex_late(role, observes):
    in_a, seen = role != "source", []
    a = {
        "stored": [B, (C, late)],
        "operator": [aslinearoperator(B), (C, late)],
        "function": [B, lambda s: late(s) * C],
        "source": B,
    }[role]
    g = source if in_a else lambda s: late(s) * U
    observe = (lambda s, w: seen.append(s) or w) if observes else None
    w = phirt.evolve(a, TIMES, V, source=g, observe=observe, rtol=1e-6)
    assert seen == (TIMES.tolist() if observes else [])
    assert worst_error(w, runge_kutta(lambda s: B + in_a * late(s) * C, TIMES, V, source=g)) < 1e-6


def test_a_function_is_not_called_again_for_each_average():
    times = []
    phirt.evolve([lambda s: times.append(s) or whole(s)], TIMES, V)
    assert len(times) > 30
    assert all(s not in times[max(k - 3, 0) : k] for k, s in enumerate(times))


@pytest.mark.parametrize("form", ["sparse", "operator"])
@pytest.mark.parametrize("as_mass", [dense, aslinearoperator])
def test_a_mass(form, as_mass):
    mass = band(N, 1, 4, 1)
    inverse, root = np.linalg.inv(dense(mass)), np.linalg.cholesky(dense(mass))
    w = phirt.evolve(FORMS[form], TIMES, V, source=source, mass=as_mass(mass), rtol=1e-6)
    exact = runge_kutta(lambda s: inverse @ whole(s), TIMES, V, 0, lambda s: inverse @ source(s))
    assert worst_error(w @ root, exact @ root) < 1e-6


def test_weights_and_threads():
    root = np.linspace(1, 30, N)
    w = phirt.evolve(FORMS["sparse"], TIMES, V, weights=root**2, threads=2)
    assert worst_error(w * root, runge_kutta(whole, TIMES, V) * root) < 1e-8


def test_a_shifted_solve_with_a_source():
    def shifted(gamma, b):
        return np.linalg.solve(np.eye(N) - gamma * dense(B), b)

    solver = phirt.Solver(B.dot, shifted_solve=shifted, method="shift_invert", rtol=1e-6)
    w = solver.evolve(TIMES, V, source=source)
    assert solver.report.solves > 0
    assert worst_error(w, runge_kutta(lambda s: B, TIMES, V, source=source)) < 1e-6


def test_max_step_finds_a_short_pulse():
    def pulse(s):
        return [np.exp(-(((s - 0.4321) / 1e-4) ** 2))]

    w = phirt.evolve([[0]], 1, [1], source=pulse, max_step=1e-3)
    assert error(w, np.array([1 + 1e-4 * np.sqrt(np.pi)])) < 1e-8


def test_a_source_does_not_linger():
    solver, exact = phirt.Solver(B), solution(B, 1, V)
    assert error(solver.evolve(1, V, source=lambda s: U), solution(B, 1, V, U)) < 1e-8
    assert error(solver.evolve(1, V), exact) < 1e-8
    with pytest.raises(ZeroDivisionError):
        solver.evolve(1, V, source=lambda s: 1 / 0)
    assert error(solver.solve(1, V), exact) < 1e-8
    assert solver.report.accepted_steps == solver.report.rejected_steps == 0


@pytest.mark.parametrize("as_given", [dense, aslinearoperator])
def test_a_coefficient_may_change_between_runs(as_given):
    level = {}
    solver = phirt.Solver([B, (as_given(C), lambda s: level["c"])])
    for level["c"] in 1.0, -1.0:
        assert error(solver.evolve(0.01, V), solution(B + level["c"] * C, 0.01, V)) < 1e-8


@pytest.mark.parametrize("form", ["sparse", "methods", "function"])
def test_a_solver_is_copied_pickled_and_updated(form):
    solver = phirt.Solver(FORMS[form], rtol=1e-5, checks="occasional")
    w = solver.evolve(TIMES, V)
    for twin in copy.copy(solver), copy.deepcopy(solver), pickle.loads(pickle.dumps(solver)):
        assert np.array_equal(twin.evolve(TIMES, V), w)
    solver.update(B.dot)
    assert error(solver.solve(1, V), solution(B, 1, V)) < 1e-5
    solver.update(FORMS[form])
    assert np.array_equal(solver.evolve(TIMES, V), w)
