"""This build against the worker of another, if --baseline names one."""

from functools import partial

from bench import WORKER, Bench, Case, Run, geometric_mean, in_turns


def solve_all(bench: Bench, cases: list[Case]) -> dict[Case, list[Run]]:
    """For each chosen case our run, and then the baseline's, with which it took turns."""
    workers = [WORKER, bench.baseline] if bench.baseline else [WORKER]
    return {
        case: in_turns(*(partial(bench.solve, case, worker) for worker in workers))
        for case in bench.chosen(cases)
    }


def compare(bench: Bench, title: str, runs: dict[Case, list[Run]]) -> None:
    if not (bench.baseline and runs):
        return
    speeds = [old["seconds"] / new["seconds"] for new, old in runs.values()]
    measures = {"products": "Products", "error": "True error", "seconds": "Seconds"}
    rows = [
        [case.name, *(run[measure] for measure in measures for run in pair), speed]
        for (case, pair), speed in zip(runs.items(), speeds, strict=True)
    ]
    heads = [head for name in measures.values() for head in (name, "Baseline's")]
    rows.append(["Geometric mean", *[""] * len(heads), geometric_mean(speeds)])
    bench.table(f"{title} against the baseline", ["Problem", *heads, "Speed"], rows)
