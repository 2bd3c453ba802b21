"""Lets the library call Python, through the callbacks of relay.h."""

import ctypes
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ._library import ADDRESS, ffi, lib, view
from ._operators import Array
from ._outcomes import Progress

#: Seconds between looks for signals. Each may wait 5 ms for a thread that has the GIL.
SIGNAL_INTERVAL = 0.1
PROGRESS = ffi.typeof("phirt_progress *")
#: A C function and its ctx.
Callback = tuple[Any, Any]
NO_CALLBACK: Callback = ffi.NULL, ffi.NULL


def interpreter() -> Any:
    """The phirt_python_api of this process."""
    api = ffi.new("phirt_python_api *")
    layout: Any = ffi.typeof("phirt_python_api")
    for name, field in layout.fields:
        address: Any = ctypes.cast(ctypes.pythonapi[name], ctypes.c_void_p).value
        setattr(api, name, ffi.cast(field.type, address))
    return api


API = interpreter()


class Linear(Protocol):
    def apply(self, x: Array, y: Array, /) -> None: ...


class Clock:
    """Turns the library's real time into the caller's."""

    origin: complex = 0.0
    direction: complex = 1.0

    def time(self, s: float) -> complex:
        return self.origin + self.direction * s


class Callbacks:
    """A handle's callbacks. They do not refer to the handle, which is freed at once."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self.dtype = dtype
        #: Even a KeyboardInterrupt that comes before a function's first line ends up here.
        self.raised: list[BaseException] = []
        self.clock = Clock()
        #: For each role, the ctx that the library points to, and the function that it names.
        self.kept: dict[str, tuple[Any, object]] = {}

    def wrap(self, role: str, kind: str, function: Callable[..., object]) -> Callback:
        """For phirt_python_<kind>. A role keeps its ctx, so a new function takes over at once."""
        ctx: Any = self.kept[role][0] if role in self.kept else ffi.new("phirt_python_target *")
        ctx.api, ctx.raised = API, ffi.cast(ADDRESS, id(self.raised))
        ctx.function, self.kept[role] = ffi.cast(ADDRESS, id(function)), (ctx, function)
        return ffi.cast(ADDRESS, getattr(lib, f"phirt_python_{kind}")), ctx

    def release(self, *roles: str) -> None:
        """Lets go of functions that the library no longer points to."""
        for role in roles:
            self.kept.pop(role, None)

    def linear(self, role: str, kind: str, function: Linear | None) -> Callback:
        """For a product, or for a shifted solve, which has gamma before its vectors."""
        if function is None:
            return NO_CALLBACK
        dtype = self.dtype

        def call(n: int, *arguments: Any) -> None:
            x, y = (view(address, n, dtype) for address in arguments[-2:])
            function.apply(x, y, *arguments[:-2])

        return self.wrap(role, kind, call)

    def monitor(self, monitor: Callable[[Progress], object] | None) -> Callback:
        """Even one that does nothing lets Python run its signal handlers."""
        clock = self.clock

        def call(address: int) -> bool:
            if monitor is None:
                return False
            at: Any = ffi.cast(PROGRESS, address)
            time = clock.time(at.time_reached)
            progress = Progress(at.products, at.cycles, time, at.residual, at.fraction_done)
            return bool(monitor(progress))

        function, ctx = self.wrap("monitor", "monitor", call)
        ctx.interval = SIGNAL_INTERVAL if monitor is None else 0
        return function, ctx
