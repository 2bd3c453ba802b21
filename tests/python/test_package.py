"""What is installed, and the manual's examples."""

import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import phirt
import pytest
from phirt._library import LIBRARY, built, lib

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = {
    f"{page.stem}-{k}": code
    for page in PAGES
    for k, code in enumerate(re.findall(r"(?ms)^```python\n(.*?)^```", page.read_text("utf-8")), 1)
}


@pytest.mark.parametrize("name", BLOCKS)
def test_the_manual(name):
    exec(compile(BLOCKS[name], name, "exec"), {"__name__": "__main__"})  # noqa: S102


def test_the_manual_names_all_that_is_exported_and_every_option():
    page = (ROOT / "docs/python.md").read_text("utf-8")
    assert "python-1" in BLOCKS
    for name in *phirt.__all__, *phirt._solver.Options.__annotations__:
        assert re.search(rf"`(phirt\.)?{name}\b", page), name


def test_the_wheel():
    package = importlib.metadata.distribution("phirt")
    crate = tomllib.loads((ROOT / "Cargo.toml").read_text("utf-8"))
    assert package.version == crate["package"]["version"] == phirt.__version__
    assert "Tag: py3-none-" in package.read_text("WHEEL")
    assert {"py.typed", LIBRARY} <= {file.name for file in package.files}
    assert {file.parts[0] for file in package.files} == {
        "phirt",
        f"phirt-{package.version}.dist-info",
    }


def test_every_function_of_the_header_is_declared_and_found():
    code = re.sub(r"(?s)/\*.*?\*/|//[^\n]*", "", (ROOT / "include/phirt.h").read_text("utf-8"))
    names = re.findall(r"\b(phirt_\w+)\(", code)
    assert "phirt_zsolve_poly_ct" in names
    for name in names:
        assert callable(getattr(lib, name))


def test_an_editable_install_finds_its_built_files(tmp_path):
    """As after `pip install -e .`: the modules are the checkout's, and the rest is elsewhere."""
    for name in LIBRARY, "phirt.h", "relay.h":
        shutil.copy(built(name), tmp_path)
    code = f"""if True:
        import importlib.util, sys
        modules = {str(ROOT / "bindings/python/phirt")!r}
        spec = importlib.util.spec_from_file_location(
            "phirt", modules + "/__init__.py", submodule_search_locations=[modules, *sys.argv[1:]]
        )
        phirt = sys.modules["phirt"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(phirt)
        print(phirt.solve([[0]], 2, [1], [3]).round(9))
    """
    command = [sys.executable, "-B", "-c", code]
    assert subprocess.check_output([*command, tmp_path], text=True, timeout=60) == "[7.]\n"
    unbuilt = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert "ImportError: phirt lacks its file" in unbuilt.stderr


def test_the_example_plots_without_a_display(tmp_path):
    command = [sys.executable, ROOT / "examples/python/anneal.py", tmp_path / "plot.png"]
    headless = os.environ | {"MPLBACKEND": "agg", "MPLCONFIGDIR": str(tmp_path)}
    out = subprocess.check_output(command, env=headless, text=True, timeout=120)
    # DOP853 gives the same digits.
    assert out == "alignment at the end: 0.9562\n"
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
