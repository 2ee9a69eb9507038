"""Which recommendations the committee has answered. Its answer is a note on the arm."""

from collections import defaultdict

from trialapp.trial import corrections
from trialapp.trial.ledger.arms import EndedArm
from trialapp.trial.ledger.events import NoteAdded, Record
from trialapp.trial.ledger.state import State, once_per_state


@once_per_state
def notes(state: State) -> dict[str | None, list[Record]]:
    """By the arm's present name, and under None the trial's."""
    found = defaultdict(list)
    for record in state.records:
        if isinstance(note := record.event, NoteAdded):
            found[note.arm and state.spelling(note.arm)].append(record)
    return dict(found)


def recommended(arm: EndedArm) -> Record:
    """The event that gave an arm its present recommendation."""
    return arm.ending.settled or arm.ending.record


def resolution(state: State, arm: EndedArm) -> Record | None:
    """Its latest note, unless its result has changed since that was made."""
    made = notes(state).get(arm.name)
    if not made or (note := made[-1]).position < recommended(arm).position:
        return None
    if arm.name in corrections.review(state).overturned and note.position < state.last_correction:
        then = state.until(note.position)
        known = map(state.spelling, corrections.review(then).overturned)
        return note if arm.name in known else None
    return note


@once_per_state
def awaiting(state: State) -> list[EndedArm]:
    """The ended arms that have no resolution, by slot."""
    return [arm for arm in state.ended if resolution(state, arm) is None]
