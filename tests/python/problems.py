"""Matrices for the tests, and answers that owe nothing to phirt."""

import numpy as np
import scipy.integrate
import scipy.linalg
import scipy.sparse

# Beyond the orders that go the dense way at once.
N = 60


def random(*shape, is_complex=False, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal(shape)
    return x + 1j * rng.standard_normal(shape) if is_complex else x


def band(n, below, diagonal, above):
    rows = np.outer([below, diagonal, above], np.ones(n))
    return scipy.sparse.dia_array((rows, [-1, 0, 1]), shape=(n, n)).tocsr()


def drift(n=N, is_complex=False):
    """It is not symmetric, so that a transpose shows, and its entries fit every dtype."""
    return band(n, 3, -4 + 2j if is_complex else -4, 1)


def endless(n=2000):
    """A wave that takes hours, as the arguments and options of a solve."""
    return (band(n, 1, 0, -1), 1e8, random(n)), {"max_products": 10**15}


def dense(a):
    return a.toarray() if scipy.sparse.issparse(a) else np.asarray(a)


def solution(a, t, v=None, *terms):
    """By the dense exponential, with a further row for each term of the forcing."""
    n, k = a.shape[0], len(terms)
    whole = np.zeros((n + k, n + k), complex)
    whole[:n, :n] = dense(a)
    whole[n:, n:] = np.eye(k, k=-1)
    for j, term in enumerate(terms):
        whole[:n, n + j] = term
    start = np.concatenate([np.zeros(n) if v is None else v, np.arange(k) == 0])
    return (scipy.linalg.expm(t * whole) @ start)[:n]


def error(w, exact):
    w, exact = dense(w), dense(exact)
    assert w.shape == exact.shape
    size = abs(exact).max()
    return float(np.linalg.norm((w - exact) / size) / np.linalg.norm(exact / size))


def runge_kutta(a, times, v, start=0.0, source=lambda s: 0):
    """A row for each time of w' = a(s) w + source(s), by DOP853."""
    tight = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-15, "t_eval": times}
    span, first = (start, times[-1]), v.astype(complex)
    return scipy.integrate.solve_ivp(lambda s, w: a(s) @ w + source(s), span, first, **tight).y.T


def worst_error(rows, exact):
    return max(error(w, x) for w, x in zip(rows, exact, strict=True))
