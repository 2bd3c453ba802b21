"""How well the machine is used: stored matrices, kernels, threads and ranks."""

from functools import partial

from bench import BUILD, HEAT, LAUNCHER, PACKET, STANDARD, WORKER, Bench, Case, in_turns

# Seconds for which a kernel, and then its yardstick, is repeated.
KERNEL_BUDGET = 0.15
# How many copies of a stored matrix are timed side by side.
HANDLES = 6
GIGA = 1e9


def stored(bench: Bench) -> None:
    rows = []
    for case in bench.chosen(STANDARD + bench.extra):
        plain, ours = in_turns(partial(bench.solve, case), partial(bench.solve, case, stored=1))
        times = [plain["seconds"], ours["seconds"], ours["setup"]]
        speeds = [times[0] / times[1], times[0] / (times[1] + times[2])]
        rows.append(
            [case.name, plain["products"], ours["products"], ours["error"], *times, *speeds]
        )
    heads = ["Problem", "Products, callback", "Products, stored", "True error, stored"]
    heads += ["Seconds, callback", "Seconds, stored", "Seconds to store"]
    bench.table("A stored matrix against the callback", [*heads, "Speed", "With storing"], rows)


def product(bench: Bench) -> None:
    beyond_cache = Case("wall(1402)", "wall:1402:10:1e-3")
    rows = []
    for case in bench.chosen([*STANDARD, *bench.extra, beyond_cache]):
        measure = partial(bench.measure, case, WORKER, None, task="product", budget=KERNEL_BUDGET)
        sides = [partial(measure, stored=1), measure]
        if case != PACKET:  # Debian's real PETSc has no complex numbers
            sides.append(partial(measure, task="peer", solver="matmult"))
        runs = in_turns(*sides)
        times: list[object] = [1e6 * run["seconds"] for run in runs]
        ours, copies = runs[0], measure(task="handles", handles=HANDLES)
        rate = ours["bytes"] / ours["seconds"]
        rows.append(
            [case.name, *(times + ["-"])[:3], ours["bytes"] / ours["entries"], ours["bytes"] / 1e6]
            + [rate / GIGA, ours["bandwidth"] / GIGA, rate / ours["bandwidth"]]
            + [copies["slowest"] / copies["fastest"]]
        )
    heads = ["Problem", "Stored, µs", "Plain CSR, µs", "PETSc MatMult, µs", "Bytes per entry", "MB"]
    heads += ["GB/s", "Reading as many bytes, GB/s", "Share"]
    bench.table("One product", [*heads, f"Slowest ÷ fastest of {HANDLES} handles"], rows)


def kernels(bench: Bench) -> None:
    rows = []
    # The vectors' lengths alone matter, and tiny is the quickest problem to make.
    real = [Case(f"{n:,} real", f"tiny:{n}") for n in (64_000, 263_169, 2_000_000)]
    for case in [*real, Case("65,536 complex", PACKET.problem)]:
        for width in 2, 30:
            options = {"task": "vectors", "width": width, "budget": KERNEL_BUDGET}
            (run,) = in_turns(partial(bench.measure, case, WORKER, None, **options))
            rates = [run[name] / GIGA for name in ("inner", "update", "bandwidth")]
            shares = [rate / rates[2] for rate in rates[:2]]
            rows.append([case.name, width, run["bytes"] / 1e6, *rates, *shares])
    heads = ["Entries", "Basis vectors", "MB", "Inner products", "Update", "Reading as many bytes"]
    bench.table("Vector kernels, in GB/s", [*heads, "Share, inner products", "Share, update"], rows)


def openblas(bench: Bench) -> None:
    worker = BUILD / "openblas/release/phirt-bench"
    rows = []
    for case in bench.chosen(STANDARD):
        own, blas = in_turns(partial(bench.solve, case), partial(bench.solve, case, worker))
        outside = [run["seconds"] - run["inside"] for run in (own, blas)]
        rows.append([case.name, *outside, outside[1] / outside[0]])
    heads = ["Problem", "Our kernels", "OpenBLAS", "OpenBLAS ÷ ours"]
    bench.table("Seconds outside the callback (tiny: the whole solve)", heads, rows)


def threads(bench: Bench) -> None:
    variants = [(case, {"stored": 1}) for case in bench.chosen(STANDARD + bench.extra)]
    rows = []
    for case, options in variants + [(case, {}) for case in bench.chosen([HEAT])]:
        solve = partial(bench.solve, case, WORKER, None, **options)
        runs = in_turns(partial(solve, threads=1), partial(solve, threads=2))
        one, two = (run["seconds"] for run in runs)
        rows.append([case.name, "stored" if options else "serial callback", one, two, one / two])
    bench.table(
        "Two threads", ["Problem", "Product", "Seconds, one", "Seconds, two", "Speed"], rows
    )


def ranks(bench: Bench) -> None:
    def launch(count: int) -> list[str]:
        return [LAUNCHER, str(count), str(BUILD / "bin/example_mpi_heat"), "60"]

    if not bench.chosen([HEAT]):
        return
    runs = in_turns(
        *(partial(bench.execute, f"heat(60) ranks={n}", launch(n), bench.limit) for n in (1, 2))
    )
    rows = [
        [count, run["products"], run["reductions"] / run["products"], run["true error"]]
        + [run["seconds"], runs[0]["seconds"] / run["seconds"]]
        for count, run in enumerate(runs, 1)
    ]
    heads = ["Ranks", "Products", "Reductions per product", "True error", "Seconds", "Speed"]
    bench.table("heat(60) with a stencil and a halo exchange", heads, rows)
