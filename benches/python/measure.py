"""Times both expm_multiply on one problem, and prints lines of `name value`."""

import argparse
import hashlib
import math
import signal
import statistics
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import exported
import numpy as np
import phirt
import scipy.sparse
import scipy.sparse.linalg
import taylor
from numpy.typing import NDArray

# Seconds for which the two take turns, and the most turns.
BUDGET = 1.0
TURNS = 25


def arrays(folder: Path) -> tuple[Any, NDArray[Any], NDArray[Any], float]:
    """A, u, v and t, from the worker's files."""
    n = len(np.fromfile(folder / "row_start", np.int32)) - 1
    dtype = float if (folder / "v").stat().st_size == 8 * n else complex
    u, v = (np.fromfile(folder / name, dtype) for name in ("u", "v"))
    return exported.matrix(folder, dtype), u, v, np.fromfile(folder / "t")[0]


def load(folder: Path) -> tuple[Any, NDArray[Any]]:
    """tA and v. A forcing becomes one more column, as SciPy needs it."""
    a, u, v, t = arrays(folder)
    a = t * a
    if u.any():
        size = np.linalg.norm(v) or np.linalg.norm(t * u)
        blocks: Any = [[a, t * u[:, None] / size], [None, scipy.sparse.csr_array((1, 1))]]
        a, v = scipy.sparse.block_array(blocks, format="csr"), np.append(v, size)
    return a, v


def exact(a: Any, b: NDArray[Any], folder: Path) -> NDArray[Any]:
    """It takes longer than all else, so it is kept."""
    parts = a.indptr, a.indices, a.data, b, Path(taylor.__file__).read_bytes()
    path = folder / f"{hashlib.sha256(b''.join(map(bytes, parts))).hexdigest()}.npy"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        np.save(path, taylor.exact(a, b))
    answer: NDArray[Any] = np.load(path)
    return answer


def timed(call: Callable[[], Any], limit: float) -> tuple[float, Any]:
    """The processor's seconds and the result, or the limit and None."""

    def expire(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGVTALRM, expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, limit)
    start = time.thread_time()
    try:
        result = call()
        return time.thread_time() - start, result
    except TimeoutError:
        return limit, None
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("problem", type=Path, help="the folder that the worker's task `export` has filled")
    add("answers", type=Path, help="the folder for exact answers")
    add("--limit", type=float, default=60, help="seconds for one call")
    add("--norm", type=float, help="scale tA to this 1-norm")
    add("--columns", type=int, help="v, and this many in all with random ones")
    add("--times", type=int, help="evenly spaced from 0 to t")
    options = parser.parse_args()

    a, b = load(options.problem)
    if options.norm:
        a *= options.norm / abs(a).sum(axis=0).max()
    if options.columns:
        b = np.column_stack([b, np.random.default_rng(0).random((len(b), options.columns - 1))])
    grid = (0, 1, options.times) if options.times else ()
    print("n", len(b))
    print("norm", abs(a).sum(axis=0).max())

    warnings.simplefilter("error", phirt.AccuracyWarning)
    sides: dict[str, Any] = {"": phirt, "scipy_": scipy.sparse.linalg}
    seconds: dict[str, list[float]] = {side: [] for side in sides}
    results = {}
    for _ in range(TURNS):
        for side, module in sides.items():
            if sum(seconds[side]) < BUDGET:
                call = partial(module.expm_multiply, a, b, *grid)
                taken, results[side] = timed(call, options.limit)
                seconds[side].append(taken)

    answer = exact(a, b, options.answers)
    for side, w in results.items():
        error = math.nan
        if w is not None:
            errors = np.linalg.norm((w[-1] if grid else w) - answer, axis=0)
            error = np.max(errors / np.linalg.norm(answer, axis=0))
        print(f"{side}seconds", statistics.median(seconds[side]))
        print(f"{side}error", error)


if __name__ == "__main__":
    main()
