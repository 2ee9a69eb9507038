"""An arm's results as readers see them, and the table of them that every output shares."""

from typing import Any, NamedTuple

from trialapp import figures
from trialapp.endpoints import Endpoint, Estimate, Group, Scale
from trialapp.online.kernels import at_most
from trialapp.trial import Analysis, Arm, EndedArm, State, corrections, decision_rows, findings
from trialapp.trial.analysing import scale_of
from trialapp.trial.ledger.events import PValueSupplied
from trialapp.trial.ledger.state import once_per_state
from trialapp.wording import sentences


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

    def cells(self, state: State) -> tuple[Any, ...]:
        """A trial without outcomes has no columns of data, nor one of effects until it has some."""
        if state.design.has_outcomes:
            return self
        return self[:2] + self[4 if decision_rows.has_effects(state) else 5 :]


def line(state: State, arm: EndedArm) -> Line:
    endpoint, found = state.endpoint, arm.analysis
    data = group(endpoint, found.group), group(endpoint, found.control_group)
    p, level = figures_of(found)
    scale = scale_of(state.design.method, found)
    named = f"{scale.key} " if found.estimate is not None and len(scales(state)) > 1 else ""
    result = effect(scale, found, named), "no test" if arm.stopped else p, level
    return Line(str(arm.slot.order), arm.name, *data, *result, status(state, arm))


@once_per_state
def scales(state: State) -> list[Scale]:
    """Those of the ended arms' estimates; without any, the design's."""
    method = state.design.method
    found = (arm.analysis for arm in state.ended if arm.analysis.estimate is not None)
    return list(dict.fromkeys(scale_of(method, one) for one in found)) or [method.scale]


def effect_heading(state: State) -> str:
    first, *others = scales(state)
    return "Effect" if others else first.name


def effects_note(state: State) -> str:
    """What stands under a table of effects; empty for a trial that has none."""
    if not decision_rows.has_effects(state):
        return ""
    titles = "".join(f"{sentences.effect_title(state.design, scale)}. " for scale in scales(state))
    adjusted = " The groups' own figures are crude totals." * state.design.method.adjusted
    return f"{titles}{sentences.INTERVALS}{adjusted}"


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
    """A supplied p-value or estimate as it was given."""
    if given.estimate:
        return estimate(given.estimate)
    direction = f", arm {given.direction}" if given.direction else ""
    return ("<" if given.below else "") + f"{given.p_value:.12g}{direction}"


def estimate(given: Estimate) -> str:
    spread = (
        "95% interval {:.12g} to {:.12g}".format(*given.ci) if given.ci else f"SE {given.se:.12g}"
    )
    logged = " of its log" * (given.kind == "ratio" and not given.ci)
    df = f", {given.df:g} degrees of freedom" if given.df else ""
    return f"{given.kind} {given.value:.12g} ({spread}{logged}{df})"


def kind(given: PValueSupplied | Analysis) -> str:
    """What was supplied."""
    estimated = given.estimate if isinstance(given, PValueSupplied) else given.supplied_estimate
    return "estimate" if estimated else "p-value"


def group(endpoint: Endpoint, data: Group | None) -> str:
    """As "9/20 (45.0%)"; empty for no data."""
    return "" if data is None else endpoint.describe(data)


def effect(scale: Scale, found: Analysis, named: str = "") -> str:
    """The estimate with its 95% interval; empty for none. ``named`` goes before the figure."""
    if found.estimate is None:
        return ""
    plus = "+" if found.estimate > 0 and scale.neutral == 0 else ""
    shown = "crude " * found.crude + named + plus + scale.written(scale.factor * found.estimate)
    if found.ci_low is None or found.ci_high is None:
        return shown
    low, high = (scale.written(scale.factor * end) for end in (found.ci_low, found.ci_high))
    return f"{shown} ({low} to {high})"
