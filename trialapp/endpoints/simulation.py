"""What an endpoint's simulated outcomes take and give.

Everything is turned so that higher is better, and an effect or a drift is an improvement.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.random import Generator

from trialapp import checks
from trialapp.arrays import Floats, Ints
from trialapp.endpoints.groups import Group
from trialapp.endpoints.method import Null, Test, tail_area

Edges = Ints | slice


class Approach(NamedTuple):
    """How the data become p-values: the test as a scenario spells it, and the controls used."""

    test: str
    controls: str


# For each approach, its p-values (a trial a row) if no arm were effective and if every arm were.
# Each share of effective arms picks from the two, so one draw serves them all. Where each arm has
# a fixed effect there is only one array. A column is an analysis: every arm's first, then every
# arm's second. With interim looks, a two-sided p-value is negative where it points to harm.
PValues = dict[Approach, list[Floats]]


@dataclass(frozen=True, kw_only=True)
class Enrolment:
    """Who is enrolled when. The control comes in periods, cut wherever an arm opens or closes.

    ``edges`` counts the control patients at each cut, from 0, in one row or in a row a trial.
    ``windows`` says, for each policy on controls, at which edges each analysis's controls start and
    end; None is the first edge. ``effects`` has an item for each array of `PValues`. ``arm_size``
    counts an arm's patients by each analysis, and ``arm_drift`` is that of those who are new in it.
    """

    arms: int
    looks: int = 1
    effects: list[Floats | float]
    edges: Floats
    windows: dict[str, tuple[Edges | None, Edges]]
    arm_size: Floats
    period_drift: Floats | float = 0.0
    arm_drift: Floats | float = 0.0

    def within(self, running: Floats, controls: str) -> Floats:
        """From a running total at each edge, the total over each analysis's controls."""
        start, end = self.windows[controls]
        return running[:, end].copy() if start is None else running[:, end] - running[:, start]

    @property
    def analyses(self) -> int:
        return self.arms * self.looks

    @property
    def added(self) -> Floats:
        """The arm's patients who are new in each analysis."""
        if self.looks == 1:
            return self.arm_size
        return self.arm_size - np.append(np.zeros(self.arms), self.arm_size[: -self.arms])

    def so_far(self, new: Any) -> Any:
        """Turns a total over each analysis's new patients into that over all of the arm's."""
        for start in range(self.arms, self.analyses, self.arms):
            new[..., start : start + self.arms] += new[..., start - self.arms : start]
        return new

    def mean_so_far(self, new: Any) -> Any:
        """Likewise for a mean, in a new array."""
        return new if self.looks == 1 else self.so_far(new * self.added) / self.arm_size


def running_total(by_period: Floats) -> Floats:
    from trialapp.endpoints import compiled

    running: Floats = compiled.running_total(np.ascontiguousarray(by_period))
    return running


class Outcomes(ABC):
    """Draws a platform's outcomes, and tests each arm against its controls.

    ``KEY`` is the scenario's key for the baseline, and ``TESTS`` has each test by the name that a
    scenario gives it, the default first. ``QUICK`` names one that serves at any size.
    """

    ENDPOINT: ClassVar[str]
    TITLE: ClassVar[str]
    KEY: ClassVar[str]
    TESTS: ClassVar[Mapping[str, Test]]
    QUICK: ClassVar[str]
    EXAMPLE: ClassVar[Mapping[str, Any]] = {}  # in place of the keys of a binary example
    SYMMETRIC: ClassVar[bool] = False  # a fall is as easily found as a rise
    EXACT: ClassVar[bool] = True  # else it draws the estimates from their normal limit

    def __init__(self, baseline: object, null: Null) -> None:
        self.higher, self.side = null.sign > 0, null._replace(sign=1).alternative
        self.at_null = 0.0 - round(null.benefit(null.neutral), 12)  # an arm's effect on the margin

    @staticmethod
    @abstractmethod
    def guess(control: Group | None, sigma: float | None, higher: bool) -> tuple[Any, float, float]:
        """A baseline like this control's, a patient's SD, and the largest effect to suggest."""

    @abstractmethod
    def check_change(self, label: str, change: float) -> None:
        """Refuse an effect or a drift that cannot be."""

    @abstractmethod
    def check_sizes(self, test: str, sizes: Sequence[tuple[int, int]]) -> None:
        """Refuse a test for arms and controls of these sizes."""

    @abstractmethod
    def draw(
        self, rng: Generator, rows: int, plan: Enrolment, approaches: Sequence[Approach]
    ) -> PValues:
        """Simulate ``rows`` trials. The data must not depend on the approaches."""

    def planned(self, effect: float, n: int, m: int) -> dict[str, int]:
        """What a trial with looks must be told of its size, beside the numbers of patients."""
        return {}

    def directed(self, plan: Enrolment, p: Floats, gain: Any) -> Floats:
        """Advice on futility needs the side, which a two-sided p-value does not tell."""
        return np.where(gain < 0, -p, p) if plan.looks > 1 and self.side == "two-sided" else p

    def tail(self, plan: Enrolment, statistic: Floats, df: Floats | None = None) -> Floats:
        from trialapp.endpoints.compiled import normal_tail

        p = normal_tail(statistic, self.side) if df is None else tail_area(statistic, self.side, df)
        return self.directed(plan, p, statistic)


class LogRatios(Outcomes):
    """Draws each arm's estimated log ratio from its normal limit. Arms share their controls.

    An improvement of 0.25 is a ratio of 1.25 where a higher one is better, and else of 0.75.
    """

    EXACT = False

    def __init__(self, baseline: object, null: Null) -> None:
        super().__init__(baseline, null)
        self.baseline, self._sign = self.checked(baseline), null.sign

    @staticmethod
    @abstractmethod
    def checked(baseline: object) -> Any: ...

    @staticmethod
    @abstractmethod
    def information(baseline: Any, ratio: Any, n: Any, m: Any) -> Any:
        """On the log ratio, from an arm of ``n`` and a control of ``m``."""

    def check_change(self, label: str, change: float) -> None:
        low, high = (-1, 1000) if self.higher else (-1000, 1)
        checks.number(label, change, above=low, below=high)

    def check_sizes(self, test: str, sizes: Sequence[tuple[int, int]]) -> None:
        """Any size has a limit."""

    def draw(
        self, rng: Generator, rows: int, plan: Enrolment, approaches: Sequence[Approach]
    ) -> PValues:
        counts, n = np.diff(plan.edges), plan.arm_size
        noise = running_total(np.sqrt(counts) * rng.standard_normal((rows, counts.shape[1])))
        own = plan.mean_so_far(rng.standard_normal((rows, plan.analyses)) / np.sqrt(plan.added))
        own_drift = plan.mean_so_far(self._gain(plan.arm_drift))
        drift = running_total(counts * self._gain(plan.period_drift))
        found: PValues = {}
        for approach in approaches:
            m, chance, drifted = (
                plan.within(x, approach.controls) for x in (plan.edges, noise, drift)
            )
            z = (own - chance / m) / np.sqrt(1 / n + 1 / m)
            bias = own_drift - drifted / m - self._gain(self.at_null)
            found[approach] = []
            for effect in plan.effects:
                information = self.information(self.baseline, 1 + self._sign * effect, n, m)
                shift = (self._gain(effect) + bias) * np.sqrt(information)
                found[approach].append(self.tail(plan, z + shift))
        return found

    def _gain(self, improvement: Floats | float) -> Any:
        """As a log ratio that is positive where it is good."""
        return self._sign * np.log1p(self._sign * improvement)
