"""Problems with an A(s) or a source, against SUNDIALS and QuTiP at equal true error."""

import hashlib
import math
import shutil
from functools import partial
from pathlib import Path
from typing import NamedTuple

from bench import ANSWERS, BUDGET, BUILD, RTOL, WORKER, Bench, Case, Run, in_turns, show
from curves import Cost, Curves, cost
from race import nearest, race, winner

QUTIP = BUILD / "qutip/bin/python"
# What a reference answer depends on.
SOURCES = [Path("tests/problems/src", f"{name}.rs") for name in ("driven", "lattice", "markov")]
# The tolerance of the peer that gives the reference, and ours for confirming it.
REFERENCE_TOLERANCE = 1e-13
CONFIRMING_RTOL = 1e-10
# The norms are known to nine digits.
NORM_AGREEMENT = 3e-9
# Seconds: for which a peer repeats a short solve, after which it is stopped, and for QuTiP's set-up.
PEER_BUDGET = 0.4
PEER_LIMIT = 30.0
QUTIP_SETUP = 60.0
# Of a coefficient, for QuTiP. A cubic spline through them is good to about 1e-12.
SAMPLES = 8193

SUNDIALS = {
    "erk8": "ERKStep, Fehlberg 8",
    "erk6": "ERKStep, Verner 6",
    "erk5": "ERKStep, Dormand–Prince 5",
    "adams": "CVODE, Adams",
    "bdf_gmres": "CVODE, BDF with GMRES",
    "bdf_klu": "CVODE, BDF with KLU",
    "dirk_gmres": "ARKStep, DIRK with GMRES",
    "dirk_klu": "ARKStep, DIRK with KLU",
    "imex_klu": "ARKStep, IMEX with KLU",
}
SESOLVE = {method: f"QuTiP, {method}" for method in ("vern9", "dop853", "vern7", "adams")}
NAMES = {"SUNDIALS": SUNDIALS, "QuTiP": SESOLVE}
FORMS: dict[str, dict[str, object]] = {"stored": {"stored": 1}, "callback": {}}


class Facts(NamedTuple):
    # Of the answer, from SciPy's DOP853.
    norm: float
    # The method of SUNDIALS that runs first, which keeps the others short. It gives the reference.
    favourite: str
    is_for_qutip: bool = False


PROBLEMS = {
    Case("laser", "laser:4000"): Facts(1, "imex_klu", is_for_qutip=True),
    Case("anneal", "anneal:12"): Facts(1, "erk8", is_for_qutip=True),
    Case("floquet", "floquet:12"): Facts(1, "erk8"),
    Case("induced", "induced:100"): Facts(0.0928647512, "bdf_gmres"),
    Case("welding", "welding:150"): Facts(37.8380362, "bdf_gmres"),
}


def integrate(
    bench: Bench, case: Case, method: str, tolerance: float, limit: float, **options: object
) -> Run:
    absolute = f"{tolerance * PROBLEMS[case].norm:.3g}"
    return bench.measure(
        case, WORKER, limit, task="peer", solver=method, tolerance=absolute, **options
    )


def reference(bench: Bench, case: Case) -> Path:
    """It takes longer than any run, so it is kept."""
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in SOURCES)).hexdigest()
    path = ANSWERS / f"{case.problem.replace(':', '-')}-{digest}"
    if path.exists():
        return path
    facts, draft = PROBLEMS[case], bench.scratch / path.name
    tight = integrate(bench, case, facts.favourite, REFERENCE_TOLERANCE, bench.limit, save=draft)
    if not abs(tight["norm"] / facts.norm - 1) <= NORM_AGREEMENT:
        raise SystemExit(f"There is no reference answer of the right norm for {case.name}.")
    ours = bench.measure(case, task="solve", tolerance=CONFIRMING_RTOL, stored=1, reference=draft)
    if not ours["error"] <= CONFIRMING_RTOL:
        raise SystemExit(
            f"phirt differs from the reference for {case.name} by {ours['error']:.1e}."
        )
    ANSWERS.mkdir(exist_ok=True)
    shutil.move(draft, path)
    return path


def evolve(bench: Bench, case: Case, form: str) -> Run:
    options = {"task": "solve", "tolerance": RTOL, "budget": BUDGET} | FORMS[form]
    run = bench.measure(case, WORKER, None, reference=reference(bench, case), **options)
    bench.check(run, RTOL)
    return run


def sesolve(bench: Bench, case: Case, method: str, tolerance: float, limit: float) -> Run:
    words = bench.export(case, samples=SAMPLES), reference(bench, case), method, tolerance, limit
    command = [str(QUTIP), "-B", "benches/python/sesolve.py", *map(str, words)]
    label = f"{case.name} QuTiP {method} tolerance={tolerance:.3g}"
    return bench.execute(label, command, QUTIP_SETUP + limit, is_peer=True)


def race_peers(bench: Bench, case: Case, goals: list[float]) -> dict[str, Curves]:
    facts, limit = PROBLEMS[case], min(bench.limit, PEER_LIMIT)
    attempt = partial(integrate, bench, case, reference=reference(bench, case), budget=PEER_BUDGET)
    methods = sorted(SUNDIALS, key=lambda method: method != facts.favourite)
    found = {"SUNDIALS": race(attempt, methods, goals, limit)}
    if facts.is_for_qutip:
        found["QuTiP"] = race(partial(sesolve, bench, case), SESOLVE, goals, limit)
    return found


def show_cost(taken: Cost, unit: float = 1.0) -> str:
    if math.isinf(taken.seconds):
        return "failed"
    return "over " * taken.is_lower_bound + show(taken.seconds / unit)


def counts(run: Run) -> list[object]:
    return [run[name] for name in ("products", "accepted", "rejected", "factorisations", "error")]


def driven(bench: Bench) -> None:
    contests: dict[str, list[list[object]]] = {package: [] for package in NAMES}
    details: list[list[object]] = []
    for case in bench.chosen(PROBLEMS):
        runs = in_turns(*(partial(evolve, bench, case, form) for form in FORMS))
        ours = {form: run for form, run in zip(FORMS, runs, strict=True) if "error" in run}
        if not (goals := [run["error"] for run in ours.values()]):
            continue
        for package, curves in race_peers(bench, case, goals).items():
            for form, run in ours.items():
                least, method = winner(curves, run["error"])
                speed = show_cost(least, run["seconds"]) + "×"
                best = [NAMES[package][method], show_cost(least), speed]
                contests[package].append([case.name, form, *counts(run), run["seconds"], *best])
            for method, tried in curves.items():
                seconds = show_cost(cost(tried, goals[0]))
                shown = counts(nearest(tried, goals[0]))
                details.append([case.name, NAMES[package][method], seconds, *shown])

    counted = ["Products", "Accepted", "Rejected", "Factorisations", "True error"]
    heads = ["Problem", "phirt", *counted, "Seconds", "Best peer", "Its seconds", "Speed"]
    for package, rows in contests.items():
        title = f"Driven problems at rtol {RTOL:g}, against {package} at equal true error"
        bench.table(title, heads, rows)
    title = "Each peer's time at the true error of the first row, and its run nearest to that"
    bench.table(title, ["Problem", "Peer", "Seconds", *counted], details)
