"""expm_multiply against SciPy's for its form, and against long double for its accuracy."""

import inspect
import pickle
import warnings

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg
import taylor
from phirt import AccuracyWarning, expm_multiply
from problems import N, band, dense, drift, error, random
from scipy.sparse.linalg import LinearOperator, aslinearoperator

EPSILON = 2.0**-53


def exact(a, b):
    if np.finfo(np.longdouble).eps > EPSILON:
        pytest.skip("long double has no more digits here, as on Windows and Apple silicon")
    return taylor.exact(a, b)


def scipys(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return scipy.sparse.linalg.expm_multiply(*arguments, **options)


def scattered(n, is_complex=False):
    is_entry = np.random.default_rng(1).random((n, n)) < 10 / n
    return scipy.sparse.csr_array(random(n, n, is_complex=is_complex) * is_entry / 3)


def generator(n):
    rates = abs(scattered(n)).toarray()
    return scipy.sparse.csr_array(rates - np.diag(rates.sum(axis=0)))


FAMILIES = {
    "zero": lambda n: scipy.sparse.csr_array((n, n)),
    "tiny": lambda n: 1e-12 * scattered(n),
    "random": scattered,
    "complex": lambda n: 3 * scattered(n, True),
    "growing": lambda n: 5 * abs(scattered(n)),
    "decaying": lambda n: band(n, 10, -600, 10),
    "skew": lambda n: 5 * (scattered(n, True) - scattered(n, True).conj().T),
    "diffusion": lambda n: band(n, 10, -20, 10),
    "stiff": lambda n: band(n, 400, -800, 400) if n > 10 else 400 * generator(n),
    "convection": lambda n: band(n, 19, -20, 1),
    "markov": lambda n: 20 * generator(n),
    "nilpotent": lambda n: band(n, 0, 0, 5),
    "defective": lambda n: band(n, 0, -5, 10),
}


@pytest.mark.parametrize("n", [1, 5, 40, 1000])
@pytest.mark.parametrize("family", FAMILIES)
def test_accuracy(family, n):
    """Rounding A alone moves the answer by about epsilon times its norm."""
    a, v = FAMILIES[family](n), random(n, seed=2)
    answer, norm = exact(a, v), abs(a).sum(axis=0).max()
    allowed = 4 * max(error(scipys(a, v), answer), EPSILON * (10 + norm))
    for given in a, LinearOperator(a.shape, a.dot, dtype=a.dtype):
        assert error(expm_multiply(given, v), answer) < allowed


def test_the_reference_against_a_closed_form():
    angle = np.longdouble(100)
    w = exact(np.array([[-3.0, 100], [-100, -3]]), np.array([1.0, 0]))
    assert error(w, np.exp(np.longdouble(-3)) * np.array([np.cos(angle), -np.sin(angle)])) < 1e-17


@pytest.mark.parametrize("n", [100, 500])
def test_too_stiff_for_scipy(n):
    k = np.arange(1, n + 1)
    modes = np.sqrt(2 / (n + 1)) * np.sin(np.pi * (np.outer(k, k) % (2 * n + 2)) / (n + 1))
    scale, v = 2 * n**2, random(n)
    rates = -4 * scale * np.sin(np.pi * k / (2 * n + 2)) ** 2
    w = expm_multiply(scale * band(n, 1, -2, 1), v)
    assert error(w, modes @ (np.exp(rates) * (modes @ v))) < 4 * EPSILON * 4 * scale


@pytest.mark.parametrize("form", [dense, scipy.sparse.csr_array, scipy.sparse.coo_matrix])
@pytest.mark.parametrize("n", [5, N, 500])
@pytest.mark.parametrize("omega", [-1e3, 1e12])
def test_a_common_frequency_costs_no_digits(form, n, omega):
    rest, b = band(n, 1 + 1j, -2, 1j), random(n, 2)
    a = form(rest + band(n, 0, 1j * omega, 0))
    w = expm_multiply(a, b, -0.5, 1, 4)
    for t, at in zip([-0.5, 0, 0.5, 1], w, strict=True):
        assert error(at, np.exp(1j * omega * t) * exact(t * rest, b)) < 1e-14
    assert error(expm_multiply(a, scipy.sparse.csc_array(b)), w[-1]) < 1e-14


@pytest.mark.parametrize("n", [5, N, 500])
def test_nor_does_a_common_energy_at_imaginary_times(n):
    rest, b = band(n, 1, -2, 1), random(n)
    w = expm_multiply(rest + band(n, 0, 1e12, 0), b, 0, -1j, 3)
    for t, at in zip([0, -0.5j, -1j], w, strict=True):
        assert error(at, np.exp(1e12 * t) * exact(t * rest, b)) < 1e-14


@pytest.mark.parametrize("n", [10, N, 500])
@pytest.mark.parametrize("grid", [(), (0, 1, 3)])
@pytest.mark.parametrize("speeds", [0, 1])
def test_unknowns_in_very_different_units(n, grid, speeds):
    """The matrix is balanced, which must neither warn nor settle for eight digits."""
    eye, units = scipy.sparse.identity(n), np.repeat([1, 2.0**12], n)
    wave = scipy.sparse.bmat([[None, eye], [band(n, 1, -2, 1), None]], format="csr")
    a = scipy.sparse.diags(units) @ wave @ scipy.sparse.diags(1 / units)
    v = random(2 * n) * np.repeat([1, speeds], n)
    w = expm_multiply(a, units * v, *grid).reshape(-1, 2 * n)[-1]
    assert error(w, units * exact(wave, v)) < 1e-14


def test_the_ends_of_the_range():
    for n in 1, N, 500:
        for rate in -680, 680:
            w = expm_multiply(band(n, 0, rate, 0), np.ones(n))
            assert error(w, np.full(n, np.exp(rate))) < 4 * EPSILON * abs(rate)
        assert abs(expm_multiply(band(n, 1, -900, 1), np.ones(n))).max() < 1e-300


def test_a_small_chain_keeps_the_digits_of_each_entry():
    w = expm_multiply(band(20, 1, -1, 0), np.eye(20)[0])
    poisson = np.exp(-1) / np.cumprod([1.0, *range(1, 20)])
    assert np.allclose(w, poisson, rtol=1e-13, atol=0)


@pytest.mark.parametrize(
    "grid",
    [
        {"start": 0, "stop": 1},
        {"start": 0.5, "stop": 2, "num": 4},
        {"start": 3, "stop": 3.01, "num": 3, "endpoint": False},
        {"start": 2, "stop": 0, "num": 5, "endpoint": True},
        {"start": -1, "stop": 1, "num": 4},
        {"start": 1, "stop": 1, "num": 2},
        {"start": 0, "stop": 1j, "num": 3},
    ],
)
@pytest.mark.parametrize("columns", [(), (1,), (2,)])
def test_time_grids(grid, columns):
    a, b = drift(), random(N, *columns)
    w = expm_multiply(a, b, **grid)
    times = np.linspace(**grid)
    assert w.shape == (len(times), *b.shape)
    for t, at in list(zip(times, w, strict=True))[:: 1 + len(times) // 10]:
        assert error(at, exact(t * a, b)) < 2e-14


def test_many_columns_of_any_size():
    a, b = drift(), np.eye(N) * np.logspace(-200, 200, N)
    b[:, 7] = 0
    w, answer = expm_multiply(a, b), exact(a, b)
    assert not w[:, 7].any()
    assert all(error(w[:, j], answer[:, j]) < 1e-14 for j in range(N) if j != 7)


@pytest.mark.skipif(np.__version__ < "2", reason="before NumPy 2, dtypes depend on values")
@pytest.mark.parametrize("a_type", ["i1", "i8", "f4", "f8", "c8", "c16", "g"])
@pytest.mark.parametrize("form", [dense, scipy.sparse.csc_matrix, aslinearoperator])
def test_dtypes_are_scipys(a_type, form):
    a = form(band(4, 1, -1, 2).astype(a_type))
    for b_type in "?", "i1", "i8", "f4", "f8", "c8":
        for grid in (), (0, 1, 2):
            b = np.array([1, 0, 1, 1], b_type)
            w, theirs = expm_multiply(a, b, *grid), scipys(a, b, *grid)
            assert (type(w), w.dtype) == (type(theirs), theirs.dtype)
            assert error(w, theirs) < 1e-5


@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
def test_sparse_b(form, kind, monkeypatch):
    monkeypatch.setattr("phirt._expm_multiply.BLOCK", 2 * N)
    a = getattr(scipy.sparse, f"csc_{kind}")(drift())
    b = getattr(scipy.sparse, f"{form}_{kind}")(np.eye(N, 5))
    w, theirs = expm_multiply(a, b), scipys(a, b)
    assert (type(w), w.dtype) == (type(theirs), theirs.dtype)
    assert error(w, theirs) < 1e-14
    at_times = expm_multiply(a, b, 0, 1, 3)
    assert type(at_times) is np.ndarray and error(at_times[-1], theirs) < 1e-14


def test_numpy_matrices():
    """SciPy takes one as B, but not as A."""
    b = random(N, 2).view(np.matrix)
    theirs = scipys(drift(), b)
    for a in drift(), drift().toarray(), drift().toarray().view(np.matrix):
        w = expm_multiply(a, b)
        assert type(w) is type(theirs) and error(w, theirs) < 1e-14


@pytest.mark.parametrize("form", [dense, scipy.sparse.csr_array, scipy.sparse.coo_matrix])
@pytest.mark.parametrize("dtype", ["i1", "f4", "f8", "c16"])
def test_a_short_step_with_a_large_matrix(form, dtype):
    """It takes too few products to be worth storing."""
    a = form(np.sign(random(100, 100)).astype(dtype))
    for b in random(100), random(100, is_complex=True):
        before = pickle.dumps((a, b))
        w = expm_multiply(a, b, 0, 0.125, 2)[1]
        assert error(w, exact(dense(a) / 8, b)) < 1e-14
        assert pickle.dumps((a, b)) == before


def test_the_signature_is_scipys():
    def parameters(function):
        return [
            (p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()
        ]

    assert parameters(expm_multiply) == parameters(scipy.sparse.linalg.expm_multiply)
    assert np.array_equal(expm_multiply([[1]], [1], traceA=1), expm_multiply([[1]], [1]))


@pytest.mark.parametrize(
    ("a", "b", "grid"),
    [
        (np.ones((2, 3)), np.ones(3), {}),
        (np.ones(3), np.ones(3), {}),
        (np.eye(3), np.ones(2), {}),
        (np.eye(3), np.ones((3, 1, 1)), {}),
        (np.eye(3), np.ones(3), {"start": 0, "stop": 1, "num": 1}),
        (np.eye(3), np.ones(3), {"start": 0, "stop": 1, "num": -1}),
        (np.eye(3), np.ones(3), {"start": 0, "stop": 1, "num": 2.5}),
        (np.eye(3), np.ones(3), {"num": 3}),
        (np.eye(3), np.ones(3), {"stop": 3}),
        (np.eye(3) * np.nan, np.ones(3), {}),
    ],
)
def test_errors_are_scipys(a, b, grid):
    with pytest.raises((ValueError, TypeError)) as theirs:
        scipys(a, b, **grid)
    with pytest.raises(theirs.type) as ours:
        expm_multiply(a, b, **grid)
    assert np.isnan(a).any() or str(ours.value) == str(theirs.value)


def test_nan_and_overflow_spoil_only_what_they_reach():
    a, b = np.diag([1000.0, -1]), np.array([[1, 0, np.nan], [1, 1, 1]])
    with pytest.warns(RuntimeWarning, match="overflow"):
        w = expm_multiply(a, b, 0, 1, 3)
    assert np.isnan(w[..., 2]).all() and np.isnan(w[2, :, 0]).all()
    assert np.allclose(w[:2, 0, 0], np.exp([0, 500]), rtol=1e-12)
    assert np.allclose(w[:, 1, 1], np.exp([0, -0.5, -1]), rtol=1e-14)


def test_an_operators_own_overflow_is_raised():
    with pytest.raises(OverflowError):
        expm_multiply(LinearOperator((N, N), lambda x: 10.0**400, dtype=float), np.ones(N))


@pytest.mark.parametrize("n", [10, N, 500])
def test_a_poor_answer_warns(n):
    """v decays by e to the 70 or more, and the rounding errors in it hardly at all."""
    a, v = band(n, 20, -40, 20), np.sin(np.pi * np.arange(1, n + 1) * n / (n + 1))
    with pytest.warns(AccuracyWarning) as caught:
        w = expm_multiply(a, np.column_stack([np.ones(n), v]))
    assert [warning.filename for warning in caught] == [__file__]
    assert error(w[:, 1], exact(a, v)) > 1e-8 and error(w[:, 0], exact(a, np.ones(n))) < 1e-13


def test_a_noisy_operator_warns():
    a = drift().astype(np.float32)
    single = LinearOperator(a.shape, lambda x: a @ x.astype(np.float32), dtype=float)
    with pytest.warns(AccuracyWarning):
        w = expm_multiply(single, random(N))
    assert 1e-8 < error(w, exact(a, random(N))) < 1e-5
