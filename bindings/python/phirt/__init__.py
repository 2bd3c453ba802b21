"""Solves w' = A w + u, w(0) = v, that is w = exp(tA) v + t phi(tA) u, for large A."""

from ._expm_multiply import expm_multiply
from ._library import VERSION as _VERSION
from ._outcomes import AccuracyWarning, Progress, Report, Stopped
from ._solver import Solver, evolve, solve

__version__ = _VERSION
__all__ = [
    "AccuracyWarning",
    "Progress",
    "Report",
    "Solver",
    "Stopped",
    "evolve",
    "expm_multiply",
    "solve",
]
