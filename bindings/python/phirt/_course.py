"""The times and the first vector of one evolution, and what it records at those times."""

from collections.abc import Callable
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._operators import Array, numbers

#: How far rounding may move a complex time off its line, relative to the largest time.
OFF_LINE = 8 * np.finfo(float).eps
#: Where in the run a bare function is tried: a share at which it is unlikely to be singular.
TRIAL_SHARE = 0.381966


def detached(value: Any) -> Any:
    """The value without views, each of which would keep a whole vector alive."""
    if isinstance(value, np.ndarray):
        return value.copy()
    if type(value) in (list, tuple):
        return type(value)(map(detached, value))
    if type(value) is dict:
        return {key: detached(item) for key, item in value.items()}
    return value


def numeric_shape(value: Any) -> tuple[int, ...] | None:
    """None unless it is a number or a regular array of numbers."""
    if isinstance(value, list | tuple):
        shapes = set(map(numeric_shape, value)) or {()}
        inner = shapes.pop()
        return None if shapes or inner is None else (len(value), *inner)
    if isinstance(value, np.ndarray | np.generic):
        return value.shape if value.dtype.kind in "biufc" else None
    return () if isinstance(value, Number) else None


class Course:
    """The library goes from `start` through `times`. Its s is the caller's origin + direction * s."""

    def __init__(
        self,
        times: ArrayLike,
        v: Any,
        start: complex,
        source: Callable[[float], Any] | None,
        observe: Callable[[Any, Array], Any] | None,
    ) -> None:
        for name, function in ("source", source), ("observe", observe):
            if function is not None and not callable(function):
                raise TypeError(f"{name} must be callable")
        self.source, self.observe = source, observe
        self.v = numbers("v", v).copy()
        if self.v.ndim != 1:
            raise ValueError(f"v must have one dimension, not {self.v.ndim}")
        given, first = numbers("times", times), numbers("start", start)
        if given.ndim > 1 or first.ndim > 0:
            raise ValueError("times must be a number or a vector, and start a number")
        if not (np.isfinite(given).all() and np.isfinite(first)):
            raise ValueError("times or start holds NaN or infinity")
        self.is_scalar = given.ndim == 0
        self.is_complex = "c" in [x.dtype.kind for x in (self.v, given, first)]
        #: As the observer gets them.
        self.given = given.flatten()
        self.origin: complex = 0.0
        self.direction: complex = 1.0
        self.start, self.times = float(first.real), self.given.real.copy()
        self.has_real_times = not (given.imag.any() or first.imag.any())
        if not self.has_real_times:
            self.follow_line(first.item())
        #: w at each time, if there is no observer.
        self.rows: Array = np.empty(0)
        #: What the observer has returned.
        self.values: list[Any] = []
        self.is_ended_by_observer = False

    def follow_line(self, origin: complex) -> None:
        offsets = self.given - origin
        farthest = complex(max(offsets, key=abs, default=0))
        self.origin, self.direction = origin, farthest / abs(farthest) if farthest else 1.0
        along = offsets / self.direction
        if (abs(along.imag) > OFF_LINE * (abs(origin) + abs(farthest))).any():
            raise ValueError("complex times must lie on one straight line from start")
        self.start, self.times = 0.0, along.real.copy()

    def trial_time(self) -> float:
        end = float(self.times[-1]) if len(self.times) else self.start
        return self.start + TRIAL_SHARE * (end - self.start)

    def begin(self, dtype: np.dtype[Any]) -> Array:
        """Returns the w for a run. A real run that turns complex begins a second time."""
        if self.observe is None:
            self.rows = np.empty((len(self.times), len(self.v)), dtype)
        return self.v.astype(dtype)

    def record(self, index: int, w: Array) -> bool:
        """Returns whether to stop. The observer is spared the times that it has already seen."""
        if self.observe is None:
            self.rows[index] = w
        elif index == len(self.values):
            try:
                self.values.append(detached(self.observe(self.given[index].item(), w.copy())))
            except StopIteration:
                self.is_ended_by_observer = True
        return self.is_ended_by_observer

    def result(self) -> Array:
        if self.observe is None:
            table = self.rows
        elif numeric_shape(self.values) is not None:
            table = np.array(self.values)
        else:
            table = np.fromiter(self.values, object, len(self.values))
        return table[0] if self.is_scalar and len(table) else table
