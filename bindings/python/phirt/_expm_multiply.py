"""SciPy's expm_multiply: its arguments and results, and the options that match its accuracy."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._handle import Handle
from ._library import ResultOverflowError, check, lib
from ._operators import Array, Function, Shaped, numbers
from ._outcomes import AccuracyWarning
from ._request import Request
from ._solver import Solver

#: SciPy's tolerance, and the aim of each solve.
ROUNDOFF = 2.0**-53
#: A result is poor unless it is known to this share of its norm,
ENOUGH = 1e-8
#: or to this absolute error, near which numbers lose their digits.
TINY = 1e-300
#: Storing a matrix costs about as much as this many of SciPy's products.
STORING = 60
#: Below so many entries a call back to Python costs more than its product.
FEW_ENTRIES = 8000
#: A sparse B is made dense this many entries at a time.
BLOCK = 2**22


def row_norm(a: Any) -> float:
    """The largest sum of moduli in a row, of an array or of compressed rows."""
    with np.errstate(over="ignore"):
        if isinstance(a, np.ndarray):
            return float(abs(a).sum(axis=1).max(initial=0))
        starts = a.indptr[:-1][np.diff(a.indptr) > 0]
        return float(np.add.reduceat(abs(numbers("A", a.data[: a.nnz])), starts).max(initial=0))


class SettlingSolver(Solver):
    """Whatever its aim, an error within ENOUGH or TINY is a success."""

    def _configure(self, handle: Handle, names: Iterable[str]) -> None:
        super()._configure(handle, names)
        check(lib.phirt_internal_settle_for(handle.solver, ENOUGH, TINY))


class Action:
    """exp(tA) B, as accurately as the library can."""

    def __init__(self, a: Any, t: Array, columns: int) -> None:
        #: Why some of the results are poor.
        self.doubts: list[Warning] = []
        if hasattr(a, "tocsr") or isinstance(a, np.ndarray):
            a = a.tocsr() if hasattr(a, "tocsr") else numbers("A", a)
            # A column takes about this many products, where they are few.
            products = 10 + float(abs(t).max()) * row_norm(a)
            if columns * products <= STORING and a.size > FEW_ENTRIES:
                a = Function("A", a.dot, a.shape[0], a.dtype.kind == "c" or None)
        self.solver = SettlingSolver(a, rtol=ROUNDOFF)

    def apply(self, t: Array, b: Array) -> Array:
        """By time, entry and column. As in SciPy, NaN and overflow spoil only what they reach."""
        if np.isfinite(b).all():
            try:
                return self.solve(t, b)
            except ResultOverflowError as error:
                if len(t) > 1 and b.shape[1] == 1:
                    return np.concatenate([self.apply(half, b) for half in np.array_split(t, 2)])
                if b.shape[1] == 1:
                    self.doubts.append(RuntimeWarning(f"overflow in expm_multiply: {error}"))
        if b.shape[1] == 1:
            return np.full((len(t), *b.shape), np.nan)
        return np.concatenate([self.apply(t, half) for half in np.array_split(b, 2, axis=1)], 2)

    def solve(self, t: Array, b: Array) -> Array:
        w, outcomes = self.solver._run(Request(t, b, None, None))
        poor = (outcome for outcome in outcomes if outcome.status != lib.PHIRT_SUCCESS)
        self.doubts += [AccuracyWarning(outcome.message) for outcome in poor]
        return w


def times(start: Any, stop: Any, num: int | None, endpoint: bool | None) -> Array:
    t: Array = np.linspace(start, stop, 50 if num is None else num, endpoint is None or endpoint)
    if len(t) < 2:
        raise ValueError("at least two time points are required")
    if t.ndim != 1:
        raise ValueError("start and stop must be numbers")
    return numbers("start and stop", t)


def result_type(a: Any, b: Any, w: Array, has_grid: bool) -> np.dtype[Any]:
    """SciPy keeps single precision only for a matrix at one time."""
    dtype = np.dtype(getattr(a, "dtype", None))
    is_matrix = hasattr(a, "tocsr") or isinstance(a, np.ndarray)
    if has_grid or not is_matrix or dtype.kind not in "fc":
        dtype = np.result_type(dtype, float)
    dtype = np.result_type(dtype, b.dtype, *[np.complex64] * (w.dtype.kind == "c"))
    return dtype if dtype.kind in "fc" else w.dtype


def expm_multiply(
    A: ArrayLike | Shaped,
    B: ArrayLike | Shaped,
    start: complex | None = None,
    stop: complex | None = None,
    num: int | None = None,
    endpoint: bool | None = None,
    traceA: complex | None = None,
) -> Any:
    """Returns exp(A) B, or exp(tA) B for each t of numpy.linspace(start, stop, num, endpoint).

    It replaces scipy.sparse.linalg.expm_multiply, with the same shapes and dtypes. A is a sparse or
    dense matrix, or a LinearOperator, which needs no rmatvec. traceA is not needed, and not used.

    Each column is as accurate in norm as rounding errors allow. An AccuracyWarning says that one
    may have fewer than eight digits.
    """
    a, b = (x if hasattr(x, "shape") else np.asarray(x) for x in (A, B))
    a, b = (x.to_scipy_sparse() if hasattr(x, "to_scipy_sparse") else x for x in (a, b))
    if len(a.shape) != 2 or a.shape[0] != a.shape[1]:
        raise ValueError("expected A to be like a square matrix")
    if len(b.shape) > 0 and a.shape[1] != b.shape[0]:
        raise ValueError(f"shapes of matrices A {a.shape} and B {b.shape} are incompatible")
    if len(b.shape) not in (1, 2):
        raise ValueError("expected B to be like a matrix or a vector")
    has_grid = any(x is not None for x in (start, stop, num, endpoint))
    t = times(start, stop, num, endpoint) if has_grid else np.ones(1)
    n, columns = b.shape[0], b.shape[1] if len(b.shape) == 2 else 1

    action = Action(a, t, columns)
    if hasattr(b, "tocsc") and not has_grid and n * columns > 0:
        w = apply_to_sparse(action, b, getattr(a, "format", None))
    else:
        w = action.apply(t, numbers("B", b).reshape(n, columns))
        w = w.reshape((len(t), *b.shape) if has_grid else b.shape)
    if action.doubts:
        warnings.warn(action.doubts[0], stacklevel=2)
    w = w.astype(result_type(a, b, w, has_grid), copy=False)
    return w.view(np.matrix) if isinstance(b, np.matrix) and not has_grid else w


def apply_to_sparse(action: Action, b: Any, a_format: str | None) -> Any:
    """The result has the class of B + A B, as SciPy's has."""
    import scipy.sparse

    n = b.shape[0]
    columns, width = scipy.sparse.csc_array(b.reshape((n, -1))), max(1, BLOCK // n)
    parts = (columns[:, j : j + width].toarray() for j in range(0, columns.shape[1], width))
    blocks = [scipy.sparse.csc_array(action.apply(np.ones(1), numbers("B", x))[0]) for x in parts]
    kind = type(b + b.asformat(a_format if a_format in ("csc", "bsr") else "csr"))
    return kind(scipy.sparse.hstack(blocks).reshape(b.shape))
