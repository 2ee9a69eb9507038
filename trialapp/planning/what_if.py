"""A what-if's inputs. These classes are a stored format: see docs/planning.md."""

import math
from typing import Literal

from pydantic import Field, JsonValue

from trialapp.checks import MAX_NAME
from trialapp.endpoints.method import TESTS
from trialapp.trial.ledger.design import Stored
from trialapp.trial.ledger.events import Decision
from trialapp.trial.ledger.state import State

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


class Scenario(Stored):
    """``blank`` holds a blank design's settings, or None to start from the trial as it stands.

    ``test`` is used only where the trial's p-values are supplied. ``effect`` is the arm's true
    rate, or its true difference in means. ``new_bound`` is a proposed N, or a sequence's new tail.
    """

    version: Literal[1] = 1
    blank: dict[str, JsonValue] | None = None
    endpoint: str
    better: str
    test: str
    control_n: int
    control_rate: float | None = None
    sd: float | None = None
    effect: float
    n: int
    target: float = 0.8
    arms: tuple[FutureArm, ...] = Field(default=(), max_length=MAX_FUTURE_ARMS)
    new_bound: int | tuple[float, ...] | None = None


def last_comparison(state: State | None, endpoint: str) -> Decision | None:
    """The latest decision with data of this kind in both groups."""
    if state is None or state.design.endpoint != endpoint:
        return None
    return next((d for d in reversed(state.decisions) if d.group and d.control_group), None)


def starting_point(state: State | None, endpoint: str, better: str, *, blank: bool) -> Scenario:
    """Values to begin from: the groups last compared, an effect that they could detect, and the
    running arms with a few new ones."""
    last, design = last_comparison(state, endpoint), state.design if state else None
    n = (last and last.n) or (design and design.arm_size) or 50
    m = (last and last.control_n) or (design and design.control_size) or 100
    control = last.control_group if last else None
    step = _DETECTABLE * math.sqrt(1 / n + 1 / m) * (1 if better == "higher" else -1)
    rate = sd = None
    if endpoint == "binomial":
        rate = round(control.average, 3) if control else 0.3
        angle = math.asin(math.sqrt(rate)) + step / 2
        effect = round(math.sin(min(max(angle, 0), math.pi / 2)) ** 2, 2)
    else:
        sd = (design and design.sigma) or float(f"{(control and control.sd) or 1:.3g}")
        effect = float(f"{step * sd:.2g}")
    return Scenario(
        endpoint=endpoint,
        better=better,
        test=next(iter(TESTS[endpoint])),
        control_n=m,
        control_rate=rate,
        sd=sd,
        effect=effect,
        n=n,
        arms=_coming_arms(None if blank else state),
    )


def _coming_arms(state: State | None) -> tuple[FutureArm, ...]:
    names = [arm.name for arm in state.queue] if state else []
    slots = state.slots_left if state else None
    new = _NEW_ARMS if slots is None else min(_NEW_ARMS, slots - len(names))
    names += [f"New arm {i + 1}" for i in range(new)]
    return tuple(FutureArm(name=name) for name in names[:MAX_FUTURE_ARMS])
