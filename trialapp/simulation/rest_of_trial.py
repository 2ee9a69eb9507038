"""The rest of a live trial as a scenario's keys. Give these functions the blinded state."""

import math
from collections.abc import Sequence
from statistics import median_low
from typing import Any

from trialapp.endpoints.groups import Group, pool
from trialapp.endpoints.method import SUPPLIED
from trialapp.errors import TrialError
from trialapp.online.catalogue import PARAMETER_HELP
from trialapp.simulation.keys import MAX_PATIENTS
from trialapp.simulation.platforms import StaggeredPlatform
from trialapp.trial import evidence, levels
from trialapp.trial.ledger.state import State, cohorts_of

_USUAL_SIZE = 50
_USUAL_RATE = 0.3
_USUAL_ARMS = 10
_MOST_ARMS = 25


def facts(state: State) -> dict[str, Any]:
    """The keys that the trial itself settles."""
    design, rule = state.design, state.rule
    keys: dict[str, Any] = {
        "model": "staggered-platform",
        "endpoint": "binomial" if design.endpoint == "binomial" else "normal",
        "better": design.better or "higher",
        "sided": design.sided,
        "controls": design.controls,
        "alpha": rule.alpha,
        "bound": rule.bound,
    }
    if rule.amendments:
        keys["amendments"] = [[step.after, step.bound] for step in rule.amendments]
    if levels.setting(state).selected_control:
        keys["selected_control"] = True
    if state.decisions:
        keys["next_lag"] = levels.lags_ahead(state, 1)[0]
        keys["recorded"] = [
            {"p_value": past.p_value, "rejected": past.rejected, "batch": batch, "lag": past.lag}
            for past, batch in zip(state.decisions, state.batches, strict=True)
        ]
    return keys


def own_procedure(state: State) -> dict[str, Any]:
    """The trial's procedure with every setting, as an item of ``procedures``."""
    rule = state.rule
    item = {"procedure": rule.procedure, "label": rule.entry.title}
    if rule.procedure == "uncorrected":
        return item
    used = {name: value for name in PARAMETER_HELP if (value := getattr(rule, name)) is not None}
    own_tails = [[step.after, step.tail] for step in rule.amendments if step.tail]
    return item | {"sequence": rule.sequence, **used, "amendments": own_tails or None}


def assumptions(state: State) -> dict[str, Any]:
    """A first guess at the other keys, from the design and the arms decided so far."""
    design, decided, known = state.design, state.decisions, facts(state)
    n = _size(design.arm_size, [decision.n for decision in decided])
    m = _size(design.control_size, [decision.control_n for decision in decided])
    enrolled = pool(cohorts_of(evidence.control_entries(state, state.control)))
    controls = [enrolled, *(decision.control_group for decision in reversed(decided))]
    control = next(filter(None, controls), Group(1))
    if known["endpoint"] == "binomial":
        rate = _USUAL_RATE if control.events is None else _rounded(control.average)
        rate = min(max(rate, 0.01), 0.99)
        outcome, sd = {"control_rate": rate}, math.sqrt(rate * (1 - rate))
        room = 0.6 * (1 - rate if design.better == "higher" else rate)
    else:
        sd, room = design.sigma or _rounded(control.sd or 1.0), math.inf
        outcome = {"sigma": sd}
    left = state.slots_left
    keys = {
        **outcome,
        "arms": max(len(state.queue), _USUAL_ARMS) if left is None else min(left, _MOST_ARMS),
        "effective_share": [0, 0.1, 0.3, 0.5],
        # Three standard errors: an effect that arms of this size have a fair chance to find.
        "effect": _rounded(min(3 * sd * math.sqrt(1 / n + 1 / m), room)),
        "arm_size": n,
        "control_size": m,
        "stagger": m // 2,
        "earlier_controls": min(enrolled.n if enrolled else 0, MAX_PATIENTS),
        "drift": 0,
    }
    return keys | {"test": _test(state, known | keys)}


def _test(state: State, keys: dict[str, Any]) -> str:
    """The trial's own test, or z in place of supplied p-values and of tables that are too large."""
    design = state.design
    if design.test == SUPPLIED:
        return "z"
    if (design.endpoint, design.test, design.sigma) == ("normal", "z", None):
        return "z-estimated"
    try:
        return StaggeredPlatform(keys).analysis({"test": design.test, "controls": "all"}).test
    except TrialError:
        return "z"


def _size(planned: int | None, seen: Sequence[int | None]) -> int:
    sizes = [size for size in seen if size]
    return min(max(planned or median_low(sizes or [_USUAL_SIZE]), 2), MAX_PATIENTS)


def _rounded(x: float) -> float:
    return float(f"{x:.2g}")
