"""An ended arm beside its control: Kaplan-Meier curves, or stacked bars of categories.

They come from the decision's record, so a running arm has none. Labels are plain text.
"""

import math
from dataclasses import dataclass

from trialapp import figures
from trialapp.charts.palette import ramp
from trialapp.endpoints.groups import Curve
from trialapp.trial import EndedArm, State

_CRUDE = " They are crude: unlike the estimate, they allow for no stratum or covariate."


@dataclass(frozen=True)
class Line:
    """The corners of a curve's steps, in percent."""

    label: str
    times: list[float]
    heights: list[float]
    at_risk: tuple[int, ...]


@dataclass(frozen=True)
class Survival:
    """The arm's line and then its control's, on an axis from ``floor`` to 100%."""

    lines: tuple[Line, Line]
    marks: tuple[float, ...]
    floor: float
    caption: str
    title = "Kaplan-Meier curves"
    axis = "Without the event (%)"
    time_axis = "Time, in the units of the data"

    @property
    def span(self) -> tuple[float, float]:
        """Of the time axis, with room for the numbers at risk at 0."""
        last = max(line.times[-1] for line in self.lines) or 1
        return -0.04 * last, 1.04 * last


@dataclass(frozen=True)
class Bars:
    """``counts`` has a row for each of the ``labels``, and a column for each category."""

    labels: tuple[str, str]
    categories: list[str]
    counts: tuple[list[int], list[int]]
    caption: str
    title = "Patients by category"
    axis = "Patients (%), the lowest category first"

    @property
    def segments(self) -> list[tuple[str, str, str, list[float]]]:
        """Each category with its colour, that of text on it, and its percentage in each group."""
        shares = zip(
            *([100 * count / sum(row) for count in row] for row in self.counts), strict=True
        )
        parts = zip(self.categories, ramp(len(self.categories)), shares, strict=True)
        return [(category, *colours, list(own)) for category, colours, own in parts]


def has_chart(state: State, arm: EndedArm) -> bool:
    found = arm.analysis
    compared = found.group and found.control_group and state.endpoint.distribution(found.group)
    return bool(found.curves or compared)


def chart(state: State, arm: EndedArm) -> Survival | Bars:
    """Of an arm that `has_chart`."""
    found, crude = arm.analysis, _CRUDE * state.design.method.adjusted
    if curves := found.curves:
        lines = _line(arm.name, curves.arm), _line(arm.control, curves.control)
        lowest = min(line.heights[-1] for line in lines)
        medians = (
            "not reached" if curve.median is None else figures.time(curve.median)
            for curve in (curves.arm, curves.control)
        )
        said = (
            f"Median time: {next(medians)} with {arm.name}, and {next(medians)} with {arm.control}."
        )
        floor = 10 * math.floor(lowest / 10 - 0.2) if lowest > 55 else 0
        return Survival(
            lines, curves.marks, floor, f"The curves are those at the decision.{crude} {said}"
        )
    assert found.group
    assert found.control_group
    own, other = map(state.endpoint.distribution, (found.group, found.control_group))
    categories = list(state.design.categories) or sorted(
        (name for name in own | other if own.get(name) or other.get(name)), key=float
    )
    first, second = ([counts.get(name, 0) for name in categories] for counts in (own, other))
    better = str(state.design.better).capitalize()
    said = f"The bars are those at the decision.{crude} {better} is better."
    return Bars((arm.name, arm.control), categories, (first, second), said)


def _line(label: str, curve: Curve) -> Line:
    heights = [round(100 * share, 4) for share in (1, *curve.free)]
    return Line(label, [0, *curve.times, curve.last], [*heights, heights[-1]], curve.at_risk)
