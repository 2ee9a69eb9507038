"""Sums up simulated trials, compiled. Sums are all that is kept of them."""

import numpy as np
from numba import njit

from trialapp.arrays import Flags, Floats


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def mixed(null: Floats, other: Floats, effective: Flags) -> Floats:
    """The p-values of each arm's analyses: the ``other`` ones where it is effective."""
    (rows, arms), p = effective.shape, np.empty(null.shape)
    for row in range(rows):
        for look in range(null.shape[1] // arms):
            for arm in range(arms):
                i = np.uintp(look * arms + arm)
                no, yes = null[row, i], other[row, i]
                p[row, i] = yes if effective[row, arm] else no
    return p


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def tally(rejected: Flags, effective: Flags, threshold: float, sums: Floats) -> None:
    """Fill ``sums`` with each measure's count of trials, sum and sum of squares.

    The measures are in the order of `results.MEASURES`. ``effective`` covers the last columns of
    ``rejected``. Those before are recorded decisions, whose discoveries are taken to be true.
    """
    rows, tests = effective.shape
    recorded = rejected.shape[1] - tests
    fdp = fdp_squares = power = power_squares = 0.0
    erring = exceeding = with_effective = discoveries = squares = 0
    for row in range(rows):
        earlier = found = true = present = 0
        for i in range(recorded):
            earlier += rejected[row, i]
        hits, truth = rejected[row, recorded:], effective[row]
        for i in range(tests):
            found += hits[i]
            true += hits[i] & truth[i]
            present += truth[i]
        share = (found - true) / max(1, earlier + found)
        fdp += share
        fdp_squares += share * share
        erring += found > true
        exceeding += share >= threshold
        share = true / max(1, present)
        power += share
        power_squares += share * share
        with_effective += present > 0
        discoveries += found
        squares += found * found
    sums[:, 0] = rows
    sums[2, 0] = with_effective
    sums[0, 1], sums[0, 2] = fdp, fdp_squares
    sums[1, 1:] = erring
    sums[2, 1], sums[2, 2] = power, power_squares
    sums[3, 1:] = exceeding
    sums[4, 1], sums[4, 2] = discoveries, squares
