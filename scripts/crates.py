#!/usr/bin/env python3
"""The Rust dependencies in a release. scripts/release runs this beside Cargo.toml.

crates.py vendor TARGET...   writes vendor/ and .cargo/config.toml, for builds with no network
crates.py licences TARGET    prints the licences of the vendored crates that are linked in
"""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any

VENDOR = Path("vendor")
LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)


def cargo(*arguments: str) -> str:
    command = ["cargo", "--locked", *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def used(edges: str, targets: list[str]) -> list[Path]:
    """The folders of the crates that phirt reaches over these kinds of dependency."""
    options = [f"--target={target}" for target in targets]
    tree = cargo("tree", "--package=phirt", "--prefix=none", f"--edges={edges}", *options)
    crates = re.findall(r"^(?!phirt)(\S+) v(\S+)", tree, re.MULTILINE)
    return sorted({VENDOR / f"{name}-{version}" for name, version in crates})


def manifest(crate: Path) -> dict[str, Any]:
    return tomllib.loads((crate / "Cargo.toml").read_text())


def drop_extras(crate: Path) -> None:
    for name in ("tests", "test_data", "benches", "examples"):
        if (crate / name).is_dir():
            shutil.rmtree(crate / name)


def hollow_out(crate: Path) -> None:
    """Cargo reads the manifest of every crate in Cargo.lock, even of one that it never compiles."""
    text, settings = (crate / "Cargo.toml").read_text(), manifest(crate)
    shutil.rmtree(crate)
    roots = [settings.get("lib", {}).get("path", "src/lib.rs"), settings["package"].get("build")]
    for root in filter(None, roots):
        (crate / root).parent.mkdir(parents=True, exist_ok=True)
        (crate / root).write_text(
            'compile_error!("The source archive lacks this crate. Remove .cargo to download it.");\n'
        )
    (crate / "Cargo.toml").write_text(text)


def vendor(targets: list[str]) -> None:
    cargo("vendor", "--quiet", "--versioned-dirs", "--respect-source-config", str(VENDOR))
    needed = used("normal,build,dev", targets)
    for crate in VENDOR.iterdir():
        record = crate / ".cargo-checksum.json"
        sums = json.loads(record.read_text())
        if crate in needed:
            drop_extras(crate)
            sums["files"] = {k: v for k, v in sums["files"].items() if (crate / k).exists()}
        else:
            hollow_out(crate)
            sums["files"] = {}
        record.write_text(json.dumps(sums))
    Path(".cargo").mkdir()
    Path(".cargo/config.toml").write_text(
        f'[source.crates-io]\nreplace-with = "vendor"\n\n[source.vendor]\ndirectory = "{VENDOR}"\n'
    )


def licences(targets: list[str]) -> None:
    print(
        "The Rust crates in phirt's libraries. Their source is in the source archive, in vendor/."
    )
    for crate in used("normal,no-proc-macro", targets):
        package = manifest(crate)["package"]
        print(f"\n{'=' * 100}\n{crate.name}: {package['license']}")
        files = [file for file in crate.rglob("*") if LICENCE_FILE.match(file.name)]
        for file in sorted(filter(Path.is_file, files)):
            print(f"\n--- {file.relative_to(crate)}\n\n{file.read_text()}")
        if not files:
            if "MIT" not in package["license"] or "AND" in package["license"]:
                sys.exit(f"{crate.name} has no licence file, and is not under the MIT licence")
            terms = Path("LICENSE-MIT").read_text()
            authors = ", ".join(package.get("authors") or [f"the authors of {package['name']}"])
            print(f"\nBy {authors}. The crate holds no licence file; these are the MIT terms.\n")
            print(terms[terms.index("Permission is hereby granted") :])


if __name__ == "__main__":
    {"vendor": vendor, "licences": licences}[sys.argv[1]](sys.argv[2:])
