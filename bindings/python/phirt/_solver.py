"""The solver that keeps its handles from call to call, and the single solve and evolution."""

import threading
import warnings
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._course import Course
from ._handle import Handle, Outcome
from ._library import lib
from ._operators import Array, Function, Matrix, Operator, Shaped, TurnedComplex
from ._options import Options, convert
from ._outcomes import AccuracyWarning, Report, Stopped
from ._request import ALL, Request, rays
from ._sums import Sum, SumLike, as_sum, interpret

Vectors = ArrayLike | Shaped
Source = Callable[[float], ArrayLike]
Observer = Callable[[Any, Array], Any]
STOPS = lib.PHIRT_WORK_LIMIT, lib.PHIRT_CANCELLED


def continues(a: Operator | Sum, old: Operator | Sum, checks: str | None) -> bool:
    """Whether a can take over the handles of old, and what they know of it."""
    if isinstance(a, Matrix):
        return isinstance(old, Matrix) and a.has_pattern_of(old)
    # A handle takes its callback for the same code, whose noise it need not always measure again.
    return isinstance(a, Function) and isinstance(old, Function) and checks == "occasional"


def summarise(outcomes: list[Outcome]) -> Report:
    products = cycles = solves = factorisations = check_products = accepted = rejected = 0
    error_bound, is_estimate, is_proven = 0.0, False, True
    for _, _, report in outcomes:
        products += report.products
        cycles += report.cycles
        solves += report.solves
        factorisations += report.factorisations
        check_products += report.check_products
        accepted += report.accepted_steps
        rejected += report.rejected_steps
        error_bound = max(report.error_bound, error_bound)
        is_estimate |= bool(report.is_estimate)
        is_proven &= bool(report.is_proven)
    return Report(
        products=products,
        cycles=cycles,
        solves=solves,
        factorisations=factorisations,
        error_bound=error_bound,
        is_estimate=is_estimate,
        is_proven=is_proven,
        check_products=check_products,
        accepted_steps=accepted,
        rejected_steps=rejected,
    )


def stopped(outcome: Outcome, w: Array, handle: Handle) -> Stopped:
    error = Stopped(outcome.message)
    error.w, error.time_reached = w.copy(), handle.callbacks.clock.time(outcome.report.time_reached)
    return error


def warn_of(outcomes: list[Outcome]) -> None:
    """Once, for the largest error, in the name of whoever called the caller."""
    if missed := [outcome for outcome in outcomes if outcome.status != lib.PHIRT_SUCCESS]:
        worst = max(missed, key=lambda outcome: outcome.report.error_bound)
        warnings.warn(worst.message, AccuracyWarning, stacklevel=3)


class Solver:
    """Solves M w' = A w + u many times, and keeps its workspace and factors in between.

    A is a sparse matrix or array, a dense array, a LinearOperator or a function x -> A x. Arrays
    are copied. Their values, and those of the options, are checked by the first solve.
    phirt.evolve describes the forms of an A that depends on the time.

    rtol, atol     The error in each column is at most max(atol, rtol * norm(w)). 1e-8 and 0.
    mass           M, Hermitian and positive definite, in any form that A can have. Norms are M's.
    weights        Without a mass, norms are sqrt(sum(weights * abs(x)**2)).
    method         "auto", "rt" (restarts in time alone) or "shift_invert".
    shifted_solve  A function (gamma, b) -> x that solves (M - gamma A) x = b.
    shift          A fixed gamma. With 0, the default, it is about t / 10.
    factor_memory  The bytes that "auto" may spend on its own factors of a stored A and M. With
                   None, the default, as much again as the solver holds. 0 means never.
    krylov_dim     The solver keeps about so many vectors. 30.
    growth_bound   (factor, rate) states that norm(exp(sA)) <= factor * exp(rate * abs(s)).
    checks         How often A is checked for noise and hidden growth: "always", the default, or
                   "occasional" if it changes gradually from solve to solve.
    max_products   A limit for each column and direction in time. 10,000,000.
    max_step       Limits the steps of evolve, so that no pulse of a fifth of it is stepped over.
                   With 0, the default, that holds for a pulse of a hundredth of the run.
    threads        For the vector kernels and a stored product. PHIRT_NUM_THREADS, or 1.
    monitor        A function of a Progress. A true result stops the solve.
    """

    def __init__(self, A: SumLike, **options: Unpack[Options]) -> None:
        #: The account of the latest solve.
        self.report = Report()
        self._a = as_sum(A)
        self._options: dict[str, Any] = {"rtol": 1e-8, "atol": 0.0, "monitor": None}
        self._options |= {name: convert(name, value) for name, value in options.items()}
        self._handles: dict[tuple[int, bool], Handle] = {}
        self._lock = threading.Lock()

    def solve(
        self,
        t: ArrayLike,
        v: Vectors | None = None,
        u: Vectors | None = None,
        *,
        terms: Iterable[Vectors] | None = None,
    ) -> Array:
        """Returns w at the time or times t, as phirt.solve does."""
        w, outcomes = self._run(Request(t, v, u, terms))
        warn_of(outcomes)
        return w

    def evolve(
        self,
        times: ArrayLike,
        v: ArrayLike,
        *,
        start: complex = 0.0,
        source: Source | None = None,
        observe: Observer | None = None,
    ) -> Array:
        """Takes v from `start` through the times, as phirt.evolve does."""
        result, outcomes = self._evolve(Course(times, v, start, source, observe))
        warn_of(outcomes)
        return result

    def update(self, A: SumLike | None = None, **options: Unpack[Options]) -> None:
        """Replaces A or some options. A matrix with the old pattern needs no new analysis.

        With checks="occasional", what is known of a function holds for the one that replaces it.
        """
        changes = {name: convert(name, value) for name, value in options.items()}
        a = self._a if A is None else as_sum(A)
        with self._alone():
            merged = self._options | changes
            # After an error the solver is as it was, and makes new handles.
            handles, self._handles = self._handles, {}
            if a is not self._a and not continues(a, self._a, merged.get("checks")):
                handles = {}
            # Only a new handle has the default.
            if (
                merged.get("factor_memory") is None
                and self._options.get("factor_memory") is not None
            ):
                handles = {}
            old_a, old_options = self._a, self._options
            self._a, self._options = a, merged
            try:
                for (n, is_complex), handle in handles.items():
                    if self._misfit(n) or self._is_complex() > is_complex:
                        continue
                    if a is not old_a and not isinstance(a, Sum):
                        handle.set_operator(a)
                    self._configure(handle, changes)
                    self._handles[n, is_complex] = handle
            except BaseException:
                self._a, self._options, self._handles = old_a, old_options, {}
                raise

    def __getstate__(self) -> dict[str, Any]:
        """A copy, or another process, makes handles of its own."""
        return self.__dict__ | {"_handles": None, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state | {"_handles": {}, "_lock": threading.Lock()}

    def _alone(self) -> AbstractContextManager[bool]:
        if self._lock.locked():
            raise RuntimeError("this Solver is already running, in a callback or another thread")
        return self._lock

    def _misfit(self, n: int) -> str | None:
        mass, weights = self._options.get("mass"), self._options.get("weights")
        orders = {"A": self._a.n, "mass": mass and mass.n}
        orders["weights"] = None if weights is None else len(weights)
        for name, order in orders.items():
            if order not in (None, n):
                return f"{name} has the order {order}, but the vectors have {n} entries"
        return None

    def _is_complex(self) -> bool:
        parts = self._a, self._options.get("mass"), self._options.get("shifted_solve")
        return any(part and part.is_complex for part in parts)

    def _varies(self) -> bool:
        return isinstance(self._a, Sum) and self._a.varies

    def _is_known_real(self) -> bool:
        parts = self._a, self._options.get("mass")
        return all(part is None or part.is_complex is False for part in parts)

    def _configure(self, handle: Handle, names: Iterable[str]) -> None:
        for name in names:
            handle.set_option(name, self._options)

    def _handle(self, n: int, is_complex: bool) -> Handle:
        if (n, is_complex) not in self._handles:
            handle = Handle(self._a, n, is_complex)
            self._configure(handle, self._options)
            self._handles[n, is_complex] = handle
        if (shifted := self._options.get("shifted_solve")) and not shifted.is_complex:
            # Real factors, such as SuperLU's, refuse a complex right-hand side.
            shifted.is_complex = False if self._is_known_real() else None
        return self._handles[n, is_complex]

    def _real_or_complex(
        self,
        run: Callable[[bool, list[Outcome]], Array],
        n: int,
        is_complex: bool,
    ) -> tuple[Array, list[Outcome]]:
        """Runs in real numbers if it can, and sets the report."""
        if misfit := self._misfit(n):
            raise ValueError(misfit)
        outcomes: list[Outcome] = []
        try:
            with suppress(TurnedComplex):
                return run(is_complex or self._is_complex(), outcomes), outcomes
            outcomes.clear()
            return run(True, outcomes), outcomes
        finally:
            self.report = summarise(outcomes)

    def _run(self, request: Request) -> tuple[Array, list[Outcome]]:
        with self._alone():
            if self._varies():
                raise TypeError("A depends on the time: use evolve, not solve")
            fill = partial(self._fill, request)
            w, outcomes = self._real_or_complex(fill, request.n, request.is_complex)
        return w.reshape(request.t.shape + request.shape), outcomes

    def _evolve(self, course: Course) -> tuple[Array, list[Outcome]]:
        with self._alone():
            if (a := interpret(self._a, course.trial_time(), course.v)) is not self._a:
                self._a, self._handles = a, {}
            if self._varies() and self._options.get("shifted_solve"):
                raise ValueError("shifted_solve needs a constant A, since it is not told the time")
            if not course.has_real_times and (self._varies() or course.source is not None):
                raise ValueError(
                    "functions of s need real times: for a complex direction of time, "
                    "multiply A and the source by it, as in [-1j * H, (-1j * X, f)]"
                )
            follow = partial(self._follow, course)
            result, outcomes = self._real_or_complex(follow, len(course.v), course.is_complex)
        return result, [] if course.is_ended_by_observer else outcomes

    def _follow(self, course: Course, is_complex: bool, outcomes: list[Outcome]) -> Array:
        handle = self._handle(len(course.v), is_complex)
        w = course.begin(handle.dtype)
        if len(course.times) == 0:
            return course.result()
        outcomes.append(outcome := handle.evolve(course, w))
        if outcome.status in STOPS and not course.is_ended_by_observer:
            raise stopped(outcome, w, handle)
        return course.result()

    def _fill(self, request: Request, is_complex: bool, outcomes: list[Outcome]) -> Array:
        """Returns w by time, entry and column."""
        shape = request.t.size, request.columns, request.n
        w = np.empty(shape, complex if is_complex else float)
        if w.size == 0:
            return w.swapaxes(1, 2)
        handle = self._handle(request.n, is_complex)
        for ray in rays(request.t.reshape(-1)):
            is_in_place = request.columns == 1 and ray.places is ALL
            rows = w[:, 0] if is_in_place else np.empty((len(ray.times), request.n), w.dtype)
            for j in range(request.columns):
                outcome = handle.solve(ray.direction, ray.times, *request.column(j, w.dtype), rows)
                outcomes.append(outcome)
                if outcome.status in STOPS:
                    raise stopped(outcome, rows[-1], handle)
                if not is_in_place:
                    w[ray.places, j] = rows
        return np.ascontiguousarray(w.swapaxes(1, 2))


def solve(
    A: SumLike,
    t: ArrayLike,
    v: Vectors | None = None,
    u: Vectors | None = None,
    *,
    terms: Iterable[Vectors] | None = None,
    **options: Unpack[Options],
) -> Array:
    """Solves w' = A w + u, w(0) = v, and returns w(t) = exp(tA) v + t phi(tA) u.

    t is a real or complex time, or an array of them in any order. v and u are vectors, or have
    several columns; None is zero. w has the shape t.shape + v.shape, and is complex if any input is.
    `terms` replaces u by the polynomial sum(terms[j] * s**j / j!) in the time s.

    Solver describes A and the options, such as rtol, whose default is 1e-8. A tolerance that is not
    met gives an AccuracyWarning, and a solve that ends before t raises Stopped.
    """
    w, outcomes = Solver(A, **options)._run(Request(t, v, u, terms))
    warn_of(outcomes)
    return w


def evolve(
    A: SumLike,
    times: ArrayLike,
    v: ArrayLike,
    *,
    start: complex = 0.0,
    source: Source | None = None,
    observe: Observer | None = None,
    **options: Unpack[Options],
) -> Array:
    """Solves w' = A(s) w + source(s), w(start) = v, and returns a row for each of the times.

    A is anything that solve takes, a function from s to a matrix or LinearOperator, or a list of
    terms that add: matrices, LinearOperators, pairs of one and its coefficient, a function of s,
    and functions from s to either. Pairs of matrices are the fastest. A bare function is tried on
    a time and on v to tell which kind it is, and refused if it is both. Functions of s are called
    at times in any order.

    The times are in order away from start, forwards or backwards. With a constant A and no source
    they may lie on a line in the complex plane.

    With observe(s, w) the result holds what that returned at each time, and no vectors are kept.
    If it raises StopIteration, the run ends, and the result holds the earlier times. A run turns
    complex when a function first returns complex values, so the observer may get real w before.

    The options, AccuracyWarning and Stopped are as for solve. The tolerance holds at each time.
    """
    result, outcomes = Solver(A, **options)._evolve(Course(times, v, start, source, observe))
    warn_of(outcomes)
    return result
