"""An A that is a sum of terms, which may depend on the time s."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ._operators import Array, Function, Matrix, Operator, OperatorLike, as_operator, numbers, order

TermLike: TypeAlias = (
    OperatorLike | tuple[OperatorLike, Callable[[float], complex]] | Callable[[float], OperatorLike]
)
SumLike: TypeAlias = OperatorLike | Callable[[float], OperatorLike] | Sequence[TermLike]


@dataclass(frozen=True)
class Term:
    """coefficient(s) * operator. No coefficient stands for 1."""

    name: str
    operator: Operator
    coefficient: Callable[[float], Any] | None = None


@dataclass(frozen=True)
class General:
    """A term that is any function from s to a matrix or a LinearOperator."""

    name: str
    function: Callable[[float], Any]


@dataclass(frozen=True)
class Sum:
    """Either all operators are stored, and the first alone is constant, or all are Functions."""

    n: int | None
    terms: list[Term]
    general: list[General]

    @property
    def is_complex(self) -> bool | None:
        """None if only a run can tell."""
        known = {term.operator.is_complex for term in self.terms}
        if True in known:
            return True
        return None if self.varies or None in known else False

    @property
    def varies(self) -> bool:
        return bool(self.general) or any(term.coefficient is not None for term in self.terms)


def is_operator(given: Any) -> bool:
    """Whether it is known to be a product x -> A x, though it may also be called with a time."""
    is_method = getattr(given, "__name__", None) in ("dot", "matvec", "__matmul__")
    return hasattr(given, "matvec") or (is_method and hasattr(given, "__self__"))


def is_pair(item: Any) -> bool:
    return isinstance(item, list | tuple) and len(item) == 2 and callable(item[1])


def is_term(item: Any) -> bool:
    """As opposed to a row of a dense matrix."""
    if isinstance(item, list | tuple):
        return is_pair(item) or any(is_term(x) or is_row(x) for x in item[:1])
    return callable(item) or hasattr(item, "matvec") or getattr(item, "ndim", 0) == 2


def is_row(item: Any) -> bool:
    return isinstance(item, list | tuple) or getattr(item, "ndim", 0) == 1


def private_matrix(name: str, given: Any) -> Any:
    """A copy of a sparse or dense matrix, as one that Python can add and multiply."""
    if not hasattr(given, "tocsr"):
        return numbers(name, given).copy()
    rows = given.tocsr()
    return rows.astype(numbers(name, rows.data[:0]).dtype, copy=True)


def as_function(name: str, given: Any) -> Function:
    if callable(given) or hasattr(given, "matvec"):
        function = as_operator(name, given)
        assert isinstance(function, Function)
        return function
    matrix = private_matrix(name, given)
    return Function(name, matrix.dot, order(name, matrix.shape), matrix.dtype.kind == "c")


def add(n: int, matrices: list[Matrix]) -> Matrix:
    """The library adds up the entries that share a place."""
    if len(matrices) == 1:
        return matrices[0]
    none = np.zeros(0, np.int64)
    rows = np.concatenate([none, *(np.repeat(np.arange(n), np.diff(m.starts)) for m in matrices)])
    columns = np.concatenate([none, *(m.columns for m in matrices)])
    values = np.concatenate([np.zeros(0), *(m.values for m in matrices)])
    by_row = np.argsort(rows, kind="stable")
    starts = np.searchsorted(rows[by_row], np.arange(n + 1)).astype(np.int64)
    return Matrix(n, starts, columns[by_row], values[by_row])


def as_sum(given: Any) -> Operator | Sum:
    """A in any of its forms. A list of constant matrices is one matrix."""
    if not (isinstance(given, list | tuple) and any(map(is_term, given))):
        return as_operator("A", given)
    general, parts = [], []
    for k, item in enumerate(given):
        name = f"A[{k}]"
        operator, coefficient = item if is_pair(item) else (item, None)
        if callable(operator) and not is_operator(operator):
            if coefficient is not None:
                raise TypeError(f"{name} must pair a matrix or a LinearOperator with a function")
            general.append(General(name, operator))
        elif isinstance(operator, list | tuple) and any(map(is_term, operator[:1])):
            raise TypeError(f"{name} must be a pair (matrix, function of s)")
        else:
            parts.append((name, operator, coefficient))

    is_stored = not general and not any(is_operator(operator) for _, operator, _ in parts)
    convert = as_operator if is_stored else as_function
    terms = [Term(name, convert(name, operator), c) for name, operator, c in parts]
    orders = {term.name: term.operator.n for term in terms if term.operator.n is not None}
    if len(set(orders.values())) > 1:
        raise ValueError(f"the terms of A must have one order, but have {orders}")
    n = next(iter(orders.values()), None)
    if n is None or not is_stored:
        return Sum(n, terms, general)
    fixed = [term.operator for term in terms if term.coefficient is None]
    constant = add(n, [matrix for matrix in fixed if isinstance(matrix, Matrix)])
    varying = [term for term in terms if term.coefficient is not None]
    return Sum(n, [Term("A", constant), *varying], []) if varying else constant


def interpret(a: Operator | Sum, s: float, v: Array) -> Operator | Sum:
    """Tells whether a bare function is x -> A x or s -> A(s), by trying it at s and on v."""
    if not isinstance(a, Function) or a.n is not None or is_operator(a.function):
        return a
    try:
        at_s = a.function(s)
        shape: tuple[int, ...] = () if callable(at_s) else np.shape(at_s)
        if not (callable(at_s) or (len(shape) == 2 and shape[0] == shape[1])):
            return a
    except Exception:  # noqa: BLE001 - A product may fail in any way on a number.
        return a
    try:
        a.evaluate(v, ())
    except Exception:  # noqa: BLE001 - And so may a function of s on a vector.
        return Sum(None, [], [General("A", a.function)])
    raise TypeError(
        "A works both as a function of s and as a product x -> A x: "
        "give [A] for a function of s, or a LinearOperator for a product"
    )
