"""Boschloo's exact test of two rates, for one table or for many."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.special import gammaln, xlogy

from trialapp.arrays import Floats

# Tables whose Fisher p-values agree this closely are tied but for rounding.
_TIE = 1 + 1e-10
# The common rate is searched as sin² of an angle, in steps of this share of the angle's standard
# error. Interpolating each peak through five steps leaves a relative error under 1e-8.
_STEP = 0.04
_BLOCK = 256


def _log_choose(n: int) -> Floats:
    log_factorial = gammaln(np.arange(n + 1) + 1.0)
    result: Floats = log_factorial[n] - (log_factorial + log_factorial[::-1])
    return result


def _given_total(n: int, control_n: int) -> Floats:
    """Row s, column x: the chance of x events in the arm, given s events in both groups."""
    x, y = np.ogrid[: n + 1, : control_n + 1]
    logs = np.full((n + control_n + 1, n + 1), -np.inf)
    logs[x + y, x] = _log_choose(n)[x] + _log_choose(control_n)[y]
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    chances: Floats = weights / weights.sum(axis=1, keepdims=True)
    return chances


@lru_cache(maxsize=2)
def _total_chances(patients: int) -> Floats:
    """Row s: the chance of s events in all, at each common rate of the search."""
    steps = math.ceil(math.pi * math.sqrt(max(patients, 16)) / _STEP)
    angles = np.arange(-2, steps + 3) * (math.pi / 2 / steps)
    s = np.arange(patients + 1)[:, np.newaxis]
    logs = xlogy(s, np.sin(angles) ** 2) + xlogy(patients - s, np.cos(angles) ** 2)
    chances: Floats = np.exp(_log_choose(patients)[:, np.newaxis] + logs)
    return chances


def _highest(curves: Floats) -> Floats:
    """Each row's maximum, from a quartic through the five points around each of its top peaks."""
    inner = curves[:, 2:-2]
    top: Floats = inner.max(axis=1)
    peaks = (inner > curves[:, 1:-3]) & (inner >= curves[:, 3:-1])
    rows, at = np.nonzero(peaks & (inner > 0.99 * top[:, np.newaxis]))
    a, b, c, d, e = (curves[rows, at + offset] / top[rows] for offset in range(5))
    c1, c2 = (8 * (d - b) - (e - a)) / 12, (16 * (b + d) - (a + e) - 30 * c) / 24
    c3, c4 = ((e - a) - 2 * (d - b)) / 12, ((a + e) - 4 * (b + d) + 6 * c) / 24
    t = np.zeros(len(rows))
    for _ in range(3):  # Newton's method on the quartic's slope
        slope = c1 + t * (2 * c2 + t * (3 * c3 + t * 4 * c4))
        bend = np.minimum(2 * c2 + t * (6 * c3 + t * 12 * c4), -1e-14)
        t = np.clip(t - slope / bend, -1, 1)
    np.maximum.at(top, rows, top[rows] * (c + t * (c1 + t * (c2 + t * (c3 + t * c4)))))
    return top


def p_values(n: int, m: int, fisher: ArrayLike) -> Floats:
    """For each one-sided Fisher p-value: the greatest chance, over all common rates, of a table
    whose own is as small. Each table adds its chance to a running curve, in order of those.

    SciPy's ``boschloo_exact`` is the same test, but takes seconds for larger tables and searches
    the rate from a fixed 32 starting points.
    """
    wanted, which = np.unique(fisher, return_inverse=True)
    chances, by_rate = _given_total(n, m), _total_chances(n + m)
    totals, x = np.nonzero(chances)
    tails = np.minimum(chances[:, ::-1].cumsum(axis=1)[:, ::-1], 1)[totals, x]
    joins = np.searchsorted(wanted * _TIE, tails)  # the first curve that each table is part of
    added = csr_array((chances[totals, x], (joins, totals)), (len(wanted) + 1, n + m + 1))[:-1]
    highest, so_far = np.empty(len(wanted)), 0.0
    for start in range(0, len(wanted), _BLOCK):
        curves = added[start : start + _BLOCK] @ by_rate
        curves[0] += so_far
        so_far = curves.cumsum(axis=0, out=curves)[-1]
        highest[start : start + _BLOCK] = _highest(curves)
    return np.reshape(np.minimum(wanted, highest)[which], np.shape(fisher))
