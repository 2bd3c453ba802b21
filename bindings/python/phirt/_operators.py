"""Brings the caller's arrays, matrices and functions into the forms that the library takes."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Number
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]


class Shaped(Protocol):
    """A sparse matrix or array, or a LinearOperator."""

    @property
    def shape(self) -> tuple[int, ...]: ...


OperatorLike: TypeAlias = ArrayLike | Shaped | Callable[[Array], ArrayLike]


def numbers(name: str, given: Any) -> Array:
    """As float64 or complex128. It may share the caller's memory, and have any strides."""
    if type(given) is not np.ndarray:
        if hasattr(given, "toarray"):
            given = given.toarray()
        elif np.ma.is_masked(given):
            raise ValueError(f"{name} has masked entries")
    array = np.asarray(given)
    if array.dtype.kind == "O" and all(isinstance(x, Number) for x in array.flat):
        array = np.array(array, complex)
        array = array if array.imag.any() else array.real
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, not {array.dtype}")
    return np.asarray(array, complex if array.dtype.kind == "c" else float)


def order(name: str, shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"{name} must be square, but has the shape {shape}")
    return int(shape[0])


@dataclass(frozen=True)
class Matrix:
    """A private copy of a matrix in compressed rows, with the lengths that its indices imply."""

    n: int
    starts: Array
    columns: Array
    values: Array

    @property
    def is_complex(self) -> bool:
        return self.values.dtype.kind == "c"

    def has_pattern_of(self, other: "Matrix") -> bool:
        return np.array_equal(self.starts, other.starts) and np.array_equal(
            self.columns, other.columns
        )


def compress(name: str, sparse: Any) -> Matrix:
    n = order(name, sparse.shape)
    rows = sparse.tocsr()
    entries = int(rows.indptr[n]) if len(rows.indptr) == n + 1 else -1
    if not 0 <= entries <= min(len(rows.indices), len(rows.data)):
        raise ValueError(f"the index arrays of {name} do not fit its shape and its data")
    index = np.int32 if rows.indptr.dtype == rows.indices.dtype == np.int32 else np.int64
    starts, columns = np.array(rows.indptr, index), np.array(rows.indices[:entries], index)
    return Matrix(n, starts, columns, np.array(numbers(name, rows.data[:entries])))


class TurnedComplex(Exception):
    """A function gave complex values in a real solve, which must start again as a complex one."""


@dataclass
class Function:
    """A linear function of the caller's, whose last argument is the vector."""

    name: str
    function: Callable[..., Any]
    n: int | None = None
    #: None until the caller's dtype or a result tells.
    is_complex: bool | None = None

    def apply(self, x: Array, y: Array, *leading: float) -> None:
        """Sets y. A real function gets real vectors, since it might drop imaginary parts."""
        if x.dtype.kind != "c":
            result = self.evaluate(x, leading)
            if result.dtype.kind == "c":
                self.is_complex = True
                raise TurnedComplex
        elif self.is_complex is False or (result := self.evaluate(x, leading)).dtype.kind != "c":
            self.is_complex = False
            # The function may return the same array each time.
            y[:] = self.evaluate(x.real, leading)
            y += 1j * self.evaluate(x.imag, leading)
            return
        y[:] = result

    def evaluate(self, x: Array, leading: tuple[float, ...]) -> Array:
        # The function gets a copy, which it may keep or change.
        y = numbers(f"the result of {self.name}", self.function(*leading, x.copy()))
        if y.shape not in (x.shape, (len(x), 1), (1, len(x))):
            raise ValueError(f"{self.name} returned the shape {y.shape} for the shape {x.shape}")
        return y.reshape(-1)


Operator: TypeAlias = Matrix | Function


def as_operator(name: str, given: Any) -> Operator:
    if isinstance(given, Operator):
        return given
    if hasattr(given, "tocsr"):
        return compress(name, given)
    if hasattr(given, "matvec"):
        dtype = getattr(given, "dtype", None)
        is_complex = None if dtype is None else np.dtype(dtype).kind == "c"
        return Function(name, given.matvec, order(name, given.shape), is_complex)
    if callable(given):
        return Function(name, given)
    dense = numbers(name, given)
    n, is_entry = order(name, dense.shape), dense != 0
    index = np.int32 if dense.size < 2**31 else np.int64
    starts = np.zeros(n + 1, index)
    np.cumsum(np.count_nonzero(is_entry, axis=1), out=starts[1:])
    columns = np.broadcast_to(np.arange(n, dtype=index), dense.shape)[is_entry]
    return Matrix(n, starts, columns, dense[is_entry])
