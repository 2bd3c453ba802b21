"""Finds which of several integrators is the quickest at given true errors, in few runs."""

import math
from collections.abc import Callable, Iterable, Sequence

from bench import Run
from curves import Cost, Curves, cost

# One run, from the method, its tolerance relative to the answer, and the seconds that it may take.
Attempt = Callable[[str, float, float], Run]

# A search starts at this many times the goal. That is cheap, and mostly too loose.
FIRST_TOLERANCE = 10.0
# A run aims beyond the goal by this factor, and changes the tolerance by at most that one.
OVERSHOOT = 2.0
LONGEST_JUMP = 1e4
# A search ends with runs on both sides of the goal, one of them within this factor of it.
NEAR = 5.0
RUNS = 4
# Only the quickest counts, so a run gets so many times its time, and some seconds for its start.
MARGIN = 1.5
START = 0.5


def nearest(runs: Iterable[Run], goal: float) -> Run:
    answered = (run for run in runs if run["error"] > 0)
    return min(answered, key=lambda run: abs(math.log(run["error"] / goal)), default=Run())


def next_tolerance(runs: list[Run], goal: float, to_beat: float) -> float | None:
    """Takes the error to be in proportion to the tolerance. None ends the search."""
    if not runs:
        return FIRST_TOLERANCE * goal
    if len(runs) >= RUNS or not runs[-1]["error"] > 0:
        return None
    loose = [run for run in runs if run["error"] > goal]
    if any(run["seconds"] > to_beat for run in loose):
        return None
    if 0 < len(loose) < len(runs) and 1 / NEAR <= nearest(runs, goal)["error"] / goal <= NEAR:
        return None
    error = runs[-1]["error"]
    jump = goal / error * (1 / OVERSHOOT if error > goal else OVERSHOOT)
    return runs[-1]["tolerance"] * min(max(jump, 1 / LONGEST_JUMP), LONGEST_JUMP)


def race(attempt: Attempt, methods: Iterable[str], goals: Sequence[float], limit: float) -> Curves:
    """It is over soonest if the quickest method comes first."""
    curves: Curves = {}
    to_beat = math.inf
    for method in methods:
        runs = curves[method] = []
        for goal in sorted(goals, reverse=True):
            while tolerance := next_tolerance(runs, goal, to_beat):
                runs.append(attempt(method, tolerance, min(limit, START + MARGIN * to_beat)))
                runs[-1]["tolerance"] = tolerance
        if not (own := cost(runs, min(goals))).is_lower_bound:
            to_beat = min(to_beat, own.seconds)
    return curves


def winner(curves: Curves, goal: float) -> tuple[Cost, str]:
    return min((cost(runs, goal), method) for method, runs in curves.items())
