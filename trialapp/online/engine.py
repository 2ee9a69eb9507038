"""Runs a rule's kernel on one stream of p-values, or on many."""

from typing import NamedTuple

import numpy as np

from trialapp.arrays import Flags, Floats, Ints
from trialapp.errors import TrialError
from trialapp.online import kernels
from trialapp.online.rule import Rule

# The interpreter runs a stream this short in milliseconds, where importing and compiling take
# seconds. So no screen of an ordinary trial, and no command on one, waits for Numba.
SHORT = 500


class Overlap(NamedTuple):
    """Each test's batch number and its lag, if any. A procedure reads the one that it takes."""

    batches: Ints | None = None
    lags: Ints | None = None


ONE_BY_ONE = Overlap()


def run(rule: Rule, p: Floats, overlap: Overlap = ONE_BY_ONE) -> tuple[Floats, Flags]:
    """The level and the decision of each test."""
    kernel, c, taken = _arguments(rule, len(p), overlap)
    if len(p) > SHORT and kernel == kernels.SHARED_SUM:
        from trialapp.online import long_stream

        g = rule.terms(long_stream.terms_needed(len(p)))
        if rule.shape is not None or long_stream.suits(rule.terms(rule.current_bound or 0)):
            return long_stream.run(np.require(p, np.float64, ["C", "W"]), g, c)
    levels, rejected = np.empty((1, len(p))), np.empty((1, len(p)), dtype=np.bool_)
    if len(p) > SHORT:
        rejected = run_many(rule, p[np.newaxis], overlap, levels=levels)
    else:
        kernels.run_rows(kernel, p[np.newaxis], rule.terms(len(p)), c, taken, levels, rejected)
    return levels[0], rejected[0]


def run_many(
    rule: Rule, p: Floats, overlap: Overlap = ONE_BY_ONE, *, levels: Floats | None = None
) -> Flags:
    """The decisions for each row of ``p``, a trial a row. Fills ``levels`` if given one."""
    from trialapp.online.compiled import run_rows

    tests = p.shape[1]
    kernel, c, taken = _arguments(rule, tests, overlap)
    rejected = np.empty(p.shape, dtype=np.bool_)
    out = np.empty((1, tests)) if levels is None else levels
    p = np.require(p, np.float64, ["C", "W"])
    run_rows(kernel, p, rule.terms(tests), c, taken, out, rejected)
    return rejected


def check_bound(rule: Rule, tests: int) -> None:
    """Refuse more tests than N."""
    bound = rule.current_bound
    if bound is not None and tests > bound:
        raise TrialError(
            f"Test {bound + 1:,} is past the bound N = {bound:,}. The error budget is gone after "
            f"test {bound:,}; N can be raised only before that test."
        )


def _arguments(rule: Rule, tests: int, overlap: Overlap) -> tuple[int, kernels.Constants, Ints]:
    check_bound(rule, tests)
    entry, c = rule.entry, rule.entry.constants(rule)
    taken = overlap.batches if entry.takes_batches else overlap.lags if entry.takes_lags else None
    if taken is None:
        return entry.kernel, c, np.empty(0, dtype=np.int64)
    if len(taken) != tests:  # compiled code does not check its indices
        raise ValueError(f"{len(taken)} batch numbers or lags for {tests} tests")
    kernel = kernels.BATCHED if entry.takes_batches else entry.kernel
    return kernel, c, np.require(taken, np.int64, ["C", "W"])
