"""A handle of the library: its lifetime, its options, its callbacks and one call to solve or evolve."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ._callbacks import NO_CALLBACK, Callbacks
from ._course import Course
from ._drive import Drive, source_callback
from ._library import check, ffi, last_message, lib, pointer, view
from ._operators import Array, Matrix, Operator
from ._sums import Sum

#: The options whose values are words, with the library's constant for each.
CHOICES = {
    "method": {
        "auto": lib.PHIRT_METHOD_AUTO,
        "rt": lib.PHIRT_METHOD_RT,
        "shift_invert": lib.PHIRT_METHOD_SHIFT_INVERT,
    },
    "checks": {"always": lib.PHIRT_CHECKS_ALWAYS, "occasional": lib.PHIRT_CHECKS_OCCASIONAL},
}
REPORT, REPORT_SIZE = ffi.typeof("phirt_report *"), ffi.sizeof("phirt_report")


class Outcome(NamedTuple):
    status: int
    message: str
    #: A phirt_report.
    report: Any


class Handle:
    def __init__(self, a: Operator | Sum, n: int, is_complex: bool) -> None:
        self.dtype = np.dtype(complex if is_complex else float)
        self.prefix = "phirt_z" if is_complex else "phirt_d"
        self.callbacks = Callbacks(self.dtype)
        self.drive: Drive | None = None
        if not isinstance(a, Sum):
            self.create(a, n)
            return
        self.drive = drive = Drive(a, n, self.dtype)
        if a.terms and isinstance(constant := a.terms[0].operator, Matrix):
            self.create(constant, n)
            for k, term in enumerate(a.terms[1:], 1):
                assert isinstance(term.operator, Matrix)
                c = self.callbacks.wrap(term.name, "coefficient", partial(drive.set_coefficient, k))
                self.store("add_term_csr", term.name, term.operator, *c)
        else:
            self.create(drive, n)
            if a.varies:
                average = self.callbacks.wrap("average", "average", drive.set_average)
                check(lib.phirt_set_average(self.solver, *average))

    def create(self, a: Operator | Drive, n: int) -> None:
        made = ffi.new("phirt_solver **")
        if isinstance(a, Matrix):
            values = np.asarray(a.values, self.dtype)
            pattern = pointer(a.starts), pointer(a.columns), a.columns.itemsize
            layout = n, lib.PHIRT_FORMAT_CSR, len(values)
            check(self.twin("create_sparse")(*layout, *pattern, pointer(values), 0, made))
        else:
            check(self.twin("create")(n, *self.callbacks.linear("A", "matvec", a), made))
        self.solver = ffi.gc(made[0], lib.phirt_free)

    def twin(self, name: str) -> Any:
        return getattr(lib, self.prefix + name)

    def set_operator(self, a: Operator) -> None:
        """A function in place of a function, or a matrix in place of one with the same pattern."""
        if isinstance(a, Matrix):
            values = np.asarray(a.values, self.dtype)
            check(self.twin("set_values")(self.solver, pointer(values)))
        else:
            self.callbacks.linear("A", "matvec", a)

    def set_option(self, name: str, options: Mapping[str, Any]) -> None:
        solver, value = self.solver, options[name]
        match name:
            case "rtol" | "atol":
                check(lib.phirt_set_tolerances(solver, options["rtol"], options["atol"]))
            case "method" | "checks":
                check(getattr(lib, f"phirt_set_{name}")(solver, CHOICES[name][value]))
            case "growth_bound":
                factor, rate = (np.inf, 0) if value is None else value
                check(lib.phirt_set_growth_bound(solver, factor, rate))
            case "shift" | "max_step":
                check(getattr(lib, f"phirt_set_{name}")(solver, value))
            case "weights":
                check(lib.phirt_set_weights(solver, pointer(value)))
            case "mass" if isinstance(value, Matrix):
                self.store("set_mass_csr", "mass", value)
            case "mass":
                check(self.twin("set_mass")(solver, *self.callbacks.linear(name, "matvec", value)))
            case "shifted_solve":
                callback = self.callbacks.linear(name, "shifted", value)
                check(self.twin("set_shifted_solve")(solver, *callback))
            case "monitor":
                check(lib.phirt_python_set_monitor(solver, *self.callbacks.monitor(value)))
            case "factor_memory" if value is None:
                pass
            case _:
                check(getattr(lib, f"phirt_set_{name}")(solver, int(value)))

    def store(self, setter: str, name: str, matrix: Matrix, *more: Any) -> None:
        """Calls a function that takes a matrix in compressed rows with 32-bit indices."""
        starts, columns = (np.asarray(x, np.int32) for x in (matrix.starts, matrix.columns))
        if not (np.array_equal(starts, matrix.starts) and np.array_equal(columns, matrix.columns)):
            raise ValueError(f"the indices of a stored {name} must be below 2**31")
        arrays = starts, columns, np.asarray(matrix.values, self.dtype)
        check(self.twin(setter)(self.solver, *map(pointer, arrays), 0, *more))

    def solve(
        self, direction: complex, times: Array, u: Array, v: Array | None, w: Array
    ) -> Outcome:
        """Fills the rows of w for `direction * times`. The arrays are contiguous, of this dtype."""
        arguments = len(times), pointer(times), len(u), pointer(u), pointer(v), pointer(w)
        return self.run("solve_poly", 0.0, direction, *arguments)

    def evolve(self, course: Course, w: Array) -> Outcome:
        """Takes w, which is contiguous and of this dtype, along the course."""
        dtype, wrap = self.dtype, self.callbacks.wrap

        def observe(n: int, index: int, _: float, address: int) -> bool:
            return course.record(index, view(address, n, dtype))

        try:
            if course.source is not None:
                source = wrap("source", "source", source_callback(course.source, dtype))
                check(self.twin("set_source")(self.solver, *source))
            times = course.start, len(course.times), pointer(course.times)
            arguments = *times, pointer(w), *wrap("observe", "observer", observe)
            return self.run("evolve", course.origin, course.direction, *arguments)
        finally:
            check(self.twin("set_source")(self.solver, *NO_CALLBACK))
            self.callbacks.release("source", "observe")
            if self.drive:
                self.drive.forget()

    def run(self, name: str, origin: complex, direction: complex, *arguments: Any) -> Outcome:
        """Calls the library's function of this name, or its twin for a complex direction."""
        self.callbacks.clock.origin, self.callbacks.clock.direction = origin, direction
        self.callbacks.raised.clear()
        if direction == 1:
            status = self.twin(name)(self.solver, *arguments)
        else:
            along = direction.real, direction.imag
            status = self.twin(f"{name}_ct")(self.solver, *along, *arguments)
        # Whatever the status: a monitor that fails in the final search only ends that search.
        if self.callbacks.raised:
            del self.callbacks.raised[1:]
            raise self.callbacks.raised.pop()
        check(status)
        message = last_message() if status else ""
        report = ffi.new(REPORT, [REPORT_SIZE])
        check(lib.phirt_get_report(self.solver, report))
        return Outcome(status, message, report)
