"""Loads libphirt, with the declarations of the headers that it was built from."""

import re
import sys
from pathlib import Path
from typing import Any

import cffi
import numpy as np
from numpy.typing import NDArray

LIBRARY = "libphirt.dll" if sys.platform == "win32" else "libphirt.so"


def built(name: str) -> Path:
    """A file that the build installs. After `pip install -e` it is not beside the modules."""
    for folder in sys.modules["phirt"].__path__:
        if (path := Path(folder, name)).is_file():
            return path
    raise ImportError(f"phirt lacks its file {name}: install the package with pip")


def declarations(header: str) -> str:
    """The header without what cffi cannot read: conditional parts, and macros but integers."""
    code = re.sub(r"/\*.*?\*/|//[^\n]*", "", built(header).read_text("utf-8"), flags=re.DOTALL)
    lines, depth = [], 0
    for line in code.splitlines():
        if re.match(r"#\s*if(?!ndef PHIRT_H$)", line):
            depth += 1
        elif re.match(r"#\s*endif", line):
            depth -= 1
        elif depth == 0 and re.match(r"(?!#)|#define \w+ -?\d+$", line):
            lines.append(line)
    return "\n".join(lines)


ffi = cffi.FFI()
ffi.cdef("typedef struct { double re, im; } phirt_complex;")
ffi.cdef(declarations("phirt.h") + declarations("relay.h"))
ffi.cdef("int phirt_internal_settle_for(phirt_solver *solver, double rtol, double atol);")
lib: Any = ffi.dlopen(str(built(LIBRARY)))
ADDRESS = ffi.typeof("void *")


class ResultOverflowError(OverflowError):
    """The library's own, as opposed to one from a callback."""


ERRORS: dict[int, type[Exception]] = {
    lib.PHIRT_ERROR_ARGUMENT: ValueError,
    lib.PHIRT_ERROR_NOT_FINITE: ValueError,
    lib.PHIRT_ERROR_MEMORY: MemoryError,
    lib.PHIRT_ERROR_OVERFLOW: ResultOverflowError,
}


def text(address: Any) -> str:
    encoded: Any = ffi.string(address)
    return str(encoded, "utf-8")


VERSION = text(lib.phirt_version())


def last_message() -> str:
    """The library names an option by its setter, which Python has not."""
    return re.sub(r"\(set_(\w+)\)", r"(\1)", text(lib.phirt_last_message()))


def check(status: int) -> None:
    """Raises the exception for a negative status."""
    if status < 0:
        raise ERRORS.get(status, RuntimeError)(last_message())


def pointer(array: Any) -> Any:
    """The address of a contiguous array, or NULL for None. The caller keeps the array alive."""
    return ffi.NULL if array is None else ffi.cast(ADDRESS, ffi.from_buffer(array))


def view(address: int, n: int, dtype: np.dtype[Any]) -> NDArray[Any]:
    """The library's n numbers as an array, which must not outlive the callback."""
    memory: Any = ffi.buffer(ffi.cast(ADDRESS, address), n * dtype.itemsize)
    return np.frombuffer(memory, dtype)
