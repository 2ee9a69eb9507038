"""A what-if's inputs. These classes are a stored format: see docs/planning.md."""

from typing import Any, Literal

from pydantic import Field, JsonValue

from trialapp import endpoints
from trialapp.checks import MAX_NAME
from trialapp.endpoints import Group
from trialapp.endpoints.choosing import default_test
from trialapp.endpoints.power import MAX_PATIENTS, assume, assumptions_of
from trialapp.trial import Analysis, Arm, State, evidence
from trialapp.trial.ledger.blinding import blind
from trialapp.trial.ledger.design import Stored
from trialapp.trial.looking import usual_plan

VERSION = 1
MAX_FUTURE_ARMS = 30

Assumed = Literal["effect", "result", "p-value", "graduates", "futility"]

_NEW_ARMS = 3


class FutureArm(Stored):
    """A row of the table. A size or an effect left as None is the scenario's own.

    ``value`` is the true or the observed rate or difference, or the p-value. Neighbours with one
    ``batch`` are tested together.
    """

    name: str = Field(max_length=MAX_NAME)
    assume: Assumed = "effect"
    value: float | None = None
    n: int | None = None
    batch: str | None = Field(default=None, max_length=MAX_NAME)


class WhatIf(Stored):
    """A scenario of the Plan screen.

    ``blank`` holds a blank design's settings, or None to start from the trial as it stands.

    ``test`` is used only where the trial's p-values are supplied. ``effect`` is the arm's true
    rate, difference in means, or ratio; until it is given, the scenario cannot be saved. With an
    ``allocation`` of controls for each patient, ``control_n`` is not used. ``new_bound`` is a
    proposed N, or a sequence's new tail.
    """

    version: Literal[1] = 1
    blank: dict[str, JsonValue] | None = None
    endpoint: str
    better: str
    test: str
    control_n: int
    allocation: float | None = Field(default=None, exclude_if=lambda x: x is None)
    control_rate: float | None = None
    sd: float | None = None
    control_shares: tuple[float, ...] | None = Field(default=None, exclude_if=lambda x: not x)
    effect: float | None
    n: int
    target: float = 0.8
    arms: tuple[FutureArm, ...] = Field(default=(), max_length=MAX_FUTURE_ARMS)
    new_bound: int | tuple[float, ...] | None = None


def last_comparison(state: State | None, endpoint: str) -> Analysis | None:
    """The last tested arm's analysis that has data of this kind in both groups."""
    ended = state.ended if state and state.design.endpoint == endpoint else []
    analyses = (arm.analysis for arm in reversed(ended) if not arm.stopped)
    return next((found for found in analyses if found.group and found.control_group), None)


def present_control(state: State | None, endpoint: str) -> Group | None:
    """What is known of the control that a new arm will have."""
    return evidence.last_seen(state) if state and state.design.endpoint == endpoint else None


def starting_point(state: State | None, endpoint: str, better: str, *, blank: bool) -> WhatIf:
    """Values to begin from: the sizes last compared, the present control, and the running arms
    with a few new ones. With looks the sizes are those planned. The effect is the user's to give.
    """
    state = state and blind(state)
    design, found = state.design if state else None, endpoints.find(endpoint)
    kind, (n, m) = assumptions_of(found), _sizes(state, endpoint)
    control, sigma = present_control(state, endpoint), design.sigma if design else None
    baseline = kind.baseline_like(control, sigma)
    if state and state.design.looks and found.counts_events and (target := usual_plan(state)[1]):
        given = assume(found.method(better=better), control_n=m, effect=None, baseline=baseline)
        n, m = [_times(size, target / given.progress(n)) for size in (n, m)]
    test = default_test(found, ["margin"] if design and design.margin else []) or found.test()
    named: dict[str, Any] = {kind.BASELINE.name: baseline, "test": test.name}
    named["arms"] = _coming_arms(None if blank else state)
    return WhatIf(endpoint=endpoint, better=better, effect=None, n=n, control_n=m, **named)


def _sizes(state: State | None, endpoint: str) -> tuple[int, int]:
    """An arm's and its control's. An arm that ended at a look had only a part of them."""
    last, design = last_comparison(state, endpoint), state.design if state else None
    n, m = (design.arm_size, design.control_size) if design else (None, None)
    seen = [_times(x, 1 / (last.fraction or 1)) for x in (last.n, last.control_n)] if last else []
    if not (state and design and design.looks):
        return (seen[0], seen[1]) if seen else (n or 50, m or 100)
    n = usual_plan(state)[0] or (seen[0] if seen else 50)
    return _times(n, 1), _times(m or n, seen[1] / seen[0] if seen and not m else 1)


def _times(size: int | None, factor: float) -> int:
    return min(max(round((size or 0) * factor), 1), MAX_PATIENTS)


def _coming_arms(state: State | None) -> tuple[FutureArm, ...]:
    def row(arm: Arm) -> FutureArm:
        return FutureArm(name=arm.name, n=arm.schedule.size if sized else None)

    sized = state and state.design.looks and not state.endpoint.counts_events
    rows = list(map(row, state.queue)) if state else []
    slots = state.slots_left if state else None
    new = min(_NEW_ARMS, slots - len(state.unslotted)) if state and slots is not None else _NEW_ARMS
    rows += [FutureArm(name=f"New arm {i + 1}") for i in range(new)]
    return tuple(rows[:MAX_FUTURE_ARMS])
