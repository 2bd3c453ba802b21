"""Shift-and-invert with our own factors: against SUNDIALS, and against AUTO without them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from bench import (
    BUDGET,
    HEAT,
    PACKET,
    RTOL,
    SUPG,
    TOGGLE,
    WORKER,
    Bench,
    Case,
    Run,
    in_turns,
    show_factor,
)

ELEMENTS = Case("elements", "elements:200")
# The true error that every solver must reach, relative and in M's norm.
GOAL = 1e-6
# The most runs of one search.
RUNS = 8


class Contender(NamedTuple):
    name: str
    options: dict[str, object]
    # The option that sets the accuracy, and its values: they tighten as the level rises.
    knob: str
    value: Callable[[int], float]
    # Whether a run is short enough to be repeated.
    is_quick: bool


def half_decades(start: float) -> Callable[[int], float]:
    return lambda level: float(f"{start * 10 ** (-level / 2):.0e}")


IDA: dict[str, object] = {"task": "peer", "solver": "ida"}
ARKODE: dict[str, object] = {"task": "peer", "solver": "arkode"}
# Level 0 is near the loosest that reaches the goal, which keeps the searches short.
CONTENDERS = [
    Contender("phirt", {"task": "solve"}, "tolerance", half_decades(1e-5), True),
    Contender("IDA", IDA, "tolerance", half_decades(1e-6), False),
    Contender("ARKODE", ARKODE, "tolerance", half_decades(1e-1), False),
    Contender("ARKODE, equal steps", ARKODE, "steps", lambda level: max(1, 7 + level), True),
]


def attempt(bench: Bench, contender: Contender, value: float, budget: float) -> Run:
    options = contender.options | {contender.knob: value, "budget": budget}
    run = bench.measure(ELEMENTS, WORKER, None, **options)
    # Only our runs have a status.
    bench.check(run, value)
    run["value"] = value
    return run


def loosest(bench: Bench, contender: Contender) -> Run:
    """Moves by levels until it has crossed the goal. Gives the quickest run that reached it."""
    runs: list[Run] = []
    level = 0
    while len(runs) < RUNS and len({run["error"] <= GOAL for run in runs}) < 2:
        runs.append(attempt(bench, contender, contender.value(level), 0))
        if "error" not in runs[-1]:
            break
        level += -1 if runs[-1]["error"] <= GOAL else 1
    reached = [run for run in runs if run["error"] <= GOAL]
    if contender.is_quick:
        # These differ by less than the noise of one timing.
        return min(reached, key=lambda run: run["solves"], default=Run())
    return min(reached, key=lambda run: run["seconds"], default=Run())


def elements(bench: Bench) -> None:
    if not bench.chosen([ELEMENTS]):
        return
    runs = {contender.name: loosest(bench, contender) for contender in CONTENDERS}
    quick = [each for each in CONTENDERS if each.is_quick and runs[each.name]]
    sides = [partial(attempt, bench, each, runs[each.name]["value"], BUDGET) for each in quick]
    runs |= zip((each.name for each in quick), in_turns(*sides), strict=True)
    rows = []
    for contender in CONTENDERS:
        run = runs[contender.name]
        setting = f"{contender.knob} {run['value']:g}" if run else "none reached it"
        row: list[object] = [contender.name, setting]
        row += [run[name] for name in ("error", "steps", "solves", "factorisations", "seconds")]
        rows.append([*row, run["seconds"] / runs["phirt"]["seconds"]])
    heads = ["Solver", "Setting", "True error", "Steps", "Solves", "Factorisations", "Seconds"]
    title = f"elements against SUNDIALS with KLU, at a true error of {GOAL:g} in M's norm"
    bench.table(title, [*heads, "Its time ÷ ours"], rows)


FACTOR_MEMORY = 2_000_000_000
STRETCHED = Case("stretched(300)", "stretched:300")
FACTOR_CASES = [
    STRETCHED,
    HEAT,
    Case("membrane", "membrane:100"),
    PACKET,
    SUPG,
    Case("cooling", "cooling:128"),
    TOGGLE,
]


def factors(bench: Bench) -> None:
    memories = {"0": 0, "the default": "default", f"{FACTOR_MEMORY / 1e9:g} GB": FACTOR_MEMORY}
    rows = []
    for case in bench.chosen(FACTOR_CASES):
        if case == STRETCHED:
            # Products alone take minutes for its reference, and end with a warning.
            bench.reference(case, factor_memory=FACTOR_MEMORY)
        solve = partial(bench.solve, case, WORKER, None, stored=1, fresh=1)
        runs = in_turns(*(partial(solve, factor_memory=memory) for memory in memories.values()))
        for label, run in zip(memories, runs, strict=True):
            counts = [run[name] for name in ("products", "solves", "factorisations", "error")]
            speed = show_factor(runs[0]["seconds"] / run["seconds"])
            rows.append([case.name, label, *counts, run["seconds"], speed])
    heads = ["Problem", "Memory", "Products", "Solves", "Factorisations", "True error", "Seconds"]
    title = f"AUTO at rtol {RTOL:g}, by its memory for factors"
    bench.table(title, [*heads, "Speed over 0"], rows)
