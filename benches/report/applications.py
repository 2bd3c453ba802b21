"""Problems as simulation codes pose them, against the floor and against SLEPc."""

import math
from typing import NamedTuple

import baseline
from bench import CYLINDER, MEMBRANE, RTOL, TOGGLE, WORKER, Bench, Case, Run, geometric_mean, show
from curves import Curves, cost, tabulate


class Facts(NamedTuple):
    # The products with which a basis that is never restarted reaches a true error of 1e-6.
    floor: float
    # The tolerances at which the searches start. Debian's real SLEPc takes no complex problem.
    expokit: float | None = None
    krylov: float | None = None


PROBLEMS = {
    Case("stretched", "stretched:100"): Facts(577, 1e1, 1e-10),
    CYLINDER: Facts(297, 1e1, 1e-9),
    Case("held", "held:150"): Facts(255, 1e1, 1e-5),
    TOGGLE: Facts(222, 1e-7, 1e-6),
    Case("enzyme", "enzyme:300:40"): Facts(math.nan, 1e-5, 1e-40),
    Case("heston", "heston:100:50"): Facts(284, 1e1, 1e-6),
    MEMBRANE: Facts(285, 1e-4, 1.0),
    Case("absorber", "absorber:128"): Facts(164),
    Case("cooling", "cooling:128"): Facts(73, 1e-4, 1e-12),
}
# A search changes the tolerance by this factor, in at most so many runs.
STEP = 10.0
RUNS = 7
# Seconds: for which a peer repeats a short solve, after which it is stopped, and for its start.
PEER_BUDGET = 0.4
PEER_LIMIT = 30.0
START = 1.5


def search(
    bench: Bench, case: Case, tolerance: float, goal: float, limit: float, **options: object
) -> list[Run]:
    """Runs on both sides of the goal. One that is stopped counts as too tight."""
    runs: list[Run] = []
    sides: set[bool] = set()
    while len(runs) < RUNS and len(sides) < 2 and sum("error" not in run for run in runs) < 2:
        run = bench.solve(case, WORKER, limit, tolerance=tolerance, budget=PEER_BUDGET, **options)
        run["tolerance"] = tolerance
        runs.append(run)
        is_loose = run["error"] > goal
        sides.add(is_loose)
        tolerance *= 1 / STEP if is_loose else STEP
    return sorted(runs, key=lambda run: -run["tolerance"])


def trace(bench: Bench, case: Case, facts: Facts, goal: float, **options: object) -> Curves:
    limit = min(bench.limit, PEER_LIMIT)
    curves = {}
    for solver, tolerance in ("expokit", facts.expokit), ("krylov", facts.krylov):
        if tolerance:
            runs = search(bench, case, tolerance, goal, limit, solver=solver, **options)
            curves[f"SLEPc {solver}"] = runs
            # Only the faster counts. The margin admits a run that overshoots the goal.
            limit = min(limit, START + 1.5 * cost(runs, goal).seconds)
    return curves


def applications(bench: Bench) -> None:
    runs = baseline.solve_all(bench, list(PROBLEMS))
    rows: list[list[object]] = []
    panels, ratios, speeds = {}, [], []
    for case, (ours, *_) in runs.items():
        floor, error, seconds = PROBLEMS[case].floor, ours["error"], ours["seconds"]
        ratios.append(ours["products"] / floor)
        row = [case.name, ours["products"], floor, ratios[-1], error, seconds, ours.outside]
        if "error" in ours and (curves := trace(bench, case, PROBLEMS[case], error)):
            panels[case.name] = curves
            least, solver = min((cost(each, error), solver) for solver, each in curves.items())
            speeds.append(least.seconds / seconds)
            mark = "over " if least.is_lower_bound else ""
            rows.append([*row, solver, mark + show(least.seconds), f"{mark}{show(speeds[-1])}×"])
        else:
            rows.append([*row, "-", "-", "-"])
    if rows:
        speed = f"{show(geometric_mean(speeds))}×" if speeds else "-"
        rows.append(["Geometric mean", "", "", geometric_mean(ratios), *[""] * 5, speed])
    heads = ["Problem", "Products", "Floor", "Ratio", "True error", "Seconds", "Outside ÷ inside"]
    heads += ["Faster peer", "Its seconds for that error", "Speed"]
    bench.table(f"Application problems: AUTO at rtol {RTOL:g}", heads, rows)
    baseline.compare(bench, "Application problems", runs)
    for name, curves in panels.items():
        tabulate(bench, f"SLEPc on {name}", curves)
