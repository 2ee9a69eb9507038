"""What a forest plot shows. The committee's table draws its rows on the same axis."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from trialapp import figures
from trialapp.endpoints import Scale
from trialapp.errors import TrialError
from trialapp.trial import Arm, State
from trialapp.trial.analysing import scale_of
from trialapp.trial.ledger.state import once_per_state
from trialapp.wording import results, sentences

_LEAST_SIDE = 0.45  # the shorter side of no effect over the longer, so that its label fits
_OWN = "their own controls"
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
class ForestRow:
    """An arm against its control, with its interval, in the units that readers see."""

    arm: str
    control: str
    status: str
    estimate: float
    low: float
    high: float
    detail: str


@dataclass(frozen=True)
class Label:
    """A row that names the control of the arms beneath it."""

    text: str


@dataclass(frozen=True)
class Forest:
    """The decided arms that have an estimate on one scale, in the order of testing. Ratios are on
    a ``log`` axis. ``favours`` says who gains to the left of no effect, and to its right."""

    effects: list[ForestRow]
    axis: str
    favours: tuple[str, str]
    neutral: float
    log: bool = False
    margin: float | None = None
    undrawn: tuple[str, ...] = ()  # tested, but with no finite estimate
    early: tuple[str, ...] = ()  # ended at or after an interim look
    alt = "Each decided arm's effect against its control"

    @cached_property
    def span(self) -> tuple[float, float]:
        """Of the axis: every interval, no effect and the margin, with some room."""
        ends = [*([] if self.margin is None else [self.margin]), self.neutral]
        ends += (end for row in self.effects for end in (row.low, row.high))
        none = self._along(self.neutral)
        left, right = none - self._along(min(ends)), self._along(max(ends)) - none
        room = 0.04 * (left + right) or (0.1 if self.log else 1)
        low = none - max(left, _LEAST_SIDE * right) - room
        high = none + max(right, _LEAST_SIDE * left) + room
        return (math.exp(max(low, -700)), math.exp(min(high, 700))) if self.log else (low, high)

    def place(self, effect: float) -> float:
        """How far along the axis it lies, from 0 to 1."""
        low, high = map(self._along, self.span)
        return (self._along(effect) - low) / (high - low)

    def _along(self, effect: float) -> float:
        return math.log(effect) if self.log else effect

    @property
    def rows(self) -> list[ForestRow | Label]:
        """From the top: each control's label, then the arms that were compared with it."""
        by_control: dict[str, list[ForestRow | Label]] = {}
        for row in self.effects:
            by_control.setdefault(row.control, [Label(f"Against {row.control}")]).append(row)
        return [row for rows in by_control.values() for row in rows]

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
    def sides(self) -> tuple[str, str]:
        """The labels that meet at no effect, each of two lines."""
        return f"favours\n{self.favours[0]}", f"favours\n{self.favours[1]}"

    @property
    def caption(self) -> str:
        margin = self.margin is not None and f"The broken line at {self.margin:.3g} is the margin."
        undrawn = self.undrawn and f"Not drawn, having no estimate: {figures.names(self.undrawn)}."
        early = self.early and (
            f"{figures.names(self.early)} ended early, and an estimate at an early stop tends to "
            "overstate the effect or the lack of one."
        )
        return " ".join(said for said in (sentences.INTERVALS, margin, undrawn, early) if said)


@once_per_state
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
            whose = arm.name, _OWN if found.own_comparator else found.control
            effects.append(ForestRow(*whose, results.status(state, arm), at, low, high, detail))
    with suppress(TrialError):  # the margin is on another scale
        if method.margin is not None:
            margin = scale.factor * method.null_on(scale).value
    higher = method.null_on(scale, crude=True).sign > 0
    favours = ("control", "arm") if higher else ("arm", "control")
    log = scale.is_ratio and all(effect.low > 0 for effect in effects)
    axis = sentences.effect_title(state.design, scale)
    tested = (arm for arm in state.ended if not arm.stopped)
    undrawn = tuple(arm.name for arm in tested if arm.analysis.estimate is None)
    early = tuple(row.arm for row in effects if _ended_early(state.arms[row.arm]))
    neutral = scale.factor * scale.neutral
    return Forest(effects, axis, favours, neutral, log, margin, undrawn, early)


def _ended_early(arm: Arm) -> bool:
    return arm.analysis.is_interim or (arm.stopped and arm.looks_taken > 0)
