"""The endpoint of a trial that holds p-values alone."""

from typing import Any, NoReturn

from trialapp.endpoints.base import Endpoint
from trialapp.endpoints.normal import NORMAL


class NoOutcomes(Endpoint):
    name, title, holds = "supplied", "P-values only", "p-values alone"
    fields = tests = ()
    has_outcomes = False
    simulated = NORMAL.simulated  # z-tests stand in for its analyses

    def checked(self, *data: Any, **named: Any) -> NoReturn:
        raise TypeError("A trial of p-values alone has no outcomes")

    effect = describe = checked

    def measured(self, outcome: str | None) -> str:
        return outcome or "outcome"


NO_OUTCOMES = NoOutcomes()
