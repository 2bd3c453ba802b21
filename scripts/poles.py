#!/usr/bin/env python3
"""Prints the tables in src/projected/poles.rs. Needs mpmath and numpy.

For one time, the rational functions are the Caratheodory-Fejer approximations to exp on the
negative real axis, which differ from the best ones by far less than their own error.

For a range of times, the poles come from vector fitting of exp(tx) and phi_1(tx) together, with
Lawson's reweighting to level the errors over the times. They lie in a flat minimum, so another
LAPACK may print other digits that serve as well.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import mpmath as mp  # type: ignore[import-untyped,import-not-found,unused-ignore]
import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Poles = NDArray[np.complex128]

TERMS = 75
POINTS = 256
STRETCH = 9  # x = STRETCH (t - 1) / (t + 1) maps [-1, 1] onto the axis.

# These are as in src/projected/rational.rs.
TIME_RATIO = 8
RANGE_POINTS = 128
RANGE_STRETCH = 36
MIDDLE_TIME = TIME_RATIO**-0.5

TIMES = np.geomspace(1 / TIME_RATIO, 1, 49)  # The error swings in time about once for each pole.
SWEEPS = 40  # More gain nothing.


def axis_point(angle: Any) -> Any:
    return -STRETCH * mp.tan(angle / 2) ** 2


def best_poles(degree: int, values: Any, vectors: Any) -> list[Any]:
    """The poles above the axis, from one singular vector of the Hankel matrix."""
    column = sorted(range(TERMS), key=lambda j: -abs(values[j]))[degree]
    roots = mp.polyroots(list(vectors[:, column]), maxsteps=2000, extraprec=200)
    poles = [STRETCH * ((q - 1) / (q + 1)) ** 2 for q in roots if abs(q) > 1]
    return sorted((z for z in poles if z.imag > 0), key=lambda z: z.imag)


def single_table() -> list[list[Any]]:
    mp.mp.dps = 40
    angles = [mp.pi * (i + 0.5) / POINTS for i in range(POINTS)]
    samples = [mp.exp(axis_point(a)) for a in angles]
    series = [mp.fdot(samples, [mp.cos(j * a) for a in angles]) for j in range(1, TERMS + 1)]
    hankel = mp.matrix([series[i:] + [0] * i for i in range(TERMS)])
    values, vectors = mp.eigsy(hankel)
    return [best_poles(degree, values, vectors) for degree in range(4, 18, 2)]


def fractions(poles: Poles, x: Reals) -> Reals:
    """Two real columns for each pair of poles."""
    terms = 2 / (x[:, None] - poles)
    return np.hstack([terms.real, -terms.imag])


def misfits(columns: Reals, values: Reals) -> Reals:
    """What least squares leaves of the values."""
    q = np.linalg.qr(columns).Q
    rest = values - q @ (q.T @ values)
    return np.asarray(rest - q @ (q.T @ rest))


def zeros(poles: Poles, residues: Reals) -> Poles:
    """The zeros above the axis of 1 + fractions(poles, x) @ residues."""
    re, im = np.diag(poles.real), np.diag(poles.imag)
    feed = np.repeat([2.0, 0.0], len(poles))
    roots = np.linalg.eigvals(np.block([[re, im], [-im, re]]) - np.outer(feed, residues))
    above = roots[roots.imag > 0].astype(np.complex128)
    if len(above) != len(poles):
        raise ArithmeticError("a pair of poles has become real")
    return above[np.argsort(above.imag)]


def relocated(poles: Poles) -> Poles:
    """The poles above the axis with the least error that any sweep reached from these."""
    angles = np.pi * (np.arange(RANGE_POINTS) + 0.5) / RANGE_POINTS
    x = -RANGE_STRETCH * np.tan(angles / 2) ** 2
    tx = np.outer(x, TIMES)
    # For exp and phi_1: the values, the stress that the fit shares, and that of each time.
    families = [
        (np.exp(tx), np.ones((len(x), 1)), np.ones_like(tx)),
        (np.expm1(tx) / tx, 1 - MIDDLE_TIME * x[:, None], 1 - tx),
    ]
    emphasis = np.ones((len(families), len(TIMES)))
    best = (np.inf, poles)
    for _ in range(SWEEPS):
        columns = fractions(poles, x)
        extended = np.hstack([columns, np.ones((len(x), 1))])
        rows = np.vstack(
            [
                weight * misfits(shared * columns, shared * f[:, None] * extended)
                for (values, shared, _), weights in zip(families, emphasis, strict=True)
                for f, weight in zip(values.T, weights, strict=True)
            ]
        )
        upper = np.linalg.qr(rows).R
        poles = zeros(poles, np.linalg.solve(upper[:-1, :-1], -upper[:-1, -1]))
        errors = np.array(
            [
                np.abs(misfits(shared * fractions(poles, x), shared * f) * own / shared).max(axis=0)
                for f, shared, own in families
            ]
        )
        if errors.max() < best[0]:
            best = (errors.max(), poles)
        emphasis *= (errors / errors.max()) ** 0.25
        emphasis /= emphasis.max()
    return best[1]


def range_table() -> Iterator[Poles]:
    """Each degree starts from the one before, and a further pole in line with its last two."""
    poles = np.array([3 + 2j, 2 + 5j, -3 + 12j])
    for _ in range(8, 26, 2):
        poles = relocated(np.append(poles, 2 * poles[-1] - poles[-2]))
        yield poles


def print_table(name: str, table: Iterable[Iterable[Any]]) -> None:
    print(f"{name} = [")
    for poles in table:
        pairs = (f"({float(z.real):.8f}, {float(z.imag):.8f})" for z in poles)
        print(f"    &[{', '.join(pairs)}],")
    print("];")


def main() -> None:
    print_table("POLES", single_table())
    print_table("RANGE_POLES", range_table())


if __name__ == "__main__":
    main()
