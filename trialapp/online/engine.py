"""Runs a rule's kernel on one stream of p-values, or on many."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from trialapp.arrays import Flags, Floats, Ints
from trialapp.errors import TrialError
from trialapp.online import kernels, waiting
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
    if rule.entry.waits:
        found, when = run_waiting(rule, p, overlap)
        return found, when > 0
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
    from trialapp.online.compiled import run_rows, waiting_rows

    if rule.entry.waits:
        return _waiting(waiting_rows, rule, p, overlap, levels) > 0
    tests = p.shape[1]
    kernel, c, taken = _arguments(rule, tests, overlap)
    rejected = np.empty(p.shape, dtype=np.bool_)
    out = np.empty((1, tests)) if levels is None else levels
    p = np.require(p, np.float64, ["C", "W"])
    run_rows(kernel, p, rule.terms(tests), c, taken, out, rejected)
    return rejected


def run_waiting(rule: Rule, p: Floats, overlap: Overlap = ONE_BY_ONE) -> tuple[Floats, Ints]:
    """Online BH: the level that each test last faced, and how many tests had ended when it was
    rejected: 0 for never, and -1 if it still waits."""
    kernel, levels = waiting.run_rows, np.empty((1, len(p)))
    if len(p) > SHORT:
        from trialapp.online import compiled

        kernel = compiled.waiting_rows
    return levels[0], _waiting(kernel, rule, p[np.newaxis], overlap, levels)[0]


def batch_ends(batches: Ints | None, tests: int) -> Ints:
    """For each test, how many have ended once its batch has."""
    if batches is None or not tests:
        return np.arange(1, tests + 1)
    ends = np.append(np.flatnonzero(np.diff(batches)) + 1, tests)
    return np.repeat(ends, np.diff(ends, prepend=0))


def _waiting(
    kernel: Callable[..., None], rule: Rule, p: Floats, overlap: Overlap, levels: Floats | None
) -> Ints:
    tests = p.shape[1]
    batches = _arguments(rule, tests, overlap)[2]
    ends, share = (
        batch_ends(batches if len(batches) else None, tests),
        rule.alpha * rule.terms(tests),
    )
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        needs = np.maximum(np.ceil(p / share), 1)
        needs -= (needs > 1) & kernels.at_most(p, share * (needs - 1))  # type: ignore[arg-type]
    whole = np.where(needs <= kernels.FAR, needs, kernels.NEVER).astype(np.int64)
    left = np.full(tests, kernels.FAR) if rule.bound is None else rule.bound - ends
    for step in rule.amendments:  # a wait that either N makes hopeless is over
        left = np.where(ends > step.after, kernels.FAR, left)
        left = np.where(ends >= step.after, np.minimum(left, step.bound - ends), left)
    may_wait = kernels.at_most(p, rule.alpha)  # type: ignore[arg-type]
    faced, when = np.empty((2, *p.shape), dtype=np.int64)
    deadline = kernels.FAR if rule.deadline is None else rule.deadline
    kernel(whole, may_wait, ends, left, deadline, faced, when)
    if levels is not None:
        levels[:] = np.minimum(share * np.abs(faced), np.where(faced < 0, rule.alpha, np.inf))
    found: Ints = when
    return found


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
