"""A Solver is pickled with its private state, and one from an earlier release must still work.

`python test_pickles.py RELEASE` writes pickles/RELEASE.pickle with the package that is installed.
Run it with requirements-oldest.txt, since NumPy 1 cannot read the arrays of NumPy 2.
"""

import dataclasses
import pickle
import sys
from pathlib import Path

import numpy as np
import phirt
import pytest
from problems import N, band, dense, drift, error, solution

FOLDER = Path(__file__).with_name("pickles")
V, U = np.cos(np.arange(N)), np.ones(N)
LATER_COUNTS = "check_products", "accepted_steps", "rejected_steps"
#: A and the options of each solver. All but "unused" have solved once.
CASES = {
    "unused": (drift(), {}),
    "dense": (dense(drift(is_complex=True)), {"rtol": 1e-11, "atol": 1e-14, "threads": 2}),
    "weights": (drift(), {"weights": np.linspace(1, 2, N), "method": "rt", "krylov_dim": 12}),
    "mass": (drift(), {"mass": band(N, 1, 4, 1), "method": "shift_invert", "shift": 0.125}),
    "function": (np.negative, {"growth_bound": (1, 0), "max_products": 99, "factor_memory": 9}),
}


def write(release):
    solvers = {name: phirt.Solver(a, **options) for name, (a, options) in CASES.items()}
    for name in CASES.keys() - {"unused"}:
        solvers[name].solve(1, V, U)
    saved = {name: (solver, dataclasses.asdict(solver.report)) for name, solver in solvers.items()}
    (FOLDER / f"{release}.pickle").write_bytes(pickle.dumps(saved, protocol=4))


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("release", ["fc4d038"])
def test_a_released_solver_loads_whole_and_solves(release, name):
    solver, report = pickle.loads((FOLDER / f"{release}.pickle").read_bytes())[name]
    a, options = CASES[name]
    new = phirt.Solver(a, **options)
    assert vars(solver).keys() == vars(new).keys()
    assert solver.report == phirt.Report(**report)
    assert dataclasses.asdict(solver.report) == report | dict.fromkeys(LATER_COUNTS, 0)
    assert (solver.report.products > 0) == (name != "unused")

    w = solver.solve(1, V, U)
    matrix = a(np.eye(N)) if callable(a) else dense(a)
    inverse = np.linalg.inv(dense(options.get("mass", np.eye(N))))
    assert error(w, solution(inverse @ matrix, 1, V, inverse @ U)) < options.get("rtol", 1e-8)
    assert np.array_equal(w, new.solve(1, V, U)) and solver.report == new.report

    solver.update(2 * matrix, rtol=1e-10, checks="occasional")
    assert error(solver.solve(0.5, V), solution(inverse @ matrix, 1, V)) < 1e-10


if __name__ == "__main__":
    write(sys.argv[1])
