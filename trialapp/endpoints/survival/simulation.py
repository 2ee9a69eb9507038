"""Simulated times to an event, in the normal limit."""

import math
from typing import Any, ClassVar

from trialapp import checks
from trialapp.endpoints.groups import Group
from trialapp.endpoints.simulation import LogRatios
from trialapp.endpoints.survival.hazard_tests import COX, LOG_RANK


class Times(LogRatios):
    """The baseline is the share of the controls who have had the event by an arm's analysis."""

    ENDPOINT, TITLE, KEY, QUICK = "survival", "Time to event", "control_rate", "cox"
    TESTS: ClassVar = {test.name: test for test in (LOG_RANK, COX)}
    EXAMPLE: ClassVar = {"control_rate": 0.6, "effect": 0.45, "drift": 0.3, "test": "logrank"}

    @staticmethod
    def checked(baseline: object) -> float:
        return checks.number("control_rate", baseline, above=0, most=1)

    @staticmethod
    def guess(control: Group | None, sigma: float | None, higher: bool) -> tuple[Any, float, float]:
        rate = max(float(f"{control['events'] / control.n:.2g}"), 0.01) if control else 0.5
        return rate, 1 / math.sqrt(rate), 0.5

    @staticmethod
    def events(rate: float, ratio: Any, n: Any, m: Any) -> Any:
        """Those expected in both groups, under proportional hazards."""
        return m * rate + n * (1 - (1 - rate) ** ratio)

    def planned(self, effect: float, n: int, m: int) -> dict[str, int]:
        events = self.events(self.baseline, 1 + self._sign * effect, n, m)
        return {"target_events": max(1, round(events))}

    @staticmethod
    def information(baseline: float, ratio: Any, n: Any, m: Any) -> Any:
        return Times.events(baseline, ratio, n, m) * an_events_information(m / n)


def an_events_information(controls: Any) -> Any:
    """On the log hazard ratio, with this many controls for each patient (Schoenfeld, 1981)."""
    return controls / (1 + controls) ** 2
