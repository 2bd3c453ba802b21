"""An exponential Rosenbrock integrator on phirt against CVODE, at equal true error."""

import hashlib
import math
from functools import partial
from pathlib import Path
from typing import NamedTuple

from bench import ANSWERS, LOOPS, Bench, Case, Run, geometric_mean, in_turns, show_factor

PROGRAM = str(LOOPS / "bin/nonlinear")
# What a reference answer depends on.
SOURCES = [Path("benches/nonlinear", name) for name in ("model.c", "reference.c")]
GOAL = 1e-7
# A search changes the tolerance by this factor, in at most so many runs.
STEP = 2.0
RUNS = 8

INTEGRATORS = {
    "cvode": "CVODE",
    "occasional": "Rosenbrock, OCCASIONAL",
    "bound": "Rosenbrock, stated bound",
}


class Setting(NamedTuple):
    side: int
    # Tolerances that come near the goal, which keeps the searches short.
    cvode: float
    rosenbrock: float


PROBLEMS = {
    Case("allen_cahn", "allen_cahn"): Setting(200, 2e-8, 2.5e-6),
    Case("advection", "advection"): Setting(200, 1e-10, 3e-8),
    Case("brusselator", "brusselator"): Setting(141, 3e-7, 3e-6),
}


def command(case: Case, *words: object) -> list[str]:
    return [PROGRAM, case.problem, str(PROBLEMS[case].side), *map(str, words)]


def reference(bench: Bench, case: Case) -> Path:
    """It takes longer than any run, so it is kept."""
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in SOURCES)).hexdigest()
    path = ANSWERS / f"{case.problem}-{PROBLEMS[case].side}-{digest}"
    if not path.exists():
        ANSWERS.mkdir(exist_ok=True)
        bench.execute(f"{case.name} reference", command(case, path, "reference"), bench.limit)
    if not path.exists():
        raise SystemExit(f"There is no reference answer for {case.name}.")
    return path


def integrate(bench: Bench, case: Case, integrator: str, tolerance: float) -> Run:
    words = command(case, reference(bench, case), integrator, tolerance)
    label = f"{case.name} {integrator} tolerance={tolerance:g}"
    return bench.execute(label, words, bench.limit, is_peer=integrator == "cvode")


def bracket(bench: Bench, case: Case, integrator: str) -> list[float]:
    """Two neighbouring tolerances whose errors lie on either side of the goal, or none."""
    setting = PROBLEMS[case]
    tolerance = setting.cvode if integrator == "cvode" else setting.rosenbrock
    latest: dict[bool, float] = {}
    for _ in range(RUNS):
        error = integrate(bench, case, integrator, tolerance)["error"]
        if math.isnan(error):
            return []
        latest[error > GOAL] = tolerance
        if len(latest) == 2:
            return list(latest.values())
        tolerance *= 1 / STEP if error > GOAL else STEP
    if integrator != "cvode":
        bench.fail("NO TWO TOLERANCES LIE AROUND THE GOAL")
    return []


def at_goal(one: Run, other: Run) -> Run:
    """Each measure, taken as linear in log error."""
    share = math.log(one["error"] / GOAL) / math.log(one["error"] / other["error"])
    return Run({name: one[name] + share * (other[name] - one[name]) for name in one})


def compare(bench: Bench, case: Case) -> dict[str, Run]:
    sides = [(name, each) for name in INTEGRATORS for each in bracket(bench, case, name)]
    runs = in_turns(*(partial(integrate, bench, case, *side) for side in sides))
    found = {sides[i][0]: at_goal(runs[i], runs[i + 1]) for i in range(0, len(sides), 2)}
    return {name: found.get(name, Run()) for name in INTEGRATORS}


def nonlinear(bench: Bench) -> None:
    measures = {
        "steps": "Steps",
        "rejections": "Rejected",
        "right_sides": "Evaluations of f",
        "products": "Products with J",
        "check_products": "Of those, for checks",
        "warnings": "Solves that warned",
    }
    rows: list[list[object]] = []
    speeds: dict[str, list[float]] = {}
    for case in bench.chosen(PROBLEMS):
        runs = compare(bench, case)
        for name, run in runs.items():
            speed = runs["cvode"]["seconds"] / run["seconds"]
            speeds.setdefault(name, []).append(speed)
            counts = [round(run[measure], 0) for measure in measures]
            rows.append([case.name, INTEGRATORS[name], *counts, run["seconds"], show_factor(speed)])
    for name in (name for name in speeds if name != "cvode"):
        mean = show_factor(geometric_mean(speeds[name]))
        rows.append(["Geometric mean", INTEGRATORS[name], *[""] * len(measures), "", mean])
    heads = ["Problem", "Integrator", *measures.values(), "Seconds", "Speed over CVODE"]
    bench.table(f"Nonlinear problems at a true error of {GOAL:g}", heads, rows)
