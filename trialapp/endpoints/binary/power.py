"""Planning for a binary outcome, by enumeration.

Given the successes in both groups together, each test rejects one tail of the arm's count, or two.
So a rejection region is a pair of edges for each total. Where lower is better, a success is a
patient without the event.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from trialapp import figures
from trialapp.arrays import Flags, Floats, Ints
from trialapp.endpoints.binary import tails
from trialapp.endpoints.binary.adjusted import CMH, LOGISTIC
from trialapp.endpoints.binary.margin import null_variance
from trialapp.endpoints.binary.rate_tests import BOSCHLOO, FISHER, SCORE, RateTest
from trialapp.endpoints.groups import Cohort, Group
from trialapp.endpoints.limit import InTheLimit
from trialapp.endpoints.method import Method, Null
from trialapp.endpoints.power import Assumptions, OnTotals, Power, Quantity
from trialapp.online.kernels import rejects

_ALMOST_ONE = 1 - 1e-9


class TrueRates(OnTotals):
    """``effect`` is the arm's true rate, and ``baseline`` the control's."""

    TITLE, TESTS = "Binary (a rate)", (FISHER, BOSCHLOO, SCORE)
    EFFECT = Quantity(
        "rate", "True rate in the arm (%)", "The true rate in the arm (%)", percent=True
    )
    BASELINE = Quantity(
        "control_rate",
        "True rate in the control (%)",
        "The true rate in the control (%)",
        percent=True,
    )

    @classmethod
    def for_method(cls, method: Method) -> type[Assumptions] | None:
        if method.test in (CMH, LOGISTIC) or method.null.has_margin:
            return _RatesInTheLimit
        return super().for_method(method)

    @staticmethod
    def checked(method: Method, effect: object, baseline: object) -> tuple[float, float]:
        control = TrueRates.BASELINE.within(baseline, least=0, most=1)
        return TrueRates.EFFECT.within(effect, least=0, most=1), control

    @staticmethod
    def baseline_like(control: Group | None, sigma: float | None) -> float:
        return round(control["events"] / control.n, 3) if control else 0.3

    @staticmethod
    def no_effect(method: Method, baseline: float) -> float:
        return baseline

    @property
    def benefit(self) -> float:
        return self.null.benefit(self.effect - self.baseline)

    @property
    def truth(self) -> str:
        rate, control = figures.percent(self.effect), figures.percent(self.baseline)
        return f"a true rate of {rate} against the control's {control}"

    def expected(self, n: int) -> tuple[Cohort, Cohort]:
        m = self.control_n
        return Cohort(n, int(n * self.effect + 0.5)), Cohort(m, int(m * self.baseline + 0.5))

    def shows(self, n: int) -> str:
        return " against ".join(f"{group.events:,} of {group.n:,}" for group in self.expected(n))

    def power(self, n: int, level: float) -> Power:
        """The sum of the chances of every pair of counts that meets the level."""
        m, higher = self.control_n, self.null.sign > 0
        x, arm = tails.binomial(n, self.effect if higher else 1 - self.effect)
        y, control = tails.binomial(m, self.baseline if higher else 1 - self.baseline)
        low, high = edges(self.method, n, m, level, x + y, x + y + len(arm) + len(control) - 2)
        better, worse, tooth = tails.weigh(arm, control, low - x, high - x)
        # Fisher's two tails share one level, so a step in either edge can move the other.
        shared = self.null.sided == 2 and self.method.test.at_size(n, m) is FISHER
        return Power(better, worse, tooth * (1 + shared))

    def needs(self, n: int, level: float) -> str:
        higher, m, seen = self.null.sign > 0, self.control_n, self.expected(n)[1]["events"]
        needed, limit = self._events_needed(n, level, seen), "least" if higher else "most"
        if needed is None:
            return f"No result in an arm of {n:,} graduates against a control of {seen:,} of {m:,}."
        count = figures.count(needed, "responder" if higher else "event")
        sentence = (
            f"To graduate, the arm needs at {limit} {count} of {n:,} against a control of "
            f"{seen:,} of {m:,}."
        )
        spread = max(1, round(math.sqrt(m * self.baseline * (1 - self.baseline))))
        for other in (y for y in (seen - spread, seen + spread) if 0 <= y <= m):
            needed = self._events_needed(n, level, other)
            then = "no result will do" if needed is None else f"at {limit} {needed:,}"
            sentence += f" Against {other:,} of {m:,}, {then}."
        return sentence

    def edge(self, n: int, level: float) -> str:
        m, seen = self.control_n, self.expected(n)[1]["events"]
        needed = self._events_needed(n, level, seen)
        limit = "least" if self.null.sign > 0 else "most"
        result = "no result" if needed is None else f"at {limit} {needed:,} of {n:,}"
        return f"{result}, if the control has {seen:,} of {m:,}"

    def draw(self, n: int, size: int, arm: Generator, control: Generator) -> tuple[Floats, Flags]:
        m, test = self.control_n, self.method.test.at_size(n, self.control_n)
        x, y = arm.binomial(n, self.effect, size), control.binomial(m, self.baseline, size)
        if self.allocation:  # so that controls of different sizes do well or badly together
            y.sort()
        tables, which = np.unique(x * (m + 1) + y, return_inverse=True)
        x, y = np.divmod(tables, m + 1)
        if self.null.sign < 0:
            x, y = n - x, m - y
        assert isinstance(test, RateTest)
        p = test.p_values(n, x, m, y, self.null._replace(sign=1).alternative)
        return p[which], (x * m > y * n)[which]

    def _events_needed(self, n: int, level: float, control_events: int) -> int | None:
        """The fewest events that graduate, or the most if lower is better; None if none do."""
        m, higher = self.control_n, self.null.sign > 0
        y = control_events if higher else m - control_events
        _, high = edges(self.method, n, m, level, y, y + n)
        missed = np.flatnonzero(np.arange(n + 1) < high)
        needed = int(missed[-1]) + 1 if len(missed) else 0
        return None if needed > n else needed if higher else n - needed


class _RatesInTheLimit(InTheLimit):
    """For a margin or an adjusted test. It takes no credit for what the adjustment explains."""

    EFFECT, BASELINE = TrueRates.EFFECT, TrueRates.BASELINE
    baseline_like, truth = staticmethod(TrueRates.baseline_like), TrueRates.truth
    no_effect = staticmethod(TrueRates.no_effect)

    @staticmethod
    def checked(method: Method, effect: object, baseline: object) -> tuple[float, float]:
        control = TrueRates.BASELINE.within(baseline, above=0, below=1)
        return TrueRates.EFFECT.within(effect, above=0, below=1), control

    @property
    def true_effect(self) -> float:
        arm, control = self.effect, float(self.baseline)
        return arm * (1 - control) / control / (1 - arm) if self.null.neutral else arm - control

    def errors(self, n: int) -> tuple[float, float]:
        m, (own, other) = (
            self.control_n,
            (rate * (1 - rate) for rate in (self.effect, self.baseline)),
        )
        if self.method.scale.is_ratio:
            wald = math.sqrt(1 / (n * own) + 1 / (m * other))
            return wald, wald
        null = null_variance(n, n * self.effect, m, m * self.baseline, self.null.value)
        return math.sqrt(null), math.sqrt(own / n + other / m)

    def edge(self, n: int, level: float) -> str:
        """The standard error moves with the rate that is seen, so rates are tried. Wald's p-value
        rises again at the extreme, so the search starts from a coarse scan."""
        rates = [i / 1000 for i in range(1, 1000)][:: self.null.sign]

        def meets(rate: float) -> bool:
            p, better = replace(self, effect=rate).observed(n)
            return p <= level and (better or self.null.sided == 1)

        scanned = (*range(0, len(rates), 20), len(rates) - 1)
        result = "no result"
        if (high := next((i for i in scanned if meets(rates[i])), None)) is not None:
            rate = figures.percent(rates[bisect_left(rates, True, hi=high, key=meets)])
            result = f"a rate of {rate} or {'more' if self.null.sign > 0 else 'less'}"
        return f"{result}, if the control has {figures.percent(self.baseline)}"


def edges(method: Method, n: int, m: int, level: float, first: int, last: int) -> tuple[Ints, Ints]:
    """For each total from ``first`` to ``last``, the most successes in the arm that reject as
    worse, and the fewest that reject as better. An edge that no table reaches is out of range."""
    test, null, totals = method.test.at_size(n, m), method.null, np.arange(first, last + 1)
    none, level, both = np.full(len(totals), -1), min(level, _ALMOST_ONE), null.sided == 2
    if level <= 0:
        return none, none + n + 2
    if test is FISHER:
        return tails.fisher_edges(tails.log_factorials(n + m), n, m, level, both, first, last)[:2]
    upper: dict[object, Callable[[Ints], Ints]] = {
        SCORE: lambda s: _score_edge(null, n, m, level, s),
        BOSCHLOO: lambda s: _boschloo_edge(n, m, level / null.sided)[s],
    }
    return n - upper[test](n + m - totals) if both else none, upper[test](totals)


def _score_edge(null: Null, n: int, m: int, level: float, s: Ints) -> Ints:
    """Given the total, z is linear in the arm's count. The test settles the count at the edge."""
    rate = s / (n + m)
    reach = -ndtri(level / null.sided) * np.sqrt(rate * (1 - rate) * n * m / (n + m))
    x: Ints = np.maximum(np.ceil(n * rate + reach - 1e-6), 0).astype(np.int64)
    p = SCORE.p_values(n, x, m, s - x, null._replace(sign=1).alternative)
    return np.where(rejects(p, level), x, x + 1)  # type: ignore[arg-type]


@lru_cache(maxsize=2048)
def _boschloo_edge(n: int, m: int, level: float) -> Ints:
    """Boschloo's test is Fisher's, at a level raised as far as keeps its size within ``level``."""
    low, high, logs = level, _ALMOST_ONE, tails.log_factorials(n + m)
    fits, too_large = tails.fisher_edges(logs, n, m, low, False, 0, n + m)[1], None
    while high > low * (1 + 1e-9) and (too_large is None or (fits - too_large).sum() > 1):
        middle = math.sqrt(low) * math.sqrt(high)
        _, edge, chances = tails.fisher_edges(logs, n, m, middle, False, 0, n + m)
        if (edge == too_large).all():
            high = middle
        elif (edge == fits).all() or rejects(tails.greatest_size(chances), level):
            low, fits = middle, edge
        else:
            high, too_large = middle, edge
    return fits
