"""Runs single measurements, each in a process of its own, and writes tables."""

import errno
import json
import math
import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

BUILD = Path("build/benchmark").absolute()
RESULTS = BUILD / "results"
ANSWERS = BUILD / "exact"
# The C programs, in bin, and the libraries that they run on, in lib.
LOOPS = BUILD / "loops"
WORKER = BUILD / "own/release/phirt-bench"
LAUNCHER = "scripts/mpirun-local"
PEERS = ("expokit", "krylov", "dgphiv")

RTOL = 1e-6
REFERENCE_RTOL = 1e-11
# How near RT must come to a reference answer that the solver could not vouch for.
AGREEMENT = 1e-9
ROUNDING_FLOOR, INACCURATE = 1, 4
# Seconds for which one process repeats a short solve.
BUDGET = 0.7
# How often the sides of a comparison take turns.
ROUNDS = 3
# Seconds that the launcher may take to end its ranks.
GRACE = 10

ENVIRONMENT = {
    **os.environ,
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "PHIRT_NUM_THREADS": "1",
}
# PETSc starts MPI. This keeps it to the one process, without a daemon or a network.
SINGLETON = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}


class Case(NamedTuple):
    name: str
    problem: str  # as the worker knows it
    calls: int = 1


HEAT = Case("heat", "heat:40:sine")
WALL = Case("wall", "wall:202:10:1e-3")
SUPG = Case("supg", "supg:512:6400")
PACKET = Case("packet", "packet:256")
TINY = Case("tiny", "tiny:100", calls=10_000)
STANDARD = [HEAT, WALL, SUPG, PACKET, TINY]
CYLINDER = Case("cylinder", "cylinder:150")
TOGGLE = Case("toggle", "toggle:100")
MEMBRANE = Case("membrane", "membrane:100")


class Run(dict[str, float]):
    """One measurement. What is missing is NaN, which a table shows as a dash."""

    def __missing__(self, key: str) -> float:
        return math.nan

    @property
    def outside(self) -> float:
        """Time outside the callback over time inside."""
        return self["seconds"] / self["inside"] - 1 if self["inside"] else math.nan


class Bench:
    def __init__(
        self,
        scratch: Path,
        limit: float,
        only: list[str] | None,
        matrix: Path | None,
        dgphiv: Path | None,
        baseline: Path | None,
    ) -> None:
        self.scratch, self.limit, self.only, self.dgphiv = scratch, limit, only, dgphiv
        self.baseline = baseline
        self.extra = [Case(matrix.stem, f"file:{matrix}")] if matrix else []
        self.failures = 0
        self.references: dict[str, Path] = {}
        shutil.rmtree(RESULTS, ignore_errors=True)
        RESULTS.mkdir(parents=True)

    def chosen(self, cases: Iterable[Case]) -> list[Case]:
        return [case for case in cases if not self.only or case.name.split("(")[0] in self.only]

    def execute(self, label: str, command: list[str], limit: float, is_peer: bool = False) -> Run:
        """Reads the lines of `name value` that a command prints."""
        print(f"{label} ... ", end="", file=sys.stderr, flush=True)
        environment = ENVIRONMENT | (SINGLETON if is_peer else {})
        run = Run()
        try:
            for line in output(command, environment, limit).splitlines():
                name, _, value = line.rpartition(" ")
                try:
                    run[name.rstrip(":")] = float(value)
                except ValueError:
                    continue
            shown = ("seconds", "error", "status")
            outcome = ", ".join(f"{key} {run[key]:.3g}" for key in shown if key in run) or "done"
        except subprocess.TimeoutExpired:
            run["limit"] = limit
            outcome = f"no answer in {limit:.0f} s"
        except subprocess.CalledProcessError as failure:
            self.failures += not is_peer
            outcome = f"failed with code {failure.returncode}\n{failure.stderr}"
        print(outcome, file=sys.stderr)
        with (RESULTS / "runs.jsonl").open("a") as log:
            print(json.dumps({"run": label, **run}), file=log)
        return run

    def measure(
        self, case: Case, worker: Path = WORKER, limit: float | None = None, **options: object
    ) -> Run:
        words = [f"{name}={value}" for name, value in options.items()]
        shown = [word for word in words if "/" not in word and not word.startswith("budget")]
        command = [str(worker), f"problem={case.problem}", *words]
        if "ranks" in options:
            command = [LAUNCHER, str(options["ranks"]), *command]
        label = " ".join([case.name, *shown, *(["(baseline)"] if worker == self.baseline else [])])
        is_peer = options["task"] == "peer" or options.get("solver") in PEERS
        return self.execute(label, command, limit or self.limit, is_peer or worker == self.baseline)

    def export(self, case: Case, **options: object) -> Path:
        """The folder that holds the problem's arrays."""
        folder = self.scratch / case.problem
        if not folder.exists():
            self.measure(case, WORKER, None, task="export", save=folder, **options)
        return folder

    def reference(self, case: Case, **options: object) -> Path:
        """The file that holds the true answer. The options serve the first call, which finds it."""
        if case.problem not in self.references:
            path = self.references[case.problem] = self.scratch / str(len(self.references))
            if case.problem.startswith("heat"):
                self.measure(case, task="exact", save=path)
            else:
                self.solve_tightly(case, path, **options)
            if not path.exists():
                raise SystemExit(f"There is no reference answer for {case.name}.")
        return self.references[case.problem]

    def solve_tightly(self, case: Case, path: Path, **options: object) -> None:
        """An answer with a warning, such as the rounding floor, needs a second method to agree."""
        options |= {"task": "solve", "tolerance": REFERENCE_RTOL, "stored": 1}
        tight = partial(self.measure, case, WORKER, None, **options)
        if (status := tight(solver="auto", save=path)["status"]) > 0:
            gap = tight(solver="rt", reference=path)["error"]
            note = (
                f"The reference for {case.name} has status {status:.0f}; RT differs by {gap:.1e}."
            )
            if status not in (ROUNDING_FLOOR, INACCURATE) or not gap <= AGREEMENT:
                raise SystemExit(note)
            self.write(note)

    def solve(
        self, case: Case, worker: Path = WORKER, limit: float | None = None, **options: object
    ) -> Run:
        """By default AUTO at RTOL through the callback."""
        usual = {"solver": "auto", "tolerance": RTOL, "calls": case.calls, "budget": BUDGET}
        task = "peer" if options.get("solver") in PEERS else "solve"
        options = {"task": task, "reference": self.reference(case)} | usual | options
        run = self.measure(case, worker, limit, **options)
        if worker != self.baseline:
            self.check(run, float(str(options["tolerance"])))
        return run

    def check(self, run: Run, tolerance: float) -> None:
        if run["status"] == 0 and not run["error"] <= tolerance:
            self.fail("THE TOLERANCE WAS MISSED")

    def fail(self, cause: str) -> None:
        print(f"  {cause}", file=sys.stderr)
        self.failures += 1

    def write(self, text: str) -> None:
        print(text, end="\n\n", flush=True)
        with (RESULTS / "tables.md").open("a") as tables:
            print(text, end="\n\n", file=tables)

    def table(self, title: str, heads: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        if rows:
            lines = [heads, ["---"] * len(heads), *rows]
            text = "\n".join("| " + " | ".join(map(show, line)) + " |" for line in lines)
            self.write(f"### {title}\n\n{text}")


def output(command: list[str], environment: dict[str, str], limit: float) -> str:
    """Ranks would outlive a launcher that is killed, so that keeps the time limit itself."""
    is_launched = command[0] == LAUNCHER
    done = subprocess.run(
        command,
        env=environment | {"MPIEXEC_TIMEOUT": str(math.ceil(limit))},
        capture_output=True,
        text=True,
        timeout=limit + GRACE * is_launched,
        check=False,
    )
    if is_launched and done.returncode == errno.ETIMEDOUT:
        raise subprocess.TimeoutExpired(command, limit)
    done.check_returncode()
    return done.stdout


def show(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    if math.isnan(cell):
        return "-"
    if cell >= 100:
        return f"{cell:,.0f}"
    return f"{cell:.1e}" if 0 < cell < 1e-3 else f"{cell:.3g}"


def show_factor(factor: float) -> str:
    return show(factor) + ("" if math.isnan(factor) else "×")


def geometric_mean(values: Iterable[float]) -> float:
    """Of those that are known."""
    known = [value for value in values if 0 < value < math.inf]
    return statistics.geometric_mean(known) if known else math.nan


def in_turns(*sides: Callable[[], Run]) -> list[Run]:
    """Each side's run of median time. They alternate, so that a slow spell hits them alike."""
    rounds = [[side() for side in sides] for _ in range(ROUNDS)]
    by_side = zip(*rounds, strict=True)
    return [sorted(runs, key=lambda run: run["seconds"])[ROUNDS // 2] for runs in by_side]
