"""What a solve tells its caller besides w."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True)
class Report:
    """The account of a solve. Counts are summed over its columns and directions in time."""

    products: int = 0
    cycles: int = 0
    #: Solves with M - gamma A, by the caller or with the library's factors.
    solves: int = 0
    #: Factors kept from an earlier solve do not count.
    factorisations: int = 0
    #: On the norm of the error at the time farthest from 0, in the worst column and direction.
    error_bound: float = 0.0
    #: Whether error_bound is only an estimate.
    is_estimate: bool = False
    #: Whether error_bound rests on a bound on the growth, and not on what products have shown.
    is_proven: bool = True
    #: The part of `products` that went to checks of A. A pickle that lacks it reads this default.
    check_products: int = 0
    #: The steps of an evolution that led to w, and those whose work was thrown away.
    accepted_steps: int = 0
    rejected_steps: int = 0


@dataclass(frozen=True)
class Progress:
    """What a monitor sees. It starts anew with each column and direction in time."""

    products: int
    cycles: int
    #: The time at which the solution holds if the solve is cancelled now.
    time_reached: complex
    #: The mean norm of the residual over the time span of the current cycle.
    residual: float
    #: An estimate of the share of the work that is done, from 0 to 1.
    fraction_done: float


class AccuracyWarning(RuntimeWarning):
    """w is usable, but the tolerance was out of reach or could not be confirmed."""


class Stopped(RuntimeError):
    """The limit on products or the monitor ended a solve or an evolution.

    The column that was being solved had reached the vector `w`, which holds at `time_reached`.
    """

    w: NDArray[Any]
    time_reached: complex
