"""The ended arms as rows, with the columns that users' scripts read."""

from typing import Any

from trialapp.endpoints import Effect, Endpoint
from trialapp.trial.ledger.state import EndedArm

_RESULT = ("p_value", "level", "rejected")


def columns(endpoint: Endpoint) -> list[str]:
    data = [side + name for side in ("", "control_") for name in endpoint.columns]
    return ["order", "arm", *data, *(Effect._fields if data else ()), *_RESULT, "recommendation"]


def row(endpoint: Endpoint, arm: EndedArm) -> list[Any]:
    """In the order of `columns`."""
    found = arm.analysis
    groups = found.group, found.control_group
    data = [group and group[name] for group in groups for name in endpoint.columns]
    results = (getattr(found, name) for name in (*(Effect._fields if data else ()), *_RESULT))
    return [arm.slot.order, arm.name, *data, *results, arm.ending.recommendation]
