"""The forms that A, t and the vectors may have."""

import pickle
from fractions import Fraction

import numpy as np
import phirt
import pytest
import scipy.sparse
from problems import N, band, drift, error, random, solution
from scipy.sparse.linalg import LinearOperator, aslinearoperator

FORMATS = "csr", "csc", "coo", "bsr", "dia", "dok", "lil"
FORMS = {
    **{
        name: getattr(scipy.sparse, name)
        for name in (f"{form}_{kind}" for form in FORMATS for kind in ("array", "matrix"))
    },
    "array": lambda a: a.toarray(),
    "fortran": lambda a: np.asfortranarray(a.toarray()),
    "strided": lambda a: np.repeat(a.toarray()[::-1], 2, axis=1)[::-1, ::2],
    "matrix": lambda a: a.toarray().view(np.matrix),
    "list": lambda a: a.toarray().tolist(),
    "operator": aslinearoperator,
    "function": lambda a: a.dot,
}
DTYPES = "? i1 u1 i4 >i8 f2 f4 >f4 >f8 g c8 >c16 G O".split()  # noqa: SIM905


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("complex_one", [None, "a", "t", "v", "u"])
def test_every_form_of_a(form, complex_one):
    a, t = drift(is_complex=complex_one == "a"), 0.7 + 0.2j if complex_one == "t" else 0.7
    v = random(N, is_complex=complex_one == "v")
    u = random(N, is_complex=complex_one == "u", seed=1)
    given = FORMS[form](a)
    before = pickle.dumps((a, v, u)), callable(given) or pickle.dumps(given)
    w = phirt.solve(given, t, v, u)
    assert error(w, solution(a, t, v, u)) < 1e-8
    assert w.dtype == (complex if complex_one else float)
    assert before == (pickle.dumps((a, v, u)), callable(given) or pickle.dumps(given))


@pytest.mark.parametrize("dtype", DTYPES)
def test_every_dtype_and_stride(dtype):
    a = band(N, 1, 0, 0).toarray()
    v = np.arange(2 * N)[::-2] % 3 == 0
    exact = solution(a, 1, v, v)
    strided = np.repeat(v, 3).astype(dtype)[::3]
    strided.flags.writeable = False
    stored = scipy.sparse.csr_array(a)
    stored.data = np.ones(2 * stored.nnz, dtype)[::2]
    for given in a.astype(dtype), stored:
        assert error(phirt.solve(given, np.ones((), dtype), strided, strided), exact) < 1e-8


def test_unaligned_vectors_and_fractions():
    v = np.zeros(8 * N + 1, np.uint8)[1:].view(float)
    v[:] = random(N)
    w = phirt.solve(drift(), Fraction(1, 3), v, weights=v * v + 1, rtol=1e-10)
    assert error(w, solution(drift(), 1 / 3, v)) < 1e-8


@pytest.mark.parametrize("index", ["i2", "i4", "i8", ">i4", "u8"])
def test_unsorted_duplicates_and_spare_room_in_any_index_type(index):
    a = scipy.sparse.csr_array((2, 2))
    a.indptr, a.indices = np.array([0, 3, 4], index), np.array([1, 0, 1, 0, 1], index)
    a.data = np.array([1.0, -1, 2, -3, 99])
    exact = solution(np.array([[-1, 3], [-3, 0]]), 1, [1, 2])
    assert error(phirt.solve(a, 1, [1, 2]), exact) < 1e-8
    assert a.indices.tolist() == [1, 0, 1, 0, 1]


@pytest.mark.parametrize(
    "t",
    [
        [0.5],
        [0.1, 0.2, 0.9],
        [0.9, -0.1, 0, 0.2, -0.4, 0.2, -0.0],
        [0, 0],
        [[0.3, 0.1], [-0.2, 0.4]],
        -1j * np.linspace(0, 1, 5),
        (0.3 - 0.7j) * np.linspace(-1, 1, 7),
        [1j, 0.5 + 0j, -0.5, 0, -1j, 1 + 1j],
        np.linspace(1, 0, 8)[::2],
    ],
)
@pytest.mark.parametrize("columns", [(), (1,), (3,)])
def test_times_in_any_order_and_direction(t, columns):
    a, v, u, t = drift(), random(N, *columns), random(N, seed=1), np.asarray(t)
    w = phirt.solve(a, t, v, u)
    assert w.shape == t.shape + v.shape
    for time, at in zip(t.flat, w.reshape(t.size, N, -1), strict=True):
        for start, column in zip(v.reshape(N, -1).T, at.T, strict=True):
            assert error(column, solution(a, time, start, u)) < 1e-8


def test_each_column_has_its_own_forcing_and_tolerance():
    a, u = drift(), random(N, 3) * [1, 1e-100, 1e100]
    w = phirt.solve(a, 2, u=scipy.sparse.csc_array(u))
    for j, scale in enumerate([1, 1e-100, 1e100]):
        assert error(w[:, j], scale * solution(a, 2, None, u[:, j] / scale)) < 1e-8


def test_polynomial_forcing():
    a, v, terms = drift(), random(N), random(3, N, seed=1)
    assert error(phirt.solve(a, 2, v, terms=terms), solution(a, 2, v, *terms)) < 1e-8
    assert error(phirt.solve(a, -1j, terms=terms), solution(a, -1j, None, *terms)) < 1e-8
    assert error(phirt.solve(a, 2, v, terms=[]), solution(a, 2, v)) < 1e-8


def test_nothing_to_solve():
    assert phirt.solve(drift(), [], np.ones(N)).shape == (0, N)
    assert phirt.solve(drift(), 1, np.ones((N, 0))).shape == (N, 0)
    assert phirt.solve(np.zeros((0, 0)), 1, []).shape == (0,)
    v = random(N)
    w = phirt.solve(drift(), 0, v)
    assert np.array_equal(w, v) and not np.shares_memory(w, v)
    assert np.array_equal(phirt.solve(scipy.sparse.csr_array((N, N)), 1, 0 * v), 0 * v)


def broken(**arrays):
    a = drift()
    for name, change in arrays.items():
        setattr(a, name, change(getattr(a, name)))
    return a


ONES = np.ones(N)


@pytest.mark.parametrize(
    ("changes", "kind", "words"),
    [
        ({"A": np.ones((N, 2))}, ValueError, "square"),
        ({"A": ONES}, ValueError, "square"),
        ({"A": LinearOperator((N, 2), np.sum, dtype=float)}, ValueError, "square"),
        ({"A": drift(N + 1)}, ValueError, "order 61"),
        ({"A": None}, TypeError, "numbers"),
        ({"A": np.nan * drift()}, ValueError, "NaN|finite"),
        ({"A": broken(data=lambda x: x[:-1])}, ValueError, "index arrays"),
        ({"A": broken(indptr=lambda x: x[:-1])}, ValueError, "index arrays"),
        ({"A": broken(indptr=lambda x: x[:0])}, ValueError, "index arrays"),
        ({"A": broken(indices=lambda x: x + 1)}, ValueError, "60"),
        ({"t": np.inf}, ValueError, "t holds"),
        ({"t": "1"}, TypeError, "numbers"),
        ({"v": None}, TypeError, "give v"),
        ({"v": 1.0}, ValueError, "dimensions"),
        ({"v": np.ones((N, 1, 1))}, ValueError, "dimensions"),
        ({"v": np.ones((1, N))}, ValueError, "order 60"),
        ({"v": np.nan * ONES}, ValueError, "NaN|finite"),
        ({"v": [None] * N}, TypeError, "numbers"),
        ({"v": np.ma.masked_greater(np.arange(N), 5)}, ValueError, "masked"),
        ({"u": ONES[1:]}, ValueError, "shape"),
        ({"v": np.ones((N, 2)), "u": np.ones((N, 3))}, ValueError, "shape"),
        ({"u": ONES, "terms": [ONES]}, TypeError, "not both"),
        ({"tol": 1e-3}, TypeError, "no option 'tol'"),
        ({"rtol": -1}, ValueError, "rtol"),
        ({"rtol": None}, TypeError, "rtol"),
        ({"rtol": np.complex128(1e-3)}, TypeError, "rtol"),
        ({"krylov_dim": 2.5}, TypeError, "krylov_dim"),
        ({"threads": 0}, ValueError, "thread"),
        ({"method": "fast"}, ValueError, "method"),
        ({"weights": ONES[1:]}, ValueError, "order 59"),
        ({"weights": -ONES}, ValueError, "weight"),
        ({"weights": 1j * ONES}, ValueError, "real"),
        ({"mass": np.eye(N - 1)}, ValueError, "order 59"),
        ({"mass": -drift()}, ValueError, "Hermitian|symmetric"),
        ({"mass": broken(indices=lambda x: x.astype(int) + 2**32)}, ValueError, "indices"),
        ({"monitor": 1}, TypeError, "callable"),
        ({"A": drift().dot, "method": "shift_invert"}, ValueError, "solve"),
        ({"A": np.eye(N), "t": 1e3}, OverflowError, "."),
    ],
)
def test_bad_input_is_refused(changes, kind, words):
    with pytest.raises(kind, match=words):
        phirt.solve(**{"A": drift(), "t": 1, "v": ONES} | changes)
