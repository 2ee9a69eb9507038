"""The page's parts, in the order of reading. Its text is plain, and whoever draws it escapes it."""

from dataclasses import dataclass
from typing import NamedTuple

from trialapp import figures
from trialapp.committee import ended, news, outlook, running
from trialapp.committee.running import Running
from trialapp.trial import EndedArm, State, findings, guarantees, resolutions
from trialapp.trial.decision_checks import LIMIT
from trialapp.trial.ledger.analyses import HARM_SIGNAL
from trialapp.wording import alerts, sentences

MOST_ROWS = 12
# The first has an alert of its own, and the second changes no reading.
_NO_POINTER = {HARM_SIGNAL, LIMIT}
ENDED, RUNNING, ROOM, SURE = (
    "Arms that have ended",
    "Running arms",
    "Room for more arms",
    "How sure we are",
)


class Item(NamedTuple):
    """A sentence or two of the opening, under a label. ``asks`` marks what wants an answer."""

    label: str
    text: str
    asks: bool = False


@dataclass(frozen=True, kw_only=True)
class Page:
    """``others`` are the ended arms that ``results`` has no room for. Where the standing is
    simulation only, the page ``wants_simulation``, whose sentence follows the ``assurance``."""

    question: str
    opening: list[Item]
    alerts: list[str]
    results: ended.Results
    others: list[EndedArm]
    key: str
    running: list[Running]
    running_key: str
    notes: list[str]
    room: str
    assurance: str
    wants_simulation: bool
    reasons: str


def page(state: State) -> Page:
    """Whatever the state, it tells no running arm's outcome."""
    shown, others = ended.foremost(state, MOST_ROWS)
    guarantee = guarantees.trial_guarantee(state)
    return Page(
        question=sentences.hypothesis(state.design),
        opening=[
            Item("New", news.what_is_new(state)),
            Item(ended.TO_RESOLVE, news.to_resolve(state), bool(resolutions.awaiting(state))),
            Item("So far", news.tally(state)),
        ],
        alerts=[*alerts.of_trial(state), *_pointers(state)],
        results=ended.table(state, shown),
        others=others,
        key=ended.key(state) if shown else "",
        running=[running.row(state, arm) for arm in state.queue],
        running_key=running.key(state),
        notes=_notes(state),
        room=outlook.room(state),
        assurance=outlook.assurance(state),
        wants_simulation=guarantee.standing == "simulation",
        reasons=guarantee.text,
    )


def _pointers(state: State) -> list[str]:
    """To what stands in the rows, and should change their reading."""
    changes = {arm.name: resolutions.change(state, arm) for arm in state.ended}
    standing = [arm for arm in state.ended if not changes[arm.name].overturned]
    unknown = [arm.name for arm in standing if ended.unchecked(state, arm)]
    harmed = [
        arm.name
        for arm in state.ended
        if changes[arm.name].harm and not findings.harm_signal(state, arm)
    ]
    checks = {arm.name: {found.check for found in findings.of(state, arm)} for arm in state.ended}
    warned = [name for name in checks if checks[name] - _NO_POINTER]
    said = (
        harmed and f"The corrected data give a harm signal for {figures.brief(harmed)}.",
        unknown
        and f"Data were corrected after the decision on {figures.brief(unknown)}, and what they "
        "would give cannot be told here.",
        warned and f"Read the warning that goes with the result of {figures.brief(warned)}.",
    )
    return [text for text in said if text]


def _notes(state: State) -> list[str]:
    """The withdrawn arms, and the notes that have no row to stand in."""
    gone = [arm.name for arm in state.arms.values() if arm.withdrawn]
    said = [f"Withdrawn before any outcome, using no slot: {figures.names(gone)}."] * bool(gone)
    for arm, notes in sentences.notes_by_arm(state).items():
        if arm is None or arm not in state.arms or not state.arms[arm].ending:
            said += (f"On {arm or 'the trial'}. {note}" for note in notes)
    return said
