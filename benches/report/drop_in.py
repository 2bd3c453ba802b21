"""The Python package's expm_multiply against SciPy's."""

import math
from collections.abc import Iterable

from applications import PROBLEMS
from bench import ANSWERS, BUILD, Bench, Case, Run, geometric_mean, show

PYTHON = BUILD / "python/bin/python"
# Seconds for one call, and for a whole measurement with its exact answer.
CALL_LIMIT = 60.0
LIMIT = 900.0
# An error counts as a failure beyond this many times SciPy's, or that of rounding tA.
MARGIN = 10.0

SMALL = [
    Case("stretched", "stretched:32"),
    Case("cylinder", "cylinder:32"),
    Case("held", "held:32"),
    Case("toggle", "toggle:32"),
    Case("enzyme", "enzyme:60:16"),
    Case("heston", "heston:50:20"),
    Case("membrane", "membrane:23"),
    Case("absorber", "absorber:32"),
    Case("cooling", "cooling:32"),
]
VARIED = ("cylinder", "toggle", "absorber")
REQUESTS: dict[str, dict[str, float]] = {
    "a tiny step": {"norm": 0.01},
    "a short step": {"norm": 1},
    "a step": {"norm": 30},
    "a short step, 20 columns": {"norm": 1, "columns": 20},
    "a step, 20 columns": {"norm": 30, "columns": 20},
    "50 times": {"norm": 300, "times": 50},
}


def measure(bench: Bench, case: Case, **options: float) -> Run:
    folder = bench.export(case)
    words = [f"--{name}={value}" for name, value in options.items()]
    command = [str(PYTHON), "-B", "benches/python/measure.py", str(folder), str(ANSWERS), *words]
    command.append(f"--limit={min(bench.limit, CALL_LIMIT)}")
    run = bench.execute(" ".join([case.problem, "python", *words]), command, LIMIT)
    run["status"] = 0
    bench.check(run, MARGIN * max(2**-53 * (10 + run["norm"]), run["scipy_error"]))
    return run


def tabulate(bench: Bench, title: str, runs: Iterable[tuple[str, Run]]) -> None:
    rows: list[list[object]] = []
    speeds = []
    for name, run in runs:
        speeds.append(run["scipy_seconds"] / run["seconds"])
        mark = "over " if math.isnan(run["scipy_error"]) else ""
        ours = [1e3 * run["seconds"], run["error"]]
        theirs = [mark + show(1e3 * run["scipy_seconds"]), run["scipy_error"]]
        rows.append([name, run["n"], run["norm"], *ours, *theirs, f"{mark}{show(speeds[-1])}×"])
    if rows:
        rows.append(["Geometric mean", *[""] * 6, f"{show(geometric_mean(speeds))}×"])
    heads = ["Problem", "n", "t‖A‖₁", "ms", "True error", "SciPy's ms", "Its true error", "Speed"]
    bench.table(f"expm_multiply against SciPy's: {title}", heads, rows)


def python(bench: Bench) -> None:
    large, small = bench.chosen(PROBLEMS), bench.chosen(SMALL)
    for title, cases in ("application problems", large), ("the same at n = 1,000", small):
        tabulate(bench, title, ((case.name, measure(bench, case)) for case in cases))
    varied = [case for case in small + large if case.name in VARIED]
    runs = (
        (f"{case.name}, {request}", measure(bench, case, **options))
        for request, options in REQUESTS.items()
        for case in varied
    )
    tabulate(bench, "other requests", runs)
