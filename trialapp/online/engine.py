"""Runs a rule's kernel on one stream of p-values, or on many."""

import sys

import numpy as np

from trialapp.errors import TrialError
from trialapp.online import kernels
from trialapp.online.kernels import Flags, Floats, Ints
from trialapp.online.rule import Rule

# The interpreter runs a stream this short in milliseconds, where importing and compiling take
# seconds. So no screen of an ordinary trial, and no command on one, waits for Numba.
SHORT = 500

_NO_GROUPS: Ints = np.empty(0, dtype=np.int64)


def run(rule: Rule, p: Floats, groups: Ints | None = None) -> tuple[Floats, Flags]:
    """The level and the decision of each test. ``groups`` holds batch numbers or lags."""
    kernel, c, groups = _arguments(rule, len(p), groups)
    p = np.require(p, np.float64, ["C", "W"])
    if len(p) > SHORT and kernel == kernels.SHARED_SUM:
        from trialapp.online import long_stream

        g = rule.terms(long_stream.terms_needed(len(p)))
        if rule.shape is not None or long_stream.suits(rule.terms(rule.current_bound or 0)):
            return long_stream.run(p, g, c)
    if len(p) > SHORT or "trialapp.online.compiled" in sys.modules:
        from trialapp.online.compiled import run_rows
    else:
        run_rows = kernels.run_rows
    levels, rejected = np.empty((1, len(p))), np.empty((1, len(p)), dtype=np.bool_)
    run_rows(kernel, p[np.newaxis], rule.terms(len(p)), c, groups, levels, rejected)
    return levels[0], rejected[0]


def run_many(
    rule: Rule, p: Floats, groups: Ints | None = None, *, levels: Floats | None = None
) -> Flags:
    """The decisions for each row of ``p``, a trial a row. Fills ``levels`` if given one."""
    from trialapp.online.compiled import run_rows

    tests = p.shape[1]
    kernel, c, groups = _arguments(rule, tests, groups)
    rejected = np.empty(p.shape, dtype=np.bool_)
    out = np.empty((1, tests)) if levels is None else levels
    p = np.require(p, np.float64, ["C", "W"])
    run_rows(kernel, p, rule.terms(tests), c, groups, out, rejected)
    return rejected


def check_bound(rule: Rule, tests: int) -> None:
    """Refuse more tests than N."""
    bound = rule.current_bound
    if bound is not None and tests > bound:
        raise TrialError(
            f"Test {bound + 1:,} is past the bound N = {bound:,}. The error budget is gone after "
            f"test {bound:,}; N can be raised only before that test."
        )


def _arguments(rule: Rule, tests: int, groups: Ints | None) -> tuple[int, Floats, Ints]:
    check_bound(rule, tests)
    entry = rule.entry
    c = np.array(entry.constants(rule.parameters), dtype=np.float64)
    if groups is None:
        return entry.kernel, c, _NO_GROUPS
    if len(groups) != tests:  # compiled code does not check its indices
        raise ValueError(f"{len(groups)} batch numbers or lags for {tests} tests")
    kernel = kernels.BATCHED if entry.groups == "batches" else entry.kernel
    return kernel, c, np.require(groups, np.int64, ["C", "W"])
