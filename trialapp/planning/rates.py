"""Planning for a binary outcome, by enumeration.

Given the successes in both groups together, each test rejects one tail of the arm's count, or two.
So a rejection region is a pair of edges for each total. Where lower is better, a success is a
patient without the event.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import gammaln, ndtri

from trialapp.arrays import Flags, Floats, Ints
from trialapp.endpoints import p_values as tests
from trialapp.endpoints.method import BOSCHLOO_LIMIT, Alternative, Method
from trialapp.online.kernels import rejects
from trialapp.planning import tails
from trialapp.planning.assumptions import Assumptions, Power

# Of the tables drawn, this many get Boschloo's p-value computed; any others lie between them.
_KNOTS = 400
_ALMOST_ONE = 1 - 1e-9


def power(given: Assumptions, n: int, level: float) -> Power:
    """The sum of the chances of every pair of counts that meets the level."""
    x, arm = tails.binomial(n, _success(given, given.arm))
    y, control = tails.binomial(given.control_n, _success(given, given.control))
    last = x + y + len(arm) + len(control) - 2
    low, high = edges(given.method, n, given.control_n, level, x + y, last)
    better, worse, tooth = tails.weigh(arm, control, low - x, high - x)
    # Fisher's two tails share one level, so a step in either edge can move the other.
    shared = given.method.sided == 2 and _test(given.method, n, given.control_n) == "fisher"
    return Power(better, worse, tooth * (1 + shared))


def events_needed(given: Assumptions, n: int, level: float, control_events: int) -> int | None:
    """The fewest events that graduate, or the most if lower is better; None if no count does."""
    m, higher = given.control_n, given.method.better == "higher"
    y = control_events if higher else m - control_events
    _, high = edges(given.method, n, m, level, y, y + n)
    missed = np.flatnonzero(np.arange(n + 1) < high)
    needed = int(missed[-1]) + 1 if len(missed) else 0
    return None if needed > n else needed if higher else n - needed


def draw(
    given: Assumptions, n: int, size: int, arm: np.random.Generator, control: np.random.Generator
) -> tuple[Floats, Flags]:
    """Simulated p-values, and whether the arm did better than the control."""
    m = given.control_n
    x, y = arm.binomial(n, given.arm, size), control.binomial(m, given.control, size)
    tables, which = np.unique(x * (m + 1) + y, return_inverse=True)
    p, better = results(given.method, n, tables // (m + 1), m, tables % (m + 1))
    return p[which], better[which]


def results(method: Method, n: int, events: Ints, m: int, theirs: Ints) -> tuple[Floats, Flags]:
    """The p-value of each pair of counts, and whether the arm did better than the control."""
    x, y = (events, theirs) if method.better == "higher" else (n - events, m - theirs)
    test, both = _test(method, n, m), method.sided == 2
    if test == "z":
        p = tests.score_test(n, x, m, y, _alternative(method))
    elif test == "fisher":
        p = tails.fisher_p_values(_logs(n + m), n, m, both, x, y)
    elif both:
        p = np.minimum(1, 2 * np.minimum(_boschloo(n, x, m, y), _boschloo(n, n - x, m, m - y)))
    else:
        p = _boschloo(n, x, m, y)
    return p, x * m > y * n


def edges(method: Method, n: int, m: int, level: float, first: int, last: int) -> tuple[Ints, Ints]:
    """For each total from ``first`` to ``last``, the most successes in the arm that reject as
    worse, and the fewest that reject as better. An edge that no table reaches is out of range."""
    test, both, totals = _test(method, n, m), method.sided == 2, np.arange(first, last + 1)
    none, level = np.full(len(totals), -1), min(level, _ALMOST_ONE)
    if level <= 0:
        return none, none + n + 2
    if test == "fisher":
        return tails.fisher_edges(_logs(n + m), n, m, level, both, first, last)[:2]

    def upper(s: Ints) -> Ints:
        if test == "z":
            return _score_edge(method, n, m, level, s)
        return _boschloo_edge(n, m, level / method.sided)[s]

    return n - upper(n + m - totals) if both else none, upper(totals)


def _test(method: Method, n: int, m: int) -> str:
    """As in a decision, Fisher's test stands in for Boschloo's past its limit."""
    return "fisher" if method.test == "boschloo" and n + m > BOSCHLOO_LIMIT else method.test


def _alternative(method: Method) -> Alternative:
    return "two-sided" if method.sided == 2 else "greater"


def _success(given: Assumptions, rate: float) -> float:
    return rate if given.method.better == "higher" else 1 - rate


def _logs(patients: int) -> Floats:
    return _log_factorials(max(12, patients.bit_length()))


@lru_cache
def _log_factorials(bits: int) -> Floats:
    logs: Floats = gammaln(np.arange(2**bits) + 1.0)
    return logs


def _score_edge(method: Method, n: int, m: int, level: float, s: Ints) -> Ints:
    """Given the total, z is linear in the arm's count. The test settles the count at the edge."""
    rate = s / (n + m)
    reach = -ndtri(level / method.sided) * np.sqrt(rate * (1 - rate) * n * m / (n + m))
    x: Ints = np.maximum(np.ceil(n * rate + reach - 1e-6), 0).astype(np.int64)
    p = tests.score_test(n, x, m, s - x, _alternative(method))
    return np.where(rejects(p, level), x, x + 1)  # type: ignore[arg-type]


def _fisher_region(n: int, m: int, level: float) -> tuple[Ints, Floats]:
    _, high, chances = tails.fisher_edges(_logs(n + m), n, m, level, False, 0, n + m)
    return high, chances


@lru_cache(maxsize=2048)
def _boschloo_edge(n: int, m: int, level: float) -> Ints:
    """Boschloo's test is Fisher's, at a level raised as far as keeps its size within ``level``."""
    low, high = level, _ALMOST_ONE
    fits, too_large = _fisher_region(n, m, low)[0], None
    while high > low * (1 + 1e-9) and (too_large is None or (fits - too_large).sum() > 1):
        middle = math.sqrt(low) * math.sqrt(high)
        edge, chances = _fisher_region(n, m, middle)
        if (edge == too_large).all():
            high = middle
        elif (edge == fits).all() or rejects(tails.greatest_size(chances), level):
            low, fits = middle, edge
        else:
            high, too_large = middle, edge
    return fits


def _boschloo(n: int, x: Ints, m: int, y: Ints) -> Floats:
    """One-sided p-values, which rise with Fisher's."""
    fisher = tails.fisher_p_values(_logs(n + m), n, m, False, x, y)
    knots = np.unique(fisher)
    knots = knots[np.unique(np.linspace(0, len(knots) - 1, _KNOTS).round().astype(int))]
    sizes = [
        tails.greatest_size(_fisher_region(n, m, p)[1]) if p < _ALMOST_ONE else 1 for p in knots
    ]
    shares = np.interp(np.log(fisher), np.log(knots), np.minimum(sizes / knots, 1))
    p: Floats = fisher * shares
    return p
