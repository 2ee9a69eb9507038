"""What each chart of a trial shows. Plotly draws it on screen and Matplotlib on paper.

Labels are plain text, which each drawer must escape.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from trialapp import figures
from trialapp.endpoints import Scale
from trialapp.errors import TrialError
from trialapp.trial import Arm, State, cohorts_of, levels
from trialapp.trial.analysing import scale_of
from trialapp.trial.evidence import control_entries, enrolment_span, open_span
from trialapp.wording import results, sentences

_AHEAD = 25
# An axis reaches this far below the lowest level; smaller p-values sit on its floor.
_DEPTH = 1e-3
_TICKS = 8
_RATIO_STEPS = (
    (1, 1.05, 1.1, 1.15, 1.2, 1.3, 1.4, 1.5, 1.75, 2, 2.5, 3, 4, 5, 6, 7, 8, 8.5, 9, 9.5),
    (1, 1.1, 1.2, 1.4, 1.6, 2, 2.5, 3, 4, 5, 6, 7, 8, 9),
    (1, 1.25, 1.5, 2, 3, 4, 5, 6, 8),
    (1, 1.5, 2, 3, 5, 7),
    (1, 2, 5),
    (1,),
)


@dataclass(frozen=True)
class Point:
    """A decided arm. ``shown`` is its p-value, or the axis's floor if that is higher. ``level`` is
    what that had to meet: with looks, a part of the ``arm_level``."""

    order: int
    arm: str
    shown: float
    off_scale: bool
    level: float
    status: str
    detail: str
    arm_level: float
    tested: bool


@dataclass(frozen=True)
class Trajectory:
    """Levels and p-values against the order of testing, for a log axis from ``floor`` to 1.

    Each amendment is the number of tests before it, with its label. ``held`` names the running arms
    by their slots.
    """

    points: list[Point]
    outlook: levels.Outlook
    amendments: list[tuple[int, str]]
    floor: float
    held: dict[int, str]
    has_looks: bool
    has_waits: bool

    @property
    def last(self) -> int:
        return len(self.points) + len(self.held) + len(self.outlook.orders)

    @property
    def names(self) -> list[str]:
        """Of the arm in each slot that is taken."""
        known = {point.order: point.arm for point in self.points}
        known |= {order: f"{arm} (running)" for order, arm in self.held.items()}
        return [known[order] for order in sorted(known)]

    @property
    def solid(self) -> tuple[str, list[int], list[float]]:
        """The line of the arms' levels: its name, orders and levels."""
        levels = broken({point.order: point.arm_level for point in self.points})
        return "Arm's level" if self.has_looks else "Level", *levels

    @property
    def bars(self) -> tuple[list[int], list[float]]:
        """With looks, the orders and levels of the tests that ended their arms."""
        tests = [point for point in self.points if point.tested and self.has_looks]
        return [point.order for point in tests], [point.level for point in tests]

    @property
    def caption(self) -> str:
        bar = "its short bar, the part of the arm's level that its last analysis could use"
        said = (
            self.points
            and "An arm is a discovery when its marker is on or below "
            f"{bar if self.has_looks else 'the solid line'}.",
            self.has_waits and "An arm that waited is drawn with the last level that it faced.",
            self.held and "A running arm holds its slot, and is drawn once it ends.",
            self.outlook.orders and "Broken lines are the levels to come.",
            self.amendments and "An upright line marks an amendment of N.",
            any(point.off_scale for point in self.points)
            and "An arrow marks a p-value below the foot of the axis.",
        )
        return " ".join(sentence for sentence in said if sentence)

    @property
    def coming(self) -> list[tuple[str, list[int], list[float]]]:
        """The broken lines, from the last point on: each one's name, orders and levels."""
        ahead = self.outlook
        last = [point for point in self.points[-1:] if point.order + 1 in ahead.orders[:1]]
        lines = {"If no more discoveries": ahead.if_none, "If all are discoveries": ahead.if_all}
        if ahead.if_all == ahead.if_none:
            lines = {"Coming levels": ahead.if_none}
        orders, start = [p.order for p in last] + ahead.orders, [p.arm_level for p in last]
        return [(name, orders, start + found) for name, found in lines.items() if found]


LOOK_LEVEL = "Level of its last analysis"


def broken(levels: dict[int, float]) -> tuple[list[int], list[float]]:
    """A line's orders and levels, with a gap at each slot that has none."""
    orders = list(range(min(levels, default=1), max(levels, default=0) + 1))
    return orders, [levels.get(order, math.nan) for order in orders]


def axis_floor(all_levels: Iterable[float], p_values: Iterable[float] = ()) -> float:
    """The foot of a log axis: under every level, and under the p-values within reach of them."""
    lowest = min((level for level in all_levels if level > 0), default=1e-3)
    return max(min([lowest, *p_values]) / 2, lowest * _DEPTH)


def trajectory(state: State) -> Trajectory:
    ahead = levels.outlook(state, _AHEAD if state.rule.bound else _AHEAD // 2)
    analyses = [arm.analysis for arm in state.ended]
    floor = axis_floor(
        [*(found.level for found in analyses), *ahead.if_none, *ahead.if_all],
        (found.p_value for found in analyses),
    )
    points = []
    for arm, found in zip(state.ended, analyses, strict=True):
        detail = "p-value {}, level {}".format(*results.figures_of(found))
        shown, off_scale = max(found.p_value, floor), found.p_value < floor
        result = found.level, results.status(state, arm), detail, found.arm_level
        points.append(Point(arm.slot.order, arm.name, shown, off_scale, *result, found.tested))
    marks: dict[int, str] = {}
    bound = state.rule.bound
    for step in state.rule.amendments:
        marks[step.after] = f"{marks.get(step.after, f'N {bound:,}')} → {step.bound:,}"
        bound = step.bound
    held = {arm.slot.order: arm.name for arm in state.queue if arm.slot}
    waits = any(arm.waits or arm.ending.settled for arm in state.ended)
    looks = bool(state.design.looks)
    return Trajectory(points, ahead, list(marks.items()), floor, held, looks, waits)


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
        status = results.status(state, arm)
        bars.append(Bar(name, status, start or end, end or start, arm.schedule.analysis))
    return Timeline(
        [bar for bar in bars if bar.start or bar.analysis],
        [bar.label for bar in bars if not (bar.start or bar.analysis)],
    )


@dataclass(frozen=True)
class ForestRow:
    """An arm against its control, with its interval, in the units that readers see."""

    arm: str
    status: str
    estimate: float
    low: float
    high: float
    detail: str


@dataclass(frozen=True)
class Forest:
    """The decided arms that have an estimate on one scale, in the order of testing. Ratios are on
    a ``log`` axis."""

    effects: list[ForestRow]
    axis: str
    direction: str
    neutral: float
    log: bool = False
    margin: float | None = None
    undrawn: tuple[str, ...] = ()  # tested, but with no finite estimate
    early: tuple[str, ...] = ()  # ended at or after an interim look

    @property
    def span(self) -> tuple[float, float]:
        """Of the axis: every interval, no effect and the margin, with some room."""
        marks = [self.neutral, *([] if self.margin is None else [self.margin])]
        ends = [*marks, *(end for row in self.effects for end in (row.low, row.high))]
        low, high = min(ends), max(ends)
        if self.log:
            room = math.exp(0.04 * (math.log(high) - math.log(low)) or 0.1)
            return low / room, high * room
        room = 0.04 * (high - low) or 1
        return low - room, high + room

    @property
    def ticks(self) -> list[float]:
        """For a log axis: the finest round ratios that do not crowd it."""
        low, high = self.span
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        for steps in _RATIO_STEPS:
            found = [float(f"{step}e{power}") for power in decades for step in steps]
            if len(found := [tick for tick in found if low <= tick <= high]) <= _TICKS:
                break
        return found[:: math.ceil(len(found) / _TICKS)]

    @property
    def caption(self) -> str:
        margin = self.margin is not None and f"The broken line at {self.margin:.3g} is the margin."
        undrawn = self.undrawn and f"Not drawn, having no estimate: {figures.names(self.undrawn)}."
        early = self.early and (
            f"{figures.names(self.early)} ended early, and an estimate at an early stop tends to "
            "overstate the effect or the lack of one."
        )
        return " ".join(said for said in (sentences.INTERVALS, margin, undrawn, early) if said)


def forests(state: State) -> list[Forest]:
    """One for each scale, since a difference and a ratio cannot share an axis."""
    return [chart for scale in results.scales(state) if (chart := _forest(state, scale)).effects]


def _forest(state: State, scale: Scale) -> Forest:
    method, effects, margin = state.design.method, [], None
    for arm in state.ended:
        found = arm.analysis
        if (estimate := found.estimate) is not None and scale_of(method, found) == scale:
            ends = (estimate, found.ci_low, found.ci_high)
            at, low, high = (scale.factor * (estimate if end is None else end) for end in ends)
            detail = results.effect(scale, found)
            effects.append(ForestRow(arm.name, results.status(state, arm), at, low, high, detail))
    with suppress(TrialError):  # the margin is on another scale
        if method.margin is not None:
            margin = scale.factor * method.null_on(scale).value
    sides = ("control", "arm")[:: method.null_on(scale, crude=True).sign]
    direction = "← favours the {}  |  favours the {} →".format(*sides)
    log = scale.is_ratio and all(effect.low > 0 for effect in effects)
    axis = sentences.effect_title(state.design, scale)
    tested = (arm for arm in state.ended if not arm.stopped)
    undrawn = tuple(arm.name for arm in tested if arm.analysis.estimate is None)
    early = tuple(row.arm for row in effects if _ended_early(state.arms[row.arm]))
    neutral = scale.factor * scale.neutral
    return Forest(effects, axis, direction, neutral, log, margin, undrawn, early)


def _ended_early(arm: Arm) -> bool:
    return arm.analysis.is_interim or (arm.stopped and arm.looks_taken > 0)


def shortened(label: str, longest: int = 28) -> str:
    """A label for an axis. It keeps its end, where similar names usually differ."""
    if len(label) <= longest:
        return label
    tail = longest // 3
    return f"{label[: longest - tail - 1]}…{label[-tail:]}"
