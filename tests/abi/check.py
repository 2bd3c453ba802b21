#!/usr/bin/env python3
"""Fails if an exported symbol or a declaration in baseline.txt is gone or has changed.

The baseline has one line for each symbol, macro, typedef, function and field. --update adds the
new ones to it, and removes none. The Fortran symbols are gfortran's.
"""

import argparse
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

BASELINE = Path(__file__).resolve().with_name("baseline.txt")
INCLUDE = BASELINE.parents[2] / "include"
BODY = re.compile(r"\b((?:struct|union|enum)\s+\w*)\s*\{([^{}]*)\}\s*(\w*)")


def output(*command: str | Path, text: str = "") -> str:
    return subprocess.check_output(command, input=text, text=True)


def symbols(library: Path) -> Iterator[str]:
    for line in output("nm", "--dynamic", "--defined-only", library).splitlines():
        yield line.split()[-1]


def declarations(header: Path) -> Iterator[str]:
    """What a C compiler sees in the header itself. A struct may grow only at its end."""
    source = re.sub(r"(?m)^\s*#\s*include.*$", "", header.read_text())
    code = output("cc", "-E", "-P", "-dD", "-x", "c", "-", text=source)
    yield from re.findall(r"(?m)^#define (?:PHIRT|phirt)_(?!VERSION).*$", code)
    code = re.sub(r"(?m)^#.*$", "", code)
    for kind, body, alias in BODY.findall(code):
        members = body.split("," if kind.startswith("enum") else ";")
        for place, member in enumerate(filter(str.strip, members)):
            yield f"{alias or kind} member {place:02}: {member}"
    yield from filter(str.strip, BODY.sub(r"\1 \3", code).split(";"))


def interface(libraries: Path) -> set[str]:
    parts = [(path, symbols(path)) for path in libraries.glob("libphirt*.so")]
    parts += [(path, declarations(path)) for path in INCLUDE.glob("*.h")]
    return {
        f"{path.name}: " + " ".join(item.split()).replace("( ", "(")
        for path, items in parts
        for item in items
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a CMake build with every library")
    parser.add_argument("--update", action="store_true")
    arguments = parser.parse_args()

    promised = set(BASELINE.read_text().splitlines())
    present = interface(arguments.build / "lib")
    for line in sorted(present - promised):
        print(f"new: {line}")
    for line in sorted(promised - present):
        print(f"REMOVED OR CHANGED: {line}")
    if arguments.update:
        BASELINE.write_text("".join(f"{line}\n" for line in sorted(promised | present)))
    elif present - promised:
        print(f"To protect what is new, run: {sys.argv[0]} {arguments.build} --update")
    print(f"{len(promised & present)} of {len(promised)} entries of the baseline are intact")
    return 0 if promised <= present else 1


if __name__ == "__main__":
    sys.exit(main())
