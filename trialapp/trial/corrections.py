"""What the decisions would have been on the data as since corrected. None of them changes."""

import math
from dataclasses import dataclass
from datetime import date

from trialapp.errors import TrialError
from trialapp.online import engine
from trialapp.trial import levels
from trialapp.trial.analysing import analyse, recommend, signals_harm
from trialapp.trial.evidence import Evidence, gather, is_mixed, within
from trialapp.trial.ledger.arms import EndedArm
from trialapp.trial.ledger.events import Recommendation, Withheld
from trialapp.trial.ledger.state import State, once_per_state

_BLINDED = "Some are still blinded; a closed report has the result."


@dataclass(frozen=True)
class Recheck:
    """What a decision would have been on corrected data; ``problem`` says why none, if none.

    ``untestable`` says that the corrected data are known, and could not have been tested.
    """

    evidence: Evidence
    p_value: float | None = None
    level: float | None = None
    recommendation: Recommendation | None = None
    harm_signal: bool = False
    problem: str | None = None
    untestable: bool = False


@dataclass(frozen=True)
class Review:
    """``rechecks`` are by arm, of the decisions whose data were corrected afterwards.

    The arms that are ``overturned`` would have another result with all the corrections together.
    Their own data may stand: an earlier arm's result moves their level.
    """

    rechecks: dict[str, Recheck]
    overturned: tuple[str, ...]


@once_per_state
def review(state: State) -> Review:
    earlier = (arm for arm in state.ended if arm.ending.record.position < state.last_correction)
    rechecks = {arm.name: check for arm in earlier if (check := recheck(state, arm))}
    return Review(rechecks, _overturned(state, rechecks) if rechecks else ())


def recheck(state: State, arm: EndedArm) -> Recheck | None:
    """The arm's analysis on its data as since corrected, or None if it stands as it was."""
    method, made, item = state.design.method, arm.analysis, gather(state, arm)
    if _reaches_blinded_controls(state, arm, item):
        return Recheck(item, problem=_BLINDED)
    same_totals = (item.group, item.control_group) == (made.group, made.control_group)
    given = item.supplied and (item.supplied.p_value, item.supplied.direction)
    same_test = given == (made.p_value, made.direction) if given else method.test.pools
    if same_totals and (same_test or arm.stopped):
        return None
    # The arm's late outcomes without its control's would give a result that no data support.
    position, sides = arm.ending.record.position, (arm.name, made.control)
    if any(name in sides and root < position for name, root in state.withheld_corrections):
        return Recheck(item, problem=_BLINDED)
    if is_mixed(state, arm):
        return Recheck(item, problem="A file without dates mixed them with new patients.")
    try:
        result = analyse(method, item, stop=arm.stopped)
    except TrialError as error:
        return Recheck(item, problem=str(error), untestable=True)
    if same_totals and not given and math.isclose(result.p_value, made.p_value):
        return None
    stream, at = levels.p_values(state), arm.slot.order - 1
    stream[at] = result.p_value
    found, rejected = engine.run(state.rule, stream, levels.overlap(state))
    verdict = method.null, result, bool(rejected[at])
    return Recheck(
        item, result.p_value, float(found[at]), recommend(*verdict), signals_harm(*verdict)
    )


def _reaches_blinded_controls(state: State, arm: EndedArm, item: Evidence) -> bool:
    """Whether a correction calls for controls beyond the decision's, where some are withheld."""
    made = arm.analysis
    days = (item.window[0] or date.min, item.window[1] or date.max)
    same = not made.own_comparator and all(within(day, made.window) for day in days)
    if same or item.own_comparator:
        return False
    return any(
        state.spelling(getattr(record.event, "arm", None) or "") == arm.control
        for record in state.records[: arm.ending.record.position]
        if record.partial or isinstance(record.event, Withheld)
    )


def _overturned(state: State, rechecks: dict[str, Recheck]) -> tuple[str, ...]:
    p, alone = levels.p_values(state), set()
    for arm in state.ended:
        if check := rechecks.get(arm.name):
            if check.untestable or check.p_value is not None:
                p[arm.slot.order - 1] = 1.0 if check.p_value is None else check.p_value
            if check.recommendation not in (None, arm.standing):
                alone.add(arm.name)
    _, rejected = engine.run(state.rule, p, levels.overlap(state))
    return tuple(
        arm.name
        for arm in state.ended
        if not arm.stopped
        if arm.name in alone or rejected[arm.slot.order - 1] != arm.analysis.rejected
    )
