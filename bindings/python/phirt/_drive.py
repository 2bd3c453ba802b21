"""Evaluates the caller's functions of the time s for one handle."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ._library import view
from ._operators import Array, Function, TurnedComplex, numbers, order
from ._sums import General, Sum, Term, as_function, private_matrix

#: The library asks for several averages in a row over the same three times.
REMEMBERED_TIMES = 3
REAL = np.dtype(float)


def checked(name: str, s: float, given: Any, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """What a function returned at s, in the shape that it must have."""
    values = numbers(f"the result of {name}", given)
    if values.shape not in (shape, (*shape, 1), (1, *shape)):
        raise ValueError(f"{name} returned the shape {values.shape}, not {shape}")
    if not np.isfinite(values).all():
        raise ValueError(f"{name} returned NaN or infinity at s = {s}")
    if values.dtype.kind == "c" and dtype.kind != "c":
        raise TurnedComplex
    return values.reshape(shape)


def source_callback(source: Callable[[float], Any], dtype: np.dtype[Any]) -> Callable[..., None]:
    def call(n: int, s: float, g: int) -> None:
        view(g, n, dtype)[:] = checked("source", s, source(s), (n,), dtype)

    return call


def coefficient_at(term: Term, dtype: np.dtype[Any], s: float) -> Any:
    c = 1.0 if term.coefficient is None else term.coefficient(s)
    return checked(f"the coefficient of {term.name}", s, c, (), dtype).item()


def operator_at(term: General, n: int, s: float) -> Any:
    """A Function, or a copy of a matrix, since the caller may fill the same one each time."""
    name, given = f"{term.name}(s)", term.function(s)
    if callable(given) or hasattr(given, "matvec"):
        operator = as_function(name, given)
        found = operator.n
    else:
        operator = private_matrix(name, given)
        if operator.ndim != 2:
            raise ValueError(
                f"{name} must be a matrix or a LinearOperator, but has the shape {operator.shape}: "
                "a coefficient goes in a pair, as in [B, (C, f)]"
            )
        found = order(name, operator.shape)
    if found not in (None, n):
        raise ValueError(f"{name} has the order {found}, but the vectors have {n} entries")
    return operator


class Drive:
    """A Sum's values in time. Where it is not stored, also the product with its latest average."""

    def __init__(self, a: Sum, n: int, dtype: np.dtype[Any]) -> None:
        remember = lru_cache(REMEMBERED_TIMES)
        self.a, self.dtype = a, dtype
        self.coefficients = [remember(partial(coefficient_at, term, dtype)) for term in a.terms]
        self.operators = [remember(partial(operator_at, term, n)) for term in a.general]
        self.functions = [t.operator for t in a.terms if isinstance(t.operator, Function)]
        #: The average is the sum of factor * function over these.
        self.parts: list[tuple[Any, Function]] = []
        self.forget()

    def forget(self) -> None:
        """The caller's functions may change between runs."""
        for values in *self.coefficients, *self.operators:
            values.cache_clear()
        self.parts = [(1.0, function) for function in self.functions]

    def set_coefficient(self, k: int, s: float, c: int) -> None:
        """The phirt_dcoefficient of term k."""
        view(c, 1, self.dtype)[0] = self.coefficients[k](s)

    def set_average(self, count: int, times: int, weights: int) -> None:
        """A phirt_average."""
        nodes = list(zip(*(view(x, count, REAL).tolist() for x in (weights, times)), strict=True))
        parts = []
        for term, c, function in zip(self.a.terms, self.coefficients, self.functions, strict=True):
            factor = 1.0 if term.coefficient is None else sum(w * c(s) for w, s in nodes)
            parts.append((factor, function))
        for general, at in zip(self.a.general, self.operators, strict=True):
            samples = [(w, at(s)) for w, s in nodes]
            parts += [(w, a) for w, a in samples if isinstance(a, Function)]
            # Matrices are added up first, so that they share one product.
            if scaled := [w * a for w, a in samples if not isinstance(a, Function)]:
                parts.append((1.0, Function(f"{general.name}(s)", sum(scaled[1:], scaled[0]).dot)))
        self.parts = parts

    def apply(self, x: Array, y: Array) -> None:
        """Adds the product to y, which the library has set to zero."""
        product = np.empty_like(y)
        for factor, function in self.parts:
            function.apply(x, product)
            y += factor * product
