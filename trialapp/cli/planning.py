"""What ``trialapp plan`` works out and prints."""

import json
from dataclasses import dataclass

from trialapp import checks
from trialapp.cli import output
from trialapp.endpoints import Method
from trialapp.endpoints.power import assume
from trialapp.endpoints.survival.power import events_needed, power_of_events
from trialapp.errors import TrialError
from trialapp.planning import explanations
from trialapp.planning.power import allocated, arm_needed, size_needed
from trialapp.spreadsheet import csv_text


@dataclass(frozen=True)
class Question:
    method: Method
    level: float
    control_n: int | None
    allocation: float | None
    n: int | None
    events: int | None
    power: float | None
    style: str

    def of_patients(self, effect: float, baseline: float | None) -> None:
        method, level, n = self.method, self.level, self.n
        if self.events is not None:
            raise TrialError("--events is for --hazard-ratio. Give --n, the patients in the arm.")
        if (self.control_n is None) == (self.allocation is None):
            raise TrialError("Give one of --control-n, the control's size, and --allocation.")
        m = 2 if self.control_n is None else checks.whole("--control-n", self.control_n, least=1)
        if (n is None) == (self.power is None):
            raise TrialError(
                "Give one of --n, for an arm's power, and --power, for the smallest arm."
            )
        method.test.check_size(1, m)
        given = assume(method, control_n=m, effect=effect, baseline=baseline)
        if n is None and self.allocation is None:
            needed = size_needed(given, level, self._target)
            if (n := needed.smallest) is None:
                raise TrialError(explanations.size_of(given, level, self._target, needed))
            output.warn(filter(None, [explanations.dips(needed)]))
        elif n is None and (n := arm_needed(given, level, self._target, self._controls)) is None:
            raise TrialError("No size that can be searched reaches that power with this effect.")
        size = given.checked_size("--n", n)
        answer: dict[str, float] = {"n": size}
        if self.allocation is not None:
            given = allocated(given, size, self._controls)
            given.checked_size("The control's size", given.control_n)
        method.test.check_size(size, given.control_n)
        output.warn(given.cautions(size))
        answer["power"] = given.power(size, level).total
        if self.allocation is not None:
            answer["control_n"] = given.control_n
        accuracy = "" if given.EXACT else f" Power is {explanations.accuracy(given)}."
        self._show(answer, f"{accuracy}\n{explanations.needs(given, size, level)}")

    def of_events(self, ratio: float) -> None:
        null = self.method.null
        if self.n is not None or self.control_n is not None:
            raise TrialError(
                "With a hazard ratio, power follows the events: give --events and --allocation, "
                "not --n or --control-n."
            )
        if (self.events is None) == (self.power is None):
            raise TrialError("Give one of --events, for the power, and --power, for the events.")
        if self.events is None and null.benefit(ratio) <= 0:
            raise TrialError(
                f"--hazard-ratio is {ratio:g}, which is no better than the null's {null.value:g}. "
                "No number of events reaches that power."
            )
        given = null, ratio, self.level, self._controls
        events = events_needed(*given, self._target) if self.events is None else self.events
        label = "The number of events needed" if self.events is None else "--events"
        answer = {"events": checks.whole(label, events, least=1)}
        said = "\nPower is from the normal limit. The events are those of the arm and its control."
        self._show({**answer, "power": power_of_events(*given, events)}, said)

    @property
    def _target(self) -> float:
        return checks.number("--power", self.power, above=0, below=1)

    @property
    def _controls(self) -> float:
        given = 1 if self.allocation is None else self.allocation
        return checks.number("--allocation", given, least=0.01, most=100)

    def _show(self, answer: dict[str, float], said: str) -> None:
        if self.style == "json":
            print(json.dumps(answer))
        elif self.style == "csv":
            output.csv(csv_text(tuple(answer), [tuple(answer.values())]))
        else:
            cells = [f"{x:.4f}" if name == "power" else str(x) for name, x in answer.items()]
            output.table(tuple(answer), [cells])
            print(f"\n{explanations.test(self.method)}, at a level of {self.level:g}.{said}")
