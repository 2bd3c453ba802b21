"""The options of a Solver, and their checks."""

from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike

from ._handle import CHOICES
from ._operators import Array, Function, OperatorLike, as_operator, numbers
from ._outcomes import Progress


class Options(TypedDict, total=False):
    """See Solver."""

    rtol: float
    atol: float
    mass: OperatorLike | None
    weights: ArrayLike | None
    method: Literal["auto", "rt", "shift_invert"]
    shifted_solve: Callable[[float, Array], ArrayLike] | None
    shift: float
    factor_memory: float | None
    krylov_dim: int
    growth_bound: tuple[float, float] | None
    checks: Literal["always", "occasional"]
    max_products: float
    max_step: float
    threads: int
    monitor: Callable[[Progress], object] | None


NUMBERS: dict[str, type] = dict.fromkeys(["rtol", "atol", "shift", "max_step"], Real)
NUMBERS |= dict.fromkeys(["factor_memory", "krylov_dim", "max_products", "threads"], Integral)


def convert(name: str, value: Any) -> Any:
    """An option as a Handle takes it, with no share in the caller's arrays."""
    if name not in Options.__optional_keys__:
        raise TypeError(f"there is no option {name!r}")
    if name == "factor_memory" and value is None:
        return None
    if NUMBERS.get(name) is Integral and isinstance(value, float) and value.is_integer():
        value = int(value)
    if name in NUMBERS and not isinstance(value, NUMBERS[name]):
        raise TypeError(f"{name} must be {NUMBERS[name].__name__.lower()}, not {value!r}")
    if name in CHOICES and not (isinstance(value, str) and value in CHOICES[name]):
        raise ValueError(f"{name} must be one of {list(CHOICES[name])}, not {value!r}")
    if value is None:
        return None
    if name in ("shifted_solve", "monitor") and not callable(value):
        raise TypeError(f"{name} must be callable")
    match name:
        case "mass":
            return as_operator(name, value)
        case "shifted_solve":
            return Function(name, value)
        case "weights":
            weights = numbers(name, value)
            if weights.ndim != 1 or weights.dtype.kind == "c":
                raise ValueError("weights must be a real vector")
            return weights.copy()
    return value
