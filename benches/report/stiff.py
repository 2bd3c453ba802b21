"""Stiff requests with no option set, against SciPy's LSODA and BDF."""

from bench import Bench, Case, Run, geometric_mean, show
from drop_in import CALL_LIMIT, LIMIT, PYTHON

SCRIPT = "benches/python/integrators.py"
RTOL = 1e-8
# The number of output times of each.
REQUESTS = {
    "bistable": 1,
    "logistic": 1,
    "inventory": 1,
    "sample": 1,
    "warmed": 50,
    "inflow": 50,
    "spectral": 1,
    "history": 10_000,
}
METHODS = "LSODA", "BDF"


def measure(bench: Bench, case: Case) -> Run:
    options = [f"--times={REQUESTS[case.name]}", f"--limit={min(bench.limit, CALL_LIMIT)}"]
    command = [str(PYTHON), "-B", SCRIPT, str(bench.export(case)), *options]
    run = bench.execute(f"{case.name} python", command, LIMIT)
    run["status"] = 0
    bench.check(run, RTOL)
    return run


def stiff(bench: Bench) -> None:
    rows: list[list[object]] = []
    speeds = []
    for case in bench.chosen(Case(name, name) for name in REQUESTS):
        run = measure(bench, case)
        # One that has not reached our error counts only if the other has not either.
        peers = [(not run[f"{name}_reached"], run[f"{name}_seconds"]) for name in METHODS]
        has_missed, seconds = min(peers)
        speeds.append(seconds / run["seconds"])
        ours = [run["n"], run["products"], run["solves"], run["error"], 1e3 * run["seconds"]]
        theirs = ["over " * missed + show(1e3 * taken) for missed, taken in peers]
        rows.append([case.name, *ours, *theirs, f"{'over ' * has_missed}{show(speeds[-1])}×"])
    if rows:
        rows.append(["Geometric mean", *[""] * 7, f"{show(geometric_mean(speeds))}×"])
    heads = ["Request", "n", "Products", "Solves", "True error", "ms", "LSODA's", "BDF's", "Speed"]
    bench.table("Stiff requests with no option set, at equal true error", heads, rows)
