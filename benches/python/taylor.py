"""exp(A) B by Taylor series in long double: slow, and independent of what it is to judge."""

from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

# A step is halved if it takes more terms, or if they cancel by more than this factor.
TERMS = 200
CANCELLATION = 30.0
# After so many steps a longer one is tried.
PATIENCE = 32


def series(a: Any, step: float, w: NDArray[Any]) -> NDArray[Any] | None:
    total, term = w.copy(), w
    sizes = [abs(w).max(axis=0)]
    for k in range(1, TERMS):
        term = a @ term
        term /= k / step
        total += term
        # Looking costs as much as a product. An odd stride sees both halves of a wave equation.
        if k % 3 == 0:
            sizes.append(abs(term).max(axis=0))
            if np.all(sizes[-1] + sizes[-2] <= 1e-22 * np.max(sizes, axis=0)):
                cancels = np.max(sizes, axis=0) > CANCELLATION * abs(total).max(axis=0)
                return None if cancels.any() else total
    return None


def exact(matrix: Any, vectors: NDArray[Any]) -> NDArray[Any]:
    """Steps are powers of two and the shift is whole, so that neither adds an error."""
    dtype = np.result_type(matrix.dtype, vectors.dtype, np.longdouble)
    a: Any = scipy.sparse.csr_matrix(matrix).astype(dtype)
    n = a.shape[0]
    shift = np.round(a.diagonal().real.mean())
    a = a - shift * scipy.sparse.identity(n, dtype=dtype, format="csr")
    w, time, step, streak = vectors.astype(dtype), 0.0, 1.0, 0
    while time < 1:
        if (following := series(a, step, w)) is None:
            step, streak = step / 2, 0
            continue
        w, time, streak = following * np.exp(shift * step), time + step, streak + 1
        if streak >= PATIENCE and time % (2 * step) == 0:
            step, streak = 2 * step, 0
    return w
