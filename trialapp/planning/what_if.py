"""A what-if's inputs. These classes are a stored format: see docs/planning.md."""

import math
from typing import Any, Literal

from pydantic import Field, JsonValue

from trialapp import endpoints
from trialapp.checks import MAX_NAME
from trialapp.endpoints import Group
from trialapp.endpoints.choosing import default_test
from trialapp.endpoints.power import assumptions_of
from trialapp.trial import Analysis, State, evidence
from trialapp.trial.ledger.design import Stored

VERSION = 1
MAX_FUTURE_ARMS = 30

Assumed = Literal["effect", "result", "p-value", "graduates", "futility"]

_NEW_ARMS = 3
# A starting effect of this many standard errors has fair power at the usual levels.
_DETECTABLE = 3.5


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
    rate, difference in means, or ratio. ``new_bound`` is a proposed N, or a sequence's new tail.
    """

    version: Literal[1] = 1
    blank: dict[str, JsonValue] | None = None
    endpoint: str
    better: str
    test: str
    control_n: int
    control_rate: float | None = None
    sd: float | None = None
    control_shares: tuple[float, ...] | None = Field(default=None, exclude_if=lambda x: not x)
    effect: float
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
    """Values to begin from: the sizes last compared, the present control, an effect that they
    could detect, and the running arms with a few new ones."""
    last, design = last_comparison(state, endpoint), state.design if state else None
    n = (last and last.n) or (design and design.arm_size) or 50
    m = (last and last.control_n) or (design and design.control_size) or 100
    found = endpoints.find(endpoint)
    kind, step = assumptions_of(found), _DETECTABLE * math.sqrt(1 / n + 1 / m)
    control, sigma = present_control(state, endpoint), design.sigma if design else None
    if design and design.margin and not blank:
        step = 0  # an arm that is as good as its control
    effect, baseline = kind.example(control, sigma, step * found.directions[better])
    test = default_test(found, ["margin"] if design and design.margin else []) or found.test()
    named: dict[str, Any] = {"effect": effect, kind.BASELINE.name: baseline}
    named |= {"test": test.name, "arms": _coming_arms(None if blank else state)}
    return WhatIf(endpoint=endpoint, better=better, n=n, control_n=m, **named)


def _coming_arms(state: State | None) -> tuple[FutureArm, ...]:
    names = [arm.name for arm in state.queue] if state else []
    slots = state.slots_left if state else None
    new = _NEW_ARMS if slots is None else min(_NEW_ARMS, slots - len(names))
    names += [f"New arm {i + 1}" for i in range(new)]
    return tuple(FutureArm(name=name) for name in names[:MAX_FUTURE_ARMS])
