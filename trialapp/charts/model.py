"""What each chart of a trial shows. Plotly draws it on screen and Matplotlib on paper.

Labels are plain text, which each drawer must escape.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from trialapp.trial import levels
from trialapp.trial.evidence import control_entries, enrolment_span, open_span
from trialapp.trial.ledger.state import State, cohorts_of
from trialapp.wording import results, sentences

_AHEAD = 25
# An axis reaches this far below the lowest level; smaller p-values sit on its floor.
_DEPTH = 1e-3


@dataclass(frozen=True)
class Point:
    """A decided arm. ``shown`` is its p-value, or the axis's floor if that is higher."""

    order: int
    arm: str
    shown: float
    off_scale: bool
    level: float
    status: str
    detail: str


@dataclass(frozen=True)
class Trajectory:
    """Levels and p-values against the order of testing, for a log axis from ``floor`` to 1.

    Each amendment is the number of tests before it, with its label.
    """

    points: list[Point]
    outlook: levels.Outlook
    amendments: list[tuple[int, str]]
    floor: float


def axis_floor(all_levels: Iterable[float], p_values: Iterable[float] = ()) -> float:
    """The foot of a log axis: under every level, and under the p-values within reach of them."""
    lowest = min((level for level in all_levels if level > 0), default=1e-3)
    return max(min([lowest, *p_values]) / 2, lowest * _DEPTH)


def trajectory(state: State) -> Trajectory:
    ahead = levels.outlook(state, _AHEAD if state.rule.bound else _AHEAD // 2)
    decisions = state.decisions
    floor = axis_floor(
        [*(decision.level for decision in decisions), *ahead.if_none, *ahead.if_all],
        (decision.p_value for decision in decisions),
    )
    points = [
        Point(
            decision.order,
            decision.arm,
            max(decision.p_value, floor),
            decision.p_value < floor,
            decision.level,
            decision.recommendation,
            "p-value {}, level {}".format(*results.decision_figures(decision)),
        )
        for decision in decisions
    ]
    marks: dict[int, str] = {}
    bound = state.rule.bound
    for step in state.rule.amendments:
        marks[step.after] = f"{marks.get(step.after, f'N {bound:,}')} → {step.bound:,}"
        bound = step.bound
    return Trajectory(points, ahead, list(marks.items()), floor)


@dataclass(frozen=True)
class Bar:
    """An arm or a control. Enrolment runs from ``start`` to ``end``, where those are known."""

    label: str
    status: str
    start: date | None
    end: date | None
    analysis: date | None


@dataclass(frozen=True)
class Timeline:
    """The controls, then the arms as registered. ``undated`` names those with no date at all."""

    bars: list[Bar]
    undated: list[str]


def timeline(state: State) -> Timeline:
    spans = {name: open_span(state, arm) for name, arm in state.arms.items()}
    bars = []
    for name, since in state.controls.items():
        # A control enrols for as long as the arms compared with it, whatever is blinded.
        served = (spans[arm.name] for arm in state.arms.values() if arm.control == name)
        own = enrolment_span(cohorts_of(control_entries(state, name)))
        days = [day for span in (*served, own, (since,)) for day in span if day]
        first, last = min(days, default=None), max(days, default=None)
        label = name if "control" in name.lower() else f"{name} (control)"
        bars.append(Bar(label, "control", first, last, None))
    for name, arm in state.arms.items():
        start, end = spans[name]
        status = arm.decision.recommendation if arm.decision else arm.status
        bars.append(Bar(name, status, start or end, end or start, arm.schedule.analysis))
    return Timeline(
        [bar for bar in bars if bar.start or bar.analysis],
        [bar.label for bar in bars if not (bar.start or bar.analysis)],
    )


@dataclass(frozen=True)
class Effect:
    """Arm minus control with its interval; for rates in percentage points."""

    arm: str
    status: str
    estimate: float
    low: float
    high: float
    detail: str


@dataclass(frozen=True)
class Forest:
    """The decided arms that have an estimate, in the order of testing."""

    effects: list[Effect]
    axis: str
    direction: str


def forest(state: State) -> Forest:
    design, effects = state.design, []
    scale = 100 if design.endpoint == "binomial" else 1
    for decision in state.decisions:
        if (estimate := decision.estimate) is not None:
            ends = (estimate if end is None else end for end in (decision.ci_low, decision.ci_high))
            low, high = (scale * end for end in ends)
            detail = results.difference(decision)
            effects.append(
                Effect(decision.arm, decision.recommendation, scale * estimate, low, high, detail)
            )
    sides = ("control", "arm") if design.better == "higher" else ("arm", "control")
    direction = "← favours the {}  |  favours the {} →".format(*sides)
    return Forest(effects, sentences.difference_title(design), direction)


def shortened(label: str, longest: int = 28) -> str:
    """A label for an axis. It keeps its end, where similar names usually differ."""
    if len(label) <= longest:
        return label
    tail = longest // 3
    return f"{label[: longest - tail - 1]}…{label[-tail:]}"
