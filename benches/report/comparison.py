"""Our methods and other solvers, all through the same callback on one thread."""

from functools import partial

import baseline
from bench import (
    HEAT,
    PACKET,
    RTOL,
    STANDARD,
    SUPG,
    TINY,
    WALL,
    WORKER,
    Bench,
    Case,
    Run,
    in_turns,
    show,
)
from curves import Curves, cost, plot, tabulate

AUTO_TOLERANCES = [1e-2, 1e-4, RTOL, 1e-8, 1e-10]
# A peer's tolerance is absolute, so each problem has its own range. One on heat, where a restarted
# method takes a minute or more at any tolerance.
TOLERANCES = {
    HEAT: {"rt": [RTOL], "expokit": [1e-2], "krylov": [1e-2], "dgphiv": [1e-6]},
    WALL: {"expokit": [1e6, 1e4, 1e2, 1], "krylov": [1e-4, 1e-7], "dgphiv": [1e-2, 1e-5, 1e-8]},
    SUPG: {"expokit": [1e-5, 1e-6, 1e-7, 1e-8, 1e-10], "krylov": [1e-1, 1e-4, 1e-8]},
    TINY: {"rt": [RTOL], "expokit": [1e-2], "krylov": [1e-2], "dgphiv": [1e-2, RTOL]},
}
USUAL_TOLERANCES = [1e-3, RTOL, 1e-9]
# How often a peer's last tolerance is divided by 10, while its error is still above ours.
TIGHTENINGS = 4
# After a run of so many seconds it is not: that run's time then stands as a lower bound.
LONG = 30


def targets(bench: Bench) -> None:
    rows = []
    runs = baseline.solve_all(bench, STANDARD)
    for case, (run, *_) in runs.items():
        reductions = run["reductions"] / run["products"]
        rows.append(
            [case.name, run["products"], run["error"], run["seconds"], run.outside, reductions]
        )
    heads = ["Problem", "Products", "True error", "Seconds", "Outside ÷ inside the callback"]
    title = f"AUTO at rtol {RTOL:g} (tiny: {TINY.calls:,} calls)"
    bench.table(title, [*heads, "Reductions per product"], rows)
    baseline.compare(bench, "Standard problems", runs)


def sweep(
    bench: Bench, case: Case, solver: str, goal: float, limit: float, **more: object
) -> list[Run]:
    """From loose to tight, until a run fails or takes too long."""
    tolerances = TOLERANCES[case].get(solver, USUAL_TOLERANCES)
    tighter = [tolerances[-1] / 10 ** (k + 1) for k in range(TIGHTENINGS)]
    runs: list[Run] = []
    for tolerance in tolerances + tighter:
        if tolerance in tighter and any(r["error"] <= goal or r["seconds"] > LONG for r in runs):
            break
        runs.append(bench.solve(case, WORKER, limit, solver=solver, tolerance=tolerance, **more))
        runs[-1]["tolerance"] = tolerance
        if "error" not in runs[-1]:
            break
    return runs


def trace(bench: Bench, case: Case) -> Curves:
    autos = in_turns(*(partial(bench.solve, case, tolerance=rtol) for rtol in AUTO_TOLERANCES))
    for run, tolerance in zip(autos, AUTO_TOLERANCES, strict=True):
        run["tolerance"] = tolerance
    goal = autos[AUTO_TOLERANCES.index(RTOL)]["error"]
    curves = {"phirt AUTO": autos, "phirt RT": sweep(bench, case, "rt", 1, bench.limit)}
    curves["SLEPc expokit"] = sweep(bench, case, "expokit", goal, bench.limit)
    # Only the faster of the two counts, so the second needs little more time than the first took.
    # The margin covers starting the process.
    limit = min(bench.limit, 10 + cost(curves["SLEPc expokit"], goal).seconds)
    curves["SLEPc krylov"] = sweep(bench, case, "krylov", goal, limit)
    if bench.dgphiv:
        curves["DGPHIV"] = sweep(bench, case, "dgphiv", goal, bench.limit, library=bench.dgphiv)
    return curves


def speed(curves: Curves, solvers: list[str], error: float, seconds: float) -> list[object]:
    """The fastest of the solvers at this error, its time, and that over ours."""
    least, solver = min((cost(curves[solver], error), solver) for solver in solvers)
    mark = "over " if least.is_lower_bound else ""
    return [solver, mark + show(least.seconds), f"{mark}{show(least.seconds / seconds)}×"]


def peers(bench: Bench) -> None:
    panels = {case.name: trace(bench, case) for case in bench.chosen(TOLERANCES)}
    for name, curves in panels.items():
        tabulate(bench, f"Work and precision on {name}", curves)

    groups = {"the faster SLEPc solver": ["SLEPc expokit", "SLEPc krylov"]}
    for title, solvers in (groups | ({"DGPHIV": ["DGPHIV"]} if bench.dgphiv else {})).items():
        rows = []
        for name, curves in panels.items():
            autos = curves["phirt AUTO"]
            ours = autos[AUTO_TOLERANCES.index(RTOL)]
            error, seconds = ours["error"], ours["seconds"]
            at_rtol = speed(curves, solvers, RTOL, cost(autos, RTOL).seconds)[-1]
            rows.append([name, error, seconds, *speed(curves, solvers, error, seconds), at_rtol])
        heads = ["Problem", "Our true error", "Our seconds", "Peer", "Its seconds for that error"]
        heads += ["Speed", f"Speed with both at a true error of {RTOL:g}"]
        bench.table(f"AUTO at rtol {RTOL:g} against {title}", heads, rows)

    if TINY.name in panels:
        seconds = bench.solve(TINY, fresh=1)["seconds"]
        bench.write(f"With a new handle for each call, tiny takes {show(seconds)} s.")
        del panels[TINY.name]
    if panels:
        plot("work-precision.png", panels, "seconds", "seconds")
        plot("products-precision.png", panels, "callbacks", "products with A")


def packet(bench: Bench) -> None:
    if not bench.chosen([PACKET]):
        return
    disguised = Case("packet(disguised)", PACKET.problem + ":disguised")
    runs = {
        "AUTO": bench.solve(PACKET),
        "RT": bench.solve(PACKET, solver="rt"),
        "RT with Arnoldi": bench.solve(disguised, solver="rt"),
    }
    arnoldi = runs["RT with Arnoldi"]["seconds"]
    rows = [
        [name, run["products"], run["error"], run["seconds"], run.outside, arnoldi / run["seconds"]]
        for name, run in runs.items()
    ]
    heads = ["Method", "Products", "True error", "Seconds", "Outside ÷ inside", "Speed"]
    bench.table("packet against our own Arnoldi", heads, rows)
