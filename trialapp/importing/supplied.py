"""A file's p-values and estimates: which are new, which replace one, and which come too late."""

from collections.abc import Sequence
from dataclasses import replace

from trialapp import checks
from trialapp.errors import TrialError
from trialapp.readers import ArmData, listed, quoted
from trialapp.trial import Arm, Draft, State
from trialapp.trial.rules import entering


def differs(state: State, name: str, group: ArmData) -> bool:
    """Whether the arm has a result, and the file gives it another."""
    old = state.arms[name].supplied if name in state.arms else None
    if old is None or not group.supplied:
        return False
    if group.fraction not in (None, old.fraction):
        return True
    if group.estimate or old.estimate:
        return group.estimate != old.estimate
    new = *checks.p_value("The p-value", group.p_value), group.direction or old.direction
    return (old.p_value, old.below, old.direction) != new


def replaces(state: State, name: str, group: ArmData) -> bool:
    return differs(state, name, group) and not follows_a_look(state.arms[name], group.fraction)


def follows_a_look(arm: Arm, fraction: float | None) -> bool:
    """Whether a result at this fraction is the next one, after a look has used the arm's last."""
    return arm.spent and not arm.ending and (fraction or 1) > (arm.analysis.fraction or 0)


def without_overruns(state: State, arms: Sequence[ArmData]) -> tuple[list[ArmData], list[str]]:
    """An ended arm's result at another fraction is no correction, so it is left out."""
    kept, late = [], []
    for group in arms:
        arm = state.arms.get(state.spelling(group.name) or "")
        if arm and arm.ending and _overruns(state, arm, group):
            late.append(arm.name)
            kept.append(replace(group, p_value=None, estimate=None))
        else:
            kept.append(group)
    left = (
        f"The file's result for {listed(late)} is left out: the arm has ended, on a result at "
        "another fraction. To correct that one, give its fraction."
    )
    return kept, [left] * bool(late)


def _overruns(state: State, arm: Arm, group: ArmData) -> bool:
    other = arm.supplied and (group.fraction or 1) != (arm.supplied.fraction or 1)
    return bool(other) and differs(state, arm.name, group)


def supply(draft: Draft, arm: ArmData, source: str, reason: str | None) -> None:
    """Without a ``reason`` it replaces nothing."""
    if not arm.supplied:
        return
    state, known = draft.state, draft.state.arm(arm.name)
    if known.stopped:
        return  # an export may still list a p-value for it, which no test will use
    confirms = known.outdated and known.status == "running" and not known.spent and reason
    if known.supplied and not confirms and not differs(state, known.name, arm):
        return
    if reason is None and replaces(state, known.name, arm):
        raise TrialError(
            f"{quoted(known.name)} has another p-value already, which can be replaced but not "
            "added to."
        )
    if arm.estimate:
        event = entering.supply_estimate(
            state, arm.name, arm.estimate, source, reason, arm.fraction
        )
    else:
        given = arm.p_value, source, reason, arm.direction, arm.fraction
        event = entering.supply_p_value(state, arm.name, *given)
    draft.append(event)
