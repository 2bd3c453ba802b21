"""Functions of the caller's that are careless, or that fail."""

import traceback

import numpy as np
import phirt
import pytest
from problems import N, drift, error, random, solution
from scipy.sparse.linalg import LinearOperator

A, V, Z = drift(), random(N), random(N, is_complex=True)
OUT = np.zeros(N)


def changes_its_argument(x):
    y = A @ x
    x[:] = np.nan
    return y


def works_in_place(x):
    x[:] = A @ x
    return x


def drops_imaginary_parts(x):
    OUT[:] = A @ x.real
    return OUT


@pytest.mark.parametrize("v", [V, Z])
@pytest.mark.parametrize(
    "function",
    [
        changes_its_argument,
        works_in_place,
        drops_imaginary_parts,
        lambda x: (A @ x)[:, None],
        lambda x: A.toarray().view(np.matrix) @ x,
        lambda x: list(A @ x),
        lambda x: np.repeat(A @ x, 2).astype(x.dtype.newbyteorder())[::2],
        lambda x: np.fft.ifft(np.fft.fft(A @ x)),
    ],
)
def test_careless_functions(function, v):
    assert error(phirt.solve(function, 1, v), solution(A, 1, v)) < 1e-8


def test_kept_arguments_stay_valid():
    kept = []
    phirt.solve(lambda x: kept.append((x, x.copy())) or A @ x, 1, V)
    phirt.solve(A.dot, 1, Z)
    assert kept and all(np.array_equal(x, copy) for x, copy in kept)


def test_a_function_that_changes_the_inputs_is_too_late():
    v, u, t = random(N, 2), V.copy(), np.array([1.0, -0.5])
    exact = phirt.solve(A, t, v, u, rtol=1e-10)

    def spoils(x):
        v[:], u[:], t[:] = 0, 0, 0
        return A @ x

    assert error(phirt.solve(spoils, t, v, u), exact) < 1e-8


def test_a_real_operator_gets_real_vectors():
    def real_only(x):
        assert x.dtype == float
        return A @ x

    w = phirt.solve(LinearOperator((N, N), real_only, dtype=float), 1 - 1j, Z)
    assert error(w, solution(A, 1 - 1j, Z)) < 1e-8


@pytest.mark.parametrize("is_declared_real", [False, True])
def test_complex_values_that_come_late(is_declared_real):
    a = A.toarray().astype(complex)
    a[5, 5] += 3j

    def function(x):
        return np.real_if_close(a @ x, tol=1e-300)

    given = LinearOperator((N, N), function, dtype=float) if is_declared_real else function
    v = np.eye(N)[:, [N - 1, 0]]
    w = phirt.solve(given, 1, v, rtol=1e-10)
    assert error(w, np.column_stack([solution(a, 1, x) for x in v.T])) < 1e-10


@pytest.mark.parametrize(
    ("function", "kind", "words"),
    [
        (lambda x: x[1:], ValueError, "shape"),
        (lambda x: 1.0, ValueError, "shape"),
        (lambda x: x[:1], ValueError, "shape"),
        (lambda x: x.reshape(2, -1), ValueError, "shape"),
        (lambda x: None, TypeError, "numbers"),
        (lambda x: x + np.nan, ValueError, "NaN|finite"),
        (lambda x: A @ x + 1, ValueError, "."),
    ],
)
def test_bad_results_are_refused(function, kind, words):
    with pytest.raises(kind, match=words):
        phirt.solve(function, 1, V)


@pytest.mark.parametrize("role", ["A", "mass", "shifted_solve", "monitor"])
@pytest.mark.parametrize("kind", [KeyError, KeyboardInterrupt, SystemExit, StopIteration])
def test_an_exception_at_any_call_reaches_the_caller(role, kind, capfd):
    raised, calls, fatal = kind("mine"), 0, None
    sound = {
        "A": A.dot,
        "mass": lambda x: x,
        "shifted_solve": lambda gamma, b: np.linalg.solve(np.eye(N) - gamma * A.toarray(), b),
        "monitor": lambda progress: None,
    }

    def fails(*arguments):
        nonlocal calls
        calls += 1
        if calls == fatal:
            raise raised
        return sound[role](*arguments)

    given = {"A": A.dot, role: fails}
    phirt.solve(t=20, v=V, **given)
    for fatal in {1, (calls + 1) // 2, calls}:
        calls, solver = 0, phirt.Solver(**given)
        with pytest.raises(kind) as caught:
            solver.solve(20, V)
        assert caught.value is raised
        assert traceback.extract_tb(raised.__traceback__)[-1].name == "fails"
        assert error(solver.solve(20, V), solution(A, 20, V)) < 1e-8
    assert capfd.readouterr() == ("", "")


def test_a_callback_may_solve_but_not_on_its_own_solver():
    inner = phirt.Solver(np.zeros((N, N)))
    w = phirt.solve(lambda x: inner.solve(1, u=A @ x), 1, V)
    assert error(w, solution(A, 1, V)) < 1e-8
    solver = phirt.Solver(A)
    for misuse in (lambda x: solver.solve(1, x), lambda x: solver.update(rtol=1)):
        solver.update(misuse)
        with pytest.raises(RuntimeError, match="already running"):
            solver.solve(1, V)
