"""Measures phirt against its peers and the machine, and prints Markdown tables.

Progress goes to standard error. The tables, the plots and every single measurement are also left
in build/benchmark/results.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import applications
import calls
import comparison
import driven
import drop_in
import factors
import machine
import nonlinear
import petsc
import sizes
import steps
import stiff
from bench import Bench

SECTIONS: dict[str, Callable[[Bench], None]] = {
    "targets": comparison.targets,
    "applications": applications.applications,
    "requests": calls.requests,
    "small": calls.small,
    "steps": steps.steps,
    "nonlinear": nonlinear.nonlinear,
    "driven": driven.driven,
    "peers": comparison.peers,
    "petsc": petsc.petsc,
    "packet": comparison.packet,
    "elements": factors.elements,
    "factors": factors.factors,
    "python": drop_in.python,
    "stiff": stiff.stiff,
    "stored": machine.stored,
    "product": machine.product,
    "kernels": machine.kernels,
    "openblas": machine.openblas,
    "threads": machine.threads,
    "ranks": machine.ranks,
    "large": sizes.large,
    "growth": sizes.growth,
}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; by default all")
    add("--only", metavar="NAME", action="append", help="only this problem; may be repeated")
    add("--matrix", metavar="FILE", help="also measure this Matrix Market file, such as orani678")
    add("--dgphiv", metavar="FILE", help="also run this shared library, with EXPOKIT's symbols")
    add("--baseline", metavar="WORKER", help="also time this phirt-bench, from another build")
    add("--limit", metavar="SECONDS", type=float, default=180, help="for one run (default 180)")
    add("--from", dest="caller", type=Path, default=Path.cwd(), help=argparse.SUPPRESS)
    add("--list-sections", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_intermixed_args()
    for name in set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {name}")
    for option in "matrix", "dgphiv", "baseline":
        if name := getattr(options, option):
            setattr(options, option, options.caller / name)
            if not getattr(options, option).is_file():
                parser.error(f"there is no file {name}")
    return options


def describe_machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    model = models[0] if models else os.uname().machine
    return f"{model}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} at the start."


def main() -> None:
    options = parse()
    sections = options.sections or SECTIONS
    if options.list_sections:
        print(*sections)
        return
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch:
        files = options.matrix, options.dgphiv, options.baseline
        bench = Bench(Path(scratch), options.limit, options.only, *files)
        bench.write(describe_machine())
        for name in sections:
            SECTIONS[name](bench)
        bench.write(f"The measurements took {time.monotonic() - start:.0f} s.")
    if bench.failures:
        raise SystemExit(f"{bench.failures} of phirt's own runs failed or missed their tolerance.")


if __name__ == "__main__":
    main()
