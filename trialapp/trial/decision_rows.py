"""The ended arms as rows, with the columns that users' scripts read."""

from typing import Any

from trialapp.endpoints import Effect, Endpoint
from trialapp.trial import corrections, findings
from trialapp.trial.ledger.arms import EndedArm
from trialapp.trial.ledger.state import State

_RESULT = ("p_value", "level", "rejected")
MARKS = ("harm_signal", "overturned")


def columns(endpoint: Endpoint) -> list[str]:
    """Those of the result, and then its marks."""
    missing = ("missing", "control_missing") if endpoint.fields else ()
    return [*result_columns(endpoint), *MARKS, *missing]


def result_columns(endpoint: Endpoint) -> list[str]:
    data = [side + name for side in ("", "control_") for name in endpoint.columns]
    return ["order", "arm", *data, *(Effect._fields if data else ()), *_RESULT, "recommendation"]


def row(state: State, arm: EndedArm) -> list[Any]:
    """In the order of `columns`."""
    found = arm.analysis
    missing = (found.missing, found.control_missing) if state.endpoint.fields else ()
    return [*result_row(state.endpoint, arm), *marks(state, arm), *missing]


def marks(state: State, arm: EndedArm) -> tuple[bool, bool]:
    return findings.harm_signal(state, arm), arm.name in corrections.review(state).overturned


def result_row(endpoint: Endpoint, arm: EndedArm) -> list[Any]:
    found = arm.analysis
    groups = found.group, found.control_group
    data = [group and group[name] for group in groups for name in endpoint.columns]
    results = (getattr(found, name) for name in (*(Effect._fields if data else ()), *_RESULT))
    return [arm.slot.order, arm.name, *data, *results, arm.ending.recommendation]
