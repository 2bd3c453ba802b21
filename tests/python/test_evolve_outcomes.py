"""Observers, stops and bad input in an evolution."""

import tracemalloc

import numpy as np
import phirt
import pytest
import scipy.sparse
from problems import N, drift, error, random, solution
from scipy.sparse.linalg import aslinearoperator

B, V, TIMES = drift(), random(N), [0.5, 1.0, 2.0]
A = [(B, np.cos)]


def exact(s):
    return solution(B, np.sin(s), V)


def test_the_result_holds_what_the_observer_returns():
    rows = phirt.evolve(A, TIMES, V)

    def observed(observe):
        return phirt.evolve(A, TIMES, V, observe=observe)

    assert np.array_equal(observed(lambda s, w: w), rows)
    assert np.array_equal(observed(lambda s, w: (s, w[3])), np.c_[TIMES, rows[:, 3]])
    assert observed(lambda s, w: True).tolist() == [True] * 3
    assert observed(lambda s, w: None).tolist() == [None] * 3
    assert observed(lambda s, w: ("at", s)).tolist() == [("at", s) for s in TIMES]
    assert [len(x) for x in observed(lambda s, w: w[: int(2 * s)])] == [1, 2, 4]
    assert np.array_equal(observed(lambda s, w: (w.copy(), w.fill(np.nan))[0]), rows)


@pytest.mark.parametrize("observe", [lambda s, w: w[:2], lambda s, w: {"head": (s, w[:2])}])
def test_an_observer_keeps_no_vectors(observe):
    v = np.ones(20_000)
    solver = phirt.Solver(-scipy.sparse.identity(len(v)))
    tracemalloc.start()
    try:
        solver.evolve(np.linspace(0, 1, 200), v, observe=observe)
        assert tracemalloc.get_traced_memory()[1] < 10 * v.nbytes
    finally:
        tracemalloc.stop()


def test_the_observer_ends_the_run_with_stop_iteration():
    def observe(s, w):
        if s > 0.75:
            raise StopIteration
        return w

    (w,) = phirt.evolve(A, TIMES, V, observe=observe)
    assert error(w, exact(0.5)) < 1e-8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"monitor": lambda at: at.time_reached > 1}, "."),
        ({"max_products": 200}, r"\(max_products"),
    ],
)
def test_a_stop_tells_where_w_holds(options, words):
    solver = phirt.Solver(A, **options)
    with pytest.raises(phirt.Stopped, match=words) as caught:
        solver.evolve([20], exact(0.25), start=0.25)
    stop = caught.value
    assert 0.25 <= stop.time_reached < 20 and solver.report.products > 0
    assert error(stop.w, exact(stop.time_reached)) < 1e-8


def test_a_missed_tolerance_warns_the_caller():
    with pytest.warns(phirt.AccuracyWarning) as caught:
        w = phirt.evolve(B, 1, V, rtol=1e-17)
    assert caught[0].filename == __file__ and error(w, solution(B, 1, V)) < 1e-12


@pytest.mark.parametrize("kind", [KeyError, KeyboardInterrupt])
@pytest.mark.parametrize("role", ["stored", "operator", "function", "source", "observe"])
def test_an_exception_reaches_the_caller(role, kind):
    pending = [raised := kind("mine")]

    def cos(s, *_):
        if s > 0.9 and pending:
            raise pending.pop()
        return np.cos(s)

    forms = {
        "stored": [(B, cos)],
        "operator": [(aslinearoperator(B), cos)],
        "function": [lambda s: cos(s) * B],
    }
    given = {"source": {"source": lambda s: 0 * cos(s) * V}, "observe": {"observe": cos}}
    solver = phirt.Solver(forms.get(role, A))
    with pytest.raises(kind) as caught:
        solver.evolve(TIMES, V, **given.get(role, {}))
    assert caught.value is raised
    assert error(solver.evolve(1, V), exact(1)) < 1e-8


@pytest.mark.parametrize(
    ("change", "kind", "words"),
    [
        ({"times": [2, 1]}, ValueError, "order"),
        ({"times": [-1, 1]}, ValueError, "order"),
        ({"times": [[1]]}, ValueError, "times"),
        ({"times": [np.nan]}, ValueError, "NaN"),
        ({"start": np.inf}, ValueError, "start"),
        ({"times": [1j]}, ValueError, "real times"),
        ({"A": B, "times": [1j], "source": lambda s: V}, ValueError, "real times"),
        ({"A": B, "times": [1j, 2]}, ValueError, "line"),
        ({"v": V[1:]}, ValueError, "order"),
        ({"v": np.c_[V, V]}, ValueError, "one dimension"),
        ({"v": V + np.nan}, ValueError, "NaN|finite"),
        ({"A": [B, (drift(5), np.cos)]}, ValueError, "one order"),
        ({"A": [B, (B, 2.0)]}, TypeError, r"A\[1\] must be a pair"),
        ({"A": [(np.cos, B)]}, TypeError, r"A\[0\] must be a pair"),
        ({"A": [(np.cos, np.cos)]}, TypeError, "must pair"),
        ({"A": (B, np.cos)}, ValueError, "in a pair"),
        ({"A": [(B, lambda s: np.nan)]}, ValueError, r"A\[0\] returned NaN"),
        ({"A": [(B, lambda s: V)]}, ValueError, "shape"),
        ({"A": [(B, lambda s: None)]}, TypeError, "numbers"),
        ({"A": [lambda s: drift(5)]}, ValueError, "order 5"),
        ({"A": [lambda s: np.nan * B]}, ValueError, "NaN|finite"),
        ({"A": lambda s: s * scipy.sparse.csr_matrix(B)}, TypeError, r"give \[A\]"),
        ({"source": V}, TypeError, "source must be callable"),
        ({"source": lambda s: 1.0}, ValueError, "source returned the shape"),
        ({"source": lambda s: V + np.inf}, ValueError, "source returned NaN"),
        ({"observe": 1}, TypeError, "observe must be callable"),
        ({"max_step": -1}, ValueError, "step"),
        ({"max_step": "1"}, TypeError, "max_step"),
        ({"shifted_solve": lambda gamma, b: b}, ValueError, "constant A"),
    ],
)
def test_bad_input(change, kind, words):
    with pytest.raises(kind, match=words):
        phirt.evolve(**{"A": A, "times": TIMES, "v": V} | change)


def test_solve_refuses_an_a_that_depends_on_the_time():
    solver = phirt.Solver(A)
    with pytest.raises(TypeError, match="use evolve"):
        solver.solve(1, V)
    assert error(solver.evolve(1, V), exact(1)) < 1e-8
