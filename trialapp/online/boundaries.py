"""Boundaries for repeated tests of one normal statistic, and the chance of crossing them.

The density of the paths that have crossed nothing yet is carried from look to look, as in Armitage,
McPherson and Rowe (1969), on Gauss-Legendre panels. Z_j and Z_k have correlation sqrt(I_j / I_k).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from trialapp.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_PANEL = 2.0  # its width, in SDs of the narrowest normal curve that it has to follow
_BELOW, _ABOVE = 7.0, 39.0  # SDs from the mean. A tiny level lies far up; past 39 it underflows.
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


class _Paths(NamedTuple):
    """The chance ``mass`` of each score, Z sqrt(I), among the paths that go on."""

    scores: Floats
    mass: Floats
    information: float

    def distances(self, z: Floats | float, information: float, drift: float) -> Floats:
        """From each path to ``z`` at the next look, in SDs of the step."""
        step = information - self.information
        gaps: Floats = np.subtract.outer(z * math.sqrt(information), self.scores + drift * step)
        return gaps / math.sqrt(step)

    def between(
        self, low: float, high: float, information: float, following: float, drift: float = 0.0
    ) -> "_Paths":
        """Those that stay from ``low`` to ``high`` at the next look."""
        root, step = math.sqrt(information), information - self.information
        low, high = max(low, drift * root - _BELOW), min(high, drift * root + _ABOVE)
        width = _PANEL * math.sqrt(min(step, following - information)) / root
        edges = np.linspace(low, max(low, high), max(1, math.ceil((high - low) / width)) + 1)
        half = (edges[1] - edges[0]) / 2
        z = np.add.outer(edges[:-1] + half, half * _NODES).ravel()
        density = np.exp(-0.5 * self.distances(z, information, drift) ** 2) @ self.mass
        weights = np.tile(_WEIGHTS * half * root / (math.sqrt(step) * _ROOT_TWO_PI), len(edges) - 1)
        return _Paths(z * root, density * weights, information)


_START = _Paths(np.zeros(1), np.ones(1), 0.0)


def efficacy(newly_spent: Sequence[float], information: Sequence[float]) -> list[float]:
    """The z at each look that a null path first crosses with this chance. For none it is infinite.

    ``information`` must rise.
    """
    paths, found = _START, []
    for look, (chance, amount) in enumerate(zip(newly_spent, information, strict=True), 1):
        found.append(_solve(paths, chance, amount) if chance > 1e-300 else math.inf)
        if look < len(information):
            paths = paths.between(-math.inf, found[-1], amount, information[look])
    return found


def crossing(
    upper: Sequence[float], lower: Sequence[float], information: Sequence[float], drift: float
) -> tuple[Floats, Floats]:
    """The chance of first leaving at each look, upward and downward. Z has mean drift sqrt(I)."""
    paths, chances = _START, np.empty((2, len(information)))
    for look, (high, low, amount) in enumerate(zip(upper, lower, information, strict=True)):
        low = min(low, high)
        above, below = paths.distances(np.array([high, low]), amount, drift)
        chances[:, look] = ndtr(-above) @ paths.mass, ndtr(below) @ paths.mass
        if look + 1 < len(information):
            paths = paths.between(low, high, amount, information[look + 1], drift)
    return chances[0], chances[1]


def _solve(paths: _Paths, chance: float, information: float) -> float:
    """Newton's method on the log of the chance, which is concave. It starts from the boundary of a
    single test, which is never too low, and so cannot overshoot."""
    z = -float(ndtri(chance))
    with np.errstate(divide="ignore"):
        log_mass = np.log(paths.mass)
    slope = math.sqrt(information / (information - paths.information)) / _ROOT_TWO_PI
    for _ in range(100):
        distances = paths.distances(z, information, 0.0)
        logs = log_mass + log_ndtr(-distances)
        top = logs.max()
        total = np.exp(logs - top).sum()
        density = slope * np.exp(log_mass - 0.5 * distances**2 - top).sum()
        step = float((top + math.log(total) - math.log(chance)) * total / density)
        z += step
        if abs(step) < 1e-9:
            break
    return z
