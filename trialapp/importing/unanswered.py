"""The suspicions that stay with a trial's data until they are answered, or the data replaced."""

from collections.abc import Sequence

from trialapp import checks
from trialapp.errors import TrialError
from trialapp.importing.contents import Contents
from trialapp.readers import ArmData
from trialapp.readers.suspicion import Gravity, is_accepted
from trialapp.trial import Arm, State
from trialapp.trial.ledger.events import Unanswered


def after(state: State, contents: Contents, *, replacing: bool) -> tuple[Unanswered, ...]:
    """Those that stand once the file is in the trial."""
    groups = [*contents.controls, *contents.arms]
    gone = {state.spelling(g.name) for g in groups if replacing and _has_the_test(state, g)}
    standing = {
        (old.key, old.text, old.grave): [
            name for name in old.arms if state.spelling(name) not in gone
        ]
        for old in state.unanswered
        if not is_accepted(old.key, contents.reading.accept)
    }
    tested = {checks.name_key(arm.name): arm.name for arm in contents.arms}
    controls = [control.name for control in contents.controls]  # a file may call them otherwise
    for found in contents.suspicions:
        keys = map(checks.name_key, found.arms)
        named = [name for key in keys for name in ([tested[key]] if key in tested else controls)]
        kind = found.key, found.text, found.gravity > Gravity.POSSIBLY
        standing.setdefault(kind, []).extend(named or (group.name for group in groups))
    return tuple(
        Unanswered(key=key, text=text, arms=_spelt(state, arms), grave=grave)
        for (key, text, grave), arms in sorted(standing.items())
        if arms
    )


def refuse_grave(state: State, analysed: Sequence[Arm]) -> None:
    """A command may not decide on data that an earlier file left all but surely wrong."""
    warned = {text for arm in analysed for text in arm.analysis.warnings}
    for found in state.unanswered:
        if found.grave and found.text in warned:
            raise TrialError(
                "Of an earlier file this is unanswered, so nothing is decided or stored: "
                f"{found.text} Import those data again with your answer and --replace. If they are "
                f"right as they stand now, give --accept {found.key}."
            )


def _spelt(state: State, names: list[str]) -> tuple[str, ...]:
    return tuple(sorted({state.spelling(name) or name for name in names}))


def _has_the_test(state: State, group: ArmData) -> bool:
    """A file of outcomes leaves a supplied p-value as it was, and any suspicion of it."""
    arm = state.arms.get(state.spelling(group.name) or "")
    return group.supplied or not (arm and arm.supplied)
