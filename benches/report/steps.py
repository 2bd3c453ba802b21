"""One step of a time loop: beside a plain loop, with new values, and through EXPOKIT's routines."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import product
from typing import NamedTuple

from bench import LOOPS, Bench, Case, Run, geometric_mean, show_factor

RTOL = 1e-8
SIDES = (10, 32, 128)
SHORT_SPANS = (1, 10)
MODES = {"bound": "Stated bound", "occasional": "OCCASIONAL", "default": "Nothing stated"}

EXPOKIT = LOOPS / "lib/libphirt_expokit.so"
EXPOKIT_SPANS = (1, 10, 100)
EXPOKIT_DIMS = (10, 30)
EXPOKIT_TOL = 1e-7
# Our routines set no flag at this relative error, whatever the tolerance.
EXPOKIT_FLOOR = 1.5e-8


class Kind(NamedTuple):
    name: str
    # What such a caller uses: of EXPOKIT's routines, and in a loop of its own.
    routine: str
    process: str


PACKET = Kind("packet", "zgexpv", "lanczos")
KINDS = [
    PACKET,
    Kind("cooling", "dsexpv", "lanczos"),
    Kind("toggle", "dgexpv", "arnoldi"),
    Kind("cylinder", "dgphiv", "arnoldi"),
    Kind("reaction", "dgphiv", "arnoldi"),
]
LONG_ROWS = Kind("network", "dgexpv", "arnoldi")


class Step(NamedTuple):
    kind: Kind
    side: int
    span: int

    @property
    def n(self) -> int:
        return self.side**2

    @property
    def case(self) -> Case:
        name = self.kind.name
        return Case(f"{name}({self.side}, {self.span})", f"step:{name}:{self.side}:{self.span}")

    @property
    def cells(self) -> list[object]:
        return [self.kind.name, f"{self.n:,}", self.span]


STEP_HEADS = ["Kind", "n", "t‖A‖₁"]
GROUPS: dict[str, Callable[[Step], bool]] = {
    "n ≥ 1,000": lambda step: step.n >= 1000,
    "n = 100": lambda step: step.n == 100,
    "n ≥ 1,000, skew-Hermitian": lambda step: step.n >= 1000 and step.kind == PACKET,
}

# By the name of the side. What concerns no one side is under "".
Sides = dict[str, Run]


def chosen(bench: Bench, kinds: list[Kind], spans: Iterable[int]) -> list[Step]:
    grid = [Step(kind, side, span) for side, span, kind in product(SIDES, spans, kinds)]
    return [step for step in grid if bench.chosen([step.case])]


def measure(bench: Bench, program: str, step: Step, *options: object) -> Sides:
    words = [str(option) for option in options]
    command = [str(LOOPS / "bin" / program), str(bench.export(step.case, exact=1)), *words]
    label = " ".join([step.case.name, program, *(word for word in words if "/" not in word)])
    sides: Sides = defaultdict(Run)
    for key, value in bench.execute(label, command, bench.limit).items():
        side, _, name = key.rpartition(" ")
        sides[side][name] = value
    return sides


def check(bench: Bench, run: Run, tolerance: float) -> None:
    """These steps are benign, so a warning is a failure too."""
    bench.check(run, tolerance)
    if abs(run["status"]) > 0:
        bench.fail(f"THE STATUS WAS {run['status']:.0f}")


def speed(sides: Sides, ours: str, theirs: str) -> float:
    return sides[theirs]["seconds"] / sides[ours]["seconds"]


def tabulate_mode(bench: Bench, mode: str, results: dict[Step, Sides]) -> None:
    rows = []
    for step, sides in results.items():
        ours, plain = sides[mode], sides["plain"]
        times = [1e6 * ours["seconds"], 1e6 * plain["seconds"]]
        counts = [ours["products"], plain["products"], ours["check_products"] / ours["products"]]
        errors = [ours["error"] / RTOL, plain["error"] / RTOL]
        gain = show_factor(speed(sides, mode, "plain"))
        rows.append([*step.cells, *times, gain, *counts, *errors])
    heads = [*STEP_HEADS, "µs", "The plain loop's", "Speed", "Products", "The plain loop's"]
    heads += ["Share of checks", "True error ÷ tolerance", "The plain loop's"]
    bench.table(f"Steps at rtol {RTOL:g}: {MODES[mode]}", heads, rows)


def summarise(mode: str, group: list[Sides]) -> list[object]:
    runs = [sides[mode] for sides in group]
    speeds = [speed(sides, mode, "plain") for sides in group]
    ratios = (sides[mode]["products"] / sides["plain"]["products"] for sides in group)
    return [
        show_factor(geometric_mean(speeds)),
        show_factor(min(speeds)),
        geometric_mean(ratios),
        max(run["check_products"] for run in runs),
        max(run["check_products"] / run["products"] for run in runs),
        max(run["error"] for run in runs) / RTOL,
    ]


def beside_plain_loop(bench: Bench) -> None:
    results = {}
    for step in chosen(bench, KINDS, SHORT_SPANS):
        results[step] = measure(bench, "grid", step, RTOL, step.kind.process)
        for mode in MODES:
            check(bench, results[step][mode], RTOL)
    rows = []
    for mode, title in MODES.items():
        tabulate_mode(bench, mode, results)
        for name, belongs in GROUPS.items():
            if group := [sides for step, sides in results.items() if belongs(step)]:
                rows.append([title, name, *summarise(mode, group)])
    heads = ["Mode", "Steps", "Speed", "Least speed", "Products ÷ the plain loop's"]
    heads += ["Most check products in a solve, on average", "Largest share of checks"]
    title = "Steps beside the plain loop, in geometric means"
    bench.table(title, [*heads, "Largest error ÷ tolerance"], rows)


def new_values(bench: Bench) -> None:
    rows: list[list[object]] = []
    large = []
    for step in chosen(bench, [*KINDS, LONG_ROWS], [1]):
        sides = measure(bench, "values", step, RTOL)
        for name in "kept", "values", "handle":
            check(bench, sides[name], RTOL)
        unit, kept = sides["product"]["seconds"], sides["kept"]["seconds"]
        added = [(sides[name]["seconds"] - kept) / unit for name in ("values", "handle")]
        rows.append([*step.cells, sides[""]["row_length"], 1e6 * unit, kept / unit, *added])
        if step.n >= 1000 and step.kind != LONG_ROWS:
            large.append(added)
    if large:
        means = [statistics.fmean(column) for column in zip(*large, strict=True)]
        rows.append(["Mean, without long rows", "≥ 1,000", *[""] * 4, *means])
    heads = [*STEP_HEADS, "Entries in a row", "µs for a product", "A solve"]
    heads += ["New values add", "A new handle adds"]
    bench.table("A stored matrix that changes, in plain CSR products", heads, rows)


def expokit_routines(bench: Bench, m: int) -> None:
    rows: list[list[object]] = []
    speeds = []
    for step in chosen(bench, KINDS, EXPOKIT_SPANS):
        routine = step.kind.routine
        options = f"{routine}_", m, EXPOKIT_TOL, EXPOKIT, bench.dgphiv
        sides = measure(bench, "routines", step, *options)
        ours, theirs, facts = sides["ours"], sides["theirs"], sides[""]
        check(bench, ours, max(EXPOKIT_TOL * min(1, facts["t"]) / facts["norm"], EXPOKIT_FLOOR))
        speeds.append(speed(sides, "ours", "theirs"))
        times = [1e6 * run["seconds"] for run in (ours, theirs)]
        others = [run[name] for name in ("products", "error") for run in (ours, theirs)]
        cells = [*times, *others, theirs["status"], show_factor(speeds[-1])]
        rows.append([*step.cells, routine.upper(), *cells])
    heads = [*STEP_HEADS, "Routine", "µs", "Theirs", "Products", "Theirs", "True error", "Theirs"]
    heads += ["Their flag", "Speed"]
    if rows:
        rows.append(
            ["Geometric mean", *[""] * (len(heads) - 2), show_factor(geometric_mean(speeds))]
        )
    title = f"EXPOKIT's routines at m = {m} and tol = {EXPOKIT_TOL:g}, against {bench.dgphiv}"
    bench.table(title, heads, rows)


def steps(bench: Bench) -> None:
    beside_plain_loop(bench)
    new_values(bench)
    if bench.dgphiv:
        for m in EXPOKIT_DIMS:
            expokit_routines(bench, m)
