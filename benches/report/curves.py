"""Work-precision curves: what a solver needs for a given true error, and their plots."""

import math
from itertools import pairwise
from typing import NamedTuple

from bench import RESULTS, Bench, Run

Curves = dict[str, list[Run]]  # by solver


class Cost(NamedTuple):
    seconds: float
    is_lower_bound: bool = False


def cost(runs: list[Run], error: float) -> Cost:
    """The time for a true error, read in the solver's favour.

    Runs that another beats in both time and error are dropped. Between the two that remain on either
    side of the error, log time is linear in log error. If no run was that accurate, the answer is a
    lower bound: the time limit that was hit, or else the time of the most accurate run.
    """
    front: list[Run] = []
    for run in sorted((run for run in runs if run["error"] >= 0), key=lambda run: run["seconds"]):
        if not front or run["error"] < front[-1]["error"]:
            front.append(run)
    if front and front[0]["error"] <= error:
        return Cost(front[0]["seconds"])
    for loose, tight in pairwise(front):
        if tight["error"] <= error:
            tightest = max(tight["error"], math.ulp(0))
            share = math.log(loose["error"] / error) / math.log(loose["error"] / tightest)
            return Cost(loose["seconds"] * (tight["seconds"] / loose["seconds"]) ** share)
    bounds = [run["limit"] for run in runs if "limit" in run] + [r["seconds"] for r in front[-1:]]
    return Cost(max(bounds, default=math.inf), is_lower_bound=True)


def tabulate(bench: Bench, title: str, curves: Curves) -> None:
    rows = [
        [solver, f"{run['tolerance']:.0e}", run["callbacks"], run["error"]]
        + [f"over {run['limit']:.0f}" if "limit" in run else run["seconds"], run.outside]
        for solver, runs in curves.items()
        for run in runs
    ]
    heads = ["Solver", "Tolerance", "Products", "True error", "Seconds", "Outside ÷ inside"]
    bench.table(title, heads, rows)


STYLES = {
    "phirt AUTO": ("#0b5cad", "o"),
    "phirt RT": ("#56b4e9", "s"),
    "SLEPc expokit": ("#d55e00", "^"),
    "SLEPc krylov": ("#8a6d00", "v"),
    "DGPHIV": ("#555555", "D"),
}


def plot(name: str, panels: dict[str, Curves], measure: str, label: str) -> None:
    """One panel for each problem: the true error against `measure`."""
    from matplotlib.figure import Figure  # late, so that --help works before it is installed
    from matplotlib.ticker import LogLocator, NullFormatter

    figure = Figure(figsize=(max(6, 3.6 * len(panels)), 3.9), layout="constrained")
    legend = {}
    for index, (title, curves) in enumerate(panels.items()):
        axes = figure.add_subplot(1, len(panels), index + 1, title=title, xlabel=label)
        silent = []
        for solver, runs in curves.items():
            colour, marker = STYLES[solver]
            points = [(run[measure], run["error"]) for run in runs if run["error"] > 0]
            if points:
                x, y = zip(*points, strict=True)
                (legend[solver],) = axes.loglog(x, y, color=colour, marker=marker, markersize=5)
            elif "limit" in runs[0]:
                silent.append(f"{solver}: no answer in {runs[0]['limit']:.0f} s")
        axes.set_title("\n".join([title, *silent]), fontsize=10)
        axes.set_ylabel("true relative error" if index == 0 else "")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.xaxis.set_major_formatter("{x:,g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
    figure.legend(legend.values(), legend, loc="upper center", ncols=len(legend), frameon=False)
    figure.set_layout_engine("constrained", rect=(0, 0, 1, 0.92))
    figure.savefig(RESULTS / name, dpi=110)
