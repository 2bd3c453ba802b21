"""A handle of the library: its lifetime, its options, its callbacks and one call to solve."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ._callbacks import Callbacks
from ._library import check, ffi, last_message, lib, pointer
from ._operators import Array, Matrix, Operator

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
    def __init__(self, a: Operator, n: int, is_complex: bool) -> None:
        self.dtype = np.dtype(complex if is_complex else float)
        self.prefix = "phirt_z" if is_complex else "phirt_d"
        self.callbacks = Callbacks(self.dtype)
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
            case "shift":
                check(lib.phirt_set_shift(solver, value))
            case "weights":
                check(lib.phirt_set_weights(solver, pointer(value)))
            case "mass" if isinstance(value, Matrix):
                self.set_stored_mass(value)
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

    def set_stored_mass(self, mass: Matrix) -> None:
        starts, columns = (np.asarray(x, np.int32) for x in (mass.starts, mass.columns))
        if not (np.array_equal(starts, mass.starts) and np.array_equal(columns, mass.columns)):
            raise ValueError("the indices of a stored mass must be below 2**31")
        arrays = starts, columns, np.asarray(mass.values, self.dtype)
        check(self.twin("set_mass_csr")(self.solver, *map(pointer, arrays), 0))

    def solve(
        self, direction: complex, times: Array, u: Array, v: Array | None, w: Array
    ) -> Outcome:
        """Fills the rows of w for `direction * times`. The arrays are contiguous, of this dtype."""
        self.callbacks.clock.direction = direction
        self.callbacks.raised.clear()
        arguments = len(times), pointer(times), len(u), pointer(u), pointer(v), pointer(w)
        if direction == 1:
            status = self.twin("solve_poly")(self.solver, *arguments)
        else:
            along = direction.real, direction.imag
            status = lib.phirt_zsolve_poly_ct(self.solver, *along, *arguments)
        # Whatever the status: a monitor that fails in the final search only ends that search.
        if self.callbacks.raised:
            del self.callbacks.raised[1:]
            raise self.callbacks.raised.pop()
        check(status)
        message = last_message() if status else ""
        report = ffi.new(REPORT, [REPORT_SIZE])
        check(lib.phirt_get_report(self.solver, report))
        return Outcome(status, message, report)
