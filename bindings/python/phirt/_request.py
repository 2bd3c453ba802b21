"""Splits what the caller asks for into the calls that the library takes."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._operators import Array, numbers

#: The places of a ray that has all the times, in the caller's order.
ALL = slice(None)


class Ray(NamedTuple):
    """Times that one call serves: `direction * times`, in order away from 0."""

    direction: complex
    times: Array
    #: Where each stands among the caller's times.
    places: Array | slice


def rays(t: Array) -> list[Ray]:
    """Real times keep their sign and have the direction 1. Zero joins the first ray."""
    # The times of one step in a loop. The general way would cost them more than a short solve.
    if t.dtype.kind != "c":
        if len(t) == 1 or (t[0] > 0 and (listed := t.tolist()) == sorted(listed)):
            return [Ray(1.0, t, ALL)]
    elif len(t) == 1 and (time := t.item()).imag != 0:
        length = max(abs(time.real), abs(time.imag))
        return [Ray(complex(time.real / length, time.imag / length), np.array([length]), ALL)]

    lengths = np.maximum(abs(t.real), abs(t.imag))
    is_zero = lengths == 0
    # Each part on its own, since complex division would round the one that must be 1.
    divisors = np.where(is_zero, 1, lengths)
    directions = t.real / divisors + 1j * (t.imag / divisors)
    directions[is_zero] = 1 if is_zero.all() else directions[lengths.argmax()]
    found = []
    for direction in np.unique(directions):
        places = np.flatnonzero(directions == direction)
        places = places[np.argsort(lengths[places], kind="stable")]
        where = ALL if np.array_equal(places, np.arange(len(t))) else places
        if direction.imag == 0:
            found.append(Ray(1.0, direction.real * lengths[places], where))
        else:
            found.append(Ray(complex(direction), lengths[places], where))
    return found


class Request:
    """The times and the vectors of one solve, checked against each other."""

    def __init__(self, t: ArrayLike, v: Any, u: Any, terms: Iterable[Any] | None) -> None:
        if terms is None:
            named = {} if u is None else {"u": u}
        elif u is None:
            named = {f"terms[{j}]": term for j, term in enumerate(terms)}
        else:
            raise TypeError("give u or terms, not both: u is terms[0]")
        self.t = numbers("t", t).copy()
        if np.count_nonzero(np.isfinite(self.t)) < self.t.size:
            raise ValueError("t holds NaN or infinity")
        self.has_v = v is not None
        named |= {"v": v} if self.has_v else {}
        vectors = {name: numbers(name, x) for name, x in named.items()}
        if not vectors:
            raise TypeError("give v, u or terms")
        #: That of w at one time.
        self.shape = max([x.shape for x in vectors.values()], key=len)
        for name, x in vectors.items():
            if x.ndim not in (1, 2):
                raise ValueError(f"{name} must have one or two dimensions, not {x.ndim}")
            if x.shape != self.shape[: x.ndim]:
                raise ValueError(f"{name} has the shape {x.shape}, but another has {self.shape}")
        #: Copies, out of a callback's reach, with a row for each column.
        self.vectors = [x.T.copy() for x in vectors.values()]
        self.n, self.columns = self.shape[0], self.shape[1] if len(self.shape) == 2 else 1
        self.is_complex = "c" in [x.dtype.kind for x in (self.t, *self.vectors)]

    def column(self, j: int, dtype: np.dtype[Any]) -> tuple[Array, Array | None]:
        """The terms as rows, and v."""
        rows = np.array([x if x.ndim == 1 else x[j] for x in self.vectors], dtype)
        return (rows[:-1], rows[-1]) if self.has_v else (rows, None)
