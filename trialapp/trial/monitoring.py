"""What the monitors weigh of each running arm that has had a look. It needs the closed state."""

import math
from typing import NamedTuple

from trialapp import checks
from trialapp.endpoints import Scale
from trialapp.online.looks import Path
from trialapp.online.meetings import Test
from trialapp.trial import analysing, board, looking
from trialapp.trial.ledger.arms import Arm
from trialapp.trial.ledger.state import State


class Outlook(NamedTuple):
    """At the arm's present level, which discoveries since its last look may have raised.

    ``ahead`` is its path with the looks still planned, were information to grow in proportion.
    """

    arm_level: float
    path: Path
    ahead: Path

    @property
    def next_fraction(self) -> float:
        return self.ahead.fractions[len(self.path.fractions)]

    @property
    def next_level(self) -> float:
        return self.ahead.levels(self.arm_level)[len(self.path.fractions)]


def monitored(state: State) -> list[Arm]:
    """By slot. An open state has none."""
    return [
        arm for slot in state.slots if (arm := state.arms[slot.arm]).analyses and not arm.ending
    ]


def outlook(state: State, arm: Arm) -> Outlook:
    looks, path, now = (
        state.design.interims,
        looking.path_of(state.design, arm.analyses),
        board.of(state),
    )
    assert looks
    assert path
    assert arm.slot
    ahead, rate = path, path.information[-1] / path.fractions[-1]
    while ahead.fractions[-1] < 1:
        coming = looks.after(ahead.fractions[-1])
        ahead = ahead.then(coming, coming * rate)
    return Outlook(
        now.verdict(Test(arm.slot.order, 1.0, path), now.found + 1).arm_level, path, ahead
    )


def conditional_power(state: State, arm: Arm, effect: float | None = None) -> float | None:
    """Under its trend, or under an effect on its estimate's scale. None where the last look's
    direction, or for an effect its standard error, is not known."""
    made, ahead = arm.analysis, outlook(state, arm)
    if made.sequential is None or made.sequential.z is None:
        return None
    drift = None
    if effect is not None:
        result, error = _estimated(state, arm)
        if not error:
            return None
        gain = result.scale.linear(effect) - result.scale.linear(result.null.value)
        drift = result.null.sign * gain / (error * math.sqrt(made.sequential.fraction))
    return ahead.path.conditional_power(ahead.arm_level, made.sequential.z, drift)


def takes_effect(state: State, arm: Arm) -> bool:
    """Whether it has a conditional power under a stated effect."""
    return bool(_estimated(state, arm)[1])


def stated(scale: Scale, typed: object) -> float:
    """An effect as readers write it, on the scale itself."""
    reach = None if math.isinf(scale.reach) else scale.reach * scale.factor
    least = 0 if scale.is_ratio else reach and -reach
    return checks.number("The effect", typed, above=least, below=reach) / scale.factor


def _estimated(state: State, arm: Arm) -> tuple[analysing.Result, float | None]:
    made, method = arm.analysis, state.design.method
    result = analysing.as_recorded(method, made, method.test)
    return result, looking.standard_error(result, made.supplied_estimate)
