"""phirt and SLEPc on PETSc's Mat and Vec, and how much that leaves of our gain on arrays."""

import math
from functools import partial
from typing import NamedTuple

import applications
from bench import HEAT, MEMBRANE, RTOL, TOGGLE, WALL, WORKER, Bench, Case, Run, in_turns, show
from comparison import TOLERANCES
from curves import Curves, cost, tabulate

PROBLEMS = [HEAT, WALL, TOGGLE, MEMBRANE]
FACTS = applications.PROBLEMS | {WALL: applications.Facts(740, 1e2, 1e-7)}
ARRAYS = "arrays"
PLACES: dict[str, dict[str, object]] = {
    ARRAYS: {},
    "a Mat, one rank": {"task": "petsc", "ranks": 1},
    "a Mat, two ranks": {"task": "petsc", "ranks": 2},
}


class Gain(NamedTuple):
    """Over the faster SLEPc solver, at our true error."""

    peer: str = "-"
    seconds: float = math.nan
    speed: float = math.nan
    is_lower_bound: bool = False
    is_time_limit: bool = False

    def marked(self, value: float, unit: str = "") -> str:
        mark = "over " if self.is_lower_bound else ""
        return "-" if math.isnan(value) else mark + show(value) + unit


def trace(bench: Bench, case: Case, goal: float, place: dict[str, object]) -> Curves:
    if case != HEAT:
        return applications.trace(bench, case, FACTS[case], goal, **place)
    # This one run takes a minute, and `peers` shows that `krylov` needs longer.
    (tolerance,) = TOLERANCES[HEAT]["expokit"]
    run = bench.solve(case, WORKER, None, solver="expokit", tolerance=tolerance, **place)
    return {"SLEPc expokit": [Run(run, tolerance=tolerance)]}


def gain(ours: Run, curves: Curves) -> Gain:
    least, peer = min((cost(runs, ours["error"]), peer) for peer, runs in curves.items())
    if math.isinf(least.seconds):
        return Gain()
    is_time_limit = any(run["limit"] == least.seconds for run in curves[peer])
    speed = least.seconds / ours["seconds"]
    return Gain(peer, least.seconds, speed, least.is_lower_bound, is_time_limit)


def quotient(on_mat: Gain, on_arrays: Gain) -> str:
    """Lower bounds can be compared if they are the times of runs that ended."""
    value = on_mat.speed / on_arrays.speed
    if math.isnan(value) or on_mat.is_time_limit or on_arrays.is_time_limit:
        return "-"
    return ("about " if on_mat.is_lower_bound or on_arrays.is_lower_bound else "") + show(value)


def petsc(bench: Bench) -> None:
    rows: list[list[object]] = []
    panels = {}
    for case in bench.chosen(PROBLEMS):
        solve = partial(bench.solve, case, WORKER, None)
        runs = in_turns(*(partial(solve, **place) for place in PLACES.values()))
        gains = dict.fromkeys(PLACES, Gain())
        for (name, place), ours in zip(PLACES.items(), runs, strict=True):
            if "error" in ours:
                curves = panels[case.name, name] = trace(bench, case, ours["error"], place)
                gains[name] = gain(ours, curves)
            this = gains[name]
            rows.append(
                [case.name, name, ours["products"]]
                + [ours[calls] / ours["products"] for calls in ("dots", "reductions")]
                + [ours["error"], ours["seconds"], ours.outside]
                + [this.peer, this.marked(this.seconds), this.marked(this.speed, "×")]
                + ["" if name == ARRAYS else quotient(this, gains[ARRAYS])]
            )
    heads = ["Problem", "On", "Products", "Calls of dots per product", "Reductions per product"]
    heads += ["True error", "Seconds", "Outside ÷ inside", "Faster peer"]
    heads += ["Its seconds for that error", "Gain", "÷ the gain on arrays"]
    title = f"AUTO at rtol {RTOL:g} against SLEPc, on arrays and on PETSc's Mat and Vec"
    bench.table(title, heads, rows)
    for (problem, name), curves in panels.items():
        tabulate(bench, f"SLEPc on {problem}: {name}", curves)
