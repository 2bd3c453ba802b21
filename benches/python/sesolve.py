"""Times QuTiP's sesolve on a driven problem, and prints lines of `name value`."""

import argparse
import math
import os
import signal
import time
import timeit
from pathlib import Path
from typing import Any

import exported
import numpy as np
import qutip  # type: ignore[import-not-found]

# More than any solve takes.
MANY_STEPS = 10_000_000


def hamiltonian(folder: Path, state: Any) -> Any:
    """i times the folder's matrix, in the format whose product is the quicker."""
    operator = qutip.Qobj(1j * exported.matrix(folder, complex))

    def seconds(operator: Any) -> float:
        return min(timeit.repeat(lambda: operator.data @ state.data, number=1, repeat=50))

    return min(operator.to("csr"), operator.to("dia"), key=seconds)


def pose(folder: Path, state: Any, t: float) -> Any:
    """The coefficients are cubic splines, which QuTiP evaluates without a call to Python."""
    constant = hamiltonian(folder, state)
    parts = [] if qutip.data.iszero(constant.data) else [constant]
    for term in sorted(folder.glob("term*")):
        samples = np.fromfile(term / "coefficient")
        spline = qutip.coefficient(samples, tlist=np.linspace(0, t, len(samples)))
        parts.append([hamiltonian(term, state), spline])
    return qutip.QobjEvo(parts)


def end_after(limit: float) -> None:
    """An exception would not get through every integrator."""

    def expire(*_: object) -> None:
        print("limit", limit, flush=True)
        os._exit(0)

    signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, limit)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("problem", type=Path, help="the folder that the worker's task `export` has filled")
    add("reference", type=Path, help="the file that holds the true answer")
    add("method", help="as sesolve knows it")
    add("tolerance", type=float, help="absolute, for the 2-norm of a step's error")
    add("limit", type=float, help="seconds for the solve")
    options = parser.parse_args()
    v, t = np.fromfile(options.problem / "v", complex), np.fromfile(options.problem / "t")[0]
    state = qutip.Qobj(v)
    operator = pose(options.problem, state, t)
    tolerances = {"atol": options.tolerance / math.sqrt(len(v)), "rtol": 0}
    settings = {"method": options.method, "nsteps": MANY_STEPS, **tolerances}

    end_after(options.limit)
    start = time.perf_counter()
    w = qutip.sesolve(operator, state, [0, t], options=settings).final_state
    seconds = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)

    answer = np.fromfile(options.reference, complex)
    print("seconds", seconds)
    print("error", np.linalg.norm(w.full().ravel() - answer) / np.linalg.norm(answer))


if __name__ == "__main__":
    main()
