#!/usr/bin/env python3
"""Prints the table in src/projected/poles.rs. Needs mpmath.

The rational functions are the Caratheodory-Fejer approximations to exp on the negative real axis,
which differ from the best ones by far less than their own error.
"""

from typing import Any

import mpmath as mp  # type: ignore[import-untyped,import-not-found,unused-ignore]

TERMS = 75
POINTS = 256
STRETCH = 9  # x = STRETCH (t - 1) / (t + 1) maps [-1, 1] onto the axis.


def axis_point(angle: Any) -> Any:
    return -STRETCH * mp.tan(angle / 2) ** 2


def best_poles(degree: int, values: Any, vectors: Any) -> list[Any]:
    """The poles above the axis, from one singular vector of the Hankel matrix."""
    column = sorted(range(TERMS), key=lambda j: -abs(values[j]))[degree]
    roots = mp.polyroots(list(vectors[:, column]), maxsteps=2000, extraprec=200)
    poles = [STRETCH * ((q - 1) / (q + 1)) ** 2 for q in roots if abs(q) > 1]
    return sorted((z for z in poles if z.imag > 0), key=lambda z: z.imag)


def main() -> None:
    mp.mp.dps = 40
    angles = [mp.pi * (i + 0.5) / POINTS for i in range(POINTS)]
    samples = [mp.exp(axis_point(a)) for a in angles]
    series = [mp.fdot(samples, [mp.cos(j * a) for a in angles]) for j in range(1, TERMS + 1)]
    hankel = mp.matrix([series[i:] + [0] * i for i in range(TERMS)])
    values, vectors = mp.eigsy(hankel)
    for degree in range(4, 18, 2):
        pairs = (
            f"({float(z.real):.8f}, {float(z.imag):.8f})"
            for z in best_poles(degree, values, vectors)
        )
        print(f"&[{', '.join(pairs)}],")


if __name__ == "__main__":
    main()
