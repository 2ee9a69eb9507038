"""The ended arms as rows, with the columns that users' scripts read."""

from collections.abc import Iterable
from typing import Any

from trialapp.endpoints import Effect, Endpoint
from trialapp.trial import corrections, findings
from trialapp.trial.ledger.analyses import Decision
from trialapp.trial.ledger.arms import Arm, EndedArm
from trialapp.trial.ledger.events import ArmsDecided
from trialapp.trial.ledger.state import State, once_per_state

_RESULT = ("p_value", "level", "rejected")
_OF_LOOKS = ("look", "fraction", "arm_level", "conditional_power")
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


def sequential_columns(state: State) -> list[str]:
    """Those of a trial that has looks, or whose arms may wait."""
    return [*_OF_LOOKS * bool(state.design.looks), *["rejected_at"] * state.rule.entry.waits]


def values(state: State, arm: EndedArm, names: Iterable[str]) -> list[Any]:
    return [
        arm.rejected_at if name == "rejected_at" else _value(state, arm.analysis, name)
        for name in names
    ]


def look_columns(state: State) -> list[str]:
    effect = [*Effect._fields, "scale"] if not state.design.has_outcomes else ["scale"]
    return [*result_columns(state.endpoint), *_OF_LOOKS, "harm_signal", *effect]


def look_rows(state: State) -> list[list[Any]]:
    """A row for each test that this state holds, in the order of time and as it was recorded."""
    further = look_columns(state)[len(result_columns(state.endpoint)) :]
    return [
        [
            *_row(state.endpoint, state.find(made.arm), made),
            *(_value(state, made, n) for n in further),
        ]
        for record in state.records
        if isinstance(record.event, ArmsDecided)
        for made in record.event.decisions
        if made.tested
    ]


def _value(state: State, found: Decision, name: str) -> Any:
    """A decision before ledger format 4 has its endpoint's scale."""
    if name == "scale" and not found.scale and state.design.has_outcomes:
        return state.endpoint.scale.key
    return getattr(found, name)


def _further(state: State) -> list[str]:
    missing = ["missing", "control_missing"] * state.design.has_outcomes
    return missing + effect_columns(state) + sequential_columns(state)


def marks(state: State, arm: EndedArm) -> tuple[bool, bool]:
    return findings.harm_signal(state, arm), arm.name in corrections.review(state).overturned


def result_row(endpoint: Endpoint, arm: Arm) -> list[Any]:
    return _row(endpoint, arm.name, arm.analysis)


def _row(endpoint: Endpoint, arm: str, found: Decision) -> list[Any]:
    groups = found.group, found.control_group
    data = [group and group[name] for group in groups for name in endpoint.columns]
    results = (getattr(found, name) for name in (*(Effect._fields if data else ()), *_RESULT))
    return [found.order, arm, *data, *results, found.recommendation]
