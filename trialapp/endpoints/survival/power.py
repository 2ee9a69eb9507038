"""Planning for a time to event, by Schoenfeld's (1981) formula: power follows the events."""

import math
from dataclasses import replace
from typing import Any, Self

from scipy.special import ndtr, ndtri

from trialapp import checks, figures
from trialapp.endpoints.groups import Group
from trialapp.endpoints.limit import InTheLimit
from trialapp.endpoints.method import Method, Null
from trialapp.endpoints.power import Power, Quantity
from trialapp.endpoints.survival.hazard_tests import COX, LOG_RANK
from trialapp.endpoints.survival.simulation import Times, an_events_information

_TILT = 0.15  # as with twice the controls, and a hazard ratio of 0.8


class TrueHazards(InTheLimit):
    """``effect`` is the hazard ratio, and ``baseline`` the share of controls with the event."""

    TITLE, TESTS = "Time to event (a hazard ratio)", (LOG_RANK, COX)
    EFFECT = Quantity("hazard ratio", "True hazard ratio", "The true hazard ratio", above=0)
    EFFECT_HELP = " It is the arm's hazard over the control's."
    BASELINE = Quantity(
        "control_rate",
        "Controls with the event by the analysis (%)",
        "The controls with the event (%)",
        percent=True,
    )

    @staticmethod
    def checked(method: Method, effect: object, baseline: object) -> tuple[float, float]:
        rate = TrueHazards.BASELINE.within(baseline, above=0, most=1)
        return checks.number("The hazard ratio", effect, least=0.001, most=1000), rate

    @staticmethod
    def baseline_like(control: Group | None, sigma: float | None) -> Any:
        return Times.guess(control, None, False)[0]

    @property
    def truth(self) -> str:
        rate = figures.percent(self.baseline)
        return f"a true hazard ratio of {self.effect:g} and events in {rate} of the controls"

    def errors(self, n: int) -> tuple[float, float]:
        error = Times.information(self.baseline, self.effect, n, self.control_n) ** -0.5
        return error, error

    def cautions(self, n: int) -> list[str]:
        """The formula takes those at risk to be shared as the patients were."""
        tilt = math.log(self.control_n / n) * math.log(self.effect / self.null.value)
        said = (
            "The smaller group has the lower hazard, so this approximation overstates the power, "
            "by several points for a strong effect. Allow a margin."
        )
        return [said] if (self.looks or self.allocation) and tilt < -_TILT else []

    def progress(self, n: int) -> float:
        return float(Times.events(self.baseline, self.effect, n, self.control_n))

    def sized(self, progress: int, controls: float) -> tuple[Self, int]:
        """Only the events matter, so here every patient has one."""
        n = max(1, round(progress / (1 + controls)))
        return replace(self, control_n=max(1, progress - n), allocation=None, baseline=1.0), n

    def needs(self, n: int, level: float) -> str:
        events = round(self.progress(n))
        return f"{super().needs(n, level)} The two can expect {figures.count(events, 'event')}."


def power_of_events(
    null: Null, ratio: float, level: float, controls: float, events: float
) -> Power:
    """With this many ``controls`` for each patient of the arm."""
    shift = (
        math.log(ratio / null.value)
        * null.sign
        * math.sqrt(events * an_events_information(controls))
    )
    critical = -ndtri(level / null.sided)
    return Power(float(ndtr(shift - critical)), float(ndtr(-shift - critical)) * (null.sided == 2))


def events_needed(null: Null, ratio: float, level: float, controls: float, power: float) -> int:
    z = max(0.0, float(ndtri(power) - ndtri(level / null.sided)))
    return max(
        1, math.ceil((z / math.log(ratio / null.value)) ** 2 / an_events_information(controls))
    )
