"""The ended arms as rows, with the columns that users' scripts read."""

from collections.abc import Iterable
from typing import Any

from trialapp.endpoints import Effect, Endpoint
from trialapp.trial import corrections, findings
from trialapp.trial.ledger.arms import EndedArm
from trialapp.trial.ledger.state import State, once_per_state

_RESULT = ("p_value", "level", "rejected")
MARKS = ("harm_signal", "overturned")


def columns(state: State) -> list[str]:
    """Those of the result, and then its marks. Scripts may read them by position."""
    return [*result_columns(state.endpoint), *MARKS, *_further(state)]


def result_columns(endpoint: Endpoint) -> list[str]:
    data = [side + name for side in ("", "control_") for name in endpoint.columns]
    return ["order", "arm", *data, *(Effect._fields if data else ()), *_RESULT, "recommendation"]


def rows(state: State, arms: Iterable[EndedArm]) -> list[list[Any]]:
    """In the order of `columns`."""
    further = _further(state)
    return [
        [*result_row(state.endpoint, arm), *marks(state, arm), *values(state, arm, further)]
        for arm in arms
    ]


@once_per_state
def has_effects(state: State) -> bool:
    return state.design.has_outcomes or any(arm.analysis.supplied_estimate for arm in state.ended)


def effect_columns(state: State) -> list[str]:
    """What `result_columns` lacks of the effect."""
    if state.design.has_outcomes:
        return ["scale"]
    return [*Effect._fields, "scale"] if has_effects(state) else []


def values(state: State, arm: EndedArm, names: Iterable[str]) -> list[Any]:
    """A decision before ledger format 4 has its endpoint's scale."""
    found = arm.analysis
    scale = found.scale or (state.endpoint.scale.key if state.design.has_outcomes else None)
    return [scale if name == "scale" else getattr(found, name) for name in names]


def _further(state: State) -> list[str]:
    return ["missing", "control_missing"] * state.design.has_outcomes + effect_columns(state)


def marks(state: State, arm: EndedArm) -> tuple[bool, bool]:
    return findings.harm_signal(state, arm), arm.name in corrections.review(state).overturned


def result_row(endpoint: Endpoint, arm: EndedArm) -> list[Any]:
    found = arm.analysis
    groups = found.group, found.control_group
    data = [group and group[name] for group in groups for name in endpoint.columns]
    results = (getattr(found, name) for name in (*(Effect._fields if data else ()), *_RESULT))
    return [arm.slot.order, arm.name, *data, *results, arm.ending.recommendation]
