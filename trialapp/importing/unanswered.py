"""The suspicions that stay with a trial's data until they are answered, or the data replaced."""

from trialapp import checks
from trialapp.importing.contents import Contents
from trialapp.readers import ArmData
from trialapp.readers.suspicion import is_accepted
from trialapp.trial import State
from trialapp.trial.ledger.events import Unanswered


def after(state: State, contents: Contents, *, replacing: bool) -> tuple[Unanswered, ...]:
    """Those that stand once the file is in the trial."""
    groups = [*contents.controls, *contents.arms]
    gone = {state.spelling(g.name) for g in groups if replacing and _has_the_test(state, g)}
    standing = {
        (old.key, old.text): [name for name in old.arms if state.spelling(name) not in gone]
        for old in state.unanswered
        if not is_accepted(old.key, contents.reading.accept)
    }
    tested = {checks.name_key(arm.name): arm.name for arm in contents.arms}
    controls = [control.name for control in contents.controls]  # a file may call them otherwise
    for found in contents.suspicions:
        keys = map(checks.name_key, found.arms)
        named = [name for key in keys for name in ([tested[key]] if key in tested else controls)]
        standing.setdefault((found.key, found.text), []).extend(named or (g.name for g in groups))
    return tuple(
        Unanswered(key=key, text=text, arms=tuple(sorted({state.spelling(n) or n for n in arms})))
        for (key, text), arms in sorted(standing.items())
        if arms
    )


def _has_the_test(state: State, group: ArmData) -> bool:
    """A file of outcomes leaves a supplied p-value as it was, and any suspicion of it."""
    arm = state.arms.get(state.spelling(group.name) or "")
    return group.p_value is not None or not (arm and arm.supplied)
