"""Times phirt.solve with no option set, and SciPy's stiff integrators at the same true error."""

import argparse
import math
import statistics
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import phirt
import scipy.integrate
import scipy.sparse
import scipy.sparse.linalg
from measure import BUDGET, TURNS, arrays, timed
from numpy.typing import NDArray

# The exact answers are good to a tenth of this, so no peer is asked for less.
LEAST_ERROR = 1e-10
# The peers' tolerances, by half decades down to the least that SciPy takes.
TOLERANCES = 10.0 ** (-np.arange(8, 28) / 2)
# LSODA has no sparse Jacobian. It gets a banded one up to this width on each side, or else a dense one.
WIDEST_BAND = 8
NODES = 32


def exact(a: Any, u: NDArray[Any], v: NDArray[Any], t: float) -> NDArray[Any]:
    """By Weideman's form of Talbot's contour, with solves refined in long double."""
    angles = np.pi * (2 * np.arange(NODES // 2) + 1) / NODES
    turned = 0.6407 * angles
    nodes = NODES / t * (0.5017 * angles / np.tan(turned) - 0.6122 + 0.2645j * angles)
    slopes = 0.5017 * (1 / np.tan(turned) - turned / np.sin(turned) ** 2) + 0.2645j
    wide, w = a.astype(np.longdouble), np.zeros(len(v))
    for z, slope in zip(nodes, slopes, strict=True):
        solve = scipy.sparse.linalg.splu((z * scipy.sparse.eye_array(len(v)) - a).tocsc()).solve
        x = solve(v + u / z).astype(np.clongdouble)
        x += solve((v + u / z - z * x + wide @ x).astype(complex))
        w += (2 / t * np.exp(t * z) * slope * x).imag.astype(float)
    return w


def jacobians(a: Any) -> dict[str, dict[str, Any]]:
    """The options that give each method A in its best form."""
    entries = a.tocoo()
    offsets = entries.row - entries.col
    below, above = max(offsets.max(), 0), max(-offsets.min(), 0)
    if max(below, above) > WIDEST_BAND:
        dense = a.toarray()
        return {"BDF": {"jac": dense}, "LSODA": {"jac": lambda *_: dense}}
    band = np.zeros((below + above + 1, a.shape[0]))
    band[above + offsets, entries.col] = entries.data
    banded = {"jac": lambda *_: band, "lband": below, "uband": above}
    return {"BDF": {"jac": a.tocsc()}, "LSODA": banded}


def seconds_at(goal: float, run: Callable[[float], tuple[float, float]]) -> tuple[float, bool]:
    """The time for this true error, from the runs on either side of it, and whether any reached it."""
    before = None
    for tolerance in TOLERANCES:
        seconds, error = run(tolerance)
        if error <= goal:
            if before is None:
                return seconds, True
            share = math.log(before[1] / goal) / math.log(before[1] / error)
            return before[0] * (seconds / before[0]) ** share, True
        if math.isnan(error):
            break
        before = seconds, error
    return seconds, False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("problem", type=Path, help="the folder that the worker's task `export` has filled")
    add("--times", type=int, default=1, help="evenly spaced up to t")
    add("--limit", type=float, default=60, help="seconds for one call")
    options = parser.parse_args()
    a, u, v, t = arrays(options.problem)
    times, answer = np.linspace(0, t, options.times + 1)[1:], exact(a, u, v, t)
    size = np.linalg.norm(answer)

    warnings.simplefilter("error", phirt.AccuracyWarning)
    ours: list[float] = []
    while len(ours) < TURNS and sum(ours) < BUDGET:
        solver = phirt.Solver(a)
        taken, w = timed(partial(solver.solve, times, v, u), options.limit)
        ours.append(taken)
    error = float(np.linalg.norm(w[-1] - answer) / size)
    counts = {"products": solver.report.products, "solves": solver.report.solves}
    figures = {"n": len(v), "seconds": statistics.median(ours), "error": error} | counts

    def integrate(method: str, given: dict[str, Any], tolerance: float) -> tuple[float, float]:
        atol = tolerance * size / math.sqrt(len(v))
        peer: Any = scipy.integrate.solve_ivp
        call = partial(peer, lambda _, y: a @ y + u, (0, t), v, method, times)
        taken, result = timed(partial(call, rtol=tolerance, atol=atol, **given), options.limit)
        if result is None or not result.success:
            return taken, math.nan
        return taken, float(np.linalg.norm(result.y[:, -1] - answer) / size)

    for method, given in jacobians(a).items():
        seconds, is_reached = seconds_at(max(error, LEAST_ERROR), partial(integrate, method, given))
        figures |= {f"{method}_seconds": seconds, f"{method}_reached": int(is_reached)}
    for name, value in figures.items():
        print(name, value)


if __name__ == "__main__":
    main()
