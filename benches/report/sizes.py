"""Larger problems."""

from bench import HEAT, RTOL, SUPG, WALL, Bench, Case

PAPER = [
    Case("heat(60)", "heat:60:sine"),
    Case("heat(40, gauss)", "heat:40:gauss"),
    Case("wall(402)", "wall:402:10:1e-3"),
    Case("wall(802, 20, 5e-5)", "wall:802:20:5e-5"),
    Case("supg(1024, 1/12800)", "supg:1024:12800"),
]
# wall keeps t‖A‖, and so about its number of products.
TENFOLD = {HEAT: "heat:86:sine", WALL: "wall:634:10:1e-4", SUPG: "supg:1621:6400"}


def large(bench: Bench) -> None:
    rows = []
    for case in bench.chosen(PAPER):
        run = bench.solve(case)
        rows.append(
            [case.name, run["n"], run["products"], run["error"], run["seconds"], run.outside]
        )
    heads = ["Problem", "n", "Products", "True error", "Seconds", "Outside ÷ inside"]
    bench.table(f"The paper's larger cases: AUTO at rtol {RTOL:g}", heads, rows)


def growth(bench: Bench) -> None:
    rows = []
    for small in bench.chosen(TENFOLD):
        for case in small, Case(f"{small.name}, ten times", TENFOLD[small]):
            run = bench.measure(case, task="solve", solver="auto", tolerance=RTOL)
            times = [run["inside"], run["seconds"] - run["inside"]]
            each = [1e9 * seconds / run["products"] / run["n"] for seconds in times]
            rows.append([case.name, run["n"], run["products"], *each, run["vectors"]])
    heads = [
        "Problem",
        "n",
        "Products",
        "Inside the callback",
        "Outside",
        "Peak memory, in vectors",
    ]
    bench.table("Ten times the size: nanoseconds per product and unknown", heads, rows)
