"""What an endpoint's simulated outcomes take and give.

Everything is turned so that higher is better, and an effect or a drift is an improvement.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.random import Generator

from trialapp.arrays import Floats, Ints
from trialapp.endpoints.groups import Group
from trialapp.endpoints.method import Null, Test

Edges = Ints | slice


class Approach(NamedTuple):
    """How the data become p-values: the test as a scenario spells it, and the controls used."""

    test: str
    controls: str


# For each approach, its p-values (a trial a row) if no arm were effective and if every arm were.
# Each share of effective arms picks from the two, so one draw serves them all. Where each arm has
# a fixed effect there is only one array.
PValues = dict[Approach, list[Floats]]


@dataclass(frozen=True, kw_only=True)
class Enrolment:
    """Who is enrolled when. The control comes in periods, cut wherever an arm opens or closes.

    ``edges`` counts the control patients at each cut, from 0, in one row or in a row a trial.
    ``windows`` says, for each policy on controls, at which edges each arm's controls start and end.
    ``effects`` has an item for each array of `PValues`.
    """

    arms: int
    effects: list[Floats | float]
    edges: Floats
    windows: dict[str, tuple[Edges, Edges]]
    arm_size: Floats
    period_drift: Floats | float = 0.0
    arm_drift: Floats | float = 0.0

    def within(self, running: Floats, controls: str) -> Floats:
        """From a running total at each edge, the total over each arm's controls."""
        start, end = self.windows[controls]
        return running[:, end] - running[:, start]


def running_total(by_period: Floats) -> Floats:
    running = np.zeros((len(by_period), by_period.shape[1] + 1))
    np.cumsum(by_period, axis=1, out=running[:, 1:])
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

    def __init__(self, baseline: object, null: Null) -> None:
        self.higher, self.side = null.sign > 0, null._replace(sign=1).alternative

    @staticmethod
    @abstractmethod
    def guess(control: Group | None, sigma: float | None, higher: bool) -> tuple[float, ...]:
        """A baseline like this control's, a patient's SD, and the largest effect to suggest."""

    @abstractmethod
    def check_change(self, label: str, change: float) -> None:
        """Refuse an effect or a drift that cannot be."""

    @abstractmethod
    def check_sizes(self, test: str, arm_size: int, control_sizes: Sequence[int]) -> None: ...

    @abstractmethod
    def draw(
        self, rng: Generator, rows: int, plan: Enrolment, approaches: Sequence[Approach]
    ) -> PValues:
        """Simulate ``rows`` trials. The data must not depend on the approaches."""
