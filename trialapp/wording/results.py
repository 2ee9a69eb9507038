"""An arm's results as readers see them, and the table of them that every output shares."""

from typing import Any, NamedTuple

from trialapp import figures
from trialapp.endpoints import Endpoint, Group, Scale
from trialapp.online.kernels import at_most
from trialapp.trial import Analysis, Arm, EndedArm, State, corrections, findings
from trialapp.trial.ledger.events import PValueSupplied


class Line(NamedTuple):
    """A line of the table of results: an arm's cells, or whatever stands for each column."""

    order: Any
    arm: Any
    data: Any
    control_data: Any
    effect: Any
    p_value: Any
    level: Any
    recommendation: Any

    def cells(self, endpoint: Endpoint) -> tuple[Any, ...]:
        """A trial of p-values alone has no columns of data."""
        return self if endpoint.fields else self[:2] + self[5:]


def line(state: State, arm: EndedArm) -> Line:
    endpoint, found = state.endpoint, arm.analysis
    data = group(endpoint, found.group), group(endpoint, found.control_group)
    p, level = figures_of(found)
    result = effect(endpoint.scale, found), "no test" if arm.stopped else p, level
    return Line(str(arm.slot.order), arm.name, *data, *result, status(state, arm))


def status(state: State, arm: Arm) -> str:
    """Its standing, with the mark that must go wherever that does. Each is a key of the palette."""
    if arm.name in corrections.review(state).overturned:
        return f"{arm.standing} (overturned)"
    return f"harm signal ({arm.standing})" if findings.harm_signal(state, arm) else arm.standing


def p_and_level(p: float, level: float, *, below: bool = False) -> tuple[str, str]:
    """Both, with enough digits that they look equal only if the test takes them as equal."""
    tied = at_most(p, level) and at_most(level, p)
    digits = 3
    while not tied and figures.probability(p, digits) == figures.probability(level, digits):
        digits += 1
    return ("<" if below else "") + figures.probability(p, digits), figures.probability(
        level, digits
    )


def figures_of(found: Analysis) -> tuple[str, str]:
    """Its p-value and its level."""
    return p_and_level(found.p_value, found.level, below=found.p_below)


def supplied(given: PValueSupplied) -> str:
    """A supplied p-value as it was given."""
    direction = f", arm {given.direction}" if given.direction else ""
    return ("<" if given.below else "") + f"{given.p_value:.12g}{direction}"


def group(endpoint: Endpoint, data: Group | None) -> str:
    """As "9/20 (45.0%)"; empty for no data."""
    return "" if data is None else endpoint.describe(data)


def effect(scale: Scale, found: Analysis) -> str:
    """The estimate with its 95% interval; empty for none. Beside a supplied p-value it is crude."""
    if found.estimate is None:
        return ""
    plus = "+" if found.estimate > 0 and scale.neutral == 0 else ""
    estimate = plus + scale.written(scale.factor * found.estimate)
    if found.p_source:
        estimate = f"crude {estimate}"
    if found.ci_low is None or found.ci_high is None:
        return estimate
    low, high = (scale.written(scale.factor * end) for end in (found.ci_low, found.ci_high))
    return f"{estimate} ({low} to {high})"
