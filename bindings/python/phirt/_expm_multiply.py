"""SciPy's expm_multiply."""

import warnings
from typing import Any

import numpy as np

from ._operators import Array, Shaped
from ._outcomes import AccuracyWarning
from ._request import Request
from ._solver import Solver


def expm_multiply(
    A: Shaped,
    B: Shaped,
    start: complex | None = None,
    stop: complex | None = None,
    num: int | None = None,
    endpoint: bool | None = None,
    traceA: complex | None = None,
) -> Array:
    """Returns exp(A) B, or exp(tA) B for each t of numpy.linspace(start, stop, num, endpoint)."""
    t: Any = 1.0
    if any(x is not None for x in (start, stop, num, endpoint)):
        grid: Any = start, stop, 50 if num is None else num, endpoint is None or endpoint
        t = np.linspace(*grid)
    w, outcomes = Solver(A, rtol=1e-13)._run(Request(t, B, None, None))
    for outcome in outcomes:
        if outcome.report.error_bound > 1e-8 * outcome.report.norm:
            warnings.warn(outcome.message, AccuracyWarning, stacklevel=2)
    return w
