"""Decisions as rows, with the columns that users' scripts read."""

from typing import Any

from trialapp.trial.ledger.design import Design
from trialapp.trial.ledger.state import State

_DATA = {"binomial": ("n", "events"), "normal": ("n", "mean", "sd")}
_RESULT = ("p_value", "level", "rejected", "recommendation")


def columns(design: Design) -> list[str]:
    data = _DATA.get(design.endpoint, ())
    estimates = ("estimate", "ci_low", "ci_high") if data else ()
    return ["order", "arm", *data, *(f"control_{name}" for name in data), *estimates, *_RESULT]


def rows(state: State) -> list[dict[str, Any]]:
    names = columns(state.design)
    return [{name: getattr(decision, name) for name in names} for decision in state.decisions]
