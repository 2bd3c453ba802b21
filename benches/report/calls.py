"""The cost of a small call, and of a call that asks for much."""

import baseline
from bench import CYLINDER, HEAT, RTOL, TOGGLE, WALL, WORKER, Bench, Case

SMALL = [
    Case("tiny(10)", "tiny:10", calls=10_000),
    Case("rod(100), t‖A‖ = 100", "rod:100:25:0", calls=200),
    Case("rod(100), t‖A‖ = 100, with a drift", "rod:100:25:0.5", calls=200),
]
OUTPUTS = 50
TERMS = 4


def small(bench: Bench) -> None:
    runs = baseline.solve_all(bench, SMALL)
    rows = []
    for case, (run, *_) in runs.items():
        times = [1e6 * each["seconds"] / case.calls for each in (run, bench.solve(case, fresh=1))]
        rows.append([case.name, run["products"], run["error"], *times])
    heads = ["Problem", "Products", "True error", "µs for a call", "With a new handle for each"]
    bench.table(f"Small calls at rtol {RTOL:g}", heads, rows)
    baseline.compare(bench, "Small calls", runs)


def requests(bench: Bench) -> None:
    kinds = [
        ("outputs", OUTPUTS, [WALL, HEAT, CYLINDER], "output times against the last alone"),
        ("terms", TERMS, [TOGGLE, WALL, CYLINDER], "polynomial terms against the dearest alone"),
    ]
    for task, count, cases, title in kinds:
        rows = []
        for case in bench.chosen(cases):
            run = bench.measure(case, WORKER, None, task=task, tolerance=RTOL, **{task: count})
            bench.check(run, RTOL)
            ratio = run["products"] / run["alone"]
            rows.append([case.name, run["alone"], run["products"], ratio, run["error"]])
        heads = ["Problem", "Products, alone", "Products, together", "Ratio", "True error"]
        bench.table(f"{count} {title}", heads, rows)
